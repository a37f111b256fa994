"""Receipts, sent lists, fractions and the user's own objectives, from tables to lists."""

import json

import pandas as pd
import pytest

import aidfront
from support.tables import save_folder

TABLES = {
    "stock": "depot,item,quantity,unit\nHub,rice,6.5,t\n",
    "demand": "site,item,quantity,unit\nAsh,rice,10,t\nBirch,rice,10,t\n",
    "routes": "depot,site,time,cost,Road risk\nHub,Ash,1,1,9\nHub,Birch,2,2,1\n",
    "sites": None,
    "items": None,
}
pytestmark = pytest.mark.filterwarnings("ignore::aidfront.InputWarning")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "sent.csv").write_text("depot,site,item,quantity\nHub,Ash,rice,2.5\n")
    return save_folder(tmp_path / "tables", **TABLES)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve", "exact"])
def test_the_floor_counts_what_was_sent(command, cli, folder, tmp_path):
    # 4 t are left. Both sites can reach 3.25 t, so Ash is due 0.7 more and Birch 3.2.
    plans, orders = tmp_path / "plans.nc", tmp_path / "orders.csv"
    sent = "--sent", tmp_path / "sent.csv"
    solved = cli(command, folder, "-o", plans, "--min-share", 1, "--objectives", "time", *sent)
    assert "rice (t) 17.5 4 4 13.5 22%" in " ".join(solved.out.split())
    picked = json.loads(cli("pick", plans, "-o", orders, "--json").out)
    assert pd.read_csv(orders)["quantity"].tolist() == [0.8, 3.2]
    assert (picked["least_served_site"], picked["least_share_met"]) == (
        "Birch",
        pytest.approx(0.32),
    )

    checked = json.loads(cli("evaluate", folder, orders, "--against", plans, *sent, "--json").out)
    assert (checked["feasible"], checked["share_met"]) == (True, pytest.approx(0.325))
    assert "2.5 rice could be delivered and are not" in cli("evaluate", folder, orders).out
    assert "another scenario" in cli("evaluate", folder, orders, "--against", plans).err


@pytest.mark.slow
def test_an_own_objective_goes_through_solve_pick_and_evaluate(cli, folder, tmp_path):
    plans, orders = tmp_path / "plans.nc", tmp_path / "orders.csv"
    assert cli("solve", folder, "-o", plans, "--objectives", "road risk,time").status == 0
    picked = json.loads(cli("pick", plans, "--weights", "Road Risk=1", "-o", orders, "--json").out)
    assert list(picked["score"].items())[6:] == [("Road risk", pytest.approx(6.5))]
    for scenario, *options in ([plans], [folder, "--objectives", "road risk"]):
        checked = json.loads(cli("evaluate", scenario, orders, *options, "--json").out)
        assert checked["score"] == pytest.approx(picked["score"])
    assert "cost, Road risk." in cli("solve", folder, "-o", plans, "--objectives", "risk").err


def test_a_starved_site_is_named_with_the_remedy(cli, folder, tmp_path):
    plans = tmp_path / "plans.nc"
    quickest = cli("solve", folder, "-o", plans, "--objectives", "time").out
    assert "sent almost nothing: Birch. To mend that, solve with --fairness share" in quickest
    floored = cli("solve", folder, "-o", plans, "--objectives", "time", "--min-share", 0.5).out
    assert "almost nothing" not in floored


def test_tiny_lanes_are_counted_and_dispatch_is_named(cli, tmp_path):
    scenario = aidfront.Scenario.from_arrays(
        stock=[[1000], [1], [1], [1]], demand=[[2000]], unit_time=1, transport_cost=2.5, load=0.5
    )
    aidfront.result_from_plans(scenario, scenario.stock[:, None], tmp_path / "plans.nc")
    assert "3 of the 4 lanes carry under 5%" in cli("pick", tmp_path / "plans.nc").out
    figures = json.loads(cli("pick", tmp_path / "plans.nc", "--json").out)
    assert [figures[name] for name in ("tonnes", "lanes", "trips", "haulage")] == [501.5, 4, 4, 20]


def test_a_site_with_blankets_and_no_water_is_named(cli, tmp_path):
    scenario = aidfront.Scenario.from_arrays(
        stock=[[10, 10]],
        demand=[[10, 10], [10, 10]],
        importance=[3, 1],
        unit_time=1,
        transport_cost=1,
        sites=["Ash", "Birch"],
        items=["water", "blankets"],
    )
    aidfront.result_from_plans(scenario, [[[10, 0], [0, 10]]], tmp_path / "plans.nc")
    said = cli("pick", tmp_path / "plans.nc").out
    assert "Birch is sent almost no water, though some could reach it. So it is for 2 pairs" in said
