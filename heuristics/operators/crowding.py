"""Non-dominated sorting with crowding distance (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

import moocore
import numpy as np

from aidfront.heuristics.operators.spea2 import normalised
from aidfront.instances.arrays import Bools, Floats, Ints


class CrowdingSurvival:
    """Earlier fronts first and, within a front, the least crowded. All plans must be feasible."""

    def select(self, scores: Floats, violation: Floats, keep: int) -> Ints:
        return np.argsort(self.fitness(scores, violation), kind="stable")[:keep]

    def fitness(self, scores: Floats, violation: Floats) -> Floats:
        points = normalised(scores)
        # The column of zeros lets a single objective be ranked too.
        ranks = moocore.pareto_rank(np.c_[points.T, np.zeros(len(scores))])
        # Copies go last, or they would fill the population of a small scenario.
        fronts = ranks.astype(np.int64) + len(scores) * _repeated(points)
        return fronts + 1 / (crowding_distances(points, fronts) + 2)


def crowding_distances(points: Floats, fronts: Ints) -> Floats:
    """The gap between each point's neighbours in its front, summed over the objectives."""
    distance = np.zeros(len(fronts))
    for values in points[np.ptp(points, axis=1) > 0]:
        order = np.lexsort((values, fronts))
        ranked, front = values[order], fronts[order]
        gap = np.full(len(order), np.inf)
        gap[1:-1] = np.where(front[2:] == front[:-2], ranked[2:] - ranked[:-2], np.inf)
        distance[order] += gap
    return distance


def _repeated(points: Floats) -> Bools:
    order = np.lexsort(points)
    repeated = np.zeros(len(order), bool)
    repeated[order[1:]] = ~np.diff(points[:, order]).any(axis=0)
    return repeated
