import json
import re
import threading
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import aidfront
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.models.bounds import column_generation
from aidfront.models.bounds import dual_bounds as limits
from aidfront.models.run_control import RunControl
from aidfront.validation.results.verdict_fields import VERDICT_ATTRIBUTES
from aidfront.validation.verdict import reference
from support.brute_force import all_plans
from support.scenarios import worked_plan, worked_scenario
from support.sweeps import slow

WORKED = worked_scenario()


@pytest.fixture(autouse=True)
def few_weightings(monkeypatch):
    monkeypatch.setattr(limits, "WEIGHTINGS", 12)


@pytest.fixture(scope="module")
def front():
    return aidfront.exact(WORKED, objectives="time,cost", plans="all")


@pytest.fixture
def saved(tmp_path):
    def save(dataset, name="plans.nc"):
        write_netcdf(dataset, tmp_path / name)
        return tmp_path / name

    return save


def result_of(plans, objectives="time,cost", **options):
    return aidfront.result_from_plans(WORKED, plans, objectives=objectives, **options)


def test_all_55_plans_hold_the_51_of_the_front(cli, saved):
    ran = cli("validate", saved(result_of(all_plans(WORKED), None)), "--json")
    summary = json.loads(ran.out)
    assert (ran.status, summary["feasible"], summary["reference"]) == (0, True, "exact")
    assert (summary["reference_plans"], len(summary["compared_objectives"])) == (51, 6)
    assert summary["hypervolume_ratio"] == pytest.approx(1)
    assert summary["igd_plus"] == summary["additive_epsilon"] == 0
    assert summary["coverage_of_front"] == summary["coverage_by_front"] == 1
    assert summary["regret_mean"] == pytest.approx(summary["reference_regret"])
    assert summary["gap_max"] == max(summary["gap"].values())


def test_one_plan_is_saved_with_its_verdict_and_can_be_validated_again(cli, saved, front):
    path = saved(front.sel(plan=1))
    ran = cli("validate", path, "--against", saved(front, "exact.nc"), "-o", path)
    checked = xr.load_dataset(path)
    assert ran.status == 0
    assert ran.out.splitlines()[-1] == checked.verdict
    assert "compared in time and cost" in ran.out
    assert checked.coverage_of_front == 1 / front.sizes["plan"]
    assert checked["gap"].plan.values.tolist() == [1]
    assert checked["ideal"].sel(objective=["time", "cost"]).values.tolist() == [31, 103]
    assert checked.attrs.keys() - front.attrs.keys() <= set(VERDICT_ATTRIBUTES)
    checked["allocation"][0, 0, 0, 0] += 1
    again = aidfront.validate(checked)
    assert (again.passed, "gap" in again, "regret_mean" in again.attrs) == (0, False, False)


@pytest.mark.parametrize(
    ("cell", "amount", "words"),
    [((0, 1, 0), 1, "stock"), ((1, 2, 0), 1, "closed_route"), ((0, 0, 0), -0.5, "quantity")],
)
def test_an_infeasible_plan_is_named(cli, saved, tmp_path, cell, amount, words):
    result = result_of([worked_plan()] * 2).assign_coords(plan=[4, 7])
    result["allocation"] = result["allocation"].astype(float)
    result["allocation"][(1, *cell)] += amount
    path = saved(result)
    ran = cli("validate", path, "-o", tmp_path / "checked.nc")
    assert ran.status == 1
    assert f"plan 7: {words}" in ran.out
    assert "plan 4" not in ran.out
    assert not (tmp_path / "checked.nc").exists()
    assert json.loads(cli("validate", path, "--json").out)["feasible"] is False


def test_a_flattering_score_fails(cli, saved):
    result = result_of(worked_plan())
    result["score"].loc[0, "cost"] = 156.999
    ran = cli("validate", saved(result))
    assert ran.status == 1
    assert "plan 0: score: cost is stored as 156.999, but its shipments give 157" in ran.out


def test_max_regret_is_a_gate_on_the_mean(cli, saved):
    path = saved(result_of(worked_plan()))
    mean = aidfront.validate(path).regret_mean
    statuses = [
        cli("validate", path, "--max-regret", limit).status
        for limit in (mean * 1.01, mean * 0.99, -1, "nan")
    ]
    assert statuses == [0, 1, 2, 2]


