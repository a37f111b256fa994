"""The replay: any list of trips, checked against a scenario. It shares no code with a search."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.clock import DAY, Clock, advance, begun, day_of, worked
from aidfront.models.transport.roads import Roads
from aidfront.models.transport.trips import Stop, Trip, Vehicle

# Times, loads and costs are sums, which another order of adding changes by less than this share.
ROUNDING = 1e-9


class Breach(NamedTuple):
    """A rule that a trip breaks. Trips count from 1, and 0 is all of them together."""

    trip: int
    rule: str
    text: str

    def __str__(self) -> str:
        return f"trip {self.trip}: " * bool(self.trip) + f"{self.rule}: {self.text}"


class Stops(NamedTuple):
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


# Each rule yields its name, the stops that break it, and why. A text may hold {place}, {next},
# {depot} and {vehicle}. One that holds more is a function of the stop.
Checks = Iterator[tuple[str, Bools, str | Callable[[int], str]]]


def goods_of_one_round(scenario: Scenario, stops: Stops) -> Checks:
    """In order of arrival, no depot runs out and no site gets more than it needs."""
    so_far = running_totals(stops.units, stops.place, stops.arrive)
    limit = np.vstack([scenario.outstanding, scenario.stock])[stops.place]
    is_site = stops.place < len(scenario.sites)
    is_over = ((np.where(is_site[:, None], so_far, -so_far) > limit) & (stops.units != 0)).any(1)
    yield "stock", is_over & ~is_site, "it loads more than {place} has left"
    yield "demand", is_over & is_site, "it brings {place} more than it needs"


def running_totals(units: Ints, group: Ints, time: Floats) -> Ints:
    """For each stop, the `units` (stop, item) of its group's stops up to it in time."""
    order = np.lexsort((time, group))
    total = np.cumsum(units[order], axis=0)
    total -= (total - units[order])[np.searchsorted(group[order], group[order])]
    return np.asarray(total[np.argsort(order)])


def replay(
    scenario: Scenario,
    trips: Sequence[Trip],
    clock: Clock = Clock(),  # noqa: B008 (it is frozen)
    goods: Callable[[Scenario, Stops], Checks] = goods_of_one_round,
) -> list[Breach]:
    """Every rule that the trips break, in a scenario that counts in parts.

    `goods` gives the rules on what depots hold and sites need.
    """
    if not trips:
        return []
    stops, places = _flattened(trips), scenario.sites + scenario.depots
    time, *costs = _priced(scenario, stops)
    checks = (
        *_fleet(scenario, stops),
        *_overlaps(trips, stops),
        *_loads(scenario, stops),
        *_roads(scenario, stops, time),
        *_costs(trips, stops, time, *costs),
        *_hours(scenario, stops, time, clock),
        *_days(scenario, stops, clock),
        *goods(scenario, stops),
    )

    def told(text: str | Callable[[int], str], at: int) -> str:
        if callable(text):
            return text(at)
        vehicle = trips[stops.trip[at]].vehicle
        ends = {"place": places[stops.place[at]], "next": places[stops.next_place[at]]}
        depot = scenario.depots[vehicle.depot]
        return text.format(**ends, depot=depot, vehicle=vehicle.label(scenario))

    # Of a trip's stops that break one rule, the first is named.
    return sorted(
        Breach(int(stops.trip[at]) + 1, rule, told(text, at))
        for rule, broken, text in checks
        for at in np.flatnonzero(broken)[np.unique(stops.trip[broken], return_index=True)[1]]
    )


def timed(
    scenario: Scenario,
    clock: Clock,
    vehicle: Vehicle,
    start: float,
    drops: Iterable[Stop | tuple[int, Ints]],
) -> Trip:
    """The priced trip that begins loading at `start`, or at the next opening, and never waits.

    A leg that the vehicle cannot take counts for nothing here, and `replay` names it.
    """
    trip = Trip.delivering(scenario, vehicle, (Stop(drop[0], drop[1]) for drop in drops))
    ((legs, cost, driven),) = legs_and_costs(scenario, [trip])
    hours = clock.shifts(scenario).hours[vehicle[:2]]
    handling = scenario.fleet.at(*vehicle[:2]).handling
    stops, now = [], float(begun(start, hours))
    for stop, leg in zip(trip.stops, legs, strict=True):
        stops.append(stop._replace(arrive=now, leave=float(advance(now, handling, hours))))
        now = float(advance(stops[-1].leave, leg, hours))
    return Trip(vehicle, tuple(stops), now, cost, driven)


