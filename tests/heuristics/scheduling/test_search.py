"""The search for a schedule: against the MILP's optimum, and against cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from aidfront.heuristics.scheduling.options import Earlier, Effort, ScheduleOptions
from aidfront.heuristics.scheduling.search import search_schedule
from aidfront.instances.errors import InputError
from aidfront.instances.sources import load_scenario
from aidfront.models.periods.bound import relief_bound
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import delivered_by_day, relief, share_met, stock_by_day
from aidfront.models.periods.replay import replay_schedule
from aidfront.models.run_control import RunControl
from aidfront.models.transport.clock import Clock
from support.periods import horizon_of, optimum, tiny_case, trip

QUICK = Effort(moves_a_stop=60)


def planned(horizon, earlier=None, control=None, **options):
    """All the trips, those that stand first. They pass the replay."""
    found = search_schedule(horizon, ScheduleOptions(**options), control or RunControl(), earlier)
    earlier = earlier or Earlier()
    trips = earlier.standing + found.trips
    assert replay_schedule(horizon, trips, earlier.lost) == []
    return trips, found


def relief_of(horizon, trips, lost=()):
    return relief(horizon, delivered_by_day(horizon, trips, lost))


def drops(trips):
    return [(each.start, stop.place, *stop.units.tolist()) for each in trips for stop in each.drops]


@pytest.fixture(scope="module")
def cyclone():
    horizon = Horizon.of(load_scenario("example:cyclone").in_parts(), 5, Clock.of(10))
    return horizon, planned(horizon, effort=QUICK)[0]


def gaps_to_the_optimum(seeds):
    for seed in seeds:
        horizon = tiny_case(seed)
        found = relief_of(horizon, planned(horizon, least_share=0, tolerance=0)[0])
        best = optimum(horizon)[0]
        assert found <= best + 1e-7, seed
        assert best <= relief_bound(horizon, RunControl()) + 1e-9, seed
        yield 1 - found / best if best else 0.0


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 60), marks=pytest.mark.slow)])
def test_tiny_cases_reach_the_optimum(seeds):
    assert np.mean(list(gaps_to_the_optimum(seeds))) < 0.005


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 105))
def test_a_budget_is_kept_and_well_spent(seed):
    horizon = tiny_case(seed)
    budget = sum(each.cost for each in optimum(horizon)[1]) // 2
    trips, _ = planned(horizon, least_share=0, tolerance=0, budget=budget)
    assert sum(each.cost for each in trips) <= budget
    assert relief_of(horizon, trips) == pytest.approx(optimum(horizon, budget)[0], rel=0.02)


def test_two_like_sites_share_evenly_and_nothing_waits():
    trips, _ = planned(horizon_of(stock=[[10]], demand=[[10], [10]]))
    assert sorted(units for *_, units in drops(trips)) == [5, 5]
    assert [each.start for each in trips] == [0, 2]


def test_a_far_site_gets_the_least_share_unless_that_is_turned_off():
    # The trip to the far site takes the time of four of the five loads to the near one.
    horizon = horizon_of(1, lanes=[[1, 7.5]], stock=[[99]], demand=[[200], [40]])
    for least_share, reached in (0, {0}), (0.5, {0, 1}):
        trips, _ = planned(horizon, least_share=least_share)
        met = share_met(horizon, delivered_by_day(horizon, trips))
        assert {place for _, place, _ in drops(trips)} == reached
        assert met.by_site.min() >= least_share * met.overall


def test_the_tolerance_saves_a_long_drive_for_next_to_nothing():
    arrays = {"stock": [[500], [1]], "demand": [[900]], "vehicle_capacity": [500]}
    horizon = horizon_of(lanes=[[1], [9]], **arrays)
    for tolerance, cost in (0, 20), (0.01, 2):
        trips, found = planned(horizon, tolerance=tolerance)
        assert sum(each.cost for each in trips) == cost
        assert relief_of(horizon, trips) >= (1 - tolerance - 1e-9) * found.best_relief


def test_goods_pass_through_two_hubs():
    closed = np.nan
    lanes = [[closed, closed, 1, closed], [closed, closed, closed, 1], [1, closed, closed, closed]]
    arrays = {"stock": [[8], [0], [0]], "demand": [[6]], "hub": [False, True, True]}
    trips, _ = planned(horizon_of(1, lanes=lanes, vehicle_handling=1, **arrays))
    assert drops(trips) == [(0, 2, 6), (3, 3, 6), (6, 0, 6)]


def test_nothing_is_left_at_a_hub_or_sent_where_it_cannot_be_used(cyclone):
    horizon, trips = cyclone
    sites, delivered = len(horizon.need), delivered_by_day(horizon, trips)
    assert any(place >= sites for _, place, *_ in drops(trips))
    left = stock_by_day(horizon, trips)[..., -1]
    assert (left <= horizon.arrivals.sum(axis=2)).all()
    assert (delivered[..., -1] <= horizon.need)[horizon.is_daily].all()


def test_daily_lots_for_many_sites_take_a_trip_a_site_a_day():
    lots = {"arrival_day": np.arange(2, 5), "arriving": [[[6]]] * 3, "stock": [[24]]}
    horizon = horizon_of(4, demand=[[0]] * 6, per_day=[[1]] * 6, vehicle_count=3, **lots)
    trips, _ = planned(horizon, tolerance=0, effort=Effort(moves_a_stop=500))
    assert relief_of(horizon, trips) == pytest.approx(1)


def test_nothing_to_send_or_no_way_to_send_it():
    assert planned(horizon_of(stock=[[0]], demand=[[5]]))[0] == ()
    assert planned(horizon_of(1, lanes=[[11]], stock=[[5]], demand=[[5]]))[0] == ()


def test_too_many_trips_are_refused():
    horizon = horizon_of(stock=[[10**7]], demand=[[10**7]], vehicle_count=np.inf)
    with pytest.raises(InputError, match="would fill 1,000,000 trips"):
        planned(horizon)


def test_a_seed_repeats_whatever_the_workers(cyclone):
    horizon, trips = cyclone
    assert repr(planned(horizon, effort=QUICK, workers=2)[0]) == repr(trips)


def test_a_stopped_run_is_valid_and_says_so(cyclone):
    control = RunControl()
    control.cancel()
    trips, found = planned(cyclone[0], control=control)
    assert trips
    assert found.stop_reason == "interrupted"


def split_at(trips, day, **more):
    standing = tuple(each for each in trips if each.start < 24 * (day - 1))
    return Earlier(day, standing, planned=trips[len(standing) :], **more)


@pytest.mark.slow
def test_resuming_with_nothing_changed_loses_no_relief_and_changes_few_trips(cyclone):
    horizon = cyclone[0]
    trips, _ = planned(horizon, effort=Effort(moves_a_stop=300), workers=2)
    again, found = planned(horizon, split_at(trips, 3), effort=QUICK)
    assert relief_of(horizon, again) >= relief_of(horizon, trips) - 1e-12
    assert np.mean([at is not None for at in found.origin]) > 0.7


def test_a_lost_load_is_gone_and_its_vehicle_stays_away():
    horizon = horizon_of(3, lanes=[[8]], stock=[[14]], demand=[[20]])
    earlier = Earlier(2, (trip(horizon, 0, ("S0", 10)),), frozenset({0}))
    assert drops(planned(horizon, earlier)[1].trips) == [(30, 0, 4)]


def test_planned_trips_that_are_no_longer_possible_are_mended(cyclone):
    horizon, trips = cyclone
    capacity = horizon.scenario.vehicle_capacity * 0.7
    changed = replace(
        horizon.scenario, stock=horizon.scenario.stock // 2, vehicle_capacity=capacity
    )
    horizon = Horizon.of(changed, 4, horizon.clock)
    again, _ = planned(horizon, split_at(trips, 1), effort=QUICK)
    fresh, _ = planned(horizon, effort=QUICK)
    assert relief_of(horizon, again) > 0.97 * relief_of(horizon, fresh)


@pytest.mark.slow
def test_the_recorded_storm_beats_the_milps_plan(shared_data):
    scenario = load_scenario(shared_data / "madagascar-2017-week").in_parts()
    horizon = Horizon.of(scenario, 7, Clock.of(10))
    trips, _ = planned(horizon, effort=Effort(moves_a_stop=150))
    met = share_met(horizon, delivered_by_day(horizon, trips))
    assert relief_of(horizon, trips) > 0.95 * 0.1051
    assert sum(each.cost for each in trips) / 2 < 1.1 * 21_794
    assert met.by_site.min() >= 0.5 * met.overall
