"""Fronts under `extend`, against the enumerated plans that a plain Python test lets through."""

import numpy as np
import pyomo.environ as pyo
import pytest

from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.exact.front import exact_front
from aidfront.models.exact.milp import branch_and_bound
from aidfront.models.problem import Problem
from support.badly_scaled import false_claims
from support.brute_force import all_plans
from support.fronts import points, tiny_problem

PROBLEM = tiny_problem("time,envy,loss,cost", 1, cost="cents")
PLANS = all_plans(PROBLEM.scenario)
ARC = "depot-01", "site-01", "item-01"
TIME, ENVY, LOSS, COST = points(PROBLEM, PLANS).T
SENT, LANES = PLANS[:, 0, 0, 0], PLANS.any(axis=3).sum(axis=(1, 2))


def adding(rule):
    return lambda model: model.add_component("added", pyo.Constraint(expr=rule(model)))


def deactivated(model):
    model.added = pyo.Constraint(expr=model.ship[ARC] == 0)
    model.added.deactivate()
    model.part = pyo.Block()
    model.part.added = pyo.Constraint(expr=model.ship[ARC] ** 2 == 1)
    model.part.deactivate()


def widened(model):
    model.ship.setlb(-3)
    model.short.setub(None)


def unbounded(model):
    model.total, model.spare = pyo.Var(), pyo.Var(domain=pyo.NonNegativeIntegers)
    model.unused = pyo.Var()
    model.tied = pyo.Constraint(expr=model.total == model.score["cost"] / 3)
    model.added = pyo.Constraint(expr=model.total + model.spare <= np.median(COST) / 3 + 1e-3)


def even(model):
    model.pairs_sent = pyo.Var(domain=pyo.Integers)
    model.added = pyo.Constraint(expr=model.score["time"] == 2 * model.pairs_sent)


def few_lanes(model):
    model.used = pyo.Var(model.depots, model.sites, domain=pyo.Binary)
    model.only = pyo.Constraint(model.routes, rule=lambda m, *r: m.ship[r] <= 1e7 * m.used[r[:2]])
    model.added = pyo.Constraint(expr=sum(model.used.values()) <= 2)


def tenths(model):
    return sum(0.1 * sent for (_, site, _), sent in model.ship.items() if site != "site-03") <= 0.3


CASES = {
    "deactivated": (deactivated, SENT >= 0),
    "widened": (widened, SENT >= 0),
    "fixed": (lambda model: model.ship[ARC].fix(1), SENT == 1),
    "raised": (lambda model: model.ship[ARC].setlb(0.5), SENT >= 1),
    "short": (
        lambda m: m.short[ARC[1:]].fix(PROBLEM.outstanding[0, 0]),
        ~PLANS[:, :, 0, 0].any(1),
    ),
    "lack": (lambda m: m.lack["site-01"].setlb(5), PROBLEM.shortage(PLANS)[:, 0] @ [0.6, 2.5] >= 5),
    "unbounded": (unbounded, np.median(COST) + 3e-3 >= COST),
    "even": (even, TIME % 2 == 0),
    "big M": (few_lanes, LANES <= 2),
    "tenths": (adding(tenths), PLANS[:, :, :2].sum(axis=(1, 2, 3)) <= 3),
    "envy": (adding(lambda m: m.score["envy"] <= ENVY.mean()), ENVY.mean() >= ENVY),
    "loss": (adding(lambda m: m.score["loss"] <= LOSS.mean()), LOSS.mean() >= LOSS),
    "slow": (adding(lambda m: m.score["time"] >= TIME.mean()), TIME.mean() <= TIME),
}


@pytest.mark.parametrize(
    ("name", "plans"),
    [(name, 4) for name in CASES if name != "big M"]
    + [pytest.param(name, None, marks=pytest.mark.slow) for name in CASES],
)
def test_equals_enumeration(name, plans):
    extend, allowed = CASES[name]
    assert allowed.all() == (name in ("deactivated", "widened"))
    front = exact_front(PROBLEM, plans=plans, extend=extend)
    assert front.complete or len(front.plans) == plans
    assert false_claims(PROBLEM, PLANS[allowed], front) == []


@pytest.mark.parametrize("name", ["unbounded", "big M"])
def test_equals_enumeration_in_the_tree_of_highs(monkeypatch, name):
    monkeypatch.setattr(branch_and_bound, "QUICK_NODES", 0)
    problem, (extend, allowed) = tiny_problem("time,cost", 1, cost="cents"), CASES[name]
    front = exact_front(problem, extend=extend)
    assert front.complete
    assert false_claims(problem, PLANS[allowed], front) == []


def test_fractions_are_limited_in_the_users_own_units():
    scenario = Scenario.from_arrays(
        stock=[[1.5]], demand=[[2], [2]], unit_time=[[1, 2]], transport_cost=[[2, 1]]
    )
    extend = adding(lambda model: model.ship[ARC] <= 0.3)
    front = exact_front(Problem.build(scenario, "time,cost"), extend=extend)
    assert front.plans[:, 0, 0, 0].tolist() == [3, 2, 1, 0]


def special_set(model):
    model.added = pyo.SOSConstraint(var=model.ship, sos=1)


@pytest.mark.parametrize(
    ("extend", "words"),
    [
        (adding(lambda model: model.score["time"] <= TIME.min() - 1), "No plan meets"),
        (adding(lambda model: 2 * model.ship[ARC] == 1), "No plan meets"),
        (lambda model: model.ship[ARC].setlb(99), "No plan meets"),
        (
            lambda m: (m.ship[ARC].fix(0), adding(lambda m: m.ship[ARC] >= 1)(m)),
            "No plan meets",
        ),
        (adding(lambda model: model.ship[ARC] * model.score["time"] <= 9), "added is not linear"),
        (adding(lambda model: model.score["envy"] >= 1), "added limits envy or loss from below"),
        (special_set, "added is a SOSConstraint"),
        (lambda model: model.full_delivery.deactivate(), "deactivated full_delivery"),
        ("bridge", "must be a function"),
    ],
)
def test_refusals(extend, words):
    with pytest.raises(InputError, match=words):
        exact_front(PROBLEM, extend=extend)


def test_panic_is_refused():
    with pytest.raises(InputError, match="Leave panic out"):
        exact_front(tiny_problem("panic,cost"), extend=deactivated)
