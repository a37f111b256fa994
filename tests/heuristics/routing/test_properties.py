"""Random fleets: every timetable passes the replay, and tiny ones equal enumeration."""

import itertools
from functools import cache

import numpy as np
import pytest

from aidfront.models.transport.clock import Clock
from aidfront.models.transport.replay import replay
from aidfront.models.transport.trips import plan_carried
from support.schedules import (
    check_schedule,
    legs_of,
    problem_for,
    quickest_paths,
    random_case,
    schedule_trips,
    weighted_arrival,
)


@pytest.mark.parametrize("roads", [False, True])
def test_every_timetable_can_be_driven(roads):
    for seed in range(12):
        problem, plan = random_case(seed, roads=roads)
        check_schedule(problem, plan, schedule_trips(problem, plan, haste=seed % 3 / 2))


def test_many_small_units_are_all_carried():
    rng = np.random.default_rng(0)
    for _ in range(4):
        problem, plan = problem_for(
            rng.integers(0, 3000, (1, 2, 6)),
            [[2, 3]],
            load=rng.uniform(0.001, 0.02, 6),
            volume=rng.uniform(0, 0.07, 6),
            importance=rng.uniform(0, 5, 6),
            vehicle_capacity=[[10, 3]],
            vehicle_volume=[[40, 9]],
            vehicle_count=1,
        )
        check_schedule(problem, plan, schedule_trips(problem, plan))


def mixed_fleet(seed):
    """A light truck that can go anywhere, and others with modes, weights, hours and days."""
    rng = np.random.default_rng(seed)
    sites = [f"s{j}" for j in range(5)]
    ring = ["d", *sites]
    ends = [*zip(ring, ring[1:] + ring[:1], strict=True)]
    ends += [tuple(rng.choice(ring, 2, replace=False)) for _ in range(8)]
    starts, goals = map(list, zip(*ends, strict=True))
    time = rng.choice([0, 0.5, 1, 2.5, 4], len(ends))
    paths = quickest_paths(starts, goals, time, time, [False] * len(ends))
    return problem_for(
        rng.integers(1, 6, (1, 5, 2)),
        [[paths["d", site][0] for site in sites]],
        depots=["d"],
        sites=sites,
        road_from=starts,
        road_to=goals,
        road_time=time,
        road_cost=rng.integers(0, 9, len(ends)),
        road_one_way=np.arange(len(ends)) > 11,
        road_mode=["road"] * 6 + rng.choice(["road", "sea"], 8).tolist(),
        road_max_weight=rng.choice([4, np.inf], len(ends)),
        vehicle_capacity=[[3, 12, 8, 4]],
        vehicle_mode=[["road", "road", "sea", "road"]],
        vehicle_count=rng.choice([1, 2, np.inf], (1, 4)),
        vehicle_handling=rng.choice([0, 0.5, 2], (1, 4)),
        vehicle_cost_factor=rng.uniform(0.5, 2, (1, 4)),
        vehicle_trip_cost=rng.choice([0, 5], (1, 4)),
        vehicle_hours=rng.choice([np.nan, 5, 24], (1, 4)),
        vehicle_overnight=[[True, *(rng.random(3) < 0.5)]],
        vehicle_first_day=rng.choice([1, 1, 2], (1, 4)),
        vehicle_last_day=[[np.nan, *rng.choice([np.nan, 2, 3], 3)]],
    )


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 250), marks=pytest.mark.slow)])
def test_modes_weights_hours_and_days_are_kept(seeds):
    used = set()
    for seed in seeds:
        (problem, plan), clock = mixed_fleet(seed), Clock([None, 8.0][seed % 2])
        trips = schedule_trips(problem, plan, haste=seed % 3 / 2, clock=clock).trips
        assert replay(problem.scenario, trips, clock) == []
        assert np.array_equal(plan_carried(problem.scenario, trips), plan)
        used |= {trip.vehicle.kind for trip in trips}
    assert used == {0, 1, 2, 3}


