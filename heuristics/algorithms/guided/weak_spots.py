"""The weightings at which an archive is weakest, by the sandwich method.

Regret peaks at vertices of the archive's lower envelope over the weights. The least weighted sum
there is at most that of any plan met and, being concave, no less than any mixture of the sums
that descents have reached, if they converged. Only scores enter, never the model.
"""

import numpy as np

from aidfront.heuristics.algorithms.guided.weighted_sums import least_sums, weighted_sums
from aidfront.heuristics.encoding.objectives import PANIC
from aidfront.heuristics.local_search.searcher import Individual
from aidfront.heuristics.run import Run, WorkerPool
from aidfront.instances.arrays import Floats
from aidfront.models.packing_lp import best_mixtures

# The descents that bound the least sum, and the latest of them, which are spots too.
DESCENTS_RECALLED, LATEST = 600, 300
# Random weightings near which a survey looks for vertices, and the worst vertices that it keeps.
HINTS, WORST_VERTICES = 250, 100
# The knee is this share of the mean regret at so many of the worst vertices.
KNEE_SHARE, KNEE_VERTICES = 0.7, 20
# One descent serves for vertices whose weights differ by less than this in all.
APART = 0.2
# On a face of the simplex few descents mix, so the room is measured this far inside it.
INSET = 0.01
# So that a vertex on a face is not probed for ever, its room is at most this times its distance
# from a descent.
ROOM_SLOPE = 0.25
# As shares of range. The first keeps a power of regret over the knee within a float's precision.
LEAST_KNEE, TOLERANCE = 5e-4, 1e-5
# No objective's weight is quite 0, so that it still breaks ties.
LEAST_WEIGHT = 1e-4


class WeakSpots:
    """`weights` (spot, objective) leave out `panic` and apply to unscaled scores.

    `least` is the least sum known at each. Regret above the `knee` counts as a hole.
    """

    def __init__(self, columns: list[int], scored: int) -> None:
        self._columns = [column for column in columns if column != PANIC]
        self._aims = self._met = self._vertices = self.weights = np.empty((0, scored))
        self.least, self.knee = np.empty(0), 1.0

    def recall(self, descended: list[Individual], members: list[Individual]) -> None:
        """New descents and the members mark spots, so that to drop one is seen to leave a hole."""
        descended, members = (
            [it for it in plans if it.aim.any() and not it.aim[PANIC]]
            for plans in (descended, members)
        )
        aims = np.vstack([self._aims, *(child.aim for child in descended)])
        met = np.vstack([self._met, *(child.scores for child in descended)])
        self._aims, self._met = aims[-DESCENTS_RECALLED:], met[-DESCENTS_RECALLED:]
        if len(self._vertices):
            own = (member.aim for member in members)
            self.weights = np.vstack([self._aims[-LATEST:], *own, self._vertices])
            self.least = least_sums(self.weights, self._met)

    def survey(self, scores: Floats, scale: Floats, count: int, run: Run) -> list[Floats]:
        """Note these plans' worst vertices; returns the weights that are most worth a descent.

        Those are the vertices where the descents so far leave room for the most regret.
        """
        columns = self._columns
        if len(columns) < 2:
            return []
        known = (np.vstack([scores, self._met]) * scale)[:, columns]
        known -= known.min(axis=0)
        kept, met = known[: len(scores)], known[len(scores) :]
        vertices = _vertices_near(kept, np.vstack([met, _ties(kept, run.rng)]), run.pool)
        regret = least_sums(vertices, kept) - least_sums(vertices, known)
        weights = np.zeros((len(vertices), len(scale)))
        weights[:, columns] = vertices * scale[columns]
        worst = np.argsort(-regret)
        self._vertices = weights[worst[:WORST_VERTICES]]
        self.knee = max(KNEE_SHARE * regret[worst[:KNEE_VERTICES]].mean(), LEAST_KNEE)

        aims = self._aims[:, columns] / scale[columns]
        aims /= aims.sum(axis=1, keepdims=True)
        waiting = np.argsort(-regret - _room_below(vertices, aims, known, run.pool))
        chosen: list[Floats] = []
        while len(waiting) and len(chosen) < count:
            chosen.append(weights[waiting[0]])
            waiting = waiting[np.abs(vertices[waiting] - vertices[waiting[0]]).sum(axis=1) > APART]
        return chosen


def _room_below(vertices: Floats, aims: Floats, known: Floats, pool: WorkerPool) -> Floats:
    """How far the least sum may lie below the best known, given descents on these aims."""
    inside = vertices + INSET
    prices = _prices(aims, least_sums(aims, known), inside, pool)
    room = least_sums(inside, known) - (inside * prices).sum(axis=1)
    # A squared distance is a weighted sum too, of an aim and its squared length.
    lifted = np.c_[aims, (aims**2).sum(axis=1)]
    nearest = least_sums(np.c_[-2 * vertices, np.ones(len(vertices))], lifted)
    distance = np.sqrt(np.maximum(nearest + (vertices**2).sum(axis=1), 0.0))
    return np.clip(room, 0.0, ROOM_SLOPE * distance)


def _ties(plans: Floats, rng: np.random.Generator) -> Floats:
    """Points (hint, objective) among plans that nearly tie, on faces of the simplex of every size.

    A vertex with k weights above 0 is where k plans tie. The objectives left out are made dear.
    """
    size = plans.shape[1]
    is_used = np.arange(size) < rng.integers(2, size + 1, (HINTS, 1))
    hints = rng.permuted(is_used * rng.exponential(size=is_used.shape), axis=1)
    nearest = weighted_sums(hints, plans).argsort(axis=1)[:, :size]
    tying = is_used[:, : nearest.shape[1]]
    between = np.einsum("hp,hpo->ho", tying / tying.sum(axis=1, keepdims=True), plans[nearest])
    return between + (hints == 0)


def _vertices_near(plans: Floats, rivals: Floats, pool: WorkerPool) -> Floats:
    """For each rival, the vertex where the plans' best sum is the greatest multiple of its own."""
    vertices = _prices(plans + 1, np.ones(len(plans)), rivals + 1, pool)
    vertices /= vertices.sum(axis=1, keepdims=True)
    return np.unique(vertices.round(3), axis=0) + LEAST_WEIGHT


def _prices(goods: Floats, values: Floats, limits: Floats, pool: WorkerPool) -> Floats:
    return pool.by_rows(lambda rows: best_mixtures(goods, values, rows, TOLERANCE)[1], limits)
