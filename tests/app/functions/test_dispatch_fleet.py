"""What the vehicles rule out, and trips for a planner's own list."""

import json
from pathlib import Path

import pandas as pd
import pytest

import aidfront

TABLES = {
    "stock": "depot,item,quantity\nQuay,rice,8\nStrip,rice,8",
    "demand": "site,item,quantity\nFord,rice,8",
    "routes": "depot,site,time,cost\nQuay,Ford,3,3\nStrip,Ford,1,1",
    "vehicles": "vehicle,depot,capacity\nlorry,Quay,4",
}
SHORT = "site,item,quantity\nFord,rice,20"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**changes):
        Path("case").mkdir(exist_ok=True)
        for name, text in (TABLES | changes).items():
            if text:
                Path("case", f"{name}.csv").write_text(text, "utf-8")
        return "case"

    return write


def test_stock_without_a_vehicle_stays_with_one_warning(cli, folder):
    done = cli("dispatch", folder(demand=SHORT), "-o", "out.csv", "-o", "out.nc", "--json")
    (notice,) = json.loads(done.out)["notices"]
    assert "stays where it is: there is no vehicle at Strip" in notice["text"]
    assert pd.read_csv("out.csv").values.tolist() == [["Quay", "Ford", "rice", 8]]
    assert cli("validate", "out.nc").status == cli("evaluate", "case", "out.csv").status == 0


def test_a_result_whose_plans_the_fleet_rules_out_is_solved_again(folder):
    stored = aidfront.solve(folder(demand=SHORT), evaluations=20)
    with pytest.warns(aidfront.InputWarning, match="no vehicle at Strip"):
        assert aidfront.dispatch(stored)["allocation"].values.ravel().tolist() == [8, 0]
    with (
        pytest.warns(aidfront.InputWarning),
        pytest.raises(aidfront.InputError, match="or any that sends as much"),
    ):
        aidfront.dispatch(stored, plan=0)


def test_a_stored_plan_from_a_depot_without_vehicles_gets_the_true_reason(folder):
    stored = aidfront.solve(folder(), evaluations=20)
    with pytest.raises(aidfront.InputError, match=r"tolerance of its scores: .* vehicle at Strip"):
        aidfront.dispatch(stored, plan=0)
    for options in {}, {"plan": 0, "tolerance": 3, "keep_receipts": True}:
        assert aidfront.dispatch(stored, **options)["allocation"].values.ravel().tolist() == [8, 0]


def test_too_many_trips_are_refused_before_any_search(folder):
    huge = {name: TABLES[name].replace(",8", ",8000000") for name in ("stock", "demand")}
    reports = []
    with pytest.raises(aidfront.InputError, match="at least 2,000,000 trips"):
        aidfront.dispatch(folder(**huge), progress=lambda *said: reports.append(said))
    assert not reports


def test_a_list_that_holds_goods_back_gets_trips_as_it_stands(cli, folder):
    Path("list.csv").write_text("depot,site,item,quantity\nQuay,Ford,rice,5", "utf-8")
    files = "-o", "out.xlsx", "-o", "out.nc", "-o", "out.html"
    done = cli("dispatch", folder(), "--list", "list.csv", *files)
    assert "holds back 3 rice" in done.out
    assert "Proven" not in done.out
    assert pd.read_excel("out.xlsx", "dispatch").values.tolist() == [["Quay", "Ford", "rice", 5]]
    assert sorted(pd.read_excel("out.xlsx", "trips")["quantity"]) == [1, 4]
    assert "holds back 3 rice" in aidfront.report("out.nc")
    assert cli("validate", "out.nc").status == 0


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        ("Quay,Ford,rice,9", [], "Quay ships 1 more rice than it holds"),
        ("Quay,Ford,rice,8\nStrip,Ford,rice,1", [], "Ford gets 1 more rice than it needs"),
        ("Quay,Isle,rice,1", [], "Quay sends 1 rice to Isle on a closed route"),
        ("Strip,Ford,rice,1", [], "no vehicle at Strip"),
        ("Quay,Ford,rice,1", ["-o", "list.csv"], "it is the input"),
        ("Quay,Ford,rice,1", ["--tolerance", 0.01], "takes no tolerance"),
    ],
)
def test_a_list_that_cannot_be_driven_is_named(cli, folder, row, options, words):
    Path("list.csv").write_text(text := f"depot,site,item,quantity\n{row}", "utf-8")
    case = folder(demand=TABLES["demand"] + "\nIsle,rice,2")
    done = cli("dispatch", case, "--list", "list.csv", *options)
    assert (done.status, words in done.err) == (2, True)
    assert Path("list.csv").read_text("utf-8") == text


def test_a_depot_with_no_way_back_leaves_the_site_to_another(folder):
    roads = "from,to,time,cost,one_way\nStrip,Ford,1,1,yes\nQuay,Ford,3,3,no"
    case = folder(routes=None, network=roads, vehicles="vehicle,capacity\nlorry,4")
    assert aidfront.dispatch(case, evaluations=20)["allocation"].values.ravel().tolist() == [8, 0]


def test_a_stored_plan_is_not_moved_to_a_lane_that_outlasts_the_day():
    scenario = aidfront.Scenario.from_arrays(
        stock=[[5], [5]], demand=[[5]], unit_time=[[1], [9]], transport_cost=[[3], [1]]
    )
    result = aidfront.result_from_plans(scenario, [[[[5]], [[0]]]], objectives="unmet")
    fleet = {"vehicle": ["van"], "capacity": [5], "hours": [8], "overnight": ["no"]}
    driven = aidfront.dispatch(result, plan=0, vehicles=pd.DataFrame(fleet))
    assert driven["allocation"].values.ravel().tolist() == [5, 0]
