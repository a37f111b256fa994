"""The horizon and relief, against hand calculations and an LP."""

import numpy as np
import pytest
from scipy.optimize import linprog

from aidfront import InputError
from aidfront.models.periods.horizon import MOST_DAYS, MOST_VEHICLES
from aidfront.models.periods.relief import (
    delivered_by_day,
    relief,
    share_met,
    shares,
    stock_by_day,
    worth,
)
from support.periods import horizon_of, trip


def test_two_like_sites_served_a_day_apart():
    horizon = horizon_of(stock=[[10]], demand=[[10], [10]])
    trips = [trip(horizon, 0, ("S0", 5)), trip(horizon, 24, ("S1", 5))]
    delivered = delivered_by_day(horizon, trips)
    assert delivered.tolist() == [[[5, 0]], [[0, 5]]]
    assert horizon.even_share.tolist() == [0.5]
    assert relief(horizon, delivered) == pytest.approx(0.375)
    assert stock_by_day(horizon, trips).tolist() == [[[5, 0]]]


def test_worth_by_hand():
    assert worth(np.array([0, 0.2, 0.4, 1]), 0.4) == pytest.approx([0, 0.25, 0.4, 0.7])
    assert worth(np.zeros(1), 0.0) == 0


def test_weights_even_shares_and_what_is_wanted():
    horizon = horizon_of(
        days=3,
        stock=[[9, 50]],
        arrival_day=[2, 4],
        arriving=[[[3, 0]], [[2, 0]]],
        demand=[[0, 4], [0, 2]],
        per_day=[[2, 0], [4, 0]],
        received=[[2, 0], [0, 7]],
        severity=[2, 1],
        importance=[1, 3],
    )
    assert horizon.arrivals.tolist() == [[[4, 3, 0], [50, 0, 0]]]
    assert horizon.wanted.tolist() == [[4, 4], [12, 0]]
    assert horizon.weight * 38 == pytest.approx(np.array([[4, 24], [4, 6]]))
    assert horizon.even_share == pytest.approx([9 / 18, 1])


def test_rations_are_spread_and_a_missed_day_is_not_made_up():
    horizon = horizon_of(days=4, stock=[[40]], demand=[[0], [0]], per_day=[[4], [4]])
    delivered = np.array([[[2, 0, 6, 0]], [[0, 0, 0, 16]]])
    assert (4 * shares(horizon, delivered)).tolist() == [[[1, 1, 3, 3]], [[0, 0, 0, 4]]]
    by_site, overall = share_met(horizon, delivered)
    assert (*by_site, overall) == pytest.approx((0.5, 0.25, 0.375))


@pytest.mark.parametrize("seed", range(10))
def test_no_other_rations_are_worth_more(seed):
    random, days, need = np.random.default_rng(seed), 4, 3
    horizon = horizon_of(days, stock=[[8]], demand=[[0]], per_day=[[need]], received=[[seed % 2]])
    delivered = random.integers(0, 6, (1, 1, days)) * (random.random(days) < 0.6)
    # An even ration is a whole number of twelfths, so these chords are exact where it matters.
    slopes = np.diff(worth(np.linspace(0, 1, 12 * need + 1), horizon.even_share[0]))
    eaten = np.kron(np.tri(days), np.ones(len(slopes))) / 12
    has = seed % 2 + delivered.cumsum()
    best = linprog(-np.tile(slopes, days) / days, eaten, has, bounds=(0, 1))
    assert relief(horizon, delivered) == pytest.approx(-best.fun)


def test_an_item_may_be_counted_in_any_parts():
    def figures(unit):
        horizon = horizon_of(
            stock=[[15 * unit, 4]],
            demand=[[25 * unit, 3], [0, 5]],
            per_day=[[0, 0], [5 * unit, 0]],
            received=[[5 * unit, 0], [0, 1]],
            importance=[2 / unit, 3],
        )
        delivered = np.array([[[5, 5], [1, 0]], [[0, 5], [2, 1]]])
        return relief(horizon, delivered), *share_met(horizon, delivered).by_site

    assert figures(0.1) == pytest.approx(figures(1))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"days": MOST_DAYS + 1}, "days are too many"),
        ({"days": 0}, "at least 1"),
        ({"vehicle_count": MOST_VEHICLES + 1}, "vehicles are too many"),
        ({"vehicle_count": 0}, "needs vehicles"),
        ({"vehicle_count": None, "vehicle_capacity": None}, "needs vehicles"),
    ],
)
def test_what_cannot_be_scheduled_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        horizon_of(stock=[[1]], demand=[[1]], **changes)
