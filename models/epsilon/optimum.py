"""The plan of least weighted sum within limits on the scores, proven and checked.

The relaxation comes first. Often it is infeasible or whole already. Otherwise its reduced costs
fix most columns, and what is left for branch and bound is small.
"""

from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.epsilon.matrix import Matrix
from aidfront.models.epsilon.scales import Scales
from aidfront.models.epsilon.solver import Solution, Solver, Unsettled

# These are shares of a step. Limits are loosened by the first, for the solver's rounding.
SLACK = 0.01
# How far the lines may understate `loss`.
CUT_TOLERANCE = 0.05
# The gap at which the solver stops, and the gap that a checked plan may show. Below 1 is a proof.
SOLVER_GAP = 0.6
PROVEN_GAP = 0.8
# How far past a limit a checked plan may be. It is then still clear of the point that set the limit.
OVERSHOOT = 0.25

# Each round of cuts quarters the error, so more rounds than this mean that the solver ignores them.
MOST_CUT_ROUNDS = 60
# A plain tree of relaxations this large costs about as much as starting the solver's own.
QUICK_NODES = 40
# How often a plan that fails its check may be split away before the question is given up.
MOST_SPLITS = 200
# The first try frees only the columns of least reduced cost, where the optimum mostly lies.
FIRST_COLUMNS = 40
# Closer than this to a whole number, a relaxation's column is worth checking as a plan.
NEARLY_WHOLE = 1e-6


@dataclass(frozen=True, eq=False)
class Point:
    """A feasible plan, and its optimised scores by the NumPy definition."""

    plan: Ints
    scores: Floats


def relaxation(
    solver: Solver, matrix: Matrix, lower: Floats, upper: Floats, tolerance: float
) -> Solution | None:
    """Solve the relaxation, and cut until it understates `loss` by at most `tolerance`."""
    for _ in range(MOST_CUT_ROUNDS):
        solution = solver.relaxed(lower, upper)
        if solution is None or not (cuts := matrix.loss_cuts(solution.columns, tolerance)):
            break
        solver.add_rows(cuts)
    return solution


class Optimum:
    """One question. Its answer is within a step of the optimum in each weighted objective.

    So where all the weights are positive, no plan dominates the answer by a step or more.
    """

    def __init__(
        self, solver: Solver, matrix: Matrix, scales: Scales, weights: Floats, limits: Floats
    ) -> None:
        self._solver, self._matrix, self._steps = solver, matrix, scales.steps
        # The cheapest step now costs 1, so that gaps and shares of a step are the same numbers.
        self._weights = weights / (weights * scales.steps)[weights > 0].min()
        self._limits = limits
        self._best: Point | None = None
        # Only plans that cost no more than this are still of interest.
        self._cutoff = self._cost(limits + OVERSHOOT * scales.steps)
        self._cut_tolerance = loss_tolerance(matrix, scales.steps, self._weights)

    def find(self, known: Point | None = None) -> Point | None:
        """The optimum, or None if no plan is within the limits. `known` is one that is."""
        matrix, solver = self._matrix, self._solver
        if known:
            self._keep(known)
        solver.ask(self._weights @ matrix.rates, self._limits + SLACK * self._steps)
        root = self._relaxed(np.zeros(len(matrix.upper)), matrix.upper)
        if root is None or self._settles(root):
            return self._best
        prices = solver.reduced_costs()

        def within(cutoff: float) -> tuple[Floats, Floats]:
            return _affordable(matrix, root.columns, prices, cutoff - root.bound)

        if self._branch(within(self._cutoff), QUICK_NODES):
            return self._best
        dear = np.sort(np.abs(prices[(prices != 0) & (matrix.upper > 0)]))
        if len(dear) > 2 * FIRST_COLUMNS:
            guess = root.bound + dear[FIRST_COLUMNS]
            if guess < self._cutoff:
                self._solve_whole(within(guess))
                if self._cutoff <= guess:
                    return self._best
        self._solve_whole(within(self._cutoff))
        return self._best

    def _branch(self, box: tuple[Floats, Floats], most_nodes: int) -> bool:
        """Search depth first over relaxations. Returns whether that settled the question."""
        boxes = [box]
        for _ in range(most_nodes):
            box = boxes.pop()
            solution = self._relaxed(*box)
            if solution and not self._settles(solution):
                if not (parts := _split(self._matrix, box, solution.columns)):
                    return False
                boxes += parts
            if not boxes:
                return True
        return False

    def _solve_whole(self, box: tuple[Floats, Floats]) -> None:
        """Leave the branching to the solver. Cut or split wherever its plan fails the check."""
        boxes = [box]
        for _ in range(MOST_SPLITS):
            box = boxes.pop()
            solution = self._solver.whole(*box, self._cutoff, SOLVER_GAP)
            if solution and not self._settles(solution):
                if cuts := self._matrix.loss_cuts(solution.columns, self._cut_tolerance):
                    self._solver.add_rows(cuts)
                    boxes.append(box)
                elif parts := _split(self._matrix, box, solution.columns):
                    boxes += parts
                else:
                    break
            if not boxes:
                return
        raise Unsettled("its plans did not pass the check")

    def _relaxed(self, lower: Floats, upper: Floats) -> Solution | None:
        return relaxation(self._solver, self._matrix, lower, upper, self._cut_tolerance)

    def _settles(self, solution: Solution) -> bool:
        """Keep the solution's plan if it is the best so far. Can its box hold no better one?"""
        units = solution.columns[self._matrix.whole]
        if solution.bound <= self._cutoff and abs(units - np.rint(units)).max() <= NEARLY_WHOLE:
            problem, plan = self._matrix.problem, self._matrix.plan(solution.columns)
            scores = problem.score(plan)[problem.columns]
            if (
                (scores <= self._limits + OVERSHOOT * self._steps).all()
                and self._cost(scores) <= self._cutoff + (PROVEN_GAP if self._best else 0)
                and not problem.violations(plan)
            ):
                self._keep(Point(plan, scores))
        return solution.bound > self._cutoff

    def _keep(self, point: Point) -> None:
        self._best, self._cutoff = point, self._cost(point.scores) - PROVEN_GAP

    def _cost(self, scores: Floats) -> float:
        return float(self._weights @ (scores - self._matrix.offsets))


