"""The legs and lanes of each vehicle. Places count through the sites and then the depots.

Times are before the vehicle's `pace`, and costs before its `cost_factor`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.roads import Profile, RoadMap, lane_rate
from aidfront.instances.scenario import Scenario


class Legs(NamedTuple):
    """(from, to), infinite where no road leads."""

    time: Floats
    cost: Floats


class Lanes(NamedTuple):
    """(depot, place), one way. Time and cost are infinite unless the vehicle can go and return.

    Of the depots among the places, only hubs can be reached.
    """

    time: Floats
    cost: Floats
    trip_cost: Floats


def lane_rates(scenario: Scenario) -> tuple[Floats, Floats]:
    """Each lane's time, and its cost for a load of 1: (depot, site) each. 0 where it is closed."""
    given = scenario.route_open, scenario.unit_load
    time = lane_rate(scenario.lane_time, scenario.unit_time, *given)
    return time, lane_rate(scenario.lane_cost, scenario.transport_cost, *given)


class Roads:
    """The one account of which way a vehicle can take. Get it with `Roads.of`.

    Attributes:
        profile: (depot, vehicle). Vehicles with one number take the same roads.
        has_legs: Whether tours are possible. Otherwise a lane is driven both ways.
        is_restricted: Whether the roads have modes or weight limits.
    """

    _known: ClassVar[WeakKeyDictionary[Scenario, Roads]] = WeakKeyDictionary()

    @classmethod
    def of(cls, scenario: Scenario) -> Roads:
        if scenario not in cls._known:
            cls._known[scenario] = cls(scenario)
        return cls._known[scenario]

    def __init__(self, scenario: Scenario) -> None:
        self._map = RoadMap(vars(scenario))
        self.profile, self.has_legs = self._map.profile, self._map.has_legs
        self.is_restricted = self._map.is_restricted
        depots, self._sites, _ = scenario.shape
        self._tolls = [] if scenario.road_trip_cost is None else [scenario.road_trip_cost]
        self._has_way_tolls = scenario.way_trip_cost is not None
        hub = np.zeros(depots, bool) if scenario.hub is None else scenario.hub
        to_hubs = hub & ~np.eye(depots, dtype=bool)
        self._is_open = np.hstack([scenario.route_open.any(axis=2), to_hubs])
        toll = np.zeros(scenario.shape[:2]) if scenario.trip_cost is None else scenario.trip_cost
        self._own = np.pad([*lane_rates(scenario), toll], ((0, 0), (0, 0), (0, depots)))
        self._own[:2, :, self._sites :] = np.inf
        self._lanes: dict[Profile, Floats] = {}
        self._rows: dict[tuple[Profile, int], Floats] = {}

    def legs(self, profile: int, places: Sequence[int] | Ints) -> Legs:
        """The legs between these places, where `has_legs`."""
        ends = np.asarray(places)
        return Legs(*self._paths(self._map.profiles[profile], ends, ends))

    def lanes(self, profile: int) -> Lanes:
        """From each depot to each site and hub. The arrays are shared: do not write to them."""
        return Lanes(*self._lanes_of(self._map.profiles[profile])[:3])

    def out_and_back(self) -> tuple[Lanes, Legs]:
        """Each vehicle's lanes, and its ways back from their ends: (depot, vehicle, place)."""
        lanes = np.array([self._lanes_of(profile) for profile in self._map.profiles])
        own = np.moveaxis(lanes[self.profile, :, np.arange(len(self.profile))[:, None]], 2, 0)
        return Lanes(*own[:3]), Legs(*own[3:])

    def between(self, profile: int, depots: Ints, starts: Ints, ends: Ints) -> Floats:
        """The time and cost (2, leg) of single legs, driven by vehicles of these depots."""
        return self._between(self._map.profiles[profile], depots, starts, ends)

    def obstacle(self, depot: int, kind: int, start: int, end: int) -> str:
        """What keeps a vehicle off a leg: its `weight` or `mode`, or that it is `closed`."""
        mode, leg = self._map.profiles[self.profile[depot, kind]].mode, np.c_[[depot, start, end]]
        for cause, profile in ("weight", Profile(mode)), ("mode", Profile()):
            if np.isfinite(self._between(profile, *leg)[0, 0]):
                return cause
        return "closed"

    def _between(self, profile: Profile, depots: Ints, starts: Ints, ends: Ints) -> Floats:
        if self.has_legs:
            origins, rows = np.unique(starts, return_inverse=True)
            goals, columns = np.unique(ends, return_inverse=True)
            return self._paths(profile, origins, goals)[:, rows, columns]
        home = self._sites + depots
        lanes = self._lanes_of(profile)[:2, depots, np.where(starts == home, ends, starts)]
        is_lane = (starts == home) | (ends == home)
        return np.where(starts == ends, 0.0, np.where(is_lane, lanes, np.inf))

    def _paths(self, profile: Profile, starts: Ints, ends: Ints) -> Floats:
        """Dijkstra's algorithm runs once from a place, and only from those that are asked for."""
        if not self._map.is_network:
            return self._map.paths(profile, starts, ends)
        if new := [start for start in set(starts.tolist()) if (profile, start) not in self._rows]:
            rows = self._map.paths(profile, new, range(self._is_open.shape[1])).swapaxes(0, 1)
            self._rows |= {(profile, start): row for start, row in zip(new, rows, strict=True)}
        paths = np.empty((2, len(starts), len(ends)))
        for at, start in enumerate(starts.tolist()):
            paths[:, at] = self._rows[profile, start][:, ends]
        return paths

    def _lanes_of(self, profile: Profile) -> Floats:
        """The figures of `Lanes`, then the time and cost of the way back: (5, depot, place)."""
        if profile not in self._lanes:
            out = back = self._own[:2]
            toll = self._own[2]
            if self.has_legs:
                out, back = self._map.round_trips(profile, self._tolls)
                toll = out[2] if self._tolls else toll
            elif self._map.has_ways:
                ways = self._map.quickest_ways(profile)
                out = back = np.array([self._map.along(f"way_{it}", ways) for it in Legs._fields])
                toll = self._map.along("way_trip_cost", ways) if self._has_way_tolls else toll
            is_open = self._is_open & np.isfinite(out[0])
            out, back = (np.where(is_open, way[:2], np.inf) for way in (out, back))
            self._lanes[profile] = np.array([*out, np.where(is_open, toll, 0.0), *back])
        return self._lanes[profile]
