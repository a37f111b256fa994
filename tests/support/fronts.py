"""Seeded tiny problems with awkward numbers, and a comparison of fronts with enumeration."""

import numpy as np

from aidfront.instances.scenario import Scenario
from aidfront.models.dominance import covers, front_of
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from support.brute_force import all_plans

RATES = {
    "whole": lambda rng, shape: rng.integers(0, 9, shape),
    "cents": lambda rng, shape: rng.uniform(0, 9, shape).round(2),
    "irrational": lambda rng, shape: rng.uniform(0, 9, shape),
    "minute": lambda rng, shape: rng.integers(1, 30, shape) * 1e-9,
    "vast": lambda rng, shape: rng.integers(1, 30, shape) * 1e11,
    "near_equal": lambda rng, shape: rng.integers(0, 9, shape) + 1e7,
    "prohibitive": lambda rng, shape: rng.choice([1, 2, 3, 5, 8, 1e7], shape),
}


def tiny_problem(objectives, seed=0, time="whole", cost="whole", importance=1.0, **settings):
    """Two depots, three sites and two short items. One route is closed."""
    rng = np.random.default_rng(seed)
    route_open = np.ones((2, 3, 2), bool)
    route_open[tuple(rng.integers(route_open.shape))] = False
    scenario = Scenario.from_arrays(
        stock=rng.integers(1, 3, (2, 2)),
        demand=rng.integers(2, 4, (3, 2)),
        severity=rng.integers(1, 6, 3),
        importance=importance * np.array([0.6, 2.5]),
        unit_time=RATES[time](rng, route_open.shape),
        transport_cost=RATES[cost](rng, route_open.shape),
        route_open=route_open,
    )
    return Problem.build(scenario, objectives, Settings(**settings))


def two_site_problem(units, time=(1, 2), cost=(2, 1)):
    """One depot splits its stock between two sites. Each split is a point of a straight front."""
    scenario = Scenario.from_arrays(
        stock=[[units]], demand=[[units], [units]], unit_time=[time], transport_cost=[cost]
    )
    return Problem.build(scenario, "time,cost")


def points(problem, plans):
    return problem.score(plans)[:, problem.columns]


def true_front(problem):
    scores = points(problem, all_plans(problem.scenario, problem.settings.min_share))
    return scores[front_of(scores)]


def assert_on_front(problem, plans):
    """The plans are feasible, and their points are distinct points of the true front."""
    assert not any(problem.violations(plan) for plan in plans)
    found, truth = points(problem, plans)[:, None], true_front(problem)
    equal = covers(found, truth) & covers(truth, found)
    assert (equal.sum(axis=1) == 1).all()
    assert (equal.sum(axis=0) <= 1).all()


def assert_whole_front(problem, front):
    assert_on_front(problem, front.plans)
    assert len(front.plans) == len(true_front(problem))
    assert front.complete
