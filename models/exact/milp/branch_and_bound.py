"""Branch and bound with safe bounds, for the least weighted sum within limits on the scores.

A node is dropped only on a safe bound or a Farkas proof, or once its one plan has been scored.
Where the LP gives neither, the node is split regardless. HiGHS's own tree cannot be checked, so
it gets only what is hard and well conditioned.
"""

from __future__ import annotations

import contextlib
import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.exact.milp import boxes
from aidfront.models.exact.milp.boxes import Box
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.milp.relaxation import SHORT_NODES, NodeLimit, Relaxation
from aidfront.models.exact.milp.safe_bounds import DualBound
from aidfront.models.exact.scales import Scales
from aidfront.models.solver.highs import Solution, SolverFailure
from aidfront.models.solver.proof import check_bound

# These count in the cheapest step. The first is how far the cuts may understate the sum.
CUT_TOLERANCE = 0.05
# The gap at which HiGHS stops, and the gap that a checked plan may show. Below 1 is a proof.
SOLVER_GAP = 0.6
PROVEN_GAP = 0.8
# A gap is never finer than these shares of the sum, and of the ties in it.
GAP_OF_SUM, GAP_OF_TIES = 1e-11, 0.1

# Most subproblems fall to this many relaxations, for less than it costs to start HiGHS's tree.
QUICK_NODES = 150
# A tree gets this many nodes at first, and this many times more at each new attempt.
FIRST_NODES = 500
MORE_NODES = 8
# HiGHS's is kept from more free columns than this likewise, for its start alone can take seconds.
FEW_COLUMNS, FIRST_COLUMNS = 200, 2_000
MORE_COLUMNS = 4
# Where one unit moves a score by more steps than this, a limit passes within HiGHS's tolerance of
# the plan that set it, and its tree calls feasible models infeasible.
STEEPEST = 1e5
# Nor does it keep whole numbers apart over a wider range than this.
WIDEST = 1e7
# After this many nodes without a usable LP, or plans that fail their check, the solve is given up.
MOST_MISHAPS = 300
# With many columns and a wide gap, HiGHS first looks this many units around the relaxation.
MANY_COLUMNS, WIDE_GAP, NEARBY_UNITS = 500, 10, 4
# If that leaves this gap, a short tree on the whole box would not close it.
HOPELESS_GAP = 1_000
# The least envy is first sought this many steps from the relaxation's lacks, without these rows.
LACK_REACHES = 0.5, 0.6, 0.8, 1, 2, 4, 16
PAIR_ROWS = "lack_difference", "_envy_cuts"


class Point(NamedTuple):
    """A feasible plan, and its optimised scores by the NumPy definition."""

    plan: Ints
    scores: Floats


