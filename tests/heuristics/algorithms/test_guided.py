"""How good `guided` is, against answers that it had no part in."""

import json
from dataclasses import replace

import moocore
import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.optimize import linprog

import aidfront
from aidfront.heuristics.search import search
from aidfront.instances.examples.presets import generate_scenario
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.models.bounds.dual_bounds import DualBounds
from aidfront.models.dominance import dominates
from aidfront.models.exact.front import exact_front
from aidfront.models.objective_names import LINEARIZABLE, OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.settings import Settings
from support.brute_force import all_plans
from support.scenarios import problems
from support.sweeps import slow, sweep

PANIC = OBJECTIVES.index("panic")


def tiny_problems(objective):
    return problems(objective, most_places=3, most_items=2, largest=(3,), full=True)


def scores_of(problem, **options):
    return problem.score(search(problem, "guided", **options).plans)


def compared_with(problem, front):
    """The hypervolume ratio, and the share of the plans that nothing on the front beats."""
    found = scores_of(problem, plans=len(front))[:, problem.columns]
    low, width = front.min(axis=0), np.ptp(front, axis=0)
    ours, whole = (
        moocore.hypervolume((points - low) / width, ref=np.full(len(low), 1.1))
        for points in (found, front)
    )
    return ours / whole, 1 - dominates(front[:, None], found).any(axis=0).mean()


@pytest.mark.parametrize(("name", "mean_regret"), [slow("en1", 0.005), ("madagascar-2017", 0.001)])
def test_regret_and_extremes_against_the_bounds_on_file(shared_data, name, mean_regret):
    known = json.loads((shared_data / f"{name}.bounds.json").read_text())
    problem = Problem.build(load_scenario(shared_data / name))
    scores = scores_of(problem)
    columns = problem.columns_of(known["objectives"])
    scaled = (scores[:, columns] - known["ideal"]) / np.subtract(known["nadir"], known["ideal"])
    regret = (scaled @ np.transpose(known["weights"])).min(axis=0) - known["least_weighted_sum"]
    assert len(scores) <= 100
    assert regret.mean() <= mean_regret
    assert regret.max() <= 0.02
    assert scaled.min(axis=0).max() <= 0.002


@pytest.mark.slow
def test_no_weighting_is_left_far_behind():
    # Without the probes of weak spots, some weighting has a regret of 0.022 or more.
    assert aidfront.validate(aidfront.solve("example:en1")).attrs["regret_found"] < 0.02


def check_regret(problem, mean, worst):
    bounds, scores = DualBounds(problem).bounds(), scores_of(problem)
    regret = bounds.regret(scores)
    assert regret.mean <= mean
    assert regret.worst <= worst
    assert bounds.scaled(scores).min(axis=0).max() <= 0.004


@pytest.mark.slow
@pytest.mark.parametrize("name", ["en1", "madagascar-2017"])
def test_regret_by_shares(shared_data, name):
    scenario = load_scenario(shared_data / name)
    check_regret(Problem.build(scenario, settings=Settings(fairness="share")), 0.005, 0.02)


def test_the_descent_on_panic_evens_out_the_waits():
    # Annealing alone leaves some hundreds, and plans that ignore panic have tens of thousands.
    problem = Problem.build(generate_scenario("en1"))
    assert scores_of(problem, evaluations=250)[:, PANIC].min() < 40


def drawn(preset="en1", **changes):
    data = generate_scenario(preset, items=12, seed=3).to_dataset()
    return Scenario.from_dataset(data.assign(changes))


def mostly_closed():
    is_open = np.random.default_rng(3).random((20, 10, 1)) > 0.7
    return Problem.build(drawn(route_open=lambda data: data["route_open"] & is_open))


