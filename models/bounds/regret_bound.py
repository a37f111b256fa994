"""A limit on the regret of every weighting, by outer approximation (Benson, 1998).

Regret peaks at a vertex of the plans' lower envelope. The least weighted sum is concave, so the
sums that are bounded limit it at every vertex. The worst vertices are bounded in turn.
"""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.bounds.dual_bounds import Bounds, DualBounds
from aidfront.models.bounds.envelope import lower_envelope
from aidfront.models.packing_lp import best_mixtures
from aidfront.models.solver.proof import check_bound

# The limit is close enough within this share of the regret found, or this share of range.
CLOSE, NEGLIGIBLE = 0.05, 5e-5
# Vertices that are bounded at once, and how far apart, since one bound serves its neighbours.
BATCH, APART = 4, 0.4
# The worst vertices, whose limits are kept up to date.
SHORTLIST = 200
# A weight or a gain below this is rounding error.
TINY = 1e-7


class RegretBound(NamedTuple):
    """No weighting's regret is above `limit`. That of `weights` is at least `found`."""

    limit: float
    found: float
    weights: Floats


def regret_bound(dual_bounds: DualBounds, bounds: Bounds, scores: Floats) -> RegretBound:
    """Of feasible scores (plan, objective), starting from the sums that `bounds` holds."""
    if not bounds.objectives:
        regret = bounds.regret(scores).mean
        return RegretBound(regret, regret, np.empty(0))
    vertices, heights = lower_envelope(bounds.scaled(scores))
    vertices = np.where(vertices > TINY, vertices, 0.0)
    limits, is_bounded = heights.copy(), np.zeros(len(heights), bool)
    most, finest = dual_bounds.effort.more_sums, dual_bounds.effort.more_tolerance
    while True:
        worst = _tighten(limits, vertices, heights, bounds)
        reached = np.maximum(bounds.shortfall(scores).min(axis=0) - bounds.slack, 0.0)
        found = float(reached.max())
        close = found + max(CLOSE * found, NEGLIGIBLE)
        if limits[worst[0]] <= close or is_bounded[worst[0]] or is_bounded.sum() >= most:
            break
        batch = _spread_out(worst[(limits[worst] > close) & ~is_bounded[worst]], vertices)
        is_bounded[batch] = True
        tolerance = max((close - found) / 2, finest)
        bounds = bounds.joined(dual_bounds.bounds(vertices[batch], tolerance))
    check_bound(found, limits.max(), "a weighting's regret", scale=1.0)
    return RegretBound(float(max(limits.max(), 0.0)), found, bounds.weights[reached.argmax()])


def _tighten(limits: Floats, vertices: Floats, heights: Floats, bounds: Bounds) -> Ints:
    """Lower the limits on regret until the worst are up to date. Returns those, worst first."""
    is_stale = np.ones(len(limits), bool)
    while is_stale[worst := np.argsort(-limits, kind="stable")[:SHORTLIST]].any():
        rows = worst[is_stale[worst]]
        # No scaled score is negative, so any mixture of weightings below a vertex bounds its sum.
        implied, _ = best_mixtures(bounds.weights, bounds.least, vertices[rows], TINY)
        limits[rows], is_stale[rows] = np.minimum(limits[rows], heights[rows] - implied), False
    return worst


def _spread_out(rows: Ints, vertices: Floats) -> list[int]:
    batch: list[int] = []
    while len(rows) and len(batch) < BATCH:
        batch.append(int(rows[0]))
        rows = rows[np.abs(vertices[rows] - vertices[rows[0]]).sum(axis=1) > APART]
    return batch
