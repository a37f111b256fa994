"""The least share of its need that each site within reach is to get, over all items together."""

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.definition.objectives import share_met
from aidfront.models.problem import Problem

# A share this near its floor meets it, as far as the solver can tell.
TOLERANCE = 1e-9


class LeastShares:
    """`wanted` (site) is `ratio` times the overall share, and `floors` what is asked for now.

    `rate` (site, item) is the share of a site's need that one unit meets.
    """

    def __init__(self, problem: Problem, arcs: Bools, ratio: float) -> None:
        scenario, self._problem = problem.scenario, problem
        need = scenario.demand @ scenario.importance
        short = problem.undeliverable @ scenario.importance
        self.overall = float(1 - short / need.sum()) if need.any() else 0.0
        self.rate = scenario.importance / np.where(need > 0, need, np.inf)[:, None]
        self.wanted = ratio * self.overall * (arcs.any(axis=(0, 2)) & (need > 0))
        self.floors: Floats = np.fmin(self.wanted, share_met(scenario, problem.shortage_limits[0]))

    def of(self, plan: Ints) -> Floats:
        """The share of each site's need that is met: 1 where it has none."""
        return np.asarray(1 - (self._problem.shortage(plan) * self.rate).sum(axis=1))

    def admit(self, plan: Ints) -> bool:
        return not self.floors.any() or bool((self.of(plan) >= self.floors - TOLERANCE).all())

    def give_way_to(self, plan: Ints) -> None:
        self.floors = np.minimum(self.floors, self.of(plan))
