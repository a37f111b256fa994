"""Joining one depot's part loads into tours: a capacitated vehicle routing problem, for PyVRP."""

import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from aidfront.heuristics.routing.depot_problem import DepotProblem, sites_of
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.transport.packing import ROUNDING
from aidfront.models.transport.trips import Trip

# PyVRP counts in integers. The longest leg and the largest vehicle get about this many digits.
_DIGITS = 7
# How far the price of an overload may move from where it starts.
_PENALTY_RANGE = 1e-3, 1e4
_SOLUTIONS_BETWEEN_PENALTY_UPDATES = 100


def iterations_for(loads: int) -> int:
    """The iterations of local search that so many part loads are worth."""
    return min(10 * loads**2, 200 * loads, 40_000)


def split_off_part_loads(
    depot: DepotProblem, lanes: list[list[Trip]]
) -> tuple[list[Trip], list[Trip]]:
    """The loads that go direct, and those that have room for another lane's.

    PyVRP cannot split a delivery, so a lane's full loads go first. Its last two may be partial.
    """
    direct = [trip for lane in lanes for trip in lane[:-2]]
    last = [trip for lane in lanes for trip in lane[-2:]]
    cargo = np.array([trip.load @ depot.size for trip in last])
    places = np.array([sites_of(trip)[0] for trip in last])
    parts: list[Trip] = []
    for trip, own in zip(last, cargo, strict=True):
        can_share = depot.holds(cargo[places != sites_of(trip)[0]] + own).any()
        (parts if can_share else direct).append(trip)
    return direct, parts


def join(
    depot: DepotProblem, loads: list[Trip], seed: int, should_stop: Callable[[int], bool]
) -> list[Trip]:
    """Tours that carry the one-stop `loads`, at no more cost than driving each alone.

    `should_stop` is asked before each iteration, with the number done.
    """
    assert depot.legs is not None
    places = np.append(0, np.searchsorted(depot.sites, [load.drops[0].place for load in loads]) + 1)
    cost = depot.legs.cost[np.ix_(places, places)]
    if not cost.any():
        cost = depot.legs.time[np.ix_(places, places)]
    cargo = np.array([load.load @ depot.size for load in loads])
    vehicles = _largest_vehicles(depot)
    tours: list[Trip] = []
    for kind, visits in _route(cost, cargo, depot.room[vehicles], seed, should_stop):
        for stretch in _stretches(cost, visits):
            alone = [loads[visit - 1] for visit in stretch]
            tour = _joined(depot, vehicles[kind], alone)
            # PyVRP saw rounded figures, and a search that was cut short may have done harm.
            fits = depot.holds(tour.load @ depot.size)[tour.vehicle.kind]
            saves = depot.drive(sites_of(tour))[1].sum() <= sum(
                depot.drive(sites_of(load))[1].sum() for load in alone
            )
            tours += [tour] if fits and saves and len(alone) > 1 else alone
    return tours


def _largest_vehicles(depot: DepotProblem) -> list[int]:
    """The types that no other exceeds in both weight and volume."""
    kept: list[int] = []
    for vehicle in np.lexsort(-depot.room.T[::-1]).tolist():
        if depot.count[vehicle] and not (depot.room[kept] >= depot.room[vehicle]).all(axis=1).any():
            kept.append(vehicle)
    return kept


def _stretches(cost: Floats, visits: Ints) -> list[Ints]:
    """A route, cut wherever calling at the depot is free: two vehicles can then share the work."""
    here, there = visits[:-1], visits[1:]
    is_free = cost[here, 0] + cost[0, there] <= cost[here, there] * ROUNDING
    return np.split(visits, np.flatnonzero(is_free) + 1)


def _joined(depot: DepotProblem, kind: int, loads: list[Trip]) -> Trip:
    stops: dict[int, Ints] = {}
    for load in loads:
        stops[load.drops[0].place] = stops.get(load.drops[0].place, 0) + load.load
    return depot.trip(kind, np.array(list(stops)), np.array(list(stops.values())))


def _route(
    cost: Floats, cargo: Floats, room: Floats, seed: int, should_stop: Callable[[int], bool]
) -> list[tuple[int, Ints]]:
    """Routes as (row of `room`, rows of `cost`), by iterated local search from direct trips."""
    import pyvrp
    from pyvrp import search
    from pyvrp.exceptions import PenaltyBoundWarning

    distance = np.rint(cost * _scale(cost.max())).astype(np.int64)
    demand, capacity, own = _in_integers(cargo, room)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in cost],
        [pyvrp.Client(at, delivery) for at, delivery in enumerate(demand.tolist(), 1)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(len(cargo), limits) for limits in capacity.tolist()],
        [distance],
        [np.zeros_like(distance)],
    )
    rng = pyvrp.RandomNumberGenerator(seed=seed)
    neighbours = search.compute_neighbours(data, search.NeighbourhoodParams())
    descend = search.LocalSearch(data, rng, neighbours, search.PerturbationManager())
    for operator in search.OPERATORS:
        if operator.supports(data):
            descend.add_operator(operator(data))
    penalties = _penalties(distance, capacity)

    direct = pyvrp.Solution(data, [pyvrp.Route(data, [at], kind) for at, kind in enumerate(own)])
    start = descend(direct, penalties.max_cost_evaluator(), exhaustive=True)
    done = itertools.count()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        found = pyvrp.IteratedLocalSearch(
            data, penalties, descend, start if start.is_feasible() else direct
        ).run(lambda _: should_stop(next(done)), collect_stats=False)
    return [
        (route.vehicle_type(), np.array([step.idx + 1 for step in route if step.is_client()]))
        for route in found.best.routes()
    ]


def _scale(largest: float) -> float:
    """A power of ten, so that loads typed as decimals still fill a vehicle exactly."""
    return 10.0 ** (_DIGITS - math.ceil(math.log10(largest))) if largest > 0 else 1.0


def _in_integers(cargo: Floats, room: Floats) -> tuple[Ints, Ints, list[int]]:
    """Loads rounded up and rooms rounded down, and for each load a vehicle that holds it."""
    own = (cargo[:, None] <= room * ROUNDING).all(axis=2).argmax(axis=1)
    total = cargo.sum(axis=0)
    # A limit that all the cargo together is within can bind no tour.
    binds = np.array([True, total[1] > room[:, 1].min()])
    cargo, room = cargo[:, binds], np.minimum(room, 2 * total)[:, binds]
    scale = [_scale(largest) for largest in room.max(axis=0)]
    capacity = np.floor(room * scale * ROUNDING).astype(np.int64)
    demand = np.ceil(cargo * scale / ROUNDING).astype(np.int64)
    return np.minimum(demand, capacity[own]), capacity, own.tolist()


def _penalties(distance: Ints, capacity: Ints) -> Any:
    """An overload starts at the price of driving it: PyVRP's own start suits only some scales."""
    import pyvrp

    round_trip = max(1.0, float((distance[0, 1:] + distance[1:, 0]).mean()))
    prices = (round_trip / np.maximum(capacity.max(axis=0), 1)).tolist()
    least, most = _PENALTY_RANGE
    settings = pyvrp.PenaltyParams(
        solutions_between_updates=_SOLUTIONS_BETWEEN_PENALTY_UPDATES,
        min_penalty=least * min(prices),
        max_penalty=most * max(prices),
    )
    return pyvrp.PenaltyManager((prices, 0.0, 0.0), settings)
