"""The annealing against the NumPy definition, and against every plan of tiny scenarios."""

from dataclasses import replace

import numpy as np
import pytest

import aidfront
from aidfront.models.dispatch.parameters import Annealing, Parameters, Sizes, Tree
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.transport.haulage import TripCosts
from aidfront.validation.results.result import problem_of
from support.dispatching import Case, dispatched, seeds

ALONE = Parameters(
    sizes=Sizes(tiny_arcs=0, few_lanes=0, light_columns=-1),
    annealing=Annealing(most_moves=300),
    tree=Tree(tries=0),
)


@pytest.mark.parametrize("seed", seeds(quick=[3, 4], slow=[8, 9, 13, 14]))
def test_it_comes_near_the_least_haulage_of_any_plan(seed):
    case = Case(seed, (2, 3, 2))
    found = dispatched(case.problem, case.stored, tolerance=0.4, parameters=ALONE)
    (least, _), near = case.least_haulage(found.aim, 0.4, True)
    assert (case.plans[near] == found.plan).all(axis=(1, 2, 3)).any()
    # It prices divisible cargo, and a few units that are this large pack otherwise.
    assert TripCosts.of(case.problem.scenario).haulage(found.plan).haulage <= 1.05 * least


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"least_share": 0.8}, {"keep_receipts": True}])
def test_the_workers_do_not_change_the_plan_which_keeps_its_rules(options):
    scenario = aidfront.generate("en1", depots=5, sites=6, items=3)
    result = aidfront.solve(scenario, objectives=LINEARIZABLE, plans=8, evaluations=200, workers=1)
    problem, plans = problem_of(result), result["allocation"].values.astype(np.int64)
    brief = replace(ALONE, sizes=Sizes(few_lanes=0, light_columns=-1))
    one, three = (
        dispatched(problem, plans, tolerance=0.1, parameters=brief, workers=workers, **options)
        for workers in (1, 3)
    )
    assert np.array_equal(one.plan, three.plan)
    assert not problem.violations(one.plan)
    assert (problem.score(one.plan) <= one.ceilings * (1 + 1e-12)).all()
    costs, need = TripCosts.of(problem.scenario), problem.outstanding @ problem.scenario.importance
    assert costs.haulage(one.plan).haulage < costs.haulage(one.start).haulage
    got = one.plan.sum(axis=0) @ problem.scenario.importance
    if "least_share" in options:
        assert (got / need >= 0.8 * got.sum() / need.sum() - 1e-9).all()
    else:
        assert np.array_equal(one.plan.sum(axis=0), one.start.sum(axis=0))
