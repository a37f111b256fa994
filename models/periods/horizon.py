"""`Horizon`: a scenario over a number of days, as the arrays that every method reads."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.labels import fold
from aidfront.instances.scenario import Scenario
from aidfront.instances.size_limits import MOST_UNITS
from aidfront.models.periods.tallies import Tally
from aidfront.models.run_control import whole_number
from aidfront.models.transport.clock import Clock

MOST_DAYS = 92
# Of those that have a count.
MOST_VEHICLES = 5_000
# The hours of work in a day, unless the user says otherwise.
USUAL_HOURS = 10.0


@dataclass(frozen=True, eq=False)
class Horizon:
    """Quantities are in the scenario's parts. Position 0 along a `day` axis is day 1."""

    scenario: Scenario
    days: int
    clock: Clock
    arrivals: Ints  # (depot, item, day): what can first be loaded at the day's opening
    need: Ints  # (site, item): the quantity, or one day's ration
    is_daily: Bools  # (site, item)
    is_hub: Bools  # (depot)

    @classmethod
    def of(cls, scenario: Scenario, days: int, clock: Clock) -> Horizon:
        """The horizon of a scenario in parts. Raises `InputError` if it cannot be scheduled."""
        days = whole_number("days", days, least=1)
        _check_limits(scenario, days)
        clock.check(scenario)
        ration = np.zeros_like(scenario.demand) if scenario.per_day is None else scenario.per_day
        need = np.where(ration > 0, ration, scenario.demand)
        is_hub = np.zeros(len(scenario.depots), bool) if scenario.hub is None else scenario.hub
        return cls(scenario, days, clock, clock.arrivals(scenario, days), need, ration > 0, is_hub)

    @cached_property
    def whole_need(self) -> Ints:
        """The need in all the days: (site, item)."""
        return np.where(self.is_daily, self.need * self.days, self.need)

    @cached_property
    def received(self) -> Ints:
        """What each site has before day 1, as far as it needs it: (site, item)."""
        return np.asarray(np.minimum(self.scenario.received, self.whole_need))

    @cached_property
    def wanted(self) -> Ints:
        """The most that may be delivered in the days: (site, item)."""
        return self.whole_need - self.received

    @cached_property
    def weight(self) -> Floats:
        """Severity × importance × need, scaled to sum 1 unless nothing counts: (site, item)."""
        weight = self.scenario.severity[:, None] * self.scenario.importance * self.need
        return np.asarray(weight / (weight.sum() or 1.0))

    @cached_property
    def even_share(self) -> Floats:
        """The share of its need that every site could have of each item: (item)."""
        supply = self.arrivals.sum(axis=(0, 2)) + self.received.sum(axis=0)
        return np.asarray(np.minimum(supply / np.maximum(self.whole_need.sum(axis=0), 1), 1.0))

    @cached_property
    def most_held(self) -> Ints:
        """No depot has more on any day (depot, item, day). A hub might have all that there is."""
        come = np.cumsum(self.arrivals, axis=2)
        return np.where(self.is_hub[:, None, None], come.sum(axis=0), come)

    @cached_property
    def route_limit(self) -> Floats:
        """The most that a depot may send to a place in all the days: (depot, place, item).

        It is 0 on a closed route, and to a depot that is no hub. Without a capacity it is infinite.
        """
        scenario, depots = self.scenario, len(self.is_hub)
        capacity = np.inf if scenario.route_capacity is None else scenario.route_capacity
        to_hubs = np.zeros((depots, depots, len(scenario.items)))
        for hub in np.flatnonzero(self.is_hub).tolist():
            to_hubs[:, hub] = _limit_to_hub(scenario, hub)
            to_hubs[hub, hub] = 0.0
        return np.floor(np.hstack([np.where(scenario.route_open, capacity, 0.0), to_hubs]))

    @cached_property
    def tallies(self) -> tuple[Tally, ...]:
        """One for each of the scenario's rules."""
        return tuple(Tally.of(rule, self.scenario, self.clock) for rule in self.scenario.rules)

    @cached_property
    def allowed(self) -> Floats:
        """`route_limit`, with no cell above a rule's cap on all the days."""
        limit = self.route_limit.copy()
        for it in (it for it in self.tallies if it.due >= self.days):
            limit[it.arcs] = np.minimum(limit[it.arcs], np.floor(it.units(it.rule.most)))
        return limit

    @cached_property
    def useful(self) -> Floats:
        """The most that is worth carrying, for the sites or as promised to hubs: (item)."""
        useful = self.wanted.sum(axis=0, dtype=float)
        for it in (it for it in self.tallies if it.places[len(self.need) :].any()):
            useful[it.weights > 0] += np.ceil(it.units(it.rule.least)) * self.is_hub.any()
        return np.asarray(useful)


def _limit_to_hub(scenario: Scenario, hub: int) -> Floats | float:
    """(depot, item), by the roomiest of the routes' rows to it."""
    if scenario.way_to is None:
        return np.inf
    leads_there = np.array([fold(name) == fold(scenario.depots[hub]) for name in scenario.way_to])
    is_open = (np.isfinite(scenario.way_time) & leads_there)[..., None]
    if scenario.way_unit_time is not None:
        is_open = is_open & np.isfinite(scenario.way_unit_time)
    capacity = np.inf if scenario.way_capacity is None else scenario.way_capacity
    return np.asarray(np.where(is_open, capacity, 0.0).max(axis=1))


def _check_limits(scenario: Scenario, days: int) -> None:
    if days > MOST_DAYS:
        raise InputError(
            f"{days:,} days are too many. The limit is {MOST_DAYS}. Plan the first weeks, and "
            "plan again when they are over."
        )
    counts = scenario.fleet.array("count")
    if not counts.any():
        raise InputError(
            "A schedule needs vehicles, and the scenario has none. Add a table of vehicles, with "
            'the columns "vehicle", "depot", "capacity" and "count".'
        )
    if (vehicles := counts[np.isfinite(counts)].sum()) > MOST_VEHICLES:
        raise InputError(
            f"{vehicles:,.0f} vehicles are too many. The limit is {MOST_VEHICLES:,}. Where there "
            "are as many as could be used, leave the count empty."
        )
    if scenario.per_day is not None:
        for item in np.flatnonzero(scenario.per_day.sum(axis=0) >= MOST_UNITS / days):
            raise InputError(
                f"The need for {scenario.items[item]} in {days} days is too large to count. "
                "Count it in larger units."
            )
