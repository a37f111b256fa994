"""The reference front, given or computed, and the comparison of plans with it, both ways."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError, SolverError
from aidfront.models.dominance import covers, dominates, front_of
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, StopReason
from aidfront.validation.results.recheck import recheck
from aidfront.validation.verdict import indicators

# How long `validate` waits for a front of its own.
SECONDS = 20.0
# By the number of objectives that vary, then for any more: with more digits than this in the count
# of possible plans, a front seldom comes in that time, and is not tried.
MOST_DIGITS = {1: 1_000, 2: 70}
MOST_DIGITS_OTHERWISE = 16


@dataclass(frozen=True, eq=False)
class Reference:
    """Plans said to be non-dominated in `objectives`, with their `scores` (plan, objective).

    The columns are `scored`, as in the plans to be judged, with NaN where the front has no such
    score. Differences below `resolution` (objective) were not looked for. `faults` are its own.
    """

    objectives: tuple[str, ...]
    scored: tuple[str, ...]
    numbers: Ints
    scores: Floats
    complete: bool
    resolution: Floats
    faults: tuple[str, ...] = ()

    def columns_of(self, names: Iterable[str]) -> list[int]:
        return [self.scored.index(name) for name in names]


def is_extended(result: xr.Dataset) -> bool:
    """Whether the plans answer a model with the user's own constraints, which no result keeps."""
    return bool(result.attrs.get("extended", 0))


def given_reference(front: xr.Dataset, its_problem: Problem, problem: Problem) -> Reference:
    """Take a result of `exact`, for plans that answer `problem`."""
    wanted = problem.objectives
    if "proven_plans" not in front.attrs:
        raise InputError(
            f"The result to compare against was made by {front.attrs['method']} and has no proven "
            "plan, so it is not an exact front. Make one with the exact command."
        )
    if not set(wanted) & set(its_problem.objectives):
        raise InputError(
            f"The exact front is for {', '.join(its_problem.objectives)}, and the plans are for "
            f"{', '.join(wanted)}. They must share an objective."
        )
    checked, numbers = recheck(front, its_problem), front["plan"].values
    is_whole = len(numbers) == front.attrs["proven_plans"]
    by_name = dict(zip(its_problem.scored, checked.scores.T, strict=True))
    unscored = np.full(len(numbers), np.nan)
    return Reference(
        its_problem.objectives,
        problem.scored,
        numbers,
        np.column_stack([by_name.get(name, unscored) for name in problem.scored]),
        bool(front.attrs["complete"] and is_whole),
        np.array([_resolution(front, name) for name in problem.scored]),
        tuple(f"exact {fault}" for fault in checked.faults),
    )


def computed_reference(
    problem: Problem, constant: Collection[str], workers: int, within: RunControl
) -> Reference | str:
    """The complete front or, where there is none to be had, a sentence that says why.

    `panic` is left out where the plans are too many to list.
    """
    control, digits = RunControl(SECONDS, within=within), _digits_in_plan_count(problem)
    for objectives in filter(None, dict.fromkeys([problem.objectives, problem.linearizable])):
        varying = sum(name not in constant for name in objectives)
        if digits > MOST_DIGITS.get(max(varying, 1), MOST_DIGITS_OTHERWISE):
            continue
        # Slow to import, and large scenarios never need it.
        from aidfront.models.exact.front import exact_front

        try:
            front = exact_front(
                replace(problem, objectives=objectives), control=control, workers=workers
            )
        except InputError:
            continue
        except SolverError:
            front = None
        if front is None or not front.complete:
            ran_out = control.stop_reason is StopReason.TIME_LIMIT
            cause = f"did not finish in {SECONDS:g} seconds" if ran_out else "defeated the solver"
            return f"The exact front {cause}, so it was not used."
        resolution = np.array([front.resolution.get(name, 0.0) for name in problem.scored])
        numbers, scores = np.arange(len(front.plans)), problem.score(front.plans)
        return Reference(objectives, problem.scored, numbers, scores, True, resolution)
    return "The scenario is too large to work out its exact front here."


def reference_errors(reference: Reference, numbers: Ints, scores: Floats) -> list[str]:
    """Feasible plans that disprove the front, in its own objectives and at its own resolution."""
    shared = [name for name in reference.objectives if name in reference.scored]
    columns = reference.columns_of(shared)
    front, step = reference.scores[:, columns], reference.resolution[columns]
    errors = []
    for number, point in zip(numbers, scores[:, columns], strict=True):
        beaten = dominates(point, front) & ~covers(front - step, point)
        # An exact plan may owe its place to an objective that these plans have no score in.
        if beaten.any() and len(shared) == len(reference.objectives):
            errors.append(f"plan {number} dominates exact plan {reference.numbers[beaten][0]}")
        elif reference.complete and not covers(front - step, point).any():
            errors.append(
                f"plan {number} is matched by no exact plan, though the front claims to be complete"
            )
    return errors


def front_figures(reference: Reference, wanted: tuple[str, ...], scores: Floats) -> dict[str, Any]:
    """The indicators, in those of the `wanted` objectives that the front is for."""
    compared = [name for name in wanted if name in reference.objectives]
    columns = reference.columns_of(compared)
    ours, front = scores[:, columns], reference.scores[:, columns]
    if len(compared) < len(reference.objectives):
        front = front[front_of(front)]
    frame = indicators.frame_of(ours, front)
    volume, exact_volume = (indicators.hypervolume(points, frame) for points in (ours, front))
    is_on_front = indicators.on_front(ours, front)
    return {
        "compared_objectives": ",".join(compared),
        "reference_plans": len(front),
        "reference_complete": int(reference.complete),
        "hypervolume_ratio": volume / exact_volume if exact_volume else np.nan,
        "igd_plus": indicators.igd_plus(ours, front, frame),
        "additive_epsilon": indicators.additive_epsilon(ours, front, frame),
        "coverage_of_front": indicators.coverage(ours, front),
        "coverage_by_front": indicators.coverage(front, ours),
        "share_on_front": float(is_on_front.mean()),
        "is_on_front": is_on_front,
    }


def _resolution(front: xr.Dataset, objective: str) -> float:
    step = front.attrs.get(f"resolution_{objective}", 0.0)
    if not (isinstance(step, Real) and 0 <= float(step) < np.inf):
        raise InputError(
            f"The exact front's resolution_{objective} must be a number of 0 or more, not {step!r}."
        )
    return float(step)


def _digits_in_plan_count(problem: Problem) -> float:
    """The ways to spread each item's units over its arcs, which no count of plans exceeds."""
    units, arcs = problem.deliverable, np.maximum(problem.usable.sum(axis=(0, 1)), 1)
    log_gamma = np.vectorize(math.lgamma)
    ways = log_gamma(units + arcs) - log_gamma(units + 1) - log_gamma(arcs)
    return float(ways.sum() / np.log(10))
