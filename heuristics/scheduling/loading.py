"""Greedy loading by marginal relief for the room taken, which comes close to the loads' LP.

Goods go on in portions, the best first. A hub's trip draws what the hub lacks through the trips
that supply it, so that nothing is carried to a hub unless it goes on, or a rule promises it.
"""

import numpy as np

from aidfront.heuristics.routing.roster import Roster, trip_to_change
from aidfront.heuristics.routing.strings import depot_of
from aidfront.heuristics.routing.transport import Transport
from aidfront.heuristics.scheduling.ledger import Ledger, fitting, load, open_books, spare
from aidfront.heuristics.scheduling.needs import Needs, relief_with, room_for
from aidfront.heuristics.scheduling.quotas import owed
from aidfront.heuristics.scheduling.workspace import Workspace
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.random_stream import uniform

# A portion is from this share of a site's even share, up to `_PORTION_RANGE` times as much.
_LEAST_PORTION, _PORTION_RANGE = 0.04, 5.0
# A new line of a waybill is not opened for a crumb of a portion that fills this share of a vehicle.
_SCRAP = 0.01
# Whatever a site below the floor could gain counts this many times.
_FLOOR_FIRST = 1e3
# What is promised mostly counts so many times, as if all of it were worth this much more relief.
_PROMISE_FIRST, _PROMISE_WORTH = 1e7, 1e-4


@inlined
def gain_of(needs: Needs, site: int, pair: int, day: int, units: int) -> float:
    """The relief that these units would add, or far more while the site is below the floor."""
    row, place = needs.pairs[pair], needs.sites[site]
    relief, used = relief_with(needs, pair, day, float(units))
    gain = relief - row.relief
    if place.met < needs.sums[0].floor * place.whole * (1 - 1e-12):
        gain = _FLOOR_FIRST * gain + (used - row.used) * row.importance / place.whole
    return gain


@inlined
def favoured(needs: Needs, gain: float, share: float) -> float:
    """The gain of goods that are this share of the unmet promises."""
    return needs.sums[0].favour * (gain + _PROMISE_WORTH * share) if share else gain


@inlined
def _owed_at(
    transport: Transport, roster: Roster, needs: Needs, stop: int, item: int
) -> tuple[int, float]:
    if not needs.sums[0].unmet:
        return 0, 0.0
    call = roster.stops[stop]
    pair = call.node * len(transport.size) + item
    return owed(needs, depot_of(transport, roster, call.trip), pair, call.day)


@inlined
def _portion(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace,
    stop: int, item: int, step: float,
) -> tuple[int, float, bool, float]:  # fmt: skip
    """The next units of an item for a stop, the fewest that are worth loading, whether room cut
    them short, and the gain of each."""
    call = roster.stops[stop]
    promised, share = _owed_at(transport, roster, needs, stop, item)
    if call.node >= ledger.sites:
        units = fitting(transport, roster, needs, ledger, stop, item, promised)
        return units, 1.0, False, favoured(needs, 0.0, share)
    pair, place = call.node * len(transport.size) + item, needs.sites[call.node]
    row, days = needs.pairs[pair], needs.arrivals.shape[1]
    wanted, lacking = room_for(needs, pair, call.day - 1)
    if lacking > 0:
        wanted = min(wanted, int(1 + step * row.even * (days if row.is_daily else 1)))
    below = needs.sums[0].floor * place.whole * (1 - 1e-12) - place.met
    if 0 < below < wanted * row.importance:
        wanted = int(1 + below / row.importance)
    if promised:
        # A promise holds even for rations that come too late to be used.
        wanted = min(promised, wanted or room_for(needs, pair, 0)[0])
    units = fitting(transport, roster, needs, ledger, stop, item, wanted) if wanted else 0
    is_cut, least = units < wanted, 1.0
    if not roster.units[stop, item] and not promised:
        kind, size = transport.kinds[roster.trips[call.trip].kind], transport.size[item]
        scrap = _SCRAP / max(size[0] / kind.weight, size[1] / kind.volume, 1e-18)
        least = min(wanted / 3, scrap, work.held[kind.depot, item] / 10)
    roster.totals[0].work += 2 + days / 3
    gain = gain_of(needs, call.node, pair, call.day - 1, units) / units if units else 0.0
    return units, least, is_cut, favoured(needs, gain, share) if units >= least else 0.0


@part
def fill(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace
) -> None:
    """Load the open trips. Portions and noise differ each time, so that refilling is a search."""
    offers, stream = work.offers, work.stream
    step, count = _LEAST_PORTION * _PORTION_RANGE ** uniform(stream), _offer(
        transport, roster, needs, ledger, work
    )  # fmt: skip
    if needs.sums[0].unmet:
        # Otherwise a promise would always take the first trip, though a later one would do.
        needs.sums[0].favour = _PROMISE_FIRST if uniform(stream) < 0.5 else 30 ** uniform(stream)
    while count:
        offer = offers[0]
        stop, item = offer.stop, offer.item
        units, least, is_cut, gain = _portion(
            transport, roster, needs, ledger, work, stop, item, step
        )
        key, trip = gain * offer.scale - offer.toll, roster.trips[roster.stops[stop].trip]
        is_best = (count < 2 or key >= offers[1].key) and (count < 3 or key >= offers[2].key)
        if gain > 0 and is_best:
            units = _draw(transport, roster, needs, ledger, stop, item, units, least)
            trip.price = gain / work.bulk[item] if is_cut and not trip.price else trip.price
        offer.key = key
        if gain <= 0 or not units:
            count -= 1
            offers[0] = offers[count]
        _sift_down(work, count)
        roster.totals[0].work += 2


