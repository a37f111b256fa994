"""Prices by column generation (Dantzig and Wolfe, 1960): they reach the relaxation's optimum.

The master is solved only to a share of the gap that is left. Its prices are then well centred and
swing less from round to round (Gondzio, González-Brevis and Munari, 2013).
"""

import math
from collections.abc import Sequence

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.bounds.lagrangian import LINEAR, Lagrangian, Prices, Vertex
from aidfront.models.bounds.master import Master
from aidfront.models.bounds.scalarisation import Outcome, Scalarisation

# Convergence takes ten or twenty rounds. Past this many, the bound stays valid, but loose.
MOST_ROUNDS = 150
# Items are priced in groups. More groups save rounds, but slow each one.
MOST_GROUPS = 256
# Each master is solved to this share of the gap that is left.
GAP_SHARE = 0.25
# About the gap that the neighbours' plans leave.
FIRST_GAP = 0.03
# The prices tried are drawn this far towards the best so far (Wentges, 1997).
SMOOTHING = 0.25
# From this tolerance on, steadier prices and rougher masters save more pivots than they add rounds.
ROUGH, ROUGH_SMOOTHING, ROUGH_GAP_SHARE = 5e-4, 0.5, 0.4
# Dropping columns while stalled makes the search cycle, so the gap must fall by this factor first.
PRUNING_FALL = 0.5
# Up to this many sites a master is always quick enough.
FEW_SITES = 30
# Beyond, its dense algebra may be this many times the work of pricing, which counts as no less than
# that of so many variables.
MASTER_EFFORT, FEWEST_VARIABLES = 6, 100_000


def suits(lagrangian: Lagrangian) -> bool:
    """Whether a master is worth its cost: the cube of the sites, for more rounds if few items."""
    _, sites, items = lagrangian.shape
    pricing = max(math.prod(lagrangian.shape), FEWEST_VARIABLES)
    affordable = sites**3 * (2 + sites / min(items, MOST_GROUPS)) <= MASTER_EFFORT * pricing
    return not lagrangian.is_coupled or sites <= FEW_SITES or affordable


class ColumnGeneration:
    """Maximises the Lagrangian dual. A warm start is the columns of a vertex near the optimum."""

    def __init__(self, lagrangian: Lagrangian) -> None:
        self._lagrangian = lagrangian
        self._group_starts = np.unique(np.arange(MOST_GROUPS) * lagrangian.shape[2] // MOST_GROUPS)

    def bound(self, aim: Scalarisation, near: Sequence[Outcome], tolerance: float) -> Outcome:
        """Work until the slack is within `tolerance`. `near` are like outcomes, nearest first."""
        lagrangian = self._lagrangian
        is_linear = aim.target is None and not aim.weights[: LINEAR.start].any()
        if is_linear or not near:
            near = [self.outcome_of(lagrangian.minimise(aim.weights / aim.scale))]
            if is_linear:
                return near[0]
        master = Master(lagrangian, aim, [outcome.start for outcome in near])
        lower, (_, point, columns) = -np.inf, near[0]
        gap = pruned_at = FIRST_GAP
        best: Prices | None = None
        smoothing = SMOOTHING if tolerance < ROUGH else ROUGH_SMOOTHING
        gap_share = GAP_SHARE if tolerance < ROUGH else ROUGH_GAP_SHARE
        for _ in range(MOST_ROUNDS):
            if (solved := master.solve(gap, gap_share * gap)) is None:
                break
            prices, latest = solved
            point = min(point, latest, key=aim.value)
            if aim.slack(lower, point) <= tolerance:
                break
            if best is not None:
                both = zip(best, prices, strict=True)
                prices = Prices(*(new + smoothing * (old - new) for old, new in both))
            vertex = lagrangian.minimise(*prices)
            columns = self._columns_of(vertex)
            if (bound := aim.bound(vertex.bound, prices.weights)) > lower:
                lower, best = bound, prices
            if aim.slack(lower, point) <= tolerance:
                break
            gap = min(float(aim.value(point)) - lower, 1.0)
            if gap < PRUNING_FALL * pruned_at:
                master.prune()
                pruned_at = gap
            master.add(columns)
        return Outcome(max(lower, aim.lower), point, columns)

    def outcome_of(self, vertex: Vertex) -> Outcome:
        return Outcome(vertex.bound, self._lagrangian.scores_of(vertex), self._columns_of(vertex))

    def _columns_of(self, vertex: Vertex) -> Floats:
        """(group, row): the scores, with 0 for those that are not linear, and then the lack."""
        parts = [np.zeros((len(vertex.lack), LINEAR.start)), vertex.linear, vertex.lack]
        columns = np.hstack(parts[: 2 + self._lagrangian.is_coupled])
        return np.add.reduceat(columns, self._group_starts)
