"""Quality indicators for sets of scores (plan, objective), where lower is better."""

from typing import NamedTuple

import moocore
import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.dominance import covers, no_worse

# The reference point in a frame's units: just beyond the worst, so that the extremes count.
REFERENCE = 1.1


class Frame(NamedTuple):
    """The scale that the sets being compared share: 0 at `best` and 1 at `best + span`."""

    best: Floats
    span: Floats

    def scaled(self, scores: Floats) -> Floats:
        return (scores - self.best) / self.span


def nondominated(scores: Floats) -> Floats:
    """With no tolerance. moocore needs some points, and two objectives."""
    if len(scores) and scores.shape[1] > 1:
        return np.asarray(scores[moocore.is_nondominated(scores)])
    return np.sort(scores, axis=0)[:1]


def frame_of(*sets: Floats) -> Frame:
    """The range of the sets' merged non-dominated points.

    Where those agree in an objective, it is the range of all the points or, failing that, 1.
    """
    front = nondominated(merged := np.vstack(sets))
    best, span = front.min(axis=0), np.ones(merged.shape[1])
    for worst in (merged.max(axis=0), front.max(axis=0)):
        span = np.where(no_worse(worst, best), span, worst - best)
    # Rounding error in a large constant score must not pass for a share of its range.
    return Frame(best, np.where(no_worse(merged.max(axis=0), best), np.maximum(abs(best), 1), span))


def hypervolume(scores: Floats, frame: Frame) -> float:
    """The share, from 0 to 1, of the box up to the reference point that the scores dominate."""
    points = frame.scaled(scores) / REFERENCE
    points = points[(points < 1).all(axis=1)]
    if not len(points):
        return 0.0
    if points.shape[1] == 1:
        return float(1 - points.min())
    return float(moocore.hypervolume(points, ref=np.ones(points.shape[1])))


def igd_plus(scores: Floats, front: Floats, frame: Frame) -> float:
    """The mean distance by which the nearest of the scores falls short of a point of the front."""
    # moocore needs two objectives; a column of zeros adds no distance.
    padding = (0, 0), (0, scores.shape[1] == 1)
    return float(moocore.igd_plus(*(np.pad(frame.scaled(it), padding) for it in (scores, front))))


def additive_epsilon(scores: Floats, front: Floats, frame: Frame) -> float:
    """The least gain in every objective that would let the scores cover the whole front."""
    columns = np.resize(np.arange(scores.shape[1]), max(2, scores.shape[1]))
    scaled = (frame.scaled(points)[:, columns] for points in (scores, front))
    return float(moocore.epsilon_additive(*scaled))


def coverage(first: Floats, second: Floats) -> float:
    """Zitzler and Thiele's C(first, second): the share of `second` that `first` covers."""
    covered = [covers(first, row).any() for row in second]
    return float(np.mean(covered)) if covered else np.nan


def on_front(scores: Floats, front: Floats) -> Bools:
    """Whether each of the scores equals a point of the front."""
    return np.array([(covers(front, row) & covers(row, front)).any() for row in scores])


def duplicate_and_dominated(scores: Floats) -> tuple[Bools, Bools]:
    """Whether each row equals an earlier one, and whether any other dominates it."""
    duplicate, dominated = np.zeros((2, len(scores)), bool)
    for at, row in enumerate(scores):
        rivals = np.flatnonzero(covers(scores, row))
        is_equal = covers(row, scores[rivals])
        duplicate[at], dominated[at] = rivals[is_equal][0] < at, not is_equal.all()
    return duplicate, dominated
