import json
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import aidfront
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from support.planning import (
    awkward_result,
    one_unit_result,
    result_of,
    with_stock,
    worked_result,
)
from support.scenarios import worked_scenario

HEADER = "depot,site,item,quantity\n"
WORKED_LIST = (
    "North,Ash,water,4\nNorth,Ash,tents,1\nNorth,Cedar,water,2\n"
    "South,Birch,water,3\nSouth,Birch,tents,2\n"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    worked_scenario().to_dataset().to_netcdf("scenario.nc")
    write_list(tmp_path, WORKED_LIST)
    return tmp_path


def write_list(folder, rows):
    (folder / "list.csv").write_text(HEADER + rows, encoding="utf-8")


def test_scores_of_the_worked_example(cli, folder):
    outcome = cli("evaluate", "scenario.nc", "list.csv", "--json")
    summary = json.loads(outcome.out)
    assert (outcome.status, summary["feasible"], summary["violations"]) == (0, True, [])
    assert summary["score"] == pytest.approx(
        {"time": 31, "panic": 3.66312872, "unmet": 0.175, "envy": 3.2, "loss": 12.8, "cost": 157}
    )


def test_each_broken_constraint_is_listed_with_its_amount(cli, folder):
    write_list(folder, "North,Ash,water,8\nSouth,Cedar,water,1\nSouth,Birch,tents,2\n")
    outcome = cli("evaluate", "scenario.nc", "list.csv", "--min-share", 0.5)
    assert outcome.status == 1
    assert outcome.out.splitlines()[1:7] == [
        "The list of 3 shipments breaks 5 constraints:",
        "  stock: North ships 2 more water than it holds",
        "  demand: Ash gets 4 more water than it needs",
        "  delivery: 1 tents could be delivered and are not",
        "  closed_route: South sends 1 water to Cedar on a closed route",
        "  min_share: Birch gets 1 fewer water than its minimum share",
    ]
    summary = json.loads(cli("evaluate", "scenario.nc", "list.csv", "--json").out)
    assert summary["feasible"] is False
    assert summary["violations"][0] == {
        "constraint": "stock",
        "amount": 2,
        "depot": "North",
        "site": None,
        "item": "water",
    }


@pytest.mark.parametrize("name", ["orders.csv", "orders.xlsx"])
@pytest.mark.parametrize("make", [worked_result, awkward_result])
def test_pick_then_evaluate_gives_the_same_plan(tmp_path, name, make):
    result = make()
    aidfront.pick(result, tmp_path / name, plan=1)
    outcome = aidfront.evaluate(result, tmp_path / name)
    assert outcome.attrs["feasible"]
    np.testing.assert_array_equal(outcome["allocation"], result["allocation"][1])
    np.testing.assert_allclose(outcome["score"], result["score"][1], rtol=1e-12)


@pytest.mark.parametrize("name", ["orders.csv", "orders.xlsx"])
def test_a_plan_that_ships_nothing(tmp_path, name):
    scenario = replace(worked_scenario(), stock=np.zeros((2, 2), int))
    aidfront.pick(result_of(Problem.build(scenario), np.zeros((1, 2, 3, 2), int)), tmp_path / name)
    assert aidfront.evaluate(scenario, tmp_path / name).attrs["feasible"]


def test_labels_stay_text_in_the_terminal(cli, folder):
    awkward_result().to_netcdf("plans.nc")
    write_list(folder, "=1+1,[red],&lt;,101\n武汉仓库,007,<img src=x>,101\n")
    out = cli("evaluate", "plans.nc", "list.csv").out
    for words in (
        "=1+1 ships 61 more &lt;",
        "[red] gets 1",
        "武汉仓库 ships",
        "007 gets 1 more <img",
    ):
        assert words in out


def test_an_edit_to_a_depot_sheet_alone_is_never_passed_over(cli, folder):
    aidfront.pick(worked_result(), "orders.xlsx", plan=0)
    book = openpyxl.load_workbook("orders.xlsx")
    book["North"]["B3"] = "Birch"
    book.save("orders.xlsx")
    outcome = cli("evaluate", "scenario.nc", "orders.xlsx")
    assert outcome.status == 2
    assert "disagree" in outcome.err

    del book["dispatch"]
    book.save("orders.xlsx")
    edited = aidfront.evaluate("scenario.nc", "orders.xlsx")["allocation"]
    np.testing.assert_array_equal(edited, worked_result()["allocation"][1])


def test_against_shows_the_plans_that_beat_the_list(cli, folder):
    result = one_unit_result([10, 20, 50, 50, 40], [900, 300, 500, 400, 600])
    result.sel(plan=[4, 3, 2, 1, 0]).to_netcdf("plans.nc")
    aidfront.pick(result, "list.csv", plan=2)
    command = ("evaluate", "plans.nc", "list.csv", "--against", "plans.nc")
    beaten_by = json.loads(cli(*command, "--json").out)["beaten_by"]
    gains = [(each["plan"], each["gain"]["time"], each["gain"]["cost"]) for each in beaten_by]
    assert gains == [(1, 30, 200), (3, 0, 100)]
    outcome = cli(*command)
    assert outcome.status == 0
    assert outcome.out.splitlines()[-2].split() == ["1", "-30", *["same"] * 4, "-200"]

    aidfront.pick(result, "list.csv", plan=1)
    assert "none beats the list" in cli(*command).out


def test_a_plan_that_breaks_a_constraint_beats_nothing():
    result = one_unit_result([1, 2], [1, 2])
    result["stock"] = result["stock"].copy(data=[[0], [1]])
    frame = pd.DataFrame(
        {"depot": ["depot-02"], "site": "site-01", "item": "item-01", "quantity": 1}
    )
    assert aidfront.evaluate(result, frame, against=result).sizes["plan"] == 0


def test_a_result_brings_its_settings(cli, folder):
    worked_result(Settings(theta=3)).to_netcdf("plans.nc")
    for arguments in ("scenario.nc list.csv --against plans.nc", "plans.nc list.csv"):
        outcome = cli("evaluate", *arguments.split(), "--json")
        assert json.loads(outcome.out)["score"]["loss"] == pytest.approx(0.8 * 4**3)
    with pytest.raises(aidfront.InputError, match="theta is 2 here and 3 there"):
        aidfront.evaluate("scenario.nc", "list.csv", against="plans.nc", settings={"theta": 2})


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (with_stock(worked_scenario(), 1, 0, 9), 'stock of "South", "water" is 9 here and 5 there'),
        (replace(worked_scenario(), items=("water", "rice")), 'lacks the item "rice"'),
    ],
)
def test_against_refuses_another_scenario(folder, scenario, cause):
    with pytest.raises(aidfront.InputError, match=cause):
        aidfront.evaluate(scenario, "list.csv", against=worked_result())


def test_against_takes_the_same_scenario_in_another_order(folder):
    resorted = worked_scenario().to_dataset().isel(site=[2, 0, 1], item=[1, 0])
    outcome = aidfront.evaluate(resorted, "list.csv", against=worked_result())
    assert outcome["score"].sel(objective="cost") == 157


def test_an_unknown_label_is_bad_input(cli, folder):
    write_list(folder, "North,Brich,water,3\n")
    outcome = cli("evaluate", "scenario.nc", "list.csv")
    assert outcome.status == 2
    assert "row 2" in outcome.err
    assert 'Did you mean "Birch"' in outcome.err
