"""What a move does to the energy: the smoothed price of its lanes, and the penalty on scores."""

import math

import numpy as np

from aidfront.models.dispatch.annealing.state import (
    ENERGY,
    ENVY,
    LAST,
    LAST_SHARE,
    LOSS,
    PRICE,
    SPARE,
    UNIT_PRICE,
    Network,
    State,
)
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Float1

_FULL = 1 - 1e-12


@part
def price_lane(net: Network, state: State, lane: int, smoothing: float, out: Float1) -> None:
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
def change_lack(net: Network, state: State, site: int, change: float) -> None:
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
def penalty(state: State, scores: Float1, stiffness: float) -> float:
    """The Powell–Hestenes–Rockafellar term of each ceiling, and the haulage that units add."""
    total = scores[UNIT_PRICE]
    for score in range(ENVY, len(scores)):
        pull = max(state.multipliers[score] + stiffness * scores[score], 0.0)
        total += pull * pull / (2 * stiffness)
    return total
