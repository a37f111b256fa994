"""The bound on haulage against every plan of tiny scenarios, and false bounds against the check."""

import numpy as np
import pytest

from aidfront.instances.scenario import Scenario
from aidfront.models.dispatch.bounds import checked_bound
from aidfront.models.dispatch.parameters import Parameters, Sizes, Tree
from aidfront.models.problem import Problem
from aidfront.models.run_control import StopReason
from aidfront.models.settings import Settings
from aidfront.models.solver.highs import Highs
from aidfront.models.solver.proof import InternalError
from aidfront.models.transport.haulage import TripCosts
from support.brute_force import all_plans
from support.dispatching import Case, dispatched, seeds

ONE_METHOD = {
    "places": Parameters(Sizes(small_columns=0, large_arcs=4)),
    "relaxation": Parameters(tree=Tree(tries=0)),
    "tree": Parameters(),
}


@pytest.mark.parametrize("method", ONE_METHOD)
@pytest.mark.parametrize("seed", seeds(quick=[2, 3], slow=range(4, 12)))
def test_no_plan_beats_the_bound_and_only_a_proof_reaches_it(seed, method):
    case = Case(seed)
    found = dispatched(case.problem, case.stored, tolerance=0.4, parameters=ONE_METHOD[method])
    (least, _), _ = case.least_haulage(found.aim, 0.4, True)
    haulage = TripCosts.of(case.problem.scenario).haulage(found.plan).haulage
    assert found.bound <= least + 1e-9
    assert (found.stop_reason == StopReason.OPTIMAL) == (found.bound == haulage)


@pytest.mark.parametrize("seed", seeds(quick=[0, 5], slow=range(6, 16)))
def test_no_plan_that_gives_the_least_shares_beats_the_relaxation(seed):
    case, relaxing = Case(seed, (2, 3, 2)), ONE_METHOD["relaxation"]
    found = dispatched(case.problem, case.stored, tolerance=2, least_share=0.8, parameters=relaxing)
    scenario, got = case.scenario, case.plans.sum(axis=1) + case.scenario.received
    floors = found.least_shares * (scenario.demand @ scenario.importance)
    is_fair = (got @ scenario.importance >= floors - 1e-9).all(axis=1)
    assert found.bound <= case.least_haulage(found.aim, 2, is_fair)[0][0] + 1e-9


@pytest.mark.parametrize(("min_share", "least_share"), [(0.1, 0), (0, 0.1)])
def test_the_relaxation_charges_a_whole_trip_for_a_small_floor(min_share, least_share):
    scenario = Scenario.from_arrays(
        stock=[[100]], demand=[[100]] * 3, unit_time=1, transport_cost=0, trip_cost=[[1, 10, 100]]
    )
    problem = Problem.build(scenario, "unmet", Settings(min_share=min_share))
    how = {"least_share": least_share, "parameters": ONE_METHOD["relaxation"]}
    found = dispatched(problem, np.reshape([40, 30, 30], (1, 1, 3, 1)), **how)
    assert found.bound == pytest.approx(111, 1e-5)


@pytest.mark.parametrize("seed", seeds(quick=[1, 3], slow=range(4, 20)))
def test_a_prohibitive_price_does_not_falsify_the_bound(seed):
    rng = np.random.default_rng(seed)
    trip_cost = rng.uniform(1, 20, (2, 3)) * rng.choice([1, 1, 1e12], (2, 3))
    scenario = Scenario.from_arrays(
        stock=[[4], [3]], demand=[[3], [3], [3]], unit_time=1, transport_cost=0, trip_cost=trip_cost
    )
    plans = all_plans(scenario)
    haulages = (plans.any(axis=3) * trip_cost).sum(axis=(1, 2))
    found = dispatched(Problem.build(scenario, "time"), plans[[haulages.argmax()]])
    assert found.stop_reason == StopReason.OPTIMAL
    assert found.bound == pytest.approx(haulages.min())


@pytest.mark.parametrize("method", ["relaxation", "tree"])
def test_a_doubled_bound_is_an_internal_error(monkeypatch, method):
    honest, case = Highs.solution, Case(3)

    def doubled(*given):
        found = honest(*given)
        # The aim's values are shares of a range, so only bounds on haulage are above 2.
        return found._replace(bound=2 * found.bound) if found and found.bound > 2 else found

    monkeypatch.setattr(Highs, "solution", doubled)
    with pytest.raises(InternalError, match="bound on the haulage"):
        dispatched(case.problem, case.stored, parameters=ONE_METHOD[method])


def test_an_overstated_bound_on_the_aim_is_an_internal_error(monkeypatch):
    honest, case = Highs.solution, Case(1)
    monkeypatch.setattr(
        Highs, "solution", lambda *given: (it := honest(*given)) and it._replace(bound=it.bound + 1)
    )
    with pytest.raises(InternalError, match="bound on the aim"):
        dispatched(case.problem, case.stored)


def test_only_rounding_is_forgiven():
    costs = TripCosts.of(Case(0).problem.scenario)
    assert [checked_bound(bound, 50, costs) for bound in (49.999, 50 + 1e-9)] == [49.999, 50]
    with pytest.raises(InternalError):
        checked_bound(50.001, 50, costs)
