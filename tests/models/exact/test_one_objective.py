"""The least envy: its cuts, and the best plan with a bound where the proof is not reached."""

import numpy as np
import pytest

from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.models.exact.front import exact_front
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.search import Search
from aidfront.models.formulation.envy_cuts import add_envy_cuts
from aidfront.models.formulation.pyomo_model import build_model
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.settings import Settings
from aidfront.models.solver.threads import SolverThreads
from support.brute_force import all_plans
from support.fronts import points


def uneven(seed):
    """Five sites, of which some need little and some can get little."""
    rng = np.random.default_rng(seed)
    scenario = Scenario.from_arrays(
        stock=[[rng.integers(2, 6), 1]],
        demand=rng.integers([0, 0], [5, 2], (5, 2)) + np.eye(5, 2, dtype=int),
        severity=rng.integers(1, 9, 5),
        importance=[0.3, 0.6],
        unit_time=np.ones((1, 5)),
        transport_cost=np.ones((1, 5)),
        route_open=rng.random((1, 5, 2)) < 0.85,
    )
    return Problem.build(scenario, "envy")


def test_the_cuts_hold_for_every_plan_and_touch_some():
    slacks = []
    for problem in map(uneven, range(12)):
        add_envy_cuts(model := build_model(problem), problem)
        for lack in problem.shortage(all_plans(problem.scenario)) @ problem.scenario.importance:
            model.lack.set_values(dict(zip(model.sites, lack, strict=True)), skip_validation=True)
            for (site, other), excess in model.excess.items():
                excess.set_value(max(model.lack[site].value - model.lack[other].value, 0), True)
            slacks += [cut.slack() for cut in getattr(model, "_envy_cuts", {}).values()]
    assert len(slacks) > 500
    assert 0 <= min(slacks) < 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_equals_enumeration(seed):
    front = exact_front(problem := uneven(seed))
    assert front.complete
    least = points(problem, all_plans(problem.scenario)).min()
    assert points(problem, front.plans)[0, 0] == pytest.approx(least)


def test_the_least_envy_of_thirty_villages_is_proven():
    problem = Problem.build(load_scenario("example:villages"), "envy")
    front = exact_front(problem)
    assert front.complete
    # They lack 4,133 = 30 · 137 + 23, so the 23 least severe each envy the other 7.
    least = 7 * np.sort(problem.fairness.site_weight)[:23].sum()
    assert points(problem, front.plans)[0, 0] == pytest.approx(least)


def test_patience_ends_a_hopeless_proof_with_a_good_plan():
    problem = Problem.build(load_scenario("example:villages"), "envy", Settings(fairness="share"))
    front = exact_front(problem, patience=1e-9)
    assert (front.stop_reason, problem.violations(front.plans[0])) == ("time_limit", [])
    # With every site within one part of the same share, no two differ by more than this.
    part = 1 / (problem.scenario.demand @ problem.scenario.importance)
    most = problem.fairness.site_weight @ (part[:, None] + part).sum(axis=1)
    assert 0 <= front.bound < points(problem, front.plans)[0, 0] < most


def test_patience_gives_way_to_a_limit_on_the_caller_s_control():
    def stop_at_a_plan(_, words):
        if words.startswith("best so far"):
            outer.cancel()

    problem = Problem.build(load_scenario("example:flood"), "envy", Settings(fairness="share"))
    control = RunControl(within=(outer := RunControl(600, stop_at_a_plan)))
    assert exact_front(problem, control=control, patience=1e-9).stop_reason == "interrupted"
    assert control.time_limit == np.inf


def test_the_bound_of_the_tree_rises_towards_the_optimum_and_not_past_it():
    problem = Problem.build(load_scenario("example:flood"), "envy", Settings(fairness="share"))
    threads = SolverThreads(1, control := RunControl())
    search = Search(Matrix(problem), 1, False, control, threads)
    assert search.run() == "complete"
    threads.dismiss()
    assert search.scores[0, 0] / 2 < search.incumbent()[1] <= search.scores[0, 0]
