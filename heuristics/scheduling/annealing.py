"""Simulated annealing over schedules: change a few trips, load them anew, and keep it or not."""

import math

import numpy as np

from aidfront.heuristics.routing.roster import (
    Roster,
    add_stop,
    add_trip,
    refresh,
    settle,
    stop_to_change,
)
from aidfront.heuristics.routing.strings import ANY_DEPOT, depot_of, enlist, random_stop
from aidfront.heuristics.routing.transport import DAY, Transport, beginning_at
from aidfront.heuristics.scheduling.choosing import (
    NOWHERE,
    choose_kind,
    choose_site,
    choose_stop_at,
    choose_trip,
)
from aidfront.heuristics.scheduling.ledger import Ledger, unload_trip, unloaded_at
from aidfront.heuristics.scheduling.needs import Needs, recount, settle_needs
from aidfront.heuristics.scheduling.neighbourhoods import (
    drop_stop,
    insert_stop,
    move_trip,
    new_trip,
    pin_trips,
    reroute,
    shift_trip,
)
from aidfront.heuristics.scheduling.repair import repair
from aidfront.heuristics.scheduling.workspace import Workspace
from aidfront.models.jit.compiling import inlined, kernel, part
from aidfront.models.jit.kernel_types import Int1, Int2
from aidfront.models.jit.random_stream import below, uniform

# Moves that only add trips, any moves, and a sweep that starts each trip as early as it can.
GROW, SEARCH, HASTEN = range(3)


@kernel
def anneal(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    mode: int, moves: int, effort: float, heat: float,
) -> None:  # fmt: skip
    """Make so many moves at this temperature, or fewer once they have taken `effort`."""
    totals, limit, sweep = roster.totals[0], roster.totals[0].work + effort, 1
    recount(needs)
    for _ in range(moves):
        work.open[0] = work.freed[0] = 0
        (excess, merit), is_adopted = _standing(roster, needs, work), totals.changed_trip > 0
        if mode == HASTEN:
            while sweep <= totals.top_trip and not (
                roster.trips[sweep].stops and roster.trips[sweep].ready
            ):
                sweep += 1
            if sweep > totals.top_trip:
                break
            shift_trip(transport, roster, ledger, sweep, False)
        elif not is_adopted:
            _change(transport, roster, needs, ledger, work, mode == GROW)
        is_kept = totals.cost + totals.wait < np.inf
        if is_kept:
            repair(transport, roster, needs, ledger, work)
            _count_kept(roster, needs, work)
            new_excess, new_merit = _standing(roster, needs, work)
            is_better = new_merit >= merit + heat * math.log(1 - uniform(work.stream))
            is_kept = is_adopted or new_excess < excess or (new_excess == excess and is_better)
        settle(roster, is_kept)
        settle_needs(needs, is_kept)
        sweep += not is_kept
        totals.work += 20
        if totals.work > limit:
            break
    recount(needs)


@kernel
def adopt(
    transport: Transport, roster: Roster, work: Workspace, planned: int, kind: int, vehicle: int,
    start: float, nodes: Int1, units: Int2,
) -> None:  # fmt: skip
    """Give a vehicle one more planned trip, with `units` (stop, item). `anneal` then repairs it."""
    trip = add_trip(roster, kind, vehicle, roster.vehicles[vehicle].last)
    roster.trips[trip].ready, roster.trips[trip].planned = start, planned
    for at in range(len(nodes)):
        stop = add_stop(roster, trip, nodes[at], roster.trips[trip].last)
        call = stop_to_change(roster, stop)
        call.urgency = 1.0
        for item in range(units.shape[1]):
            roster.units[stop, item] = units[at, item]
            call.weight += units[at, item] * transport.size[item, 0]
            call.volume += units[at, item] * transport.size[item, 1]
    refresh(transport, roster, trip)
    work.planned[planned] = _fingerprint(roster, trip)


@inlined
def _standing(roster: Roster, needs: Needs, work: Workspace) -> tuple[float, float]:
    """How far the schedule is past its limits, and its merit."""
    totals, sums, terms = roster.totals[0], needs.sums[0], work.terms[0]
    excess = max(totals.cost - terms.budget, 0.0) + max(terms.least_relief - sums.relief, 0.0)
    charges = terms.cost * totals.cost + terms.stop * totals.stops + terms.hours * totals.wait
    return excess, sums.relief + terms.kept * sums.kept - terms.short * sums.short - charges


@part
def _fingerprint(roster: Roster, trip: int) -> int:
    """A hash of a trip's vehicle, start, stops and goods."""
    row = roster.trips[trip]
    mixed, stop = row.vehicle + 1_000_003 * int(row.start * 1e3 + 0.4321), row.first
    while stop:
        mixed = mixed * 1_000_003 + roster.stops[stop].node
        for item in range(roster.units.shape[1]):
            mixed = mixed * 1_000_003 + roster.units[stop, item]
        stop = roster.stops[stop].after
    return mixed


