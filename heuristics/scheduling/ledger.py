"""The depots' stock over time, and the moving of goods on and off the trips.

An epoch begins whenever goods come in, as a lot or from a trip to a hub. A depot never runs short
if no epoch ends below 0. Its epochs are laid out from the trips when a move first asks for them.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from aidfront.heuristics.routing.journal import record
from aidfront.heuristics.routing.roster import Roster, arrival, stop_to_change, trip_to_change
from aidfront.heuristics.routing.strings import enlist
from aidfront.heuristics.routing.transport import INSTANT, Transport, beginning_at, units_within
from aidfront.heuristics.scheduling.needs import Needs, book
from aidfront.heuristics.scheduling.quotas import leeway, tally
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Float1, Float3, Int1, Int2, records

# Its lots are `first_lot` to `end_lot`. Its epochs are `first` to `end`, and laid out if `end` is.
DEPOT = record("is_hub first_lot end_lot first end")
# It begins with the goods of `stop`, or else of `lot`.
EPOCH = record("stop lot", "time")


class Ledger(NamedTuple):
    """Each depot's first lot is at time 0. A node is a place: a site, or `sites` + a depot."""

    depots: Annotated[Any, records(DEPOT)]
    sites: int
    lot_time: Float1
    lots: Int2  # (lot, item)
    limit: Float3  # (depot, place, item): what may yet be sent
    epochs: Annotated[Any, records(EPOCH)]
    balance: Int2  # (epoch, item)
    suspects: Int1  # a list of the depots that a move may have left short, or with goods to spare


@inlined
def close_books(ledger: Ledger) -> None:
    """Forget the epochs, before any trip is moved in time."""
    for depot in range(len(ledger.depots)):
        ledger.depots[depot].end = 0


@part
def open_books(transport: Transport, roster: Roster, ledger: Ledger, depot: int) -> None:
    row, epochs, items = ledger.depots[depot], ledger.epochs, ledger.lots.shape[1]
    first = 0
    for other in range(len(ledger.depots)):
        first = max(first, ledger.depots[other].end)
    end, stop = first, roster.nodes[ledger.sites + depot].first
    for lot in range(row.first_lot, row.end_lot):
        epochs[end].stop, epochs[end].lot, epochs[end].time = 0, lot, ledger.lot_time[lot]
        end += 1
    while stop:
        time, at = unloaded_at(transport, roster, stop), end
        while epochs[at - 1].time > time:
            epochs[at] = epochs[at - 1]
            at -= 1
        epochs[at].stop, epochs[at].time = stop, time
        end, stop = end + 1, roster.stops[stop].after_here
    for epoch in range(first, end):
        stop, lot = epochs[epoch].stop, epochs[epoch].lot
        roster.stops[stop].epoch = epoch
        for item in range(items):
            ledger.balance[epoch, item] = (
                roster.units[stop, item] if stop else ledger.lots[lot, item]
            )
    row.first, row.end, seen = first, end, end - first

    for number in range(transport.first_kind[depot], transport.first_kind[depot + 1]):
        kind = transport.kinds[number]
        for vehicle in range(kind.first, kind.end):
            trip, epoch = roster.trips[roster.vehicles[vehicle].first], first
            while trip.stops:
                time = beginning_at(trip.start, kind.hours) + 5 * INSTANT
                epoch = first if kind.is_ample else epoch
                while epoch + 1 < end and epochs[epoch + 1].time <= time:
                    epoch += 1
                trip.epoch, stop, seen = epoch, trip.first, seen + trip.stops
                while stop:
                    for item in range(items):
                        ledger.balance[epoch, item] -= roster.units[stop, item]
                    stop = roster.stops[stop].after
                trip = roster.trips[trip.after]
    for epoch in range(first + 1, end):
        for item in range(items):
            ledger.balance[epoch, item] += ledger.balance[epoch - 1, item]
    roster.totals[0].work += seen * (1 + items / 16)


@inlined
def unloaded_at(transport: Transport, roster: Roster, stop: int) -> float:
    trip = roster.trips[roster.stops[stop].trip]
    kind = transport.kinds[trip.kind]
    return arrival(kind, trip, roster.stops[stop].offset + kind.handling)


@inlined
def spare(ledger: Ledger, depot: int, epoch: int, item: int) -> int:
    """What a trip could load in this epoch, with no later one left short."""
    least = ledger.balance[epoch, item]
    for later in range(epoch + 1, ledger.depots[depot].end):
        least = min(least, ledger.balance[later, item])
    return least


@inlined
def _credit(ledger: Ledger, depot: int, epoch: int, item: int, units: int) -> None:
    for later in range(epoch, ledger.depots[depot].end):
        ledger.balance[later, item] += units


@inlined
def fitting(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, stop: int, item: int,
    most: int,
) -> int:  # fmt: skip
    """How many of `most` units the vehicle, the route and the rules still take."""
    call = roster.stops[stop]
    trip = roster.trips[call.trip]
    kind = transport.kinds[trip.kind]
    most = units_within(transport, item, most, kind.weight - trip.weight, kind.volume - trip.volume)
    limit = ledger.limit[kind.depot, call.node, item]
    other = roster.nodes[call.node].first if 0 < limit < np.inf else 0
    while other:
        if transport.kinds[roster.trips[roster.stops[other].trip].kind].depot == kind.depot:
            limit -= roster.units[other, item]
        other = roster.stops[other].after_here
    if len(needs.quotas):
        pair = call.node * len(transport.size) + item
        limit = min(limit, leeway(needs, kind.depot, pair, call.day)[0])
    return most if most <= limit else int(max(limit, 0.0))


@inlined
def load(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, stop: int, item: int,
    units: int,
) -> None:  # fmt: skip
    """Put units on a trip for this stop, or take them off. `day` counts from 1, and 0 is never."""
    call = stop_to_change(roster, stop)
    trip = trip_to_change(roster, call.trip)
    weight, volume = units * transport.size[item, 0], units * transport.size[item, 1]
    roster.units[stop, item] += units
    call.weight, trip.weight = call.weight + weight, trip.weight + weight
    call.volume, trip.volume = call.volume + volume, trip.volume + volume
    depot, pair = transport.kinds[trip.kind].depot, call.node * len(transport.size) + item
    _credit(ledger, depot, trip.epoch, item, -units)
    if len(needs.quotas):
        tally(needs, depot, pair, call.day, float(units))
    roster.totals[0].work += 2 + needs.arrivals.shape[1] / 4
    if call.node >= ledger.sites:
        _credit(ledger, call.node - ledger.sites, call.epoch, item, units)
    elif call.day:
        book(needs, pair, call.node, call.day - 1, float(units))


@part
def unload(transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, stop: int) -> None:
    """Take all of a stop's goods off its trip."""
    call = stop_to_change(roster, stop)
    for item in range(len(transport.size)):
        if roster.units[stop, item]:
            load(transport, roster, needs, ledger, stop, item, -roster.units[stop, item])
    call.weight = call.volume = 0.0
    enlist(ledger.suspects, transport.kinds[roster.trips[call.trip].kind].depot)
    if call.node >= ledger.sites:
        enlist(ledger.suspects, call.node - ledger.sites)


@part
def unload_trip(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, trip: int
) -> None:
    stop = roster.trips[trip].first
    while stop:
        unload(transport, roster, needs, ledger, stop)
        stop = roster.stops[stop].after
    roster.trips[trip].weight = roster.trips[trip].volume = 0.0
