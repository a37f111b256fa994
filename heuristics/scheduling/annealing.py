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
from aidfront.heuristics.routing.transport import Transport
from aidfront.heuristics.scheduling.ledger import Ledger
from aidfront.heuristics.scheduling.needs import Needs, recount, settle_needs
from aidfront.heuristics.scheduling.neighbourhoods import (
    shift_trip,
)
from aidfront.heuristics.scheduling.proposals import propose
from aidfront.heuristics.scheduling.repair import repair
from aidfront.heuristics.scheduling.workspace import Workspace
from aidfront.models.jit.compiling import inlined, kernel, part
from aidfront.models.jit.kernel_types import Int1, Int2
from aidfront.models.jit.random_stream import uniform

# Moves that only add trips, any moves, and a sweep that starts each trip as early as it can.
GROW, SEARCH, HASTEN = range(3)
_PATIENCE = 8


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
        (excess, merit), is_adopted = _assessed(roster, needs, work), totals.changed_trip > 0
        if mode == HASTEN:
            trips = roster.trips
            while sweep <= totals.top_trip and not trips[sweep].stops * trips[sweep].ready:
                sweep += 1
            if sweep > totals.top_trip:
                break
            shift_trip(transport, roster, ledger, sweep, False)
        elif not is_adopted:
            propose(transport, roster, needs, ledger, work, mode == GROW)
        is_kept = totals.cost + totals.wait < np.inf
        if is_kept:
            patience = _PATIENCE * (mode != HASTEN and uniform(work.stream) < 0.7)
            repair(transport, roster, needs, ledger, work, patience)
            _count_kept(roster, needs, work)
            new_excess, new_merit = _assessed(roster, needs, work)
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
def _assessed(roster: Roster, needs: Needs, work: Workspace) -> tuple[float, float]:
    """How far the schedule is past its limits, and its merit."""
    totals, sums, terms = roster.totals[0], needs.sums[0], work.terms[0]
    if terms.budget < np.inf:
        # A running sum loses the small costs to a prohibitive one.
        totals.cost = 0.0
        for trip in range(1, totals.top_trip + 1):
            totals.cost += roster.trips[trip].cost
    excess = max(totals.cost - terms.budget, 0.0) + max(terms.least_relief - sums.relief, 0.0)
    charges = terms.cost * totals.cost + terms.stop * totals.stops + terms.hours * totals.wait
    charges += terms.unmet * sums.unmet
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
    latest = roster.totals[0].changed_trip if len(work.planned) > 1 else 0
    while latest:
        trip = roster.trips[latest - 1]
        is_kept = trip.stops > 0 and trip.planned > 0
        is_kept = is_kept and _fingerprint(roster, latest - 1) == work.planned[trip.planned]
        needs.sums[0].kept += np.float64(is_kept) - trip.is_kept
        trip.is_kept, latest = is_kept, trip.changed - 1
