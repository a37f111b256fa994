import json
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import strategies as st

from aidfront.instances.examples.presets import generate_scenario
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.models.bounds import column_generation, payoff, work_queues
from aidfront.models.bounds import dual_bounds as limits
from aidfront.models.bounds.dual_bounds import DualBounds
from aidfront.models.bounds.lagrangian import ENVY, Lagrangian
from aidfront.models.bounds.payoff import Ranges
from aidfront.models.bounds.scalarisation import Scalarisation
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.settings import FAIRNESS, Settings
from aidfront.models.solver.proof import InternalError
from support.brute_force import all_plans
from support.full_lp import least_weighted_sum
from support.scenarios import problems
from support.sweeps import slow, sweep

OWN = ("risk", "co2")
EVERY = (*OBJECTIVES, *OWN)
either_optimiser = pytest.mark.parametrize("by_master", [True, False], ids=["master", "ascent"])
subsets = st.sets(st.sampled_from(EVERY), min_size=1)


@pytest.fixture(autouse=True, scope="module")
def few_weightings():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "WEIGHTINGS", 4)
        yield


def priced(by_master):
    return mock.patch.object(work_queues, "suits", lambda it: by_master or not it.is_coupled)


def varied(problem, objectives, theta):
    return Problem.build(problem.scenario, objectives, replace(problem.settings, theta=theta))


@pytest.mark.parametrize("name", [slow("en1"), "madagascar-2017"])
@pytest.mark.parametrize(("by_master", "within"), [(True, 4e-5), (False, 1e-3)])
def test_agrees_with_the_reference_bounds(shared_data, name, by_master, within):
    known = json.loads((shared_data / f"{name}.bounds.json").read_text())
    ideal, nadir = np.array(known["ideal"]), np.array(known["nadir"])
    with priced(by_master):
        dual_bounds = DualBounds(Problem.build(load_scenario(shared_data / name)))
        order = [known["objectives"].index(name) for name in dual_bounds.names]
        ideal, nadir = ideal[order], nadir[order]
        assert (dual_bounds.ranges.ideal - ideal) / (nadir - ideal) == pytest.approx(0, abs=within)
        assert (dual_bounds.ranges.nadir - nadir) / (nadir - ideal) == pytest.approx(0, abs=5e-3)
        dual_bounds.ranges = Ranges(ideal, nadir, *np.ones((2, 5), bool))
        least = dual_bounds.bounds(np.array(known["weights"])).least
    assert least == pytest.approx(known["least_weighted_sum"], abs=within)


