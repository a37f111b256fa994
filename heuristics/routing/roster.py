"""The state of a search: each vehicle's trips and each trip's stops, as linked lists.

Row 0 of the stops and of the trips means none. Every change is journalled until it is settled.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from aidfront.heuristics.routing.journal import (
    record,
    restore_beside,
    save_beside,
    save_row,
    settle_rows,
)
from aidfront.heuristics.routing.transport import (
    DAY,
    Transport,
    beginning_at,
    ending_at,
    first_start,
    leg,
)
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Int2, records

# `day`, `epoch`, `ready`, `price` and the marks of a planned trip serve `schedule` alone.
# `offset` is the arrival, in hours of work from the trip's start.
STOP = record(
    "changed trip node before after before_here after_here day epoch",
    "weight volume urgency offset",
)
# `own` is the wait if it starts at 0, and `ahead` the urgency of the vehicle's earlier trips.
TRIP = record(
    "changed vehicle kind before after first last stops epoch planned is_kept",
    "weight volume urgency duration driven cost own ready start ahead wait late price",
)
# The trips of a vehicle, with when it is first `free`, or the stops at a node.
ENDS = record("changed first last", "free")
TOTALS = record(
    "stops trips free_stop free_trip top_stop top_trip "
    "changed_stop changed_trip changed_vehicle changed_node",
    "cost wait late work",
)


class Roster(NamedTuple):
    stops: Annotated[Any, records(STOP)]
    units: Int2  # (stop, item)
    trips: Annotated[Any, records(TRIP)]
    vehicles: Annotated[Any, records(ENDS)]
    nodes: Annotated[Any, records(ENDS)]
    totals: Annotated[Any, records(TOTALS)]


def new_roster(transport: Transport, stops: int, trips: int) -> Roster:
    """An empty roster with room for so many."""
    vehicles, nodes = int(transport.kinds["end"].max(initial=0)) + 1, len(transport.neighbours)
    return Roster(
        scratch.zeros((2 * stops + 2,), STOP),
        scratch.ints(2 * stops + 2, len(transport.size)),
        scratch.zeros((2 * trips + 2,), TRIP),
        scratch.zeros((2 * vehicles,), ENDS),
        scratch.zeros((2 * nodes,), ENDS),
        scratch.zeros((2,), TOTALS),
    )


@inlined
def stop_to_change(roster: Roster, stop: int) -> Any:
    save_beside(roster.stops, roster.units, stop)
    roster.totals[0].changed_stop = save_row(roster.stops, stop, roster.totals[0].changed_stop)
    return roster.stops[stop]


@inlined
def trip_to_change(roster: Roster, trip: int) -> Any:
    roster.totals[0].changed_trip = save_row(roster.trips, trip, roster.totals[0].changed_trip)
    return roster.trips[trip]


@inlined
def _vehicle_to_change(roster: Roster, vehicle: int) -> Any:
    totals = roster.totals[0]
    totals.changed_vehicle = save_row(roster.vehicles, vehicle, totals.changed_vehicle)
    return roster.vehicles[vehicle]


@inlined
def _node_to_change(roster: Roster, node: int) -> Any:
    roster.totals[0].changed_node = save_row(roster.nodes, node, roster.totals[0].changed_node)
    return roster.nodes[node]


@part
def settle(roster: Roster, is_kept: bool) -> None:
    """Keep or undo all changes since the last call."""
    totals = roster.totals[0]
    restore_beside(roster.stops, roster.units, 0 if is_kept else totals.changed_stop)
    settle_rows(roster.stops, totals.changed_stop, is_kept)
    settle_rows(roster.trips, totals.changed_trip, is_kept)
    settle_rows(roster.vehicles, totals.changed_vehicle, is_kept)
    settle_rows(roster.nodes, totals.changed_node, is_kept)
    totals.changed_stop = totals.changed_trip = totals.changed_vehicle = totals.changed_node = 0
    roster.totals[1].work = totals.work
    roster.totals[1 if is_kept else 0] = roster.totals[0 if is_kept else 1]


@inlined
def has_room(roster: Roster) -> bool:
    """Whether there are rows for one more trip and one more stop."""
    totals = roster.totals[0]
    stops, trips = len(roster.stops) // 2, len(roster.trips) // 2
    return bool(totals["stops"] + 1 < stops and totals["trips"] + 1 < trips)


@part
def add_trip(roster: Roster, kind: int, vehicle: int, before: int) -> int:
    """An empty trip that follows `before`. Give it a stop, and `refresh` it."""
    totals = roster.totals[0]
    trip = totals.free_trip or totals.top_trip + 1
    row = trip_to_change(roster, trip)
    totals.free_trip, totals.top_trip = row.after, max(trip, totals.top_trip)
    totals.trips += 1
    row.ready = row.price = row.planned = 0
    seat(roster, trip, kind, vehicle, before)
    return trip


@part
def seat(roster: Roster, trip: int, kind: int, vehicle: int, before: int) -> None:
    """Put a trip that has no vehicle after `before`. Then `refresh` it."""
    row, ends = trip_to_change(roster, trip), _vehicle_to_change(roster, vehicle)
    after = roster.trips[before].after if before else ends.first
    row.kind, row.vehicle, row.before, row.after = kind, vehicle, before, after
    if before:
        trip_to_change(roster, before).after = trip
    else:
        ends.first = trip
    if after:
        trip_to_change(roster, after).before = trip
    else:
        ends.last = trip


@part
def unseat(transport: Transport, roster: Roster, trip: int) -> None:
    """Take a trip from its vehicle, whose later trips move up."""
    row = roster.trips[trip]
    ends = _vehicle_to_change(roster, row.vehicle)
    if row.before:
        trip_to_change(roster, row.before).after = row.after
    else:
        ends.first = row.after
    if row.after:
        trip_to_change(roster, row.after).before = row.before
        retime(transport, roster, row.after)
    else:
        ends.last = row.before


@part
def add_stop(roster: Roster, trip: int, node: int, before: int) -> int:
    """An empty stop that follows `before`."""
    totals = roster.totals[0]
    stop = totals.free_stop or totals.top_stop + 1
    row, owner = stop_to_change(roster, stop), trip_to_change(roster, trip)
    totals.free_stop, totals.top_stop = row.after, max(stop, totals.top_stop)
    totals.stops += 1
    owner.stops += 1
    after = roster.stops[before].after if before else owner.first
    row.trip, row.node, row.before, row.after = trip, node, before, after
    row.weight = row.volume = row.urgency = row.day = 0
    if before:
        stop_to_change(roster, before).after = stop
    else:
        owner.first = stop
    if after:
        stop_to_change(roster, after).before = stop
    else:
        owner.last = stop
    here = _node_to_change(roster, node)
    row.before_here, row.after_here = 0, here.first
    if here.first:
        stop_to_change(roster, here.first).before_here = stop
    here.first = stop
    return stop


@part
def remove_stop(transport: Transport, roster: Roster, stop: int) -> None:
    """Drop a stop with its goods, and its trip if that has no other. Otherwise `refresh` it."""
    totals, row = roster.totals[0], stop_to_change(roster, stop)
    trip, owner = row.trip, trip_to_change(roster, row.trip)
    if row.before:
        stop_to_change(roster, row.before).after = row.after
    else:
        owner.first = row.after
    if row.after:
        stop_to_change(roster, row.after).before = row.before
    else:
        owner.last = row.before
    if row.before_here:
        stop_to_change(roster, row.before_here).after_here = row.after_here
    else:
        _node_to_change(roster, row.node).first = row.after_here
    if row.after_here:
        stop_to_change(roster, row.after_here).before_here = row.before_here
    for item in range(roster.units.shape[1]):
        roster.units[stop, item] = 0
    row.trip, row.after, totals.free_stop = 0, totals.free_stop, stop
    totals.stops -= 1
    owner.stops -= 1
    if not owner.stops:
        unseat(transport, roster, trip)
        _account(totals, owner, 0.0, 0.0)
        totals.cost -= owner.cost
        owner.cost, owner.after, totals.free_trip = 0.0, totals.free_trip, trip
        totals.trips -= 1


@part
def reverse(roster: Roster, trip: int) -> None:
    row = trip_to_change(roster, trip)
    stop, row.first, row.last = row.first, row.last, row.first
    while stop:
        turned = stop_to_change(roster, stop)
        stop, turned.after, turned.before = turned.after, turned.before, turned.after


@part
def refresh(transport: Transport, roster: Roster, trip: int) -> None:
    """Work out a trip's load, times and cost from its stops, and when the later trips start."""
    row, totals = trip_to_change(roster, trip), roster.totals[0]
    kind = transport.kinds[row.kind]
    row.weight = row.volume = row.urgency = row.own = 0.0
    node, stop, time, driven, tolls = kind.home, row.first, 0.0, 0.0, 0.0
    while stop:
        call = roster.stops[stop]
        hours, cost = leg(transport, kind, node, call.node)
        time, driven = time + kind.handling + hours, driven + cost
        tolls += transport.tolls[kind.tolls + call.node]
        if call.offset != time:
            stop_to_change(roster, stop).offset = time
        row.weight += call.weight
        row.volume += call.volume
        row.urgency += call.urgency
        row.own += call.urgency * time
        node, stop = call.node, call.after
    hours, cost = leg(transport, kind, node, kind.home)
    row.driven = driven + cost
    cost = kind.trip_cost + kind.cost_factor * row.driven + tolls
    totals.cost += cost - row.cost
    totals.work += row.stops
    row.duration, row.cost = time + kind.handling + hours, cost
    retime(transport, roster, trip)


