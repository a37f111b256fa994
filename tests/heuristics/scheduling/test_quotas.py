"""Random rules on tiny cases: the search, the bound and the proofs, against the MILP's optimum."""

from itertools import count, islice

import numpy as np
import pytest

from aidfront.heuristics.scheduling.options import Effort, ScheduleOptions
from aidfront.heuristics.scheduling.search import search_schedule
from aidfront.instances.rules import Rule
from aidfront.models.periods.bound import relief_bound
from aidfront.models.periods.promises import Prover
from aidfront.models.periods.relief import delivered_by_day, relief
from aidfront.models.periods.replay import replay_schedule
from aidfront.models.run_control import RunControl
from support.periods import horizon_of, ruled_optimum, tiny_case, under, with_random_rules

EFFORT = Effort(moves_a_stop=600)


def planned(horizon, **options):
    trips = search_schedule(horizon, ScheduleOptions(effort=EFFORT, **options), RunControl()).trips
    assert replay_schedule(horizon, trips) == []
    return trips, delivered_by_day(horizon, trips)


def cases(first):
    return (with_random_rules(tiny_case(seed, 80), seed) for seed in count(first))


def keeps(horizon, rule, trips):
    """The manual's words, stop by stop."""
    given, total = horizon.scenario, 0.0
    for trip in trips:
        for place, units, arrive, leave in trip.drops:
            is_hub, name = place >= len(given.sites), (given.sites + given.depots)[place]
            is_there = name == rule.site if rule.site else bool(rule.depot) or not is_hub
            is_late = (leave if is_hub else arrive) >= 24 * rule.by_day
            if is_there and rule.depot in ("", given.depots[trip.vehicle.depot]) and not is_late:
                total += units[given.items.index(rule.item)] if rule.item else units @ given.load
    return rule.at_least <= total <= rule.at_most


@pytest.mark.parametrize("span", [(0, 1), pytest.param((1, 30), marks=pytest.mark.slow)])
def test_the_search_keeps_rules_that_can_hold_and_nears_the_optimum(span):
    gaps = []
    for horizon in islice(cases(span[0]), span[1] - span[0]):
        rules = horizon.scenario.rules
        if best := ruled_optimum(horizon):
            trips, delivered = planned(horizon, least_share=0, tolerance=0)
            assert all(keeps(horizon, rule, it) for rule in rules for it in (trips, best[1]))
            assert Prover(horizon, most_loads=3000).may_hold(rules)
            assert best[0] <= relief_bound(horizon) + 1e-9
            gaps.append(1 - relief(horizon, delivered) / best[0] if best[0] else 0)
    assert np.mean(gaps) < 0.01


@pytest.mark.slow
def test_dropping_any_row_of_a_conflict_lets_the_others_hold():
    def conflicts():
        for horizon in cases(200):
            rules = horizon.scenario.rules
            if not Prover(horizon).may_hold(rules):
                found = next(Prover(horizon, most_loads=3000).conflicts(rules))
                yield from [(horizon, [rules[at] for at in found])] * (len(found) > 1)

    for horizon, conflict in islice(conflicts(), 6):
        assert ruled_optimum(under(horizon, *conflict)) is None
        for dropped in conflict:
            assert ruled_optimum(under(horizon, *(it for it in conflict if it is not dropped)))


@pytest.mark.parametrize(("day", "most"), [(1, 20), (2, 30), (3, 50)])
def test_the_relaxation_counts_whole_trips_and_the_lots_days(day, most):
    # Loads of 10 arrive after 3, 9, 15, 21 and 27 hours of work, and the last lot comes on day 3.
    lots = {"stock": [[90]], "arrival_day": [3], "arriving": [[[55]]]}
    horizon = horizon_of(3, lanes=[[3]], demand=[[99]], **lots)
    for least in most, most + 1:
        rule = Rule(site="S0", at_least=least, by_day=day)
        assert Prover(horizon).may_hold([rule]) == (least == most)


def test_a_promise_comes_before_the_least_share_and_the_tolerance():
    horizon = horizon_of(1, lanes=[[1, 4.5]], stock=[[99]], demand=[[200], [40]], severity=[9, 1])
    _, delivered = planned(under(horizon, Rule(site="S0", at_least=50)), tolerance=0.9)
    assert delivered.sum(axis=(1, 2)).tolist() == [50, 0]


def test_a_trip_waits_until_it_can_arrive_after_a_cap_has_ended():
    horizon = horizon_of(lanes=[[4]], stock=[[30]], demand=[[30]])
    _, delivered = planned(under(horizon, Rule(site="S0", at_most=0, by_day=1)), tolerance=0)
    assert delivered.ravel().tolist() == [0, 20]


def test_the_bound_prices_a_cap_that_spans_routes():
    horizon = horizon_of(1, stock=[[20]], demand=[[10], [10]], vehicle_count=2)
    # Each site gets a quarter of its need, and the even share is 1.
    assert relief_bound(under(horizon, Rule("D0", at_most=5))) == pytest.approx(0.34375, rel=0.005)


def test_the_bound_knows_that_a_site_is_closed_for_a_day():
    horizon = under(horizon_of(stock=[[10]], demand=[[10]]), Rule(site="S0", at_most=0, by_day=1))
    assert relief_bound(horizon) == pytest.approx(0.5, rel=0.005)
