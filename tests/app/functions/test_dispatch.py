import functools
import json
import signal
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import aidfront
from support.docs import ROOT, undocumented

SCENARIO = {
    "stock": [[6], [6]],
    "demand": [[6], [6]],
    "unit_time": [[1, 2], [2, 1]],
    "transport_cost": [[4, 2], [2, 4]],
    "depots": ["north", "south"],
    "sites": ["hill", "vale"],
    "items": ["rice"],
}
TRUCKS = pd.DataFrame({"vehicle": ["truck"], "capacity": [6]})


def stored(**changes):
    """Plan 0 is the quickest, plan 2 the cheapest, and plan 1 nearly so, with two more lanes."""
    plans = [[[[kept], [6 - kept]], [[6 - kept], [kept]]] for kept in (6, 1, 0)]
    scenario = aidfront.Scenario.from_arrays(**SCENARIO | changes)
    return aidfront.result_from_plans(scenario, plans, objectives="time,cost")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored(depot_lat=[1, 2], depot_lon=[3, 4], site_lat=[1, 2], site_lon=[4, 3]).to_netcdf("in.nc")
    TRUCKS.to_csv("trucks.csv", index=False)
    return "in.nc"


def test_every_output_holds_the_consolidated_plan(cli, path):
    names = ["orders.csv", "orders.xlsx", "orders.nc", "orders.html", "orders.geojson"]
    options = "--plan", 1, "--tolerance", 0.2, "--vehicles", "trucks.csv", "--json"
    done = cli("dispatch", path, *options, *(word for name in names for word in ("-o", name)))
    summary = json.loads(done.out)
    # Two trucks of 6 on lanes that cost 2, where plan 1 also sends two on lanes that cost 4.
    assert (summary["haulage"], summary["haulage_bound"], summary["start_haulage"]) == (24, 24, 72)
    assert (summary["lanes"], summary["trips"], summary["timetable"]["trips"]) == (2, 2, 2)
    assert (summary["aim"]["time"], summary["score"]["time"]) == (22, 24)
    assert pd.read_csv("orders.csv").values.tolist() == [
        ["north", "vale", "rice", 6],
        ["south", "hill", "rice", 6],
    ]
    assert all(Path(name).stat().st_size for name in names)
    for command in ("validate", "orders.nc"), ("pick", "orders.nc"), ("dispatch", "orders.nc"):
        assert cli(*command).status == 0
    assert cli("evaluate", "orders.nc", "orders.xlsx").status == 0
    assert undocumented(summary, "json", "results") == []


def test_the_aim_need_not_be_a_stored_plan(cli, path):
    assert aidfront.dispatch(path)["aim"].sel(objective=["time", "cost"]).values.tolist() == [
        18,
        36,
    ]
    said = cli("dispatch", path, "--weights", "cost=1", "--at-most", "time=16").out
    assert said.index("Need met") < said.index("the best plan for the weights within the limits")


def test_panic_chooses_among_the_stored_plans(cli, path):
    said = cli("dispatch", path, "--weights", "panic=1,cost=1").out
    assert "chosen among the stored plans: it is plan 2" in said


def test_limits_out_of_reach_write_nothing(cli, path):
    done = cli("dispatch", path, "--at-most", "time=5", "-o", "orders.csv", "--json")
    assert (done.status, json.loads(done.out)["binding"][0]["nearest"]) == (1, 12)
    assert not Path("orders.csv").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--fairness", "share"], "fairness is amount in the result, not share"),
        (["--objectives", "time"], "the result's objectives are time,cost"),
        (["--sent", "trucks.csv"], "sent applies only to a scenario"),
        (["--plan", 1, "--weights", "time=1"], "but not both"),
        (["--plan", 7], "The result has plans 0 to 2"),
        (["--tolerance", -1], "The tolerance is a share"),
        (["-o", "orders.pdf"], "end its name with .csv"),
        (["-o", "in.nc"], "it is the input"),
        (["-o", "trucks.csv", "--vehicles", "trucks.csv"], "it is the input"),
    ],
)
def test_bad_options_are_named(cli, path, options, words):
    done = cli("dispatch", path, *options)
    assert (done.status, words in done.err) == (2, True)


