"""Metropolis moves at one temperature. The energy is the lanes' smoothed price, plus penalties."""

import math

import numpy as np

from aidfront.models.dispatch.annealing.moves import propose, undo
from aidfront.models.dispatch.annealing.state import (
    ENERGY,
    ENVY,
    ITEM,
    LANE,
    LAST,
    LAST_SHARE,
    LOSS,
    PRICE,
    SPARE,
    UNIT_PRICE,
    UNITS,
    Climate,
    Network,
    Odds,
    State,
)
from aidfront.models.jit.compiling import inlined, kernel, part
from aidfront.models.jit.kernel_types import Float1, Stream
from aidfront.models.jit.random_stream import uniform

_MOVES_A_PULL = 64
_FULL = 1 - 1e-12


@kernel
def metropolis(
    net: Network, state: State, stream: Stream, moves: int, odds: Odds, climate: Climate
) -> None:
    """Try so many moves, while each multiplier follows its score's excess."""
    smoothing, stiffness = climate.smoothing, climate.stiffness
    for lane in range(len(state.lanes)):
        _price_lane(net, state, lane, smoothing, state.lanes[lane])
    log, tried = state.log, state.tried_lanes
    for move in range(moves):
        if move % _MOVES_A_PULL == 0:
            for score in range(ENVY, len(state.scores)):
                pull = state.multipliers[score] + climate.pace * stiffness * state.scores[score]
                state.multipliers[score] = max(pull, 0.0)
        propose(net, state, stream, odds)
        if not log[0, 0]:
            continue
        rise, is_structural = 0.0, False
        for row in range(1, log[0, 0] + 1):
            if _is_first(state, row):
                _price_lane(net, state, log[row, LANE], smoothing, tried[row])
                rise += tried[row, ENERGY] - state.lanes[log[row, LANE], ENERGY]
                is_structural |= tried[row, PRICE] != state.lanes[log[row, LANE], PRICE]
        heat = climate.heat if is_structural else climate.loading_heat
        allowed = -heat * math.log(1 - uniform(stream))
        if _is_accepted(net, state, allowed - rise, stiffness):
            for row in range(1, log[0, 0] + 1):
                if _is_first(state, row):
                    for column in range(tried.shape[1]):
                        state.lanes[log[row, LANE], column] = tried[row, column]
        else:
            undo(net, state)


@inlined
def _is_first(state: State, row: int) -> bool:
    """Whether a logged change is the first on its lane."""
    before = 1
    while state.log[before, LANE] != state.log[row, LANE]:
        before += 1
    return before == row


@inlined
def _is_accepted(net: Network, state: State, allowed: float, stiffness: float) -> bool:
    """Score the logged move, and keep the scores if the penalty rises by no more than allowed."""
    log, scores, tried, sites = state.log, state.tried_scores, state.tried_sites, len(net.least)
    allowed += _penalty(state, state.scores, stiffness)
    for score in range(len(scores)):
        scores[score] = state.scores[score]
    for row in range(1, log[0, 0] + 1):
        arc = net.arc[log[row, LANE], log[row, ITEM]]
        for score in range(len(scores)):
            scores[score] += log[row, UNITS] * net.rates[arc, score]
    if scores[UNIT_PRICE] > allowed:
        return False
    for row in range(1, log[0, 0] + 1):
        site, item, units = log[row, LANE] % sites, log[row, ITEM], log[row, UNITS]
        tried[site, 0] -= units * net.lack_rate[site, item]
        tried[site, 1] += units * net.share_rate[site, item]
    is_kept, count = True, 0
    for row in range(1, log[0, 0] + 1):
        site = log[row, LANE] % sites
        if tried[site, 0] or tried[site, 1]:
            is_kept &= state.slack[site] + tried[site, 1] > -1e-10
            state.changed[count, 0], state.changed[count, 1] = site, state.lack[site]
            state.changed[count, 2], count = tried[site, 1], count + 1
            _change_lack(net, state, site, tried[site, 0])
            tried[site, 0] = tried[site, 1] = 0.0
    is_kept = is_kept and _penalty(state, scores, stiffness) <= allowed
    for at in range(count):
        site = int(state.changed[at, 0])
        if is_kept:
            state.slack[site] += state.changed[at, 2]
        else:
            state.lack[site] = state.changed[at, 1]
    for score in range(len(scores) * is_kept):
        state.scores[score] = scores[score]
    return is_kept


