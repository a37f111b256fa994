"""Scenarios with fleets, and a check of a schedule that shares no code with the scheduler."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from aidfront.heuristics.routing.delivery.options import TripOptions
from aidfront.heuristics.routing.delivery.timetable import make_timetable
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.transport.replay import replay


def schedule_trips(problem, plan, control=None, **options):
    return make_timetable(problem.scenario, plan, TripOptions(**options), control or RunControl())


def problem_for(plan, time, cost=None, **more):
    """A problem whose one depot or more hold just what `plan` (depot, site, item) sends."""
    plan, time = np.asarray(plan), np.asarray(time, float)
    cost = time if cost is None else np.asarray(cost, float)
    load = np.asarray(more.get("load", np.ones(plan.shape[2])))
    scenario = Scenario.from_arrays(
        stock=plan.sum(axis=1),
        demand=more.pop("demand", plan.sum(axis=0)),
        unit_time=time[..., None] * load,
        transport_cost=cost[..., None] * load,
        lane_time=time,
        lane_cost=cost,
        **more,
    )
    return Problem.build(scenario), np.rint(plan * scenario.parts).astype(np.int64)


def random_case(seed, *, depots=2, sites=5, most_units=9, roads=False, counts=(0, 1, 2, np.inf)):
    """A problem with a mixed fleet, and a plan. `roads` are a ring and chords, some one-way."""
    rng = np.random.default_rng(seed)
    items, types = rng.integers(1, 4, 2)
    plan = rng.integers(0, most_units + 1, (depots, sites, items))
    plan *= rng.random(plan.shape) < 0.7
    plan[0, 0, 0] += 1
    count = rng.choice(counts, (depots, types))
    count[:, 0] = np.maximum(count[:, 0], 1)
    capacity = rng.choice([2.5, 4, 7], (depots, types))
    capacity[:, 0] = rng.choice([6, 12])
    more = {
        "depots": [f"d{i}" for i in range(depots)],
        "sites": [f"s{j}" for j in range(sites)],
        "severity": rng.integers(1, 6, sites),
        "importance": rng.choice([0, 0.6, 1, 4], items) + (np.arange(items) == 0),
        "load": rng.choice([0.1, 0.7, 1, 3], items),
        "volume": rng.choice([0, 0.3, 2], items),
        "vehicles": [f"v{v}" for v in range(types)],
        "vehicle_capacity": capacity,
        "vehicle_volume": rng.choice([5, 9, np.inf], (depots, types)),
        "vehicle_count": count,
        "vehicle_handling": rng.choice([0, 0.5, 3], (depots, types)),
    }
    if not roads:
        return problem_for(plan, *rng.integers(0, 20, (2, depots, sites)), **more)
    places = [*more["depots"], *more["sites"], "fork", "ford"]
    ring = rng.permutation(places).tolist()
    chords = [rng.choice(places, 2, replace=False).tolist() for _ in range(sites)]
    ends = [*zip(ring, ring[1:] + ring[:1], strict=True), *chords]
    more |= {
        "road_from": [start for start, _ in ends],
        "road_to": [end for _, end in ends],
        "road_time": rng.uniform(1, 9, len(ends)),
        "road_cost": rng.integers(1, 30, len(ends)),
        "road_one_way": rng.random(len(ends)) < 0.4,
    }
    paths = quickest_paths(*(more[f"road_{name}"] for name in _ROAD))
    lanes = np.array([[paths[i, j] for j in more["sites"]] for i in more["depots"]])
    return problem_for(plan, lanes[..., 0], lanes[..., 1], **more)


_ROAD = ("from", "to", "time", "cost", "one_way")


def quickest_paths(starts, ends, times, costs, one_way):
    """{(from, to): (time, cost)}, by Floyd and Warshall."""
    paths = defaultdict(lambda: (np.inf, np.inf))
    for start, end, time, cost, is_one_way in zip(starts, ends, times, costs, one_way, strict=True):
        for pair in [(start, end), (end, start)][: 2 - bool(is_one_way)]:
            paths[pair] = min(paths[pair], (time, cost))
    places = sorted({*starts, *ends})
    for via in places:
        for start in places:
            for end in places:
                (t1, c1), (t2, c2) = paths[start, via], paths[via, end]
                paths[start, end] = min(paths[start, end], (t1 + t2, c1 + c2))
    return paths


def legs_of(scenario):
    """{(from, to): (time, cost)} for every leg that may be driven."""
    if scenario.road_from is not None:
        return quickest_paths(*(getattr(scenario, f"road_{name}") for name in _ROAD))
    legs = {}
    for i, depot in enumerate(scenario.depots):
        for j, site in enumerate(scenario.sites):
            lane = scenario.lane_time[i, j], scenario.lane_cost[i, j]
            legs[depot, site] = legs[site, depot] = lane
    return legs


def path_of(scenario, trip):
    home = scenario.depots[trip.vehicle.depot]
    return [home, *(scenario.sites[stop.place] for stop in trip.drops), home]


def holds(scenario, trip, vehicle):
    units = sum(stop.units for stop in trip.drops)
    volume = 0 if scenario.volume is None else units @ scenario.volume
    return (
        units @ scenario.unit_load <= scenario.vehicle_capacity[trip.vehicle.depot, vehicle] + 1e-9
        and volume <= scenario.vehicle_volume[trip.vehicle.depot, vehicle] + 1e-9
    )


def weighted_arrival(scenario, trips):
    return sum(
        scenario.severity[stop.place] * (stop.units @ scenario.importance) * stop.arrive
        for trip in trips
        for stop in trip.drops
    )


def check_schedule(problem, plan, schedule):
    """The trips carry the plan, within every limit, and at the times that the roads allow."""
    scenario, legs = problem.scenario, legs_of(problem.scenario)
    carried, free = np.zeros_like(plan), defaultdict(float)
    for trip in schedule.trips:
        assert holds(scenario, trip, trip.vehicle.kind)
        assert 1 <= trip.vehicle.number <= scenario.vehicle_count[trip.vehicle[:2]]
        handling, path = (
            scenario.vehicle_handling[trip.vehicle[:2]],
            path_of(scenario, trip),
        )
        assert len(set(path)) == len(path) - 1
        times, costs = np.array([legs[leg] for leg in pairwise(path)]).T
        vehicle = trip.vehicle
        assert trip.depart == pytest.approx(free[vehicle] + handling)
        clock = free[vehicle] + np.cumsum(times + handling)
        assert [*(stop.arrive for stop in trip.drops), trip.back] == pytest.approx(clock)
        assert trip.cost == pytest.approx(costs.sum())
        free[vehicle] = trip.back
        for stop in trip.drops:
            assert stop.units.dtype.kind == "i"
            assert stop.units.min() >= 0 < stop.units.sum()
            carried[trip.vehicle.depot, stop.place] += stop.units
    assert np.array_equal(carried, plan)
    assert replay(scenario, schedule.trips) == []
