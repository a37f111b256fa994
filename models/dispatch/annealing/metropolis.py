"""The kernel: Metropolis moves at one temperature."""

import math

from aidfront.models.dispatch.annealing.moves import propose, undo
from aidfront.models.dispatch.annealing.pricing import change_lack, penalty, price_lane
from aidfront.models.dispatch.annealing.state import (
    ENERGY,
    ENVY,
    ITEM,
    LANE,
    PRICE,
    UNIT_PRICE,
    UNITS,
    Climate,
    Network,
    Odds,
    State,
)
from aidfront.models.jit.compiling import inlined, kernel
from aidfront.models.jit.kernel_types import Stream
from aidfront.models.jit.random_stream import uniform

_MOVES_A_PULL = 64


@kernel
def metropolis(
    net: Network, state: State, stream: Stream, moves: int, odds: Odds, climate: Climate
) -> None:
    """Try so many moves, while each multiplier follows its score's excess."""
    smoothing, stiffness = climate.smoothing, climate.stiffness
    for lane in range(len(state.lanes)):
        price_lane(net, state, lane, smoothing, state.lanes[lane])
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
                price_lane(net, state, log[row, LANE], smoothing, tried[row])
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
    allowed += penalty(state, state.scores, stiffness)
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
            change_lack(net, state, site, tried[site, 0])
            tried[site, 0] = tried[site, 1] = 0.0
    is_kept = is_kept and penalty(state, scores, stiffness) <= allowed
    for at in range(count):
        site = int(state.changed[at, 0])
        if is_kept:
            state.slack[site] += state.changed[at, 2]
        else:
            state.lack[site] = state.changed[at, 1]
    for score in range(len(scores) * is_kept):
        state.scores[score] = scores[score]
    return is_kept
