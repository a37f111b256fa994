"""The elitist archive of `guided`: extremes, R2 subset selection, then SDE truncation."""

import numpy as np

from aidfront.heuristics.algorithms.guided.r2_selection import select_r2
from aidfront.heuristics.encoding.objectives import PANIC
from aidfront.heuristics.local_search.searcher import Individual
from aidfront.heuristics.operators.truncation import truncate
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dominance import SCORE_TOLERANCE
from aidfront.models.jit.compiling import kernel
from aidfront.models.jit.kernel_types import Bool1, Float2
from aidfront.models.problem import Problem

# SDE alone spreads plans where no weighting wants them, and its regret levels off early.
R2_SHARE = 0.9

# Enough that the selection fits all weightings, not just these.
WEIGHTINGS = 3000

# Weightings that count `panic`. More would buy its trade-offs with the others'.
PANIC_SHARE = 0.18

# Below 1, so that one-sided priorities, whose regret is the worst, get more than their share.
CONCENTRATION = 0.8


class Archive:
    """The survivors and their scores, and the scale on which they are compared.

    Each objective is scaled by its range among the extremes. `scale` is 0 where not optimised.
    `extremes` (optimised objective) and `best` (weighting) are rows of the members.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.columns, count = problem.columns, len(problem.scored)
        self.weightings = _weightings(self.columns, count, rng)
        self.members: list[Individual] = []
        self.extremes = self.best = np.empty(0, np.int64)
        self.scores, self.scale = np.empty((0, count)), np.zeros(count)

    def admit(self, children: list[Individual], keep: int) -> None:
        """Merge in new plans, and keep at most `keep`."""
        scores = np.vstack([self.scores, *(child.scores for child in children)])
        on_front = np.ones(len(scores), bool)
        _mark_front(np.ascontiguousarray(scores[:, self.columns]), len(self.members), on_front)
        scores = scores[on_front]
        extremes = scores[:, self.columns].argmin(axis=0)
        self._rescale(scores, extremes)

        points = np.ascontiguousarray(((scores - scores.min(axis=0)) * self.scale).T)
        protected = np.zeros(len(scores), bool)
        # With too few places for the extremes and as many others, all-round plans come first.
        protected[extremes] = keep >= 2 * len(extremes) or keep == len(extremes)
        places = max(1, int(R2_SHARE * keep))
        selected, best = select_r2(points, self.weightings, places, protected)
        kept = truncate(points[self.columns], keep, True, selected)

        everyone = self.members + children
        self.members = [everyone[row] for row in np.flatnonzero(on_front)[kept]]
        self.scores = scores[kept]
        self.extremes = self.scores[:, self.columns].argmin(axis=0)
        self.best = np.searchsorted(kept, best)

    def _rescale(self, scores: Floats, extremes: Ints) -> None:
        size = np.abs(scores).max(axis=0)
        varies = np.ptp(scores, axis=0) > SCORE_TOLERANCE * size
        # The least `panic` sends goods the long way round, which would stretch the other ranges.
        varies[PANIC] = False
        others = extremes[varies[self.columns]]
        width = np.where(size > 0, size, 1.0)
        for rows in (scores, scores[others if len(others) else extremes]):
            span = rows.max(axis=0) - scores.min(axis=0)
            width = np.where(span > SCORE_TOLERANCE * size, span, width)
        self.scale[self.columns] = 1 / width[self.columns]


def _weightings(columns: list[int], scored: int, rng: np.random.Generator) -> Floats:
    weightings = np.zeros((WEIGHTINGS, scored))
    weightings[:, columns] = rng.gamma(CONCENTRATION, size=(WEIGHTINGS, len(columns)))
    if len(columns) > 2:
        weightings[int(PANIC_SHARE * WEIGHTINGS) :, PANIC] = 0
    return weightings / weightings.sum(axis=1, keepdims=True)


@kernel
def _mark_front(scores: Float2, settled: int, on_front: Bool1) -> None:
    """Unmark the covered of (plan, objective). The first `settled` form a front, and win ties."""
    for new in range(settled, len(on_front)):
        for old in range(new):
            if not on_front[old]:
                continue
            old_covers = new_covers = True
            for objective in range(scores.shape[1]):
                before, after = scores[old, objective], scores[new, objective]
                slack = SCORE_TOLERANCE * max(abs(before), abs(after))
                old_covers &= before - after <= slack
                new_covers &= after - before <= slack
            if old_covers:
                on_front[new] = False
                break
            on_front[old] = not new_covers