@either_optimiser
@sweep(
    problems(most_places=3, most_items=2, largest=(1, 2, 3), full=True),
    st.one_of(st.just(EVERY), subsets),
    st.sampled_from([1, 1.01, 1.5, 2, 4]),
    quick=10,
    full=30,
)
def test_no_enumerated_plan_beats_a_bound_or_a_gap(by_master, problem, objectives, theta):
    problem = varied(problem, objectives, theta)
    scores = problem.score(all_plans(problem.scenario, problem.settings.min_share))
    some = scores[:: len(scores) // 5 + 1]
    with priced(by_master):
        dual_bounds = DualBounds(problem)
        bounds = dual_bounds.bounds()
        gaps = dual_bounds.gaps(bounds, some).limits
    assert {*bounds.objectives, *bounds.constant} == set(problem.objectives) - {"panic"}
    for name, value in bounds.constant.items():
        assert scores[:, problem.scored.index(name)] == pytest.approx(value, abs=1e-6)
    if bounds.objectives:
        scaled = bounds.scaled(scores)
        assert scaled.min() >= -1e-9
        assert (scaled @ bounds.weights.T >= bounds.least - 1e-9).all()
        gains = (bounds.scaled(some)[:, None] - scaled).min(axis=2).max(axis=1)
        assert (gains <= gaps + 1e-9).all()


@pytest.mark.parametrize(("by_master", "within"), [(True, 1e-4), (False, 2e-2)])
@sweep(problems(largest=(3, 20, 500), full=True), st.sampled_from([1, 2]), quick=5, full=20)
def test_bounds_reach_the_optimum_of_one_whole_lp(by_master, within, problem, theta):
    problem = varied(problem, EVERY, theta)
    with priced(by_master):
        bounds = DualBounds(problem).bounds()
    for weighting, least, slack in zip(
        bounds.weights[:2], bounds.least, bounds.slack, strict=False
    ):
        rates = weighting / (bounds.nadir - bounds.ideal)
        weights = dict(zip(bounds.objectives, rates, strict=True))
        low, high = np.subtract(least_weighted_sum(problem, weights), rates @ bounds.ideal)
        assert low - min(within, slack) - 1e-6 <= least <= high + 1e-6


@sweep(
    problems(EVERY, most_places=3, most_items=2, largest=(1, 2, 3), full=True),
    st.integers(0, 2**32),
    quick=30,
)
def test_the_bound_holds_at_any_prices(problem, seed):
    rng, lagrangian = np.random.default_rng(seed), Lagrangian(problem)
    weights, sites = rng.dirichlet(np.ones(7)), lagrangian.sites
    flow = rng.random((sites, sites)) * weights[ENVY] * lagrangian.site_weight[:, None]
    flow *= np.outer(lagrangian.compared, lagrangian.compared)
    vertex = lagrangian.minimise(weights, (flow - flow.T).sum(axis=1), rng.normal(size=sites))
    scores = problem.score(all_plans(problem.scenario, problem.settings.min_share))
    assert vertex.bound <= (scores[:, problem.columns_of(lagrangian.names)] @ weights).min() + 1e-9


def test_bounds_cut_short_still_hold_and_say_so(monkeypatch):
    dual_bounds = DualBounds(Problem.build(generate_scenario("en1", depots=5, items=6)))
    converged = dual_bounds.bounds()
    monkeypatch.setattr(column_generation, "MOST_ROUNDS", 2)
    hasty = dual_bounds.bounds()
    assert converged.slack.max() < 1e-4 < hasty.slack.min()
    assert (hasty.least <= converged.least + converged.slack).all()
    assert (hasty.least + hasty.slack >= converged.least).all()


@either_optimiser
def test_a_bound_above_its_own_relaxed_plan_is_an_internal_error(by_master, monkeypatch):
    with priced(by_master):
        dual_bounds = DualBounds(Problem.build(generate_scenario("small")))
    minimise = Lagrangian.minimise

    def raised(*given):
        vertex = minimise(*given)
        return vertex._replace(bound=vertex.bound + 0.1)

    monkeypatch.setattr(Lagrangian, "minimise", raised)
    with pytest.raises(InternalError, match="is above a plan's"):
        dual_bounds.bounds()


def test_a_gap_by_hand():
    """One unit has (time, cost) (0, 10), (10, 0) or (8, 9). A mix gives (4.5, 5.5)."""
    scenario = Scenario.from_arrays(
        stock=[[1]], demand=[[1]] * 3, unit_time=[[0, 10, 8]], transport_cost=[[10, 0, 9]]
    )
    problem = Problem.build(scenario, "time,cost")
    dual_bounds, scores = (
        DualBounds(problem),
        problem.score(np.eye(3, dtype=int).reshape(3, 1, 3, 1)),
    )
    assert dual_bounds.gaps(dual_bounds.bounds(), scores).limits == pytest.approx(
        [0, 0, 0.35], abs=1e-4
    )


@pytest.mark.parametrize("by_master", [True, slow(False)])
def test_units_and_a_prohibitive_route_change_nothing(by_master):
    base = generate_scenario("en1", depots=6, sites=5, items=4)
    route_open, time, cost = (
        base.route_open.copy(),
        base.unit_time * 1e-7,
        base.transport_cost * 1e9,
    )
    route_open[0, 0], time[0, 0], cost[0, 0] = False, 1.0, 1e17
    odd = replace(
        base,
        unit_time=time,
        transport_cost=cost,
        unit_cost=base.unit_cost * 1e9,
        importance=base.importance * 1e6,
    )
    with priced(by_master):
        plain = DualBounds(Problem.build(replace(base, route_open=route_open))).bounds()
        scaled = DualBounds(Problem.build(odd)).bounds()
    assert scaled.least == pytest.approx(plain.least, abs=1e-4 if by_master else 5e-3)


def test_threads_do_not_change_the_bounds():
    problem = Problem.build(generate_scenario("en1", depots=4, sites=6, items=60))
    one, two = (DualBounds(problem, workers=workers).bounds() for workers in (1, 3))
    assert one.least.tolist() == two.least.tolist()


def tight_scenario(depots, sites):
    """Capacities that bind, receipts, and a site that needs nothing."""
    base, rng = (
        generate_scenario("en1", depots=depots, sites=sites, items=2),
        np.random.default_rng(1),
    )
    demand = base.demand * (np.arange(sites) > 0)[:, None]
    return replace(
        base,
        demand=demand,
        received=rng.integers(0, demand // 3, endpoint=True),
        route_capacity=rng.integers(0, 500 // depots, base.shape).astype(float) + 20,
    )


@pytest.mark.parametrize(("depots", "sites"), [(3, 17), (17, 3), slow(9, 9)])
@pytest.mark.parametrize("fairness", FAIRNESS)
def test_larger_capacitated_networks_reach_the_whole_lp(depots, sites, fairness):
    options = Settings(theta=1, min_share=0.2, fairness=fairness)
    problem = Problem.build(tight_scenario(depots, sites), settings=options)
    bounds = DualBounds(problem).bounds()
    rates = bounds.weights[-1] / (bounds.nadir - bounds.ideal)
    low, _ = least_weighted_sum(problem, dict(zip(bounds.objectives, rates, strict=True)))
    assert -3e-5 <= bounds.least[-1] - (low - rates @ bounds.ideal) <= 1e-6


@pytest.mark.slow
def test_the_ascent_brackets_the_masters_bounds_on_many_sites():
    problem = Problem.build(generate_scenario("en1", depots=4, sites=40, items=12))
    with priced(True):
        by_master = DualBounds(problem)
    with priced(False):
        by_ascent = DualBounds(problem)
    by_ascent.ranges = by_master.ranges
    tight, loose = by_master.bounds(), by_ascent.bounds()
    assert tight.slack.max() <= 1e-4
    assert (loose.least <= tight.least + tight.slack).all()
    assert (tight.least <= loose.least + np.minimum(loose.slack, 1e-3)).all()


def test_the_finest_bounds_do_not_stall():
    """`envy` nearly alone is the hardest row of a payoff table: it feels any error in the lack."""
    lagrangian = Lagrangian(Problem.build(generate_scenario("en1", depots=10, sites=25, items=40)))
    base = lagrangian.scores_of(lagrangian.minimise(np.ones(5)))
    aim = Scalarisation(np.eye(5)[ENVY] + 1e-3, base)
    lower, point, _ = column_generation.ColumnGeneration(lagrangian).bound(aim, [], 1e-9)
    assert aim.slack(lower, point) <= 1e-9


def test_coarse_ranges_still_tell_no_conflict_from_a_small_one(monkeypatch):
    """With equal severities, an even split is best for both `envy` and `loss`."""
    monkeypatch.setattr(payoff, "MANY_VARIABLES", 0)
    scenario = replace(generate_scenario("en1", depots=3, sites=6, items=8), severity=np.ones(6))
    assert DualBounds(Problem.build(scenario, "envy,loss")).bounds().unopposed == ("envy", "loss")
