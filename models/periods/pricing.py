"""The Lagrangian subproblem of `relief_bound`, compiled: what each site would buy at given prices.

Time counts in slots of a vehicle's working day, and days from 0.
"""

import math
from typing import NamedTuple

from aidfront.models.jit.compiling import inlined, kernel, part
from aidfront.models.jit.kernel_types import Bool1, Float1, Float2, Float3, Int1, Int2

# In slots. A trip that the replay's rounding lets in before closing time is let in here too.
LEEWAY = 1e-4
# The sizes of a load, weight and volume, which come before the items in a `split`.
SIZES = 2


class Transport(NamedTuple):
    """What a trip to a place takes at the least. A `group` is one vehicle type at one depot."""

    depot: Int1  # (group)
    first_day: Int1
    last_day: Int1
    overnight: Bool1
    lead: Float2  # (group, place): until the goods are handed over
    duration: Float2
    cost: Float2
    # One unit's share of each limit on a trip's load. It is infinite where no unit can go.
    of_room: Float3  # (group, size, item)
    of_stock: Float3  # (group, day, item)
    of_lane: Float3  # (depot, place, item)


class Needs(NamedTuple):
    """(site, item), but for the items' even shares."""

    need: Float2
    weight: Float2  # of one day
    is_daily: Int2
    received: Float2  # as a share, for a quantity
    opens: Int2  # the first day on which it could arrive
    even_share: Float1


class Ledger(NamedTuple):
    """One figure for each limit that is relaxed: its price, its supply, or its use."""

    goods: Float3  # (depot, day, item)
    slot: Float2  # (group, slot): one vehicle for one slot
    money: Float1  # (1)
    route: Float3  # (depot, place, item): a route's capacity
    pantry: Float2  # (site, item): what was received of a daily need
    split: Float3  # (group, day, size or item): how a trip's price falls on its load


class Workspace(NamedTuple):
    """An `offer` is a group's cheapest trip from one day of loading to one of arrival."""

    paid: Float2  # (group, slot + 1): the price of all slots so far
    offer: Int2  # (offer, 3): its group, and those two days
    trip: Float2  # (offer, 2): its start and price
    price: Float2  # (offer, item): of one unit, delivered
    best: Float2  # (day, item): the least of those
    takers: Float2  # (day, item)
    bought: Float2  # (day, item)
    least: Float1  # (day + 1): the least price so far, and the day of it
    source: Int1
    landed: Float3  # (depot, day, item): `best` at each hub
    imported: Float3  # (depot, day, item): `bought` at each hub, which the caller says


@kernel
def respond(
    places: Int1,
    band: float,
    transport: Transport,
    needs: Needs,
    price: Ledger,
    used: Ledger,
    work: Workspace,
) -> float:
    """The most relief less outlay of these places. Adds to `used`, and quotes each hub's `landed`.

    The use is spread over the offers within a share `band` of the best, which smooths the gradient.
    """
    surplus, (sites, items), days = 0.0, needs.need.shape, len(work.best)
    for place in places:
        offers = _quote(place, transport, price, work)
        for item in range(items):
            for day in range(days):
                work.bought[day, item] = 0.0
                if place >= sites:
                    work.landed[place - sites, day, item] = work.best[day, item]
                    work.bought[day, item] = work.imported[place - sites, day, item]
            if place < sites and needs.weight[place, item] > 0:
                surplus += _buy(place, item, needs, price, used, work)
        _carry(place, offers, band, transport, price, used, work)
    return surplus


@part
def _quote(place: int, transport: Transport, price: Ledger, work: Workspace) -> int:
    """List the offers to a place, and count them."""
    (days, items), offers = work.best.shape, 0
    slots = price.slot.shape[1] // days
    work.best[:] = math.inf
    for group in range(len(transport.depot)):
        lead, duration = transport.lead[group, place], transport.duration[group, place]
        if duration == math.inf:
            continue
        depot, lag = transport.depot[group], max(math.ceil((lead - LEEWAY) / slots) - 1, 0)
        latest = slots if transport.overnight[group] else slots - duration + LEEWAY
        for day in range(transport.first_day[group], min(transport.last_day[group] + 1, days)):
            split = price.split[group, day]
            early, cheapest = 0.0, math.inf
            for arrival in range(day + lag, min(day + lag + 2, days)):
                late = min(latest, (arrival - day + 1) * slots - lead + LEEWAY)
                opening, paid = day * slots, work.paid[group]
                start, hire = _cheapest_start(paid, opening + early, opening + late, duration)
                early = max(late, 0.0)
                if hire >= cheapest:
                    continue
                cheapest, fare = hire, hire + price.money[0] * transport.cost[group, place]
                work.offer[offers, 0], work.offer[offers, 1] = group, day
                work.offer[offers, 2] = arrival
                work.trip[offers, 0], work.trip[offers, 1] = start, fare
                for item in range(items):
                    taken, unit = _taken(transport, split, group, place, day, item), math.inf
                    if taken < math.inf:
                        unit = price.goods[depot, day, item] + price.route[depot, place, item]
                        unit += fare * taken
                    work.price[offers, item] = unit
                    work.best[arrival, item] = min(work.best[arrival, item], unit)
                offers += 1
    return offers


