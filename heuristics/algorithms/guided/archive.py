"""The elitist archive of `guided`: extremes, R2 subset selection, then SDE truncation."""

import numpy as np

from aidfront.heuristics.algorithms.guided.r2_selection import select_r2
from aidfront.heuristics.algorithms.guided.weak_spots import WeakSpots
from aidfront.heuristics.algorithms.guided.weighted_sums import weighted_sums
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
WEIGHTINGS = 4000

# Weightings that count `panic`. More would buy its trade-offs with the others'.
PANIC_SHARE = 0.24

# Below 1, so that one-sided priorities, whose regret is the worst, get more than their share.
CONCENTRATION = 0.75

# Ranges are taken among plans that give the other objectives this weight, as `validate` takes them.
TABLE_TIE_BREAK = 1e-3

# A plan aims at `panic` only if weightings that count it have this share of the pull on the plan.
PANIC_PULL = 0.4

# Regret at a weak spot counts to this power. For the last places, only the worst few matter.
POWER, FILLING_POWER = 6, 12


class Archive:
    """The survivors and their scores, and the scale on which they are compared.

    Each objective is scaled by its range among the extremes. `scale` is 0 where not optimised.
    `extremes` (optimised objective) and `best` (weighting) are rows of the members. Those that
    are not `selected` by R2 may go at any time, so no weak spot counts as covered by them.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.columns, count = problem.columns, len(problem.scored)
        self.weightings = _weightings(self.columns, count, rng)
        self.spots = WeakSpots(self.columns, count)
        self.selected = np.empty(0, bool)
        self.members: list[Individual] = []
        self.extremes = self.best = np.empty(0, np.int64)
        self.scores, self.scale = np.empty((0, count)), np.zeros(count)

    def admit(self, children: list[Individual], keep: int, filled: float = 0.0) -> None:
        """Merge in new plans, and keep at most `keep`.

        The share `filled` of SDE's places goes to the weak spots. No selected plan then makes way
        for another, since that could open a hole that no survey has seen.
        """
        scores = np.vstack([self.scores, *(child.scores for child in children)])
        on_front = np.ones(len(scores), bool)
        _mark_front(np.ascontiguousarray(scores[:, self.columns]), len(self.members), on_front)
        scores = scores[on_front]
        extremes = scores[:, self.columns].argmin(axis=0)
        self._rescale(scores, extremes)
        table = np.eye(len(self.scale)) + TABLE_TIE_BREAK * (np.arange(len(self.scale)) != PANIC)
        self._rescale(scores, weighted_sums(table[self.columns] * self.scale, scores).argmin(1))

        protected = np.zeros(len(scores), bool)
        # With too few places for the extremes and as many others, all-round plans come first.
        protected[extremes] = keep >= 2 * len(extremes) or keep == len(extremes)
        places = max(1, int(keep - (1 - filled) * (1 - R2_SHARE) * keep + 1e-9))
        held = np.append(self.selected, np.zeros(len(children), bool))[on_front] | protected
        if filled and held.sum() <= keep:
            protected, places = held, max(places, held.sum())
        weak = self.spots.least, self.spots.knee, FILLING_POWER if filled else POWER
        points, weightings = np.ascontiguousarray(scores.T), self._all_weightings()
        selected, best = select_r2(points, weightings, places, protected, *weak)
        kept = truncate((points * self.scale[:, None])[self.columns], keep, True, selected)

        everyone = self.members + children
        self.members = [everyone[row] for row in np.flatnonzero(on_front)[kept]]
        self.scores, self.selected = scores[kept], selected[kept]
        self.extremes = self.scores[:, self.columns].argmin(axis=0)
        self.best = np.searchsorted(kept, best[: len(self.weightings)])

    def reduce(self, keep: int) -> None:
        """Keep fewer, by mean regret alone: theirs are other weak spots."""
        self.spots = WeakSpots(self.columns, len(self.scale))
        self.admit([], keep)

    def centres(self) -> tuple[Floats, Floats]:
        """For each member, the pull of the weightings that it is best for, and their weighted mean.

        A weak spot pulls by the slope of its cost. That is steep, so the member's own aim pulls
        back as hard, or it would overshoot.
        """
        spots, count = self.spots, len(self.members)
        sums = weighted_sums(spots.weights, self.scores)
        regret = np.maximum(sums.min(axis=1) - spots.least, 0.0)
        slopes = POWER * (regret / spots.knee) ** (POWER - 1)
        weightings, nearest = self._all_weightings(), sums.argmin(axis=1)
        best, pull = np.append(self.best, nearest), np.append(np.ones(len(self.best)), slopes)
        panics = weightings[:, PANIC] > 0
        total, to_panic = (np.bincount(best, part, count) for part in (pull, pull * panics))
        pull *= ~panics | (to_panic > PANIC_PULL * total)[best]
        damping = np.bincount(nearest, slopes, count)
        aims = damping[:, None] * [member.aim for member in self.members]
        aims += np.transpose([np.bincount(best, pull * weights, count) for weights in weightings.T])
        aims /= np.maximum(np.bincount(best, pull, count) + damping, 1)[:, None]
        return total.astype(float), aims

    def _all_weightings(self) -> Floats:
        return np.vstack([self.weightings * self.scale, self.spots.weights])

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
