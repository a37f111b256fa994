import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import aidfront
from aidfront.planning.score_limits import UnmetLimitsError
from aidfront.summary.front import front_summary
from support.planning import (
    AWKWARD_DEPOTS,
    awkward_result,
    csv_rows,
    five_plans,
    one_unit_result,
    worked_result,
)

WORKED_ROWS = [
    ("North", "Ash", "water", 4),
    ("North", "Ash", "tents", 1),
    ("North", "Cedar", "water", 2),
    ("South", "Birch", "water", 3),
    ("South", "Birch", "tents", 2),
]
points = st.lists(st.tuples(st.integers(0, 5), st.floats(0.001, 1e12)), min_size=1, max_size=6)


@pytest.fixture
def saved(tmp_path):
    five_plans().to_netcdf(tmp_path / "plans.nc")
    return tmp_path / "plans.nc"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 2),
        ({"weights": {"time": 1}}, 0),
        ({"weights": {"cost": 1}}, 4),
        # Unscaled, cost would swamp time and plan 4 would win.
        ({"weights": {"time": 2, "cost": 1}}, 1),
        ({"weights": {"unmet": 1}}, 2),
        ({"at_most": {"cost": 1100}}, 3),
        ({"at_most": {"cost": 1500}, "weights": {"time": 1}}, 2),
        ({"plan": 4}, 4),
        ({"plan": 0}, 0),
    ],
)
def test_choice(options, expected):
    assert aidfront.pick(five_plans(), **options)["plan"] == expected


@pytest.mark.slow
@given(points)
def test_default_is_the_balanced_plan_of_the_summary(points):
    result = one_unit_result(*zip(*points, strict=True))
    assert aidfront.pick(result)["plan"] == front_summary(result, "").data["balanced"]["plan"]


def test_says_what_the_choice_gives_up(cli, saved):
    summary = json.loads(cli("pick", saved, "--plan", 3, "--json").out)
    assert summary["gives_up"] == {
        "time": 70,
        "panic": 0,
        "unmet": 0,
        "envy": 0,
        "loss": 0,
        "cost": 100,
    }
    lines = [line.split() for line in cli("pick", saved, "--plan", 3).out.splitlines()]
    assert ["time", "80", "10", "70", "70.0%", "0"] in lines


def test_names_the_limit_that_binds(cli, saved, tmp_path):
    limits = "cost=900,time=500"
    outcome = cli("pick", saved, "--at-most", limits, "-o", tmp_path / "orders.csv")
    assert outcome.status == 1
    assert "cost=900 binds; the nearest is cost=1000" in outcome.err
    assert "time" not in outcome.err
    assert not (tmp_path / "orders.csv").exists()


def test_limits_that_conflict_each_offer_a_way_out(cli, saved):
    outcome = cli("pick", saved, "--at-most", "time=20,cost=1100", "--json")
    nearest = {each["objective"]: each["nearest"] for each in json.loads(outcome.out)["binding"]}
    assert nearest == {"time": 80, "cost": 1600}


@pytest.mark.slow
@given(points, st.integers(-1, 5), st.floats(0, 1e12))
def test_the_nearest_values_let_a_plan_through(points, time, cost):
    result, limits = one_unit_result(*zip(*points, strict=True)), {"time": time, "cost": cost}
    try:
        chosen = aidfront.pick(result, at_most=limits)
    except UnmetLimitsError as error:
        raised = error.binding if error.together else error.binding[:1]
        limits |= {limit.objective: limit.nearest for limit in raised}
        chosen = aidfront.pick(result, at_most=limits)
    for name, limit in limits.items():
        assert chosen["score"].sel(objective=name) <= limit * (1 + 2e-9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--plan", "9"], "plans 0 to 4"),
        (["--plan", "1", "--weights", "time=1"], "not both"),
        (["--weights", "speed=1"], "no objective 'speed'"),
        (["--weights", "time=-1"], "negative"),
        (["--weights", "time=0"], "above 0"),
        (["--at-most", "cost"], "name=number"),
        (["-o", "orders.txt"], ".csv or .xlsx"),
        (["-o", "nowhere/orders.csv"], "does not exist"),
        (["-o", "plans.nc"], "it is the input"),
    ],
)
def test_bad_options(cli, saved, monkeypatch, arguments, cause):
    monkeypatch.chdir(saved.parent)
    outcome = cli("pick", saved, *arguments)
    assert outcome.status == 2
    assert cause in outcome.err