def legs_and_costs(scenario: Scenario, trips: Sequence[Trip]) -> list[tuple[Floats, float, float]]:
    """For each trip, the time of each leg, or 0 if it cannot be taken, its `cost` and `driven`."""
    if not trips:
        return []
    time, cost, driven = _priced(scenario, stops := _flattened(trips))
    legs = np.split(np.nan_to_num(time, posinf=0), np.flatnonzero(stops.is_first)[1:])
    return list(zip(legs, cost.tolist(), driven.tolist(), strict=True))


def _flattened(trips: Sequence[Trip]) -> Stops:
    trip = np.repeat(np.arange(len(trips)), [len(each.stops) for each in trips])
    depot, kind, number = np.array([each.vehicle for each in trips])[trip].T
    stops = (stop for each in trips for stop in each.stops)
    place, units, arrive, leave = map(np.array, zip(*stops, strict=True))
    is_first = np.diff(trip, prepend=-1) > 0
    is_last, back = np.roll(is_first, -1), np.array([each.back for each in trips])
    next_place = np.where(is_last, place[is_first][trip], np.roll(place, -1))
    next_arrival = np.where(is_last, back[trip], np.roll(arrive, -1))
    return Stops(
        trip, (depot, kind), number, place, units, arrive, leave, is_first, next_place, next_arrival
    )


def _priced(scenario: Scenario, stops: Stops) -> tuple[Floats, Floats, Floats]:
    """The time of each stop's leg, and each trip's cost and route cost on the legs that exist."""
    roads, fleet, depot = Roads.of(scenario), scenario.fleet, stops.fleet[0]
    profile, (time, cost, toll) = roads.profile[stops.fleet], np.zeros((3, len(depot)))
    for number in np.unique(profile).tolist():
        at = profile == number
        time[at], cost[at] = roads.between(number, depot[at], stops.place[at], stops.next_place[at])
        toll[at] = roads.lanes(number).trip_cost[depot[at], stops.place[at]]
    calls = np.unique(stops.trip * (stops.place.max() + 1) + stops.place, return_index=True)[1]
    driven = np.bincount(stops.trip, np.nan_to_num(cost, posinf=0))
    fixed = fleet.array("trip_cost")[stops.fleet][stops.is_first]
    factor = fleet.array("cost_factor")[stops.fleet][stops.is_first]
    paid = fixed + factor * driven + np.bincount(stops.trip[calls], toll[calls])
    return time * fleet.array("pace")[stops.fleet], paid, driven.astype(float)


def _fleet(scenario: Scenario, stops: Stops) -> Checks:
    count = np.asarray(scenario.vehicle_count)[stops.fleet]
    yield "fleet", (stops.number < 1) | (stops.number > count), "{depot} has no {vehicle}"
    is_away = stops.place != len(scenario.sites) + stops.fleet[0]
    text = "it starts at {place}, but {vehicle} is based at {depot}"
    yield "fleet", stops.is_first & is_away, text


def _overlaps(trips: Sequence[Trip], stops: Stops) -> Checks:
    is_busy, free = np.zeros(len(trips), bool), dict[Vehicle, float]()
    for start, back, at in sorted((it.start, it.back, at) for at, it in enumerate(trips)):
        before = free.get(trips[at].vehicle, start)
        is_busy[at] = before > start + abs(start) * ROUNDING
        free[trips[at].vehicle] = max(before, back)
    yield "overlap", is_busy[stops.trip], "{vehicle} of {depot} is still on an earlier trip"


