"""One depot's timetable: vehicles for its trips, then stops and loads put in the best order."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from aidfront.heuristics.routing.assignment import Jobs, Roster, assign
from aidfront.heuristics.routing.itinerary import Itinerary, Yard
from aidfront.heuristics.routing.loading import Call, reload_lane
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.transport.packing import ROUNDING

_MOST_ROUNDS = 4
_MOST_STOPS_PERMUTED, _MOST_STOPS_REARRANGED = 6, 40
# Small enough to decide only ties: for the smaller vehicle, and for not keeping any load waiting.
_TIE = 1e-9


class Slot(NamedTuple):
    """A trip's place in the timetable. `behind` is the urgency of the vehicle's later trips."""

    trip: int
    vehicle: int
    number: int
    start: float
    clock: Floats  # (stop + 1): each arrival, and then the return
    behind: float


def timetable(
    yard: Yard, trips: list[Itinerary], rng: np.random.Generator, should_stop: Callable[[], bool]
) -> list[Slot]:
    """Give each trip a vehicle and a time. `trips` are reordered and reloaded in place."""
    roster = assign(_jobs(yard, trips), yard.count, rng, should_stop)
    for _ in range(_MOST_ROUNDS):
        reordered = [_reorder(yard, trips, slot) for slot in _slots(yard, trips, roster)]
        lanes = _lanes(trips, _slots(yard, trips, roster))
        if not any(reordered + [reload_lane(yard, trips, lane) for lane in lanes]):
            break
        roster = assign(_jobs(yard, trips), yard.count, rng, should_stop, start=roster)
    return list(_slots(yard, trips, roster))


def savings_of_one_more(
    yard: Yard, trips: list[Itinerary], slots: list[Slot], should_stop: Callable[[], bool]
) -> Floats:
    """The weighted arrival time that one more vehicle of each type would save: (vehicle)."""
    jobs, now = _jobs(yard, trips), weighted_arrival(yard, trips, slots)
    saved = np.zeros(len(yard.count))
    for vehicle in np.flatnonzero((yard.count > 0) & (yard.count < len(trips))):
        more = yard.count + (np.arange(len(saved)) == vehicle)
        then = _slots(yard, trips, assign(jobs, more, None, should_stop))
        saved[vehicle] = now - weighted_arrival(yard, trips, list(then))
    return np.where(saved > _TIE * now, saved, 0.0)


def weighted_arrival(yard: Yard, trips: list[Itinerary], slots: list[Slot]) -> float:
    """The sum of severity × importance × units × arrival time."""
    return float(sum(yard.urgency(trips[slot.trip]) @ slot.clock[:-1] for slot in slots))


def _jobs(yard: Yard, trips: list[Itinerary]) -> Jobs:
    weight = np.zeros(len(trips))
    duration, own = np.zeros((2, len(trips), len(yard.count)))
    for at, trip in enumerate(trips):
        urgency, clock = yard.urgency(trip), yard.clock(trip.places, yard.handling[:, None])
        weight[at], duration[at], own[at] = urgency.sum(), clock[:, -1], clock[:, :-1] @ urgency
    weight = np.maximum(weight, _TIE * (weight.mean() or 1))
    size_rank = np.lexsort(yard.room.T[::-1]).argsort()
    own += _TIE * (duration.mean() or 1) * weight[:, None] * size_rank
    fits = yard.holds(np.array([yard.cargo(trip) for trip in trips]))
    return Jobs(weight, duration, np.where(fits, own, np.inf))


def _slots(yard: Yard, trips: list[Itinerary], roster: Roster) -> Iterator[Slot]:
    numbers: dict[int, int] = defaultdict(int)
    for vehicle, queue in roster.duties:
        numbers[vehicle] += 1
        urgency = [yard.urgency(trips[trip]).sum() for trip in queue]
        start = 0.0
        for trip, behind in zip(queue, sum(urgency) - np.cumsum(urgency), strict=True):
            clock = start + yard.clock(trips[trip].places, yard.handling[vehicle])
            yield Slot(trip, vehicle, numbers[vehicle], start, clock, max(0.0, behind))
            start = float(clock[-1])


def _reorder(yard: Yard, trips: list[Itinerary], slot: Slot) -> bool:
    """Among the orders of a tour's stops that cost no more, such as its reverse, take the best."""
    first = trip = trips[slot.trip]
    if len(trip.places) == 1:
        return False
    orders = _rearrangements(len(trip.places))
    most = yard.drive(trip.places)[1].sum() * ROUNDING
    while True:
        allowed = orders[yard.drive(trip.places[orders])[1].sum(axis=1) <= most]
        clock = yard.clock(trip.places[allowed], yard.handling[slot.vehicle])
        late = (clock[:, :-1] * yard.urgency(trip)[allowed]).sum(axis=1)
        late += clock[:, -1] * slot.behind
        if late.min() >= late[0] * (1 - _TIE):
            return trip is not first
        best = allowed[late.argmin()]
        trips[slot.trip] = trip = trip._replace(places=trip.places[best], units=trip.units[best])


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


def _lanes(trips: list[Itinerary], slots: Iterable[Slot]) -> list[list[Call]]:
    """For each place with several calls, those calls in order of arrival."""
    calls = defaultdict(list)
    for slot in slots:
        for stop, place in enumerate(trips[slot.trip].places.tolist()):
            calls[place].append(Call(float(slot.clock[stop]), slot.trip, stop, slot.vehicle))
    return [sorted(lane) for lane in calls.values() if len(lane) > 1]
