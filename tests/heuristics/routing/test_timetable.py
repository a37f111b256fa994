"""Who drives what, and when: against hand calculation and enumeration."""

import itertools

import numpy as np
import pytest

from aidfront.heuristics.routing import scheduler
from aidfront.heuristics.routing.scheduler import schedule_trips
from aidfront.instances.errors import InputError
from aidfront.models.run_control import RunControl
from aidfront.models.transport.haulage import haulage_of
from support.schedules import (
    check_schedule,
    holds,
    legs_of,
    path_of,
    problem_for,
    random_case,
    weighted_arrival,
)


def least_by_enumeration(scenario, trips):
    """The least weighted arrival of one depot's trips, over all vehicles, orders and directions."""
    legs = legs_of(scenario)

    def ways(trip, handling):
        urgency = [scenario.severity[s.place] * (s.units @ scenario.importance) for s in trip.drops]
        for step in (1, -1)[: len(trip.drops)]:
            path = path_of(scenario, trip)[::step]
            times, costs = np.array([legs[leg] for leg in itertools.pairwise(path)]).T
            if costs.sum() <= trip.cost + 1e-9:
                clock = np.cumsum(times + handling)
                yield sum(urgency), clock[:-1] @ urgency[::step], clock[-1]

    def alone(vehicle, some):
        if not all(holds(scenario, trips[at], vehicle) for at in some):
            return np.inf
        handling, least = scenario.vehicle_handling[0, vehicle], np.inf
        for chosen in itertools.product(*(list(ways(trips[at], handling)) for at in some)):
            for order in itertools.permutations(chosen):
                start = total = 0
                for weight, own, duration in order:
                    total, start = total + weight * start + own, start + duration
                least = min(least, total)
        return least

    everything = range(len(trips))
    subsets = [
        frozenset(some)
        for n in range(len(trips) + 1)
        for some in itertools.combinations(everything, n)
    ]
    best = {some: np.inf if some else 0 for some in subsets}
    for vehicle, count in enumerate(scenario.vehicle_count[0]):
        cost = {some: alone(vehicle, some) for some in subsets}
        for _ in range(int(min(count, len(trips)))):
            best = {a: min(best[a - b] + cost[b] for b in subsets if b <= a) for a in subsets}
    return best[frozenset(everything)]


def one_truck(plan, time, **more):
    return problem_for(plan, time, **{"vehicle_capacity": [[10]], "vehicle_count": 1} | more)


@pytest.mark.parametrize("roads", [False, True])
def test_every_schedule_can_be_driven(roads):
    for seed in range(15):
        problem, plan = random_case(seed, roads=roads)
        schedule = schedule_trips(problem, plan)
        check_schedule(problem, plan, schedule)
        direct = haulage_of(problem.scenario, plan).lane_trips
        if not roads:
            assert len(schedule.trips) <= direct.sum()
            assert len(schedule.trips) == direct.sum() or len(problem.scenario.vehicles) > 1
        scenario, legs = problem.scenario, legs_of(problem.scenario)
        there_and_back = [
            [legs[depot, site][1] + legs[site, depot][1] for site in scenario.sites]
            for depot in scenario.depots
        ]
        assert sum(trip.cost for trip in schedule.trips) <= (direct * there_and_back).sum() + 1e-9


@pytest.mark.parametrize("roads", [False, True])
@pytest.mark.parametrize("counts", [(0,), (1, 2), (0, 1, np.inf)], ids=["one", "few", "ample"])
def test_the_order_of_trips_against_enumeration(counts, roads):
    compared = 0
    for seed in range(12):
        problem, plan = random_case(seed, depots=1, most_units=4, roads=roads, counts=counts)
        trips = schedule_trips(problem, plan).trips
        if 2 < len(trips) <= 6:
            compared += 1
            least = least_by_enumeration(problem.scenario, trips)
            allowed = 1e-7 if counts == (0,) else 0.02
            assert weighted_arrival(problem.scenario, trips) == pytest.approx(least, rel=allowed)
    assert compared >= 3


