"""What routes may give beside a time and a cost, and in place of them."""

import numpy as np
import pytest

from aidfront.models.transport.roads import Roads
from support.tables import PLAIN, assert_plain, faults_of, quietly, save_plain, told

FIRST, SECOND, ZERO = [[2, 8], [6, 4]], [[7, 3], [1, 9]], [[0, 0], [0, 0]]
GRID = ",Ash,Birch|North,2,8|South,6,4"
TWO_ITEMS = {
    "stock": PLAIN["stock"] + "|North,oil,1",
    "demand": PLAIN["demand"] + "|Ash,oil,1",
    "items": "item,load|rice,1|oil,0.5",
}


def with_column(heading, *cells):
    rows = zip(PLAIN["routes"].split("|"), (heading, *cells), strict=True)
    return "|".join(f"{row},{cell}" for row, cell in rows)


def named(header):
    return {"routes": PLAIN["routes"].replace("time,cost", header)}


@pytest.mark.parametrize(
    ("tables", "time", "cost", "doubt"),
    [
        (named("hours,DIST_KM"), FIRST, SECOND, "distance stands in for it"),
        (named("km,cost"), ZERO, SECOND, "every time is 0"),
        (named("time,ID"), FIRST, ZERO, "transport is free"),
        (named("Miles,ID"), FIRST, FIRST, "stands in for both"),
        ({"routes": "Distance (km)" + GRID}, FIRST, FIRST, "stands in for both"),
        ({"routes": None, "cost": GRID}, ZERO, FIRST, "every time is 0"),
        (named("time,ID") | {"distances": GRID}, FIRST, FIRST, "distance stands in for it"),
    ],
)
def test_a_missing_measure(tables, time, cost, doubt, tmp_path):
    read, notices = told(save_plain(tmp_path, **tables))
    assert (read.unit_time[..., 0].tolist(), read.transport_cost[..., 0].tolist()) == (time, cost)
    assert (read.lane_time.tolist(), read.lane_cost.tolist()) == (time, cost)
    assert doubt in notices


@pytest.mark.parametrize(
    "tableau",
    [
        "Shipping,Ash,Birch,Capacity|North,7,3,7|South,1,9,4|Total demand,3,10,||Plan|North,0,0",
        ",North,South,Demand|Ash,7,1,3|Birch,3,9,10|Supply,7,4,",
    ],
)
def test_the_margins_of_a_tableau_are_stock_and_demand(tableau, tmp_path):
    read = told(save_plain(tmp_path, **dict.fromkeys(PLAIN), cost=tableau, time=GRID))[0]
    assert_plain(read)


def test_a_margin_that_differs_from_its_table_is_told(tmp_path):
    tableau = ",Ash,Birch,Supply|North,7,3,99|South,1,9,4|Demand,3,10,"
    read, notices = told(save_plain(tmp_path, routes=None, cost=tableau, time=GRID))
    assert_plain(read)
    assert notices == "cost.csv: its margin differs from the stock table, and is not read."


def test_capacities_and_trip_costs(tmp_path):
    read = quietly(save_plain(tmp_path, routes=with_column("Max capacity", 3, "", 0, "unlimited")))
    assert read.route_capacity.ravel().tolist() == [3, np.inf, 0, np.inf]
    read, notices = told(save_plain(tmp_path, routes=with_column("Fixed cost", 50, 60, "", 80)))
    assert read.trip_cost.tolist() == [[50, 60], [0, 80]]
    assert "row 4: trip_cost is empty" in notices


def test_only_an_items_own_capacity_holds_among_several(tmp_path):
    routes = "depot,site,item,time,cost,capacity|North,Ash,,2,6,5|North,Ash,oil,,,1"
    routes += "|South,Birch,rice,3,4,2"
    read, notices = told(save_plain(tmp_path, **TWO_ITEMS, routes=routes))
    assert read.route_capacity[read.route_open].tolist() == [np.inf, 1, 2]
    assert read.unit_time[read.route_open].tolist() == [2, 1, 3]
    np.testing.assert_array_equal(read.lane_cost, [[6, np.nan], [np.nan, np.nan]])
    assert "row 2: the capacity is not applied" in notices
    assert "`extend`" in notices


@pytest.mark.parametrize(("heading", "name"), [("Risk (0-5)", "risk"), ("DIST_KM", "distance")])
def test_an_own_rate_is_for_a_load(heading, name, tmp_path):
    folder = save_plain(tmp_path, **TWO_ITEMS, routes=with_column(heading, 1, 2, 0, 4))
    read = quietly(folder, objectives=["time", name])
    assert read.rate_names == (name,)
    assert read.route_rate.ravel().tolist() == [1, 0.5, 2, 1, 0, 0, 4, 2]
    read, notices = told(folder)
    assert read.rate_names == (heading,)
    assert "--objectives" in notices


def test_only_a_named_rate_must_be_sound(tmp_path):
    folder = save_plain(tmp_path, routes=with_column("risk", 1, "", "high", -1))
    assert told(folder)[0].rate_names == ()
    faults = faults_of(folder, objectives=["risk"])
    assert [fault[:23] for fault in faults] == [f"routes.csv, row {n}: risk" for n in (3, 4, 5)]


def test_coordinates_give_great_circles(tmp_path):
    tables = {
        "routes": None,
        "depots": "Name,Latitude,Longitude|North,90 N,0|South,0,179.5 W",
        "demand": "site,lat,lng,rice|Ash,0,179.5,3|Birch,-45,-179.5,10",
    }
    read, notices = told(save_plain(tmp_path, **tables))
    np.testing.assert_allclose(read.lane_time / 111.195, [[90, 135], [1, 45]], rtol=1e-5)
    np.testing.assert_allclose(
        Roads.of(read).legs(0, [0, len(read.sites)]).cost / 111.195, [[0, 90], [90, 0]], rtol=1e-5
    )
    assert "great-circle" in notices
    tables["depots"] = "depot,lat,lon|North,91,0"
    assert faults_of(save_plain(tmp_path, **tables))[0].startswith('depots.csv, row 2: lat "91"')


def test_coordinates_beside_routes_give_no_legs(tmp_path):
    read = quietly(save_plain(tmp_path, sites="site,lat,lon|Birch,-1.25,36.125"))
    assert_plain(read)
    np.testing.assert_array_equal(read.site_lon, [np.nan, 36.125])
    assert not Roads.of(read).has_legs