@pytest.mark.parametrize("from_files", [False, slow(True)])
def test_references_for_another_question_are_refused(cli, saved, front, from_files):
    plan = worked_plan()
    for result, against, words in [
        (aidfront.result_from_plans(replace(WORKED, stock=WORKED.stock + 1), plan), front, "stock"),
        (result_of(plan, settings={"theta": 3}), front, "theta"),
        (result_of(plan, min_share=0.1), front, "min_share"),
        (result_of(plan, "envy"), front, "share an objective"),
        (result_of(plan), result_of(plan), "not an exact front"),
        (result_of(plan), front.assign_attrs(resolution_time="fine"), "resolution_time"),
        (result_of(plan), front.assign_attrs(resolution_cost=np.nan), "resolution_cost"),
    ]:
        with pytest.raises(aidfront.InputError, match=words):
            aidfront.validate(result, against=against)
        if from_files:
            ran = cli("validate", saved(result), "--against", saved(against, "exact.nc"))
            assert (ran.status, words in ran.err) == (2, True)


def test_a_dominated_or_missing_exact_plan_is_an_error_in_the_reference(cli, saved, front):
    every = result_of(all_plans(WORKED))
    scores = every["score"].sel(objective=["time", "cost"]).values
    worst = (scores[:, None] > scores).all(axis=2).sum(axis=1).argmax()
    false = every.isel(plan=[worst]).assign_attrs(proven_plans=1)
    ran = cli("validate", saved(front), "--against", saved(false, "exact.nc"))
    assert ran.status == 1
    assert "error in the reference: plan" in ran.out
    assert f"dominates exact plan {worst}" in ran.out
    short = aidfront.validate(front, against=front.isel(plan=[0]).assign_attrs(proven_plans=1))
    assert "claims to be complete" in short.faults
    assert (short.passed, short.reference) == (0, "bounds")


def test_a_filtered_front_is_not_taken_for_whole(front):
    checked = aidfront.validate(front, against=front.isel(plan=[0, 1]))
    assert (checked.passed, checked.reference_complete) == (1, 0)
    assert checked.hypervolume_ratio > 1
    assert "exact front" not in checked.verdict


def test_only_shared_objectives_are_compared(front):
    checked = aidfront.validate(result_of(all_plans(WORKED), None), against=front)
    assert (checked.compared_objectives, checked.coverage_of_front) == ("time,cost", 1)
    assert "leaves out panic, unmet, envy and loss" in checked.notes


def test_a_front_that_does_not_finish_is_not_used(monkeypatch, front):
    monkeypatch.setattr(reference, "SECONDS", 1e-9)
    checked = aidfront.validate(front)
    assert (checked.reference, "hypervolume_ratio" in checked.attrs) == ("bounds", False)
    assert "did not finish" in checked.notes


def test_panic_alone_has_no_bound(cli, saved, monkeypatch):
    path = saved(result_of(all_plans(WORKED), "panic"))
    summary = json.loads(cli("validate", path, "--json").out)
    assert (summary["regret_mean"], summary["gap_max"], summary["igd_plus"]) == (None, None, 0)
    assert cli("validate", path, "--max-regret", 1).status == 2
    monkeypatch.setattr(reference, "MOST_DIGITS", {1: 0})
    assert cli("validate", path).out.endswith("how good they are is not known.\n")


def test_constant_objectives_are_left_out_and_named():
    ample = replace(WORKED, stock=WORKED.stock * 3, demand=np.minimum(WORKED.demand, 1))
    plans = all_plans(ample)
    checked = aidfront.validate(aidfront.result_from_plans(ample, plans))
    assert checked.bounded_objectives == "time,cost"
    assert "the same in every plan: unmet, envy and loss" in checked.notes
    checked = aidfront.validate(aidfront.result_from_plans(ample, plans, objectives="unmet"))
    assert checked.regret_mean == checked.gap_max == 0


def test_bounds_that_were_cut_short_are_said_to_be(monkeypatch):
    scenario = aidfront.Scenario.from_dataset(aidfront.generate("en1", depots=1, items=4))
    stock, demand = scenario.stock, scenario.demand
    first_come = np.diff(np.minimum(demand.cumsum(axis=0), stock), axis=0, prepend=0)
    result = aidfront.result_from_plans(scenario, first_come[None])
    assert "cut short" not in aidfront.validate(result).notes
    monkeypatch.setattr(column_generation, "MOST_ROUNDS", 1)
    assert "cut short" in aidfront.validate(result).notes


def test_the_papers_method_is_shown_as_far_off_as_it_is(shared_data):
    result = aidfront.solve(
        shared_data / "en1", algorithm="spea2-sde-air", evaluations=500, plans=8
    )
    known = json.loads((shared_data / "en1.bounds.json").read_text())
    scores = result["score"].sel(objective=known["objectives"]).values
    scaled = (scores - known["ideal"]) / np.subtract(known["nadir"], known["ideal"])
    regret = (scaled @ np.transpose(known["weights"])).min(axis=0) - known["least_weighted_sum"]
    checked = aidfront.validate(result, max_regret=0.1)
    assert (checked.passed, checked.reference) == (0, "bounds")
    # The two use different weightings.
    assert checked.regret_mean == pytest.approx(regret.mean(), rel=0.25)


