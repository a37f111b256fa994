"""Adjacent string removal: Christiaens and Vanden Berghe, Transportation Science 54(2), 2020.

Runs of stops are taken from trips that pass near one another, which frees room and detours at once.
"""

from aidfront.heuristics.routing.roster import Roster
from aidfront.heuristics.routing.transport import Transport
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Int1, Stream
from aidfront.models.jit.random_stream import below, uniform

ANY_DEPOT = -1
_LONGEST_STRING = 10
_STOPS_TRIED_AT_A_NODE = 8


@inlined
def enlist(listed: Int1, value: int) -> bool:
    """Add to a short list whose first element is its length, unless it is there or has no room."""
    for at in range(1, listed[0] + 1):
        if listed[at] == value:
            return False
    if listed[0] + 1 == len(listed):
        return False
    listed[0] += 1
    listed[listed[0]] = value
    return True


@inlined
def depot_of(transport: Transport, roster: Roster, trip: int) -> int:
    return transport.kinds[roster.trips[trip].kind].depot


@part
def random_stop(transport: Transport, roster: Roster, depot: int, stream: Stream) -> int:
    """A stop of the depot, or 0 if a few draws find none."""
    for _ in range(32):
        stop = 1 + below(stream, roster.totals[0].top_stop)
        trip = roster.stops[stop].trip
        if trip and (depot == ANY_DEPOT or depot == depot_of(transport, roster, trip)):
            return stop
    return 0


@part
def choose_strings(
    transport: Transport,
    roster: Roster,
    seed: int,
    depot: int,
    mean_removed: float,
    trips: Int1,
    stops: Int1,
    stream: Stream,
) -> None:
    """Add strings near the stop `seed` to the list `stops`, each from a trip not yet in `trips`."""
    totals, nearest = roster.totals[0], transport.neighbours[roster.stops[seed].node]
    longest = min(_LONGEST_STRING, totals.stops / totals.trips)
    wanted = trips[0] + int(1 + uniform(stream) * (4 * mean_removed / (1 + longest) - 1))
    if enlist(trips, roster.stops[seed].trip):
        _choose_string(roster, seed, longest, stops, stream)
    for rank in range(len(nearest)):
        stop = roster.nodes[nearest[rank]].first
        for _ in range(_STOPS_TRIED_AT_A_NODE):
            if trips[0] >= wanted:
                return
            if not stop:
                break
            trip = roster.stops[stop].trip
            is_ours = depot == ANY_DEPOT or depot == depot_of(transport, roster, trip)
            # A site's other stops are spared at times, so that goods can pass from one to another.
            if is_ours and uniform(stream) < 0.8 and enlist(trips, trip):
                _choose_string(roster, stop, longest, stops, stream)
            stop = roster.stops[stop].after_here


@part
def _choose_string(roster: Roster, stop: int, longest: float, stops: Int1, stream: Stream) -> None:
    """A run through `stop`. Half the time it is split, and a run in its middle stays."""
    trip = roster.trips[roster.stops[stop].trip]
    length = min(trip.stops, int(1 + uniform(stream) * min(trip.stops, longest + 1)))
    kept = 0
    if 1 < length < trip.stops and uniform(stream) < 0.5:
        kept = 1 + below(stream, trip.stops - length)
    first, last = stop, stop
    for _ in range(length + kept - 1):
        before, after = roster.stops[first].before, roster.stops[last].after
        if before and (not after or uniform(stream) < 0.5):
            first = before
        else:
            last = after
    gap = 1 + below(stream, length - 1)
    for at in range(length + kept):
        if not gap <= at < gap + kept:
            enlist(stops, first)
        first = roster.stops[first].after
