"""The replay, on trips timed by hand and then spoiled one way at a time."""

import numpy as np
import pytest

from aidfront.instances.files.netcdf import read_netcdf, write_netcdf
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.replay import replay, timed
from aidfront.models.transport.trips import Stop, Timetable, Trip, Vehicle
from aidfront.summary.timetable import timetable_figures, timetable_section
from aidfront.validation.results.trips import timetable_of, with_trips
from support.schedules import problem_for

TEN_HOURS = Clock.of(10, "2027-03-02 07:00")
ROADS = {"road_from": ["d", "a", "b"], "road_to": ["a", "b", "d"], "road_time": [2, 1, 3]}


def scenario_with(**changes):
    fleet = {"vehicle_capacity": [[10]], "vehicle_count": 1, "vehicle_handling": 1}
    given = {"depots": ["d"], "sites": ["a", "b"], "road_cost": [20, 10, 30], **ROADS, **fleet}
    given = {name: it for name, it in (given | changes).items() if it is not None}
    return problem_for([[[14], [6]]], [[2, 3]], [[20, 30]], **given)[0].scenario


def trips_in(scenario, number=1, start=9, arrive=12, leave=13, back=15, units=10, cost=40):
    """A tour from 0 to 9, and then a direct trip."""
    tour = Stop(0, np.array([4]), 3, 4), Stop(1, np.array([6]), 5, 6)
    direct = [Stop(0, np.array([units]), arrive, leave)]
    return [
        Trip.delivering(scenario, Vehicle(0, 0), tour, (0, 1), 9, 60),
        Trip.delivering(scenario, Vehicle(0, 0, number), direct, (start, start + 1), back, cost),
    ]


def broken(scenario, trips, *clock):
    return {(breach.trip, breach.rule) for breach in replay(scenario, trips, *clock)}


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({}, []),
        ({"start": 10, "arrive": 20, "leave": 25, "back": 30}, []),
        ({"number": 2}, ["fleet"]),
        ({"start": 8.5}, ["overlap"]),
        ({"arrive": 11.9}, ["time"]),
        ({"leave": 12.9}, ["time"]),
        ({"back": 14.9}, ["time"]),
        ({"cost": 20}, ["cost"]),
        ({"units": 11}, ["load", "stock", "demand"]),
    ],
)
def test_a_spoiled_trip_is_named(change, rules):
    scenario = scenario_with()
    assert broken(scenario, trips_in(scenario, **change)) == {(2, rule) for rule in rules}


def test_volume_counts_and_a_tour_needs_the_roads_between_its_sites():
    bulky = scenario_with(volume=[2], vehicle_volume=19)
    assert broken(bulky, trips_in(bulky)) == {(1, "load"), (2, "load")}
    lanes_only = scenario_with(**dict.fromkeys([*ROADS, "road_cost"]))
    assert broken(lanes_only, trips_in(lanes_only)) == {(1, "road")}


def test_a_trip_unloads_just_what_it_loads():
    scenario = scenario_with()
    tour, direct = trips_in(scenario)
    short = tour._replace(stops=(tour.stops[0]._replace(units=np.array([-9])), *tour.drops))
    assert broken(scenario, [short, direct]) == {(1, "load")}


# A truck and a boat at d. The road to b has a weak bridge, and only the sea leads to the hub h.
def archipelago(**changes):
    given = {
        "depots": ["d", "h"],
        "sites": ["a", "b"],
        "vehicles": ["truck", "boat"],
        "stock": [[100], [0]],
        "demand": [[50], [50]],
        "hub": [False, True],
        "road_from": ["d", "a", "d", "b"],
        "road_to": ["a", "b", "b", "h"],
        "road_time": [6, 1, 4, 2],
        "road_cost": [20, 10, 30, 5],
        "road_trip_cost": [3, 0, 7, 1],
        "road_mode": ["", "", "sea", "sea"],
        "road_max_weight": [np.inf, 9, np.inf, np.inf],
        "vehicle_capacity": [10, 20],
        "vehicle_mode": ["road", "Sea"],
        "vehicle_count": 5,
        "vehicle_handling": 1,
        "vehicle_cost_factor": [np.nan, 2],
        "vehicle_trip_cost": [0, 100],
    }
    return Scenario.from_arrays(unit_time=1, transport_cost=1, **given | changes)


def trip_to(scenario, kind, *places, start=0, clock=TEN_HOURS, number=1):
    drops = [(place, np.array([5])) for place in places]
    return timed(scenario, clock, Vehicle(0, kind, number), start, drops)