@inlined
def _cheapest_start(
    paid: Float1, early: float, late: float, duration: float
) -> tuple[float, float]:
    """The start in a window, and its price. The least is where a trip's end meets a slot's."""
    best, least = late, math.inf
    if early <= late:
        shift = -duration % 1.0
        for half in range(2 * int(early), 2 * int(late) + 3):
            start = min(max(half // 2 + half % 2 * shift, early), late)
            hire = _paid_by(paid, start + duration) - _paid_by(paid, start)
            if hire < least:
                best, least = start, hire
    return best, max(least, 0.0)


@inlined
def _paid_by(paid: Float1, time: float) -> float:
    slot = int(min(time, len(paid) - 2))
    return paid[slot] + min(time - slot, 1.0) * (paid[slot + 1] - paid[slot])


@inlined
def _taken(
    transport: Transport, split: Float1, group: int, place: int, day: int, item: int
) -> float:
    """How much of a trip one unit takes."""
    room = (
        split[0] * transport.of_room[group, 0, item] + split[1] * transport.of_room[group, 1, item]
    )
    return room + split[SIZES + item] * _of_item(transport, group, place, day, item)


@inlined
def _of_item(transport: Transport, group: int, place: int, day: int, item: int) -> float:
    of_lane = transport.of_lane[transport.depot[group], place, item]
    return max(transport.of_stock[group, day, item], of_lane)


@part
def _buy(site: int, item: int, needs: Needs, price: Ledger, used: Ledger, work: Workspace) -> float:
    """One need's greatest worth less outlay, and what it buys for that."""
    days, least, source = len(work.best), work.least, work.source
    need, weight, even = needs.need[site, item], needs.weight[site, item], needs.even_share[item]
    cheapest, cheapest_day, opens = price.pantry[site, item], -1, needs.opens[site, item]
    for day in range(days):
        # An offer that is too early still stands for the later ones that it undercut.
        for arrival in range(0 if day == opens else day, day + 1):
            if day >= opens and work.best[arrival, item] < cheapest:
                cheapest, cheapest_day = work.best[arrival, item], arrival
        # In worth for a whole share. Nothing is bought at 2 a day, so the cap changes nothing.
        least[day], source[day] = min(cheapest * need / weight, 2.0 * (days - day)), cheapest_day
    least[days] = 0.0
    surplus, day, received = 0.0, 0, needs.received[site, item]
    had = received
    while day < days:
        # A ration is paid for each day. A quantity is kept, for a rent: the fall of its price
        # along the prices' lower convex hull.
        until, rent = day + 1, least[day]
        if not needs.is_daily[site, item]:
            rent = -1.0
            for later in range(day + 1, days + 1):
                fall = (least[day] - least[later]) / (later - day)
                if fall >= rent:
                    until, rent = later, fall
        share = 1.0 if rent < 0.5 else max(even * (1.5 - rent), received)
        lack = max(0.0, 1 - share / even) if even > 0 else 1.0
        surplus += (until - day) * ((share + even * (1 - lack**2)) / 2 - rent * (share - received))
        if source[day] >= 0:
            work.bought[source[day], item] += (share - had) * need
        else:
            used.pantry[site, item] += (share - had) * need
        day, had = until, 0.0 if needs.is_daily[site, item] else share
    return weight * surplus


@part
def _carry(
    place: int,
    offers: int,
    band: float,
    transport: Transport,
    price: Ledger,
    used: Ledger,
    work: Workspace,
) -> None:
    """Charge what a place bought to the limits that its offers draw on."""
    items, slots = work.best.shape[1], used.slot.shape[1]
    work.takers[:] = 0.0
    for offer in range(offers):
        arrival = work.offer[offer, 2]
        for item in range(items):
            best = work.best[arrival, item]
            nearness = 1 - (work.price[offer, item] - best) / (band * best + 1e-300)
            is_taken = work.bought[arrival, item] > 0 and nearness > 0
            work.price[offer, item] = nearness = nearness if is_taken else 0.0
            work.takers[arrival, item] += nearness
    for offer in range(offers):
        group, day, arrival = work.offer[offer]
        (start, fare), depot, trips = work.trip[offer], transport.depot[group], 0.0
        split, strain = price.split[group, day], used.split[group, day]
        for item in range(items):
            nearness = work.price[offer, item]
            if nearness > 0:
                units = work.bought[arrival, item] * nearness / work.takers[arrival, item]
                used.goods[depot, day, item] += units
                used.route[depot, place, item] += units
                trips += units * _taken(transport, split, group, place, day, item)
                for size in range(SIZES):
                    strain[size] += fare * units * transport.of_room[group, size, item]
                strain[SIZES + item] += fare * units * _of_item(transport, group, place, day, item)
        if trips > 0:
            used.money[0] += trips * transport.cost[group, place]
            end = min(start + transport.duration[group, place], slots)
            for slot in range(int(start), math.ceil(end)):
                used.slot[group, slot] += trips * (min(end, slot + 1) - max(start, slot))
