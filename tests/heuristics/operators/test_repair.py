import numpy as np
import pytest
from hypothesis import strategies as st

from aidfront.heuristics.encoding.flow_bounds import flow_bounds_of, item_first
from aidfront.heuristics.operators.repair import new_repair_workspace, repair
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from support.brute_force import all_plans
from support.scenarios import problems, worked_scenario
from support.sweeps import sweep

both_repairs = pytest.mark.parametrize("site_first", [False, True])


def repaired(problem, array, site_first=False, seed=0):
    plans, streams = item_first(array)[None], np.array([[seed]], np.uint64)
    repair(
        flow_bounds_of(problem),
        plans,
        np.arange(1),
        site_first,
        new_repair_workspace(*array.shape[:2]),
        streams,
    )
    return plans[0].transpose(1, 2, 0)


def check_repair(problem, reach, site_first, seed):
    array = np.random.default_rng(seed).integers(
        -reach, reach, problem.scenario.shape, endpoint=True
    )
    plan = repaired(problem, array, site_first, seed)
    assert problem.violations(plan) == []
    assert (repaired(problem, plan, site_first, seed + 1) == plan).all()


@both_repairs
@sweep(
    problems(most_places=6, full=True),
    st.sampled_from([0, 3, 10**10, 2**63 - 1]),
    st.integers(0, 999),
    quick=40,
    full=200,
)
def test_any_array_becomes_feasible_and_then_stays(site_first, problem, reach, seed):
    check_repair(problem, reach, site_first, seed)


CORNERS = {
    "zero stock": {"stock": [[0], [0]]},
    "zero demand": {"demand": [[0], [0]]},
    "stock equal to demand": {"stock": [[5], [6]]},
    "one depot": {"stock": [[7]]},
    "one site": {"demand": [[4]]},
    "closed routes": {"route_open": [[True, True], [True, False]]},
    "a cut-off site": {"route_open": [[True, False], [True, False]]},
    "no route at all": {"route_open": False},
    "zero travel times": {"unit_time": 0},
    "billions": {"stock": [[9 * 10**9], [4 * 10**9]], "demand": [[7 * 10**9], [8 * 10**9]]},
}


@both_repairs
@pytest.mark.parametrize("min_share", [0, 0.7])
@pytest.mark.parametrize("corner", CORNERS)
def test_corner_cases(corner, min_share, site_first):
    usual = {"stock": [[4], [3]], "demand": [[5], [6]], "unit_time": 1, "transport_cost": 1}
    scenario = Scenario.from_arrays(**usual | CORNERS[corner])
    problem = Problem.build(scenario, settings=Settings(min_share=min_share))
    for seed in range(10):
        check_repair(problem, 10**seed, site_first, seed)


@both_repairs
@sweep(problems(most_places=3, most_items=1, largest=(1, 3), full=True), quick=20)
def test_enumerated_feasible_plans_pass_unchanged(site_first, problem):
    for plan in all_plans(problem.scenario, problem.settings.min_share)[:30]:
        assert (repaired(problem, plan, site_first) == plan).all()


def test_every_feasible_plan_can_be_reached():
    problem, rng = Problem.build(worked_scenario()), np.random.default_rng(0)
    arrays = rng.integers(0, 5, (5000, *problem.scenario.shape))
    reached = {repaired(problem, array, seed=seed).tobytes() for seed, array in enumerate(arrays)}
    assert reached == {plan.tobytes() for plan in all_plans(problem.scenario)}
