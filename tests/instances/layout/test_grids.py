"""Stock, demand and route measures typed as grids."""

import numpy as np
import pytest

from aidfront.instances.errors import InputWarning
from aidfront.instances.sources import load_scenario
from support.scenarios import worked_scenario
from support.tables import WORKED, assert_same, faults_of, quietly, save_folder, text_from

NEEDS = "Ash,4,2\nBirch,3,3\nCedar,2,\n"
TIMES = ",Ash,Birch,Cedar\nNorth,2,6,4\nSouth,5,1,\n"
COSTS = ",Ash,Birch,Cedar\nNorth,5,1,2\nSouth,1,4,x\n"


@pytest.mark.parametrize(
    "grid",
    [
        "site,water,tents\n" + NEEDS,
        ",water,tents\n" + NEEDS,
        "Site \\ Item,water,tents\n" + NEEDS,
        "Item,water,tents\n" + NEEDS,
        "Needs by site\nDate:,2024-05-03\n\n,water,tents\n" + NEEDS,
        "Site,Items,\n,water,tents\n" + NEEDS,
        "Site,Quantity,\nSite,water,tents\n" + NEEDS,
        "Sum of quantity,Column Labels,\nRow Labels,water,tents\n" + NEEDS + "Grand Total,9,5",
        "site,water,tents\n#loc+name,#inneed+water,#inneed+tents\n,litres,pieces\n" + NEEDS,
        "No,site,water,tents,Total\n1,Ash,4,2,6\n2,Birch,3,3,6\n3,Cedar,2,-,2\n,Total,9,5,14\n",
        "item,unit,Ash,Birch,Cedar\nwater,litre,4,3,2\ntents,piece,2,3,\n",
        ",Ash,Birch,Cedar\nwater,4,3,2\ntents,2,3,\n",
    ],
)
def test_demand_as_a_grid(grid, tmp_path):
    assert_same(quietly(save_folder(tmp_path, demand=grid)), worked_scenario())


@pytest.mark.parametrize(
    "tables",
    [
        {"routes": None, "time": TIMES},
        {"routes": None, "Travel times": "From \\ To" + TIMES},
        {"routes": None, "time": "To" + TIMES},
        {"routes": None, "time": ",North,South\nAsh,2,5\nBirch,6,1\nCedar,4,closed\n"},
        {"routes": "Travel time in hours\n" + TIMES},
        {"routes": text_from(row.split(",")[:3] for row in WORKED["routes"].splitlines())},
    ],
)
def test_route_measures_as_grids(tables, tmp_path):
    assert_same(quietly(save_folder(tmp_path, cost=COSTS, **tables)), worked_scenario())


def test_madagascar_as_grids(shared_data, tmp_path):
    clean = quietly(shared_data / "madagascar-2017")
    items = (shared_data / "madagascar-2017" / "items.csv").read_text("utf-8")
    routes = (shared_data / "madagascar-2017" / "routes.csv").read_text("utf-8").splitlines()
    figures = {tuple(cells[:2]): cells[2:] for cells in (row.split(",") for row in routes)}

    def grid(down, across, values):
        return text_from(
            [["", *across], *([name, *row] for name, row in zip(down, values, strict=True))], ";"
        )

    tables = {
        measure: grid(
            clean.depots,
            clean.sites,
            [[figures[depot, site][at] for site in clean.sites] for depot in clean.depots],
        )
        for at, measure in enumerate(("time", "cost"))
    }
    tables["stock"] = grid(
        clean.depots, clean.items, np.where(clean.stock, clean.stock.astype(str), "")
    )
    tables["demand"] = grid(clean.sites, clean.items, clean.demand)
    folder = save_folder(tmp_path, **tables, routes=None, sites=None, items=items)
    assert_same(quietly(folder), clean)


def test_figures_beside_a_grid_are_told_of(tmp_path):
    grid = "site,population,water,tents\nAsh,90,4,2\nBirch,80,3,3\nCedar,70,2,\n"
    with pytest.warns(InputWarning, match='demand.csv: the column "population" is not read'):
        assert_same(load_scenario(save_folder(tmp_path, demand=grid)), worked_scenario())


def test_without_a_cost_grid_transport_is_free(tmp_path):
    with pytest.warns(InputWarning, match="transport is free"):
        read = load_scenario(save_folder(tmp_path, routes=None, time=TIMES))
    assert not read.transport_cost.any()
    np.testing.assert_array_equal(read.unit_time, worked_scenario().unit_time)


def test_a_blank_diagonal_is_closed_and_told_of(tmp_path):
    tables = {name: text.replace("Cedar", "South") for name, text in WORKED.items()}
    grids = {"time": TIMES.replace("Cedar", "South"), "cost": COSTS.replace("Cedar", "South")}
    with pytest.warns(InputWarning, match="no route to the site of the same name"):
        read = load_scenario(save_folder(tmp_path, **tables | grids | {"routes": None}))
    assert not read.route_open[1, 2].any()


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"routes": TIMES}, "routes.csv, row 1: nothing says what this grid holds"),
        ({"routes": None, "time": "Costs\n" + COSTS}, "should hold time, but it is titled cost"),
        (
            {"routes": None, "time": TIMES.replace("5,1,", "5,,"), "cost": COSTS},
            'cost.csv, row 3: depot "South", site "Birch" has a cost, but no time',
        ),
        ({"demand": "site,water,Water\n" + NEEDS}, "row 1: duplicate columns for item"),
        ({"demand": "site,water,\n" + NEEDS}, "row 2: column 3 has a number but no heading"),
    ],
)
def test_unclear_grids_are_refused(tables, fault, tmp_path):
    assert any(fault in line for line in faults_of(save_folder(tmp_path, **tables)))
