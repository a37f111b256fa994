"""The verdict on a result: a recheck, then bounds, then the exact front where there is one."""

from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.bounds.dual_bounds import Bounds, DualBounds, Gaps, omits_rules, verdict_effort
from aidfront.models.bounds.lagrangian import raise_if_stopped
from aidfront.models.bounds.regret_bound import regret_bound
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.validation.results.annotation import annotate
from aidfront.validation.results.recheck import recheck
from aidfront.validation.results.result import plans_of
from aidfront.validation.results.verdict_fields import VERDICT_VARIABLES, without_verdict
from aidfront.validation.verdict import wording
from aidfront.validation.verdict.indicators import duplicate_and_dominated
from aidfront.validation.verdict.reference import (
    Reference,
    computed_reference,
    front_figures,
    is_extended,
    reference_errors,
)

# Enough to see the pattern, and few enough to keep in an attribute.
MOST_FAULTS = 200


def judge(
    result: xr.Dataset,
    problem: Problem,
    reference: Reference | None,
    max_regret: float | None,
    refine: bool,
    workers: int,
    control: RunControl,
) -> xr.Dataset:
    """The result with its verdict. The feasible plans are measured, by their true scores."""
    control.report(None, "rechecking the plans")
    checked = recheck(result, problem)
    is_feasible = ~np.isin(result["plan"].values, checked.infeasible)
    feasible, scores = result.isel(plan=is_feasible), checked.scores[is_feasible]
    figures: dict[str, Any] = {
        "feasible": int(not checked.infeasible),
        "scores_match": int(not checked.misscored),
        "is_feasible": np.ones(len(scores), bool),
    }
    flags = duplicate_and_dominated(scores[:, problem.columns])
    figures["is_duplicate"], figures["is_dominated"] = flags
    sentences, faults = wording.recheck_sentences(checked), list(checked.faults)
    if not len(scores):
        return _with_verdict(result, is_feasible, figures, sentences, faults)

    effort = verdict_effort(problem, refine)
    dual_bounds = DualBounds(problem, control, workers, effort, plans_of(feasible, problem))
    bounds = dual_bounds.bounds(words="bounding weighted sums")
    figures |= _bound_figures(bounds, dual_bounds.gaps(bounds, scores), scores)
    control.report(None, "bounding the regret of every weighting")
    limit, found, weights = regret_bound(dual_bounds, bounds, scores)
    figures["regret_bound_weights"] = _by_objective(bounds, weights, {}, 0.0)
    # A sample's own bound can be the looser, and the limit for all should not read as less.
    figures |= {"regret_bound": max(limit, figures["regret_max"]), "regret_found": found}

    origin = {"extended": is_extended(result), "dispatched": result.attrs["method"] == "dispatch"}
    front: Reference | str | None = reference
    if front is None and not origin["extended"]:
        front = computed_reference(problem, bounds.constant, workers, control)
    raise_if_stopped(control)
    notes = [front] if isinstance(front, str) else []
    if isinstance(front, Reference):
        if errors := front.faults or reference_errors(front, feasible["plan"].values, scores):
            faults += [f"error in the reference: {error}" for error in errors]
            sentences.append("The exact front is wrong, so it was not used.")
        else:
            figures |= {"reference": "exact", **front_figures(front, problem.objectives, scores)}
            if front.complete and set(bounds.objectives) <= set(front.objectives):
                figures["reference_regret"] = bounds.regret(front.scores).mean
    notes += wording.notes_on(figures, bounds, problem.objectives)
    if bounds.objectives:
        skips_gaps = effort.skips_gaps(len(scores))
        notes += wording.notes_on_effort(figures, skips_gaps=skips_gaps, refine=refine)
    notes += wording.notes_on_origin(figures, **origin)
    if omits_rules(problem):
        notes.append(
            "At this size the bounds hold only to the rules that solve keeps, so "
            "what the others cost shows as regret and gaps."
        )
    figures["notes"] = "\n".join(notes)
    if not checked.faults:
        sentences.append(wording.quality_sentence(figures, **origin))
    if max_regret is not None:
        figures["max_regret"] = max_regret
        if figures["regret_mean"] > max_regret:
            faults.append(
                f"the mean regret, {figures['regret_mean']:.4g}, is above the limit of "
                f"{max_regret:g}"
            )
    return _with_verdict(result, is_feasible, figures, sentences, faults)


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
        "gap": gaps.limits,
        "gap_mean": float(gaps.limits.mean()),
        "gap_max": float(gaps.limits.max()),
        "gap_slack": float(gaps.slack.mean()),
        "ideal": _by_objective(bounds, bounds.ideal, bounds.constant, np.nan),
        "nadir": _by_objective(bounds, bounds.nadir, bounds.constant, np.nan),
    }


def _by_objective(bounds: Bounds, values: Floats, others: dict[str, float], rest: float) -> Floats:
    known = others | dict(zip(bounds.objectives, values, strict=True))
    return np.array([known.get(objective, rest) for objective in bounds.scored])


def _with_verdict(
    result: xr.Dataset,
    is_feasible: Bools,
    figures: dict[str, Any],
    sentences: list[str],
    faults: list[str],
) -> xr.Dataset:
    """Replace any earlier verdict whole. The notes of a dispatch stay, ahead of the new ones.

    Figures by plan are for the feasible ones. The others get NaN, or false.
    """
    more = len(faults) - MOST_FAULTS
    figures = figures | {
        "verdict": " ".join(sentences),
        "passed": int(not faults),
        "faults": "\n".join(faults[:MOST_FAULTS] + [f"and {more:,} more"] * (more > 0)),
        "validated_plans": result.sizes["plan"],
    }
    judged = without_verdict(result)
    for name, (dims, long_name) in VERDICT_VARIABLES.items():
        if (values := figures.pop(name, None)) is None:
            continue
        if dims == ("plan",):
            known, values = values, np.full(len(is_feasible), np.nan if name == "gap" else False)
            values[is_feasible] = known
        judged[name] = dims, values, {"long_name": long_name}
    kept = judged.attrs
    # Release 0.2.0 kept a dispatch's notes under `notes` alone.
    if kept["method"] == "dispatch" and "notes" in result.attrs and "verdict" not in result.attrs:
        kept.setdefault("dispatch_notes", result.attrs["notes"])
    if earlier := kept.get("dispatch_notes"):
        figures["notes"] = f"{earlier}\n{figures.get('notes', '')}".strip()
    judged.attrs = kept | figures
    return annotate(judged)
