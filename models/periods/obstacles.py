"""What keeps a schedule's goods from the sites, and in the depots: the tests behind `reason`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import rations, tallied
from aidfront.models.periods.round_trips import RoundTrips, earliest_arrivals
from aidfront.models.periods.schedule import Schedule
from aidfront.models.shortfalls import Prospects, Shortfalls
from aidfront.models.totals import Totals
from aidfront.models.transport.clock import DAY, day_of, worked
from aidfront.models.transport.trips import units_carried


class Obstacles:
    """The tests that one more trip must pass, after those of a schedule."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._sites = schedule, len(schedule.given.sites)
        self.spare = schedule.onward(schedule.stock)
        self.idle = schedule.onward(schedule.stock, 1 + schedule.free_from / DAY)

    def at_depot(self, depot: int) -> list[str]:
        """For each item, the first test that its stock fails at every site, or else `search`."""
        own = (np.arange(len(self.spare.arrivals)) == depot)[:, None, None]
        spare, idle = (
            np.isfinite(earliest_arrivals(replace(it, arrivals=it.arrivals * own))[: self._sites])
            for it in (self.spare, self.idle)
        )
        lacks = (self.spare.wanted > 0) & (self._schedule.shares[..., -1] < 1)
        tests = {
            "need": lacks,
            "access": (spare := spare & lacks),
            "route": (spare := spare & self.has_room[depot]),
            "rule": (spare := spare & self._is_permitted[depot]),
            "budget": spare & self.is_paid_for[depot],
            "fleet": spare & idle,
        }
        failed = [~passed.any(axis=0) for passed in tests.values()]
        return list(np.select(failed, list(tests), "search").tolist())

    @cached_property
    def has_room(self) -> Bools:
        """False where the route's capacity is used up: (depot, site, item)."""
        sent = units_carried(self.spare.scenario, self._schedule.trips)
        return self._to_sites(sent < self.spare.route_limit)

    @cached_property
    def _is_permitted(self) -> Bools:
        """False where the rules let no more go: (depot, site, item)."""
        spare, trips = self.spare, RoundTrips.of(self.spare.scenario)
        is_driven = np.zeros(spare.allowed.shape[:2], bool)
        np.logical_or.at(is_driven, trips.depot, np.isfinite(trips.duration))
        is_permitted = self._to_sites((spare.allowed > 0) & is_driven[..., None])
        return is_permitted | (spare.allowed == spare.route_limit).all(axis=(0, 1))

    def _to_sites(self, has_room: Bools) -> Bools:
        """Of (depot, place, item), straight or through a hub."""
        to_hubs = has_room[:, self._sites :].any(axis=1, keepdims=True)
        through_hubs = to_hubs & has_room[self.spare.is_hub].any(axis=0)
        return np.asarray((has_room | through_hubs)[:, : self._sites])

    @cached_property
    def is_affordable(self) -> Bools:
        """Whether the rest of the budget pays for some vehicle's round trip: (depot, place)."""
        trips = RoundTrips.of(self.spare.scenario)
        rest = self._schedule.budget - self._schedule.cost
        can_pay = np.isfinite(trips.duration) & (trips.fixed_cost + trips.running_cost <= rest)
        affordable = np.zeros(self.spare.route_limit.shape[:2], bool)
        np.logical_or.at(affordable, trips.depot, can_pay)
        return affordable

    @cached_property
    def is_paid_for(self) -> Bools:
        """Whether it pays for a trip to the site, or through a hub: (depot, site, 1)."""
        affordable = self.is_affordable
        to_hubs = affordable[:, self._sites :].any(axis=1, keepdims=True)
        return (affordable | (to_hubs & affordable.any(axis=0)))[:, : self._sites, None]


