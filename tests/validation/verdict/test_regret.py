import pickle
from dataclasses import replace

import numpy as np
import pytest

from aidfront.instances.scenario import Scenario
from aidfront.models.bounds.dual_bounds import Bounds, DualBounds
from aidfront.models.problem import Problem
from aidfront.models.solver.proof import InternalError
from aidfront.validation.verdict.wording import at_least, at_most

# One unit, whose (time, cost) is (0, 10) or (10, 0).
FORK = Scenario.from_arrays(
    stock=[[1]], demand=[[1], [1]], unit_time=[[0, 10]], transport_cost=[[10, 0]]
)
PLANS = np.eye(2, dtype=int).reshape(2, 1, 2, 1)


def test_regret_by_hand_against_pickled_bounds():
    problem = Problem.build(FORK, "time,cost")
    bounds, scores = pickle.loads(pickle.dumps(DualBounds(problem).bounds())), problem.score(PLANS)
    lost = np.maximum(bounds.weights[:, 1] - bounds.weights[:, 0], 0)
    assert bounds.regret(scores[:1]) == pytest.approx((lost.mean(), lost.max()))
    assert bounds.regret(scores) == pytest.approx((0, 0), abs=1e-9)
    assert np.isnan(bounds.regret(scores[:0])).all()


@pytest.mark.parametrize("field", ["least", "ideal"])
def test_a_bound_above_a_plan_is_an_internal_error_unless_by_rounding(field):
    problem = Problem.build(FORK, "time,cost")
    dual_bounds, scores = DualBounds(problem), problem.score(PLANS)
    bounds = dual_bounds.bounds()
    rounded, false = (replace(bounds, **{field: vars(bounds)[field] + by}) for by in (1e-9, 1e-4))
    assert rounded.regret(scores) == (0, 0)
    with pytest.raises(InternalError, match="is above a plan's"):
        false.regret(scores)
    with pytest.raises(InternalError, match="is above a plan's"):
        dual_bounds.gaps(false, scores)


def test_bounds_stored_without_the_names_of_the_scores_are_for_the_six():
    saved = {"objectives": ["cost"], "ideal": [2], "nadir": [12], "weights": [[1]], "least": [0]}
    bounds = Bounds.from_dict(saved | {"slack": [0], "constant": {}, "unopposed": ["cost"]})
    assert bounds.regret(np.array([[0, 0, 0, 0, 0, 7]])).mean == pytest.approx(0.5)


def test_a_bad_plan_for_one_objective_is_not_excused_as_constant():
    problem = Problem.build(FORK, "time")
    assert DualBounds(problem).bounds().regret(problem.score(PLANS[1:])).mean == pytest.approx(1)


def test_figures_are_rounded_against_the_plans():
    assert [at_most(share) for share in (0, 0.01201, 0.07, 1.234)] == [
        "0.01%",
        "1.3%",
        "7%",
        "130%",
    ]
    assert [at_least(share) for share in (0, 0.99999, 1)] == ["0%", "99.9%", "100%"]