class ScalarisedMilp:
    """After `solve`, no plan within `limits` has a weighted sum `gap` below that of the answer.

    The answer itself may pass the limits by `overshoot`, since the LP cannot keep them finer.
    `weights` are scaled so that the cheapest step costs 1.
    """

    def __init__(
        self,
        lp: Relaxation,
        matrix: Matrix,
        scales: Scales,
        weights: Floats,
        limits: Floats,
        overshoot: Floats,
        attempt: int,
    ) -> None:
        self._lp, self._matrix, self._scales, self._attempt = lp, matrix, scales, attempt
        self.weights = weights / (weights * scales.steps)[weights > 0].min()
        self.limits = np.where(limits < scales.ceiling, limits, np.inf)
        self._overshoot, self._costs = overshoot, self.weights @ matrix.rates
        self._cut_tolerance = _loss_tolerance(matrix, overshoot, self.weights)
        self._best: Point | None = None
        self._root: DualBound | None = None
        self._mishaps, self._least = 0, 0.0
        self.gap = PROVEN_GAP
        # Only plans that cost no more than `_cutoff` are still of interest, and `_box` holds them.
        dearest = np.minimum(limits, scales.ceiling)
        self._cutoff = self._cost(dearest) + self._gap_at(dearest)
        self._box = self._root_box = boxes.everything(matrix)

    def solve(self, among: ScalarisedMilp | None = None) -> Point | None:
        """The optimum, or None if no plan is within the limits.

        `among` is a solved MILP whose one objective is now limited. Its answer starts this one.
        """
        matrix, lp = self._matrix, self._lp
        if (self.limits < matrix.offsets).any():
            return None
        # The root's bound must hold for all that ties with an answer, past the limits too.
        widest = self.limits + self._overshoot + 2 * self._scales.ties(self.limits)
        if among:
            self._box = among._fixed(among._cost(np.minimum(widest, self._scales.ceiling)))
        for rates, room in zip(matrix.rates, widest - matrix.offsets, strict=True):
            if room < np.inf:
                self._box = boxes.capped(matrix, self._box, rates, room)
        self._root_box = self._box
        lp.pose(self._costs, self.limits, self._box)
        try:
            if (root := lp.solve(self._box, self._cut_tolerance)) is None:
                return None
        except SolverFailure:
            self._branch_to_the_end()
            return self._best
        self._root, self._prices = lp.bound(root, self._box), lp.score_prices(root)
        self._raise_least(self._root.value)
        if among and among._best:
            self._keep(among._best)
        self._try(root)
        if lp.bound(root, self._box).value <= self._cutoff:
            self._box = self._box.within(self._fixed(self._cutoff))
            with lp.restricted(self._box):
                self._search(root.values)
        return self._best

    def margins(self, point: Point) -> Floats:
        """No plan beats the answer by this much in one objective while it ties in the rest."""
        ties, gaps = self._scales.ties(point.scores), np.full(len(self.limits), self.gap)
        beyond = np.maximum(point.scores + ties - self.limits, 0.0)
        # The tree says nothing of plans past the limits. The root's multipliers do.
        gap: Floats | float = np.inf
        if self._root:
            gap = self._cost(point.scores) - self._root.value + self._prices @ beyond
        gaps[beyond.sum() > beyond] = gap
        return np.asarray((gaps + self.weights @ ties) / self.weights - ties)

    def so_far(self) -> tuple[Point, float] | None:
        """The best plan yet, and a bound on the one objective. Another thread may ask."""
        least = float(self._matrix.offsets[0] + self._least / self.weights[0])
        return self._best and (self._best, least)

    def _raise_least(self, bound: float) -> None:
        """A bound on a box says nothing of the plans that the cutoff has ruled out of it."""
        self._least = max(self._least, min(bound, self._cutoff))

    def _search(self, centre: Floats) -> None:
        matrix = self._matrix
        if matrix.problem.objectives == ("envy",):
            self._round_lacks(centre)
        steepness = (matrix.rates / self._scales.steps[:, None]).max(axis=0)
        if steepness[matrix.integer].max() < 1 and steepness.max() < STEEPEST:
            self._round(centre)
        if self._branch(self._box, QUICK_NODES):
            return
        box = self._box.within(self._fixed(self._cutoff))
        if box.free_columns > FIRST_COLUMNS * MORE_COLUMNS**self._attempt:
            raise NodeLimit
        widths = (box.upper - box.lower)[matrix.integer]
        is_steep = (steepness[box.lower < box.upper] > STEEPEST).any()
        trusted = not (is_steep or self._mishaps or widths[widths < np.inf].max() > WIDEST)
        # A node costs more among many columns, and other subproblems are waiting.
        nodes = max(FIRST_NODES, self._nodes * FEW_COLUMNS // max(box.free_columns, FEW_COLUMNS))
        if not trusted or (box.free_columns > MANY_COLUMNS and self._open_gap > WIDE_GAP):
            near = boxes.nearby(matrix, box, centre, NEARBY_UNITS)
            with contextlib.suppress(NodeLimit, SolverFailure):
                self._hand_over(near, min(nodes, SHORT_NODES), rounds=3)
            if trusted and nodes < SHORT_NODES and self._open_gap > HOPELESS_GAP:
                raise NodeLimit
        if trusted:
            box = self._box.within(self._fixed(self._cutoff))
            self._hand_over(box, nodes, MOST_MISHAPS, self._raise_least)
        else:
            self._branch_to_the_end()

    def _round(self, centre: Floats) -> None:
        """Where a unit is less than a step, a plan next to the relaxation is good enough."""
        self._lp.pose(self._costs, self.limits + self._overshoot / 2, self._box)
        self._branch(boxes.nearby(self._matrix, self._box, centre, 1), QUICK_NODES)
        self._lp.pose(self._costs, self.limits, self._box)

    def _round_lacks(self, centre: Floats) -> None:
        """Any plan with nearly the relaxation's lacks has little envy, and is quick to find."""
        for reach in LACK_REACHES:
            box = boxes.near_lacks(self._matrix, self._box, centre, reach)
            with contextlib.suppress(NodeLimit, SolverFailure):
                found = not box.is_empty and self._lp.branch_and_cut(
                    box, gap=np.inf, nodes=FIRST_NODES, without=PAIR_ROWS
                )
                if found and self._offer(found.values):
                    return

    def _branch_to_the_end(self) -> None:
        if not self._branch(self._box, self._nodes):
            raise NodeLimit

    def _branch(self, root: Box, nodes: int) -> bool:
        """Dive, and after each dive go on from the least bound. Returns whether that settled it."""
        waiting: list[tuple[float, int, boxes.Changes]] = []
        box, order = root, itertools.count(step=-1)
        for _ in range(nodes):
            if self._open_gap < 0:
                return True
            bound, parts = self._visit(box.within(self._box))
            for part in parts[:-1]:
                heapq.heappush(waiting, (bound, next(order), part.changes_from(root)))
            if parts:
                box = parts[-1]
            elif waiting and waiting[0][0] <= self._cutoff:
                box = root.changed(*heapq.heappop(waiting)[-1])
            else:
                return True
        return False

    def _visit(self, box: Box) -> tuple[float, list[Box]]:
        """A node's safe bound, and the children that may still hold a better plan."""
        matrix = self._matrix
        try:
            if box.is_empty or (solution := self._lp.solve(box, self._cut_tolerance)) is None:
                return np.inf, []
        except SolverFailure:
            self._mishaps += 1
            if self._mishaps > MOST_MISHAPS:
                raise
            return -np.inf, boxes.halves(matrix, box) or self._settle_leaf(box.lower)
        self._try(solution)
        bound = self._lp.bound(solution, box)
        if bound.value > self._cutoff:
            return bound.value, []
        box = boxes.tightened(matrix, box, bound.reduced, self._cutoff - bound.value)
        parts = boxes.split(matrix, box, solution.values, self._lp.integrality)
        return bound.value, parts or self._settle_leaf(solution.values.clip(*box))

    def _settle_leaf(self, columns: Floats) -> list[Box]:
        """Every integer column is fixed, so scoring the one plan leaves nothing to search."""
        extension, settled = self._matrix.extension, self._offer(np.nan_to_num(columns, neginf=0))
        if extension and not (settled or extension.is_decisive):
            raise SolverFailure("it could not tell whether a plan meets the extension")
        return []

    def _hand_over(
        self, box: Box, nodes: int, rounds: int, on_bound: Callable[[float], object] = float
    ) -> None:
        """Leave the branching to HiGHS. Cut or split wherever its plan fails the check."""
        matrix, waiting, cut_for = self._matrix, [box], set()
        for _ in range(rounds):
            if not waiting or self._open_gap < 0:
                return
            if (box := waiting.pop()).is_empty:
                continue
            # With one objective, even a tree that never ends has something to show.
            watch = (self._offer, on_bound) if len(self.weights) == 1 else None
            solution = self._lp.branch_and_cut(box, gap=SOLVER_GAP, nodes=nodes, watch=watch)
            # Later boxes are only parts of the first.
            on_bound = float
            if not solution:
                continue
            cost = float(self._costs @ solution.values)
            check_bound(solution.bound, cost + PROVEN_GAP, "a weighted sum")
            self._offer(solution.values)
            if solution.bound > self._cutoff:
                continue
            if solution.bound < cost - PROVEN_GAP:
                raise NodeLimit
            cuts = matrix.loss_cuts(solution.values, self._cut_tolerance)
            # A cut within the solver's tolerance changes nothing, and the plan comes back.
            if cuts and (plan := matrix.plan(solution.values).tobytes()) not in cut_for:
                cut_for.add(plan)
                self._lp.add_rows(cuts)
                waiting.append(box)
            else:
                parts = boxes.split(matrix, box, solution.values, boxes.NEARLY_WHOLE)
                waiting += parts or self._settle_leaf(solution.values.clip(*box))
        raise SolverFailure("its plans did not pass the check")

    def _fixed(self, cost: float) -> Box:
        """The root's box, less what its reduced costs show to cost more than this."""
        if not self._root:
            return self._root_box
        budget = max(cost - self._root.value, 0.0)
        return boxes.tightened(self._matrix, self._root_box, self._root.reduced, budget)

    def _try(self, solution: Solution) -> None:
        if solution.bound <= self._cutoff + self.gap:
            columns = solution.values[self._matrix.integer]
            if np.abs(columns - np.rint(columns)).max() <= self._lp.integrality:
                self._offer(solution.values)

    def _offer(self, columns: Floats) -> bool:
        """Keep a plan if it is the best so far. False if only the extension stands in its way."""
        matrix, problem = self._matrix, self._matrix.problem
        plan = matrix.plan(columns)
        scores = problem.score(plan)[problem.columns]
        if self._best and self._cost(scores) >= self._cost(self._best.scores):
            return True
        if (scores > self.limits + self._overshoot).any() or problem.violations(plan):
            return True
        variables = matrix.origin + matrix.unit * columns
        if matrix.extension and not matrix.extension.admits(plan, variables):
            return False
        self._keep(Point(plan, scores))
        return True

    def _keep(self, point: Point) -> None:
        cost, tied = self._cost(point.scores), point.scores + self._scales.ties(point.scores)
        if self._root:
            bound = self._root.value - float(self._prices @ np.maximum(tied - self.limits, 0.0))
            check_bound(bound, self._cost(tied) + PROVEN_GAP, "a weighted sum")
        self._cutoff = min(self._cutoff, cost - self._gap_at(point.scores))
        self._best, self.gap = point, cost - self._cutoff
        self._box = boxes.capped(self._matrix, self._box, self._costs, self._cutoff)
        self._lp.focus(self._box)

    @property
    def _open_gap(self) -> float:
        return self._cutoff - self._root.value if self._root else np.inf

    @property
    def _nodes(self) -> int:
        return int(FIRST_NODES * MORE_NODES**self._attempt)

    def _gap_at(self, scores: Floats) -> float:
        ties = float(self.weights @ self._scales.ties(scores))
        return max(PROVEN_GAP, GAP_OF_SUM * self._cost(scores), GAP_OF_TIES * ties)

    def _cost(self, scores: Floats) -> float:
        return float(self.weights @ (scores - self._matrix.offsets))


def _loss_tolerance(matrix: Matrix, overshoot: Floats, weights: Floats) -> float:
    """An error in `loss` that matters neither to its limit nor to the weighted sum."""
    if not matrix.harm.size:
        return np.inf
    at = matrix.problem.objectives.index("loss")
    return float(min(overshoot[at] / 5, CUT_TOLERANCE / weights[at] if weights[at] else np.inf))
