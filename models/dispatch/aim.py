"""The aim: lexicographic optimisation by `pick`'s rule, as a rounded LP or by branch and bound."""

from dataclasses import dataclass, replace

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.dispatch.subproblem import Subproblem
from aidfront.models.solver.highs import Solution
from aidfront.models.solver.milp import Effort, Solver
from aidfront.models.solver.proof import ROUNDING, check_bound

# As shares of a score's range: differences that are only rounding, and a rounded LP optimum that
# is too far from its bound to be left without branch and bound.
TIE = 1e-9
LOOSE = 5e-4
# In the LP each criterion weighs this much against the one before it.
TIE_BREAK = 1e-4


@dataclass(frozen=True, eq=False)
class Goal:
    """Least weighted sum, then least worst `balanced` score, then least sum: all by `scored`.

    Scores count as shares of their range. For balance they count from `reference`, if given.
    """

    weights: Floats
    balanced: Bools
    ceilings: Floats
    reference: Floats | None = None


class AimSearch:
    """`best` is always a valid plan within the ceilings, or None while there is none."""

    def __init__(self, model: Allocation, effort: Effort, goal: Goal, start: Ints | None) -> None:
        self.model, self.effort, self.goal, self.best = model, effort, goal, start
        self._weights, self._balanced = goal.weights[model.scored], goal.balanced[model.scored]
        given = model.origin if goal.reference is None else goal.reference
        self._reference = np.where(self._balanced, model.scaled(given), 0.0)

    def estimate(self) -> Floats | None:
        """The scores of the best plan, in fractions of a unit unless the model is tiny."""
        if self.model.is_tiny:
            self.run()
            return None if self.best is None else self.model.problem.score(self.best)
        sub, _, _, relaxed = self._relax(None)
        plan = np.zeros(sub.plan.shape)
        plan.flat[self.model.cells] = relaxed.values[sub.ship] if relaxed else 0
        return self.model.problem.score(plan) if relaxed else None

    def run(self, receipts: Ints | None = None) -> None:
        """With `receipts`, which is a plan, each site gets what it gets there."""
        model, (sub, criteria, cost, relaxed) = self.model, self._relax(receipts)
        if not relaxed:
            return
        rounded = sub.whole_plan(cost, self._offer, relaxed)
        if rounded is not None and (self._balanced & sub.moves).any():
            value = float(TIE_BREAK ** np.arange(len(criteria)) @ self._rank(rounded))
            check_bound(relaxed.bound, value, "the aim", scale=LOOSE / ROUNDING)
        least = criteria[0] @ relaxed.values
        is_near = self.best is not None and self._rank(self.best)[0] <= least + LOOSE
        is_large = 2 * len(model.usable) > model.parameters.sizes.most_arcs
        is_quick = len(sub.milp.lower) <= model.parameters.tree.aim_columns
        if model.is_tiny or (not (is_near or is_large) and (is_quick or rounded is None)):
            self._branch(sub, criteria if model.is_tiny else [cost])

    def _relax(
        self, receipts: Ints | None
    ) -> tuple[Subproblem, list[Floats], Floats, Solution | None]:
        """The model, its criteria, their sum by priority, and the LP's optimum of that."""
        model = self.model
        base = np.zeros(model.problem.scenario.shape, np.int64) if receipts is None else receipts
        free, hold = np.arange(len(model.cells)), receipts is not None
        sub = Subproblem(model, self.effort, base, free, self.goal.ceilings, hold)
        criteria = self._criteria(sub)
        cost = TIE_BREAK ** np.arange(len(criteria)) @ np.array(criteria)
        return sub, criteria, cost, sub.minimize(sub.solver(), cost, 1e-6)

    def _criteria(self, sub: Subproblem) -> list[Floats]:
        worst = sub.add_worst(self._reference, self._balanced & sub.moves)
        return [
            sub.milp.costs((sub.score, self._weights)),
            sub.milp.costs((worst, 1.0)),
            sub.milp.costs((sub.score, self._balanced * 1.0)),
        ][0 if self._weights.any() else 1 :]

    def _branch(self, sub: Subproblem, criteria: list[Floats]) -> None:
        """Lexicographic branch and bound over whole units."""
        solver, gap = Solver(sub.milp, self.effort, whole=True), LOOSE * (not self.model.is_tiny)
        nodes = self.model.parameters.tree.aim_nodes
        for rank, cost in enumerate(criteria):
            found = sub.minimize(solver, cost, max(gap / 10, TIE), nodes=nodes, gap=gap)
            if not found or not self._offer(sub.plan_of(found.values)):
                return
            assert self.best is not None
            columns, reached = np.flatnonzero(cost), self._rank(self.best)[rank]
            sub.milp.add_rows("criterion", (0, columns, cost[columns]), upper=reached + TIE)

    def _rank(self, plan: Ints) -> list[float]:
        scaled = self.model.scaled(self.model.problem.score(plan))
        excess = (scaled - self._reference)[self._balanced]
        balance = [float(excess.max()) if excess.size else 0.0, float(scaled @ self._balanced)]
        return [float(scaled @ self._weights), *balance] if self._weights.any() else balance

    def _offer(self, plan: Ints) -> bool:
        """Keep a plan if it is the best so far, and say whether it is valid."""
        if not self.model.admits(plan, self.goal.ceilings):
            return False
        if self.best is None or is_better(self._rank(plan), self._rank(self.best), TIE):
            self.best = plan
        return True