@inlined
def _count_kept(roster: Roster, needs: Needs, work: Workspace) -> None:
    latest = np.int64(roster.totals[0].changed_trip if len(work.planned) > 1 else 0)
    while latest:
        trip = roster.trips[latest - 1]
        is_kept = trip.stops > 0 and trip.planned > 0
        is_kept = is_kept and _fingerprint(roster, latest - 1) == work.planned[trip.planned]
        needs.sums[0].kept += np.float64(is_kept) - trip.is_kept
        trip.is_kept, latest = is_kept, trip.changed - 1


@part
def _change(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    is_growing: bool,
) -> None:  # fmt: skip
    """One change to the trips or a few near one another, and the unloading of related trips."""
    stream, end = work.stream, DAY * needs.come.shape[1]
    seed = random_stop(transport, roster, ANY_DEPOT, stream)
    depot = depot_of(transport, roster, roster.stops[seed].trip)
    for turn in range(1 if is_growing else 1 + int(3 * uniform(stream) ** 3)):
        seed = _related_stop(transport, roster, work, depot) if turn else seed
        trip = np.int64(roster.stops[seed].trip)
        row, choice = roster.trips[trip], 0.0 if is_growing or not trip else uniform(stream)
        number, vehicle = np.int64(row.kind), np.int64(row.vehicle)
        kind = transport.kinds[number]
        time, node = beginning_at(row.start, kind.hours), NOWHERE
        if trip and uniform(stream) < 0.4:
            pin_trips(transport, roster, ledger, trip, uniform(stream) < 0.8)
        if turn and work.freed[0] and uniform(stream) < 0.7:
            node = work.freed[1 + below(stream, work.freed[0])]
        replaced = (uniform(stream) < 0.6) + (uniform(stream) < 0.15) if not is_growing else 0
        if choice < 0.2:
            # A trip of any vehicle, or of one at the same depot.
            number = below(stream, len(transport.kinds))
            if trip and uniform(stream) < 0.5:
                number = choose_kind(transport, kind.depot, stream)
            time = end * uniform(stream) if is_growing or uniform(stream) < 0.7 else time
            if len(work.hubs) and uniform(stream) < 0.25:
                number, time = _supply_hub(transport, roster, needs, ledger, work, time, replaced)
            kind = transport.kinds[number]
            vehicle = kind.first + below(stream, kind.end - kind.first)
            new_trip(transport, roster, needs, ledger, work, number, vehicle, time, node, replaced)
        elif choice < 0.38:
            # Another trip in this one's place.
            while kind.is_ample and row.stops:
                drop_stop(transport, roster, needs, ledger, work, row.first)
            for again in range(1 + (uniform(stream) < 0.15)):
                gone = 0 if again else 1 + (replaced > 1)
                new_trip(transport, roster, needs, ledger, work, number, vehicle, time, node, gone)
        elif choice < 0.52 and transport.stride > 1:
            # One more stop, or another in place of this one.
            beside = roster.stops[seed].node
            if node == NOWHERE:
                node = choose_site(
                    transport, roster, needs, ledger, work, number, row.start, beside
                )[0]
            is_added = node != NOWHERE and insert_stop(transport, roster, work, trip, node)
            if is_added and replaced:
                drop_stop(transport, roster, needs, ledger, work, seed)
        elif 0.52 <= choice < 0.66:
            reroute(transport, roster, needs, ledger, work, seed)
        elif 0.66 <= choice < 0.78:
            time = (
                end * uniform(stream)
                if uniform(stream) < 0.3
                else time + 2 * DAY * (uniform(stream) - 0.6)
            )
            move_trip(transport, roster, ledger, work, trip, max(time, 0.0))
            if uniform(stream) < 0.7:
                enlist(work.open, trip)
        elif 0.78 <= choice < 0.82:
            shift_trip(transport, roster, ledger, trip, uniform(stream) < 0.4)
            enlist(work.open, trip)
        else:
            enlist(work.open, trip)
    _open_related(transport, roster, needs, ledger, work, depot, is_growing)


@inlined
def _supply_hub(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    time: float, replaced: int,
) -> tuple[int, float]:  # fmt: skip
    """Send a trip to a hub, at times through another. Gives a kind there, and when it has goods."""
    stream, number = work.stream, below(work.stream, len(transport.kinds))
    time *= uniform(stream)
    for _ in range(1 + (len(work.hubs) > 1 and uniform(stream) < 0.3)):
        hub, kind = work.hubs[below(stream, len(work.hubs))], transport.kinds[number]
        if kind.depot == hub:
            continue
        vehicle, node = kind.first + below(stream, kind.end - kind.first), ledger.sites + hub
        new_trip(transport, roster, needs, ledger, work, number, vehicle, time, node, replaced)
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
        return np.int64(roster.trips[choose_trip(transport, roster, depot, stream)].first)
    if draw < 0.35:
        node = np.int64(roster.stops[trip.first if draw < 0.2 else trip.last].node)
        if work.freed[0] and uniform(stream) < 0.4:
            node = work.freed[1 + below(stream, work.freed[0])]
        return choose_stop_at(roster, node, stream)
    if draw < 0.5:
        return np.int64(roster.trips[trip.after if draw < 0.43 else trip.before].first)
    other = choose_trip(transport, roster, transport.kinds[trip.kind].depot, stream)
    return np.int64(roster.trips[other].first)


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
