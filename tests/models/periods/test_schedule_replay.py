"""Each rule of a schedule, just kept and just broken, and what can be reached in time."""

from dataclasses import replace
from math import nan

import numpy as np
import pytest

from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.obstacles import Obstacles
from aidfront.models.periods.relief import delivered_by_day, stock_by_day
from aidfront.models.periods.replay import replay_schedule
from aidfront.models.periods.round_trips import earliest_arrivals
from aidfront.models.periods.schedule import Schedule
from support.periods import horizon_of, trip


def broken(horizon, *trips, lost=()):
    return [(it.trip, it.rule) for it in replay_schedule(horizon, trips, lost)]


def relay(**changes):
    """S0 is served only by the empty hub D1, which is three hours from D0. Stops take an hour."""
    arrays = {"stock": [[8], [0]], "demand": [[8]], "hub": [False, True], "vehicle_handling": 1}
    return horizon_of(lanes=[[nan, nan, 3], [2, nan, nan]], **arrays | changes)


def test_a_lot_is_loaded_from_the_opening_of_its_day():
    horizon = horizon_of(stock=[[8]], demand=[[9]], arrival_day=[2], arriving=[[[5]]])
    assert not broken(horizon, trip(horizon, 0, ("S0", 3)), trip(horizon, 24, ("S0", 5)))
    (breach,) = replay_schedule(horizon, [trip(horizon, 9.5, ("S0", 4))])
    assert str(breach) == "trip 1: stock: it loads more I0 than D0 has then"


def test_a_hub_passes_goods_on_once_they_are_unloaded():
    horizon = relay()
    feed = trip(horizon, 0, ("D1", 6))
    assert not broken(horizon, trip(horizon, 5, ("S0", 6), depot=1), feed)
    assert broken(horizon, feed, trip(horizon, 4.9, ("S0", 6), depot=1)) == [(2, "stock")]
    assert broken(horizon, feed, trip(horizon, 5, ("S0", 7), depot=1)) == [(2, "stock")]
    assert stock_by_day(horizon, [feed]).tolist() == [[[2, 2]], [[6, 6]]]


def test_only_another_hub_is_sent_goods():
    roads = [("D0", "D1", 1, 1), ("D1", "S0", 1, 1)]
    horizon = horizon_of(stock=[[8], [1]], demand=[[8]], roads=roads, hub=[True, False])
    assert broken(horizon, trip(horizon, 0, ("D1", 1))) == [(1, "hub")]
    assert broken(horizon, trip(horizon, 0, ("D0", 1))) == [(1, "hub")]
    assert not broken(horizon, trip(horizon, 0, ("D0", 1), depot=1))


def test_a_delivery_is_within_the_days_and_the_return_need_not_be():
    horizon = horizon_of(stock=[[8]], demand=[[8]])
    assert not broken(horizon, trip(horizon, 33, ("S0", 1)))
    assert broken(horizon, trip(horizon, 33.5, ("S0", 1))) == [(1, "late")]


def test_no_site_gets_more_than_it_needs_in_the_days():
    horizon = horizon_of(stock=[[20]], demand=[[0]], per_day=[[4]], received=[[1]])
    first = trip(horizon, 0, ("S0", 5))
    assert not broken(horizon, trip(horizon, 2, ("S0", 2)), first)
    assert broken(horizon, trip(horizon, 2, ("S0", 3)), first) == [(1, "demand")]


def test_routes_are_closed_to_an_item_or_limited():
    horizon = horizon_of(stock=[[9, 9]], demand=[[9, 9]], route_open=[[[True, False]]])
    assert broken(horizon, trip(horizon, 0, ("S0", [1, 1]))) == [(1, "route")]
    horizon = horizon_of(stock=[[9]], demand=[[9]], route_capacity=3)
    trips = [trip(horizon, start, ("S0", 1)) for start in (0, 2, 4, 24)]
    assert broken(horizon, *trips) == [(4, "route")]
    horizon = relay()
    limited = replace(horizon.scenario, way_capacity=np.full((2, 3, 1), 2.0))
    horizon = Horizon.of(limited, 2, horizon.clock)
    assert broken(horizon, trip(horizon, 0, ("D1", 3))) == [(1, "route")]


