"""The MILP of several days, against enumeration, the replay and NumPy's relief."""

from itertools import permutations, product
from math import inf, nan

import numpy as np
import pyomo.core as pyo
import pytest

import aidfront
from aidfront.models.periods.pyomo_model import build_schedule_model
from aidfront.models.periods.relief import delivered_by_day, relief
from aidfront.models.periods.replay import replay_schedule
from aidfront.models.periods.runs import Detail
from support.periods import horizon_of, optimum, trip
from support.sweeps import slow

RING = [("D0", "S0", 1, 3), ("S0", "S1", 1, 1), ("S1", "D0", 2, 1)]
VERY_TINY = {
    "tour": {"stock": [[2]], "demand": [[1], [1]], "roads": RING, "severity": [1, 2]},
    "hub": {
        "stock": [[2], [0]],
        "demand": [[0]],
        "per_day": [[1]],
        "hub": [False, True],
        "lanes": [[4, nan, 1], [1, nan, nan]],
        "vehicle_capacity": [[2], [1]],
    },
    "dated": {
        "stock": [[2]],
        "demand": [[2], [1]],
        "arrival_day": [2],
        "arriving": [[[1]]],
        "lanes": [[0, 1]],
        "vehicle_handling": 1,
        "vehicle_overnight": False,
        "severity": [1, 5],
    },
    "instant": {"stock": [[2]], "demand": [[1], [1]], "lanes": [[0, 2]], "vehicle_capacity": [1]},
}


def relief_of(horizon, trips):
    assert not replay_schedule(horizon, trips)
    return relief(horizon, delivered_by_day(horizon, trips))


def enumerated(horizon, budget):
    """The most relief of all lists of trips, in whole hours, that the replay lets pass."""
    scenario = horizon.scenario
    places = [*scenario.sites, *np.array(scenario.depots)[horizon.is_hub]]
    tours = [tour for stops in (1, 2) for tour in permutations(places, stops)]
    options = [
        trip(horizon, 24 * day + hour, *zip(tour, units, strict=True), depot=depot)
        for day, hour in product(range(horizon.days), range(int(horizon.clock.hours)))
        for depot, tour in product(range(len(scenario.depots)), tours)
        for units in product((1, 2), repeat=len(tour))
    ]
    options = [
        it for it in options if {b.rule for b in replay_schedule(horizon, [it])} <= {"stock"}
    ]

    def best(trips, first):
        if sum(it.cost for it in trips) > budget or replay_schedule(horizon, trips):
            return 0.0
        longer = (best([*trips, options[at]], at) for at in range(first, len(options)))
        return max(relief(horizon, delivered_by_day(horizon, trips)), *longer)

    return best([], 0)


@pytest.mark.parametrize(
    ("case", "budget"),
    [("dated", inf), slow("tour", inf), slow("tour", 6), slow("hub", inf), slow("instant", inf)],
)
def test_the_optimum_is_that_of_enumeration(case, budget):
    horizon = horizon_of(hours=3, **VERY_TINY[case])
    value, trips = optimum(horizon, budget)
    assert value > 0
    assert value == pytest.approx(enumerated(horizon, budget))
    assert value == pytest.approx(relief_of(horizon, trips))


def test_whole_units_do_not_share_two_vehicles():
    horizon = horizon_of(
        1, 1, stock=[[3]], demand=[[3]], load=2, vehicle_capacity=[3], vehicle_count=2
    )
    assert [it.load.tolist() for it in optimum(horizon)[1]] == [[1], [1]]


def test_a_trip_that_takes_no_time_still_needs_its_vehicle():
    # The truck must leave for S1 at once, and is then away when the second lot comes for S0.
    arrays = {"stock": [[2]], "arrival_day": [2], "arriving": [[[1]]], "severity": [1, 9]}
    horizon = horizon_of(hours=2, demand=[[2], [1]], lanes=[[0, 4]], **arrays)
    assert [it.drops[0].place for it in optimum(horizon)[1]] == [1]


def test_a_coarse_model_says_so_and_still_gives_a_valid_schedule():
    roads = [("D0", "S0", 1.234, 1), ("S0", "S1", 2.2, 1)]
    horizon = horizon_of(stock=[[300]], demand=[[200], [400]], roads=roads, load=0.1)
    model = build_schedule_model(horizon, detail=Detail(step=2.5, stops=1))
    stops, grid, chords = model.restrictions
    assert ("1 of up to 2" in stops, "every 2.5 h " in grid, "0.06%" in chords) == (True,) * 3
    model.solve(nodes=1)
    assert 0 <= relief_of(horizon, model.trips()) - model.relief() <= 0.00056 * 0.5


def test_the_public_model_takes_a_budget_and_an_extension(tmp_path):
    scenario = horizon_of(stock=[[1.0]], demand=[[0.5], [0.5]], lanes=[[1, 2]]).scenario

    def not_the_near_site(model):
        model.ban = pyo.Constraint(expr=model.has["S0", "I0", 2] == 0)

    for options, value, cost in [
        ({}, 1, 6),
        ({"at_most": {"cost": 5}}, 0.5, 2),
        ({"at_most": {"cost": 5}, "extend": not_the_near_site}, 0.5, 4),
    ]:
        model = aidfront.pyomo_model(scenario, days=2, **options)
        assert model.solve()
        assert model.relief() == pytest.approx(value)
        assert cost <= model.cost() <= options.get("at_most", {"cost": inf})["cost"]
    model.write(tmp_path / "week.lp", symbolic_solver_labels=True)
    assert "has(S0_I0_2)" in (tmp_path / "week.lp").read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"hours": 8}, "hours needs days"),
        ({"days": 2, "min_share": 0.5}, "min_share is for one round"),
        ({"days": 2, "step": 0}, "step must be above 0"),
        ({"days": 2, "step": 1e-9}, "over 1,000,000 variables"),
        ({"days": 2, "stops": 0}, "stops must be"),
        ({"days": 2, "at_most": {"cost": -1}}, "below 0"),
    ],
)
def test_faulty_options(options, words):
    with pytest.raises(aidfront.InputError, match=words):
        aidfront.pyomo_model(horizon_of(stock=[[1]], demand=[[1]]).scenario, **options)


def test_with_no_way_to_any_site_nothing_is_done():
    assert optimum(horizon_of(stock=[[1]], demand=[[1]], lanes=[[50]])) == (0, [])
