"""The trips of a dispatch, in cases small enough to work by hand."""

import numpy as np
import pytest

from aidfront.heuristics.routing.delivery.options import Effort
from aidfront.instances.errors import InputError
from aidfront.instances.sources import load_scenario
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.transport.clock import Clock
from support.schedules import (
    check_schedule,
    path_of,
    problem_for,
    quickest_paths,
    random_case,
    schedule_trips,
)

TRIANGLE = [("hub", "a", 5), ("a", "b", 1), ("b", "hub", 5)]


def one_truck(plan, time, **more):
    return problem_for(plan, time, **{"vehicle_capacity": [[10]], "vehicle_count": 1} | more)


def on_roads(units, roads, one_way=False, haste=0, costs=None, **more):
    """One depot, `hub`, with trucks of 10, and `roads` as (from, to, length)."""
    starts, ends, lengths = zip(*roads, strict=True)
    one_way = np.broadcast_to(one_way, len(roads))
    paths = quickest_paths(starts, ends, lengths, costs or lengths, one_way)
    problem, plan = problem_for(
        [[[quantity] for quantity in units.values()]],
        *np.array([[paths["hub", site] for site in units]]).transpose(2, 0, 1),
        depots=["hub"],
        sites=list(units),
        road_from=starts,
        road_to=ends,
        road_time=lengths,
        road_cost=costs or lengths,
        road_one_way=one_way,
        **{"vehicle_capacity": [[10]]} | more,
    )
    schedule = schedule_trips(problem, plan, haste=haste)
    check_schedule(problem, plan, schedule)
    return sorted("".join(path_of(problem.scenario, trip)[1:-1]) for trip in schedule.trips)


def test_times_by_hand():
    # Urgency for each hour of the round trip: 10/6 at the near site, and 30/12 at the far one.
    problem, plan = one_truck([[[10], [10]]], [[2, 5]], severity=[1, 3], vehicle_handling=1)
    schedule = schedule_trips(problem, plan)
    times = [(t.drops[0].place, t.depart, t.drops[0].arrive, t.back) for t in schedule.trips]
    assert times == [(1, 1, 6, 12), (0, 13, 15, 18)]
    # A second truck brings the near site's 10 units 12 hours sooner.
    assert schedule.extra_vehicle_gain[0, 0] == pytest.approx(10 * 12 / (30 * 6 + 10 * 15))


@pytest.mark.parametrize(
    ("more", "times"),
    [
        # The second trip has 4 hours left of day 1: one to load, two to drive, one to unload.
        ({}, [(0, 3, 6), (6, 9, 26), (26, 29, 32)]),
        ({"vehicle_overnight": False}, [(0, 3, 6), (24, 27, 30), (48, 51, 54)]),
        ({"vehicle_hours": 3}, [(0, 3, 27), (48, 51, 75), (96, 99, 123)]),
        ({"vehicle_first_day": 2}, [(24, 27, 30), (30, 33, 50), (50, 53, 56)]),
    ],
)
def test_work_pauses_at_night(more, times):
    problem, plan = one_truck([[[30]]], [[2]], vehicle_handling=1, **more)
    trips = schedule_trips(problem, plan, clock=Clock(10)).trips
    assert [(trip.start, trip.drops[0].arrive, trip.back) for trip in trips] == times


def test_a_fleet_that_leaves_too_soon_is_a_fault():
    problem, plan = one_truck([[[30]]], [[2]], vehicle_handling=1, vehicle_last_day=1)
    with pytest.raises(InputError, match=r"(?s)last_day.*depot-01.*too late: 1"):
        schedule_trips(problem, plan, clock=Clock(10))


def test_the_longest_trip_goes_last_where_only_that_starts_all_in_time():
    problem, plan = one_truck([[[9], [9]]], [[9, 1]], severity=[99, 1], vehicle_last_day=1)
    trips = schedule_trips(problem, plan, clock=Clock(10)).trips
    assert [trip.drops[0].place for trip in trips] == [1, 0]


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


def test_no_truck_is_topped_up_with_a_scrap():
    # Three tanks leave room for one blanket.
    problem, plan = one_truck([[[3, 1500]]], [[1]], load=[3.33, 0.01], importance=[900, 1])
    loads = [trip.drops[0].units.tolist() for trip in schedule_trips(problem, plan).trips]
    assert loads == [[3, 0], [0, 1000], [0, 500]]


