"""The moves: units pushed along a random path of lanes that in turn lose and gain them."""

import numpy as np

from aidfront.models.dispatch.annealing.state import (
    GIFTS,
    ITEM,
    LANE,
    LAST,
    LAST_SHARE,
    LONGEST_PATH,
    SPARE,
    UNITS,
    Network,
    Odds,
    State,
)
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Int1, Stream
from aidfront.models.jit.random_stream import below, uniform


@inlined
def propose(net: Network, state: State, stream: Stream, odds: Odds) -> None:
    """Make a move, and log it. The log is empty where none was found."""
    sites, path = len(net.least), state.path
    state.log[0, 0], site = 0, below(stream, sites)
    depot = _any_positive(state.load[site::sites], stream, -1)
    if depot < 0:
        return
    path[0] = depot * sites + site
    item = _any_positive(state.units[path[0]], stream, -1)
    length = _draw_path(net, state, item, stream, odds)
    if not length:
        return
    gainer, lack = path[length - 1] % sites, 0.0
    is_whole_lane = uniform(stream) < odds.all_items
    share = 1.0 if uniform(stream) < 0.5 else state.lanes[path[0], LAST_SHARE]
    for each in range(0 if is_whole_lane else item, len(net.size) if is_whole_lane else item + 1):
        held = state.units[path[0], each]
        if held:
            most = _bottleneck(net, state, length, each)
            some = (
                np.ceil(share * held)
                if is_whole_lane
                else _amount(net, state, length, each, most, stream, odds)
            )
            units = int(min(most, some))
            _push(net, state, length, each, units)
            lack += units * net.lack_rate[site, each]
    if lack and gainer != site and uniform(stream) < odds.give_back:
        _give_back(net, state, gainer, site, lack, stream)


@inlined
def undo(net: Network, state: State) -> None:
    for row in range(1, state.log[0, 0] + 1):
        _add(net, state, state.log[row, LANE], state.log[row, ITEM], -state.log[row, UNITS])


@inlined
def _draw_path(net: Network, state: State, item: int, stream: Stream, odds: Odds) -> int:
    """Walk on from the first lane, mostly over lanes in use. Gives the length, or 0 if stuck."""
    sites, path = len(net.least), state.path
    depot, first = path[0] // sites, path[0] % sites
    other = _any_positive(state.left[:, item], stream, depot) if uniform(stream) < 0.5 else -1
    if other >= 0:
        path[1] = other * sites + first
        return 2
    for at in range(1, LONGEST_PATH, 2):
        own = depot * sites
        if at > 1 and uniform(stream) < (
            odds.close if state.load[own + first] else odds.close_anew
        ):
            path[at] = own + first
            return at + 1
        if uniform(stream) < odds.new_lane:
            site, rival = below(stream, sites), below(stream, sites)
            site = site if net.cheapest[own + site] < net.cheapest[own + rival] else rival
        else:
            site = _any_positive(state.load[own : own + sites], stream, path[at - 1] % sites)
        if site < 0 or own + site == path[at - 1]:
            return 0
        path[at] = own + site
        is_in_need = state.got[site, item] < net.most[site, item]
        if site == first or (is_in_need and uniform(stream) < odds.end):
            return at + 1
        depot = _any_positive(state.units[site::sites, item], stream, path[at] // sites)
        if depot < 0:
            return at + 1
        path[at + 1] = depot * sites + site
    path[LONGEST_PATH + 1] = depot * sites + first
    return LONGEST_PATH + 2


@part
def _bottleneck(net: Network, state: State, length: int, item: int) -> int:
    """The most that the path can take: nothing, if it comes back over a lane."""
    sites, path = len(net.least), state.path
    most = state.units[path[0], item]
    for at in range(1, length):
        units = state.units[path[at], item]
        most = min(most, net.limit[net.arc[path[at], item]] - units if at % 2 else units)
        for before in range(at):
            most *= path[before] != path[at]
    first, last = path[0] % sites, path[length - 1] % sites
    if first != last:
        most = min(most, state.got[first, item] - net.least[first, item])
        return min(most, net.most[last, item] - state.got[last, item])
    return min(most, state.left[path[1] // sites, item]) if length == 2 else most


@inlined
def _amount(
    net: Network, state: State, length: int, item: int, most: int, stream: Stream, odds: Odds
) -> float:
    """All that can go, what saves a trip, what fills the spare room, or any part."""
    kind, size = uniform(stream), net.size[item]
    amount = float(most)
    if kind < odds.part:
        amount = np.ceil(most * uniform(stream) * uniform(stream) * uniform(stream))
    elif kind < odds.part + odds.fill:
        for at in range(1, length, 2):
            lane = state.lanes[state.path[at]]
            if state.load[state.path[at]]:
                amount = min(amount, lane[SPARE] / size[0], lane[SPARE + 1] / size[1])
    elif kind < odds.part + odds.fill + odds.save:
        at = below(stream, 2)
        amount = min(amount, np.ceil(state.lanes[state.path[0], LAST + at] / size[at]))
    return amount + 1e-9


@inlined
def _give_back(
    net: Network, state: State, giver: int, site: int, lack: float, stream: Stream
) -> None:
    """Make up a site's rise in lack from what another gets, of any item."""
    sites, path = len(net.least), state.path
    for _ in range(GIFTS):
        depot = _any_positive(state.load[giver::sites], stream, -1)
        if depot < 0:
            return
        path[0], path[1] = depot * sites + giver, depot * sites + site
        item = _any_positive(state.units[path[0]], stream, -1)
        if state.load[path[1]]:
            wanted = lack / net.lack_rate[site, item] + 0.5
            units = int(min(_bottleneck(net, state, 2, item), wanted))
            _push(net, state, 2, item, units)
            lack -= units * net.lack_rate[site, item]
            if units + 1 > wanted:
                return


@part
def _push(net: Network, state: State, length: int, item: int, units: int) -> None:
    for at in range(length if units > 0 else 0):
        row = state.log[0, 0] = state.log[0, 0] + 1
        change = units if at % 2 else -units
        state.log[row, LANE], state.log[row, ITEM] = state.path[at], item
        state.log[row, UNITS] = change
        _add(net, state, state.path[at], item, change)


@inlined
def _add(net: Network, state: State, lane: int, item: int, units: int) -> None:
    depot, site = lane // len(net.least), lane % len(net.least)
    state.units[lane, item] += units
    state.load[lane] += units
    state.left[depot, item] -= units
    state.got[site, item] += units


@inlined
def _any_positive(values: Int1, stream: Stream, but: int) -> int:
    """A position, each alike, whose value is above 0. It is -1 where there is none."""
    count = 0
    for at in range(len(values)):
        count += values[at] > 0 and at != but
    skipped = below(stream, count)
    for at in range(len(values) if count else 0):
        skipped -= values[at] > 0 and at != but
        if skipped < 0:
            return at
    return -1
