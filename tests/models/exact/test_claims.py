"""No result claims more than enumeration bears out, however badly its numbers are scaled."""

from dataclasses import replace

import numpy as np
import pytest

from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.models.exact.front import exact_front
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from support.badly_scaled import all_plans, drawn, false_claims, outcome
from support.fronts import points, two_site_problem


@pytest.mark.parametrize(
    "seeds", [(*range(12), 4299), pytest.param(range(12, 40), marks=pytest.mark.slow)]
)
def test_seeded_scenarios(seeds):
    assert {outcome(seed) for seed in seeds} == {"complete", "plan_limit"}


def test_the_check_sees_each_kind_of_false_claim():
    problem = two_site_problem(3)
    plans, front = all_plans(problem.scenario), exact_front(problem)
    assert false_claims(problem, plans, replace(front, plans=plans[1:])) == ["a point is missing"]
    assert false_claims(problem, plans[1:], front) == ["a plan is infeasible"]
    one_sided = two_site_problem(3, cost=(1, 1))
    assert false_claims(one_sided, plans, front) == ["a plan is dominated"]


@pytest.mark.parametrize(
    ("name", "objectives", "theta", "plans"),
    [
        pytest.param("dominated-plan", LINEARIZABLE, 6, 39, marks=pytest.mark.slow),
        ("filtered-points", "time,loss", 1, None),
        ("lost-point", "time,envy,loss", 3, None),
    ],
)
def test_recorded_scenarios(shared_data, name, objectives, theta, plans):
    scenario = load_scenario(shared_data / "hard" / name)
    problem = Problem.build(scenario, objectives, Settings(theta=theta))
    front = exact_front(problem, plans=plans)
    assert false_claims(problem, all_plans(scenario), front) == []
    assert front.complete == (plans is None)


@pytest.mark.parametrize("objectives", ["unmet,cost", "panic,unmet,cost"])
def test_a_chain_of_near_ties_widens_the_resolution(objectives):
    # Each unit moved to the cheap site worsens unmet by 7e-10: no more than a tie, but ten are not.
    scenario = Scenario.from_arrays(
        stock=[[10]], demand=[[360_000_000], [720_000_000]], unit_time=0, transport_cost=[[2, 1]]
    )
    problem = Problem.build(scenario, objectives)
    front = exact_front(problem)
    assert points(problem, front.plans)[:, -1].tolist() == [10]
    assert 6.9e-9 < front.resolution["unmet"] < 2e-8
    assert false_claims(problem, all_plans(scenario), front) == []


def test_a_plan_limit_does_not_excuse_a_near_tie():
    scenario = Scenario.from_arrays(
        stock=[[1]],
        demand=[[10**9], [10**9 + 9], [2]],
        unit_time=1,
        transport_cost=[[46.59, 46.42, 99]],
    )
    problem = Problem.build(scenario, "loss,cost")
    front = exact_front(problem, plans=1)
    assert false_claims(problem, all_plans(scenario), front) == []
    assert points(problem, front.plans)[0, 1] == 46.42


def test_the_draws_cover_what_is_hard():
    problems = [drawn(seed)[0] for seed in range(40)]
    scenarios = [problem.scenario for problem in problems]
    assert max(scenario.demand.max() for scenario in scenarios) > 5e8
    assert any(not scenario.importance.all() for scenario in scenarios)
    assert any(not scenario.severity.all() for scenario in scenarios)
    assert any(
        s.unit_time.max() > 1e8 * np.ma.masked_equal(s.unit_time, 0).min() for s in scenarios
    )
    assert {1, 6} <= {problem.settings.theta for problem in problems}