def test_dense_and_bulky_goods_share_trucks():
    # Apart they take 2 + 2 trips, and mixed they fill three.
    problem, plan = one_truck(
        [[[180, 180]]], [[1]], load=[0.1, 0.05], volume=[0.05, 0.1], vehicle_volume=10
    )
    assert len(schedule_trips(problem, plan, haste=0).trips) == 3


def test_haste_chooses_between_a_tour_and_direct_trips():
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, severity=[2, 1], haste=0) == ["ab"]
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, severity=[2, 1], haste=1) == ["a", "b"]


def test_a_tour_starts_where_the_need_is_worst_unless_the_road_is_one_way():
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, severity=[1, 2]) == ["ba"]
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, True, severity=[1, 2]) == ["ab"]


def test_a_delivery_is_split_where_that_saves_a_trip():
    roads = [("hub", site, 9) for site in "abc"] + [("a", "b", 1), ("b", "c", 1)]
    tours = on_roads({"a": 6, "b": 6, "c": 6}, roads)
    assert sorted(map(sorted, tours)) == [["a", "b"], ["b", "c"]]


def test_loads_are_not_joined_past_the_volume_or_for_no_saving():
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, volume=[1], vehicle_volume=9) == ["a", "b"]
    assert on_roads({"a": 5, "b": 5}, [("hub", "a", 5), ("hub", "b", 5)]) == ["a", "b"]


def test_decimal_loads_fill_a_vehicle_exactly():
    assert len(on_roads({"a": 1, "b": 2}, TRIANGLE, load=[0.1], vehicle_capacity=[[0.3]])) == 1


def test_a_prohibitive_cost_on_one_road_leaves_the_others_their_weight():
    roads = [*TRIANGLE, ("hub", "c", 5), ("c", "d", 1), ("d", "hub", 5), ("b", "c", 1)]
    costs = [0.05, 0.01, 0.05, 0.05, 0.01, 0.05, 99_999_999]
    tours = on_roads(dict.fromkeys("abcd", 2), roads, costs=costs)
    assert sorted(map(sorted, tours)) == [["a", "b"], ["c", "d"]]


def test_coordinates_give_legs_only_where_they_gave_the_lanes():
    degree = 111.2
    places = {"depot_lat": [0], "depot_lon": [0], "site_lat": [0, 0], "site_lon": [1, 2]}
    for great_circle, driven in (True, 4 * degree), (False, 6 * degree):
        problem, plan = problem_for(
            [[[1], [1]]],
            [[degree, 2 * degree]],
            great_circle=great_circle,
            vehicle_capacity=[[2]],
            **places,
        )
        trips = schedule_trips(problem, plan).trips
        assert sum(trip.cost for trip in trips) == pytest.approx(driven, rel=0.002)


@pytest.mark.parametrize("change", [{"load": [11]}, {"vehicle_count": 0}])
def test_what_cannot_be_driven_is_named(change):
    with pytest.raises(InputError, match=r'"depot-01" can take "item-01" to "site-01"'):
        schedule_trips(*one_truck([[[5]]], [[1]], **change))


@pytest.mark.parametrize("haste", [-0.1, 1.1, np.nan, "fast", True])
def test_haste_runs_from_0_to_1(haste):
    with pytest.raises(InputError, match="haste runs from 0"):
        schedule_trips(*one_truck([[[5]]], [[1]]), haste=haste)


def test_a_stopped_run_is_valid_and_says_so():
    problem, plan = random_case(3, sites=12, roads=True)
    interrupted = RunControl()
    interrupted.cancel()
    for control, reason in (interrupted, "interrupted"), (RunControl(1e-9), "time_limit"):
        schedule = schedule_trips(problem, plan, control)
        check_schedule(problem, plan, schedule)
        assert schedule.stop_reason == reason


def test_a_seed_repeats_whatever_the_workers():
    problem, plan = random_case(1, depots=1, sites=9, roads=True)
    first, second = (schedule_trips(problem, plan, seed=7, workers=n) for n in (1, 2))
    assert repr(first) == repr(second)


@pytest.mark.slow
def test_a_short_search_nears_the_best_known_distance(shared_data):
    problem = Problem.build(load_scenario(shared_data / "split-51"))
    plan, effort = problem.outstanding[None], Effort(moves_a_pair=5)
    schedule = schedule_trips(problem, plan, haste=0, effort=effort)
    check_schedule(problem, plan, schedule)
    assert sum(trip.cost for trip in schedule.trips) < 1.03 * 1_551