def with_rates(*names):
    """One unit for one of three sites. The third is beaten in time and risk, but not in co2."""
    rates = {"risk": [[9, 1, 5]], "co2": [[3, 2, 1]]}
    return aidfront.Scenario.from_arrays(
        stock=[[1]],
        demand=[[1]] * 3,
        unit_time=[[1, 5, 7]],
        transport_cost=0,
        rates={name: rates[name] for name in names},
    )


ONE_UNIT = np.eye(3, dtype=int).reshape(3, 1, 3, 1)


def test_own_objectives_are_bounded_by_name(cli, saved):
    result = aidfront.result_from_plans(with_rates("co2", "risk"), ONE_UNIT, objectives="time,risk")
    summary = json.loads(cli("validate", saved(result), "--json").out)
    assert summary["bounded_objectives"] == summary["compared_objectives"] == ["time", "risk"]
    assert (summary["ideal"]["risk"], summary["nadir"]["risk"]) == (1, 9)
    assert list(summary["gap"].values()) == pytest.approx([0, 0, 0.5], abs=1e-4)
    assert (summary["reference_plans"], summary["coverage_of_front"]) == (2, 1)


def test_a_front_with_other_own_objectives_is_compared_in_those_shared():
    front = aidfront.result_from_plans(
        with_rates("co2", "risk"), ONE_UNIT, objectives="co2,risk,time"
    )
    front = front.assign_attrs(proven_plans=3, complete=1)
    result = aidfront.result_from_plans(with_rates("risk"), ONE_UNIT[:2], objectives="time,risk")
    checked = aidfront.validate(result, against=front)
    assert (checked.passed, checked.compared_objectives) == (1, "time,risk")
    assert (checked.reference_plans, checked.share_on_front) == (2, 1)
    short = aidfront.validate(result, against=front.isel(plan=[1, 2]).assign_attrs(proven_plans=2))
    assert "plan 0 is matched by no exact plan" in short.faults


def test_fractional_items_and_shares_by_hand():
    """1.5 t for needs of 1 t and 2 t: an even split leaves each site half short."""
    scenario = aidfront.Scenario.from_arrays(
        stock=[[1.5]], demand=[[1], [2]], unit_time=[[1, 3]], transport_cost=0
    )
    plans = np.reshape([[0.5, 1], [1, 0.5]], (2, 1, 2, 1))
    result = aidfront.result_from_plans(
        scenario, plans, objectives="time,unmet,loss", fairness="share"
    )
    checked = aidfront.validate(result)
    ideal = checked["ideal"].sel(objective=["time", "unmet", "loss"]).values
    assert ideal == pytest.approx([2.5, 0.5, 0.25])
    assert (checked.passed, checked.constant_objectives) == (1, "unmet")
    assert checked.reference_plans == 6


def test_a_dispatched_plan_is_judged_by_its_gap():
    result = aidfront.result_from_plans(
        with_rates("risk"), ONE_UNIT[2], objectives="time,risk", method="dispatch"
    )
    assert re.fullmatch(
        "No plan beats this one by more than 5[01]% of range in time and risk at once.",
        aidfront.validate(result).verdict,
    )


def test_extended_and_plain_plans_are_never_compared(front):
    extended = front.isel(plan=[1]).assign_attrs(extended=1, proven_plans=1)
    checked = aidfront.validate(extended)
    assert (checked.passed, checked.reference) == (1, "bounds")
    assert "bounds are those of the plain model" in checked.notes
    assert "plain model" in checked.verdict
    for result, against in ((extended, front), (front, extended)):
        with pytest.raises(aidfront.InputError, match="an extended"):
            aidfront.validate(result, against=against)
    assert "extension is the same" in aidfront.validate(extended, against=extended).notes


def test_a_false_bound_is_an_internal_error_and_no_verdict(cli, saved, front, monkeypatch):
    true_bounds = limits.DualBounds.bounds

    def raised(self, *given, **options):
        bounds = true_bounds(self, *given, **options)
        return replace(bounds, least=bounds.least + 0.001)

    monkeypatch.setattr(limits.DualBounds, "bounds", raised)
    path = saved(front)
    ran = cli("validate", path, "-o", path.with_name("checked.nc"))
    assert (ran.status, ran.out) == (1, "")
    assert "fault in aidfront" in ran.err
    assert not path.with_name("checked.nc").exists()


