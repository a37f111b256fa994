"""The weightings at which an archive is weakest, by the sandwich method.

Regret peaks at vertices of the archive's lower envelope over the weights. The least weighted sum
there is at most that of any plan met and, being concave, no less than any mixture of the sums
that descents have reached, if they converged. Only scores enter, never the model.
"""

import numpy as np

from aidfront.heuristics.encoding.objectives import PANIC
from aidfront.heuristics.local_search.searcher import Individual
from aidfront.instances.arrays import Floats
from aidfront.models.packing_lp import best_mixtures

DESCENTS_RECALLED = 600
# The spots remembered, the vertices that each survey adds, and the worst that set the knee.
SPOTS, NEW_SPOTS, KNEE_SPOTS = 800, 150, 20
# Vertices whose weights differ by less than this in all are one spot.
APART = 0.22
# On a face of the simplex few descents mix, so the room is measured this far inside it.
INSET = 0.01
# As shares of range. The first keeps a power of regret over the knee within a float's precision.
LEAST_KNEE, TOLERANCE = 5e-4, 1e-5
# No objective's weight is quite 0, so that it still breaks ties.
LEAST_WEIGHT = 1e-4


class WeakSpots:
    """`weights` (spot, objective) leave out `panic` and apply to unscaled scores.

    `least` is the least sum known at each, and `knee` is about the worst regret known.
    """

    def __init__(self, columns: list[int], scored: int) -> None:
        self._columns = [column for column in columns if column != PANIC]
        self._aims = self._met = self.weights = np.empty((0, scored))
        self.least, self.knee = np.empty(0), 1.0

    def recall(self, descended: list[Individual]) -> None:
        """Each descent also marks a spot, so that dropping its plan is known to leave a hole."""
        known = len(self._aims)
        descended = [child for child in descended if child.aim.any() and not child.aim[PANIC]]
        aims = np.vstack([self._aims, *(child.aim for child in descended)])
        met = np.vstack([self._met, *(child.scores for child in descended)])
        self._aims, self._met = aims[-DESCENTS_RECALLED:], met[-DESCENTS_RECALLED:]
        if len(self.least):
            self._note(aims[known:], (aims * met)[known:].sum(axis=1))

    def survey(
        self, scores: Floats, scale: Floats, hints: Floats, count: int, optimism: float
    ) -> list[Floats]:
        """Note the archive's weak spots; returns the weights that are most worth a descent.

        Vertices are sought near the `hints` (weighting, objective), and where plans met do best.
        Each ranks by its regret and the room below that, which counts for at most `optimism` knees.
        """
        columns = self._columns
        if len(columns) < 2:
            return []
        known = (np.vstack([scores, self._met]) * scale)[:, columns]
        ideal = known.min(axis=0)
        known -= ideal
        kept, met = known[: len(scores)], known[len(scores) :]
        nearest = weighted_sums(hints[:, columns], kept).argsort(axis=1)[:, : len(columns)]
        rivals = np.vstack([met, kept[nearest].mean(axis=1)])
        # For each rival, the vertex where the plans' best sum is the greatest multiple of its own.
        _, vertices = best_mixtures(kept + 1, np.ones(len(kept)), rivals + 1, TOLERANCE)
        vertices /= vertices.sum(axis=1, keepdims=True)
        vertices = np.unique(vertices.round(3), axis=0) + LEAST_WEIGHT
        sums = weighted_sums(vertices, known)
        ours, least = sums[:, : len(kept)].min(axis=1), sums.min(axis=1)

        weights = np.zeros((len(vertices), len(scale)))
        weights[:, columns] = vertices * scale[columns]
        worst = np.argsort(least - ours)[:NEW_SPOTS]
        self._note(weights[worst], (least + vertices @ ideal)[worst])
        self.knee = max((ours - least)[worst[:KNEE_SPOTS]].mean(), LEAST_KNEE)
        if not count:
            return []

        aims = self._aims[:, columns] / scale[columns]
        aims /= aims.sum(axis=1, keepdims=True)
        inside = vertices + INSET
        _, prices = best_mixtures(aims, weighted_sums(aims, known).min(axis=1), inside, TOLERANCE)
        above = weighted_sums(inside, known).min(axis=1)
        room = np.maximum(above - (inside * prices).sum(axis=1), 0.0)
        hoped = least - room / (1 + room / max(optimism * self.knee, TOLERANCE))
        waiting = np.argsort(hoped - ours)
        chosen: list[Floats] = []
        while len(waiting) and len(chosen) < count:
            chosen.append(weights[waiting[0]])
            waiting = waiting[np.abs(vertices[waiting] - vertices[waiting[0]]).sum(axis=1) > APART]
        return chosen

    def _note(self, weights: Floats, least: Floats) -> None:
        self.weights = np.vstack([self.weights, weights])[-SPOTS:]
        self.least = np.append(self.least, least)[-SPOTS:]


def weighted_sums(weightings: Floats, points: Floats) -> Floats:
    """(weighting, point). Not by BLAS, whose idle threads would spin on the workers' cores."""
    return np.einsum("wo,op->wp", weightings, np.ascontiguousarray(points.T))