def test_fractions_stay_in_the_users_units():
    scenario = SCENARIO | {"stock": [[6.5], [1.25]], "load": [2]}
    found = aidfront.dispatch(
        aidfront.Scenario.from_arrays(**scenario), vehicles=TRUCKS, evaluations=50, workers=1
    )
    assert found["allocation"].sum() == found["delivery_quantity"].sum() == pytest.approx(7.75)
    assert (found.attrs["fairness"], int(found["optimized"].sum())) == ("share", 5)


def test_nothing_to_send_is_an_empty_list():
    scenario = aidfront.Scenario.from_arrays(**SCENARIO, route_open=False)
    found = aidfront.dispatch(scenario, vehicles=TRUCKS, evaluations=10, workers=1)
    assert (found.attrs["haulage"], found.attrs["trips"]) == (0, 0)


def test_a_version_1_result_says_that_it_holds_no_loads():
    with pytest.warns(aidfront.InputWarning, match="holds no loads"):
        found = aidfront.dispatch(ROOT / "tests" / "fixtures" / "result-format-1.nc")
    assert found.attrs["trips"] == found.attrs["lanes"]


def test_extensions_that_no_plan_meets_or_that_are_left_out_are_named():
    def close_north(model):
        model.ship["north", "hill", "rice"].fix(0)
        model.ship["north", "vale", "rice"].fix(0)

    with pytest.raises(aidfront.InputError, match="No plan meets the constraints that extend adds"):
        aidfront.dispatch(stored(), extend=close_north)
    found = aidfront.dispatch(stored(), extend=lambda m: m.ship["north", "hill", "rice"].fix(2))
    assert found["allocation"].values.ravel().tolist() == [2, 4, 4, 2]
    with pytest.warns(aidfront.InputWarning, match="Pass the same extend"):
        aidfront.dispatch(found)


@pytest.mark.slow
@pytest.mark.parametrize("reason", ["interrupted", "time_limit", "solver_failure"])
def test_a_run_that_is_cut_short_gives_a_valid_plan_and_says_so(cli, path, monkeypatch, reason):
    if reason == "interrupted":
        run = highspy.Highs.run
        monkeypatch.setattr(highspy.Highs, "run", lambda it: (interrupt_once(), run(it))[1])
        interrupt_once = functools.cache(lambda: signal.raise_signal(signal.SIGINT))
    if reason == "solver_failure":
        failed = highspy.HighsModelStatus.kSolveError
        monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: failed)
    limit = 1e-9 if reason == "time_limit" else 1e4
    done = cli("dispatch", path, "--time-limit", limit, "--vehicles", "trucks.csv", "-o", "out.nc")
    found = xr.load_dataset("out.nc")
    assert (done.status, found.attrs["stop_reason"]) == (0, reason)
    assert "best valid plan so far" in done.out
    assert ("cut short before it had tried" in done.out) == (reason != "solver_failure")
    assert found.attrs["haulage"] <= found.attrs["start_haulage"]
    assert np.array_equal(found["allocation"].sum("depot").values.ravel(), [6, 6])


@pytest.mark.slow
def test_every_output_has_the_same_summary_and_validate_keeps_its_notes(cli, path):
    Path("trucks.csv").write_text("vehicle,capacity,age\ntruck,6,12", "utf-8")
    files = "-o", "out.xlsx", "-o", "out.nc", "-o", "out.html"
    options = "--weights", "panic=1", "--vehicles", "trucks.csv", *files
    said, data = cli("dispatch", path, *options).out, cli("dispatch", path, *options, "--json").out
    (note,), (notice,) = json.loads(data)["notes"], json.loads(data)["notices"]
    assert '"age"' in notice["text"]
    sheet = pd.read_excel("out.xlsx", sheet_name="summary", dtype=str).fillna("")
    assert ["Haulage", f"{json.loads(data)['haulage']:g}"] in sheet.values[:, :2].tolist()
    assert cli("validate", "out.nc", "-o", "checked.nc").status == 0
    texts = said, " ".join(sheet.values[:, 0]), Path("out.html").read_text("utf-8")
    for text in (*texts, aidfront.report("checked.nc")):
        assert note in text
        assert "Proven: no plan within the allowed scores has less haulage." in text
