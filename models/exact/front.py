"""The exact front of a problem: by ε-constraint search or, with `panic`, by enumeration."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError, SolverError
from aidfront.instances.notices import notify
from aidfront.instances.size_limits import MOST_PLAN_CELLS, MOST_PLANS
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, StopReason
from aidfront.models.solver.proof import check_bound

if TYPE_CHECKING:
    from aidfront.models.formulation.extension import Extension

# Pyomo takes about a kilobyte for each column, and one proof at this size takes minutes.
MOST_COLUMNS = 250_000


@dataclass(frozen=True, eq=False)
class Front:
    """Proven non-dominated plans (plan, depot, site, item), in the order of their scores.

    `resolution` is each optimised objective's least difference that counted; 0 if every one did.
    With a `bound`, the one plan is only the best found, and no plan scores below that.
    """

    plans: Ints
    method: str
    stop_reason: StopReason
    resolution: dict[str, float]
    work: dict[str, int]
    bound: float | None = None

    @property
    def complete(self) -> bool:
        return self.stop_reason == StopReason.COMPLETE


def exact_front(
    problem: Problem,
    *,
    plans: int | None = None,
    control: RunControl | None = None,
    workers: int = 1,
    extend: Extension | None = None,
    patience: float = np.inf,
) -> Front:
    """At most `plans` points of the front, well spread, or all of them where that is None.

    A single objective's proof is given up after `patience` seconds, if there is a plan by then.

    Raises:
        InputError: The scenario is too large for these objectives, or the extension is unfit.
        SolverError: Not one plan was proven before the run ended.
    """
    control = control or RunControl()
    fitting = min(MOST_PLANS, MOST_PLAN_CELLS // problem.scenario.route_open.size)
    most_plans = fitting if plans is None else min(plans, fitting)
    if "panic" in problem.objectives:
        if extend is not None:
            raise InputError(
                "extend changes the linear model, in which panic has no place. "
                "Leave panic out of the objectives; it is still scored."
            )
        return _enumerated(problem, most_plans, control)

    from aidfront.models.exact.milp.matrix import Matrix
    from aidfront.models.exact.search import MOST_PENDING, Search
    from aidfront.models.solver.highs import SolverFailure, Stopped
    from aidfront.models.solver.threads import SolverThreads

    _check_columns(problem)
    threads = SolverThreads(min(workers, MOST_PENDING), control)
    try:
        building = threads.submit(partial(Matrix, problem, extend))
        matrix = threads.result(building, partial(control.report, None, "building the model"))
        # Ranking ends a front that fits the limit far sooner. One that does not is begun again.
        search = Search(matrix, most_plans, True, control, threads, patience)
        stop_reason = search.run()
        if stop_reason == StopReason.PLAN_LIMIT and search.is_bunched and plans is not None:
            search = Search(matrix, most_plans, False, control, threads)
            stop_reason = search.run()
    except Stopped:
        raise _nothing_proven(control) from None
    except SolverFailure as failure:
        raise _solver_failed(str(failure)) from None
    finally:
        threads.dismiss()
    work = {"subproblems": search.subproblems, "solver_failures": len(search.failures)}
    if not search.points and control.stop_reason and (incumbent := search.incumbent()):
        best, bound = incumbent
        check_bound(bound, best.scores[0], problem.objectives[0], search.scales.steps[0])
        return Front(best.plan[None], "epsilon-constraint", control.stop_reason, {}, work, bound)
    if not search.points:
        if search.failures and not control.stop_reason:
            raise _solver_failed(search.failures[0])
        raise _nothing_proven(control)
    if stop_reason == StopReason.SOLVER_ERROR:
        notify(f"Part of the front may be missing, as the solver failed: {search.failures[0]}.")
    front, resolution = search.final_front()
    steps = dict(zip(problem.objectives, resolution.tolist(), strict=True))
    return Front(front, "epsilon-constraint", stop_reason, steps, work)


def _enumerated(problem: Problem, most_plans: int, control: RunControl) -> Front:
    from aidfront.models.exact.enumeration import enumerated_front

    found = enumerated_front(problem, control)
    if found is None:
        raise _nothing_proven(control)
    front, steps, compared = found
    stop_reason = StopReason.COMPLETE
    if len(front) > most_plans:
        front = front[_spread(problem.score(front)[:, problem.columns], most_plans)]
        stop_reason = StopReason.PLAN_LIMIT
    resolution = dict(zip(problem.objectives, steps.tolist(), strict=True))
    return Front(front, "enumeration", stop_reason, resolution, {"evaluations": compared})


def _spread(scores: Floats, count: int) -> list[int]:
    """The extremes, and then each time the row that is farthest from those chosen."""
    spans = np.ptp(scores, axis=0)
    scaled = scores / np.where(spans > 0, spans, 1.0)
    extremes = list(dict.fromkeys(scores.argmin(axis=0).tolist()))
    chosen: list[int] = []
    distance = np.full(len(scores), np.inf)
    while len(chosen) < count:
        chosen.append(extremes.pop(0) if extremes else int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(scaled - scaled[chosen[-1]], axis=1))
    return sorted(chosen)


def _check_columns(problem: Problem) -> None:
    scenario = problem.scenario
    columns = np.count_nonzero(scenario.route_open) + scenario.demand.size
    if "envy" in problem.objectives:
        columns += len(scenario.sites) ** 2
    if columns > MOST_COLUMNS:
        raise InputError(
            f"This scenario's exact model has {columns:,} variables, and the limit is "
            f"{MOST_COLUMNS:,}. Use solve, and then validate, which gives bounds at any size."
        )


def _solver_failed(why: str) -> SolverError:
    return SolverError(
        f"The solver failed on this scenario: {why}. That comes of numbers far apart in size. "
        "Count in larger units, such as tonnes for grams, close a route rather than give it a "
        "huge cost, or lower theta. solve and validate do not need this solver's precision."
    )


def _nothing_proven(control: RunControl) -> SolverError:
    if control.cancelled:
        return SolverError("The search was interrupted before it had proven a plan.")
    return SolverError("No plan was proven within the time limit. Allow more time, or use solve.")
