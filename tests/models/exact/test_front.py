import json
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from aidfront.instances.errors import InputError
from aidfront.instances.examples.presets import generate_scenario
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.models.dominance import front_of
from aidfront.models.exact import search
from aidfront.models.exact.enumeration import item_plans
from aidfront.models.exact.front import exact_front
from aidfront.models.exact.milp import ranking
from aidfront.models.objective_names import LINEARIZABLE, OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.settings import FAIRNESS, Settings
from support.badly_scaled import false_claims
from support.brute_force import all_plans
from support.fronts import (
    assert_on_front,
    assert_whole_front,
    points,
    tiny_problem,
    two_site_problem,
)
from support.scenarios import problems, worked_scenario


def published(shared_data, name):
    return np.loadtxt(shared_data / f"{name}.front.csv", delimiter=",", skiprows=1)


@pytest.mark.parametrize("name", ["assignment-05", "assignment-10", "assignment-20"])
def test_equals_the_published_front(shared_data, name):
    problem = Problem.build(load_scenario(shared_data / name), "time,cost")
    front = exact_front(problem)
    assert points(problem, front.plans).tolist() == published(shared_data, name).tolist()
    assert front.complete
    assert front.resolution == {"time": 0, "cost": 0}


@pytest.mark.parametrize(
    "name",
    ["assignment3-05", "assignment3-10", pytest.param("assignment3-15", marks=pytest.mark.slow)],
)
def test_equals_the_published_front_of_three_objectives(shared_data, name):
    names = ["time", "cost", "risk"]
    problem = Problem.build(load_scenario(shared_data / name, objectives=names), names)
    front = exact_front(problem)
    assert points(problem, front.plans).tolist() == sorted(published(shared_data, name).tolist())
    assert front.complete
    assert front.work["subproblems"] < 1.7 * len(front.plans)


def test_improves_on_the_one_weakly_dominated_published_point(shared_data):
    scenario = load_scenario(shared_data / "assignment-30")
    time, cost = scenario.unit_time[..., 0], scenario.transport_cost[..., 0]
    fastest = linear_sum_assignment(10_000 * time + cost)
    expected = published(shared_data, "assignment-30").tolist()
    assert expected[0] == [12, 255]
    expected[0] = [time[fastest].sum(), cost[fastest].sum()]
    assert expected[0] == [12, 227]

    problem = Problem.build(scenario, "time,cost")
    assert points(problem, exact_front(problem).plans).tolist() == expected


def test_six_objectives_give_the_worked_front(shared_data):
    problem = Problem.build(load_scenario(shared_data / "worked"), OBJECTIVES)
    front = exact_front(problem)
    assert front.complete
    assert points(problem, front.plans) == pytest.approx(published(shared_data, "worked"), abs=1e-8)


@pytest.mark.parametrize("objectives", ["envy", "loss", "time,loss", "time,unmet,envy,cost"])
@pytest.mark.parametrize(
    "options",
    [
        {"seed": 1},
        {"seed": 2, "time": "cents", "cost": "cents", "theta": 1.5, "min_share": 0.9},
        {"seed": 3, "time": "irrational", "cost": "irrational", "theta": 3},
    ],
)
def test_equals_enumeration(objectives, options):
    problem = tiny_problem(objectives, **options)
    assert_whole_front(problem, exact_front(problem))


@settings(max_examples=25)
@given(problems(LINEARIZABLE, most_places=3, most_items=2, largest=(1, 2)))
def test_equals_enumeration_among_zeros_ties_and_cut_off_sites(problem):
    assert_whole_front(problem, exact_front(problem))


@settings(max_examples=25)
@given(
    problems("unmet,envy,loss,risk,co2", most_places=3, most_items=2, largest=(2, 3), full=True),
    st.booleans(),
)
def test_equals_enumeration_with_receipts_capacities_shares_and_own_rates(problem, rank):
    assume(np.prod([len(plans) for plans in item_plans(problem)]) < 100)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "RANKING_CREDIT", 8 * rank)
        front = exact_front(problem)
    plans = all_plans(problem.scenario, problem.settings.min_share)
    assert front.complete
    assert false_claims(problem, plans, front) == []


@pytest.mark.parametrize(
    ("limit", "value"), [("MOST_NODES", 3), ("MOST_PLANS", 5), ("MOST_LAYERS", 9)]
)
def test_a_ranking_that_is_cut_short_claims_only_what_it_listed(monkeypatch, limit, value):
    monkeypatch.setattr(ranking, limit, value)
    problem = tiny_problem("time,unmet,cost", 1)
    assert_whole_front(problem, exact_front(problem))


@pytest.mark.parametrize("seed", range(4))
def test_a_degenerate_assignment_equals_its_permutations(seed):
    rates, ones = np.random.default_rng(seed).integers(0, 6 + 4 * seed, (2, 7, 7)), np.ones((7, 1))
    scenario = Scenario.from_arrays(
        stock=ones, demand=ones, unit_time=rates[0], transport_cost=rates[1]
    )
    problem = Problem.build(scenario, "time,cost")
    scores = np.unique(rates[:, range(7), list(permutations(range(7)))].sum(axis=2).T, axis=0)
    assert points(problem, exact_front(problem).plans).tolist() == scores[front_of(scores)].tolist()


