"""What a worker is asked: for an objective's extreme, or for a new point in a region."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.epsilon.matrix import Matrix
from aidfront.models.epsilon.optimum import Optimum, Point, relaxation
from aidfront.models.epsilon.regions import Plane
from aidfront.models.epsilon.scales import ROW_SPAN, Scales
from aidfront.models.epsilon.solver import Solver, Unsettled

# Every objective keeps this share of the largest weight, or weakly dominated plans would tie.
LEAST_WEIGHT = 0.05
# A region that turns out shallower than this share of its estimate waits for the deeper ones.
SHALLOW = 0.7
# A region this many units of goods deep surely holds whole plans far from its edges.
ROOMY_UNITS = 8
# How far `loss` may be understated when a depth is measured, as a share of that depth.
DEPTH_TOLERANCE = 0.01
# A rounding of this much of a step is harmless. The solver accepts tolerances between the others.
HARMLESS_ROUNDING = 0.05
INTEGRALITY_TOLERANCES = (1e-9, 1e-6)


@dataclass(frozen=True, eq=False)
class Answer:
    """A non-dominated point, or proof that the region is `empty`, or else only a better estimate."""

    point: Point | None = None
    empty: bool = False
    plane: Plane | None = None


class Questioner:
    """One worker's solver. An answer depends on the question alone, never on who is asked."""

    def __init__(self, matrix: Matrix, scales: Scales, must_stop: Callable[[], bool]) -> None:
        self._matrix, self._scales = matrix, scales
        self.solver = Solver(matrix, scales.row_units, scales.spans / ROW_SPAN, must_stop)
        steepest = (np.abs(matrix.rates[:, matrix.whole]).T / scales.steps).max(initial=1.0)
        tolerance = np.clip(HARMLESS_ROUNDING / steepest, *INTEGRALITY_TOLERANCES)
        self.solver.set_options(mip_feasibility_tolerance=float(tolerance))

    def extreme(self, objective: int, worst: Floats) -> Answer:
        """The non-dominated point that is best in one objective."""
        self.solver.forget()
        alone = np.eye(len(worst))[objective]
        best = self._optimum(alone, worst).find()
        if best is None:
            raise Unsettled("it found no plan at all, though there is one")
        if len(worst) > 1:
            limits = np.where(alone, best.scores, worst)
            best = self._optimum(1 / self._scales.spans, limits).find(best)
        return Answer(best)

    def explore(self, corner: Floats, estimate: float) -> Answer:
        """Look for a point that beats `corner` in every objective, near the region's deepest."""
        self.solver.forget()
        spans, limits = self._scales.spans, corner - self._scales.steps
        plane = self._deepest(limits, estimate)
        depth = float(plane.depth(corner, self._scales))
        if depth < 0 or (depth < SHALLOW * estimate and self._is_roomy(estimate)):
            return Answer(empty=depth < 0, plane=plane)

        shares = plane.weights * spans
        weights = np.maximum(shares, LEAST_WEIGHT * shares.max()) / spans
        point = None
        if self._is_roomy(depth):
            # On a flat front the least sum may lie at the edge, right beside a known point.
            point = self._optimum(weights, limits - spans * depth / 2).find()
        point = point or self._optimum(weights, limits).find()
        return Answer(point, point is None, plane)

    def _is_roomy(self, depth: float) -> bool:
        return bool(depth * self._matrix.problem.deliverable.sum() >= ROOMY_UNITS)

    def _optimum(self, weights: Floats, limits: Floats) -> Optimum:
        return Optimum(self.solver, self._matrix, self._scales, weights, limits)

    def _deepest(self, limits: Floats, estimate: float) -> Plane:
        """The plane that touches the relaxed front where it lies farthest inside the limits."""
        matrix, scales = self._matrix, self._scales
        tolerance = np.inf
        if matrix.harm.size:
            at = matrix.problem.objectives.index("loss")
            tolerance = max(scales.steps[at], DEPTH_TOLERANCE * min(estimate, 1) * scales.spans[at])
        nothing = np.zeros(len(matrix.upper))
        self.solver.ask(nothing, limits, depth_cost=-ROW_SPAN)
        solution = relaxation(self.solver, matrix, nothing, matrix.upper, tolerance)
        if solution is None:
            raise Unsettled("it found no plan at all, though there is one")
        weights = self.solver.score_prices()
        weights /= weights @ scales.spans
        return Plane(weights, weights @ (matrix.offsets + matrix.rates @ solution.columns))