def test_times_by_hand():
    # Urgency for each hour of the round trip: 10/6 at the near site, and 30/12 at the far one.
    problem, plan = one_truck([[[10], [10]]], [[2, 5]], severity=[1, 3], vehicle_handling=1)
    schedule = schedule_trips(problem, plan)
    times = [(t.drops[0].place, t.depart, t.drops[0].arrive, t.back) for t in schedule.trips]
    assert times == [(1, 1, 6, 12), (0, 13, 15, 18)]
    # A second truck brings the near site's 10 units 12 hours sooner.
    assert schedule.extra_vehicle_gain[0, 0] == pytest.approx(10 * 12 / (30 * 6 + 10 * 15))


def test_the_first_to_arrive_carries_what_matters_most_for_its_weight():
    problem, plan = one_truck(
        [[[10, 2]]],
        [[5]],
        load=[1, 1],
        importance=[1, 9],
        vehicle_capacity=[[10, 2]],
        vehicle_handling=[[1, 0]],
    )
    by_arrival = sorted(schedule_trips(problem, plan).trips, key=lambda trip: trip.drops[0].arrive)
    assert [(t.vehicle.kind, t.drops[0].units.tolist()) for t in by_arrival] == [
        (1, [0, 2]),
        (0, [10, 0]),
    ]


def test_an_ample_fleet_uses_the_smallest_vehicles_and_only_those_that_help():
    problem, plan = problem_for([[[30], [10], [2]]], [[0, 4, 4]], vehicle_capacity=[[10, 3]])
    schedule = schedule_trips(problem, plan)
    assert {trip.vehicle[1:] for trip in schedule.trips} == {(0, 1), (1, 1)}
    assert {trip.depart for trip in schedule.trips} == {0}
    assert not schedule.extra_vehicle_gain.any()


def test_a_stopped_run_is_valid_and_says_so():
    problem, plan = random_case(3, sites=12, roads=True)
    interrupted = RunControl()
    interrupted.cancel()
    for control, reason in (interrupted, "interrupted"), (RunControl(1e-9), "time_limit"):
        schedule = schedule_trips(problem, plan, control)
        check_schedule(problem, plan, schedule)
        assert schedule.stop_reason == reason


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"load": [11]}, "item-01.*fits no vehicle"),
        ({"vehicle_count": 0}, "depot-01.*no vehicle"),
        ({"load": [10]}, "takes 5 trips"),
    ],
)
def test_what_cannot_be_driven_is_named(change, words, monkeypatch):
    monkeypatch.setattr(scheduler, "MOST_TRIPS", 4)
    with pytest.raises(InputError, match=f"(?s){words}"):
        schedule_trips(*one_truck([[[5]]], [[1]], **change))


def test_no_truck_is_topped_up_with_a_scrap():
    # Three tanks leave room for one blanket. The next truck is full, and passes one on.
    problem, plan = one_truck([[[3, 1500]]], [[1]], load=[3.33, 0.01], importance=[900, 1])
    loads = [trip.drops[0].units.tolist() for trip in schedule_trips(problem, plan).trips]
    assert loads == [[3, 0], [0, 1000], [0, 500]]


def test_many_small_units_are_all_carried():
    rng = np.random.default_rng(0)
    for _ in range(5):
        problem, plan = one_truck(
            rng.integers(0, 3000, (1, 2, 6)),
            [[2, 3]],
            load=rng.uniform(0.001, 0.02, 6),
            volume=rng.uniform(0, 0.07, 6),
            importance=rng.uniform(0, 5, 6),
            vehicle_capacity=[[10, 3]],
            vehicle_volume=[[40, 9]],
        )
        check_schedule(problem, plan, schedule_trips(problem, plan))


def test_a_lane_takes_the_fewest_loads_though_more_would_cost_less():
    # Four loads of the van would be paid for as 12 t, and a truck and the van as 13 t.
    problem, plan = one_truck([[[12]]], [[1]], vehicle_capacity=[[10, 3]], vehicle_count=[[3, 1]])
    assert haulage_of(problem.scenario, plan).trips == 2
    schedule = schedule_trips(problem, plan)
    check_schedule(problem, plan, schedule)
    assert [trip.depart for trip in schedule.trips] == [0, 0]