def loss_tolerance(matrix: Matrix, steps: Floats, weights: Floats) -> float:
    """An error in `loss` that matters neither to its limit nor to the weighted sum."""
    if not matrix.harm.size:
        return np.inf
    at = matrix.problem.objectives.index("loss")
    return float(CUT_TOLERANCE * steps[at] / max(1.0, weights[at] * steps[at]))


def _affordable(
    matrix: Matrix, columns: Floats, prices: Floats, budget: float
) -> tuple[Floats, Floats]:
    """Bounds on the columns of any solution that costs at most `budget` more than `columns`."""
    with np.errstate(divide="ignore", over="ignore"):
        reach = (budget + SLACK) / np.abs(prices)
    reach = np.where(matrix.whole, np.floor(reach), np.where(reach < 1, 1.0, reach))
    lower = np.where(prices < 0, np.maximum(columns - reach, 0.0), 0.0)
    upper = np.where(prices > 0, np.minimum(columns + reach, matrix.upper), matrix.upper)
    return lower, upper


def _split(
    matrix: Matrix, box: tuple[Floats, Floats], columns: Floats
) -> list[tuple[Floats, Floats]]:
    """Boxes that hold all the whole plans of `box` but not `columns`, the nearest last."""
    lower, upper = box
    error = np.abs(columns - np.rint(columns)) * (matrix.whole & (lower < upper))
    column = int(error.argmax())
    value, nearest = columns[column], np.rint(columns[column])
    if not error[column]:
        return []
    if error[column] > NEARLY_WHOLE:
        ranges = [(lower[column], np.floor(value)), (np.ceil(value), upper[column])]
        ranges = ranges if nearest > value else ranges[::-1]
    else:
        # The solver takes this for whole, and would do so again beside a bound. Only fixing helps.
        ranges = [(lower[column], nearest - 1), (nearest + 1, upper[column]), (nearest, nearest)]
    boxes = []
    for least, most in ranges:
        if least <= most:
            boxes.append((lower.copy(), upper.copy()))
            boxes[-1][0][column], boxes[-1][1][column] = least, most
    return boxes
