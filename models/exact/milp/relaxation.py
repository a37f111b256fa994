"""The LP relaxation, in one persistent HiGHS model.

HiGHS is a source of multipliers, and `SafeBounds` draws the conclusions. So HiGHS may be given
rows that are scaled, widened or trimmed to suit it.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.exact.milp import highs
from aidfront.models.exact.milp.boxes import NEARLY_WHOLE, Box, everything
from aidfront.models.exact.milp.highs import LARGEST_COST, NumericalFailure, Solution
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.milp.rows import NEAR_ONE, Rows
from aidfront.models.exact.milp.safe_bounds import DualBound, SafeBounds

# In turn: the same method from the start, no scaling, the primal method, an interior point method.
OTHER_PATHS = (
    ("solver", "simplex"),
    ("simplex_scale_strategy", 0),
    ("simplex_strategy", 4),
    ("solver", "ipm"),
)
# Above this, rounding in a quantity nears the solver's tolerance, so all are scaled down.
LARGEST_QUANTITY = 2**17
# Each round of cuts quarters the error, so this many reach the limits of a float.
MOST_CUT_ROUNDS = 30


class Relaxation:
    """A row for each score, the matrix, and a last column that tightens all the scores' limits.

    Score rows count in `row_units`. One unit of the last column takes `direction` from the limits.
    """

    def __init__(
        self, matrix: Matrix, row_units: Floats, direction: Floats, must_stop: Callable[[], bool]
    ) -> None:
        self._matrix, self._must_stop = matrix, must_stop
        self._highs, self._spare = (highs.new_highs(len(matrix.upper), must_stop) for _ in range(2))
        # The matrix's columns that `_highs` now holds.
        self._held = np.arange(len(matrix.upper))
        largest = matrix.upper[: len(matrix.cells) + matrix.problem.outstanding.size].max()
        self.shrink = 2.0 ** -np.ceil(np.log2(max(largest / LARGEST_QUANTITY, 1.0)))
        self.integrality = min(NEARLY_WHOLE / self.shrink, 0.1)

        last, free = len(self._held), np.full(len(row_units), np.inf)
        self._highs.addVars(last + 1, np.zeros(last + 1), np.zeros(last + 1))
        at = np.nonzero(matrix.rates)
        self._rows = Rows(-free, free, np.zeros(len(free)), at[0], at[1], matrix.rates[at])
        self._row_units, self._outer = row_units, everything(matrix)
        highs.add_rows(self._highs, self._rows, row_units, self.shrink)
        for row, entry in enumerate(direction / row_units):
            self._highs.changeCoeff(row, last, entry)
        self.add_rows(matrix.rows)
        self._uncut = self._highs.getLp(), self._rows, self._row_units

    def reset(self, basis: Any = None) -> None:
        """Start again from `basis`, so that an answer does not depend on earlier subproblems."""
        model, self._rows, self._row_units = self._uncut
        self._highs.passModel(model)
        if basis is not None:
            self._highs.setBasis(basis)

    def basis(self) -> Any:
        return self._highs.getBasis()

    @contextlib.contextmanager
    def restricted(self, box: Box) -> Iterator[None]:
        """Work for a while without the columns that are fixed at 0, since even those cost time."""
        before = self._highs, self._held, self._rows, self._row_units
        unused = (box.lower == 0) & (box.upper == 0) & self._matrix.integer
        self._spare.passModel(self._highs.getLp())
        self._spare.setBasis(self._highs.getBasis())
        self._spare.deleteCols(int(unused.sum()), np.flatnonzero(unused))
        self._highs, self._held = self._spare, self._held[~unused]
        try:
            yield
        finally:
            self._highs, self._held, self._rows, self._row_units = before

    def add_rows(self, rows: Rows) -> None:
        units = rows.balanced_units()
        highs.add_rows(self._highs, rows.on(self._held), units, self.shrink)
        self._rows, self._row_units = self._rows.followed_by(rows), np.r_[self._row_units, units]
        self._safe: SafeBounds | None = None

    def pose(self, costs: Floats, limits: Floats, box: Box, deepen: bool = False) -> None:
        """Minimise `costs` within `limits` on the scores or, with `deepen`, go furthest inside."""
        room = limits - self._matrix.offsets
        self._rows = self._rows._replace(upper=np.r_[room, self._rows.upper[len(room) :]])
        for row, limit in enumerate(room * self.shrink / self._row_units[: len(room)]):
            self._highs.changeRowBounds(row, -np.inf, limit)
        last, reach = len(self._held), np.inf if deepen else 0.0
        self._highs.changeColBounds(last, -reach, reach)
        self._highs.changeColCost(last, -LARGEST_COST if deepen else 0.0)
        self._costs, self._cost_unit = costs, np.inf
        self.focus(box)

    def focus(self, box: Box) -> None:
        """Promise that all solves until the next `pose` are within this box."""
        self._outer, self._safe = box, None
        unit = self._costs[box.lower < box.upper].max(initial=0.0) / LARGEST_COST or 1.0
        # Once a prohibitive arc is ruled out, the other costs can rise above the tolerance.
        if unit * NEAR_ONE < self._cost_unit:
            self._cost_unit = unit
            scaled = np.where(box.upper > 0, self._costs / unit, 0.0)[self._held]
            self._highs.changeColsCost(len(scaled), np.arange(len(scaled)), scaled)

    def solve(self, box: Box, loss_tolerance: float = np.inf) -> Solution | None:
        """The optimum, cut until it understates `loss` by at most the tolerance.

        None is a checked proof that the box is empty.
        """
        solution = self._solve_somehow(box)
        for _ in range(MOST_CUT_ROUNDS):
            if not (cuts := solution and self._matrix.loss_cuts(solution.columns, loss_tolerance)):
                break
            self.add_rows(cuts)
            before, solution = solution, self._solve_somehow(box)
            if solution and before and np.array_equal(solution.columns, before.columns):
                break
        return solution

    def bound(self, solution: Solution, box: Box) -> DualBound:
        """What a relaxation's multipliers prove of the posed costs in a box."""
        return self._safe_bounds().bound(self._costs, solution.multipliers, box)

    def weighted_bound(self, weights: Floats, solution: Solution, box: Box) -> DualBound:
        """Likewise of `weights @ rates` with no limits, which those weights are the prices of."""
        multipliers = np.r_[np.zeros(len(weights)), solution.multipliers[len(weights) :]]
        return SafeBounds(self._rows, box).bound(weights @ self._matrix.rates, multipliers, box)

    def score_prices(self, solution: Solution) -> Floats:
        """What a relaxation would gain for each unit more of a score's limit."""
        return np.maximum(-solution.multipliers[: len(self._matrix.rates)], 0.0)

    def branch_and_cut(self, box: Box, *, gap: float, nodes: int) -> Solution | None:
        """Hand what is posed to HiGHS's own tree, with the cuts made so far."""
        integer = self._matrix.integer | self._matrix.implied_integer
        model = self._rows, self._row_units, self._costs, integer, box
        return highs.branch_and_cut(*model, gap=gap, nodes=nodes, must_stop=self._must_stop)

    def _safe_bounds(self) -> SafeBounds:
        self._safe = self._safe or SafeBounds(self._rows, self._outer)
        return self._safe

    def _solve_once(self, box: Box) -> Solution | None:
        held = self._held
        lower, upper = box.lower[held] * self.shrink, box.upper[held] * self.shrink
        self._highs.changeColsBounds(len(held), np.arange(len(held), dtype=np.int32), lower, upper)
        if highs.run(self._highs, self._must_stop):
            return self._solution(self._highs.getObjectiveValue())
        _, found, ray = self._highs.getDualRay()
        if found and self._safe_bounds().refutes(ray / self._row_units, box):
            return None
        raise NumericalFailure("it reported infeasible without a proof")

    def _solve_somehow(self, box: Box) -> Solution | None:
        """A failure mostly comes of an ill-conditioned basis, which another path avoids."""
        with contextlib.suppress(NumericalFailure):
            return self._solve_once(box)
        for name, value in OTHER_PATHS:
            usual = self._highs.getOptionValue(name)[1]
            self._highs.passModel(self._highs.getLp())
            self._highs.setOptionValue(name, value)
            try:
                return self._solve_once(box)
            except NumericalFailure as error:
                failure = error
            finally:
                self._highs.setOptionValue(name, usual)
        raise failure

    def _solution(self, value: float) -> Solution:
        reported, columns = self._highs.getSolution(), np.zeros(len(self._matrix.upper))
        columns[self._held] = reported.col_value[:-1]
        multipliers = np.array(reported.row_dual) * self._cost_unit / self._row_units
        return Solution(columns / self.shrink, value * self._cost_unit / self.shrink, multipliers)
