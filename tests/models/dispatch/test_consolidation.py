"""Scenarios that are too large to list, against an LP and answers that were built in."""

from dataclasses import replace

import numpy as np
import pytest

import aidfront
from aidfront.models.dispatch.parameters import Annealing, Merge, Parameters, Sizes, Tree
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.problem import Problem
from aidfront.models.run_control import StopReason
from aidfront.models.transport.haulage import TripCosts
from aidfront.validation.results.result import problem_of
from support.dispatching import dispatched
from support.full_lp import least_weighted_sum

BRIEF = Parameters(
    sizes=Sizes(few_lanes=0),
    tree=Tree(size=1_000, work=1),
    merge=Merge(nodes=1, work=1),
    annealing=Annealing(most_arcs=0),
)


@pytest.fixture(scope="module")
def solved():
    scenario = aidfront.generate("en1", depots=5, sites=6, items=4)
    result = aidfront.solve(scenario, objectives=LINEARIZABLE, plans=12, evaluations=300, workers=1)
    return problem_of(result), result["allocation"].values.astype(np.int64)


def haulage(problem, plan):
    return TripCosts.of(problem.scenario).haulage(plan).haulage


def assert_valid(found, problem, plans, tolerance):
    assert not problem.violations(found.plan)
    allowed = found.aim + tolerance * np.ptp(problem.score(plans), axis=0)
    assert (problem.score(found.plan) <= allowed * (1 + 1e-12))[problem.columns].all()
    assert 0 < found.bound <= haulage(problem, found.plan)
    is_proven = found.stop_reason == StopReason.OPTIMAL
    assert is_proven == (found.bound == haulage(problem, found.plan))


def test_a_weighted_aim_is_near_its_lp_bound(solved):
    weights, (problem, plans) = {"time": 0.5, "envy": 1, "loss": 0.5}, solved
    span = dict(zip(problem.scored, np.ptp(problem.score(plans), axis=0), strict=True))
    rates = {name: weight / 2 / span[name] for name, weight in weights.items()}
    found = dispatched(*solved, weights, tolerance=0, parameters=BRIEF)
    reached = problem.score(found.plan) @ [rates.get(name, 0) for name in problem.scored]
    assert 0 <= reached - least_weighted_sum(problem, rates)[0] < 0.002
    assert_valid(found, *solved, 0)


def test_the_same_input_gives_the_same_plan_under_a_generous_time_limit(solved):
    first, second = (
        dispatched(*solved, tolerance=0.1, time_limit=limit, parameters=BRIEF)
        for limit in (None, 1e4)
    )
    assert np.array_equal(first.plan, second.plan)
    assert haulage(solved[0], first.plan) < haulage(solved[0], first.start)
    assert_valid(first, *solved, 0.1)


@pytest.mark.parametrize("most_sites", [100, 3])
def test_a_large_scenario_keeps_to_stored_arcs(solved, most_sites):
    problem, plans = solved
    sizes = Sizes(few_lanes=0, small_columns=20, large_arcs=30, most_arcs=50, most_sites=most_sites)
    found = dispatched(*solved, tolerance=0.1, parameters=replace(BRIEF, sizes=sizes))
    assert_valid(found, *solved, 0.1)
    assert haulage(problem, found.plan) < haulage(problem, found.start)
    assert found.stop_reason == StopReason.WORK_LIMIT
    assert "routes, which stored plans use" in " ".join(found.notes)
    assert not found.plan[~plans.any(axis=0)].any()


def test_many_sites_get_the_least_share_though_no_stored_plan_gives_it():
    scenario = aidfront.Scenario.from_arrays(
        stock=[[40]], demand=[[20]] * 4, unit_time=[[1, 2, 3, 4]], transport_cost=1
    )
    plans = np.reshape([[20, 20, 0, 0], [20, 12, 8, 0]], (2, 1, 4, 1))
    problem, few = Problem.build(scenario, LINEARIZABLE), Parameters(Sizes(most_sites=3))
    found = dispatched(problem, plans, {"time": 1}, least_share=0.5, parameters=few)
    assert found.plan.ravel().tolist() == [20, 10, 5, 5]


@pytest.mark.parametrize("alone", [{"annealing": Annealing(most_arcs=0)}, {"merge": Merge(work=0)}])
def test_the_milp_or_annealing_alone_finds_a_planted_optimum(alone):
    """Each site needs a trip, and one depot holds just its need, so 12 cheapest trips are best."""
    rng = np.random.default_rng(0)
    stock, match = rng.permutation(np.arange(3, 15))[:, None], rng.permutation(12)
    trip_cost = rng.integers(100, 130, (12, 12))
    trip_cost[match, np.arange(12)] = 100
    scenario = aidfront.Scenario.from_arrays(
        stock=stock, demand=stock[match], unit_time=1, transport_cost=0, trip_cost=trip_cost
    )
    start = np.zeros((1, 12, 12, 1), np.int64)
    by_depot, by_site = (np.repeat(np.arange(12), units[:, 0]) for units in (stock, stock[match]))
    np.add.at(start, (0, by_depot, by_site, 0), 1)
    problem = Problem.build(scenario, "unmet")
    found = dispatched(problem, start, parameters=Parameters(**alone, tree=Tree(tries=0)))
    assert (haulage(problem, found.plan), np.count_nonzero(found.plan)) == (1200, 12)


def test_a_small_remote_site_is_not_dropped_to_save_its_trip():
    scenario = aidfront.Scenario.from_arrays(
        stock=[[5_000]],
        demand=[[4_000], [5_980], [20]],
        unit_time=[[1, 3, 2]],
        transport_cost=[[3, 1, 2]],
    )
    options = {"weights": {"envy": 1}, "tolerance": 0.05}
    stored = aidfront.solve(scenario, objectives=LINEARIZABLE, fairness="share", evaluations=300)
    assert aidfront.dispatch(stored, **options)["share_met"].min() == 0
    assert aidfront.dispatch(scenario, evaluations=300, **options)["share_met"].min() >= 0.25
