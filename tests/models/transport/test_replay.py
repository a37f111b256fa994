"""The replay, on trips timed by hand and then spoiled one way at a time."""

import numpy as np
import pytest

from aidfront.models.transport.replay import replay
from aidfront.models.transport.trips import Stop, Trip, Vehicle
from support.schedules import problem_for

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


def broken(scenario, trips):
    return {(breach.trip, breach.rule) for breach in replay(scenario, trips)}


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