def test_a_constant_objective_leaves_the_plans_spread():
    scenario = replace(two_site_problem(100_000).scenario, demand=np.array([[170_001], [130_003]]))
    with_it, without = (
        exact_front(Problem.build(scenario, names, Settings(fairness="share")), plans=9)
        for names in ("time,unmet,cost", "time,cost")
    )
    gaps = [np.diff(np.sort(front.plans[:, 0, 0, 0])) for front in (with_it, without)]
    assert gaps[0].sum() == 100_000
    assert gaps[0].max() < 1.2 * gaps[1].max()
    assert with_it.resolution["unmet"] == 0


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_the_least_envy_of_the_flood_is_proven(fairness):
    problem = Problem.build(load_scenario("example:flood"), "envy", Settings(fairness=fairness))
    front = exact_front(problem)
    assert front.complete
    if fairness == "amount":
        # Whole lacks with a fixed sum are most even where the least severe sites lack one more.
        total = (problem.shortage(front.plans[0]) @ problem.scenario.importance).sum()
        weights, above = np.sort(problem.fairness.site_weight), round(total) % 7
        assert points(problem, front.plans)[0, 0] == pytest.approx(
            weights[:above].sum() * (7 - above)
        )


def test_quantities_of_billions_give_the_same_front_in_proportion():
    flood = load_scenario("example:flood")
    vast = replace(flood, stock=flood.stock * 10**6, demand=flood.demand * 10**6)
    problem = Problem.build(vast, "time,envy,loss")
    front = exact_front(problem, plans=8)
    assert (front.stop_reason, front.work["solver_failures"]) == ("plan_limit", 0)
    fastest = Problem.build(flood, "time")
    least = points(fastest, exact_front(fastest).plans)[0, 0]
    assert points(problem, front.plans)[:, 0].min() == pytest.approx(least * 1e6, rel=1e-6)


@settings(max_examples=15)
@given(problems("time,unmet,cost", largest=(20, 5_000_000_000)))
def test_plans_are_feasible_at_any_quantity(problem):
    front = exact_front(problem, plans=4)
    assert front.stop_reason in ("complete", "plan_limit")
    assert not any(problem.violations(plan) for plan in front.plans)


@pytest.mark.parametrize("plans", [None, 12])
def test_the_plans_do_not_depend_on_the_workers(plans):
    problem = Problem.build(generate_scenario("small"), LINEARIZABLE)
    alone, together = (exact_front(problem, plans=plans, workers=count) for count in (1, 3))
    assert np.array_equal(alone.plans, together.plans)


@pytest.mark.parametrize("objectives", ["time,envy,cost", OBJECTIVES])
def test_a_plan_limit_keeps_the_extremes_and_is_not_called_complete(objectives):
    problem = Problem.build(worked_scenario(), objectives)
    whole, part = exact_front(problem), exact_front(problem, plans=7)
    assert (len(part.plans), part.stop_reason, part.complete) == (7, "plan_limit", False)
    assert_on_front(problem, part.plans)
    best = points(problem, whole.plans).min(axis=0)
    assert points(problem, part.plans).min(axis=0) == pytest.approx(best)


def test_a_limit_that_the_front_just_fits_is_complete():
    assert exact_front(two_site_problem(5), plans=6).complete
    assert not exact_front(two_site_problem(5), plans=5).complete


def test_few_plans_are_spread_over_a_straight_front():
    problem = two_site_problem(100_000)
    times = points(problem, exact_front(problem, plans=21).plans)[:, 0]
    assert (times[0], times[-1]) == (100_000, 200_000)
    even = 100_000 / 20
    assert even / 5 < np.diff(times).min() <= np.diff(times).max() < 2.5 * even


@pytest.mark.slow
def test_a_real_scenario_reaches_the_known_ideals(shared_data):
    problem = Problem.build(load_scenario(shared_data / "madagascar-2017"), LINEARIZABLE)
    known = json.loads((shared_data / "madagascar-2017.bounds.json").read_text())
    front = exact_front(problem, plans=20)
    scores = points(problem, front.plans)
    assert (len(front_of(scores)), front.stop_reason) == (20, "plan_limit")
    assert not any(problem.violations(plan) for plan in front.plans)

    scaled = (scores - known["ideal"]) / np.subtract(known["nadir"], known["ideal"])
    assert scaled.min(axis=0) == pytest.approx(0, abs=1e-5)
    regret = (scaled @ np.transpose(known["weights"])).min(axis=0) - known["least_weighted_sum"]
    assert regret.min() > -1e-5
    assert regret.mean() < 0.02


def test_a_model_too_large_is_refused_before_it_is_built():
    scenario = Scenario.from_arrays(
        stock=[[5]], demand=np.ones((600, 1), int), unit_time=1, transport_cost=1
    )
    with pytest.raises(InputError, match="361,200 variables"):
        exact_front(Problem.build(scenario, "time,envy"))
