"""The aim, the haulage and the trips against every plan of tiny scenarios."""

import numpy as np
import pyomo.core as pyo
import pytest

import aidfront
from aidfront.planning.score_limits import UnmetLimitsError
from support.dispatching import Case, dispatched, seeds
from support.loading import lane_haulage, plan_haulage


@pytest.mark.parametrize("seed", seeds(quick=range(5), slow=range(5, 20)))
def test_the_aim_and_the_haulage_are_the_best_there_are(seed):
    Case(seed, (2, 3, 2), most=4).check()


@pytest.mark.parametrize("seed", seeds(quick=[20, 21], slow=range(22, 26)))
def test_an_extension_holds_though_stored_plans_break_it(seed):
    case = Case(seed, (2, 3, 2), most=4)
    lanes = case.plans.any(axis=3).sum(axis=(1, 2))

    def fewest_lanes(model):
        model.used = pyo.Var(model.depots, model.sites, domain=pyo.Binary)
        model.link = pyo.Constraint(
            model.routes, rule=lambda m, *arc: m.ship[arc] <= 9 * m.used[arc[:2]]
        )
        model.cap = pyo.Constraint(expr=sum(model.used.values()) <= int(lanes.min()))

    assert case.check(lanes == lanes.min(), extend=fewest_lanes).attrs["extended"] == 1


@pytest.mark.parametrize("seed", seeds(quick=[3], slow=range(3)))
def test_limits_out_of_reach_are_named_with_the_nearest_of_any_plan(seed):
    case = Case(seed, (2, 3, 2), most=4)
    time, cost = (case.scores[:, case.problem.scored.index(name)] for name in ("time", "cost"))
    limits = {"time": time.min() - 1, "cost": np.median(cost)}
    with pytest.raises(UnmetLimitsError) as refusal:
        aidfront.dispatch(case.result, at_most=limits)
    (binding,) = refusal.value.binding
    assert binding.nearest == pytest.approx(time[cost <= limits["cost"]].min())
    assert binding.least == pytest.approx(time.min())
    found = aidfront.dispatch(case.result, at_most=limits | {"time": binding.nearest})
    assert found["score"].sel(objective="time").item() <= binding.nearest


@pytest.mark.parametrize("seed", seeds(quick=[1, 2], slow=range(3, 8)))
def test_with_weak_bridges_and_the_vehicles_own_costs(seed):
    case = Case(seed, (2, 3, 2), most=4, kind="bridges")
    found = dispatched(case.problem, case.stored, tolerance=2)
    near = case.plans[(case.scores <= found.ceilings + 1e-9).all(axis=1)]
    least = lane_haulage(case.scenario)
    assert plan_haulage(least, found.plan) == min(plan_haulage(least, plan) for plan in near)
    assert found.bound == pytest.approx(plan_haulage(least, found.plan)[0])
