"""Random rules on tiny scenarios, in every command of one round, against a list of all plans."""

import itertools
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import aidfront
from support.brute_force import front
from support.dispatching import seeds
from support.loading import lane_haulage, plan_haulage

AXES = "depot", "site", "item"
OBJECTIVES = ["time", "envy", "cost"]


class Case:
    """`plans` keep stock, need and routes, and `kept` is (rule, plan)."""

    def __init__(self, seed, only_bounds=False):
        self.rng = rng = np.random.default_rng([seed, 23])
        shape = (2, 2, 2) if seed % 2 else (2, 3, 2)
        self.scenario = aidfront.Scenario.from_arrays(
            stock=rng.integers(1, 4, (2, 2)),
            demand=rng.integers(1, 4 if seed % 2 else 3, shape[1:]),
            unit_time=rng.integers(1, 9, shape),
            transport_cost=(costs := rng.integers(1, 9, shape[:2])),
            lane_cost=costs,
            route_open=rng.random(shape) < 0.9,
            severity=rng.integers(1, 5, shape[1]),
            importance=rng.integers(1, 4, 2),
            load=rng.choice([0.5, 1, 1.5], 2),
            vehicles=["truck"],
            vehicle_capacity=2,
            volume=0,
        )
        by_item = [self._item_plans(item) for item in range(2)]
        self.plans = np.array([np.stack(it, axis=-1) for it in itertools.product(*by_item)])
        rules = (self._rule() for _ in itertools.count())
        rules = filter(is_bound, rules) if only_bounds else rules
        self.rules = list(itertools.islice(rules, rng.integers(1, 5)))
        self.table = pd.DataFrame(self.rules, columns=[*AXES, "at_least", "at_most"])
        self.kept = np.array([self.keeps(rule, self.plans) for rule in self.rules])

    def _item_plans(self, item):
        s = self.scenario
        most = np.minimum.outer(s.stock[:, item], s.demand[:, item]) * s.route_open[..., item]
        plans = np.array(list(np.ndindex(*most.ravel() + 1))).reshape(-1, *most.shape)
        in_stock = (plans.sum(axis=2) <= s.stock[:, item]).all(axis=1)
        return plans[in_stock & (plans.sum(axis=1) <= s.demand[:, item]).all(axis=1)]

    def _rule(self):
        rng, labels = self.rng, self.scenario.labels
        rule = {axis: str(rng.choice(labels[axis])) for axis in AXES if rng.random() < 0.6}
        amount = rng.integers(0, 5) * rng.choice([0.5, 1, 1])
        kinds = [{"at_most": amount}] * 3 + [{"at_least": amount + 0.5}] * 2
        return rule | [*kinds, {"at_least": amount, "at_most": amount + 0.5}][rng.integers(6)]

    def keeps(self, rule, plans):
        s, total = self.scenario, 0
        for arc in np.ndindex(s.shape):
            names = {axis: s.labels[axis][at] for axis, at in zip(AXES, arc, strict=True)}
            if all(rule.get(axis, name) == name for axis, name in names.items()):
                total = total + plans[(..., *arc)] * (1 if "item" in rule else s.load[arc[2]])
        return (total >= rule.get("at_least", 0)) & (total <= rule.get("at_most", np.inf))

    @property
    def can_hold(self):
        return self.kept.all(axis=0).any()

    def sending_as(self, plan):
        """The plans that keep the rules with this one's totals, which must be worth the most."""
        plans = self.plans[self.kept.all(axis=0)]
        totals, own = plans.sum(axis=(1, 2)), plan.sum(axis=(0, 1))
        assert own @ self.scenario.importance == (totals @ self.scenario.importance).max()
        return plans[(totals == own).all(axis=1)]

    def scores(self, plans, objectives=OBJECTIVES):
        return aidfront.result_from_plans(self.scenario, plans)["score"].sel(objective=objectives)


def is_bound(rule):
    has = rule.keys().__ge__
    caps = rule.get("at_most", 0) == 0 or has({"item", "site"}) or has({"item", "depot"})
    return caps and (not rule.get("at_least") or (has({"item", "site"}) and not has({"depot"})))


def cases(seed, **options):
    return (Case(seed + 1000 * turn, **options) for turn in itertools.count())


def holding_case(seed, **options):
    return next(case for case in cases(seed, **options) if case.can_hold)


def rows_named(texts):
    return [int(re.search(r", row (\d+):", text)[1]) for text in texts if text]


def same_points(result, expected, objectives=OBJECTIVES):
    found = front(result["score"].sel(objective=objectives).values)
    return found.shape == expected.shape and np.allclose(found, expected)


