"""PyVRP's cheapest tours for one depot and one item, with the fleet's real costs and counts.

It makes one trip a vehicle and splits no delivery, unless the needs are cut in pieces beforehand.
"""

import itertools
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from aidfront.instances.arrays import Floats
from aidfront.instances.components import VehicleType

# PyVRP counts in whole numbers.
_DISTANCE_SCALE, _FACTOR_SCALE = 100, 10
# Chen, Golden, Wang and Wasil's a priori split, as shares of a vehicle.
_PIECES = 0.2, 0.1, 0.05, 0.01


class Tour(NamedTuple):
    """`drops` are a site and its units."""

    kind: int
    drops: list[tuple[int, int]]


def cheapest_tours(
    roads: Floats, needs: list[int], fleet: list[VehicleType], seconds: float, is_split: bool
) -> list[Tour]:
    """The better of two seeds, run side by side. The depot is the last place of `roads`."""
    sizes = [max(1, int(share * fleet[0].capacity)) for share in _PIECES] if is_split else []
    pieces = []
    for site, need in enumerate(needs):
        for size in sizes:
            pieces += [(site, size)] * (need // size)
            need %= size
        pieces += [(site, need)] * bool(need)
    with ProcessPoolExecutor(2) as pool:
        return min(pool.map(partial(_solve, roads, pieces, fleet, seconds), range(2)))[1]


def _solve(
    roads: Floats,
    pieces: list[tuple[int, int]],
    fleet: list[VehicleType],
    seconds: float,
    seed: int,
) -> tuple[float, list[Tour]]:
    distances = np.rint(roads * _DISTANCE_SCALE).astype(np.int64)
    kinds = [
        pyvrp.VehicleType(
            int(min(kind.count, len(roads))),
            [int(kind.capacity) * _DISTANCE_SCALE],
            fixed_cost=round(kind.trip_cost * _DISTANCE_SCALE * _FACTOR_SCALE),
            unit_distance_cost=round(kind.cost_factor * _FACTOR_SCALE),
        )
        for kind in fleet
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in roads],
        [pyvrp.Client(site, [units * _DISTANCE_SCALE]) for site, units in pieces],
        [pyvrp.Depot(len(roads) - 1)],
        kinds,
        [distances],
        [np.zeros_like(distances)],
    )
    found = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False)
    tours = []
    for route in found.best.routes():
        served = (pieces[visit.idx] for visit in route if visit.is_client())
        stops = itertools.groupby(served, lambda piece: piece[0])
        drops = [(site, sum(units for _, units in group)) for site, group in stops]
        tours.append(Tour(route.vehicle_type(), drops))
    return found.cost(), tours
