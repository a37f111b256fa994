"""A roster's linked lists as `Trip`s, with times on the clock and numbered vehicles."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from aidfront.heuristics.routing.roster import Roster
from aidfront.heuristics.routing.transport import Transport, beginning_at, ending_at
from aidfront.instances.arrays import Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.trips import Stop, Trip, Vehicle


def trips_of(
    scenario: Scenario,
    transport: Transport,
    roster: Roster,
    places: Ints,
    away: Sequence[Trip] = (),
) -> dict[int, Trip]:
    """By their rows, in order of departure. `away` are earlier trips, which keep vehicles busy."""
    trips = roster.trips[: roster.totals["top_trip"][0] + 1]
    stops = roster.stops[: roster.totals["top_stop"][0] + 1]
    kinds, owner = transport.kinds[trips["kind"]], stops["trip"]
    start = beginning_at(trips["start"], kinds["hours"])

    def at(rows: Ints | slice, offset: np.ndarray) -> list[float]:
        ending = ending_at(trips["start"][rows] + offset, kinds["hours"][rows])
        return list(np.maximum(ending, start[rows]).tolist())

    arrive = at(owner, stops["offset"])
    leave = at(owner, stops["offset"] + kinds["handling"][owner])
    depart, back = at(slice(None), kinds["handling"]), at(slice(None), trips["duration"])
    calls = list(map(Stop, places[stops["node"]].tolist(), roster.units.copy(), arrive, leave))
    after, loads = stops["after"].tolist(), np.zeros((len(trips), len(scenario.items)), np.int64)
    np.subtract.at(loads, owner, roster.units[: len(stops)])

    used = np.flatnonzero(trips["stops"])
    used = used[np.lexsort((trips["vehicle"][used], np.array(back)[used], start[used]))]
    numbers = (trips["vehicle"] - kinds["first"] + 1).tolist()
    begins, found = start.tolist(), {}
    free = _returns(away)
    columns = *(kinds[name] for name in ("depot", "type", "is_ample")), trips["first"]
    figures = trips["cost"], trips["driven"]
    rows = zip(*(of[used].tolist() for of in (*columns, *figures)), strict=True)
    for row, (depot, kind, is_ample, stop, cost, driven) in zip(used.tolist(), rows, strict=True):
        if is_ample:
            # A vehicle is added only when none is back.
            returns = free[depot, kind]
            is_back = returns and returns[0][0] <= begins[row]
            numbers[row] = heapq.heappop(returns)[1] if is_back else len(returns) + 1
            heapq.heappush(returns, (back[row], numbers[row]))
        path = [Stop(len(scenario.sites) + depot, loads[row], begins[row], depart[row])]
        while stop:
            path.append(calls[stop])
            stop = after[stop]
        found[row] = Trip(Vehicle(depot, kind, numbers[row]), tuple(path), back[row], cost, driven)
    return found


def _returns(trips: Sequence[Trip]) -> dict[tuple[int, int], list[tuple[float, int]]]:
    """For each depot and type, a heap of when each vehicle is back, and its number."""
    back: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for trip in sorted(trips, key=lambda trip: trip.back):
        back[trip.vehicle[:2]][trip.vehicle.number] = trip.back
    heaps: dict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
    for kind, known in back.items():
        heaps[kind] = sorted((known.get(it, 0.0), it) for it in range(1, max(known) + 1))
    return heaps
