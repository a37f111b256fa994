"""Comparing score vectors, where lower is better and near-equal counts as equal."""

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints

# The model's own definition of equal scores: far above rounding error in sums of millions of terms.
SCORE_TOLERANCE = 1e-9


def no_worse(first: Floats, second: Floats) -> Bools:
    """Elementwise `first <= second`, up to the tolerance."""
    return first - second <= SCORE_TOLERANCE * np.maximum(np.abs(first), np.abs(second))


def covers(first: Floats, second: Floats) -> Bools:
    """Whether `first` is no worse in every objective (the last axis)."""
    return np.asarray(no_worse(first, second).all(axis=-1))


def dominates(first: Floats, second: Floats) -> Bools:
    """Whether `first` is no worse in every objective and better in one."""
    return covers(first, second) & ~covers(second, first)


def front_of(scores: Floats) -> Ints:
    """Rows of `scores` that form its front, one for each distinct point, in lexicographic order."""
    kept = np.empty(0, np.int64)
    for row in np.lexsort(scores.T[::-1]):
        front = scores[kept]
        if not covers(front, scores[row]).any():
            # A later row can still win where it trails only by rounding error.
            kept = np.append(kept[~covers(scores[row], front)], row)
    return kept
