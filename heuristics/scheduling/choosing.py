"""The random choices of a move, biased towards those that may pay: places, trips and times."""

from typing import Any

import numpy as np

from aidfront.heuristics.routing.roster import Roster
from aidfront.heuristics.routing.transport import DAY, INSTANT, Transport, detour, ending_at
from aidfront.heuristics.scheduling.ledger import Ledger, unloaded_at
from aidfront.heuristics.scheduling.loading import favoured, gain_of
from aidfront.heuristics.scheduling.needs import Needs, room_for
from aidfront.heuristics.scheduling.quotas import leeway, owed
from aidfront.heuristics.scheduling.workspace import Workspace
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Stream
from aidfront.models.jit.random_stream import below, uniform

NOWHERE = -1
_NEIGHBOURS_TRIED = 24


@part
def choose_site(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    number: int, start: float, beside: int,
) -> tuple[int, float]:  # fmt: skip
    """The best of a few places for a kind's trip that starts then, near the node `beside` if that
    is given. Also gives the share of a vehicle that would bring it to its even share."""
    kind, stream, items = transport.kinds[number], work.stream, len(transport.size)
    best, most = (NOWHERE, 0.0), -np.inf
    is_near = beside != NOWHERE and transport.stride > 1
    for _ in range(1 + below(stream, 6) if work.reach[number, 0] else 0):
        draw = uniform(stream) ** (1 + below(stream, 2))
        node = work.reach[number, 1 + int(draw * work.reach[number, 0])]
        if is_near:
            ranks = min(_NEIGHBOURS_TRIED, transport.neighbours.shape[1] - 1)
            node = transport.neighbours[beside, 1 + int(draw * ranks)]
        there, hours, cost = detour(transport, kind, kind.home, node, kind.home)
        time = ending_at(start + kind.handling + there, kind.hours)
        if node >= ledger.sites or not hours <= min(kind.longest, 1e300):
            continue
        if is_near:
            _, hours, cost = detour(transport, kind, beside, node, kind.home)
        day, gain, loads = min(int(time / DAY), needs.arrivals.shape[1] - 1), 0.0, 0.0
        for item in range(items):
            if work.held[kind.depot, item] and ledger.limit[kind.depot, node, item]:
                size = transport.size[item]
                share = max(size[0] / kind.weight, size[1] / kind.volume, 1e-18)
                pair, promised = node * items + item, 0.0
                room, lacking = room_for(needs, pair, day)
                units = min(
                    max(lacking, room / 8, 1.0), room, work.held[kind.depot, item], 1 / share
                )
                if len(needs.quotas):
                    units = min(units, leeway(needs, kind.depot, pair, day + 1)[0])
                    promised = units * owed(needs, kind.depot, pair, day + 1)[1]
                if units >= 1:
                    gain += favoured(needs, gain_of(needs, node, pair, day, int(units)), promised)
                    loads += units * share
        roster.totals[0].work += items * (1 + needs.arrivals.shape[1] / 4)
        gain = gain / max(loads, 1.0) ** 0.7 - work.terms[0].cost * cost
        rate = gain * (0.5 + uniform(stream)) / (max(hours, 0.0) + kind.handling + 1)
        if rate > most:
            best, most = (node, loads), rate
    return best


@part
def choose_promise(
    transport: Transport, needs: Needs, ledger: Ledger, work: Workspace, number: int
) -> tuple[int, float, int]:
    """A kind, a time and a place for a trip that serves a promise, mostly one that is unmet."""
    stream, quota, seen = work.stream, needs.quotas[0], 0.0
    for at in range(len(needs.quotas) // 2):
        other = needs.quotas[at]
        chance = other.stake if other.total < other.least else 0.01 * (other.least > 0)
        seen += chance
        quota = other if uniform(stream) * seen < chance else quota
    depot, node = int(quota.depot) - 1, int(quota.place) - 1
    if depot >= 0 and transport.first_kind[depot] < transport.first_kind[depot + 1]:
        number = choose_kind(transport, depot, stream)
    if depot >= 0 and node == NOWHERE and uniform(stream) < 0.2:
        hub = below(stream, len(ledger.depots))
        node = ledger.sites + hub if ledger.depots[hub].is_hub and hub != depot else node
    return number, DAY * quota.due * uniform(stream) ** 2, node


@inlined
def cheapest_place(
    transport: Transport, roster: Roster, trip: int, node: int, by_cost: bool
) -> tuple[float, int]:
    """The least that a stop at the node adds to a trip, and the stop that it would follow."""
    row = roster.trips[trip]
    kind, least, best = transport.kinds[row.kind], np.inf, 0
    before, after, start = 0, row.first, kind.home
    for _ in range(row.stops + 1):
        end = roster.stops[after].node if after else kind.home
        if end == node:
            return np.inf, 0
        _, hours, cost = detour(transport, kind, start, node, end)
        added = cost + 1e-9 * hours if by_cost else hours + 1e-9 * cost
        if added < least and row.duration + hours <= kind.longest:
            least, best = added, before
        before, after, start = after, roster.stops[after].after, end
    return least, best


@inlined
def choose_kind(transport: Transport, depot: int, stream: Stream) -> int:
    first = transport.first_kind[depot]
    return first + below(stream, transport.first_kind[depot + 1] - first)


@part
def choose_trip(transport: Transport, roster: Roster, depot: int, stream: Stream) -> int:
    """A trip of the depot, or 0 if a few of its vehicles have none."""
    chosen = 0
    for _ in range(3 if transport.first_kind[depot] < transport.first_kind[depot + 1] else 0):
        kind, seen = transport.kinds[choose_kind(transport, depot, stream)], 0
        trip = roster.vehicles[kind.first + below(stream, kind.end - kind.first)].first
        while trip:
            seen += 1
            chosen = trip if uniform(stream) * seen < 1 else chosen
            trip = roster.trips[trip].after
        roster.totals[0].work += seen / 2
        if chosen:
            break
    return chosen


@inlined
def choose_stop_at(roster: Roster, node: int, stream: Stream) -> int:
    chosen, seen, stop = 0, 0, roster.nodes[node].first
    while stop:
        seen += 1
        chosen = stop if uniform(stream) * seen < 1 else chosen
        stop = roster.stops[stop].after_here
    return chosen


@part
def inflow_near(
    transport: Transport, roster: Roster, ledger: Ledger, depot: int, time: float, is_later: bool
) -> float:
    """When goods last came to the depot by this time, or else when they next do."""
    row, found = ledger.depots[depot], np.inf if is_later else 0.0
    lot, stop = row.first_lot, roster.nodes[ledger.sites + depot].first
    while lot < row.end_lot or stop:
        if lot < row.end_lot:
            when, lot = ledger.lot_time[lot], lot + 1
        else:
            when, stop = unloaded_at(transport, roster, stop), roster.stops[stop].after_here
        if is_later == (when > time + 5 * INSTANT):
            found = min(found, when) if is_later else max(found, when)
    return found if found < np.inf else 0.0


@inlined
def trip_before(roster: Roster, kind: Any, vehicle: int, start: float) -> int:
    """The vehicle's last trip that starts before this hour of its work."""
    before = roster.vehicles[vehicle].last
    while before and not kind.is_ample and roster.trips[before].start > start - 1e-7:
        before = roster.trips[before].before
    return before
