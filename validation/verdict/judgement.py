"""The verdict on a result: a recheck, then bounds, then the exact front where there is one."""

from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.arrays import Floats
from aidfront.models.bounds.dual_bounds import Bounds, DualBounds, Gaps
from aidfront.models.bounds.lagrangian import raise_if_stopped
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.validation.results.recheck import Recheck, recheck
from aidfront.validation.results.verdict_fields import VERDICT_ATTRIBUTES, VERDICT_VARIABLES
from aidfront.validation.verdict.reference import (
    Reference,
    computed_reference,
    front_figures,
    is_extended,
    reference_errors,
)
from aidfront.validation.verdict.wording import notes_on, notes_on_origin, quality_sentence

# Enough to see the pattern, and few enough to keep in an attribute.
MOST_FAULTS = 200


def judge(
    result: xr.Dataset,
    problem: Problem,
    reference: Reference | None,
    *,
    max_regret: float | None,
    workers: int,
    control: RunControl,
) -> xr.Dataset:
    """The result with its verdict. Where the recheck fails, nothing is measured."""
    control.report(None, "rechecking the plans")
    checked = recheck(result, problem)
    if checked.faults:
        return _with_verdict(result, _failed_recheck(checked), checked.faults)
    scores, notes, faults = checked.scores, [], []

    dual_bounds = DualBounds(problem, control, workers)
    bounds = dual_bounds.bounds()
    gaps = dual_bounds.gaps(bounds, scores)
    figures = {"feasible": 1, "scores_match": 1, **_bound_figures(bounds, gaps, scores)}

    extended, dispatched = is_extended(result), result.attrs["method"] == "dispatch"
    front: Reference | str | None = reference
    if front is None and not extended:
        front = computed_reference(problem, bounds.constant, workers, control)
    raise_if_stopped(control)
    if isinstance(front, str):
        notes.append(front)
    elif front is not None:
        faults = list(front.faults) or reference_errors(front, result["plan"].values, scores)
        if not faults:
            figures |= {"reference": "exact", **front_figures(front, problem.objectives, scores)}
            if front.complete and set(bounds.objectives) <= set(front.objectives):
                figures["reference_regret"] = bounds.regret(front.scores).mean
    notes += notes_on(figures, bounds, problem.objectives)
    notes += notes_on_origin(figures, extended=extended, dispatched=dispatched)
    figures["notes"] = "\n".join(notes)
    figures["verdict"] = quality_sentence(figures, extended=extended, dispatched=dispatched)
    if faults:
        faults = [f"error in the reference: {fault}" for fault in faults]
        figures["verdict"] = f"The exact front is wrong, so it was not used. {figures['verdict']}"
    if max_regret is not None:
        figures["max_regret"] = max_regret
        if figures["regret_mean"] > max_regret:
            faults.append(
                f"the mean regret, {figures['regret_mean']:.4g}, is above the limit of "
                f"{max_regret:g}"
            )
    return _with_verdict(result, figures, faults).assign(_variables(bounds, gaps))


def _failed_recheck(checked: Recheck) -> dict[str, Any]:
    def some(numbers: list[int], singular: str, plural: str) -> str:
        if len(numbers) == 1:
            return f"Plan {numbers[0]} {singular}."
        return f"{len(numbers):,} plans {plural}." if numbers else ""

    sentences = (
        some(checked.infeasible, "breaks a constraint", "break a constraint"),
        some(checked.misscored, "has wrong scores", "have wrong scores"),
        "Do not use this result.",
    )
    return {
        "feasible": int(not checked.infeasible),
        "scores_match": int(not checked.misscored),
        "verdict": " ".join(filter(None, sentences)),
    }


def _bound_figures(bounds: Bounds, gaps: Gaps, scores: Floats) -> dict[str, Any]:
    regret = bounds.regret(scores)
    return {
        "reference": "bounds",
        "bounded_objectives": ",".join(bounds.objectives),
        "constant_objectives": ",".join(bounds.constant),
        "weightings": len(bounds.weights),
        "regret_mean": regret.mean,
        "regret_max": regret.worst,
        "regret_slack": float(np.minimum(bounds.slack, bounds.shortfall(scores).min(0)).mean()),
        "gap_mean": float(gaps.limits.mean()),
        "gap_max": float(gaps.limits.max()),
        "gap_slack": float(gaps.slack.mean()),
    }


def _variables(bounds: Bounds, gaps: Gaps) -> dict[str, Any]:
    """`ideal` and `nadir` are NaN for an objective that was not bounded."""
    values = {"gap": gaps.limits}
    for name, ends in (("ideal", bounds.ideal), ("nadir", bounds.nadir)):
        known = bounds.constant | dict(zip(bounds.objectives, ends, strict=True))
        values[name] = np.array([known.get(objective, np.nan) for objective in bounds.scored])
    return {
        name: (dims, values[name], {"long_name": long_name})
        for name, (dims, long_name) in VERDICT_VARIABLES.items()
    }


def _with_verdict(result: xr.Dataset, figures: dict[str, Any], faults: list[str]) -> xr.Dataset:
    """Replace any earlier verdict whole. The notes of a dispatch stay, ahead of the new ones."""
    more = len(faults) - MOST_FAULTS
    figures = figures | {
        "passed": int(not faults),
        "faults": "\n".join(faults[:MOST_FAULTS] + [f"and {more:,} more"] * (more > 0)),
        "validated_plans": result.sizes["plan"],
    }
    judged = result.drop_vars(list(VERDICT_VARIABLES), errors="ignore")
    kept = {name: value for name, value in result.attrs.items() if name not in VERDICT_ATTRIBUTES}
    # Release 0.2.0 kept a dispatch's notes under `notes` alone.
    if kept["method"] == "dispatch" and "notes" in result.attrs and "verdict" not in result.attrs:
        kept.setdefault("dispatch_notes", result.attrs["notes"])
    if earlier := kept.get("dispatch_notes"):
        figures["notes"] = f"{earlier}\n{figures.get('notes', '')}".strip()
    judged.attrs = kept | figures
    return judged
