"""Tours, against enumeration and small networks worked by hand."""

import itertools

import numpy as np
import pytest

from aidfront.heuristics.routing import tours
from aidfront.heuristics.routing.scheduler import schedule_trips
from aidfront.instances.errors import InputError
from aidfront.instances.sources import load_scenario
from aidfront.models.problem import Problem
from support.schedules import check_schedule, path_of, problem_for, quickest_paths, random_case


def on_roads(units, roads, one_way=False, **more):
    """One depot, `hub`, with trucks of 10, and `roads` as (from, to, length)."""
    starts, ends, lengths = zip(*roads, strict=True)
    one_way = np.broadcast_to(one_way, len(roads))
    paths = quickest_paths(starts, ends, lengths, lengths, one_way)
    problem, plan = problem_for(
        [[[quantity] for quantity in units.values()]],
        [[paths["hub", site][0] for site in units]],
        depots=["hub"],
        sites=list(units),
        road_from=starts,
        road_to=ends,
        road_time=lengths,
        road_cost=lengths,
        road_one_way=one_way,
        **{"vehicle_capacity": [[10]]} | more,
    )
    schedule = schedule_trips(problem, plan)
    check_schedule(problem, plan, schedule)
    return sorted("".join(path_of(problem.scenario, trip)[1:-1]) for trip in schedule.trips)


TRIANGLE = [("hub", "a", 5), ("a", "b", 1), ("b", "hub", 5)]


def test_full_loads_go_first_and_the_rest_is_joined():
    assert on_roads({"a": 24, "b": 6}, TRIANGLE) == ["a", "a", "ba"]


def test_a_tour_starts_where_the_need_is_worst_unless_the_road_is_one_way():
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, severity=[2, 1]) == ["ab"]
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, severity=[1, 2]) == ["ba"]
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, True, severity=[1, 2]) == ["ab"]


def test_loads_are_not_joined_past_the_volume_or_for_no_saving():
    assert on_roads({"a": 5, "b": 5}, TRIANGLE, volume=[1], vehicle_volume=9) == ["a", "b"]
    assert on_roads({"a": 5, "b": 5}, [("hub", "a", 5), ("hub", "b", 5)]) == ["a", "b"]


def test_decimal_loads_fill_a_vehicle_exactly():
    assert len(on_roads({"a": 1, "b": 2}, TRIANGLE, load=[0.1], vehicle_capacity=[[0.3]])) == 1


def test_a_site_with_no_way_back_is_named():
    with pytest.raises(InputError, match='from "b" back to "hub"'):
        on_roads({"a": 1, "b": 1}, TRIANGLE[:2], [False, True])


@pytest.mark.parametrize("scale", [1e-4, 1, 1e6])
def test_the_least_distance_by_enumeration(scale):
    rng = np.random.default_rng(5)
    for _ in range(3):
        places = dict(zip(["hub", *"abcdef"], rng.random((7, 2)) * scale, strict=True))
        units = dict(zip("abcdef", rng.integers(1, 7, 6), strict=True))

        def length(tour, places=places):
            path = np.array([places[place] for place in ("hub", *tour, "hub")])
            return np.linalg.norm(np.diff(path, axis=0), axis=1).sum()

        least = {frozenset(): 0.0}
        for size in range(1, 7):
            for some in map(frozenset, itertools.combinations(units, size)):
                splits = [least[a] + least[some - a] for a in least if a and a < some]
                if sum(units[site] for site in some) <= 10:
                    splits += map(length, itertools.permutations(some))
                least[some] = min(splits)
        roads = [
            (a, b, np.linalg.norm(places[a] - places[b]))
            for a, b in itertools.combinations(places, 2)
        ]
        found = on_roads(units, roads, load=[scale], vehicle_capacity=[[10 * scale]])
        assert sum(map(length, found)) == pytest.approx(least[frozenset(units)])


def test_a_seed_repeats():
    problem, plan = random_case(1, depots=1, sites=9, roads=True)
    assert repr(schedule_trips(problem, plan, seed=7)) == repr(
        schedule_trips(problem, plan, seed=7)
    )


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


def test_a_short_search_nears_the_best_known_distance(shared_data, monkeypatch):
    monkeypatch.setattr(tours, "iterations_for", lambda _: 2000)
    problem = Problem.build(load_scenario(shared_data / "routing-101"))
    schedule = schedule_trips(problem, problem.outstanding[None])
    check_schedule(problem, problem.outstanding[None], schedule)
    assert sum(trip.cost for trip in schedule.trips) < 1.03 * 27_591
