import numpy as np
import pytest
from scipy.optimize import linprog

from aidfront.instances.scenario import Scenario
from aidfront.models.bounds.dual_bounds import DualBounds, Effort
from aidfront.models.bounds.regret_bound import regret_bound
from aidfront.models.problem import Problem
from support.brute_force import all_plans
from support.scenarios import worked_scenario
from support.sweeps import slow


def one_unit(rates):
    """A plan sends one unit to one site, and scores its row of `rates`. Mixes do no better."""
    own = {f"rate{at}": [column] for at, column in enumerate(rates.T[1:])}
    scenario = Scenario.from_arrays(
        stock=[[1]], demand=[[1]] * len(rates), unit_time=[rates[:, 0]], transport_cost=0, rates=own
    )
    problem = Problem.build(scenario, ["time", *own])
    return problem, problem.score(np.eye(len(rates), dtype=int)[:, None, :, None])


def judged(problem, every, chosen, effort=None):
    """The bound, and the true regret: for each rival, an LP finds where it gains the most."""
    dual_bounds = DualBounds(problem, effort=effort)
    size = len(dual_bounds.ranges.varies.nonzero()[0])
    bounds = dual_bounds.bounds(np.full((1, size), 1 / size))
    ours, rivals = bounds.scaled(every[chosen]), bounds.scaled(every)
    gains = [
        -linprog(
            [0] * size + [-1],
            np.column_stack([rival - ours, np.ones(len(ours))]),
            np.zeros(len(ours)),
            [[1] * size + [0]],
            [1],
            [(0, None)] * size + [(None, None)],
        ).fun
        for rival in rivals
    ]
    bound = regret_bound(dual_bounds, bounds, every[chosen])
    return bound, max(gains), (ours @ bound.weights).min() - (rivals @ bound.weights).min()


def on_a_sphere(plans, objectives, seed):
    points = np.abs(np.random.default_rng(seed).normal(size=(plans, objectives)))
    return 1.01 - points / np.linalg.norm(points, axis=1, keepdims=True)


def test_a_missing_compromise_by_hand():
    problem, every = one_unit(np.array([[0.0, 10], [10, 0], [3, 3]]))
    (limit, found, weights), *_ = judged(problem, every, [0, 1])
    assert (limit, found, *weights) == pytest.approx((0.2, 0.2, 0.5, 0.5), abs=1e-6)


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 6))])
@pytest.mark.parametrize("objectives", [1, 2, 3, 6])
@pytest.mark.parametrize("ties", [False, True])
def test_the_bound_is_just_above_the_enumerated_regret(objectives, ties, seed):
    rates = on_a_sphere(14, objectives, seed) + np.linspace(0.3, 0, 14)[:, None]
    problem, every = one_unit(np.ceil(rates * 4) if ties else rates)
    bound, true, at_its_weights = judged(problem, every, [0, 1, 2, 3, 4, 5, 0, 1])
    assert true - 1e-9 <= bound.limit <= 1.05 * true + 1e-4
    assert bound.found == pytest.approx(at_its_weights, abs=1e-6)


@pytest.mark.parametrize(("objectives", "more_sums"), [(4, 0), (4, 8), slow(14, 40)])
def test_little_work_or_many_objectives_loosen_the_bound(objectives, more_sums):
    problem, every = one_unit(on_a_sphere(40, objectives, 0))
    bound, true, _ = judged(problem, every, range(30), Effort(1e-5, 1e-4, more_sums))
    assert bound.found - 1e-9 <= true < bound.limit / 1.05


@pytest.mark.parametrize("chosen", [[7], slice(0, None, 6)])
def test_the_bound_holds_for_all_five_objectives(chosen):
    problem = Problem.build(worked_scenario())
    bound, true, _ = judged(problem, problem.score(np.array(all_plans(worked_scenario()))), chosen)
    assert true - 1e-9 <= bound.limit <= 1.05 * bound.found + 1e-4
