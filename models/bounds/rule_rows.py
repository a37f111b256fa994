"""Bounds under rules that no flow can hold: the linear relaxation with their rows, in HiGHS."""

from collections.abc import Sequence

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.bounds.lagrangian import raise_if_stopped
from aidfront.models.bounds.scalarisation import Outcome, Scalarisation
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.dispatch.parameters import Parameters
from aidfront.models.dispatch.shares import LeastShares
from aidfront.models.dispatch.subproblem import Subproblem
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.solver.highs import SolverFailure
from aidfront.models.solver.milp import Effort
from aidfront.models.solver.proof import ROUNDING


class RuleRows:
    """Bounds scalarisations as `WorkQueues` does. `names` order the aims' figures."""

    def __init__(
        self,
        problem: Problem,
        names: Sequence[str],
        ideal: Floats,
        scale: Floats,
        control: RunControl,
    ) -> None:
        self._problem, self._control, self._columns = problem, control, problem.columns_of(names)
        self._stated = [list(names).index(name) for name in problem.linearizable]
        self._ideal = ideal
        origin, span = np.zeros(len(problem.scored)), np.ones(len(problem.scored))
        origin[self._columns], span[self._columns] = ideal, scale
        arcs, no_floors = problem.usable, LeastShares(problem, problem.usable, 0.0)
        stated = problem, problem.linearizable, origin, span
        self._model = Allocation(*stated, arcs, no_floors, None, Parameters())
        self._sums = self._relaxation()
        self._solver = self._sums.solver()

    def bound(
        self, aims: Sequence[Scalarisation], tolerance: float, words: str | None = None
    ) -> list[Outcome]:
        outcomes = []
        for aim in aims:
            outcomes.append(self._least(aim, tolerance))
            if words:
                self._control.report(len(outcomes) / len(aims), words)
        return outcomes

    def _least(self, aim: Scalarisation, tolerance: float) -> Outcome:
        """Where the solver fails, the limit that was known stands."""
        raise_if_stopped(self._control)
        weights = aim.weights[self._stated]
        if aim.target is None:
            sub, solver, offset = self._sums, self._solver, float(aim.value(self._ideal))
            cost = sub.milp.costs((sub.score, weights))
        else:
            sub, offset = self._relaxation(), 0.0
            target = ((aim.target - self._ideal) / aim.scale)[self._stated]
            worst = sub.add_worst(target, weights > 0)
            solver, cost = sub.solver(), sub.milp.costs((worst, 1.0))
        try:
            found = sub.minimize(solver, cost, tolerance)
        except SolverFailure:
            found = None
        lower, plan = aim.lower, np.array(self._problem.witness, float)
        if found:
            lower = max(lower, found.bound + offset - ROUNDING)
            plan.flat[self._model.cells] = found.values[sub.ship]
        return Outcome(lower, self._problem.score(plan)[self._columns], np.empty(0))

    def _relaxation(self) -> Subproblem:
        problem, model = self._problem, self._model
        nothing, free = np.zeros_like(problem.arc_limit), np.arange(len(model.cells))
        return Subproblem(model, Effort(), nothing, free, np.full(len(problem.scored), np.inf))
