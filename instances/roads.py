"""Which way a vehicle can take, by its mode and weight, and the lanes that a fleet thereby has.

Places count through the sites and then the depots.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.components import ROAD, Fleet
from aidfront.instances.labels import fold
from aidfront.instances.paths import great_circle_km, quickest_paths
from aidfront.instances.schema import DEGREES

# The variable of the lanes that each variable of the ways fills, and its value on a closed lane.
FROM_WAYS = {
    "way_time": ("lane_time", np.nan),
    "way_cost": ("lane_cost", np.nan),
    "way_trip_cost": ("trip_cost", 0.0),
    "way_unit_time": ("unit_time", np.nan),
    "way_transport_cost": ("transport_cost", np.nan),
    "way_capacity": ("route_capacity", np.inf),
    "way_rate": ("route_rate", 0.0),
}


class Profile(NamedTuple):
    """What decides the roads of a vehicle. A `mode` of None takes those of every mode."""

    mode: str | None = None
    weight: float = 0.0


def mode_key(mode: str) -> str:
    return fold(mode) or ROAD


def lane_arrays(time: Floats, cost: Floats, load: Floats) -> dict[str, Any]:
    """The routes of lanes that serve every item, and are closed where they have no finite time."""
    is_open = np.isfinite(time)
    time, cost = np.where(is_open, [time, cost], np.nan)
    return {
        "route_open": is_open,
        "lane_time": time,
        "lane_cost": cost,
        "unit_time": time[..., None] * load,
        "transport_cost": cost[..., None] * load,
    }


def lane_rate(known: Floats | None, per_unit: Floats, is_open: Bools, load: Floats) -> Floats:
    """Each lane's figure for a load of 1. Where none is `known`, the mean of its open routes."""
    if known is not None and not np.isnan(known).any():
        return known
    total, load = np.where(is_open, per_unit, 0).sum(axis=2), is_open @ load
    derived = np.divide(total, load, out=np.zeros(load.shape), where=load > 0)
    return derived if known is None else np.where(np.isnan(known), derived, known)


