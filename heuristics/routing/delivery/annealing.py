"""Slack induction by string removals, for split deliveries and a mixed fleet."""

import math
from typing import Any

import numpy as np

from aidfront.heuristics.routing.delivery.insertion import place_piece
from aidfront.heuristics.routing.delivery.loading import AT_RANDOM, BEST_FIRST, EVEN_MIX, measured
from aidfront.heuristics.routing.delivery.seating import ANY_KIND, MARGIN, reseat
from aidfront.heuristics.routing.delivery.workspace import SCRAP, Workspace, energy, set_prices
from aidfront.heuristics.routing.roster import Roster, refresh, remove_stop, settle
from aidfront.heuristics.routing.strings import (
    ANY_DEPOT,
    choose_strings,
    depot_of,
    enlist,
    random_stop,
)
from aidfront.heuristics.routing.transport import Transport, leg
from aidfront.models.jit.compiling import inlined, kernel, part
from aidfront.models.jit.kernel_types import Int1, Int2
from aidfront.models.jit.ordering import count_up, sort_by
from aidfront.models.jit.random_stream import below, draw_next, uniform

_MEAN_REMOVED = 10.0


@kernel
def construct(
    transport: Transport, roster: Roster, work: Workspace, lanes: Int2, goods: Int2, parcels: Int2
) -> int:
    """Empty `goods` (lane, item) onto trips, in the order of `parcels` (parcel, lane and item).

    `lanes` is (lane, depot and node). Gives the lane that found no room, or -1.
    """
    for parcel in range(len(parcels)):
        lane, item = parcels[parcel, 0], parcels[parcel, 1]
        if goods[lane, item]:
            _copy(goods[lane], work.pending[0])
            work.nodes[0] = lanes[lane, 1]
            while work.pending[0, item]:
                work.touched[0] = 0
                depot = lanes[lane, 0]
                if not place_piece(transport, roster, work, depot, 0, BEST_FIRST, ANY_KIND, True):
                    return lane
                settle(roster, True)
            _copy(work.pending[0], goods[lane])
    return -1


@kernel
def anneal(
    transport: Transport, roster: Roster, work: Workspace, moves: int, effort: float, heat: float
) -> None:
    """Make so many moves at this temperature, or fewer once they have taken `effort`."""
    totals, now = roster.totals[0], energy(roster, work)
    limit = totals.work + effort
    for _ in range(moves):
        set_prices(work, totals.cost, totals.wait)
        # Scraps are allowed now and then, but kept only where they save driving.
        with_scraps, cost = uniform(work.stream) < 0.1, totals.cost
        work.prices[0].scrap = 0.0 if with_scraps else SCRAP
        depot = _ruin(transport, roster, work)
        is_whole = depot != ANY_DEPOT and _recreate(transport, roster, work, depot)
        then = energy(roster, work)
        is_kept = is_whole and then <= now - heat * math.log(1 - uniform(work.stream))
        is_kept = is_kept and (totals.cost < cost * MARGIN or not with_scraps)
        settle(roster, is_kept)
        now = then if is_kept else now
        if totals.work > limit:
            return


@kernel
def wait_with_spare(
    transport: Transport, roster: Roster, work: Workspace, kind: int, trips: Int1, effort: float
) -> float:
    """The wait if `trips` were shared out anew with the kind's spare vehicle. Changes nothing."""
    limit, spare = roster.totals[0].work + effort, transport.kinds[kind].end
    transport.kinds[kind].end += 1
    for turn in range(2 * len(trips)):
        if roster.totals[0].work < limit:
            reseat(transport, roster, work, trips[turn % len(trips)], ANY_KIND, False)
    transport.kinds[kind].end -= 1
    wait = roster.totals[0].wait if roster.vehicles[spare].first else np.inf
    settle(roster, False)
    return wait


@inlined
def _copy(source: Int1, target: Int1) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@part
def _ruin(transport: Transport, roster: Roster, work: Workspace) -> int:
    """Move the goods of some stops of one depot to `pending`. Gives that depot."""
    stream, depot = work.stream, ANY_DEPOT
    work.touched[0] = work.stops[0] = work.nodes[0] = 0
    # Trips far apart can still change vehicles, or places in a vehicle's day.
    seeds = 1 + below(stream, 4) if transport.stride == 1 or uniform(stream) < 0.1 else 1
    for _ in range(seeds):
        seed = random_stop(transport, roster, depot, stream)
        if seed:
            depot = depot_of(transport, roster, roster.stops[seed].trip)
            mean = _MEAN_REMOVED / seeds if transport.stride > 1 else 2.0
            choose_strings(transport, roster, seed, depot, mean, work.touched, work.stops, stream)
    for at in range(1, work.stops[0] + 1):
        stop = work.stops[at]
        node, slot = roster.stops[stop].node, 1
        is_new = enlist(work.nodes, node)
        while work.nodes[slot] != node:
            slot += 1
        for item in range(len(work.piece)):
            held = 0 if is_new else work.pending[slot, item]
            work.pending[slot, item] = held + roster.units[stop, item]
        remove_stop(transport, roster, stop)
    for at in range(1, work.touched[0] + 1):
        if roster.trips[work.touched[at]].stops:
            refresh(transport, roster, work.touched[at])
    return depot


@part
def _recreate(transport: Transport, roster: Roster, work: Workspace, depot: int) -> bool:
    """Put all of `pending` on trips again, if it can be."""
    stream, items, only = work.stream, len(work.piece), ANY_KIND
    first = transport.first_kind[depot]
    kinds = transport.first_kind[depot + 1] - first
    # Greedy insertion would never try a vehicle that pays only once it is full.
    is_forced = uniform(stream) < (0.4 if kinds > 1 else 0.05)
    if is_forced:
        trip, only = work.touched[1 + below(stream, work.touched[0])], first + below(stream, kinds)
        if roster.trips[trip].stops and uniform(stream) < 0.6:
            reseat(transport, roster, work, trip, only, False)
            only = ANY_KIND
    order = BEST_FIRST
    if items > 1 and uniform(stream) < 0.25:
        order = EVEN_MIX if uniform(stream) < 0.5 else AT_RANDOM
        for taken in range(items):
            draw_next(work.shuffled, taken, items, stream)
    _order_slots(transport, work, transport.kinds[first])
    for at in work.order[: work.nodes[0]]:
        while _has_goods(work.pending[at + 1]):
            if not place_piece(transport, roster, work, depot, at + 1, order, only, False):
                return False
            only = ANY_KIND
    # Prices are the objective's slopes, which misjudge a large change and would always undo it.
    if is_forced and uniform(stream) < 0.15:
        return True
    for at in range(1, work.touched[0] + 1):
        if roster.trips[work.touched[at]].stops:
            reseat(transport, roster, work, work.touched[at], ANY_KIND, False)
    return True


@inlined
def _order_slots(transport: Transport, work: Workspace, kind: Any) -> None:
    """Sort the slots, less 1: at random, or by size, distance or urgency."""
    order, rule = work.order[: work.nodes[0]], below(work.stream, 12)
    for at in range(len(order)):
        weight, _, importance = measured(transport, work, work.pending[at + 1])
        far = leg(transport, kind, kind.home, work.nodes[at + 1])[1]
        urgency = importance * work.severity[work.nodes[at + 1]]
        key = -weight if rule < 8 else -far if rule < 10 else far if rule < 11 else -urgency
        work.key[at] = uniform(work.stream) if rule < 4 else key
    count_up(order)
    sort_by(order, work.key)


@inlined
def _has_goods(units: Int1) -> bool:
    total = 0
    for item in range(len(units)):
        total += units[item]
    return total > 0