def best_by_enumeration(scenario, goods, haste):
    """The least objective over all loads, stops, vehicles and orders, for one depot and item."""
    legs, home = legs_of(scenario), scenario.depots[0]
    urgency = scenario.severity * scenario.importance[0]

    def front(points):
        kept = []
        for cost, wait in sorted(points):
            if not kept or wait < kept[-1][1]:
                kept.append((cost, wait))
        return kept

    def parts(left):
        return itertools.product(*(range(units + 1) for units in left))

    @cache
    def one_vehicle(kind, left):
        vehicle, points = scenario.fleet.at(0, kind), [] if any(left) else [(0, 0)]
        for load in parts(left):
            if not 0 < sum(load) <= vehicle.capacity:
                continue
            rest = tuple(np.subtract(left, load).tolist())
            for order in itertools.permutations(np.flatnonzero(load).tolist()):
                path = [home, *(scenario.sites[site] for site in order), home]
                if any(leg not in legs for leg in itertools.pairwise(path)):
                    continue
                times, costs = np.array([legs[leg] for leg in itertools.pairwise(path)]).T
                *arrivals, back = np.cumsum(times + vehicle.handling)
                cost = vehicle.trip_cost + vehicle.cost_factor * costs.sum()
                wait = (urgency * load)[list(order)] @ arrivals + back * (urgency @ rest)
                points += [(cost + c, wait + w) for c, w in one_vehicle(kind, rest)]
        return front(points)

    @cache
    def fleet(kinds, left):
        if not kinds:
            return [] if any(left) else [(0, 0)]
        return front(
            (c1 + c2, w1 + w2)
            for some in parts(left)
            for c1, w1 in one_vehicle(kinds[0], some)
            for c2, w2 in fleet(kinds[1:], tuple(np.subtract(left, some).tolist()))
        )

    counts = np.minimum(scenario.vehicle_count[0], sum(goods)).astype(int)
    points = fleet(tuple(np.repeat(np.arange(len(counts)), counts).tolist()), goods)
    return min(cost ** (1 - haste) * wait**haste for cost, wait in points)


def tiny_case(seed):
    rng = np.random.default_rng(seed)
    goods, more = rng.integers(1, 4, 3), {}
    time, cost = rng.integers(1, 9, (2, 1, 3))
    if seed % 4:
        starts, ends = zip(*itertools.combinations("dabc", 2), strict=True)
        roads = starts, ends, *rng.integers(1, 12, (2, 6)), [False] * 6
        names = ("road_from", "road_to", "road_time", "road_cost", "road_one_way")
        more, paths = dict(zip(names, roads, strict=True)), quickest_paths(*roads)
        time, cost = np.array([[paths["d", site] for site in "abc"]]).transpose(2, 0, 1)
    return problem_for(
        goods[None, :, None],
        time,
        cost,
        depots=["d"],
        sites=list("abc"),
        severity=rng.integers(1, 5, 3),
        vehicle_capacity=[[rng.integers(1, 3), rng.integers(3, 6)]],
        vehicle_count=rng.choice([1, 1, 2, np.inf], (1, 2)),
        vehicle_handling=rng.integers(0, 3, (1, 2)),
        vehicle_cost_factor=[[1, rng.choice([1, 1.5, 3])]],
        vehicle_trip_cost=rng.choice([0, 6], (1, 2)),
        **more,
    )


@pytest.mark.parametrize("haste", [0, 0.5, 1])
@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 60), marks=pytest.mark.slow)])
def test_tiny_cases_equal_enumeration(seeds, haste):
    for seed in seeds:
        problem, plan = tiny_case(seed)
        scenario, trips = problem.scenario, schedule_trips(problem, plan, haste=haste).trips
        cost, wait = sum(trip.cost for trip in trips), weighted_arrival(scenario, trips)
        best = best_by_enumeration(scenario, tuple(plan.ravel().tolist()), haste)
        assert cost ** (1 - haste) * wait**haste == pytest.approx(best), seed