@inlined
def _offer(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, work: Workspace
) -> int:
    """List what the open trips could take, each with a key that has it looked at first."""
    count, items, stream = 0, len(transport.size), work.stream
    spread, toll = 0.0 if uniform(stream) < 0.4 else 8 ** -uniform(stream), uniform(stream)
    for item in range(items):
        work.noise[item] = np.exp(spread * 2 * (uniform(stream) - 0.5)) / work.bulk[item]
    for at in range(1, work.open[0] + 1):
        if not roster.trips[work.open[at]].stops:
            continue
        trip, depot = (
            trip_to_change(roster, work.open[at]),
            depot_of(transport, roster, work.open[at]),
        )
        if not ledger.depots[depot].end:
            open_books(transport, roster, ledger, depot)
        stop = trip.first
        while stop:
            call, favour = roster.stops[stop], 1 + spread * (uniform(stream) - 0.5)
            is_site = call.node < ledger.sites
            for item in range(items if call.day and (is_site or needs.sums[0].unmet) else 0):
                is_held = ledger.depots[depot].is_hub or spare(ledger, depot, trip.epoch, item) > 0
                is_needed = not is_site or needs.pairs[call.node * items + item].need > 0
                if is_held and is_needed and count + 1 < len(work.offers):
                    offer = work.offers[count]
                    offer.stop, offer.item, offer.key = stop, item, np.inf
                    # Room is dear on a trip that was full, so goods go on another if they can.
                    offer.scale, offer.toll = favour * work.noise[item], toll * trip.price
                    count += 1
            stop = call.after
        trip.price = 0.0
    return count


@inlined
def _sift_down(work: Workspace, count: int) -> None:
    offers, at, last = work.offers, 0, len(work.offers) - 1
    offers[last] = offers[0]
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += child + 1 < count and offers[child + 1].key > offers[child].key
        if offers[child].key <= offers[last].key:
            break
        offers[at] = offers[child]
        at = child
    offers[at] = offers[last]


@inlined
def _draw(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, stop: int, item: int,
    most: int, least: float,
) -> int:  # fmt: skip
    """Load up to `most` units for a stop, from its depot or through up to two others."""
    trip = roster.stops[stop].trip
    depot, epoch = depot_of(transport, roster, trip), roster.trips[trip].epoch
    units, feeder, second = min(most, spare(ledger, depot, epoch, item)), 0, 0
    if units < max(least, 1) and ledger.depots[depot].is_hub:
        units, feeder, second = _supply(transport, roster, needs, ledger, depot, epoch, item, most)
        # Goods that passed the stop's own hub on the way would count twice there.
        units *= not second or roster.stops[second].node != roster.stops[stop].node
    units = units if units >= least else 0
    for carrier in (second, feeder, stop):
        if carrier and units > 0:
            load(transport, roster, needs, ledger, carrier, item, units)
    return max(units, 0)


@part
def _supply(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, hub: int, epoch: int,
    item: int, most: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Units that can reach a hub by an epoch, the stop that brings them, and any stop before it.

    The latest trip is tried first, which leaves the earlier ones for what must leave sooner.
    """
    for at in range(epoch, ledger.depots[hub].first, -1):
        feeder = ledger.epochs[at].stop
        room, units = _feeds(transport, roster, needs, ledger, feeder, hub, item, most)
        if units > 0:
            return units, feeder, 0
        trip = roster.stops[feeder].trip
        first = ledger.depots[depot_of(transport, roster, trip)].first
        for earlier in range(roster.trips[trip].epoch if room else 0, first, -1):
            second = ledger.epochs[earlier].stop
            units = _feeds(transport, roster, needs, ledger, second, hub, item, room)[1]
            if units > 0:
                return units, feeder, second
    return 0, 0, 0


@inlined
def _feeds(
    transport: Transport, roster: Roster, needs: Needs, ledger: Ledger, stop: int, hub: int,
    item: int, most: int,
) -> tuple[int, int]:  # fmt: skip
    """How many of `most` units a stop at a hub has room for, and how many its depot has too."""
    trip = roster.stops[stop].trip
    depot = depot_of(transport, roster, trip)
    roster.totals[0].work += 1
    if not stop or depot == hub or not roster.stops[stop].day:
        return 0, 0
    room = fitting(transport, roster, needs, ledger, stop, item, most)
    if room and not ledger.depots[depot].end:
        open_books(transport, roster, ledger, depot)
    return room, min(room, spare(ledger, depot, roster.trips[trip].epoch, item)) if room else 0