@part
def retime(transport: Transport, roster: Roster, trip: int) -> None:
    """Start this trip and the vehicle's later ones as soon as each may."""
    first, kind = trip, transport.kinds[roster.trips[trip].kind]
    while trip:
        row = roster.trips[trip]
        free, ahead = max(kind.opens, roster.vehicles[row.vehicle].free), 0.0
        if row.before and not kind.is_ample:
            earlier = roster.trips[row.before]
            free, ahead = earlier.start + earlier.duration, earlier.ahead + earlier.urgency
        start = first_start(kind, max(free, row.ready), row.duration)
        if trip != first and start == row.start and ahead == row.ahead:
            return
        trip_to_change(roster, trip)
        row.start, row.ahead = start, ahead
        wait, stop = row.own + row.urgency * start, row.first
        if kind.hours < DAY and row.urgency:
            wait = 0.0
            while stop:
                wait += roster.stops[stop].urgency * arrival(kind, row, roster.stops[stop].offset)
                stop = roster.stops[stop].after
        late = lateness(kind, start) + (row.duration > kind.longest)
        _account(roster.totals[0], row, wait, late)
        trip = row.after


@inlined
def _account(totals: Any, trip: Any, wait: float, late: float) -> None:
    totals.wait += wait - trip.wait
    totals.late += late - trip.late
    totals.work += 1
    trip.wait, trip.late = wait, late


@inlined
def lateness(kind: Any, start: float) -> float:
    """0 for a start within the vehicle's days. Whole numbers, so that their sum is exact."""
    return np.ceil(1 + start - kind.closes) if start >= kind.closes else 0.0


@inlined
def arrival(kind: Any, trip: Any, offset: float) -> float:
    """The time on the clock, so many hours of work into a trip."""
    return max(ending_at(trip.start + offset, kind.hours), beginning_at(trip.start, kind.hours))
