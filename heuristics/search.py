"""Run one algorithm on one problem."""

import contextlib
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from aidfront.heuristics.encoding.objectives import constant_objectives
from aidfront.heuristics.names import ENTRY_POINTS, POPULATION, choose_algorithm
from aidfront.heuristics.run import Observer, Run, WorkerPool
from aidfront.instances.errors import SolverError
from aidfront.instances.plans import SparsePlans
from aidfront.models.dominance import front_of
from aidfront.models.jit.precompile import compile_kernels
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, StopReason


@dataclass(frozen=True)
class SearchResult:
    """Feasible, distinct, non-dominated plans, and the work done."""

    plans: SparsePlans
    evaluations: int
    stop_reason: StopReason


def search(
    problem: Problem,
    algorithm: str,
    *,
    plans: int = 100,
    evaluations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    control: RunControl | None = None,
    watch: Observer | None = None,
) -> SearchResult:
    """Search until `evaluations` are spent or `control` says stop; its clock skips compiling.

    With neither a budget nor a time limit, the algorithm's own budget applies.
    """
    module, function = ENTRY_POINTS[choose_algorithm(algorithm)].split(":")
    home = import_module(f"aidfront.heuristics.algorithms.{module}")
    compile_kernels(home.__name__, workers)
    control = control or RunControl()
    control.restart_clock()
    searched = problem
    if constant := constant_objectives(problem):
        varying = tuple(name for name in problem.objectives if name not in constant)
        searched = replace(problem, objectives=varying or problem.objectives[:1])
    # No generation has work for more threads than it has children.
    with contextlib.closing(WorkerPool(min(workers, POPULATION), control)) as pool:
        run = Run(searched, plans, evaluations, np.random.default_rng(seed), pool, control, watch)
        found = getattr(home, function)(run)
    if not len(found):
        raise SolverError(
            f"{algorithm} found no feasible plan in {run.evaluations:,} evaluations. "
            "The algorithms that repair their plans always find one."
        )
    # The definition has the last word: compiled sums round differently.
    front = front_of(problem.score(found)[:, problem.columns])
    assert run.stop_reason is not None
    return SearchResult(found.take(front), run.evaluations, run.stop_reason)
