import numpy as np
import pytest
from hypothesis import given

from aidfront.heuristics.encoding.dense_scoring import (
    dense_rates_of,
    new_scoring_workspace,
    score_plans,
    violation_of,
)
from aidfront.heuristics.encoding.flow_bounds import flow_bounds_of, item_first
from aidfront.heuristics.encoding.network import first_plan, network_of, shipments_of
from aidfront.heuristics.local_search.searcher import LocalSearcher
from aidfront.instances.plans import SparsePlans
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from support.scenarios import problems, scenarios
from support.sweeps import sweep

UNUSUAL = Settings(alpha=0.5, beta=0.7, gamma=1.5, theta=3, delta_star=2)


def random_plan(problem, share):
    most = (problem.arc_limit * share).astype(int)
    return np.random.default_rng(0).integers(0, most, endpoint=True)


@pytest.mark.parametrize("settings", [Settings(), Settings(fairness="share"), UNUSUAL])
@sweep(scenarios(most_places=12, full=True), quick=20)
def test_dense_and_sparse_plans_score_as_the_definition_says(settings, scenario):
    problem = Problem.build(scenario, "time,co2,risk", settings)
    plan, rates = random_plan(problem, 1 / len(scenario.depots)), dense_rates_of(problem)
    scores, work = np.empty((1, len(problem.scored))), new_scoring_workspace(rates)
    score_plans(rates, item_first(plan)[None], np.arange(1), work, scores)
    assert scores[0] == pytest.approx(problem.score(plan), rel=1e-9, abs=1e-9)

    network = network_of(problem)
    first = LocalSearcher(problem, network).adopt(*first_plan(problem, network))
    plan = SparsePlans(scenario.shape, [shipments_of(network, first.cells, first.units)])[0]
    assert problem.violations(plan) == []
    assert first.scores == pytest.approx(problem.score(plan), rel=1e-9, abs=1e-9)


@given(problems(full=True))
def test_violation_is_the_sum_of_the_broken_amounts(problem):
    plan = random_plan(problem, 1)
    expected = sum(violation.amount for violation in problem.violations(plan))
    assert violation_of(flow_bounds_of(problem), item_first(plan)) == expected
