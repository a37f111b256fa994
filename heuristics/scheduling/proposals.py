"""Proposing a move: which changes to make to which trips, and which others to load with them."""

from aidfront.heuristics.routing.roster import (
    Roster,
)
from aidfront.heuristics.routing.strings import ANY_DEPOT, depot_of, enlist, random_stop
from aidfront.heuristics.routing.transport import DAY, Transport, beginning_at
from aidfront.heuristics.scheduling.choosing import (
    NOWHERE,
    choose_kind,
    choose_promise,
    choose_site,
    choose_stop_at,
    choose_trip,
)
from aidfront.heuristics.scheduling.ledger import Ledger, unload_trip, unloaded_at
from aidfront.heuristics.scheduling.needs import Needs
from aidfront.heuristics.scheduling.neighbourhoods import (
    drop_stop,
    free_trips,
    insert_stop,
    move_trip,
    new_trip,
    reroute,
    shift_trip,
)
from aidfront.heuristics.scheduling.workspace import Workspace
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.random_stream import below, uniform

# The chance of each change, summed: a trip of any vehicle, another trip in one's place, another
# stop, rerouting, moving a trip, and shifting it. The rest only load trips anew.
_ADD, _REPLACE, _EXTEND, _REROUTE, _MOVE, _SHIFT = 0.2, 0.38, 0.52, 0.66, 0.78, 0.82


@part
def propose(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    is_growing: bool,
) -> None:  # fmt: skip
    """One change to the trips or a few near one another, and the unloading of related trips."""
    stream, end = work.stream, DAY * needs.arrivals.shape[1]
    seed = random_stop(transport, roster, ANY_DEPOT, stream)
    depot = depot_of(transport, roster, roster.stops[seed].trip)
    for turn in range(1 if is_growing else 1 + int(3 * uniform(stream) ** 3)):
        seed = _related_stop(transport, roster, work, depot) if turn else seed
        trip = roster.stops[seed].trip
        row, choice = roster.trips[trip], 0.0 if is_growing or not trip else uniform(stream)
        number, vehicle = row.kind, row.vehicle
        kind = transport.kinds[number]
        time, node = beginning_at(row.start, kind.hours), NOWHERE
        if trip and uniform(stream) < 0.2:
            free_trips(transport, roster, trip)
        if turn and work.freed[0] and uniform(stream) < 0.7:
            node = work.freed[1 + below(stream, work.freed[0])]
        replaced = (uniform(stream) < 0.6) + (uniform(stream) < 0.15) if not is_growing else 0
        is_owed = len(needs.quotas) and uniform(stream) < (0.25 if needs.sums[0].unmet else 0.03)
        if is_owed:
            other, when, node = choose_promise(
                transport, needs, ledger, work, below(stream, len(transport.kinds))
            )
            # Either a trip of its own, or the usual change with its place.
            if choice < _ADD or uniform(stream) < 0.5:
                choice, number, time = 0.0, other, when
        if choice < _ADD and not is_owed:
            number = below(stream, len(transport.kinds))
            if trip and uniform(stream) < 0.5:
                number = choose_kind(transport, kind.depot, stream)
            time = end * uniform(stream) if is_growing or uniform(stream) < 0.7 else time
            if len(work.hubs) and uniform(stream) < 0.25:
                number, time = _supply_hub(transport, roster, needs, ledger, work, time)
        if choice < _ADD:
            kind = transport.kinds[number]
            vehicle = kind.first + below(stream, kind.end - kind.first)
            new_trip(transport, roster, needs, ledger, work, number, vehicle, time, node, replaced)
        elif choice < _REPLACE:
            while kind.is_ample and row.stops:
                drop_stop(transport, roster, needs, ledger, work, row.first)
            for again in range(1 + (uniform(stream) < 0.15)):
                gone = 0 if again else 1 + (replaced > 1)
                new_trip(transport, roster, needs, ledger, work, number, vehicle, time, node, gone)
        elif choice < _EXTEND and transport.stride > 1:
            start, near = row.start, roster.stops[seed].node
            if node == NOWHERE:
                node, _ = choose_site(transport, roster, needs, ledger, work, number, start, near)
            is_added = node != NOWHERE and insert_stop(transport, roster, work, trip, node)
            if is_added and replaced:
                drop_stop(transport, roster, needs, ledger, work, seed)
        elif _EXTEND <= choice < _REROUTE:
            reroute(transport, roster, needs, ledger, work, seed)
        else:
            if _REROUTE <= choice < _MOVE:
                time += 2 * DAY * (uniform(stream) - 0.6)
                time = end * uniform(stream) if uniform(stream) < 0.3 else max(time, 0.0)
                move_trip(transport, roster, ledger, work, trip, time)
            elif _MOVE <= choice < _SHIFT:
                shift_trip(transport, roster, ledger, trip, uniform(stream) < 0.4)
            if not _REROUTE <= choice < _MOVE or uniform(stream) < 0.7:
                enlist(work.open, trip)
    _open_related(transport, roster, needs, ledger, work, depot, is_growing)


