"""What every algorithm promises."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aidfront.heuristics.names import ALGORITHMS
from aidfront.heuristics.pymoo_problem import ReliefProblem
from aidfront.heuristics.search import search
from aidfront.instances.errors import SolverError
from aidfront.instances.examples.presets import generate_scenario
from aidfront.instances.scenario import Scenario
from aidfront.models.dominance import covers
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.settings import Settings
from support.brute_force import all_plans, front
from support.scenarios import problems, worked_scenario
from support.sweeps import slow, sweep

REPAIRING = [name for name in ALGORITHMS if name != "spea2-sde"]
COMPILED = [name for name in REPAIRING if not name.startswith("pymoo")]
PYMOO = sorted(set(REPAIRING) - set(COMPILED))
# NSGA-III takes seconds to find its reference directions for six objectives.
ON_SIX = [slow(name) if name == "pymoo-nsga3" else name for name in REPAIRING]
SUBSETS = [OBJECTIVES, ("time", "cost"), ("panic",), ("envy",), ("unmet", "risk", "co2")]


def medium_problem(objectives=OBJECTIVES, items=3):
    return Problem.build(generate_scenario("en1", depots=4, sites=5, items=items), objectives)


def full_problems(subsets, **sizes):
    return st.sampled_from(subsets).flatmap(lambda names: problems(names, full=True, **sizes))


def check_plans(problem, plans, at_most):
    assert 1 <= len(plans) <= at_most
    assert not any(map(problem.violations, plans))
    scores = problem.score(plans)[:, problem.columns]
    assert (covers(scores[:, None], scores) == np.eye(len(plans))).all()


@pytest.mark.parametrize("algorithm", COMPILED)
@sweep(full_problems(SUBSETS), st.sampled_from([1, 7, 100]), quick=4, full=40)
def test_plans_are_feasible_distinct_and_non_dominated(algorithm, problem, plans):
    check_plans(problem, search(problem, algorithm, plans=plans, evaluations=333).plans, plans)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", PYMOO)
@settings(max_examples=8)
@given(full_problems([("time", "risk"), ("envy",)]))
def test_pymoo_plans_are_feasible_distinct_and_non_dominated(algorithm, problem):
    check_plans(problem, search(problem, algorithm, plans=7, evaluations=150).plans, 7)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", PYMOO)
def test_pymoo_plans_are_sound_on_one_scenario(algorithm):
    problem = medium_problem("time,cost")
    check_plans(problem, search(problem, algorithm, plans=3, evaluations=150).plans, 3)


@pytest.mark.parametrize("algorithm", ON_SIX)
def test_a_seed_gives_the_same_plans_on_any_number_of_workers(algorithm):
    # Large enough that a generation is several tasks.
    problem = medium_problem(items=150 if algorithm in COMPILED else 3)

    def plans(seed, workers):
        return search(problem, algorithm, evaluations=250, seed=seed, workers=workers).plans

    first, other_seed = plans(1, workers=1), plans(2, workers=1)
    assert np.array_equal(plans(1, workers=3), first)
    assert not np.array_equal(other_seed, first)


@pytest.mark.parametrize("algorithm", ON_SIX)
@pytest.mark.parametrize("budget", [1, 251])
def test_the_budget_is_spent_exactly(algorithm, budget):
    outcome = search(medium_problem(), algorithm, evaluations=budget)
    assert (outcome.evaluations, outcome.stop_reason) == (budget, "evaluations")


@pytest.mark.parametrize("algorithm", ON_SIX)
def test_even_the_shortest_time_limit_leaves_a_plan(algorithm):
    outcome = search(medium_problem(), algorithm, control=RunControl(time_limit=1e-9))
    assert outcome.stop_reason == "time_limit"
    check_plans(medium_problem(), outcome.plans, 100)


@pytest.mark.parametrize("algorithm", [*COMPILED, *map(slow, PYMOO)])
def test_searching_beats_as_many_random_plans(algorithm):
    problem = medium_problem("time")
    blind = ReliefProblem(problem)
    drawn = blind.plans(np.random.default_rng(0).uniform(0, blind.xu, (3000, blind.n_var)))
    found = search(problem, algorithm, evaluations=len(drawn)).plans
    assert problem.score(found)[0, 0] < problem.score(drawn)[:, 0].min()


@pytest.mark.parametrize(
    "algorithm", ["guided", "spea2-sde-air", slow("spea2-air"), slow("erns-de")]
)
def test_the_whole_front_of_the_worked_example_is_found(algorithm):
    problem = Problem.build(worked_scenario(), "time,unmet,cost")
    expected = front(problem.score(all_plans(problem.scenario))[:, problem.columns])
    found = search(problem, algorithm, evaluations=3000).plans
    assert front(problem.score(found)[:, problem.columns]) == pytest.approx(expected)


@pytest.mark.parametrize("algorithm", [*COMPILED, "spea2-sde", slow("pymoo-nsga2")])
@sweep(
    full_problems([("unmet", "risk")], most_places=3, most_items=1, largest=(3,)), quick=3, full=10
)
def test_capacities_receipts_and_own_objectives_against_enumeration(algorithm, problem):
    every = all_plans(problem.scenario, problem.settings.min_share)
    found = search(problem, algorithm, evaluations=200 if "pymoo" in algorithm else 1000).plans
    assert {plan.tobytes() for plan in found} <= {plan.tobytes() for plan in every}
    # GSMOGA's decoding draws on the nearest depot, whatever its risk.
    if algorithm != "gsmoga":
        scores = (problem.score(plans)[:, problem.columns] for plans in (found, every))
        assert np.allclose(*map(front, scores))


def equally_severe(objectives):
    data = generate_scenario("en1", depots=4, sites=5, items=3).to_dataset()
    data["severity"][:] = 0.3
    return Problem.build(Scenario.from_dataset(data), objectives, Settings(fairness="share"))


@pytest.mark.parametrize("algorithm", [*COMPILED, "pymoo-nsga2"])
def test_a_constant_objective_sways_no_choice(algorithm):
    plain, with_unmet = (
        search(equally_severe(objectives), algorithm, evaluations=350).plans
        for objectives in ("time,envy", "time,unmet,envy")
    )
    assert np.array_equal(plain, with_unmet)


def test_pymoo_sees_no_rounding_error_in_a_constant_objective():
    problem = ReliefProblem(equally_severe("time,unmet"))
    drawn = np.random.default_rng(0).uniform(0, problem.xu, (50, problem.n_var))
    time, unmet = problem.evaluate(drawn).T
    assert len(set(time)) > len(set(unmet)) == 1


def test_without_repair_only_feasible_plans_are_returned():
    problem = Problem.build(worked_scenario())
    check_plans(problem, search(problem, "spea2-sde", evaluations=3000).plans, 100)


def test_without_repair_a_failure_is_said_and_no_plan_returned():
    with pytest.raises(SolverError, match="spea2-sde found no feasible plan in 300 evaluations"):
        search(medium_problem(), "spea2-sde", evaluations=300)