@pytest.mark.slow
@pytest.mark.parametrize("held_in", [["notes"], ["notes", "dispatch_notes"]], ids=["0.2.0", "now"])
def test_the_notes_of_a_dispatch_are_kept_and_come_first(cli, saved, held_in):
    said = "The bound holds for direct trips.\nOnly some routes were tried."
    result = result_of(worked_plan(), method="dispatch").assign_attrs(dict.fromkeys(held_in, said))
    once = aidfront.validate(result)
    twice = aidfront.validate(saved(once))
    assert once.notes.startswith(f"{said}\n")
    assert "judge it by its gap" in once.notes
    assert (twice.notes, twice.dispatch_notes) == (once.notes, said)
    assert said in cli("validate", saved(twice)).out

    twice["allocation"][0, 0, 0, 0] += 1
    assert aidfront.validate(twice).notes == said


def test_the_notes_of_an_earlier_verdict_are_not_taken_for_a_dispatchs():
    once = aidfront.validate(result_of(worked_plan(), method="dispatch"))
    twice = aidfront.validate(once)
    assert (twice.notes, "dispatch_notes" in twice.attrs) == (once.notes, False)


@pytest.mark.parametrize(
    ("stage", "sums_bounded"),
    [("rechecking", 0), ("bounding weighted sums", 1), ("plans proven", 12)],
)
def test_a_cancel_from_another_thread_leaves_no_verdict(tmp_path, front, stage, sums_bounded):
    control, heard = RunControl(), []

    def cancel_at_stage(_, words):
        heard.append(words)
        if words.startswith(stage):
            thread = threading.Thread(target=control.cancel)
            thread.start()
            thread.join()

    with pytest.raises(aidfront.AidfrontError, match="no verdict"):
        aidfront.validate(
            front, tmp_path / "checked.nc", workers=1, progress=cancel_at_stage, control=control
        )
    assert heard.count("bounding weighted sums") == sums_bounded
    assert not list(tmp_path.iterdir())


def test_the_bound_for_every_priority_is_said_and_stored(cli, saved):
    """Both extremes sum to 0.5 at even weights, where the plan that is left out has 0.3."""
    scenario = aidfront.Scenario.from_arrays(
        stock=[[1]], demand=[[1]] * 3, unit_time=[[0, 10, 3]], transport_cost=[[10, 0, 3]]
    )
    path = saved(aidfront.result_from_plans(scenario, ONE_UNIT[:2], objectives="time,cost"))
    summary = json.loads(cli("validate", path, "--json", "--refine").out)
    assert summary["regret_max"] < summary["regret_bound"] == pytest.approx(0.2)
    assert summary["regret_bound_weights"] == pytest.approx({"time": 0.5, "cost": 0.5})
    said = cli("validate", path, "-o", path).out
    assert re.search("within 2[01]% for every priority", said)
    assert "worst" not in said
    assert xr.load_dataset(path)["regret_bound_weights"].sum() == pytest.approx(1)
    assert "regret_bound_weights" not in aidfront.pick(path)


def test_an_infeasible_plan_hides_nothing_of_the_others(cli, saved):
    plans = np.concatenate([0 * ONE_UNIT[:1], ONE_UNIT, ONE_UNIT[:1]])
    result = aidfront.result_from_plans(with_rates("risk"), plans, objectives="time,risk")
    ran = cli("validate", saved(result), "--json")
    summary, without = json.loads(ran.out), aidfront.validate(result.drop_sel(plan=0))
    flagged = {
        name: [int(plan) for plan, flag in summary[f"is_{name}"].items() if flag]
        for name in ("feasible", "duplicate", "dominated", "on_front")
    }
    assert list(flagged.values()) == [[1, 2, 3, 4], [4], [3], [1, 2, 4]]
    assert (ran.status, summary["gap"]["0"], without.passed) == (1, None, 1)
    for name in ("regret_mean", "regret_bound", "gap_max", "hypervolume_ratio", "share_on_front"):
        assert summary[name] == without.attrs[name]
    assert "feasible plans alone" in cli("validate", saved(result)).out
    assert aidfront.validate(result.sel(plan=[0]))["is_feasible"].values.tolist() == [False]


def test_a_quick_verdict_holds_and_says_how_to_refine_it(monkeypatch):
    scenario = aidfront.generate("en1", depots=3, sites=5, items=4)
    result = aidfront.solve(scenario, evaluations=300, plans=8)
    monkeypatch.setattr(limits, "QUICK_FROM", 0)
    monkeypatch.setattr(limits, "QUICK", limits.QUICK._replace(more_sums=4))
    quick, refined = (aidfront.validate(result, refine=it) for it in (False, True))
    assert quick["nadir"].values == pytest.approx(refined["nadir"].values, rel=1e-3, nan_ok=True)
    assert quick.regret_mean == pytest.approx(refined.regret_mean, abs=1e-3)
    assert quick.regret_bound > refined.regret_bound >= refined.regret_found
    assert (quick["gap"] >= refined["gap"] - 1e-3).all()
    assert (quick.notes.count("--refine"), refined.notes.count("--refine")) == (2, 0)
