"""The plan that a planner gets without asking: who is served, and what is said of it."""

import json

import numpy as np
import pandas as pd
import pytest

import aidfront
from support.brute_force import all_plans

QUICK = {"evaluations": 100, "workers": 1}
# The hamlet's trip costs fifty times the town's.
REMOTE = {
    "stock": [[45]],
    "demand": [[50], [4]],
    "unit_time": 1,
    "transport_cost": [[1, 50]],
    "sites": ["town", "hamlet"],
}


def scenario(**arrays):
    return aidfront.Scenario.from_arrays(**arrays)


def receipts(found):
    return found["allocation"].sum(["plan", "depot"]).values.ravel().tolist()


@pytest.mark.parametrize(
    ("options", "hamlet"),
    [
        # The overall share is 45/54, so half of it is 1.67 of the hamlet's 4 units.
        ({}, 2),
        ({"objectives": "cost", "fairness": "amount"}, 2),
        ({"least_share": 0.9}, 3),
        ({"least_share": 0}, 0),
    ],
)
def test_the_aim_itself_gives_every_site_the_least_share(options, hamlet):
    found = aidfront.dispatch(scenario(**REMOTE), weights={"cost": 1}, **options, **QUICK)
    assert receipts(found) == [45 - hamlet, hamlet]
    assert found["aim"].sel(objective="cost") == 45 + 49 * hamlet


def test_the_default_share_gives_way_with_a_note_and_a_given_one_does_not():
    options = {"at_most": {"cost": 100}, **QUICK}
    found = aidfront.dispatch(scenario(**REMOTE), **options)
    assert receipts(found) == [44, 1]
    assert "gave way at hamlet (25.0%)" in found.attrs["notes"]
    with pytest.raises(aidfront.InputError, match=r"hamlet \(25.0%\): try --least-share 0.3\."):
        aidfront.dispatch(scenario(**REMOTE), least_share=0.5, **options)
    assert receipts(aidfront.dispatch(scenario(**REMOTE), least_share=0.3, **options)) == [44, 1]


@pytest.mark.parametrize("seed", range(6))
def test_the_least_share_is_met_whenever_some_plan_meets_it(seed):
    rng = np.random.default_rng(seed)
    demand, is_open = rng.integers(1, 5, (3, 2)), rng.random((2, 3, 1)) < 0.8
    case = scenario(
        stock=rng.integers(1, 3, (2, 2)),
        demand=demand,
        unit_time=rng.integers(1, 9, (2, 3)),
        transport_cost=rng.integers(1, 9, (2, 3)),
        route_open=is_open,
    )
    sent = all_plans(case).sum(axis=(1, 3))
    floors = 0.5 * sent[0].sum() / demand.sum() * demand.sum(axis=1) * is_open.any(axis=(0, 2))
    found = aidfront.dispatch(case, weights={"time": 1}, **QUICK)
    is_met = (found["allocation"].values.sum(axis=(0, 1, 3)) >= floors - 1e-9).all()
    assert is_met == (sent >= floors - 1e-9).all(axis=1).any()
    assert is_met != ("gave way" in found.attrs.get("notes", ""))


@pytest.mark.parametrize("further", [50.5, 60, 90])
def test_tonne_kilometres_do_not_bar_an_even_split_in_fewer_trips(further):
    case = scenario(stock=[[24]], demand=[[18], [18]], unit_time=3, transport_cost=[[50, further]])
    trucks = pd.DataFrame({"vehicle": ["truck"], "capacity": [12]})
    found = aidfront.dispatch(case, vehicles=trucks, **QUICK)
    assert (receipts(found), found.attrs["trips"]) == ([12, 12], 2)
    # What the planner gives is a share of the true range, which is 12 units moved.
    found = aidfront.dispatch(case, vehicles=trucks, tolerance=0.01, **QUICK)
    slack = (found["allowed"] - found["aim"]).sel(objective="cost").item()
    assert 0 < slack <= 0.01 * 12 * (further - 50) + 1e-9


def test_the_proof_states_its_conditions(cli, tmp_path):
    scenario(**REMOTE).to_dataset().to_netcdf(path := tmp_path / "remote.nc")
    said = " ".join(cli("dispatch", path, "--evaluations", 100).out.split())
    assert (
        "scores that gives each site within reach 0.5 times the overall share has less haulage"
        in said
    )


def test_receipts_are_kept_on_request_and_otherwise_what_moved_is_listed(cli, tmp_path):
    case = scenario(
        stock=[[5], [5]],
        demand=[[10], [10]],
        unit_time=[[1, 2], [1, 2]],
        transport_cost=[[2, 1], [2, 1]],
        sites=["hill", "vale"],
        items=["rice"],
    )
    plans = [[[[3], [2]], [[3], [2]]], [[[5], [0]], [[5], [0]]], [[[0], [5]], [[0], [5]]]]
    aidfront.result_from_plans(case, plans, objectives="time,cost").to_netcdf(tmp_path / "in.nc")
    command = "dispatch", tmp_path / "in.nc", "--plan", 0, "--tolerance", 1
    free, kept = (
        json.loads(cli(*command, *more, "--json").out) for more in ([], ["--keep-receipts"])
    )
    assert [list(move.values()) for move in free["moved"]] == [
        ["hill", "rice", 6, 0],
        ["vale", "rice", 4, 10],
    ]
    assert "hill: rice" in cli(*command).out
    # Six units need both depots, and the other four can come from one.
    assert (kept["moved"], kept["haulage"], kept["haulage_bound"]) == ([], 5, 5)
    assert "gives each site just what this one does" in kept["bound_conditions"]


def test_an_item_that_the_overall_shares_hide_is_named(cli, tmp_path):
    case = scenario(
        stock=[[300, 12]],
        demand=[[200, 20]] * 3,
        unit_time=1,
        transport_cost=1,
        sites=["a", "b", "c"],
        items=["water", "kits"],
    )
    plan = [[[94, 10], [102, 2], [104, 0]]]
    aidfront.result_from_plans(case, [plan]).to_netcdf(path := tmp_path / "in.nc")
    said = " ".join(cli("pick", path).out.split())
    assert (
        "unevenly: kits, of which a gets 10 of 12 (an even part is 4), and none goes to 1" in said
    )
    (uneven,) = json.loads(cli("pick", path, "--json").out)["uneven_items"]
    assert uneven["unevenness"] == 0.5
