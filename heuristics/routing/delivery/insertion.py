"""Greedy insertion with blinks, for deliveries that may be split among trips.

Each trip nearby and each kind of new trip offers some room at a price. Covering a delivery with
those offers is a small knapsack problem, which is solved greedily, one piece at a time.
"""

import numpy as np

from aidfront.heuristics.routing.delivery.loading import (
    BEST_FIRST,
    BEST_LAST,
    cut_piece,
    measured,
    share_that_fits,
)
from aidfront.heuristics.routing.delivery.seating import ANY_KIND, MARGIN, best_seat, delay_price
from aidfront.heuristics.routing.delivery.workspace import Workspace
from aidfront.heuristics.routing.roster import (
    Roster,
    add_stop,
    add_trip,
    arrival,
    has_room,
    refresh,
    stop_to_change,
)
from aidfront.heuristics.routing.strings import depot_of, enlist
from aidfront.heuristics.routing.transport import DAY, Transport, detour
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.random_stream import uniform

_STOPS_NEARBY = 16
_BLINK = 0.01


@part
def place_piece(
    transport: Transport, roster: Roster, work: Workspace, depot: int, slot: int, order: int,
    only: int, only_last: bool,
) -> bool:  # fmt: skip
    """Put some of a slot's goods on a trip, or on a new one of `only` that kind, if any can go."""
    node, prices = work.nodes[slot], work.prices[0]
    weight, volume, importance = measured(transport, work, work.pending[slot])
    urgency = importance * work.severity[node]
    count, least = 0, np.inf
    if only == ANY_KIND:
        _list_nearby(transport, roster, work, depot, node)
    for at in range(1, work.nearby[0] + 1 if only == ANY_KIND else 0):
        trip, option = roster.trips[work.nearby[at]], work.options[count]
        kind = transport.kinds[trip.kind]
        option.trip, option.kind = work.nearby[at], trip.kind
        option.share = option.urgent = share_that_fits(kind, trip, weight, volume)
        if option.share > 1e-9 and _price_stop(
            transport, roster, work, count, node, urgency, least
        ):
            if option.share < 1:
                option.share, option.urgent = cut_piece(transport, work, slot, kind, trip, order)
            else:
                least = min(least, option.price + prices.wait * urgency * option.arrive)
            count += option.share > 0
    for number in range(transport.first_kind[depot], transport.first_kind[depot + 1]):
        kind, option = transport.kinds[number], work.options[count]
        there, duration, cost = detour(transport, kind, kind.home, node, kind.home)
        duration, price = duration + kind.handling, prices.cost * (cost + kind.trip_cost)
        is_wanted = only in (ANY_KIND, number) and count + 1 < len(work.options)
        if is_wanted and price < least and duration <= min(kind.longest, 1e300):
            empty = roster.trips[0]
            option.share, option.urgent = cut_piece(transport, work, slot, kind, empty, order)
            option.price, option.vehicle, option.before, option.arrive = best_seat(
                roster, work, kind, duration, kind.handling + there, urgency * option.urgent,
                only_last,
            )  # fmt: skip
            option.trip, option.kind, option.is_there = 0, number, False
            option.price += price + prices.stop
            option.duration = 0.0 if kind.is_ample else duration / (kind.end - kind.first)
            count += option.share > 0
    if not count or not has_room(roster):
        return False

    chosen, is_first = _cover(work, count, prices.wait * urgency)
    option = work.options[chosen]
    order = BEST_LAST if order == BEST_FIRST and not is_first else order
    cut_piece(transport, work, slot, transport.kinds[option.kind], roster.trips[option.trip], order)
    trip, stop = option.trip, option.before
    if not trip:
        trip, stop = add_trip(roster, option.kind, option.vehicle, option.before), 0
    if not option.is_there:
        stop = add_stop(roster, trip, node, stop)
    call = stop_to_change(roster, stop)
    for item in range(len(work.piece)):
        roster.units[stop, item] += work.piece[item]
        work.pending[slot, item] -= work.piece[item]
    call.weight, call.volume, importance = measured(transport, work, roster.units[stop])
    call.urgency = importance * work.severity[node]
    refresh(transport, roster, trip)
    enlist(work.touched, trip)
    roster.totals[0].work += count * (2 + len(work.piece))
    return True


