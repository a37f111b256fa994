"""Scalarisations of the objectives: the weighted sum, and the Chebyshev distance to a target."""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats


class Scalarisation(NamedTuple):
    """The weighted sum of `scores / scale` or, given a `target`, the Chebyshev excess over it.

    That is the greatest `(scores - target) / scale` among the weighted objectives, and the weights
    are then a first guess at its multipliers. `lower` and `upper` are known limits on its least.
    """

    weights: Floats
    scale: Floats
    target: Floats | None = None
    lower: float = 0.0
    upper: float = np.inf

    def value(self, scores: Floats) -> Floats:
        """Of scores (..., objective)."""
        if self.target is None:
            return scores @ (self.weights / self.scale)
        return ((scores - self.target) / self.scale)[..., self.weights > 0].max(axis=-1)

    def bound(self, least_sum: float, weights: Floats) -> float:
        """What follows from a limit on `weights @ scores`. Only a target lets the weights vary."""
        if self.target is None:
            return least_sum
        return float((least_sum - weights @ self.target) / (weights @ self.scale))

    def slack(self, lower: float, point: Floats) -> float:
        """How much a bound could still rise, given the scores of a relaxed plan."""
        return min(float(self.value(point)), self.upper) - max(lower, self.lower)


class Outcome(NamedTuple):
    """A proven bound, the scores of the best relaxed plan seen, and a warm start for like aims."""

    lower: float
    point: Floats
    start: Floats