@part
def _price_lane(net: Network, state: State, lane: int, smoothing: float, out: Float1) -> None:
    """The fewest trips of divisible cargo, then the cheapest: all of one type, but for the last.

    The energy forgives a share `smoothing` of the last trip as it empties, so that it can drain.
    """
    weight = volume = 0.0
    for column in range(len(out)):
        out[column] = column == LAST_SHARE
    if not state.load[lane]:
        return
    for item in range(len(net.size)):
        weight += state.units[lane, item] * net.size[item, 0]
        volume += state.units[lane, item] * net.size[item, 1]
    room, price, fewest = net.room[lane // len(net.least)], net.price[lane], np.inf
    for last in range(len(price)):
        fill = max(weight / room[last, 0], volume / room[last, 1]) * _FULL
        if price[last] < np.inf and fill <= 1 and (fewest > 1 or price[last] < out[PRICE]):
            fewest, out[PRICE], out[LAST], out[LAST + 1] = 1.0, price[last], weight, volume
            out[SPARE], out[SPARE + 1] = room[last, 0] - weight, room[last, 1] - volume
            fill = min(weight / net.usual_load, 1.0) if net.usual_load else fill
            out[ENERGY] = price[last] * (1 - smoothing + smoothing * math.sqrt(fill))
    if fewest == 1:
        return
    for main in range(len(price)):
        loads = max(weight / room[main, 2], volume / room[main, 3]) * _FULL
        for last in range(len(price)):
            lasts = max(weight / room[last, 2], volume / room[last, 3]) * _FULL
            full = max(np.ceil(loads - loads / lasts), 1.0)
            paid = full * price[main] + price[last]
            if paid < np.inf and (full + 1 < fewest or (full + 1 == fewest and paid < out[PRICE])):
                fewest, out[PRICE], rest = full + 1, paid, max(1 - full / loads, 0.0)
                out[SPARE] = full * room[main, 2] + room[last, 2] - weight
                out[SPARE + 1] = full * room[main, 3] + room[last, 3] - volume
                out[LAST_SHARE], out[LAST], out[LAST + 1] = rest, rest * weight, rest * volume
                out[ENERGY] = paid - price[last] * smoothing * (1 - math.sqrt(rest * lasts))


@inlined
def _change_lack(net: Network, state: State, site: int, change: float) -> None:
    """Change one site's lack, and `envy` and `loss` in `tried_scores` with it."""
    lack, weight = state.lack, net.envy_weight
    old, new = lack[site], lack[site] + change
    if len(weight) and weight[site] >= 0:
        rise, own = 0.0, weight[site]
        for other in range(len(weight)):
            now, before = new - lack[other], old - lack[other]
            pair = (own + weight[other]) * (abs(now) - abs(before)) + (own - weight[other]) * change
            rise += 0.5 * pair * (weight[other] >= 0 and other != site)
        state.tried_scores[ENVY] += rise
    if net.theta == 2:
        state.tried_scores[LOSS] += net.loss_weight[site] * (new * new - old * old)
    else:
        harm = max(new, 0.0) ** net.theta - max(old, 0.0) ** net.theta
        state.tried_scores[LOSS] += net.loss_weight[site] * harm
    lack[site] = new


@inlined
def _penalty(state: State, scores: Float1, stiffness: float) -> float:
    """The Powell–Hestenes–Rockafellar term of each ceiling, and the haulage that units add."""
    total = scores[UNIT_PRICE]
    for score in range(ENVY, len(scores)):
        pull = max(state.multipliers[score] + stiffness * scores[score], 0.0)
        total += pull * pull / (2 * stiffness)
    return total
