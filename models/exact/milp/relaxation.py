"""The LP relaxation, in one persistent HiGHS model.

HiGHS is a source of multipliers, and `SafeBounds` draws the conclusions. So HiGHS may be given
rows that are scaled, widened or trimmed to suit it.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.exact.milp.boxes import NEARLY_WHOLE, Box, everything
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.milp.safe_bounds import DualBound, SafeBounds
from aidfront.models.solver import highs
from aidfront.models.solver.highs import Highs, Solution, SolverFailure, Status
from aidfront.models.solver.rows import Csr, Rows

# Presolve can cut off feasible plans, and removes the lacks, which are best to branch on.
OPTIONS = {"presolve": "off", "mip_feasibility_tolerance": 1e-7}
# A tree that may have more nodes than this is a long solve.
SHORT_NODES = 5_000
# The dual simplex method gives up on costs much above this.
LARGEST_COST = 1e5
# A row is scaled unless its entries centre within this factor of 1, and so that none passes this.
NEAR_ONE, LARGEST_ENTRY = 2.0**10, 2.0**30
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
_DECIDED = Status.OPTIMAL, Status.INFEASIBLE

# Who is told of each better solution of a tree, and of each bound.
Watch = tuple[Callable[[Floats], object], Callable[[float], object]]


class NodeLimit(Exception):
    """The solve used up the nodes allowed to it. It proves nothing."""


class Relaxation:
    """A row for each score, the matrix, and a last column that tightens all the scores' limits.

    Score rows count in `row_units`. One unit of the last column takes `direction` from the limits.
    """

    def __init__(
        self, matrix: Matrix, row_units: Floats, direction: Floats, must_stop: Callable[[], bool]
    ) -> None:
        self._matrix, self._must_stop = matrix, must_stop
        largest = matrix.upper[: len(matrix.cells) + matrix.problem.outstanding.size].max()
        # HiGHS counts every column, row and cost in this many times the usual unit.
        self._unit = 2.0 ** np.ceil(np.log2(max(largest / LARGEST_QUANTITY, 1.0)))
        self.integrality = min(NEARLY_WHOLE * self._unit, 0.1)
        units = np.full(len(matrix.upper) + 1, self._unit)
        self._highs, self._spare, self._uncut = (
            Highs(0 * units, units, None, OPTIONS, must_stop) for _ in range(3)
        )
        self._rows = Rows.of("score", Csr.of(matrix.rates), -np.inf, np.inf)
        deepened = Rows.of("score", Csr.of(np.c_[matrix.rates, direction]), -np.inf, np.inf)
        self._highs.add_rows(_trimmed(deepened, row_units), row_units * self._unit)
        self.add_rows(matrix.rows)
        self._uncut.load(self._highs)
        self._outer, self._uncut_rows, self._home = everything(matrix), self._rows, None

    def keep_basis(self) -> None:
        self._home = self._highs.basis()

    def reset(self) -> None:
        """Start again from the kept basis, so that no answer depends on earlier subproblems."""
        self._rows = self._uncut_rows
        self._highs.load(self._uncut, self._home)

    @contextlib.contextmanager
    def restricted(self, box: Box) -> Iterator[None]:
        """Work for a while without the columns that are fixed at 0, since even those cost time."""
        before = self._highs, self._rows
        unused = (box.lower == 0) & (box.upper == 0) & self._matrix.integer
        self._spare.load(self._highs, self._highs.basis(), np.append(unused, False))
        self._highs = self._spare
        try:
            yield
        finally:
            self._highs, self._rows = before

    def add_rows(self, rows: Rows) -> None:
        middle, most = rows.entry_sizes()
        units = np.where((middle < 1 / NEAR_ONE) | (middle > NEAR_ONE), middle, 1.0)
        units = 2 ** np.ceil(np.log2(np.maximum(units, most / LARGEST_ENTRY)))
        self._highs.add_rows(rows, units * self._unit)
        self._rows = self._rows.followed_by(rows)
        self._safe: SafeBounds | None = None

    def pose(self, costs: Floats, limits: Floats, box: Box, deepen: bool = False) -> None:
        """Minimise `costs` within `limits` on the scores or, with `deepen`, go furthest inside."""
        room = limits - self._matrix.offsets
        self._rows = self._rows._replace(upper=np.r_[room, self._rows.upper[len(room) :]])
        self._highs.set_limits(room)
        self._costs, self._cost_unit, self._reach = costs, np.inf, np.inf if deepen else 0.0
        self.focus(box)

    def focus(self, box: Box) -> None:
        """Promise that all solves until the next `pose` are within this box."""
        self._outer, self._safe = box, None
        unit = self._costs[box.lower < box.upper].max(initial=0.0) / LARGEST_COST or 1.0
        # Once a prohibitive arc is ruled out, the other costs can rise above the tolerance.
        if unit * NEAR_ONE < self._cost_unit:
            self._cost_unit = unit
            gain = LARGEST_COST * unit if self._reach else 0.0
            costs = np.append(np.where(box.upper > 0, self._costs, 0.0), -gain)
            self._highs.set_costs(costs, unit * self._unit)

    def solve(self, box: Box, loss_tolerance: float = np.inf) -> Solution | None:
        """The optimum, cut until it understates `loss` by at most the tolerance.

        None is a checked proof that the box is empty.
        """
        solution = self._solve_somehow(box)
        for _ in range(MOST_CUT_ROUNDS):
            if not (cuts := solution and self._matrix.loss_cuts(solution.values, loss_tolerance)):
                break
            self.add_rows(cuts)
            before, solution = solution, self._solve_somehow(box)
            if solution and before and np.array_equal(solution.values, before.values):
                break
        return solution

    def bound(self, solution: Solution, box: Box) -> DualBound:
        """What a relaxation's multipliers prove of the posed costs in a box."""
        return self._safe_bounds().bound(self._costs, solution.duals, box)

    def weighted_bound(self, weights: Floats, solution: Solution, box: Box) -> DualBound:
        """Likewise of `weights @ rates` with no limits, which those weights are the prices of."""
        multipliers = np.r_[np.zeros(len(weights)), solution.duals[len(weights) :]]
        return SafeBounds(self._rows, box).bound(weights @ self._matrix.rates, multipliers, box)

    def score_prices(self, solution: Solution) -> Floats:
        """What a relaxation would gain for each unit more of a score's limit."""
        return np.maximum(-solution.duals[: len(self._matrix.rates)], 0.0)

    def branch_and_cut(
        self,
        box: Box,
        *,
        gap: float,
        nodes: int,
        watch: Watch | None = None,
        without: Sequence[str] = (),
    ) -> Solution | None:
        """HiGHS's own tree on what is posed. Its bound, or its None for infeasible, is unchecked.

        It sees the free columns alone, counted from their lower bounds, so a narrow box of vast
        quantities is a small problem. `without` names families of rows to leave out.
        """
        integer, costs = self._matrix.integer | self._matrix.implied_integer, self._costs
        origin = np.where(np.isfinite(box.lower), box.lower, 0.0)
        origin = np.where(integer, np.floor(origin + 1e-9), origin)
        free = box.upper > origin + np.minimum(box.lower - origin, 0.0)
        if not free.any():
            return Solution(origin, float(costs @ origin))
        options = OPTIONS | (highs.NO_SUBMIPS if nodes <= SHORT_NODES else highs.LONG_SOLVE)
        tree = Highs(origin, free.astype(float), integer, options, self._must_stop)
        dearest = costs[free].max()
        tree.set_bounds(*box)
        tree.set_costs(costs, max(dearest / LARGEST_COST, min(dearest, 1.0)) or 1.0)
        units = self._highs.row_units / self._unit
        kept = ~np.isin(self._rows.names, without)
        tree.add_rows(_trimmed(self._rows, units), np.where(kept, units, np.inf))
        if watch:
            tree.watch(*watch)
        solution = tree.solution(status := tree.run((*_DECIDED, Status.NODE_LIMIT), nodes, gap))
        if status == Status.NODE_LIMIT and not solution:
            raise NodeLimit
        return solution

    def _safe_bounds(self) -> SafeBounds:
        self._safe = self._safe or SafeBounds(self._rows, self._outer)
        return self._safe

    def _solve_once(self, box: Box) -> Solution | None:
        lp, reach = self._highs, self._reach
        lp.set_bounds(np.append(box.lower, -reach), np.append(box.upper, reach))
        if solution := lp.solution(lp.run(_DECIDED)):
            return solution._replace(values=solution.values[:-1])
        if (ray := lp.dual_ray()) is not None and self._safe_bounds().refutes(ray, box):
            return None
        raise SolverFailure("it reported infeasible without a proof")

    def _solve_somehow(self, box: Box) -> Solution | None:
        with contextlib.suppress(SolverFailure):
            return self._solve_once(box)
        for path in OTHER_PATHS:
            try:
                with self._highs.afresh(*path):
                    return self._solve_once(box)
            except SolverFailure as error:
                failure = error
        raise failure


def _trimmed(rows: Rows, units: Floats) -> Rows:
    """Only a score's row can be too steep for HiGHS, and a lower rate there excludes no plan."""
    return rows._replace(values=np.minimum(rows.values, LARGEST_ENTRY * units[rows.rows]))
