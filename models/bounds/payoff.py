"""The range of each objective: from its least value to its worst in the payoff table."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.bounds.relaxation import ENVY, LINEAR, Excess, Found, Relaxation

# A range below this share of the objective's size cannot be told from the solver's tolerances.
NEGLIGIBLE = 1e-6
# A table is worked out again on its own scale if a range is below this share of the first guess.
POOR_GUESS = 1e-2
# Random prices on the sites, which find plans with high `envy` and `loss`.
PROBES = 8


class Pricer(Protocol):
    """A search for good prices. Weights and tolerances apply to scores divided by a scale."""

    def least_sum(self, weights: Floats, tolerance: float) -> Found: ...
    def least_excess(self, target: Floats, known: float, tolerance: float) -> Excess: ...
    def payoff_row(self, order: list[int]) -> Found: ...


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
    relaxation: Relaxation, wanted: Bools, new_pricer: Callable[[Bools, Floats], Pricer]
) -> Ranges:
    """Each row minimises one objective, then breaks ties by the others in the standard order.

    An objective that conflicts with no other has no range in the table, though a plan can still
    be bad at it. Its nadir is then the worst value among some extreme plans.
    """
    probed = _probe(relaxation)
    ideal, worst = probed.min(axis=0), probed.max(axis=0)
    size = worst.copy()
    # Differences between sites are known only as well as the lacks that they are taken from.
    size[ENVY] += NEGLIGIBLE * relaxation.most_lack.max() * relaxation.sites
    # Extreme plans can tie in a convex objective while the plans between them do better.
    scale = np.where(worst - ideal > NEGLIGIBLE * size, worst - ideal, size)
    used = wanted & (worst > NEGLIGIBLE * size)
    used[LINEAR] &= (worst - ideal > NEGLIGIBLE * size)[LINEAR]
    scale, nadir = np.where(used, scale, 1.0), ideal.copy()
    conflicts = np.zeros_like(used)
    order = np.flatnonzero(used).tolist()
    for _ in range(2 if order else 0):
        pricer = new_pricer(used, scale)
        rows = [pricer.payoff_row(sorted(order, key=lambda at: at != first)) for first in order]
        table = np.array([row.point for row in rows])
        ideal[used], nadir = [row.bound for row in rows], table.max(axis=0)
        spread = np.ptp(table, axis=0)
        conflicts = used & (spread > NEGLIGIBLE * np.maximum(nadir, scale))
        if not (conflicts & (spread < POOR_GUESS * scale)).any():
            break
        scale = np.where(conflicts, spread, scale)
    nadir = np.where(conflicts, nadir, worst)
    varies = conflicts | (used & (nadir - ideal > NEGLIGIBLE * size))
    return Ranges(ideal, np.where(varies, nadir, ideal), varies, conflicts)


def _probe(relaxation: Relaxation) -> Floats:
    """Scores (plan, objective) of extreme plans, with each linear objective's best and worst."""
    unit = np.eye(len(LINEAR) + 2)
    responses = [relaxation.respond(sign * unit[at]) for at in LINEAR for sign in (1, -1)]
    for price in np.random.default_rng(0).normal(size=(PROBES, relaxation.sites)):
        responses.append(relaxation.respond(np.zeros(len(unit)), loss_price=price))
    return np.array([relaxation.scores_of(response) for response in responses])
