"""The subproblems of the ε-constraint search: a lexicographic optimum, or one zone."""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.exact.milp.boxes import capped, everything
from aidfront.models.exact.milp.branch_and_bound import Point, ScalarisedMilp
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.milp.relaxation import NodeLimit, Relaxation
from aidfront.models.exact.scales import COARSER_SHARE, ROW_SPAN, Scales
from aidfront.models.exact.search_region import SLACK, Hyperplane
from aidfront.models.exact.two_phase import points_below
from aidfront.models.solver.highs import Solution, SolverFailure

# Every objective keeps this share of the largest weight, or weakly dominated plans would tie.
LEAST_WEIGHT = 0.05
# A zone that turns out shallower than this share of its estimate waits for the deeper ones.
SHALLOW = 0.7
# Extremes matter most to a user, so they get the effort of a second attempt at once.
EXTREME_ATTEMPT = 1
# A zone this many units of goods deep surely holds whole plans far from its edges.
ROOMY_UNITS = 8
# A new point is first sought at least this share of the depth away from the known ones.
MARGIN = 0.75
# Less will do for a supported point, whose proof comes cheap.
SUPPORTED_MARGIN = 0.4
# How far `loss` may be understated when a depth is measured, as a share of that depth.
DEPTH_TOLERANCE = 0.01
# How far past a limit a plan may be, in steps. That is still clear of the point that set it.
OVERSHOOT = 0.25
# `loss` is flat at its least, where a tie would gain much elsewhere. It gives up this many steps.
LOSS_ROOM = 0.1
# Off a lattice, a proof that is this many steps wide is taken as it is.
WIDEST_MARGIN = 4
# After so long a chain of near-ties, each link must gain twice as much as the last.
LONG_CHAIN = 30


@dataclass(frozen=True, eq=False)
class Answer:
    """Non-dominated `points`, a proof that the zone is `empty`, or neither, for now.

    No plan beats a point by `margins` while it ties in the rest. `superseded` are the scores of
    plans that were found on the way, and lost to a near-tie. `ranked` says whether ranking helped.
    """

    points: Sequence[Point] = ()
    margins: Floats | float = 0.0
    superseded: Sequence[Floats] = ()
    empty: bool = False
    too_hard: bool = False
    hyperplane: Hyperplane | None = None
    ranked: bool | None = None


