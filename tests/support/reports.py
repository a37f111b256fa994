"""Results made by hand for the tests of the report's map, timetable and own objectives."""

import numpy as np

from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.trips import Stop, Timetable, Trip, Vehicle, plan_carried
from aidfront.validation.results.result import build_result
from aidfront.validation.results.trips import with_trips
from support.planning import result_of

OWN_NAMES = ("<b>risk</b>", "driver's $HOME", "CO2 kg")
ARABIC_SITE = "مخيم الزعتري"
RUN = {"scenario_name": 'R&D "isles" </style>', "run_at": "2027-03-01T18:40:12+03:00"}
RUN_TITLE = 'R&D "isles" </style>, run 2027-03-01 18:40 UTC+03:00'


def dispatch_of(problem, trips, clock=None):
    plan = plan_carried(problem.scenario, trips)
    result = build_result(problem, plan[None], method="dispatch", stop_reason="optimal", work=RUN)
    gain = np.zeros(problem.scenario.vehicle_count.shape)
    return with_trips(result, problem, Timetable(tuple(trips), gain, clock=clock or Clock()))


def island_dispatch(clock=None):
    """On the equator, across 180°. The depot is in Quay, and Lost has no coordinates.

    Of its 8 t of rice and 2 tents, East has had 2 t. It gets 1.5 t at time 3, and both tents at 8.
    A clock is to have days of 6 hours, so that the tents come 18 hours later.
    """
    scenario = Scenario.from_arrays(
        depots=["<i>Port</i>"],
        sites=["Quay", "East", "Lost"],
        items=["rice", "tent"],
        unit=["t", "=each"],
        stock=[[2.5, 2]],
        demand=[[1, 0], [8, 2], [5, 0]],
        received=[[0, 0], [2, 0], [0, 0]],
        load=[1, 0.05],
        unit_time=1,
        transport_cost=1,
        lane_cost=[[1, 10, 20]],
        depot_lat=[0],
        depot_lon=[179],
        site_lat=[0, 0, np.nan],
        site_lon=[179, -179, np.nan],
        vehicles=["boat"],
        vehicle_capacity=[[2.5]],
        vehicle_handling=[[0.5]],
    )
    night = 18 if clock else 0
    tour = Stop(0, np.array([10, 0]), 1.0), Stop(1, np.array([15, 0]), 3.0)
    trips = [Trip.delivering(scenario, Vehicle(0, 0), tour, (0, 0.5), 5.0, 20.0)]
    trips += [
        Trip.delivering(
            scenario,
            Vehicle(0, 0),
            [Stop(1, np.array([0, 2]), 8.0 + night)],
            (5, 5.5),
            10.0 + night,
            20.0,
        )
    ]
    return dispatch_of(Problem.build(scenario, settings=Settings(fairness="share")), trips, clock)


def two_depots_dispatch(clock):
    """North serves a camp on day 1, and South reaches Ash on day 2. Empty sends nothing."""
    scenario = Scenario.from_arrays(
        depots=["North", "South", "Empty"],
        sites=[ARABIC_SITE, "Ash"],
        stock=[[1], [1], [0]],
        demand=[[2], [2]],
        unit_time=1,
        transport_cost=1,
        depot_lat=[2, 0, 1],
        depot_lon=[0, 0, 0],
        site_lat=[2, 0],
        site_lon=[2, 2],
        vehicles=["truck"],
        vehicle_capacity=np.ones((3, 1)),
    )
    trips = [
        Trip.delivering(
            scenario, Vehicle(at, 0), [Stop(at, np.array([1]), arrive)], (0, depart), back
        )
        for at, (depart, arrive, back) in enumerate([(0.375, 2, 4), (1, 25, 28)])
    ]
    return dispatch_of(Problem.build(scenario), trips, clock)


def fleet_dispatch(depots=20, trucks=15):
    """Each truck makes one trip, to a site of its own."""
    sites, rng = depots * trucks, np.random.default_rng(0)
    times = rng.uniform(1, 9, (depots, sites))
    scenario = Scenario.from_arrays(
        stock=np.full((depots, 1), trucks),
        demand=rng.integers(1, 30, (sites, 1)),
        unit_time=times,
        transport_cost=times,
        depot_lat=rng.uniform(10, 12, depots),
        depot_lon=rng.uniform(30, 33, depots),
        site_lat=rng.uniform(10, 12, sites),
        site_lon=rng.uniform(30, 33, sites),
        vehicles=["truck"],
        vehicle_capacity=np.ones((depots, 1)),
    )
    trips = []
    for site in range(sites):
        depot, number = divmod(site, trucks)
        stops, back = (Stop(site, np.array([1]), times[depot, site]),), 2 * times[depot, site]
        trips.append(
            Trip.delivering(scenario, Vehicle(depot, 0, number + 1), stops, (0, 0), back, back)
        )
    return dispatch_of(Problem.build(scenario), trips)


def own_objectives_result():
    """Plan n takes the one unit from depot n, and is the best in the user's objective n."""
    scenario = Scenario.from_arrays(
        stock=np.ones((3, 1), int),
        demand=[[1]],
        unit_time=[[1], [2], [3]],
        transport_cost=1,
        rates={name: 5 - 4 * np.eye(3)[:, [at]] for at, name in enumerate(OWN_NAMES)},
    )
    problem = Problem.build(scenario, ["time", *OWN_NAMES])
    return result_of(problem, np.eye(3, dtype=int)[:, :, None, None])