@pytest.mark.parametrize("seed", seeds(range(2), range(2, 16)))
@pytest.mark.parametrize("objectives", [OBJECTIVES, ["time", "panic"]])
def test_exact_finds_the_front_of_the_plans_that_keep_the_rules(seed, objectives):
    case = holding_case(seed)
    result = aidfront.exact(case.scenario, rules=case.table, objectives=objectives, workers=1)
    allowed = case.sending_as(result["allocation"].values[0])
    assert result.attrs["complete"]
    assert same_points(result, front(case.scores(allowed, objectives).values), objectives)
    # A bound above any plan of the front would be an internal error.
    assert aidfront.validate(result, against=result, workers=1).attrs["passed"]


@pytest.mark.parametrize("seed", seeds(range(3), range(3, 16)))
@pytest.mark.parametrize("algorithm", ["guided", "spea2-sde-air", "gsmoga"])
def test_solve_keeps_the_rules_that_are_bounds(seed, algorithm):
    case = holding_case(seed, only_bounds=True)
    options = {"objectives": OBJECTIVES, "algorithm": algorithm, "evaluations": 600, "workers": 1}
    result = aidfront.solve(case.scenario, rules=case.table, **options)
    allowed = case.sending_as(result["allocation"].values[0])
    for plan in result["allocation"].values:
        assert (allowed == plan).all(axis=(1, 2, 3)).any()
    assert algorithm != "guided" or same_points(result, front(case.scores(allowed).values))


@pytest.mark.parametrize("seed", range(6))
def test_solve_refuses_by_row_each_rule_that_is_no_bound(seed):
    case = next(it for it in cases(seed) if it.can_hold and not all(map(is_bound, it.rules)))
    rows = [at for at, rule in enumerate(case.rules) if not is_bound(rule)]
    with pytest.raises(aidfront.InputError, match="dispatch, schedule or exact") as error:
        aidfront.solve(case.scenario, rules=case.table)
    assert rows_named(error.value.faults) == rows


@pytest.mark.parametrize("seed", seeds(range(2), range(2, 14)))
def test_dispatch_has_the_least_haulage_of_the_plans_that_keep_the_rules(seed):
    case = holding_case(seed)
    options = {"tolerance": 1e6, "least_share": 0, "workers": 1, "objectives": ["time", "cost"]}
    with warnings.catch_warnings(action="ignore"):
        result = aidfront.dispatch(case.scenario, rules=case.table, **options)
    plan, least = result["allocation"].values[0], lane_haulage(case.scenario)
    allowed = case.sending_as(plan)
    assert (allowed == plan).all(axis=(1, 2, 3)).any()
    is_near = (case.scores(allowed, result["objective"]) <= result["allowed"] + 1e-9).all(axis=1)
    assert result.attrs["haulage"] == pytest.approx(
        min(plan_haulage(least, other)[0] for other in allowed[is_near])
    )
    assert aidfront.validate(result, workers=1).attrs["passed"]


@pytest.mark.parametrize("seed", seeds(range(2), range(2, 10)))
def test_evaluate_names_just_the_rules_that_a_list_breaks(seed):
    s = (case := holding_case(seed)).scenario
    worth = case.plans.sum(axis=(1, 2)) @ s.importance * case.kept.all(axis=0)
    for at in [*case.rng.integers(1, len(case.plans), 3), worth.argmax()]:
        rows = [
            [*(s.labels[axis][n] for axis, n in zip(AXES, arc, strict=True)), case.plans[at][arc]]
            for arc in np.ndindex(s.shape)
        ]
        listed = pd.DataFrame(rows, columns=[*AXES, "quantity"])
        outcome = aidfront.evaluate(s, listed, rules=case.table)
        named = rows_named(outcome["violation_rule"].values)
        assert named == np.flatnonzero(~case.kept[:, at]).tolist()
        is_allowed = case.kept[:, at].all() and worth[at] == worth.max()
        assert outcome.attrs["feasible"] == is_allowed


@pytest.mark.parametrize("seed", seeds(range(6), range(6, 40)))
def test_dropping_any_row_of_a_conflict_lets_the_others_hold(seed):
    # Every other case is one in which no rule fails alone.
    failing = (case for case in cases(seed) if not case.can_hold)
    case = next(case for case in failing if seed % 2 or case.kept.any(axis=1).all())
    with pytest.raises(aidfront.InputError, match="cannot") as error:
        aidfront.pyomo_model(case.scenario, rules=case.table)
    rows = rows_named(error.value.faults)
    assert not case.kept[rows].all(axis=0).any()
    for dropped in rows:
        assert case.kept[[row for row in rows if row != dropped]].all(axis=0).any()