class SubproblemSolver:
    """One worker's solver. An answer depends on the subproblem alone, never on who solves it."""

    def __init__(self, matrix: Matrix, scales: Scales, must_stop: Callable[[], bool]) -> None:
        self._matrix, self._scales, self._whole = matrix, scales, everything(matrix)
        self._no_limits = np.full(len(scales.steps), np.inf)
        self._lp = Relaxation(matrix, scales.row_units, scales.spans / ROW_SPAN, must_stop)
        self._lp.pose(1 / scales.spans @ matrix.rates, self._no_limits, self._whole)
        with contextlib.suppress(SolverFailure):
            self._lp.solve(self._whole)
            self._lp.keep_basis()

    def extreme(self, objective: int, on_start: Callable[[ScalarisedMilp], object]) -> Answer:
        """The non-dominated point that is best in one objective or, if that is hard, near to it."""
        self._lp.reset()
        scales, hyperplane = self._scales, None
        alone = np.eye(len(scales.steps))[objective]
        # With one objective there is nothing easier to turn to meanwhile.
        attempt = EXTREME_ATTEMPT if len(alone) > 1 else 10
        try:
            milp = first = self._milp(alone, self._no_limits, attempt)
            on_start(first)
            if (best := first.solve()) is None:
                raise self._matrix.no_plan()
            least = best.scores[objective] - first.gap / first.weights[objective]
            hyperplane = Hyperplane(alone / scales.spans, least / scales.spans[objective])
            if len(alone) > 1:
                shares = np.where(np.equal(self._matrix.problem.objectives, "loss"), LOSS_ROOM, 0.0)
                shares[scales.on_lattice] = SLACK
                room = np.maximum(shares * scales.steps, 2 * scales.ties(best.scores))
                limits = np.where(alone, best.scores + room, np.inf)
                milp = self._milp(1 / scales.spans, limits, attempt)
                best = milp.solve(among=first) or best
            answer = self._proven(best, milp, attempt)
        except NodeLimit:
            answer = self._within(self._weights(alone), [self._no_limits], 0)
        return replace(answer, hyperplane=hyperplane)

    def explore(self, limits: Floats, estimate: float, attempt: int, rank: bool) -> Answer:
        """Look for a point at or below `limits`, near the zone's deepest part."""
        self._lp.reset()
        matrix, scales = self._matrix, self._scales
        try:
            weights, solution = self._deepest(limits, estimate)
        except SolverFailure:
            # The depth only guides the search. The proof can do without it.
            self._lp.reset()
            return self._within(1 / scales.spans, [limits], attempt)
        # Plans that cost more than this are above the hyperplane anyway, and need no bound.
        top = np.maximum(matrix.scores(solution.values), np.minimum(limits, scales.ceiling))
        level = float(weights @ (top + scales.steps - matrix.offsets))
        box = capped(matrix, self._whole, weights @ matrix.rates, level)
        bound = self._lp.weighted_bound(weights, solution, box)
        hyperplane = Hyperplane(weights, min(bound.value, level) + float(weights @ matrix.offsets))
        depth = float(hyperplane.depth(limits))
        if depth < 0 or (depth < SHALLOW * estimate and self._is_roomy(estimate)):
            return Answer(empty=depth < 0, hyperplane=hyperplane)
        points: list[Point] = []
        if rank:
            points, hyperplane = points_below(
                matrix, scales, hyperplane, limits, box, bound, solution
            )
            if hyperplane.depth(limits) < 0 or any((p.scores <= limits).all() for p in points):
                return Answer(points, hyperplane=hyperplane, ranked=True)
        answer = self._seek(self._weights(weights * scales.spans), limits, depth, attempt)
        points += answer.points
        return replace(answer, points=points, hyperplane=hyperplane, ranked=False if rank else None)

    def _seek(self, weights: Floats, limits: Floats, depth: float, attempt: int) -> Answer:
        if not self._is_roomy(depth) or np.isinf(depth):
            return self._within(weights, [limits], attempt)
        inward = self._scales.spans * depth
        if not attempt:
            with contextlib.suppress(NodeLimit, SolverFailure):
                milp = self._supporting(weights, limits - MARGIN * inward, depth)
                point = milp and milp.solve()
                if milp and point and (point.scores <= limits - SUPPORTED_MARGIN * inward).all():
                    return self._proven(point, milp, attempt)
        # On a flat front the least sum lies at the edge, so the limits must keep the point away.
        return self._within(weights, [limits - MARGIN * inward, limits], attempt)

    def _supporting(self, weights: Floats, limits: Floats, depth: float) -> ScalarisedMilp | None:
        """The Lagrangian relaxation of the limits, whose optimum is a supported point near them.

        A limit that binds makes a proof hard. Without one, the relaxation is whole or nearly so.
        """
        self._lp.pose(weights @ self._matrix.rates, self._binding(limits), self._whole)
        solution = self._lp.solve(self._whole, self._rough_loss(depth))
        if solution is None:
            return None
        return self._milp(weights + self._lp.score_prices(solution), self._no_limits, 0)

    def _within(self, weights: Floats, ever_wider: list[Floats], attempt: int) -> Answer:
        try:
            for limits in ever_wider:
                milp = self._milp(weights, limits, attempt)
                if point := milp.solve():
                    return self._proven(point, milp, attempt)
        except NodeLimit:
            return Answer(too_hard=True)
        return Answer(empty=True)

    def _proven(self, point: Point, milp: ScalarisedMilp, attempt: int) -> Answer:
        """An optimum may yet lose to a plan that is worse by a hair, which counts as equal.

        The MILP's gap mostly rules that out. Where it does not, each objective is tried in turn.
        """
        scales, superseded, margins = self._scales, [], milp.margins(point)
        for link in itertools.count():
            steps = scales.steps_at(point.scores)
            wide = np.maximum(WIDEST_MARGIN * steps, COARSER_SHARE * scales.spans)
            needed = np.where(scales.on_lattice, steps, wide) * 2.0 ** max(link - LONG_CHAIN, 0)
            doubtful = np.flatnonzero(margins > needed).tolist()
            rivals = (self._rival(point, at, needed[at], attempt) for at in doubtful)
            if (rival := next(filter(None, rivals), None)) is None:
                break
            superseded.append(point.scores)
            point, margins = rival, self._no_limits
        return Answer([point], np.minimum(margins, needed), superseded)

    def _rival(self, point: Point, objective: int, gain: float, attempt: int) -> Point | None:
        """The best plan in one objective that gains so much there, and ties in all the others."""
        scales = self._scales
        ties = scales.ties(point.scores)
        room = np.maximum(1.01 * ties, SLACK * scales.steps * scales.on_lattice)
        limits, overshoot = point.scores + room, room / 10
        limits[objective] = point.scores[objective] - (1 - SLACK) * gain
        overshoot[objective] = OVERSHOOT * gain
        return self._milp(np.eye(len(ties))[objective], limits, attempt, overshoot).solve()

    def _milp(
        self, weights: Floats, limits: Floats, attempt: int, overshoot: Floats | None = None
    ) -> ScalarisedMilp:
        if overshoot is None:
            overshoot = OVERSHOOT * self._scales.steps_at(np.minimum(limits, self._scales.ceiling))
        model = self._lp, self._matrix, self._scales
        return ScalarisedMilp(*model, weights, limits, overshoot, attempt)

    def _weights(self, shares: Floats) -> Floats:
        return np.maximum(shares, LEAST_WEIGHT * shares.max()) / self._scales.spans

    def _binding(self, limits: Floats) -> Floats:
        return np.where(limits < self._scales.ceiling, limits, np.inf)

    def _is_roomy(self, depth: float) -> bool:
        return bool(depth * self._matrix.problem.deliverable.sum() >= ROOMY_UNITS)

    def _rough_loss(self, depth: float) -> float:
        """An error in `loss` that does not matter to where a zone of this depth is searched."""
        objectives, scales = self._matrix.problem.objectives, self._scales
        errors = np.maximum(scales.steps, DEPTH_TOLERANCE * depth * scales.spans)
        return float(errors[objectives.index("loss")]) if "loss" in objectives else np.inf

    def _deepest(self, limits: Floats, estimate: float) -> tuple[Floats, Solution]:
        """The Chebyshev LP: the weights at which the relaxed front is deepest within the limits."""
        matrix, lp, limits = self._matrix, self._lp, self._binding(limits)
        if np.isinf(limits).all():
            raise SolverFailure("the zone has no depth to measure")
        lp.pose(np.zeros(len(matrix.upper)), limits, self._whole, deepen=True)
        solution = lp.solve(self._whole, self._rough_loss(min(estimate, 1.0)))
        if solution is None or not (total := lp.score_prices(solution) @ self._scales.spans):
            raise SolverFailure("it gave the limits no prices")
        solution = solution._replace(duals=solution.duals / total)
        return lp.score_prices(solution), solution
