import os
import subprocess
import sys
from dataclasses import replace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import aidfront
from aidfront.instances.sources import load_scenario
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.problem import Problem
from support.brute_force import all_plans, front
from support.docs import run_python
from support.fronts import points
from support.scenarios import worked_plan, worked_scenario


def solve(model, gap=0):
    solver = pyo.SolverFactory("appsi_highs")
    solver.highs_options["mip_rel_gap"] = gap
    solver.config.time_limit = 60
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
    assert "OBJSENSE" not in path.read_text(encoding="ascii")


@pytest.mark.slow
def test_a_new_interpreter_in_a_c_locale_writes_ascii_names(tmp_path):
    script = (
        "import aidfront\n"
        "scenario = aidfront.Scenario.from_arrays(stock=[[3]], demand=[[2], [2]],"
        " unit_time=[[1, 2]], transport_cost=1, sites=['\\u0130zmir', '\\u5317'])\n"
        "aidfront.pyomo_model(scenario).write('a.lp', symbolic_solver_labels=True)"
    )
    plain = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=plain, check=True)
    assert "Izmir" in (tmp_path / "a.lp").read_text(encoding="ascii")
    assert least_in_file(tmp_path / "a.lp") == pytest.approx(4)


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    model, path = aidfront.pyomo_model("example:tiny"), tmp_path / "a.lp"
    path.write_text("earlier")
    model.curved = pyo.Constraint(expr=pyo.exp(model.score["time"]) <= 9)
    with pytest.raises(ValueError, match="curved"):
        model.write(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.lp", "earlier")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "scale", "options"),
    [
        ("unmet", 10, {}),
        ("unmet", 1_000, {}),
        ("unmet", 1_000_000, {}),
        ("loss", 1, {"settings": {"theta": 6}}),
        ("loss", 1_000, {"settings": {"theta": 6}}),
        ("loss", 1_000, {"fairness": "share"}),
    ],
)
def test_the_recipe_finds_the_optimum_at_any_scale(objective, scale, options):
    flood = load_scenario("example:flood")
    scenario = replace(flood, stock=flood.stock * scale, demand=flood.demand * scale)
    model = aidfront.pyomo_model(scenario, objectives=objective, **options)
    solve(model, gap=1e-6)
    proven = aidfront.exact(scenario, objectives=objective, **options)
    least = proven["score"].sel(objective=objective).item()
    assert pyo.value(model.score[objective]) == pytest.approx(least, rel=1e-4)


def test_fractions_are_in_the_users_own_units():
    scenario = aidfront.Scenario.from_arrays(
        stock=[[6.5]], demand=[[4], [5]], unit_time=[[1, 2]], transport_cost=1
    )
    model = aidfront.pyomo_model(scenario, objectives="time")
    model.ship["depot-01", "site-01", "item-01"].setub(2.75)
    assert solve(model).ravel().tolist() == [2.7, 3.8]
    assert pyo.value(model.score["time"]) == pytest.approx(10.3)


@pytest.mark.slow
def test_the_manuals_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = run_python("docs/reference/pyomo.md")
    problem = Problem.build(load_scenario("example:small"), "time,loss,cost")
    scores = points(problem, all_plans(problem.scenario))
    least = (scores[scores[:, 0] <= 750] @ [0, 10, 1]).min()
    assert points(problem, found["plan"][None])[0] @ [0, 10, 1] == pytest.approx(least)
    assert least > (scores @ [0, 10, 1]).min()
    assert least_in_file(tmp_path / "relief.lp") == pytest.approx(least)

    limited = found["limited"]
    tonnes = (limited["allocation"] * limited["load"]).sel(site=["Old Bridge", "Mill Town"])
    assert 59.9 < tonnes.sum(["depot", "site", "item"]).max() <= 60 + 1e-9

    ample, plans = Problem.build(found["ample"], "time,cost"), all_plans(found["ample"])
    allowed = front(points(ample, plans[plans.any(axis=(2, 3)).sum(axis=1) <= 2]))
    assert points(ample, found["capped"]["allocation"].values).tolist() == allowed.tolist()
    assert allowed.tolist() != front(points(ample, plans)).tolist()


def test_panic_is_refused():
    with pytest.raises(aidfront.InputError, match="not convex"):
        aidfront.pyomo_model("example:tiny", objectives="time,panic")