def schedule_shortfalls(schedule: Schedule, attrs: Mapping[Any, Any]) -> Shortfalls:
    """Goods are in time if they can come before half of a need's lack has been suffered.

    `attrs` are those of its result.
    """
    horizon, obstacles, totals = schedule.horizon, Obstacles(schedule), Totals.of_schedule(schedule)
    sites, days = len(horizon.need), np.arange(1, horizon.days + 1)
    lack = (1 - schedule.shares) * (horizon.is_daily[..., None] | (days == horizon.days))
    due = (np.cumsum(lack, axis=2) > lack.sum(axis=2, keepdims=True) / 2).argmax(axis=2) + 1

    def in_time(case: Horizon, arrivals: Ints) -> Bools:
        """From each depot in turn, if it has these lots: (depot, site, item)."""
        found = np.zeros(horizon.scenario.shape, bool)
        for depot in np.flatnonzero(arrivals.any(axis=(1, 2))).tolist():
            found[depot] = arrival_days(case, depot, arrivals[depot]) <= due
        return found

    # An item that no depot holds might be given to any.
    lots = horizon.arrivals + (horizon.arrivals.sum(axis=(0, 2)) == 0)[:, None]
    ample, count = _with_ample_fleet(horizon), horizon.scenario.vehicle_count
    is_near, can_go = in_time(ample, lots), in_time(horizon, lots)
    is_paid = obstacles.is_paid_for | (schedule.budget == np.inf)
    is_idle = in_time(obstacles.idle, lots) & _has_time(schedule, totals)[..., None]
    is_ever_idle = is_idle.any(axis=1, keepdims=True) | ~can_go.any(axis=1, keepdims=True)
    # Where no trip can be made, a depot is judged by those that it could make elsewhere.
    passes = {
        "too_far": is_near,
        "no_vehicle": can_go | (~is_near & count.any(axis=1)[:, None, None]),
        "route": obstacles.has_room | ~can_go,
        "late": in_time(obstacles.spare, obstacles.spare.arrivals) | ~can_go,
        "budget": is_paid | (~can_go & obstacles.is_affordable.any()),
        "busy": is_idle | (~can_go & is_ever_idle),
    }
    added = zip(horizon.tallies, tallied(horizon, schedule.trips, schedule.lost), strict=True)
    rules = [(it.rule, float(more.sum()), due <= it.due) for it, more in added]
    stocked = np.ones_like(horizon.arrivals)
    is_cut_off = ~np.isfinite(earliest_arrivals(replace(ample, arrivals=stocked))[:sites])
    held, spare = horizon.arrivals.sum(axis=2), schedule.stock[..., -1].clip(0)
    last = "cost" if attrs["method"] == "schedule" else "held_back"
    rest = _level(horizon), is_cut_off, passes, rules, last, attrs.get("least_share", 0.0)
    return Shortfalls.of(totals, Prospects(held, spare, *rest))


def arrival_days(horizon: Horizon, depot: int, lots: Ints | int) -> Ints:
    """When the sites could first have one depot's lots, or the day after the last: (site, item)."""
    arrivals = np.zeros_like(horizon.arrivals)
    arrivals[depot] = lots
    earliest = earliest_arrivals(replace(horizon, arrivals=arrivals))[: len(horizon.need)]
    return np.asarray(day_of(np.minimum(earliest, DAY * horizon.days)))


def _level(horizon: Horizon) -> Floats:
    """The even share, which for rations counts nothing before it arrives: (item)."""
    so_far = np.cumsum(horizon.arrivals.sum(axis=0), axis=1) + horizon.received.sum(axis=0)[:, None]
    met = np.minimum(rations(so_far) / np.maximum(horizon.need.sum(axis=0), 1)[:, None], 1)
    is_daily = (horizon.is_daily | (horizon.need == 0)).all(axis=0)
    return np.where(is_daily, met.mean(axis=1), horizon.even_share)


def _with_ample_fleet(horizon: Horizon) -> Horizon:
    """Every vehicle works on all days, and a depot with none has one of each type."""
    count = horizon.scenario.vehicle_count
    changed: dict[str, Any] = dict.fromkeys(("vehicle_first_day", "vehicle_last_day"))
    changed["vehicle_count"] = np.where(count.any(axis=1, keepdims=True), count, 1.0)
    return replace(horizon, scenario=replace(horizon.scenario, **changed))


def _has_time(schedule: Schedule, totals: Totals) -> Bools:
    """Whether the idle hours would move half of the wanted stock that far: (depot, site)."""
    horizon, scenario = schedule.horizon, schedule.horizon.scenario
    trips, sites = RoundTrips.of(scenario), len(horizon.need)
    groups, shifts = (trips.depot, trips.kind), horizon.clock.shifts(scenario)
    hours, end = shifts.hours[groups], DAY * np.minimum(shifts.last_day[groups], horizon.days)
    idle = worked(end, hours) - worked(np.minimum(schedule.free_from[groups], end), hours)
    lead, duration = (np.minimum(it[:, :sites], 1e30) for it in (trips.lead, trips.duration))
    turns = np.floor((idle[:, None] - lead) / np.maximum(duration, 1e-9)).clip(-1) + 1
    room = np.minimum(scenario.vehicle_count[groups], 1e9) * scenario.vehicle_capacity[groups]
    carried, has_lane = np.zeros((2, *scenario.shape[:2]))
    np.add.at(carried, trips.depot, turns * room[:, None])
    np.add.at(has_lane, trips.depot, duration < 1e30)
    wanted = np.minimum(schedule.stock[..., -1], totals.lacking.sum(axis=0)) @ scenario.unit_load
    return np.asarray((has_lane == 0) | (2 * carried >= wanted[:, None]))