@inlined
def _list_nearby(
    transport: Transport, roster: Roster, work: Workspace, depot: int, node: int
) -> None:
    """The trips that this move has changed, and those of the nearest stops."""
    work.nearby[0], seen = 0, 0
    for at in range(1, work.touched[0] + 1):
        if roster.trips[work.touched[at]].stops:
            work.nearby[0] += 1
            work.nearby[work.nearby[0]] = work.touched[at]
    for rank in range(transport.neighbours.shape[1]):
        stop = roster.nodes[transport.neighbours[node, rank]].first
        while stop and seen < _STOPS_NEARBY:
            trip = roster.stops[stop].trip
            if depot_of(transport, roster, trip) == depot:
                enlist(work.nearby, trip)
                seen += 1
            roster.totals[0].work += 1
            stop = roster.stops[stop].after_here
        if seen == _STOPS_NEARBY:
            return


@inlined
def _price_stop(
    transport: Transport, roster: Roster, work: Workspace, at: int, node: int, urgency: float,
    limit: float,
) -> bool:  # fmt: skip
    """Complete an option with its trip's best place for the node, if it costs under `limit`."""
    option, prices = work.options[at], work.prices[0]
    trip, kind = roster.trips[option.trip], transport.kinds[option.kind]
    hourly, urgency = prices.wait * DAY / kind.hours, urgency * option.urgent
    later = delay_price(roster, work, kind, trip.after, 1.0) if kind.closes == np.inf else 0.0
    before, after, start = 0, trip.first, kind.home
    behind, leave, least, best = trip.urgency, kind.handling, np.inf, (np.inf, 0.0, 0)
    roster.totals[0].work += trip.stops
    while True:
        call = roster.stops[after]
        end = call.node if after else kind.home
        if after and end == node:
            option.is_there, option.before, option.price = True, after, 0.0
            option.arrive = arrival(kind, trip, call.offset)
            return True
        if transport.stride > 1:
            there, hours, cost = detour(transport, kind, start, node, end)
            price = prices.cost * cost + hours * (hourly * behind + later)
            if kind.closes < np.inf:
                price += delay_price(roster, work, kind, trip.after, hours)
            total = price + hourly * urgency * (leave + there)
            is_better = total < least and trip.duration + hours <= kind.longest
            if is_better and uniform(work.stream) > _BLINK:
                least, best = total, (price, leave + there, before)
        if not after:
            break
        behind, leave = behind - call.urgency, call.offset + kind.handling
        before, after, start = after, call.after, end
    option.is_there, option.price, option.before = False, best[0] + prices.stop, best[2]
    option.arrive = arrival(kind, trip, best[1])
    return option.price < limit


@inlined
def _cover(work: Workspace, count: int, hourly: float) -> tuple[int, bool]:
    """The largest piece of the cheapest cover found, and whether it is the first to arrive.

    Offers are taken by their price for each unit, and after each the best way to finish is priced.
    """
    options, least, best = work.options, np.inf, (0, True)
    paid, left, urgent, largest, soonest = 0.0, 1.0, 1.0, -1, np.inf
    for at in range(count):
        options[at].is_taken = False
    while paid < least:
        cheapest, rate = -1, np.inf
        for at in range(count):
            option = options[at]
            if not option.is_taken and (option.share >= left or not option.trip):
                trips = np.ceil(left / option.share * MARGIN)
                arrive = option.arrive + (trips - 1) / 2 * option.duration
                total = paid + trips * option.price + hourly * urgent * arrive
                if total < least * MARGIN:
                    is_first = largest < 0 or options[largest].arrive <= min(soonest, arrive)
                    least, best = total, (at if largest < 0 else largest, is_first)
            if not option.is_taken and option.share < left:
                price = option.price / option.share + hourly * option.arrive
                if price < rate:
                    cheapest, rate = at, price
        if cheapest < 0:
            break
        option = options[cheapest]
        urgency = urgent * (option.share / left if largest >= 0 else option.urgent)
        paid += option.price + hourly * urgency * option.arrive
        left, urgent, soonest = left - option.share, urgent - urgency, min(soonest, option.arrive)
        option.is_taken = True
        if largest < 0 or option.share > options[largest].share:
            largest = cheapest
    return best
