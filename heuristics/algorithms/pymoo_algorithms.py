"""pymoo's NSGA-II, NSGA-III and SPEA2 with their own defaults, on our problem and repair."""

import functools
import warnings
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.core.termination import NoTermination
from pymoo.util.ref_dirs import get_reference_directions

from aidfront.heuristics.encoding.flow_bounds import decoded
from aidfront.heuristics.names import EVALUATIONS
from aidfront.heuristics.operators.spea2 import normalised
from aidfront.heuristics.operators.truncation import truncate
from aidfront.heuristics.pymoo_problem import ReliefProblem, ReliefRepair
from aidfront.heuristics.run import Run
from aidfront.instances.arrays import Floats
from aidfront.instances.plans import SparsePlans
from aidfront.models.dominance import front_of
from aidfront.models.run_control import StopReason

# pymoo compares every pair of individuals, so its search for reference directions is cut here.
MOST_DIRECTIONS = 300


def nsga2(run: Run) -> SparsePlans:
    return _drive(run, NSGA2(pop_size=run.archive_size, repair=ReliefRepair()))


def nsga3(run: Run) -> SparsePlans:
    directions = _directions(len(run.problem.objectives), min(run.archive_size, MOST_DIRECTIONS))
    # They take seconds and depend on no scenario, so like compiling they are not search time.
    run.control.restart_clock()
    return _drive(run, NSGA3(directions, pop_size=run.archive_size, repair=ReliefRepair()))


def spea2(run: Run) -> SparsePlans:
    # The default survival is one object for all runs, and remembers their ideal points.
    survival = SPEA2Survival(normalize=True)
    return _drive(run, SPEA2(pop_size=run.archive_size, survival=survival, repair=ReliefRepair()))


@functools.cache
def _directions(objectives: int, count: int) -> Floats:
    if objectives == 1:
        return np.ones((1, 1))
    return get_reference_directions("energy", objectives, count, seed=1)


def _drive(run: Run, algorithm: Any) -> SparsePlans:
    run.default_budget(EVALUATIONS)
    problem = ReliefProblem(run.problem)
    algorithm.setup(problem, termination=NoTermination(), seed=int(run.rng.integers(2**32)))
    # pymoo divides by an objective's range even where that is zero, and resets warning filters.
    with np.errstate(divide="ignore", invalid="ignore"), warnings.catch_warnings():
        while not run.stop_reason:
            children = algorithm.ask()
            if children is None or not len(children):
                run.stop_reason = StopReason.NO_NEW_PLANS
                break
            children = children[: run.allow(len(children))]
            algorithm.evaluator.eval(problem, children, algorithm=algorithm)
            algorithm.tell(infills=children)
            run.record(len(children), algorithm.pop.get("scores"))
    scores = algorithm.pop.get("F")
    front = front_of(scores)
    front = front[truncate(normalised(scores[front]), run.plans, shifted=False)]
    return decoded(problem.repaired(algorithm.pop[front].get("X")), run.problem)