def test_filtered_results_keep_their_plan_numbers():
    result = five_plans()
    assert aidfront.pick(result.sel(plan=[4, 1]), weights={"time": 1})["plan"] == 1
    assert aidfront.pick(result.sel(plan=3))["plan"] == 3
    with pytest.raises(aidfront.InputError, match="has plans 1, 4"):
        aidfront.pick(result.sel(plan=[4, 1]), plan=0)


def test_edited_scores_are_not_believed():
    result = five_plans()
    result["score"].values[4, 0] = 0
    with pytest.warns(aidfront.InputWarning, match="1 of 5 plans"):
        assert aidfront.pick(result, weights={"time": 1})["plan"] == 0


def test_a_plan_that_breaks_a_constraint_is_not_written(tmp_path):
    result = five_plans()
    result["stock"] = result["stock"].copy(data=[[1], [1], [0], [1], [1]])
    with pytest.raises(aidfront.AidfrontError, match=r"Plan 2 breaks.*stock"):
        aidfront.pick(result, tmp_path / "orders.csv")
    assert not list(tmp_path.iterdir())


def test_csv(tmp_path):
    aidfront.pick(worked_result(), path := tmp_path / "orders.csv", plan=0)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfdepot,site,item,quantity\r\n")
    assert csv_rows(path)[1:] == [list(map(str, row)) for row in WORKED_ROWS]


def test_workbook(tmp_path):
    aidfront.pick(worked_result(), path := tmp_path / "orders.xlsx", plan=0)
    assert {sheet.title: list(sheet.values)[1:] for sheet in openpyxl.load_workbook(path)} == {
        "dispatch": WORKED_ROWS,
        "North": WORKED_ROWS[:3],
        "South": WORKED_ROWS[3:],
        "still lacking": [("Ash", "tents", 2, 1, 1), ("Birch", "tents", 3, 2, 1)],
    }


def test_labels_stay_text_in_the_workbook(tmp_path):
    aidfront.pick(awkward_result(), path := tmp_path / "orders.xlsx")
    book = openpyxl.load_workbook(path)
    assert (book.sheetnames[0], book.sheetnames[-1]) == ("dispatch", "still lacking")
    assert max(map(len, book.sheetnames)) <= 31
    assert tuple(sheet["A2"].value for sheet in book.worksheets[1:-1]) == AWKWARD_DEPOTS
    labels = [cell for sheet in book for row in sheet.iter_rows(max_col=2) for cell in row]
    assert {cell.data_type for cell in labels} == {"s"}


def test_labels_stay_text_in_the_csv(tmp_path):
    aidfront.pick(awkward_result(), path := tmp_path / "orders.csv")
    cells = set(np.ravel(csv_rows(path)))
    assert {"'=1+1", "'007", "'@SUM(A1)", "NA", "武汉仓库"} <= cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_a_limit_copied_with_its_separators_is_explained(cli, saved):
    ran = cli("pick", saved, "--at-most", "cost=540,000")
    assert (ran.status, "numbers without commas" in ran.err) == (2, True)


def test_takes_the_answers_of_xarray_queries():
    result = five_plans()
    time = result.score.sel(objective="time", drop=True)
    assert aidfront.pick(result, plan=time.idxmin())["plan"] == 0
    assert aidfront.pick(result, at_most={"time": time.min()})["plan"] == 0
    with pytest.raises(aidfront.InputError, match="whole number"):
        aidfront.pick(result, plan=0.5)


def test_names_the_sites_in_need_that_get_nothing(cli, tmp_path):
    scenario = aidfront.Scenario.from_arrays(
        sites=["Near", "Far", "Unharmed"],
        stock=[[5]],
        demand=[[5], [5], [0]],
        unit_time=[[1, 9, 1]],
        transport_cost=0,
    )
    aidfront.result_from_plans(scenario, [[5, 0, 0], [4, 1, 0]], tmp_path / "plans.nc")
    assert (
        "In need, and sent nothing: Far.\n" in cli("pick", tmp_path / "plans.nc", "--plan", 0).out
    )
    assert "sent nothing" not in cli("pick", tmp_path / "plans.nc", "--plan", 1).out
