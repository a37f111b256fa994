"""The two-phase method (Przybylski, Gandibleux and Ehrgott, 2010): many points from one LP.

Whatever dominates a plan has a weighted sum that is no greater. So among all plans up to some
level, those that no other dominates are on the Pareto front, and no zone below it holds more.
"""

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.definition.objectives import envy, loss
from aidfront.models.exact.milp.boxes import Box
from aidfront.models.exact.milp.branch_and_bound import Point
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.milp.ranking import Ranked, rank_plans
from aidfront.models.exact.milp.safe_bounds import DualBound
from aidfront.models.exact.scales import FEW_UNITS, Scales
from aidfront.models.exact.search_region import SLACK, Hyperplane
from aidfront.models.solver.highs import Solution


def can_rank(matrix: Matrix, scales: Scales) -> bool:
    """Ranking knows only the plain model, counts unit by unit, and has no place for near-ties."""
    few = matrix.problem.deliverable.sum() <= FEW_UNITS
    distinct = (scales.ties(scales.ceiling) < SLACK / 4 * scales.steps).all()
    return bool(matrix.extension is None and few and scales.on_lattice.all() and distinct)


def points_below(
    matrix: Matrix,
    scales: Scales,
    support: Hyperplane,
    limits: Floats,
    box: Box,
    bound: DualBound,
    relaxed: Solution,
) -> tuple[list[Point], Hyperplane]:
    """The front up to a level, and `support` raised to it: above `limits`, if the work allows.

    `bound` is the one behind `support`, and comes of `relaxed`'s multipliers.
    """
    import moocore

    problem, weights = matrix.problem, support.weights
    rounding = SLACK * float(weights @ scales.steps)
    budget = float(support.depth(np.minimum(limits, scales.ceiling))) + 3 * rounding
    ranked = rank_plans(matrix, box, bound, relaxed, budget)
    if ranked is None or ranked.budget <= 2 * rounding:
        return [], support
    level = support.least + ranked.budget
    scores = _scores(matrix, ranked)
    rows = np.flatnonzero(scores @ weights < level - rounding)
    if rows.size:
        grid = np.rint((scores[rows] - scores[rows[0]]) / scales.steps)
        rows = rows[moocore.is_nondominated(grid)]
    columns = np.tile(ranked.base, (len(rows), 1))
    columns[:, ranked.columns] += ranked.values[rows]
    plans = matrix.plan(columns - matrix.origin[: len(ranked.base)])
    points = map(Point, plans, problem.score(plans)[:, problem.columns])
    return list(points), Hyperplane(weights, level - 2 * rounding)


def _scores(matrix: Matrix, ranked: Ranked) -> Floats:
    """(plan, objective), from the few columns in which the plans differ."""
    problem, fairness, count = matrix.problem, matrix.problem.fairness, len(ranked.base)

    def summed(rates: Floats) -> Floats:
        return np.asarray(rates @ ranked.base + ranked.values @ rates[:, ranked.columns].T)

    rates = matrix.rates[:, :count]
    scores = matrix.offsets - rates @ matrix.origin[:count] + summed(rates)
    if {"envy", "loss"} & set(problem.objectives):
        sites, items = fairness.lack_rate.shape
        by_site = np.repeat(np.eye(sites), items, axis=1) * fairness.lack_rate.ravel()
        lack = summed(np.hstack([np.zeros((sites, len(matrix.cells))), by_site]))
        weight, compared = fairness.site_weight, fairness.compared
        for at, name in enumerate(problem.objectives):
            if name == "envy":
                scores[:, at] = envy(lack[:, compared], weight[compared])
            if name == "loss":
                scores[:, at] = loss(lack, weight, problem.settings.theta)
    return scores
