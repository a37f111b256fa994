"""One depot's timetable: vehicles for its trips, then stops and loads put in the best order."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from aidfront.heuristics.routing.assignment import Jobs, Roster, assign
from aidfront.heuristics.routing.depot_problem import DepotProblem, sites_of
from aidfront.heuristics.routing.loading import Call, reload_lane
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.transport.packing import ROUNDING
from aidfront.models.transport.trips import Stop, Trip, Vehicle

_MOST_ROUNDS = 4
_MOST_STOPS_PERMUTED, _MOST_STOPS_REARRANGED = 6, 40
# Small enough to decide only ties: for the smaller vehicle, and for not keeping any load waiting.
_TIE = 1e-9


def timetable(
    depot: DepotProblem,
    trips: list[Trip],
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> list[Trip]:
    """The trips, each with a vehicle and times, and with its stops and loads in the best order."""
    roster, trips = assign(_jobs(depot, trips), depot.count, rng, should_stop), list(trips)
    for _ in range(_MOST_ROUNDS):
        reordered: list[bool] = []
        for kind, queue in roster.duties:
            behind = np.cumsum([0, *(depot.urgency(trips[at]).sum() for at in queue[:0:-1])])[::-1]
            reordered += map(partial(_reorder, depot, trips, kind), queue, behind)
        lanes = _lanes(_timed(depot, trips, roster))
        if not any(reordered + [reload_lane(depot, trips, lane) for lane in lanes]):
            break
        roster = assign(_jobs(depot, trips), depot.count, rng, should_stop, start=roster)
    return _timed(depot, trips, roster)


def savings_of_one_more(
    depot: DepotProblem, trips: list[Trip], should_stop: Callable[[], bool]
) -> Floats:
    """The weighted arrival time that one more vehicle of each type would save: (vehicle)."""
    jobs, now = _jobs(depot, trips), weighted_arrival(depot, trips)
    saved = np.zeros(len(depot.count))
    for vehicle in np.flatnonzero((depot.count > 0) & (depot.count < len(trips))):
        more = depot.count + (np.arange(len(saved)) == vehicle)
        then = _timed(depot, trips, assign(jobs, more, None, should_stop))
        saved[vehicle] = now - weighted_arrival(depot, then)
    return np.where(saved > _TIE * now, saved, 0.0)


def weighted_arrival(depot: DepotProblem, trips: list[Trip]) -> float:
    """The sum of severity × importance × units × arrival time."""
    return float(sum(depot.urgency(trip) @ [drop.arrive for drop in trip.drops] for trip in trips))


def _jobs(depot: DepotProblem, trips: list[Trip]) -> Jobs:
    weight = np.zeros(len(trips))
    duration, own = np.zeros((2, len(trips), len(depot.count)))
    kinds = np.arange(len(depot.count))[:, None]
    for at, trip in enumerate(trips):
        urgency, clock = depot.urgency(trip), depot.clock(sites_of(trip), kinds)
        weight[at], duration[at], own[at] = urgency.sum(), clock[:, -1], clock[:, :-1] @ urgency
    weight = np.maximum(weight, _TIE * (weight.mean() or 1))
    size_rank = np.lexsort(depot.room.T[::-1]).argsort()
    own += _TIE * (duration.mean() or 1) * weight[:, None] * size_rank
    fits = depot.holds(np.array([trip.load @ depot.size for trip in trips]))
    return Jobs(weight, duration, np.where(fits, own, np.inf))


def _timed(depot: DepotProblem, trips: list[Trip], roster: Roster) -> list[Trip]:
    timed, numbers = list(trips), Counter[int]()
    for kind, queue in roster.duties:
        numbers[kind] += 1
        vehicle, start, stay = (
            Vehicle(depot.depot, kind, numbers[kind]),
            0.0,
            float(depot.handling[kind]),
        )
        for at in queue:
            sites = sites_of(trips[at])
            *arrivals, back = (start + depot.clock(sites, kind)).tolist()
            calls = zip(trips[at].stops, (start, *arrivals), strict=True)
            stops = tuple(Stop(*stop[:2], time, time + stay) for stop, time in calls)
            driven = float(depot.drive(sites)[1].sum())
            timed[at], start = Trip(vehicle, stops, back, driven, driven), back
    return timed


def _reorder(depot: DepotProblem, trips: list[Trip], kind: int, at: int, behind: float) -> bool:
    """Among the orders of a tour's stops that cost no more, such as its reverse, take the best.

    `behind` is the urgency of the vehicle's later trips.
    """
    first = trip = trips[at]
    if len(sites_of(trip)) == 1:
        return False
    orders = _rearrangements(len(sites_of(trip)))
    most = depot.drive(sites_of(trip))[1].sum() * ROUNDING
    while True:
        allowed = orders[depot.drive(sites_of(trip)[orders])[1].sum(axis=1) <= most]
        clock = depot.clock(sites_of(trip)[allowed], kind)
        late = (clock[:, :-1] * depot.urgency(trip)[allowed]).sum(axis=1)
        late += clock[:, -1] * behind
        if late.min() >= late[0] * (1 - _TIE):
            return trip is not first
        best = allowed[late.argmin()]
        trips[at] = trip = trip._replace(stops=(trip.stops[0], *(trip.drops[n] for n in best)))


@cache
def _rearrangements(stops: int) -> Ints:
    """Orders (order, stop), the unchanged one first: all, or those one 2-opt or shift away."""
    same = list(range(stops))
    if stops <= _MOST_STOPS_PERMUTED:
        return np.array(list(itertools.permutations(same)))
    orders = [same, same[::-1]]
    if stops <= _MOST_STOPS_REARRANGED:
        for start, end in itertools.combinations(range(stops + 1), 2):
            part = same[start:end]
            for changed in part[::-1], part[1:] + part[:1], part[-1:] + part[:-1]:
                orders.append(same[:start] + changed + same[end:])
    return np.array(orders)


def _lanes(trips: list[Trip]) -> list[list[Call]]:
    """For each place with several calls, those calls in order of arrival."""
    calls = defaultdict(list)
    for at, trip in enumerate(trips):
        for stop, drop in enumerate(trip.drops):
            calls[drop.place].append(Call(drop.arrive, at, stop, trip.vehicle.kind))
    return [sorted(lane) for lane in calls.values() if len(lane) > 1]
