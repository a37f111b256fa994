"""SPEA2's fitness and selection (Zitzler, Laumanns and Thiele, 2001), with or without
shift-based density estimation, SDE (Li, Yang and Liu, 2014).

Kernels take points as (objective, point), so that their inner loops run along the points.
"""

import math
from dataclasses import dataclass

import numpy as np

from aidfront.heuristics.operators.truncation import squared_distances, truncate
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dominance import SCORE_TOLERANCE
from aidfront.models.jit.compiling import inlined, kernel
from aidfront.models.jit.kernel_types import Float1, Float2, Int2


@dataclass(frozen=True)
class Spea2Survival:
    """SPEA2's environmental selection. `union_size` is population plus archive."""

    union_size: int
    shifted: bool = True

    def select(self, scores: Floats, violation: Floats, keep: int) -> Ints:
        points = normalised(scores)
        raw = raw_fitness(points, violation)
        front = np.flatnonzero(raw == 0)
        if len(front) >= keep:
            return front[truncate(points.take(front, axis=1), keep, self.shifted)]
        return np.argsort(raw + self._density(points), kind="stable")[:keep]

    def fitness(self, scores: Floats, violation: Floats) -> Floats:
        points = normalised(scores)
        return raw_fitness(points, violation) + self._density(points)

    def _density(self, points: Floats) -> Floats:
        return density(points, math.isqrt(self.union_size), self.shifted)


def normalised(scores: Floats) -> Floats:
    """Min-max scale (plan, objective) to points (objective, point). A constant becomes 0."""
    points = np.ascontiguousarray(scores.T)
    low, high = points.min(axis=1, keepdims=True), points.max(axis=1, keepdims=True)
    varies = high - low > SCORE_TOLERANCE * np.abs(high)
    return (points - low) / np.where(varies, high - low, np.inf)


def raw_fitness(points: Floats, violation: Floats) -> Floats:
    """The summed strength of each point's dominators. Less violation dominates outright."""
    raw = np.zeros(len(violation))
    _add_strengths(points, violation, np.empty((2, len(raw)), np.int64), raw)
    return raw


def density(points: Floats, neighbour: int, shifted: bool) -> Floats:
    """1 / (σ + 2), with σ the distance to the `neighbour`-th nearest point, or the farthest."""
    count = points.shape[1]
    squared = np.zeros(count)
    if count > 1:
        nearest = np.empty(min(neighbour, count - 1))
        _kth_distances(points, shifted, np.empty(count), nearest, squared)
    return 1 / (np.sqrt(squared) + 2)


@inlined
def _mark_dominated(points: Float2, violation: Float1, point: int, marks: Int2) -> int:
    """Set marks[0] to 1 for each point that `point` dominates, else 0; returns how many."""
    no_worse, better = marks[0], marks[1]
    no_worse[:] = 1
    better[:] = 0
    for objective in range(len(points)):
        values, own = points[objective], points[objective, point]
        for other in range(len(values)):
            no_worse[other] &= own <= values[other]
            better[other] |= own < values[other]
    count, own = 0, violation[point]
    for other in range(len(violation)):
        wins = no_worse[other] & better[other] & (own == violation[other])
        no_worse[other] = wins | (own < violation[other])
        count += no_worse[other]
    return count


@kernel
def _add_strengths(points: Float2, violation: Float1, marks: Int2, raw: Float1) -> None:
    for point in range(len(raw)):
        strength = _mark_dominated(points, violation, point, marks)
        for other in range(len(raw) if strength else 0):
            raw[other] += strength * marks[0, other]


@kernel
def _kth_distances(
    points: Float2, shifted: bool, row: Float1, nearest: Float1, kth: Float1
) -> None:
    last = len(nearest) - 1
    for point in range(len(kth)):
        squared_distances(points, point, shifted, row)
        nearest[:] = math.inf
        for other in range(len(row)):
            squared = row[other]
            if squared < nearest[last]:
                # An insertion without branches: the processor cannot predict where it would end.
                for place in range(last + 1):
                    held = nearest[place]
                    nearest[place], squared = min(held, squared), max(held, squared)
        kth[point] = nearest[last]
