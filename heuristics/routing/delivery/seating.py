"""Which vehicle takes a trip, and at which place among its others."""

from typing import Any

import numpy as np

from aidfront.heuristics.routing.delivery.workspace import LATE_PRICE, Workspace
from aidfront.heuristics.routing.roster import Roster, lateness, refresh, reverse, seat, unseat
from aidfront.heuristics.routing.transport import DAY, Transport, ending_at, first_start, leg
from aidfront.models.jit.compiling import inlined, part

ANY_KIND = -1
# A later choice must be better by more than rounding, so that ties go to the smaller vehicle.
MARGIN = 1 - 1e-12


@inlined
def delay_price(roster: Roster, work: Workspace, kind: Any, following: int, hours: float) -> float:
    """For putting off the trip `following`, and those after it, by so many hours of work."""
    if not following or kind.is_ample:
        return 0.0
    trip = roster.trips[following]
    last = roster.trips[roster.vehicles[trip.vehicle].last]
    wait = (last.ahead + last.urgency - trip.ahead) * hours * DAY / kind.hours
    return work.prices[0].wait * wait + LATE_PRICE * lateness(kind, last.start + hours)


@part
def best_seat(
    roster: Roster, work: Workspace, kind: Any, duration: float, offset: float, urgency: float,
    only_last: bool,
) -> tuple[float, int, int, float]:  # fmt: skip
    """For goods that arrive `offset` into a trip: the price of the delay to others, the vehicle,
    the trip to follow, and the arrival."""
    least, best = np.inf, (np.inf, 0, 0, 0.0)
    for vehicle in range(kind.first, kind.end):
        before, following = roster.vehicles[vehicle].last, 0
        is_idle = kind.is_ample or before == 0
        for _ in range(1 if is_idle or only_last else len(roster.trips)):
            earlier = roster.trips[before]
            free = kind.opens if is_idle or not before else earlier.start + earlier.duration
            start = first_start(kind, free, duration)
            arrive = ending_at(start + offset, kind.hours) if kind.hours < DAY else start + offset
            delay = delay_price(roster, work, kind, following, start + duration - free)
            price = delay + LATE_PRICE * lateness(kind, start)
            total = price + work.prices[0].wait * urgency * arrive
            roster.totals[0].work += 1
            if total < least:
                least, best = total, (price, vehicle, before, arrive)
            if delay > least or not before:
                break
            before, following = earlier.before, before
        if is_idle:
            break
    return best


@part
def reseat(
    transport: Transport, roster: Roster, work: Workspace, trip: int, only: int, only_last: bool
) -> None:
    """Give a trip its best vehicle and direction, of any kind that holds it or of `only` one."""
    row, prices = roster.trips[trip], work.prices[0]
    depot, least = transport.kinds[row.kind].depot, np.inf
    best = row.kind, row.vehicle, row.before, False
    unseat(transport, roster, trip)
    for number in range(transport.first_kind[depot], transport.first_kind[depot + 1]):
        kind = transport.kinds[number]
        if only not in (ANY_KIND, number) or row.weight > kind.weight or row.volume > kind.volume:
            continue
        for backwards in range(min(row.stops, 2)):
            duration, cost, own = _driven(transport, roster, row, kind, backwards)
            if prices.cost * cost < least and duration <= min(kind.longest, 1e300):
                offset = own / row.urgency if row.urgency else 0.0
                price, vehicle, before, arrive = best_seat(
                    roster, work, kind, duration, offset, row.urgency, only_last
                )
                price += prices.cost * cost + prices.wait * row.urgency * arrive
                if price < least * MARGIN:
                    least, best = price, (number, vehicle, before, backwards > 0)
    seat(roster, trip, best[0], best[1], best[2])
    if best[3]:
        reverse(roster, trip)
    refresh(transport, roster, trip)


@inlined
def _driven(
    transport: Transport, roster: Roster, trip: Any, kind: Any, backwards: int
) -> tuple[float, float, float]:
    """The trip's duration, cost and own wait in a vehicle of this kind."""
    node, stop = kind.home, trip.last if backwards else trip.first
    time, price, own = 0.0, kind.trip_cost, 0.0
    while stop:
        call = roster.stops[stop]
        hours, cost = leg(transport, kind, node, call.node)
        time += kind.handling + hours
        price += kind.cost_factor * cost + transport.tolls[kind.tolls + call.node]
        own += call.urgency * time
        node, stop = call.node, call.before if backwards else call.after
    hours, cost = leg(transport, kind, node, kind.home)
    roster.totals[0].work += trip.stops
    return time + kind.handling + hours, price + kind.cost_factor * cost, own