class RoadMap:
    """The roads in a scenario's variables: a network's segments, the routes' ways, or coordinates.

    Attributes:
        profile: For each (depot, vehicle), its position in `profiles`.
        has_legs: Whether the ways between sites are known, so that trips can be tours.
    """

    def __init__(self, variables: Mapping[str, Any]) -> None:
        self._get, self.fleet = variables.get, Fleet.of(variables)
        self._sites, self._depots = len(variables["sites"]), len(variables["depots"])
        self._keys = [fold(name) for name in (*variables["sites"], *variables["depots"])]
        load = self._get("load")
        self._load = np.ones(len(variables["items"])) if load is None else np.asarray(load)
        self.is_network = self._get("road_from") is not None
        self.has_ways = self._get("way_to") is not None
        has_points = all(self._get(name) is not None for name in ("depot_lat", "site_lat"))
        self.has_legs = self.is_network or bool(self._get("great_circle") and has_points)
        kind = "road" if self.is_network else "way"
        modes, self._limits = self._get(f"{kind}_mode"), self._get(f"{kind}_max_weight")
        self._modes = None if modes is None else np.array(list(map(mode_key, modes)))
        self.is_restricted = modes is not None or self._limits is not None
        self.profiles, self.profile = self._profiles()

    def _profiles(self) -> tuple[list[Profile], Ints]:
        """A weight stands for all up to the next limit, so that like vehicles share a profile."""
        if not self.fleet:
            return [Profile()], np.zeros((self._depots, 1), np.int64)
        has_modes = self._modes is not None and self._get("vehicle_mode") is not None
        limits = np.unique(np.append([] if self._limits is None else self._limits, np.inf))
        found: dict[Profile, int] = {}

        def number(mode: str, weight: float) -> int:
            weight = limits[np.searchsorted(limits, weight)]
            profile = Profile(mode_key(mode) if has_modes else None, weight)
            return found.setdefault(profile, len(found))

        numbers = [[number(it.mode, it.gross_weight) for it in own] for own in self.fleet.types]
        return list(found), np.array(numbers)

    def _admits(self, profile: Profile) -> Any:
        """Which segments (road) or ways (depot, way) a profile may take."""
        by_mode = profile.mode is None or self._modes == profile.mode
        return by_mode & (self._limits is None or self._limits >= profile.weight)

    def paths(
        self,
        profile: Profile,
        starts: Sequence[int] | Ints,
        ends: Sequence[int] | Ints,
        others: Sequence[Floats] = (),
        *,
        reverse: bool = False,
    ) -> Floats:
        """Time, cost and any `others` (road) along the quickest paths: (figure, start, end)."""
        if not self.is_network:
            degrees = [[self._get(f"{end}_{it}") for end in ("site", "depot")] for it in DEGREES]
            points = np.column_stack([np.hstack(it) for it in degrees])  # type: ignore[arg-type]
            km = great_circle_km(points[list(starts)], points[list(ends)])
            return np.repeat(np.nan_to_num(km, nan=np.inf)[None], 2, axis=0)
        names: Any = [self._get("road_from"), self._get("road_to")]
        keys = {name: fold(name) for name in {*names[0], *names[1]}}
        is_used = np.broadcast_to(self._admits(profile), len(names[0]))
        segments = np.array([[keys[name] for name in end] for end in names], object)[:, is_used]
        figures = np.array([self._get("road_time"), self._get("road_cost"), *others])[:, is_used]
        one_way = np.asarray(self._get("road_one_way"))[is_used]
        places = ([self._keys[place] for place in end] for end in (starts, ends))
        return quickest_paths(segments[::-1] if reverse else segments, one_way, figures, *places)

    def round_trips(self, profile: Profile, others: Sequence[Floats] = ()) -> tuple[Floats, Floats]:
        """The paths out and back (figure, depot, place). Without a way back, none leads out."""
        places = np.arange(len(self._keys))
        back = out = self.paths(profile, places[self._sites :], places, others)
        if self.is_network and np.any(self._get("road_one_way")):
            back = self.paths(profile, places[self._sites :], places, reverse=True)
        return np.where(np.isfinite(back[0]), out, np.inf), back

    def quickest_ways(self, profile: Profile) -> Ints:
        """The way of the routes that a profile takes, or -1: (depot, place)."""
        given: Any = self._get
        time = np.where(self._admits(profile), given("way_time"), np.nan)
        names, at = np.unique([*self._keys, *map(fold, given("way_to"))], return_inverse=True)
        depots, ways = np.nonzero(np.isfinite(time))
        lanes = depots * len(names) + at[len(self._keys) + ways]
        order = np.lexsort((given("way_cost")[depots, ways], time[depots, ways], lanes))
        firsts = order[np.unique(lanes[order], return_index=True)[1]]
        chosen = np.full((self._depots, len(names)), -1)
        chosen.flat[lanes[firsts]] = ways[firsts]
        return chosen[:, at[: len(self._keys)]]

    def along(self, name: str, ways: Ints) -> Floats:
        """A variable of the ways, for those chosen (depot, place)."""
        values, depots = np.asarray(self._get(name)), np.arange(self._depots)[:, None]
        taken = values[:, depots, ways] if name == "way_rate" else values[depots, ways]
        is_open = ways >= 0 if values.ndim == 2 else ways[..., None] >= 0
        return np.where(is_open, taken, FROM_WAYS[name][1])

    def fleet_lanes(self) -> dict[str, Any]:
        """The lanes' variables, each lane being the quickest way of any vehicle of its depot."""
        if self.has_ways:
            options = np.array([self.quickest_ways(it)[:, : self._sites] for it in self.profiles])
            time = [self.along("way_time", ways) for ways in options]
            cost = [self.along("way_cost", ways) for ways in options]
            best, is_open = self._quickest(np.array(time), np.array(cost))
            ways = np.where(is_open, np.take_along_axis(options, best[None], 0)[0], -1)
            stored = [name for name in FROM_WAYS if self._get(name) is not None]
            lanes = {FROM_WAYS[name][0]: self.along(name, ways) for name in stored}
        else:
            lanes = self._network_lanes()
        if "unit_time" not in lanes:
            lanes |= lane_arrays(lanes["lane_time"], lanes["lane_cost"], self._load)
        lanes["route_open"] = is_open = np.isfinite(lanes["unit_time"])
        rates = lanes.keys() & {"unit_time", "transport_cost", "route_rate"}
        return lanes | {name: np.where(is_open, lanes[name], 0.0) for name in rates}

    def _network_lanes(self) -> dict[str, Any]:
        tolls, rates = self._get("road_trip_cost"), self._get("road_rate")
        others = [*([] if tolls is None else [tolls]), *([] if rates is None else rates)]
        if self.fleet and self.is_restricted:
            paths = [self.round_trips(it, others)[0] for it in self.profiles]
        else:
            # No vehicle decides these lanes, so they need no way back, as when a network is read.
            depots = self._sites + np.arange(self._depots)
            paths = [self.paths(it, depots, range(self._sites), others) for it in self.profiles]
        options = np.array(paths)[..., : self._sites]
        best, is_open = self._quickest(options[:, 0], options[:, 1])
        chosen = np.take_along_axis(options, best[None, None], 0)[0]
        time, cost, *sums = np.where(is_open, chosen, 0)
        lanes = {"lane_time": np.where(is_open, time, np.nan), "lane_cost": cost}
        if tolls is not None:
            lanes["trip_cost"] = sums.pop(0)
        if rates is not None:
            lanes["route_rate"] = np.array(sums)[..., None] * self._load
        return lanes

    def _quickest(self, time: Floats, cost: Floats) -> tuple[Ints, Bools]:
        """Of figures (profile, depot, site): each lane's best profile, and whether it has one."""
        if self.fleet and self.is_restricted:
            is_used = self.profile == np.arange(len(self.profiles))[:, None, None]
            is_used &= self.fleet.array("count") > 0
            pace = np.where(is_used, self.fleet.array("pace"), np.nan)
            time = time * np.fmin.reduce(pace, axis=2)[..., None]
        is_open = np.isfinite(time)
        best = np.lexsort((cost, np.where(is_open, time, np.inf)), axis=0)[0]
        return best, np.asarray(is_open.any(axis=0))
