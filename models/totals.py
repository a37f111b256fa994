"""What a plan comes to, or all the days of a schedule, for the writers that serve both."""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.schedule import Schedule
from aidfront.models.problem import Problem
from aidfront.models.transport.trips import units_carried


class Totals(NamedTuple):
    """Quantities are in parts, as in `scenario`. `given` is in the user's units."""

    given: Scenario
    scenario: Scenario
    carried: Ints  # (depot, place, item): the sites, and in a schedule the depots after them
    needed: Ints  # (site, item)
    lacking: Ints  # (site, item): a missed ration counts, whatever comes later

    @classmethod
    def of_plan(cls, problem: Problem, plan: Ints) -> "Totals":
        scenario = problem.scenario
        return cls(problem.given, scenario, plan, scenario.demand, problem.shortage(plan))

    @classmethod
    def of_schedule(cls, schedule: Schedule) -> "Totals":
        horizon, shares = schedule.horizon, schedule.shares
        arrived = (it for at, it in enumerate(schedule.trips) if at not in schedule.lost)
        carried = units_carried(horizon.scenario, arrived)
        met = np.where(horizon.is_daily, shares.mean(axis=2), shares[..., -1])
        lacking = np.rint(horizon.whole_need * (1 - met)).astype(np.int64)
        return cls(schedule.given, horizon.scenario, carried, horizon.whole_need, lacking)

    @property
    def plan(self) -> Ints:
        """What reaches the sites: (depot, site, item)."""
        return self.carried[:, : len(self.needed)]

    def shares(self) -> np.ndarray:
        """Of the need that is met, or NaN for no need: (site + 1, item + 1).

        The last row is of all sites, and the last column of all items, by importance.
        """
        by_site = (
            np.column_stack([it, it @ self.scenario.importance])
            for it in (self.needed, self.needed - np.maximum(self.lacking, 0))
        )
        needed, met = (np.vstack([it, it.sum(axis=0)]) for it in by_site)
        return np.asarray(np.divide(met, needed, np.full(met.shape, np.nan), where=needed > 0))
