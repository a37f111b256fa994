"""Making a schedule valid again after its trips have changed, and loading those that are open."""

from aidfront.heuristics.routing.roster import (
    Roster,
    arrival,
    refresh,
    remove_stop,
    retime,
    stop_to_change,
    trip_to_change,
)
from aidfront.heuristics.routing.strings import depot_of, enlist
from aidfront.heuristics.routing.transport import DAY, Transport, worked_by
from aidfront.heuristics.scheduling.ledger import (
    Ledger,
    close_books,
    load,
    open_books,
    unload,
    unload_trip,
)
from aidfront.heuristics.scheduling.loading import fill
from aidfront.heuristics.scheduling.needs import Needs, book
from aidfront.heuristics.scheduling.quotas import leeway, tally
from aidfront.heuristics.scheduling.workspace import Workspace
from aidfront.models.jit.compiling import inlined, part


@inlined
def repair(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    patience: int,
) -> None:  # fmt: skip
    """Up to `patience` trips may be put off until their goods are in. That moves later trips, as
    does dropping an empty stop, so the checks repeat until neither happens."""
    is_loaded, is_settled = False, False
    while not is_settled:
        close_books(ledger)
        _rebook(transport, roster, needs, ledger)
        patience -= 1
        if _balance(transport, roster, needs, ledger, work, patience >= 0):
            if not is_loaded:
                fill(transport, roster, needs, ledger, work)
            is_loaded, is_settled = True, not _drop_empty_stops(transport, roster)
    close_books(ledger)


@part
def _rebook(transport: Transport, roster: Roster, needs: Needs, ledger: Ledger) -> None:
    """Move the changed trips' goods to the days on which they now arrive, if they still may."""
    latest, items = roster.totals[0].changed_trip, len(transport.size)
    end = DAY * needs.arrivals.shape[1]
    while latest:
        trip = roster.trips[latest - 1]
        kind, stop = transport.kinds[trip.kind], trip.first if trip.stops else 0
        is_over = trip.weight > kind.weight or trip.volume > kind.volume
        while stop:
            call = roster.stops[stop]
            is_hub = call.node >= ledger.sites
            time = arrival(kind, trip, call.offset + kind.handling * is_hub) + 1e-9
            day = 1 + int(time / DAY) if time < end and not trip.late else 0
            if is_over or not day:
                unload(transport, roster, needs, ledger, stop)
            for item in range(items if day != call.day and not is_hub else 0):
                pair, units = call.node * items + item, float(roster.units[stop, item])
                for when, change in ((call.day - 1, -units), (day - 1, units)):
                    if units and when >= 0:
                        book(needs, pair, call.node, when, change)
                        roster.totals[0].work += 1 + needs.arrivals.shape[1] / 4
            if day != call.day:
                earlier, stop_to_change(roster, stop).day = call.day, day
                if len(needs.quotas):
                    _retally(transport, roster, needs, ledger, stop, earlier)
            enlist(ledger.suspects, call.node - ledger.sites if is_hub else kind.depot)
            enlist(ledger.suspects, kind.depot)
            stop = call.after
        latest = trip.changed - 1


@part
def _retally(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, stop: int, earlier: int
) -> None:
    """Count a stop's goods on their new day, and take off those that now pass a cap."""
    call, items = roster.stops[stop], len(transport.size)
    depot = depot_of(transport, roster, call.trip)
    for item in range(items):
        pair, units = call.node * items + item, float(roster.units[stop, item])
        if units:
            tally(needs, depot, pair, earlier, -units)
            tally(needs, depot, pair, call.day, units)
            room = leeway(needs, depot, pair, call.day)[0]
            if room < 0:
                load(transport, roster, needs, ledger, stop, item, int(max(room, -units)))


@part
def _balance(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    may_wait: bool,
) -> bool:  # fmt: skip
    """Unload the trips that overdraw a depot, and take back what a hub does not pass on and was
    not promised. Gives false at once if it has put off such a trip instead.
    """
    suspects = ledger.suspects
    while suspects[0]:
        depot = suspects[suspects[0]]
        suspects[0] -= 1
        row = ledger.depots[depot]
        if not row.end:
            open_books(transport, roster, ledger, depot)
        for item in range(len(transport.size)):
            for epoch in range(row.first, row.end):
                while ledger.balance[epoch, item] < 0:
                    trip = _last_to_load(transport, roster, depot, epoch, item)
                    assert trip
                    if may_wait and ledger.balance[row.end - 1, item] >= 0:
                        hours = transport.kinds[roster.trips[trip].kind].hours
                        ready = worked_by(ledger.epochs[epoch + 1].time, hours)
                        trip_to_change(roster, trip).ready = ready
                        retime(transport, roster, trip)
                        return False
                    unload_trip(transport, roster, needs, ledger, trip)
                    enlist(work.open, trip)
            surplus = ledger.balance[row.end - 1, item]
            for epoch in range(row.end - 1, row.first, -1):
                stop, surplus = ledger.epochs[epoch].stop, min(surplus, ledger.balance[epoch, item])
                units = min(surplus, roster.units[stop, item])
                call = roster.stops[stop]
                if units > 0 and len(needs.quotas):
                    sender = depot_of(transport, roster, call.trip)
                    pair = call.node * len(transport.size) + item
                    units = int(min(units, leeway(needs, sender, pair, call.day)[1]))
                if units > 0:
                    load(transport, roster, needs, ledger, stop, item, -units)
                    enlist(suspects, depot_of(transport, roster, call.trip))
                    surplus -= units
            roster.totals[0].work += (row.end - row.first) / 4
    return True


@inlined
def _last_to_load(transport: Transport, roster: Roster, depot: int, epoch: int, item: int) -> int:
    """Of the depot's trips that have loaded the item by the end of an epoch."""
    last = 0
    for stop in range(1, roster.totals[0].top_stop + 1):
        number = roster.stops[stop].trip
        trip = roster.trips[number]
        is_ours = roster.units[stop, item] and transport.kinds[trip.kind].depot == depot
        if is_ours and trip.epoch <= epoch and (not last or trip.start > roster.trips[last].start):
            last = number
    roster.totals[0].work += roster.totals[0].top_stop / 4
    return last


@part
def _drop_empty_stops(transport: Transport, roster: Roster) -> bool:
    latest, has_dropped = roster.totals[0].changed_stop, False
    while latest:
        stop, trip = latest - 1, roster.stops[latest - 1].trip
        units = 0
        for item in range(len(transport.size)):
            units += roster.units[stop, item]
        if trip and not units:
            remove_stop(transport, roster, stop)
            if roster.trips[trip].stops:
                refresh(transport, roster, trip)
            has_dropped = True
        latest = roster.stops[stop].changed - 1
    return has_dropped
