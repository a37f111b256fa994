"""Whole units into vehicles: two-dimensional bin packing with bins of several sizes and prices.

Sizes and rooms are pairs (weight, volume). The packing is optimal for up to `FEW_UNITS` units,
and wherever it meets the bound of divisible cargo. Otherwise it is the best of some greedy fills.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints

# Three units of 0.1 fit in 0.3, though their sum in floating point is larger.
ROUNDING = 1 + 1e-12
FEW_UNITS = 14
# The mixes of vehicles that are listed for each type, and those that greedy fills are tried on.
_MIXES_LISTED = 2_000
_MIXES_TRIED = 6

Pair = Sequence[float]


class Batch(NamedTuple):
    """`repeats` equal loads, each of `units` (item) in one vehicle of this type."""

    vehicle: int
    units: list[int]
    repeats: int


def units_that_fit(size: Floats, room: Floats) -> Floats:
    """How many units of one item alone fill a vehicle: (..., item), for rooms (..., 2)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(size > 0, room[..., None, :] * ROUNDING / size, np.inf)
    return np.asarray(np.floor(ratio.min(axis=-1)))


def pack(units: Ints, size: Floats, room: Floats, price: Floats, worth: Floats) -> list[Batch]:
    """The fewest loads, and of those the ones of least price, then in the smallest vehicles.

    `units`, `size` and `worth` are by item; `room` and `price` by vehicle. Each item has units, and
    fits some vehicle. `worth` only orders the items of a greedy fill.
    """

    def rank(mix: Ints) -> tuple[int, float, float, tuple[int, ...]]:
        cost = float(f"{mix @ price:.12g}")
        return int(mix.sum()), cost, float(mix @ room[:, 0]), tuple(mix.tolist())

    def rank_of(batches: list[Batch]) -> tuple[int, float, float, tuple[int, ...]]:
        vehicles, _, repeats = zip(*batches, strict=True)
        return rank(np.bincount(vehicles, repeats, len(room)).astype(np.int64))

    mixes = _mixes(units, size, room)
    is_few = units.sum() <= FEW_UNITS
    if not is_few:
        order = np.lexsort((mixes @ room[:, 0], mixes @ price, mixes.sum(axis=1)))
        mixes = mixes[order[: 8 * _MIXES_TRIED]]
    queue = sorted({rank(mix) for mix in mixes})
    seen = set(queue)
    best: list[Batch] = []
    for _ in itertools.count() if is_few else range(_MIXES_TRIED):
        if best and queue[0] >= rank_of(best):
            break
        mix = np.array(heapq.heappop(queue)[-1])
        batches, left = _load_mix(mix, units, size, room, worth)
        if not left.any():
            return batches
        if is_few and (found := _search(mix, units, size, room)):
            return found
        rest = np.flatnonzero(left)
        for vehicle, some, repeats in pack(left[rest], size[rest], room, price, worth[rest]):
            load = np.bincount(rest, some, len(units)).astype(np.int64)
            batches.append(Batch(vehicle, load.tolist(), repeats))
        best = min(best or batches, batches, key=rank_of)
        for larger in {rank(mix + one) for one in np.eye(len(room), dtype=np.int64)} - seen:
            seen.add(larger)
            heapq.heappush(queue, larger)
    return best


def measures(size: Floats, room: Floats) -> tuple[Floats, Floats]:
    """Measures that no load exceeds: of a unit (measure, item), of a vehicle (measure, vehicle).

    After weight and volume come the lesser of the two at each item's density, which tell that a
    vehicle's spare volume is of no use once its weight is reached, and the reverse.
    """
    most = np.where(size.any(axis=0), np.inf, 0.0)
    if size[:, 0].all():
        most[1] = room[:, 0].max() * (size[:, 1] / size[:, 0]).max()
    limits = np.minimum(room, most)
    with np.errstate(divide="ignore", invalid="ignore"):
        density, carried = np.unique(size[:, 0] / size[:, 1]), room[:, 0] / room[:, 1]
    density = density[(density > carried.min()) & (density < carried.max()), None]
    of_unit = np.vstack([size.T, np.minimum(size[:, 0], density * size[:, 1])])
    of_vehicle = np.vstack([limits.T, np.minimum(room[:, 0], density * room[:, 1])])
    return of_unit, of_vehicle


