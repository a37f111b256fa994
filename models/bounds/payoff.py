"""Ideal and nadir points, from single-objective bounds and the payoff table."""

import math
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.bounds.lagrangian import ENVY, LINEAR, LOSS, Lagrangian
from aidfront.models.bounds.scalarisation import Scalarisation
from aidfront.models.bounds.work_queues import WorkQueues

# A range below this share of the objective's size cannot be told from the solver's tolerances.
NEGLIGIBLE = 1e-6
# A row of the table gives this weight to the other objectives, so that its plan is not dominated.
TIE_BREAK = 1e-3
# The table is worked out on the scale of the last one, until no range changes by this factor.
SETTLED, MOST_TABLES = 1.5, 6
# A prohibitive arc makes the worst plan absurd, so a first scale is at most this many ideals.
WIDEST_GUESS = 10.0
# Random prices on the sites, which find plans with high `envy` and `loss`.
PROBES = 8
# Tolerances, as shares of scale. A row's other scores are known only as well as these over the
# tie-break, so the fine one is needed to tell a narrow range from none.
FINE, COARSE, QUICK = 1e-10, 3e-7, 3e-6
# The coarse one serves from this many variables on, unless a range is below this share of scale.
MANY_VARIABLES, DOUBTFUL = 30_000, 0.01


class Ranges(NamedTuple):
    """`varies` is false for a constant objective, `conflicts` where the table gave no range."""

    ideal: Floats
    nadir: Floats
    varies: Bools
    conflicts: Bools

    @property
    def scale(self) -> Floats:
        return np.where(self.varies, self.nadir - self.ideal, 1.0)


def objective_ranges(
    lagrangian: Lagrangian, wanted: Bools, queues: WorkQueues, quick: bool
) -> Ranges:
    """The ideals are proven lower bounds. The nadirs only set a scale.

    An objective that conflicts with no other has no range in the table, though a plan can still
    be bad at it. Its nadir is then the worst value among some extreme plans.
    """
    probed = _probe(lagrangian)
    ideal, worst = probed.min(axis=0), probed.max(axis=0)
    size = worst.copy()
    # Differences between sites are known only as well as the lacks that they are taken from.
    size[ENVY] += NEGLIGIBLE * lagrangian.most_lack.max() * lagrangian.sites
    # Extreme plans can tie in a convex objective while the plans between them do better.
    scale = np.where(worst - ideal > NEGLIGIBLE * size, worst - ideal, size)
    convex = np.flatnonzero((wanted & (worst > NEGLIGIBLE * size))[: LINEAR.start])
    tolerance = QUICK if quick else COARSE if math.prod(lagrangian.shape) > MANY_VARIABLES else FINE
    if lagrangian.is_coupled:
        ideal[convex] = _least(convex, scale, queues, tolerance)
    varies = wanted & (worst - ideal > NEGLIGIBLE * size)
    widest = np.where(ideal > 0, WIDEST_GUESS * ideal, np.inf)
    widest[ENVY] = np.inf
    guess = scale = np.where(varies, np.minimum(worst - ideal, widest), 1.0)
    nadir, conflicts = worst, np.zeros_like(varies)
    rows = np.eye(len(varies))[varies] + TIE_BREAK * varies
    for _ in range(MOST_TABLES if varies.sum() > 1 else 0):
        outcomes = queues.bound([Scalarisation(weights, scale) for weights in rows], tolerance)
        table = np.array([outcome.point for outcome in outcomes])
        highest, spread = table.max(axis=0), np.ptp(table, axis=0)
        if tolerance > FINE and (spread < DOUBTFUL * scale)[varies].any():
            tolerance = FINE
            continue
        conflicts = varies & (spread > NEGLIGIBLE * np.maximum(highest, guess))
        nadir = np.where(conflicts, highest, worst)
        earlier, scale = scale, np.where(conflicts, nadir - ideal, scale)
        if np.maximum(scale / earlier, earlier / scale).max() < SETTLED:
            break
    return Ranges(ideal, np.where(varies, nadir, ideal), varies, conflicts)


def _least(objectives: Ints, scale: Floats, queues: WorkQueues, tolerance: float) -> Floats:
    """Proven limits on single objectives. `loss` is sought on finer scales while far below one."""
    bounds, scale = np.zeros(len(scale)), np.where(scale > 0, scale, 1.0)
    waiting = objectives
    for _ in range(MOST_TABLES):
        aims = [Scalarisation(alone, scale) for alone in np.eye(len(scale))[waiting]]
        reached = 0.0
        for at, (lower, point, _) in zip(waiting, queues.bound(aims, tolerance), strict=True):
            bounds[at], reached = max(bounds[at], lower * scale[at]), point[LOSS] * (at == LOSS)
        if not 0 < reached < scale[LOSS] / WIDEST_GUESS**3:
            break
        waiting, scale[LOSS] = np.array([LOSS]), reached
    return bounds[objectives]


def _probe(lagrangian: Lagrangian) -> Floats:
    """Scores (plan, objective) of extreme plans, with each linear objective's best and worst."""
    unit = np.eye(len(lagrangian.names))
    vertices = [lagrangian.minimise(sign * alone) for alone in unit[LINEAR] for sign in (1, -1)]
    for price in np.random.default_rng(0).normal(size=(PROBES, lagrangian.sites)):
        vertices.append(lagrangian.minimise(np.zeros(len(unit)), loss_price=price))
    return np.array([lagrangian.scores_of(vertex) for vertex in vertices])
