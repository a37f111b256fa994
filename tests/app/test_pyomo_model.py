import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import aidfront
from aidfront.instances.sources import load_scenario
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.problem import Problem
from support.brute_force import all_plans
from support.docs import run_python
from support.fronts import points
from support.scenarios import worked_plan, worked_scenario


def solve(model):
    solver = pyo.SolverFactory("appsi_highs")
    solver.highs_options["mip_rel_gap"] = 0
    solver.solve(model)
    while model.cut_loss():
        solver.solve(model)
    return model.plan()


def least_in_file(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def test_the_worked_plan_has_its_worked_scores():
    scenario = worked_scenario()
    model = aidfront.pyomo_model(scenario)
    for depot, site, item in np.argwhere(scenario.route_open):
        route = scenario.depots[depot], scenario.sites[site], scenario.items[item]
        model.ship[route].fix(int(worked_plan()[depot, site, item]))
    model.objective.expr = sum(model.score.values())
    assert np.array_equal(solve(model), worked_plan())
    scores = [pyo.value(model.score[name]) for name in LINEARIZABLE]
    assert scores == pytest.approx([31, 0.175, 3.2, 12.8, 157])
    assert ("South", "Cedar", "water") not in model.ship


def test_a_user_can_add_a_constraint():
    scenario = worked_scenario()
    model = aidfront.pyomo_model(scenario, objectives="time,cost")
    model.budget = pyo.Constraint(expr=model.score["cost"] <= 140)
    problem = Problem.build(scenario, "time,cost")
    scores = points(problem, all_plans(scenario))
    assert points(problem, solve(model)[None])[0, 0] == scores[scores[:, 1] <= 140, 0].min() > 31


def test_cuts_make_loss_true_where_the_first_lines_do_not():
    scenario = aidfront.Scenario.from_arrays(
        stock=[[1000]], demand=[[900], [1100]], severity=[3, 1], unit_time=1, transport_cost=1
    )
    model = aidfront.pyomo_model(scenario, objectives="loss")
    # 3/4 u² + 1/4 (1000 − u)² is least at u = 250.
    assert solve(model).ravel().tolist() == [650, 350]
    assert pyo.value(model.score["loss"]) == pytest.approx(187_500, rel=1e-9)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("named", [False, True])
def test_files_hold_the_same_model_whatever_the_labels(tmp_path, suffix, named):
    scenario = worked_scenario().to_dataset()
    awkward = scenario.assign_coords(depot=["北 库", "南 库"], site=["a b", "a_b", "x" * 190])
    path = tmp_path / f"relief.{suffix}"
    aidfront.pyomo_model(awkward).write(path, symbolic_solver_labels=named)
    assert least_in_file(path) == pytest.approx(31)


def test_the_manuals_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = run_python("docs/exact.md")["plan"]
    problem = Problem.build(load_scenario("example:small"), "time,loss,cost")
    scores = points(problem, all_plans(problem.scenario))
    least = (scores[scores[:, 0] <= 750] @ [0, 10, 1]).min()
    assert points(problem, plan[None])[0] @ [0, 10, 1] == pytest.approx(least)
    assert least > (scores @ [0, 10, 1]).min()
    assert least_in_file(tmp_path / "relief.lp") == pytest.approx(least)


def test_panic_is_refused():
    with pytest.raises(aidfront.InputError, match="not convex"):
        aidfront.pyomo_model("example:tiny", objectives="time,panic")
