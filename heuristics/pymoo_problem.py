"""The relief problem and its compiled repair, for any pymoo algorithm."""

import zlib
from typing import Any

import numpy as np
import pymoo.core.problem
import pymoo.core.repair
from numpy.typing import ArrayLike

from aidfront.heuristics.encoding.dense_scoring import (
    dense_rates_of,
    new_scoring_workspace,
    score_plans,
)
from aidfront.heuristics.encoding.flow_bounds import flow_bounds_of
from aidfront.heuristics.encoding.objectives import constant_objectives
from aidfront.heuristics.operators.repair import new_repair_workspace, repair
from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.quantities import to_units
from aidfront.models.problem import Problem


class ReliefRepair(pymoo.core.repair.Repair):
    """Replaces each row of variables by the plan that it stands for."""

    def _do(self, problem: "ReliefProblem", variables: Floats, **_: Any) -> Floats:
        plans = np.moveaxis(problem.repaired(variables), 1, -1)
        return plans.reshape(variables.shape).astype(float)


class ReliefProblem(pymoo.core.problem.Problem):
    """The variables are a plan (depot, site, item), flattened, in whole parts of each item.

    Any row of variables stands for the plan that its repair gives, so the problem has no
    constraints, and suits algorithms that take none. The repair's random choices are seeded by the
    row itself: one row is always one plan.
    """

    def __init__(self, problem: Problem) -> None:
        self._shape, self._columns = problem.scenario.shape, problem.columns
        self._bounds, self._rates = flow_bounds_of(problem), dense_rates_of(problem)
        self._parts = problem.given.parts
        self.repair = ReliefRepair()
        upper = problem.arc_limit.ravel().astype(float)
        super().__init__(n_var=upper.size, n_obj=len(self._columns), xl=0, xu=upper)
        # pymoo compares scores exactly, so a constant one must not carry rounding error.
        self._constant = problem.columns_of(constant_objectives(problem))
        self._any_scores = problem.score(np.moveaxis(self.repaired(upper)[0], 0, -1))

    def plans(self, variables: ArrayLike) -> np.ndarray:
        """Feasible plans (plan, depot, site, item) for one row of variables, or several."""
        return to_units(np.moveaxis(self.repaired(variables), 1, -1).copy(), self._parts)

    def _evaluate(self, variables: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        plans, work = self.repaired(variables), new_scoring_workspace(self._rates)
        scores = np.empty((len(plans), len(self._any_scores)))
        score_plans(self._rates, plans, np.arange(len(plans)), work, scores)
        scores[:, self._constant] = self._any_scores[self._constant]
        out["F"], out["scores"] = scores[:, self._columns], scores

    def repaired(self, variables: ArrayLike) -> Ints:
        """The plans as compiled code holds them: (plan, item, depot, site), in whole parts."""
        rows = np.rint(np.asarray(variables, float)).reshape(-1, *self._shape)
        plans = rows.transpose(0, 3, 1, 2).astype(np.int64, order="C")
        streams = np.array([zlib.crc32(plan.data) for plan in plans], np.uint64).reshape(-1, 1)
        work = new_repair_workspace(*self._shape[:2])
        repair(self._bounds, plans, np.arange(len(plans)), False, work, streams)
        return plans
