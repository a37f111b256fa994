"""The bound on relief: never below an exact optimum, and close where the answer is known."""

from math import inf, nan

import pytest

from aidfront.instances.sources import load_scenario
from aidfront.models.periods.bound import Descent, relief_bound
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import delivered_by_day, relief
from aidfront.models.periods.replay import replay_schedule
from aidfront.models.run_control import RunControl
from aidfront.models.transport.clock import Clock
from support.periods import horizon_of, optimum, tiny_case, trip
from support.sweeps import slow

QUICK = Descent(least_steps=200, most_steps=200)


def relief_of(horizon, *trips):
    assert not replay_schedule(horizon, trips)
    return relief(horizon, delivered_by_day(horizon, trips))


@pytest.mark.parametrize("seeds", [[*range(8), 404], slow(range(10, 60))])
def test_tiny_optima_pass_the_replay_and_never_beat_the_bound(seeds):
    for seed in seeds:
        horizon, budget = tiny_case(seed), inf if seed % 3 else seed % 20
        value, trips = optimum(horizon, budget)
        assert sum(it.cost for it in trips) <= budget
        assert relief_of(horizon, *trips) == pytest.approx(value), seed
        assert value <= relief_bound(horizon, None, budget, QUICK), seed


@pytest.mark.parametrize(
    ("arrays", "starts"),
    [
        # The last trip arrives at closing time, and is not back within the days.
        ({"lanes": [[10 / 3]]}, [0, 20 / 3]),
        ({"lanes": [[10 / 3]], "vehicle_overnight": False}, [0]),
        ({"lanes": [[0]]}, [0] * 10),
        ({"lanes": [[10]], "vehicle_count": 3}, [0] * 3),
        ({"lanes": [[10]], "vehicle_count": inf}, [0] * 10),
        ({"lanes": [[0]], "route_capacity": 20}, [0, 0]),
    ],
)
def test_the_bound_meets_a_best_schedule_off_any_grid(arrays, starts):
    horizon = horizon_of(days=1, stock=[[100]], demand=[[100]], **arrays)
    several = arrays.get("vehicle_count", 1) > 1
    trips = [trip(horizon, at, ("S0", 10), number=1 + n * several) for n, at in enumerate(starts)]
    value = relief_of(horizon, *trips)
    assert value <= relief_bound(horizon, descent=QUICK) <= 1.05 * value


def test_a_tour_may_be_cheaper_than_the_quickest_way():
    roads = [("D0", "S0", 1, 1), ("S0", "S1", 1, 1), ("D0", "S1", 1.5, 50), ("S1", "S2", 1, 1)]
    roads += [("S2", "D0", 1, 1)]
    horizon = horizon_of(1, stock=[[9]], demand=[[1], [7], [1]], roads=roads)
    tour = trip(horizon, 0, ("S0", 1), ("S1", 7), ("S2", 1))
    assert (tour.cost, relief_of(horizon, tour)) == (4, pytest.approx(1))
    assert relief_bound(horizon, None, 4, QUICK) >= 1
    assert relief_bound(horizon, None, 1, QUICK) < 1e-3


def test_goods_may_pass_through_two_hubs():
    lanes = [[nan, nan, 1, nan], [nan, nan, nan, 1], [1, nan, nan, nan]]
    arrays = {"stock": [[10], [0], [0]], "demand": [[10]], "hub": [False, True, True]}
    horizon = horizon_of(days=1, lanes=lanes, vehicle_capacity=[10], **arrays)
    trips = [trip(horizon, n, (to, 10), depot=n) for n, to in enumerate(["D1", "D2", "S0"])]
    assert relief_bound(horizon, descent=QUICK) >= relief_of(horizon, *trips) == 1


def test_a_trip_from_a_hub_may_arrive_the_day_after_it_is_loaded():
    # Leaving the hub at the opening would cost no more, and arrive on day 1, but it is empty then.
    lanes = [[nan, nan, 6], [9, nan, nan]]
    horizon = horizon_of(
        stock=[[10], [0]], demand=[[10]], hub=[False, True], lanes=lanes, vehicle_last_day=1
    )
    trips = trip(horizon, 0, ("D1", 10)), trip(horizon, 6, ("S0", 10), depot=1)
    assert relief_bound(horizon, descent=QUICK) >= relief_of(horizon, *trips) == 0.5


def test_a_bound_that_is_stopped_is_weaker():
    class StopsAfter(RunControl):
        looks = 0

        @property
        def cancelled(self):
            self.looks -= 1
            return self.looks < 0

    horizon, bounds = horizon_of(stock=[[90]], demand=[[80], [70]], lanes=[[2, 3]]), []
    for looks in (0, 5, 1000):
        control = StopsAfter()
        control.looks = looks
        bounds.append(relief_bound(horizon, control, descent=QUICK))
    assert bounds[0] > bounds[1] > bounds[2] == relief_bound(horizon, descent=QUICK)


def test_the_recorded_storm(shared_data):
    scenario = load_scenario(shared_data / "madagascar-2017-week").in_parts()
    bound = relief_bound(Horizon.of(scenario, 7, Clock(10)), descent=QUICK)
    # An independent MILP found a schedule of 0.1051.
    assert 0.1051 < bound < 1.1 * 0.1051