class NearestShares(AimSearch):
    """The plan that falls least short of `floors` (site), and then suits the goal best."""

    floors: Floats

    def _criteria(self, sub: Subproblem) -> list[Floats]:
        sites = np.arange(len(self.floors))
        each, worst = sub.milp.add_columns(0, 1.0 * (self.floors > 0)), sub.milp.add_columns(0, 1)
        sub.require_shares(self.floors, each)
        sub.milp.add_rows("shortfall", (sites, each, 1), (sites, worst, -1), upper=0.0 * sites)
        goal = super()._criteria(sub)[0]
        return [sub.milp.costs((worst, 1.0), (each, 1 / len(sites))), goal]

    def _rank(self, plan: Ints) -> list[float]:
        floors = self.floors
        each = (floors - self.model.shares.of(plan)).clip(0) / np.where(floors > 0, floors, np.inf)
        return [float(each.max() + each.mean()), super()._rank(plan)[0]]


def keeps_extension(model: Allocation, effort: Effort, plan: Ints) -> bool:
    """Whether the extension's own variables can take values that suit a feasible plan."""
    no_limits = np.full(len(model.origin), np.inf)
    sub = Subproblem(model, effort, plan, np.arange(len(model.cells)), no_limits)
    milp = sub.milp
    milp.lower[sub.ship] = np.maximum(milp.lower[sub.ship], sub.units)
    milp.upper[sub.ship] = np.minimum(milp.upper[sub.ship], sub.units)
    return sub.minimize(sub.solver(), milp.costs()) is not None


def is_better(first: list[float], second: list[float], tie: float) -> bool:
    """Lexicographically less, where differences of up to `tie` count as none."""
    differences = [one - other for one, other in zip(first, second, strict=True)]
    return next((difference < 0 for difference in differences if abs(difference) > tie), False)


def easier_goals(goal: Goal) -> list[Goal]:
    """The least of each limited score, within the other limits and without, and all at once."""
    limited, free = np.isfinite(goal.ceilings), np.full(len(goal.ceilings), np.inf)
    goals = []
    for only in np.eye(len(limited), dtype=bool)[limited]:
        goals.append(replace(goal, weights=only * 1.0, ceilings=free))
        if limited.sum() > 1:
            goals.append(replace(goals[-1], ceilings=np.where(only, np.inf, goal.ceilings)))
    if limited.sum() > 1:
        goals.append(Goal(0 * goal.weights, limited, free, np.where(limited, goal.ceilings, 0)))
    return goals
