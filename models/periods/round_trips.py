"""Each vehicle type's direct round trips, and the earliest arrivals that they allow.

Legs are quickest paths or great circles, so no tour reaches a place, or gets back, sooner.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.horizon import Horizon
from aidfront.models.transport.clock import DAY, ROUNDING, advance, begun, day_of
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.roads import Roads


class RoundTrips(NamedTuple):
    """A `group` is the vehicles of one type at one depot. Hours are working hours."""

    depot: Ints  # (group)
    kind: Ints
    fit: Floats  # (group, item): the units of one item alone that fill the vehicle
    lead: Floats  # (group, place): from loading until a site has the goods, or a hub has them
    duration: Floats  # (group, place): from loading until the return; infinite with no way
    fixed_cost: Floats  # (group, place): the `trip_cost` of the vehicle and of the lane
    running_cost: Floats  # (group, place): of driving there and back; 0 with no way

    @classmethod
    def of(cls, scenario: Scenario) -> RoundTrips:
        groups = depot, kind = np.nonzero(scenario.fleet.array("count"))
        out, back = Roads.of(scenario).out_and_back()
        pace, handling, trip_cost, factor = (
            scenario.fleet.array(it)[groups][:, None]
            for it in ("pace", "handling", "trip_cost", "cost_factor")
        )
        is_depot = np.arange(out.time.shape[2]) >= len(scenario.sites)
        lead = pace * out.time[groups] + handling * (1 + is_depot)
        duration = pace * (out.time + back.time)[groups] + 2 * handling
        driven = np.nan_to_num((out.cost + back.cost)[groups], posinf=0)
        costs = trip_cost + out.trip_cost[groups], factor * driven
        return cls(depot, kind, TripCosts.of(scenario).fit[groups], lead, duration, *costs)


def least_costs(horizon: Horizon, groups: RoundTrips) -> Floats:
    """No trip that calls at a place costs less: (group, place)."""
    scenario, cheapest = horizon.scenario, groups
    if scenario.road_from is not None:
        # A tour may take cheaper roads than the quickest way does, but none below the cheapest.
        by_cost = {"road_time": scenario.road_cost}
        cheapest = RoundTrips.of(replace(scenario, **by_cost))
    return groups.fixed_cost + cheapest.running_cost


def earliest_arrivals(horizon: Horizon) -> Floats:
    """When each place can first have each item (place, item), by Bellman–Ford through the hubs.

    It is infinite where that is after the last day. Each item has the fleet to itself.
    """
    trips, sites = RoundTrips.of(horizon.scenario), len(horizon.need)
    shifts, has_come = horizon.clock.shifts(horizon.scenario), horizon.arrivals > 0
    end = DAY * horizon.days
    earliest = np.full(horizon.route_limit.shape[1:], end)
    earliest[sites:] = np.where(has_come.any(axis=2), DAY * has_come.argmax(axis=2), end)
    changed = np.asarray(has_come.any(axis=(1, 2)))
    while changed.any():
        before = earliest[sites:].copy()
        for group in np.flatnonzero(changed[trips.depot]):
            depot, places = trips.depot[group], np.isfinite(trips.duration[group])
            hours, overnight, first_day, last_day = (it[depot, trips.kind[group]] for it in shifts)
            lead, duration = trips.lead[group, places, None], trips.duration[group, places, None]
            start = begun(np.maximum(before[depot], DAY * (first_day - 1)), hours)
            can_go = (horizon.route_limit[depot, places] > 0) & (trips.fit[group] > 0)
            if not overnight:
                can_go &= duration <= hours + ROUNDING
                is_too_late = start % DAY + duration > hours + ROUNDING
                start = np.where(is_too_late, DAY * day_of(start), start)
            can_go = can_go & (day_of(start) <= last_day)
            arrival = np.where(can_go, advance(start, lead, hours), end)
            earliest[places] = np.minimum(earliest[places], arrival)
        changed = np.asarray((earliest[sites:] < before).any(axis=1))
    return np.where(day_of(earliest) <= horizon.days, earliest, np.inf)
