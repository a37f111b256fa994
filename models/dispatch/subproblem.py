"""The model on some free arcs of a plan, with cutting planes for `loss` and LP rounding."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.solver.highs import NO_SUBMIPS, Solution
from aidfront.models.solver.milp import Effort, Milp, Solver

# As shares of a score's range: by how much the cuts may understate `loss`, and the room that is
# left for rounding at each try.
LOSS_TOLERANCE = 1e-8
MARGINS = (0.0, 1e-5, 3e-4)


class Subproblem:
    """Only the arcs at `free`, which are positions in the model's `cells`, may change.

    `ship`, `score` and `limits` are by free arc and by the model's `names`. With `hold`, each
    site gets what it gets in `plan`, so that only the scores that are sums over arcs can move.
    """

    def __init__(
        self,
        model: Allocation,
        effort: Effort,
        plan: Ints,
        free: Ints,
        ceilings: Floats,
        hold: bool = False,
    ) -> None:
        self.model, self.effort, self.plan, self.free = model, effort, plan, free
        # Plans are dense, so in a very large scenario even a small subproblem takes work.
        effort.work += plan.size
        self.depot, self.site, self.item = model.depot[free], model.site[free], model.item[free]
        fixed = model.values_of(plan)
        self.units = fixed[free]
        columns = free
        if not hold:
            is_whole = len(free) == len(model.cells)
            touched = np.unique(model.short if is_whole else model.short[self.site, self.item])
            columns = np.concatenate([free, touched, np.flatnonzero(~model.counted)])
        fixed[columns] = 0
        kinds: tuple[Any, ...] = model.lower, model.upper, model.integer, model.counted
        self.milp = milp = Milp(*(values[columns] for values in kinds))
        self.ship = np.arange(len(free))
        milp.upper[self.ship] = np.minimum(milp.upper[self.ship], self._within_reach(hold))

        matrix, shift = model.matrix[:, columns].tocoo(), model.matrix @ fixed
        rows = np.unique(matrix.row) if hold else np.arange(len(shift))
        lower, upper = ((limit - shift)[rows] for limit in (model.rows.lower, model.rows.upper))
        entries = np.searchsorted(rows, matrix.row), matrix.col, matrix.data
        milp.add_rows(model.rows.names[rows], entries, lower=lower, upper=upper)

        rates, constants = model.rates[:, columns], model.constants + model.rates @ fixed
        self.moves = rates.any(axis=1)
        self.limits = np.where(self.moves, model.scaled(ceilings), np.inf)
        self.score = milp.add_columns(-np.inf, self.limits)
        each = np.arange(len(rates))
        sums = each[:, None], np.arange(len(columns)), rates
        milp.add_rows("score", sums, (each, self.score, -1), lower=-constants, upper=-constants)

        position = np.zeros(len(fixed), np.int64)
        position[columns] = np.arange(len(columns))
        self._lack, self._harm = position[model.lack], position[model.harm]
        self._needs = np.nonzero(np.isin(model.short, columns))
        self._short, self._fixed_short = position[model.short[self._needs]], fixed[model.short]
        if not hold and model.shares.floors.any():
            self.require_shares(model.shares.floors)
        self._is_curved = not hold and bool(model.harm.size)
        if self._is_curved:
            self._add_cuts(model.cuts)

    def require_shares(self, floors: Floats, shortfall: Ints | None = None) -> None:
        """Each site gets its floor, less any part of it that its column in `shortfall` gives up."""
        rate, sites = self.model.shares.rate, np.arange(len(floors))
        terms = [(self._needs[0], self._short, rate[self._needs])]
        terms += [] if shortfall is None else [(sites, shortfall, -floors)]
        most = np.where(floors > 0, 1 - floors - (self._fixed_short * rate).sum(axis=1), np.inf)
        self.milp.add_rows("least_share", *terms, upper=most + 1e-12)

    def add_worst(self, reference: Floats, counts: Bools) -> Ints:
        """A column that is no less than any score's excess over its reference, where it counts."""
        worst = self.milp.add_columns(-np.inf if counts.any() else 0.0, np.inf)
        each = np.arange(np.count_nonzero(counts))
        terms = (each, self.score[counts], 1), (each, worst, -1)
        self.milp.add_rows("worst", *terms, upper=reference[counts])
        return worst

    def solver(self, margin: Floats | float = 0.0, **options: Any) -> Solver:
        """A solver whose plans keep `margin` inside each limit."""
        upper = self.milp.upper.copy()
        upper[self.score] -= margin
        return Solver(replace(self.milp, upper=upper), self.effort, **options)

    def minimize(
        self, solver: Solver, cost: Floats, tolerance: float = LOSS_TOLERANCE, **limits: Any
    ) -> Solution | None:
        """Solve, and cut until `loss` is on its true curve."""
        for _ in range(40):
            solution = solver.minimize(cost, **limits)
            if not solution or not self.cut_loss(solution.values, tolerance):
                break
        return solution

    def cut_loss(self, values: Floats, tolerance: float, keep: bool = False) -> bool:
        """Add cuts where a solution understates `loss` by more than `tolerance`; say if it did.

        With `keep`, later subproblems have them too.
        """
        if not self._is_curved:
            return False
        model, lack = self.model, values[self._lack]
        rate = model.rates[model.names.index("loss"), model.harm]
        sites, slope, height = model.curve.violated(lack, values[self._harm], rate, tolerance)
        if not sites.size:
            return False
        cuts = np.column_stack([sites, slope[sites], (height - slope * lack)[sites]])
        self._add_cuts(cuts)
        if keep:
            model.cuts = np.vstack([model.cuts, cuts])
        return True

    def whole_plan(
        self,
        cost: Floats,
        accepts: Callable[[Ints], bool],
        relaxed: Solution | None = None,
        is_thorough: bool = True,
    ) -> Ints | None:
        """A plan in whole units that is near the LP optimum and passes `accepts`, if one is found.

        `relaxed` is that optimum, where it is known.
        """
        for margin in MARGINS:
            if margin or not relaxed:
                relaxed = self.minimize(self.solver(margin), cost, max(margin / 4, 1e-6))
            if not relaxed:
                return None
            for plan in self._roundings(cost, relaxed.values, margin, (0, 2)[: 1 + is_thorough]):
                if accepts(plan):
                    return plan
        return None

    def plan_of(self, values: Floats) -> Ints:
        plan = self.plan.copy()
        plan.ravel()[self.model.cells[self.free]] = np.rint(values[self.ship])
        return plan

    def _roundings(
        self, cost: Floats, values: Floats, margin: float, reaches: tuple[int, ...]
    ) -> Iterator[Ints]:
        """Up or down first. Then further, which a full vehicle or a tight limit may call for."""
        units = values[self.ship]
        down, up = np.floor(units + 1e-6), np.ceil(units - 1e-6)
        if (down == up).all() and not self.model.is_extended:
            yield self.plan_of(values)
        for reach in reaches:
            lower, upper = self.milp.lower.copy(), self.milp.upper.copy()
            lower[self.ship] = np.maximum(lower[self.ship], down - reach)
            upper[self.ship] = np.minimum(upper[self.ship], up + reach * (up > 0))
            upper[self.score] -= margin / 2
            near = replace(self.milp, lower=lower, upper=upper)
            solver = Solver(near, self.effort, whole=True, options=NO_SUBMIPS)
            tolerance = LOSS_TOLERANCE if self.model.is_extended else max(margin / 2, 1e-5)
            if found := self.minimize(solver, cost, tolerance, nodes=40, gap=2e-5):
                yield self.plan_of(found.values)
                return

    def _within_reach(self, hold: bool) -> Floats:
        """The most that each free arc can carry, given what the fixed ones do."""
        problem, plan, items = self.model.problem, self.plan, self.plan.shape[2]

        def freed(place: Ints) -> Floats:
            key = place * items + self.item
            return np.bincount(key, self.units)[key]

        spare = (problem.stock - plan.sum(axis=1))[self.depot, self.item]
        short = 0 if hold else problem.shortage(plan)[self.site, self.item]
        return np.minimum(freed(self.depot) + spare, freed(self.site) + short)

    def _add_cuts(self, cuts: Floats) -> None:
        site, each = cuts[:, 0].astype(np.int64), np.arange(len(cuts))
        terms = (each, self._harm[site], 1), (each, self._lack[site], -cuts[:, 1])
        self.milp.add_rows("loss_cuts", *terms, lower=cuts[:, 2])
