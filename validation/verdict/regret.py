"""Regret: how far a set of plans is from the best possible, over many priorities."""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.bounds.dual_bounds import Bounds, DualBounds
from aidfront.models.problem import Problem

__all__ = ["Bounds", "Regret", "regret_bounds", "regret_of"]


class Regret(NamedTuple):
    """Over the weightings, as shares of range."""

    mean: float
    worst: float


def regret_bounds(problem: Problem) -> Bounds:
    """The costly part, done once for a problem. The bounds are small, and can be pickled."""
    return DualBounds(problem).bounds()


def regret_of(bounds: Bounds, scores: Floats) -> Regret:
    """Feasible plans' regret, from their scores (plan, objective) in the problem's order.

    It is NaN where there are no plans, or where only `panic` is optimised, which has no bound.
    """
    if not len(scores) or not (bounds.objectives or bounds.constant):
        return Regret(np.nan, np.nan)
    regret = bounds.shortfall(np.asarray(scores, float)).min(axis=0)
    return Regret(float(regret.mean()), float(regret.max()))
