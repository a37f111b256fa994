"""Weighted sums of many points. Not by BLAS, whose idle threads would spin on the cores."""

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.jit.compiling import kernel
from aidfront.models.jit.kernel_types import Float1, Float2


def weighted_sums(weightings: Floats, points: Floats) -> Floats:
    """(weighting, point), of weightings and points that are rows."""
    return np.einsum("wo,op->wp", weightings, np.ascontiguousarray(points.T))


def least_sums(weightings: Floats, points: Floats) -> Floats:
    """Each weighting's least sum over the points, or infinity with none."""
    least = np.full(len(weightings), np.inf)
    weights = np.ascontiguousarray(weightings.T)
    _lower(weights, np.ascontiguousarray(points), np.empty_like(least), least)
    return least


@kernel
def _lower(weights: Float2, points: Float2, sums: Float1, least: Float1) -> None:
    """Weights are (objective, weighting), so that the inner loops run on vectors."""
    for point in range(len(points)):
        for at in range(len(sums)):
            sums[at] = 0.0
        for objective in range(len(weights)):
            score, row = points[point, objective], weights[objective]
            for at in range(len(sums)):
                sums[at] += score * row[at]
        for at in range(len(sums)):
            least[at] = sums[at] if sums[at] < least[at] else least[at]
