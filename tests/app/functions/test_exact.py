import json
import signal

import pytest
import xarray as xr

import aidfront
from aidfront.summary.front import front_summary
from aidfront.validation.results.result import problem_of
from support.fronts import assert_on_front, true_front, two_site_problem


def test_the_default_is_the_five_objectives_and_the_file_says_what_is_proven(cli, tmp_path):
    outcome = cli("exact", "example:tiny", "-o", tmp_path / "exact.nc")
    assert outcome.status == 0
    assert "The front is complete." in outcome.out
    result = xr.load_dataset(tmp_path / "exact.nc")
    assert result["optimized"].values.tolist() == [True, False, True, True, True, True]
    assert (result.attrs["complete"], result.attrs["resolution_time"]) == (1, 0)
    assert_on_front(problem_of(result), result["allocation"].values)
    assert result.sizes["plan"] == len(true_front(problem_of(result)))


def test_a_plan_limit_in_json(cli, tmp_path):
    options = ["--plans", 3, "--min-share", 0.5, "--settings", "theta=1.5", "--json"]
    summary = json.loads(cli("exact", "example:tiny", "-o", tmp_path / "a.nc", *options).out)
    assert (summary["plans"], summary["complete"], summary["stop_reason"]) == (3, 0, "plan_limit")
    assert (summary["theta"], summary["min_share"]) == (1.5, 0.5)
    assert summary["resolution_loss"] > 0


def test_all_lifts_the_default_limit():
    scenario = two_site_problem(205).scenario
    assert aidfront.exact(scenario, objectives="time,cost").sizes["plan"] == 200
    assert aidfront.exact(scenario, objectives="time,cost", plans="all").sizes["plan"] == 206


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--plans", "many"], "whole number or all"),
        (["--plans", "0"], "at least 1"),
        (["--time-limit", "0"], "above 0"),
        (["--objectives", "speed"], "no objective 'speed'"),
        (["--objectives", "time,panic"], "Leave panic out"),
    ],
)
def test_bad_options_are_explained(cli, tmp_path, options, words):
    outcome = cli("exact", "example:flood", "-o", tmp_path / "a.nc", *options)
    assert outcome.status == 2
    assert words in outcome.err
    assert not (tmp_path / "a.nc").exists()


def test_ctrl_c_saves_what_is_proven_of_a_vast_front(tmp_path):
    def press_ctrl_c(_, words):
        if words.startswith("plans proven: 5,") and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    pressed, scenario = [], two_site_problem(100_000).scenario
    with pytest.warns(aidfront.InputWarning, match="millions of plans"):
        aidfront.exact(
            scenario, tmp_path / "a.nc", objectives="time,cost", plans="all", progress=press_ctrl_c
        )
    saved = xr.load_dataset(tmp_path / "a.nc")
    assert (saved.attrs["stop_reason"], saved.attrs["complete"]) == ("interrupted", 0)
    assert saved.sizes["plan"] >= 5


@pytest.mark.slow
def test_an_unproven_plan_gives_its_gap_and_passes_for_no_front():
    def stop_at_a_plan(_, words):
        if words.startswith("best so far"):
            control.cancel()

    control, question = aidfront.RunControl(), {"objectives": "envy", "fairness": "share"}
    result = aidfront.exact(
        "example:villages", **question, progress=stop_at_a_plan, control=control
    )
    data, sections = front_summary(result, "a.nc")
    assert (data["complete"], "proven_plans" in data) == (0, False)
    assert data["score_bound"] == pytest.approx(data["best"]["envy"] * (1 - data["relative_gap"]))
    assert "not proven best" in sections["proof"].lead
    with pytest.raises(aidfront.InputError, match="no proven plan"):
        aidfront.validate(result, against=result)


def test_a_bound_a_gap_and_a_resolution_are_rounded_so_that_they_still_hold():
    result = aidfront.exact("example:tiny", objectives="envy")

    def proof(**attributes):
        return front_summary(result.assign_attrs(attributes), "a.nc").sections["proof"]

    unproven = proof(score_bound=12.34567, relative_gap=0.00191)
    assert "below 12.345, a gap of at most 0.2%" in unproven.lead
    assert "below 0.015 in envy" in proof(proven_plans=1, resolution_envy=0.0141).notes[0]


def test_an_own_objective_keeps_its_name_and_only_an_extension_is_recorded(cli, tmp_path):
    name = "CO₂ kg/t [est.]"
    scenario = aidfront.Scenario.from_arrays(
        stock=[[3]], demand=[[3], [3]], unit_time=[[1, 2]], transport_cost=1, rates={name: [[5, 1]]}
    )
    scenario.to_dataset().to_netcdf(tmp_path / "in.nc", engine="h5netcdf")
    options = "--objectives", f"time,{name}", "--fairness", "share"
    assert cli("exact", tmp_path / "in.nc", "-o", tmp_path / "a.nc", *options).status == 0
    result = xr.load_dataset(tmp_path / "a.nc")
    assert result["score"].sel(objective=name).values.tolist() == [15, 11, 7, 3]
    assert (result.attrs[f"resolution_{name}"], result.attrs["fairness"]) == (0, "share")
    assert "extended" not in result.attrs
    assert aidfront.exact(scenario, extend=lambda model: None).attrs["extended"] == 1