def test_a_lost_trip_takes_its_load_and_its_time_and_delivers_nothing():
    horizon = horizon_of(stock=[[8]], demand=[[4]])
    first, again = (trip(horizon, start, ("S0", 4)) for start in (0, 2))
    assert not broken(horizon, first, again, lost=[0])
    assert broken(horizon, first, trip(horizon, 1, ("S0", 4)), lost=[0]) == [(2, "overlap")]
    assert broken(horizon, first, again, trip(horizon, 4, ("S0", 1)), lost=[0, 1]) == [(3, "stock")]
    assert delivered_by_day(horizon, [first, again], [0]).sum() == 4
    assert stock_by_day(horizon, [first, again], [0]).tolist() == [[[0, 0]]]
    horizon = relay()
    trips = trip(horizon, 0, ("D1", 6)), trip(horizon, 5, ("S0", 6), depot=1)
    assert broken(horizon, *trips, lost=[0]) == [(2, "stock")]


@pytest.mark.parametrize(
    ("changes", "arrival"),
    [
        ({}, 8),
        ({"hours": 8}, 8),
        ({"hours": 7}, 25),
        ({"hours": 7, "days": 1}, np.inf),
        ({"vehicle_overnight": False}, 27),
        ({"vehicle_overnight": False, "hours": 7}, np.inf),
        ({"vehicle_first_day": [[1], [2]]}, 27),
        ({"arrival_day": [2], "arriving": [[[8], [0]]]}, 32),
        ({"arrival_day": [2], "arriving": [[[8], [0]]], "vehicle_last_day": 1}, np.inf),
        ({"hub": False}, np.inf),
        ({"load": 11}, np.inf),
    ],
)
def test_the_earliest_arrival_through_a_hub(changes, arrival):
    horizon = relay(**changes)
    assert earliest_arrivals(horizon)[0, 0] == arrival


def test_the_way_back_may_be_longer_than_the_way_there():
    roads = [("D0", "S0", 1, 1), ("S0", "D0", 5, 1)]
    arrays = {"stock": [[1]], "demand": [[1]], "road_one_way": True, "vehicle_overnight": False}
    found = [earliest_arrivals(horizon_of(hours=it, roads=roads, **arrays))[0, 0] for it in (5, 6)]
    assert found == [np.inf, 1]


def test_no_trip_begins_at_closing_time_however_short():
    arrays = {"stock": [[8], [0]], "demand": [[8]], "hub": [False, True]}
    horizon = horizon_of(days=1, lanes=[[nan, nan, 10], [0, nan, nan]], **arrays)
    feed, onward = trip(horizon, 0, ("D1", 8)), trip(horizon, 0, ("S0", 8), depot=1)
    stops = tuple(stop._replace(arrive=10, leave=10) for stop in onward.stops)
    assert earliest_arrivals(horizon)[0, 0] == np.inf
    assert broken(horizon, feed, onward._replace(stops=stops, back=10)) == [(2, "hours")]


def test_every_trip_within_a_longer_one_overlaps_it():
    horizon = horizon_of(stock=[[9]], demand=[[3], [3]], lanes=[[4, 1]])
    inner = (trip(horizon, start, ("S1", 1)) for start in (1, 4, 8))
    assert broken(horizon, trip(horizon, 0, ("S0", 1)), *inner) == [(2, "overlap"), (3, "overlap")]


def test_a_lanes_trip_cost_counts_against_the_budget():
    horizon = horizon_of(stock=[[9]], demand=[[3], [3]], trip_cost=[[0, 50]])
    schedule = Schedule(horizon.scenario, horizon, budget=10)
    assert Obstacles(schedule).is_paid_for.ravel().tolist() == [True, False]
