"""A limit on the regret of every weighting, by outer approximation (Benson, 1998).

Regret peaks at a vertex of the plans' lower envelope. The least weighted sum is concave, so the
sums that are bounded limit it at every vertex. The worst vertices are bounded in turn.
"""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.bounds.dual_bounds import Bounds, DualBounds
from aidfront.models.envelope import lower_envelope
from aidfront.models.solver.proof import check_bound

# The limit is close enough within this share of the regret found, or this share of range.
CLOSE, NEGLIGIBLE = 0.05, 5e-5
# Vertices that are bounded at once, and how far apart, since one bound serves its neighbours.
BATCH, APART = 4, 0.4
# The worst vertices, whose limits are kept up to date.
SHORTLIST = 200
# A weight or a pivot below this is rounding error.
TINY = 1e-7
PIVOTS_PER_OBJECTIVE = 6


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
    vertices, heights, _ = lower_envelope(bounds.scaled(scores))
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
        bounds = bounds.joined(
            dual_bounds.bounds(vertices[batch], max((close - found) / 2, finest))
        )
    check_bound(found, limits.max(), "a weighting's regret", scale=1.0)
    return RegretBound(float(max(limits.max(), 0.0)), found, bounds.weights[reached.argmax()])


def _tighten(limits: Floats, vertices: Floats, heights: Floats, bounds: Bounds) -> Ints:
    """Lower the limits on regret until the worst are up to date. Returns those, worst first."""
    is_stale = np.ones(len(limits), bool)
    while is_stale[worst := np.argsort(-limits, kind="stable")[:SHORTLIST]].any():
        rows = worst[is_stale[worst]]
        implied = implied_least(vertices[rows], bounds.weights, bounds.least)
        limits[rows], is_stale[rows] = np.minimum(limits[rows], heights[rows] - implied), False
    return worst


def _spread_out(rows: Ints, vertices: Floats) -> list[int]:
    batch: list[int] = []
    while len(rows) and len(batch) < BATCH:
        batch.append(int(rows[0]))
        rows = rows[np.abs(vertices[rows] - vertices[rows[0]]).sum(axis=1) > APART]
    return batch


def implied_least(targets: Floats, weights: Floats, least: Floats) -> Floats:
    """What bounds on some weighted sums of scores, none negative, imply for those of `targets`.

    For each target, that is the most `mix @ least` with `mix @ weights <= target` and no negative
    share. The revised simplex method solves all these small LPs at once.
    """
    (count, size), each = targets.shape, np.arange(len(targets))
    columns, gains = np.vstack([np.eye(size), weights]), np.r_[np.zeros(size), least]
    basis = np.tile(np.arange(size), (count, 1))
    # The inverse of each basis, and then its mix.
    tableau = np.concatenate([columns[basis], targets[:, :, None]], axis=2)
    for _ in range(PIVOTS_PER_OBJECTIVE * size):
        reduced = gains - np.einsum("tb,tbo->to", gains[basis], tableau[..., :-1]) @ columns.T
        entering = reduced.argmax(axis=1)
        step = np.einsum("tbo,to->tb", tableau[..., :-1], columns[entering])
        room = np.where(step > TINY, tableau[..., -1] / np.maximum(step, TINY), np.inf)
        at = np.flatnonzero((reduced[each, entering] > TINY) & (step > TINY).any(axis=1))
        if not len(at):
            break
        leaving = room[at].argmin(axis=1)
        pivot_row = tableau[at, leaving] / step[at, leaving, None]
        tableau[at] -= step[at, :, None] * pivot_row[:, None]
        tableau[at, leaving], basis[at, leaving] = pivot_row, entering[at]
    # The pivots are not trusted: each mix is scaled down until it fits under its target.
    is_barred = ((columns[basis] > 0) & (targets[:, None] == 0)).any(axis=2)
    mix = np.where(is_barred, 0.0, np.maximum(tableau[..., -1], 0.0))
    used = np.einsum("tb,tbo->to", mix, columns[basis]) / np.where(targets > 0, targets, 1.0)
    return np.asarray((mix * gains[basis]).sum(axis=1) / np.maximum(used.max(axis=1), 1.0))
