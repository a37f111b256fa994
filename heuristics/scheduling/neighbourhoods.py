"""The changes that a move makes to the trips. Each opens the trips that should be loaded anew."""

import numpy as np

from aidfront.heuristics.routing.roster import (
    Roster,
    add_stop,
    add_trip,
    has_room,
    refresh,
    remove_stop,
    retime,
    reverse,
    seat,
    trip_to_change,
    unseat,
)
from aidfront.heuristics.routing.strings import ANY_DEPOT, choose_strings, depot_of, enlist
from aidfront.heuristics.routing.transport import Transport, beginning_at, detour, worked_by
from aidfront.heuristics.scheduling.choosing import (
    NOWHERE,
    cheapest_place,
    choose_kind,
    choose_site,
    choose_stop_at,
    inflow_near,
    trip_before,
)
from aidfront.heuristics.scheduling.ledger import Ledger, unload
from aidfront.heuristics.scheduling.needs import Needs
from aidfront.heuristics.scheduling.workspace import Workspace
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.random_stream import below, uniform

_MOST_STOPS_ADDED = 30


@part
def drop_stop(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace, stop: int
) -> None:
    trip = roster.stops[stop].trip
    enlist(work.freed, roster.stops[stop].node)
    unload(transport, roster, needs, ledger, stop)
    remove_stop(transport, roster, stop)
    if roster.trips[trip].stops:
        refresh(transport, roster, trip)
        enlist(work.open, trip)


@part
def insert_stop(
    transport: Transport, roster: Roster, work: Workspace, trip: int, node: int
) -> bool:
    """At the trip's cheapest or quickest place for it, if there is any."""
    before = 0
    if roster.trips[trip].stops:
        added, before = cheapest_place(transport, roster, trip, node, uniform(work.stream) < 0.5)
        if transport.stride == 1 or not added < np.inf or not has_room(roster):
            return False
    # An urgency of 1 at each stop makes the roster's wait the sum of the hours of arrival.
    roster.stops[add_stop(roster, trip, node, before)].urgency = 1.0
    refresh(transport, roster, trip)
    enlist(work.open, trip)
    return True


@part
def new_trip(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    number: int, vehicle: int, time: float, node: int, replaced: int,
) -> None:  # fmt: skip
    """A trip at about this time, in place of so many of the vehicle's, to `node` or where it pays.

    It waits for the goods that came in last, or else for nothing.
    """
    kind, stream = transport.kinds[number], work.stream
    before = trip_before(roster, kind, vehicle, worked_by(time, kind.hours))
    for _ in range(0 if kind.is_ample else replaced):
        doomed = roster.trips[before].after if before else roster.vehicles[vehicle].first
        while roster.trips[doomed].stops:
            drop_stop(transport, roster, needs, ledger, work, roster.trips[doomed].first)
    ready = worked_by(inflow_near(transport, roster, ledger, kind.depot, time, False), kind.hours)
    ready = ready if uniform(stream) < 0.75 else 0.0
    start = max(kind.opens, roster.vehicles[vehicle].free, ready)
    if before and not kind.is_ample:
        start = max(start, roster.trips[before].start + roster.trips[before].duration)
    loads = uniform(stream) * 2
    if node == NOWHERE or not detour(transport, kind, kind.home, node, kind.home)[1] < np.inf:
        node, loads = choose_site(transport, roster, needs, ledger, work, number, start, NOWHERE)
    if node == NOWHERE or not has_room(roster):
        return
    trip = add_trip(roster, number, vehicle, before)
    roster.trips[trip].ready = ready
    insert_stop(transport, roster, work, trip, node)
    enough = 3 * uniform(stream) ** 2 if transport.stride > 1 else 0.0
    for _ in range(_MOST_STOPS_ADDED):
        if loads >= enough or uniform(stream) < 0.1:
            break
        other, more = choose_site(transport, roster, needs, ledger, work, number, start, node)
        if other != NOWHERE and insert_stop(transport, roster, work, trip, other):
            node, loads = other, loads + more


@inlined
def reroute(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace, seed: int
) -> None:
    """Drop strings of stops near one, and put most of their places on the cheapest trips nearby."""
    stream, first = work.stream, work.freed[0] + 1
    work.stops[0], depot = 0, depot_of(transport, roster, roster.stops[seed].trip)
    depot = depot if uniform(stream) < 0.6 else ANY_DEPOT
    mean = 0.5 + 4 * uniform(stream) ** 2
    choose_strings(transport, roster, seed, depot, mean, work.open, work.stops, stream)
    for at in range(1, work.stops[0] + 1):
        drop_stop(transport, roster, needs, ledger, work, work.stops[at])
    for at in range(first, work.freed[0] + 1 if transport.stride > 1 else 0):
        node, least, best = work.freed[at], np.inf, 0
        for _ in range(6 if uniform(stream) < 0.85 else 0):
            rank = int(uniform(stream) ** 2 * min(12, transport.neighbours.shape[1]))
            stop = choose_stop_at(roster, transport.neighbours[node, rank], stream)
            trip = roster.stops[stop].trip
            trip = work.open[1 + below(stream, work.open[0])] if uniform(stream) < 0.3 else trip
            if roster.trips[trip].stops:
                added = cheapest_place(transport, roster, trip, node, True)[0]
                least, best = (added, trip) if added < least else (least, best)
        if best:
            insert_stop(transport, roster, work, best, node)


@inlined
def move_trip(
    transport: Transport, roster: Roster, ledger: Ledger, work: Workspace, trip: int, time: float
) -> None:
    """To another time or vehicle of its depot, or else drive it the other way round."""
    stream, row = work.stream, trip_to_change(roster, trip)
    if row.stops > 1 and uniform(stream) < 0.2:
        reverse(roster, trip)
    else:
        depot = depot_of(transport, roster, trip)
        number = row.kind if uniform(stream) < 0.5 else choose_kind(transport, depot, stream)
        kind = transport.kinds[number]
        vehicle = kind.first + below(stream, kind.end - kind.first)
        unseat(transport, roster, trip)
        before = trip_before(roster, kind, vehicle, worked_by(time, kind.hours))
        seat(roster, trip, number, vehicle, before)
        ready = inflow_near(transport, roster, ledger, depot, time, False)
        row.ready = worked_by(ready, kind.hours) if uniform(stream) < 0.6 else 0.0
    refresh(transport, roster, trip)


@part
def shift_trip(
    transport: Transport, roster: Roster, ledger: Ledger, trip: int, is_later: bool
) -> None:
    """Let a trip wait for the next goods to come in, or no longer for the last."""
    row = trip_to_change(roster, trip)
    kind = transport.kinds[row.kind]
    time = beginning_at(row.start, kind.hours)
    if not is_later:
        # Goods that came overnight are all first loaded at the same opening.
        time = beginning_at(max(min(row.ready, row.start) - 1e-7, 0.0), kind.hours)
    time = inflow_near(transport, roster, ledger, kind.depot, time, is_later)
    row.ready = worked_by(time, kind.hours)
    retime(transport, roster, trip)


@inlined
def free_trips(transport: Transport, roster: Roster, trip: int) -> None:
    """Let this trip and the vehicle's later ones wait for nothing, unless the repair says so."""
    is_alone = transport.kinds[roster.trips[trip].kind].is_ample
    while trip:
        if roster.trips[trip].ready:
            trip_to_change(roster, trip).ready = 0.0
            retime(transport, roster, trip)
        trip = 0 if is_alone else roster.trips[trip].after
