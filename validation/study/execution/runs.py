"""The tasks of a Dask worker: bounding an instance, and one timed and traced run."""

import contextlib
import functools
import math
import time
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from aidfront.heuristics.search import search
from aidfront.instances.arrays import Floats
from aidfront.instances.errors import SolverError
from aidfront.instances.examples.presets import generate_scenario
from aidfront.instances.version import VERSION
from aidfront.models.bounds.dual_bounds import Bounds, DualBounds
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl

PLANS = 100
# A trace is kept at these moments, which are evenly spaced on a logarithmic axis.
FIRST_MOMENT = 1e-3
MOMENTS_A_DECADE = 10
# Enough for every algorithm to breed, select and truncate once.
WARM_UP_EVALUATIONS = 300


@dataclass(frozen=True)
class RunRecord:
    """`scores` (plan, scored objective) has no rows where no feasible plan was found.

    `trace` has rows of seconds and mean regret. It and the regrets need the instance's bounds.
    """

    scores: Floats
    evaluations: int
    seconds: float
    cpu_seconds: float
    regret_mean: float
    regret_max: float
    trace: Floats
    version: str = VERSION


def moment_after(seconds: float) -> int:
    """The number of the first moment at or after this time."""
    return math.ceil(MOMENTS_A_DECADE * math.log10(max(seconds / FIRST_MOMENT, 1.0)))


def moments_until(seconds: float) -> Floats:
    return FIRST_MOMENT * 10 ** (np.arange(moment_after(seconds) + 1) / MOMENTS_A_DECADE)


def bound_instance(problem: Problem) -> Bounds:
    with threadpool_limits(1):
        return DualBounds(problem).bounds()


def perform_run(
    problem: Problem,
    algorithm: str,
    seed: int,
    evaluations: int | None,
    time_limit: float | None,
    bounds: Bounds | None,
) -> RunRecord:
    """Search as `solve` does. Regret is worked out afterwards, off the clock."""
    with threadpool_limits(1):
        _warm_up(algorithm)
    # By moment, the last archive before it: seconds, evaluations and scores.
    archives: dict[int, tuple[float, int, Floats]] = {}

    def watch(seconds: float, spent: int, scores: Floats) -> None:
        archives[moment_after(seconds)] = seconds, int(spent), scores.copy()

    control = RunControl(time_limit)
    with threadpool_limits(1):
        cpu_before = time.thread_time()
        try:
            plans = search(
                problem,
                algorithm,
                plans=PLANS,
                evaluations=evaluations,
                seed=seed,
                control=control,
                watch=watch,
            ).plans
        except SolverError:
            plans = None
        seconds, cpu_seconds = control.elapsed, time.thread_time() - cpu_before
        scores = np.empty((0, len(problem.scored))) if plans is None else problem.score(plans)
        mean, worst, trace = math.nan, math.nan, []
        if bounds is not None:
            mean, worst = bounds.regret(scores)
            for when, _, held in [*archives.values(), (seconds, 0, scores)]:
                if len(held):
                    trace.append((when, bounds.regret(held).mean))
    spent = max((spent for _, spent, _ in archives.values()), default=0)
    return RunRecord(scores, spent, seconds, cpu_seconds, mean, worst, np.reshape(trace, (-1, 2)))


@functools.cache
def _warm_up(algorithm: str) -> None:
    """Compile, and pay for late imports and first calls, before any clock starts."""
    with contextlib.suppress(SolverError):
        problem = Problem.build(generate_scenario("small"))
        search(problem, algorithm, evaluations=WARM_UP_EVALUATIONS)