def _mixes(units: Ints, size: Floats, room: Floats) -> Ints:
    """Counts (mix, vehicle) with room for the cargo if it were divisible, and none to spare."""
    of_unit, of_vehicle = measures(size, room)
    cargo = np.concatenate([of_unit @ units, units]) / ROUNDING
    holds = np.minimum(np.vstack([of_vehicle, units_that_fit(size, room).T]), cargo[:, None] * 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        alone = np.ceil(np.where(holds > 0, cargo[:, None] / holds, 0).max(axis=0))
        widest = max(1, int(_MIXES_LISTED ** (1 / max(1, len(room) - 1))) - 1)
        mixes = []
        for main in range(len(room)):
            counts = np.minimum(alone, widest).astype(np.int64) + 1
            counts[main] = 1
            grid = np.indices(counts.tolist()).reshape(len(room), -1).T
            missing = cargo - grid @ holds.T
            needed = np.ceil(np.where(missing > 0, missing / holds[:, main], 0).max(axis=1))
            grid[:, main] = np.where(np.isfinite(needed), needed, 0)
            mixes.append(grid[np.isfinite(needed)])
    # Where a fleet has many types, no listed mix may carry every item. One of each makes a start.
    return np.vstack([*mixes, np.maximum(alone, 1).astype(np.int64)])


def _load_mix(
    mix: Ints, units: Ints, size: Floats, room: Floats, worth: Floats
) -> tuple[list[Batch], Ints]:
    """Fill the vehicles greedily, largest first. Gives the loads, and the units left over."""
    bulk = (size / room[mix > 0].max(axis=0)).max(axis=1)
    by_worth, by_bulk = (np.argsort(-key, kind="stable").tolist() for key in (worth, bulk))
    sizes = size.tolist()
    for order, balanced in (by_worth, False), (by_worth, True), (by_bulk, False), (by_bulk, True):
        left, batches = units.tolist(), []
        for vehicle in np.argsort(-room[:, 0], kind="stable").tolist():
            free, space = int(mix[vehicle]), room[vehicle].tolist()
            while free and any(load := _fill(left, sizes, space, order, balanced)):
                repeats = min(free, *(has // n for has, n in zip(left, load, strict=True) if n))
                left = [has - repeats * n for has, n in zip(left, load, strict=True)]
                batches.append(Batch(vehicle, load, repeats))
                free -= repeats
        if not any(left):
            break
    return batches, np.array(left)


def _fill(
    left: list[int], size: list[Pair], room: Pair, order: list[int], balanced: bool
) -> list[int]:
    """One load, by first fit. `balanced` pairs dense items with bulky ones, to fill both limits."""
    load, free = [0] * len(left), [limit * ROUNDING for limit in room]

    def take(item: int, wanted: float) -> None:
        fits = (space / one for space, one in zip(free, size[item], strict=True) if one)
        if (count := int(min(wanted, left[item] - load[item], *fits))) > 0:
            load[item] += count
            free[0] -= count * size[item][0]
            free[1] -= count * size[item][1]

    order = [item for item in order if left[item]]
    if balanced and math.isfinite(room[1]):
        lean = {item: size[item][0] * room[1] - size[item][1] * room[0] for item in order}
        dense, bulky = ([item for item in order if sign * lean[item] > 0] for sign in (1, -1))
        while dense and bulky:
            one, other = dense[0], bulky[0]
            (w1, v1), (w2, v2) = size[one], size[other]
            cross = max(w1 * v2 - w2 * v1, 1e-300)
            wanted = (free[0] * v2 - free[1] * w2) / cross, (free[1] * w1 - free[0] * v1) / cross
            has = left[one] - load[one], left[other] - load[other]
            share = [h / n if n > 0 else math.inf for h, n in zip(has, wanted, strict=True)]
            scale = min(1.0, *share)
            take(one, wanted[0] * scale * ROUNDING)
            take(other, wanted[1] * scale * ROUNDING)
            if scale == 1:
                break
            (dense if share[0] <= share[1] else bulky).pop(0)
    for item in order:
        take(item, math.inf)
    return load


def _search(mix: Ints, units: Ints, size: Floats, room: Floats) -> list[Batch] | None:
    """Loads for this mix if there are any, by trying every maximal load of each vehicle."""
    vehicles = np.repeat(np.arange(len(mix)), mix).tolist()
    loads = np.indices((units + 1).tolist()).reshape(len(units), -1).T
    fitting = [loads[(loads @ size <= space * ROUNDING).all(axis=1)] for space in room]

    def maximal(vehicle: int, left: Ints) -> Iterator[Ints]:
        held = fitting[vehicle][(fitting[vehicle] <= left).all(axis=1)]
        grown = (held @ size)[:, None, :] + size
        can_grow = (grown <= room[vehicle] * ROUNDING).all(axis=2) & (held < left)
        return iter(held[~can_grow.any(axis=1)])

    @cache
    def rest(at: int, left: tuple[int, ...]) -> list[Batch] | None:
        if not any(left):
            return []
        if (left @ size > room[vehicles[at:]].sum(axis=0) * ROUNDING).any() or at == len(vehicles):
            return None
        for load in maximal(vehicles[at], np.array(left)):
            if (later := rest(at + 1, tuple((left - load).tolist()))) is not None:
                return [Batch(vehicles[at], load.tolist(), 1), *later] if load.any() else later
        return None

    return rest(0, tuple(units.tolist()))
