import numpy as np
import pytest
from hypothesis import given, settings

from aidfront.instances.errors import InputError
from aidfront.instances.examples.presets import generate_scenario
from aidfront.models.exact.enumeration import item_plans
from aidfront.models.exact.front import exact_front
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from support import brute_force
from support.fronts import assert_whole_front, tiny_problem
from support.scenarios import problems


@settings(max_examples=30)
@given(problems(most_places=3, largest=(1, 3), full=True))
def test_lists_each_feasible_plan_once(problem):
    for item, plans in enumerate(item_plans(problem)):
        expected = brute_force.item_plans(problem.scenario, item, problem.settings.min_share)
        assert sorted(plans.tolist()) == sorted(expected.tolist())


@pytest.mark.parametrize("objectives", ["panic", "panic,cost", OBJECTIVES])
def test_the_front_with_panic(objectives):
    problem = tiny_problem(objectives, time="cents", cost="cents")
    front = exact_front(problem)
    assert front.method == "enumeration"
    assert_whole_front(problem, front)


def test_the_tiny_preset_can_be_listed():
    for seed in range(20):
        counts = [
            len(plans) for plans in item_plans(Problem.build(generate_scenario("tiny", seed=seed)))
        ]
        assert np.prod(counts) < 20_000


@pytest.mark.parametrize(("preset", "items"), [("en1", None), ("tiny", 30)])
def test_too_many_plans_are_refused_with_the_reason(preset, items):
    with pytest.raises(InputError, match="panic is not convex"):
        exact_front(Problem.build(generate_scenario(preset, items=items)))
