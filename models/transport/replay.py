"""The replay: any list of trips, checked against a scenario. It shares no code with a search."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.roads import legs
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.haulage import TripCosts, lane_rates
from aidfront.models.transport.trips import Trip

# Times, loads and costs are sums, which another order of adding changes by less than this share.
ROUNDING = 1e-9


class Breach(NamedTuple):
    """A rule that a trip breaks. Trips count from 1."""

    trip: int
    rule: str
    text: str

    def __str__(self) -> str:
        return f"trip {self.trip}: {self.rule}: {self.text}"


class _Stops(NamedTuple):
    """Every stop in turn, with the leg that leads on from it, and the time at which that ends."""

    trip: Ints
    fleet: tuple[Ints, Ints]  # the depot and the kind of vehicle
    number: Ints
    place: Ints
    units: Ints  # (stop, item)
    arrive: Floats
    leave: Floats
    is_first: Bools
    next_place: Ints
    next_arrival: Floats


# Each rule yields its name, the stops that break it, and why.
Checks = Iterator[tuple[str, Bools, str]]


def replay(scenario: Scenario, trips: Sequence[Trip]) -> list[Breach]:
    """Every rule that the trips break, in a scenario that counts in parts."""
    if not trips:
        return []
    stops = _flattened(trips)
    checks = (
        *_fleet(scenario, stops),
        *_loads(scenario, stops),
        *_roads(scenario, stops, np.array([trip.cost for trip in trips])),
        *_hours(scenario, stops),
        *_goods(scenario, stops),
    )
    return sorted(
        Breach(trip + 1, rule, text)
        for rule, broken, text in checks
        for trip in np.unique(stops.trip[broken]).tolist()
    )


def _flattened(trips: Sequence[Trip]) -> _Stops:
    trip = np.repeat(np.arange(len(trips)), [len(each.stops) for each in trips])
    depot, kind, number = np.array([each.vehicle for each in trips])[trip].T
    stops = (stop for each in trips for stop in each.stops)
    place, units, arrive, leave = map(np.array, zip(*stops, strict=True))
    is_first = np.diff(trip, prepend=-1) > 0
    is_last, back = np.roll(is_first, -1), np.array([each.back for each in trips])
    next_place = np.where(is_last, place[is_first][trip], np.roll(place, -1))
    next_arrival = np.where(is_last, back[trip], np.roll(arrive, -1))
    return _Stops(
        trip, (depot, kind), number, place, units, arrive, leave, is_first, next_place, next_arrival
    )


def _fleet(scenario: Scenario, stops: _Stops) -> Checks:
    count = np.asarray(scenario.vehicle_count)[stops.fleet]
    yield "fleet", (stops.number < 1) | (stops.number > count), "the depot has no such vehicle"
    is_away = stops.place != len(scenario.sites) + stops.fleet[0]
    yield "fleet", stops.is_first & is_away, "it does not start at the vehicle's depot"

    first, last = np.flatnonzero(stops.is_first), np.flatnonzero(np.roll(stops.is_first, -1))
    start, back = stops.arrive[first], stops.next_arrival[last]
    vehicle = np.array([*stops.fleet, stops.number])[:, first]
    order = np.lexsort((back, start, *vehicle))
    is_same = (vehicle[:, order[1:]] == vehicle[:, order[:-1]]).all(axis=0)
    clashes = order[1:][is_same & _exceeds(back[order[:-1]], start[order[1:]])]
    yield "overlap", np.isin(stops.trip, clashes), "the vehicle is still on an earlier trip"


def _loads(scenario: Scenario, stops: _Stops) -> Checks:
    vehicles = TripCosts.of(scenario)
    # What is aboard on leaving each stop. A sound trip ends empty, so no sum needs restarting.
    total = np.add.reduceat(stops.units, np.flatnonzero(stops.is_first))
    aboard = (np.cumsum(total, axis=0) - total)[stops.trip] - np.cumsum(stops.units, axis=0)
    is_odd = total[stops.trip].any(axis=1) | (aboard < 0).any(axis=1)
    yield "load", is_odd, "it does not unload just what it loads"
    is_over = _exceeds(aboard @ vehicles.size, vehicles.room[stops.fleet])
    yield "load", is_over[:, 0], "the load is heavier than the vehicle carries"
    yield "load", is_over[:, 1], "the load is bulkier than the vehicle holds"


def _roads(scenario: Scenario, stops: _Stops, costs: Floats) -> Checks:
    time, cost = _legs(scenario, stops.place, stops.next_place)
    time *= scenario.fleet.array("pace")[stops.fleet]
    yield "road", np.isinf(time), "the vehicle has no way from one stop to the next"
    is_early = np.isfinite(time) & _exceeds(stops.leave + time, stops.next_arrival)
    yield "time", is_early, "it arrives sooner than the road allows"
    driven = np.bincount(stops.trip, cost)
    differs = np.isfinite(driven) & ~np.isclose(driven, costs, ROUNDING, 0)
    yield "cost", differs[stops.trip], "its cost is not that of its roads"


def _hours(scenario: Scenario, stops: _Stops) -> Checks:
    handling = np.asarray(scenario.vehicle_handling)[stops.fleet]
    yield "time", _exceeds(stops.arrive + handling, stops.leave), "a stop is too short to handle"
    yield "time", stops.arrive < 0, "it starts before time 0"


def _goods(scenario: Scenario, stops: _Stops) -> Checks:
    """In order of arrival, no depot runs out and no site gets more than it needs."""
    order = np.lexsort((stops.arrive, stops.place))
    place, units = stops.place[order], stops.units[order]
    so_far = np.cumsum(units, axis=0)
    so_far -= (so_far - units)[np.searchsorted(place, place)]
    is_site, limit = place < len(scenario.sites), np.vstack([scenario.outstanding, scenario.stock])
    is_over = ((np.where(is_site[:, None], so_far, -so_far) > limit[place]) & (units != 0)).any(1)
    undo = np.argsort(order)
    yield "stock", np.asarray(is_over & ~is_site)[undo], "it loads more than the depot has left"
    yield "demand", np.asarray(is_over & is_site)[undo], "it brings a site more than it needs"


def _legs(scenario: Scenario, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
    """The time and cost of each leg. Without roads between sites, a lane is driven both ways."""
    depots, sites, _ = scenario.shape
    places, at = np.unique([starts, ends], return_inverse=True)
    if (known := legs(scenario, (places + depots) % (depots + sites))) is not None:
        return known.time[*at], known.cost[*at]
    site, depot = np.minimum(starts, ends), np.maximum(starts, ends) - sites
    lane = depot.clip(0), site.clip(max=sites - 1)
    is_open = (site < sites) & (depot >= 0) & scenario.route_open[lane].any(axis=1)
    time, cost = (np.where(is_open, rate[lane], np.inf) for rate in lane_rates(scenario))
    return time, cost


def _exceeds(amount: Floats, limit: Floats) -> Bools:
    return np.asarray(amount > limit * (1 + ROUNDING))