@inlined
def _supply_hub(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    time: float,
) -> tuple[int, float]:  # fmt: skip
    """Add a stop at a hub, at times after one at another. Gives a kind there, and the time."""
    stream, number = work.stream, below(work.stream, len(transport.kinds))
    time *= uniform(stream)
    for _ in range(1 + (len(work.hubs) > 1 and uniform(stream) < 0.3)):
        hub, kind = work.hubs[below(stream, len(work.hubs))], transport.kinds[number]
        if kind.depot == hub:
            continue
        vehicle, node = kind.first + below(stream, kind.end - kind.first), ledger.sites + hub
        passing = choose_trip(transport, roster, kind.depot, stream) if uniform(stream) < 0.4 else 0
        if not passing or not insert_stop(transport, roster, work, passing, node):
            gone = uniform(stream) < 0.5
            new_trip(transport, roster, needs, ledger, work, number, vehicle, time, node, int(gone))
        stop = roster.nodes[node].first
        time = unloaded_at(transport, roster, stop) if stop else time
        number = choose_kind(transport, hub, stream)
        enlist(work.open, choose_trip(transport, roster, hub, stream))
    return number, time


@part
def _related_stop(transport: Transport, roster: Roster, work: Workspace, depot: int) -> int:
    """One at a place that the move has touched, or on another trip of the same vehicle or depot."""
    stream, draw = work.stream, uniform(work.stream)
    trip = roster.trips[work.open[1 + below(stream, work.open[0])] if work.open[0] else 0]
    if not trip.stops or draw < 0.05:
        if work.freed[0] and draw < 0.5:
            return choose_stop_at(roster, work.freed[1 + below(stream, work.freed[0])], stream)
        return roster.trips[choose_trip(transport, roster, depot, stream)].first
    if draw < 0.35:
        node = roster.stops[trip.first if draw < 0.2 else trip.last].node
        if work.freed[0] and uniform(stream) < 0.4:
            node = work.freed[1 + below(stream, work.freed[0])]
        return choose_stop_at(roster, node, stream)
    if draw < 0.5:
        return roster.trips[trip.after if draw < 0.43 else trip.before].first
    other = choose_trip(transport, roster, transport.kinds[trip.kind].depot, stream)
    return roster.trips[other].first


@inlined
def _open_related(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace, depot: int,
    is_growing: bool,
) -> None:  # fmt: skip
    """Unload the open trips and a few that compete with them for stock, sites or a hub's goods."""
    stream = work.stream
    for _ in range(below(stream, 3) if is_growing else int(7 * uniform(stream) ** 1.5)):
        stop = _related_stop(transport, roster, work, depot)
        if stop:
            enlist(work.open, roster.stops[stop].trip)
    for at in range(1, work.open[0] + 1):
        if roster.trips[work.open[at]].stops:
            unload_trip(transport, roster, needs, ledger, work.open[at])