def moments(trip):
    return [time for stop in trip.stops for time in stop[2:]] + [trip.back]


def test_work_pauses_where_the_hours_end():
    scenario = archipelago()
    assert moments(trip_to(scenario, 0, 0)) == [0, 1, 7, 8, 28]
    assert moments(trip_to(scenario, 0, 0, start=2.5)) == [2.5, 3.5, 9.5, 24.5, 30.5]
    assert moments(trip_to(scenario, 0, 0, start=3)) == [3, 4, 10, 25, 31]
    assert moments(trip_to(scenario, 0, 0, start=10)) == [24, 25, 31, 32, 52]
    assert moments(trip_to(archipelago(vehicle_hours=24), 0, 0, start=10)) == [10, 11, 17, 18, 24]


def test_the_cost_counts_each_lane_once():
    trip = trip_to(archipelago(), 1, 1, 3, 1)
    assert (trip.driven, trip.cost) == (30 + 5 + 5 + 30, 100 + 2 * 70 + 7 + 8)
    assert replay(archipelago(), [trip], TEN_HOURS) == []
    assert broken(archipelago(), [trip._replace(cost=70)], TEN_HOURS) == {(1, "cost")}


@pytest.mark.parametrize(
    ("changes", "kind", "place", "start", "told"),
    [
        ({}, 0, 1, 0, "road: the truck is over the weight limit of every way from d to b"),
        ({"vehicle_gross_weight": 9}, 0, 1, 0, None),
        ({}, 1, 0, 0, "road: the boat goes by Sea, and no such way leads from d to a"),
        (
            {"road_one_way": [True, True, True, False]},
            0,
            0,
            0,
            "road: no open way leads from a to d",
        ),
        ({"vehicle_overnight": False}, 1, 1, 0, None),
        ({"vehicle_overnight": False}, 1, 1, 10, None),
        ({"vehicle_overnight": False}, 1, 1, 0.1, "overnight: boat 1 may not stay out"),
        ({"vehicle_first_day": 2}, 0, 0, 9, "days: it starts before the first day of truck 1 at d"),
        ({"vehicle_first_day": 20270303, "vehicle_last_day": 2}, 0, 0, 33, None),
        ({"vehicle_last_day": 20270303}, 0, 0, 34, "days: it starts after the last day"),
    ],
)
def test_the_rules_of_a_vehicle(changes, kind, place, start, told):
    scenario = archipelago(**changes)
    breaches = replay(scenario, [trip_to(scenario, kind, place, start=start)], TEN_HOURS)
    assert len(breaches) == bool(told)
    assert not told or str(breaches[0]).startswith(f"trip 1: {told}")


def test_a_trip_that_ignores_the_night_is_named():
    scenario = archipelago()
    assert broken(scenario, [trip_to(scenario, 0, 0, clock=Clock())], TEN_HOURS) == {
        (1, "time"),
        (1, "hours"),
    }
    idling = trip_to(scenario, 0, 0)._replace(back=40)
    assert [it.text for it in replay(scenario, [idling], TEN_HOURS)] == [
        "truck 1 is back at d outside its hours"
    ]


def test_a_caller_may_bring_its_own_goods():
    def no_hubs(scenario, stops):
        yield "hub", stops.place == 3, "{place} is shut"

    scenario = archipelago(stock=[[0], [0]])
    breaches = replay(scenario, [trip_to(scenario, 1, 3)], TEN_HOURS, goods=no_hubs)
    assert breaches == [(1, "hub", "h is shut")]


def test_stored_trips_come_back_whole(tmp_path):
    scenario = archipelago(sites=["a", "h"])
    problem = Problem.build(scenario, ["time"], Settings())
    trips = trip_to(scenario, 0, 0, start=2.5, number=4), trip_to(scenario, 1, 3, 1, start=9.5)
    timetable = Timetable(trips, np.zeros((2, 2)), None, TEN_HOURS, 0.0)
    write_netcdf(with_trips(scenario.to_dataset(), problem, timetable), tmp_path / "kept.nc")
    np.testing.assert_equal(timetable_of(read_netcdf(tmp_path / "kept.nc"), problem), timetable)
    figures = timetable_figures(problem, timetable)
    assert (figures["cost"], figures["driven"], figures["driving_time"]) == (43 + 256, 110, 24)
    assert figures["wait"] == 5 * 9.5 + 5 * 31.5
    assert timetable_section(figures).table.rows[0][:2] == ["h", "Wed 3 Mar 2027, 14:30"]
