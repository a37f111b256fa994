"""The relief problem and its compiled repair, for any pymoo algorithm."""

import zlib
from typing import Any

import numpy as np
import pymoo.core.problem
import pymoo.core.repair
from numpy.typing import ArrayLike

from aidfront.heuristics.encoding import item_first, limits_of, upper_bounds
from aidfront.heuristics.plan_scoring import new_tally, rates_of, score_plan
from aidfront.heuristics.repair import new_bench, repair
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem


class ReliefRepair(pymoo.core.repair.Repair):
    """Replaces each row of variables by the plan that it stands for."""

    def _do(self, problem: "ReliefProblem", variables: Floats, **_: Any) -> Floats:
        return problem.plans(variables).reshape(variables.shape).astype(float)


class ReliefProblem(pymoo.core.problem.Problem):
    """The variables are a plan (depot, site, item), flattened.

    Any row of variables stands for the plan that its repair gives, so the problem has no
    constraints, and suits algorithms that take none. The repair's random choices are seeded by the
    row itself: one row is always one plan.
    """

    def __init__(self, problem: Problem) -> None:
        self._shape, self._columns = problem.scenario.shape, problem.columns
        self._limits, self._rates = limits_of(problem), rates_of(problem)
        self.repair = ReliefRepair()
        upper = upper_bounds(self._limits).transpose(1, 2, 0).ravel()
        super().__init__(n_var=upper.size, n_obj=len(self._columns), xl=0, xu=upper.astype(float))

    def plans(self, variables: ArrayLike) -> Ints:
        """Feasible plans (plan, depot, site, item) for one row of variables, or several."""
        return np.array([plan.transpose(1, 2, 0) for plan in self._repaired(variables)])

    def _evaluate(self, variables: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores, tally = np.empty((len(variables), len(OBJECTIVES))), new_tally(*self._shape[:2])
        for plan, row in zip(self._repaired(variables), scores, strict=True):
            score_plan(self._rates, plan, tally, row)
        out["F"], out["scores"] = scores[:, self._columns], scores

    def _repaired(self, variables: ArrayLike) -> list[Ints]:
        bench = new_bench(*self._shape[:2])
        rows = np.asarray(variables, float).reshape(-1, *self._shape)
        plans = [item_first(np.rint(row).astype(np.int64)) for row in rows]
        for plan in plans:
            repair(self._limits, plan, False, bench, np.array([zlib.crc32(plan.data)], np.uint64))
        return plans
