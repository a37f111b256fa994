"""Why a site gets no more, and why stock stays: the first test that one more trip would fail."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from aidfront.instances.arrays import Bools, Ints
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.round_trips import RoundTrips, earliest_arrivals
from aidfront.models.periods.schedule import Schedule
from aidfront.models.transport.clock import DAY


class Obstacles:
    """Each reason is a name, and `search` where a further trip passes every test."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._sites = schedule, len(schedule.given.sites)
        self.spare = schedule.onward(schedule.stock)
        self.idle = schedule.onward(schedule.stock, 1 + schedule.free_from / DAY)
        self._lacks = (self.spare.wanted > 0) & (schedule.shares[..., -1] < 1)

    def at_sites(self) -> list[str]:
        past, spare = self._schedule.past, self._reached(self.spare)
        before = past.onward(past.stock)
        stocked = replace(before, arrivals=np.ones_like(before.arrivals))
        has_goods = self.spare.arrivals.sum(axis=2)[:, None] > 0
        tests = {
            "access": self._reached(stocked),
            "goods": self._reached(before) & self._lacks,
            "stock": (spare := spare & self._lacks),
            "route": (spare := spare & self.has_room.any(axis=0)),
            "rule": (spare := spare & (self._is_permitted & has_goods).any(axis=0)),
            "budget": spare & self.is_affordable[:, : self._sites, None].any(axis=0),
            "fleet": spare & self._reached(self.idle),
        }
        return _first_failed(tests, over=1)

    def at_depot(self, depot: int) -> list[str]:
        """For each item."""
        own = (np.arange(len(self.spare.arrivals)) == depot)[:, None, None]
        spare, idle = (
            self._reached(replace(it, arrivals=it.arrivals * own)) for it in (self.spare, self.idle)
        )
        affordable = self.is_affordable[depot]
        may_pass_on = affordable[self._sites :].any() & self.is_affordable.any(axis=0)
        tests = {
            "need": self._lacks,
            "access": (spare := spare & self._lacks),
            "route": (spare := spare & self.has_room[depot]),
            "rule": (spare := spare & self._is_permitted[depot]),
            "budget": spare & (affordable | may_pass_on)[: self._sites, None],
            "fleet": spare & idle,
        }
        return _first_failed(tests, over=0)

    def _reached(self, horizon: Horizon) -> Bools:
        """(site, item)."""
        return np.isfinite(earliest_arrivals(horizon)[: self._sites])

    @cached_property
    def has_room(self) -> Bools:
        """False where the route's capacity is used up: (depot, site, item)."""
        limit = self.spare.route_limit
        sent: Ints = np.zeros(limit.shape, np.int64)
        for trip in self._schedule.trips:
            for drop in trip.drops:
                sent[trip.vehicle.depot, drop.place] += drop.units
        return self._to_sites(sent < limit)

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


def _first_failed(tests: dict[str, Bools], over: int) -> list[str]:
    """A test (site, item) is passed if it holds anywhere along the axis `over`."""
    failed = [~passed.any(axis=over) for passed in tests.values()]
    return list(np.select(failed, list(tests), "search").tolist())