def second_round_with_capacities():
    rng, scenario = np.random.default_rng(3), drawn()
    needs = np.arange(10)[:, None] > 0
    changed = replace(
        scenario,
        demand=scenario.demand * needs,
        received=rng.integers(scenario.demand // 3) * needs,
        route_capacity=rng.integers(10, 100, scenario.shape).astype(float),
        rate_names=("risk",),
        route_rate=rng.random((1, *scenario.shape)),
    )
    return Problem.build(changed, "time,envy,loss,risk", Settings(fairness="share"))


def severity_by_demand():
    data = load_scenario("example:flood").to_dataset()
    data["stock"], data["demand"] = data["stock"] * 1000, data["demand"] * 1000
    data["severity"] = (data["demand"] * data["importance"]).sum("item")
    return Problem.build(Scenario.from_dataset(data))


@pytest.mark.parametrize(
    "make",
    [
        slow(lambda: Problem.build(drawn("en2"))),
        slow(mostly_closed),
        slow(severity_by_demand),
        second_round_with_capacities,
    ],
)
def test_regret_on_other_kinds_of_scenario(make):
    check_regret(make(), 0.007, 0.025)


@pytest.mark.filterwarnings("ignore:Columns that are not read")
@pytest.mark.parametrize("size", ["3-05", *map(slow, ["-30", "-50", "3-10", "3-15"])])
def test_against_the_published_assignment_fronts(shared_data, size):
    front = np.loadtxt(shared_data / f"assignment{size}.front.csv", delimiter=",", skiprows=1)
    objectives = ("time", "cost", "risk")[: front.shape[1]]
    problem = Problem.build(load_scenario(shared_data / f"assignment{size}"), objectives)
    hypervolume_ratio, on_front = compared_with(problem, front)
    assert hypervolume_ratio >= 0.99
    assert on_front >= 0.9


def assignment(size):
    time, cost = np.random.default_rng(0).integers(0, 20, (2, size, size))
    ones = np.ones((size, 1))
    return Scenario.from_arrays(stock=ones, demand=ones, unit_time=time, transport_cost=cost)


@pytest.mark.parametrize(
    ("scenario", "objectives"),
    [
        (generate_scenario("small"), "time,unmet,cost"),
        slow(generate_scenario("small"), LINEARIZABLE),
        slow(assignment(24), "time,cost"),
    ],
)
def test_against_exact_fronts(scenario, objectives):
    problem = Problem.build(scenario, objectives)
    front = exact_front(problem, plans=None, control=RunControl(), workers=2)
    assert front.complete
    points = problem.score(front.plans)[:, problem.columns]
    hypervolume_ratio, on_front = compared_with(problem, points)
    assert hypervolume_ratio >= 0.999
    assert on_front >= 0.95


def least_by_lp(problem, rates):
    """A transport problem's relaxation has a whole-number optimum."""
    cells = np.eye(rates.size).reshape(*rates.shape, -1)
    shipped, received = (cells.sum(axis=axis).reshape(-1, rates.size) for axis in (1, 0))
    return linprog(
        rates.ravel(),
        A_ub=np.r_[shipped, received, -received],
        b_ub=np.r_[problem.stock.ravel(), problem.outstanding.ravel(), -problem.floor.ravel()],
        A_eq=cells.sum(axis=(0, 1)),
        b_eq=problem.deliverable,
        bounds=[(0, limit) for limit in problem.arc_limit.ravel()],
    ).fun


@sweep(
    problems(("time", "cost", "risk"), most_places=14, largest=(3, 20, 10_000), full=True),
    quick=10,
    full=40,
)
def test_linear_extremes_are_minimum_cost_flows(problem):
    # The first plan, and one descent for each objective.
    best = scores_of(problem, evaluations=4).min(axis=0)
    for name, rates in problem.arc_rates.items():
        assert best[problem.scored.index(name)] == pytest.approx(least_by_lp(problem, rates))


@sweep(st.sampled_from(["panic", "envy", "loss"]).flatmap(tiny_problems), quick=6, full=30)
def test_one_objective_alone_is_solved_to_the_last_unit(problem):
    every = problem.score(all_plans(problem.scenario, problem.settings.min_share))
    found = scores_of(problem, evaluations=300)
    assert found[0, problem.columns] == pytest.approx(every[:, problem.columns].min(), abs=1e-9)


def test_ties_at_an_extreme_go_to_the_other_objectives():
    scenario = generate_scenario("en1", depots=6, sites=6, items=2)
    problem = Problem.build(replace(scenario, unit_time=scenario.unit_time // 30), "time,cost")
    time, cost = problem.arc_rates.values()
    fastest = min(scores_of(problem, evaluations=3)[:, problem.columns].tolist())
    assert 1e6 * fastest[0] + fastest[1] == pytest.approx(
        least_by_lp(problem, 1e6 * time + cost), abs=0.5
    )
