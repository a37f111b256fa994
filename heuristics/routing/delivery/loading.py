"""What part of a delivery goes into the room that a vehicle has left."""

from typing import Any

import numpy as np

from aidfront.heuristics.routing.delivery.workspace import Workspace
from aidfront.heuristics.routing.transport import Transport, units_within
from aidfront.models.jit.compiling import inlined, part

# The order of loading. An even mix, the same share of every item, fills weight and volume alike.
BEST_FIRST, BEST_LAST, EVEN_MIX, AT_RANDOM = range(4)


@inlined
def measured(transport: Transport, work: Workspace, units: Any) -> tuple[float, float, float]:
    """The weight, volume and importance of `units` (item)."""
    weight = volume = importance = 0.0
    for item in range(len(units)):
        weight += units[item] * transport.size[item, 0]
        volume += units[item] * transport.size[item, 1]
        importance += units[item] * work.importance[item]
    return weight, volume, importance


@inlined
def share_that_fits(kind: Any, trip: Any, weight: float, volume: float) -> float:
    """Of goods that could be divided at will."""
    share = (kind.weight - trip.weight) / weight if weight else 1.0
    return min(share, (kind.volume - trip.volume) / volume if volume else 1.0, 1.0)


@part
def cut_piece(
    transport: Transport, work: Workspace, slot: int, kind: Any, trip: Any, order: int
) -> tuple[float, float]:
    """Set `work.piece` to what fits beside the trip's load. Gives its share of the slot's size,
    which is 1 only for the whole, and of its importance."""
    goods, piece = work.pending[slot], work.piece
    weight, volume = kind.weight - trip.weight, kind.volume - trip.volume
    whole = measured(transport, work, goods)
    share = max(share_that_fits(kind, trip, whole[0], whole[1]), 0.0)
    is_empty, is_whole = True, True
    for item in range(len(goods)):
        piece[item] = int(goods[item] * share) if order == EVEN_MIX else 0
        weight -= piece[item] * transport.size[item, 0]
        volume -= piece[item] * transport.size[item, 1]
    for rank in range(len(goods)):
        item = work.by_worth[len(goods) - 1 - rank if order == BEST_LAST else rank]
        item = work.shuffled[rank] if order == AT_RANDOM else item
        left = goods[item] - piece[item]
        more = units_within(transport, item, left, weight, volume)
        size = transport.size[item]
        if more < left:
            is_whole = False
            filled = (piece[item] + more) * max(size[0] / kind.weight, size[1] / kind.volume)
            if filled < work.prices[0].scrap and (trip.stops or not is_empty):
                more = -piece[item]
        piece[item] += more
        weight, volume = weight - more * size[0], volume - more * size[1]
        is_empty = is_empty and not piece[item]
    if is_whole or is_empty:
        return np.float64(is_whole), np.float64(is_whole)
    cut = measured(transport, work, piece)
    share = min(share, max(cut[0] / (whole[0] or 1.0), cut[1] / (whole[1] or 1.0)))
    return min(max(share, 1e-9), 1 - 1e-9), cut[2] / (whole[2] or 1.0)