def _loads(scenario: Scenario, stops: Stops) -> Checks:
    aboard = -running_totals(stops.units, stops.trip, np.arange(0.0, len(stops.trip)))
    is_last = np.roll(stops.is_first, -1)
    is_odd = (aboard < 0).any(axis=1) | is_last & aboard.any(axis=1)
    yield "load", is_odd, "it does not unload just what it loads"
    is_heavy = _exceeds(aboard @ scenario.unit_load, scenario.vehicle_capacity[stops.fleet])
    yield "load", is_heavy, "the load is heavier than {vehicle} carries"
    if scenario.volume is not None:
        is_bulky = _exceeds(aboard @ scenario.volume, scenario.vehicle_volume[stops.fleet])
        yield "load", is_bulky, "the load is bulkier than {vehicle} holds"


def _roads(scenario: Scenario, stops: Stops, time: Floats) -> Checks:
    roads, places = Roads.of(scenario), scenario.sites + scenario.depots

    def why(at: int) -> str:
        depot, kind = (int(axis[at]) for axis in stops.fleet)
        ends, vehicle = (stops.place[at], stops.next_place[at]), scenario.fleet.at(depot, kind)
        way = "from {} to {}".format(*(places[end] for end in ends))
        return {
            "weight": f"the {vehicle.name} is over the weight limit of every way {way}",
            "mode": f"the {vehicle.name} goes by {vehicle.mode}, and no such way leads {way}",
            "closed": f"no open way leads {way}",
        }[roads.obstacle(depot, kind, *ends)]

    yield "road", np.isinf(time), why


def _costs(trips: Sequence[Trip], stops: Stops, time: Floats, *due: Floats) -> Checks:
    stated = np.array([(trip.cost, trip.driven) for trip in trips]).T
    differs = ~np.isclose(due, stated, ROUNDING, 0)
    differs[:, stops.trip[np.isinf(time)]] = False
    text = "its cost is not that of its roads and its vehicle"
    yield "cost", (differs[0] | differs[1])[stops.trip], text


def _hours(scenario: Scenario, stops: Stops, time: Floats, clock: Clock) -> Checks:
    hours, handling = clock.shifts(scenario).hours[stops.fleet], scenario.fleet.array("handling")

    def is_short(start: Floats, work: Floats, end: Floats) -> Bools:
        return _exceeds(start, end) | _exceeds(worked(start, hours) + work, worked(end, hours))

    is_early = np.isfinite(time) & is_short(stops.leave, time, stops.next_arrival)
    yield "time", is_early, "it reaches {next} sooner than the road and its hours allow"
    is_rushed = is_short(stops.arrive, handling[stops.fleet], stops.leave)
    yield "time", is_rushed, "the stop at {place} is too short to load or unload"
    yield "time", stops.arrive < 0, "it starts before time 0"
    moments = np.array([stops.arrive, stops.leave, stops.next_arrival])
    is_off = _exceeds(moments, DAY * (day_of(moments) - 1) + hours)
    # Even a trip that takes no time cannot begin at closing time.
    start = begun(stops.arrive, hours)
    is_off[0] |= stops.is_first & (start > np.maximum(stops.arrive, stops.next_arrival) + ROUNDING)
    yield "hours", is_off[0] | is_off[1], "{vehicle} is at work at {place} outside its hours"
    is_last = np.roll(stops.is_first, -1)
    yield "hours", is_off[2] & is_last, "{vehicle} is back at {next} outside its hours"


def _days(scenario: Scenario, stops: Stops, clock: Clock) -> Checks:
    hours, overnight, first_day, last_day = (it[stops.fleet] for it in clock.shifts(scenario))
    day = day_of(begun(stops.arrive[stops.is_first][stops.trip], hours))
    is_early = (day < first_day) & (day > 0)
    yield "days", is_early, "it starts before the first day of {vehicle} at {depot}"
    yield "days", day > last_day, "it starts after the last day of {vehicle} at {depot}"
    is_out = np.logical_not(overnight) & _exceeds(stops.next_arrival, DAY * (day - 1) + hours)
    text = "{vehicle} may not stay out overnight, and is not back at {depot} that day"
    yield "overnight", is_out, text


def _exceeds(amount: Floats, limit: Floats) -> Bools:
    return np.asarray(amount > limit + np.abs(limit) * ROUNDING)
