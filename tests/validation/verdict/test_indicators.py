import numpy as np
import pytest

from aidfront.validation.verdict import indicators

# On a range of 10 in each objective.
FRONT = np.array([[0.0, 10], [4, 4], [10, 0]])
PLANS = np.array([[0.0, 10], [7, 8]])


def test_indicators_by_hand():
    frame = indicators.frame_of(PLANS, FRONT)
    assert indicators.hypervolume(FRONT, frame) == pytest.approx((4 * 1 + 6 * 7 + 1 * 11) / 121)
    assert indicators.hypervolume(PLANS, frame) == pytest.approx((7 * 1 + 4 * 3) / 121)
    assert indicators.igd_plus(PLANS, FRONT, frame) == pytest.approx((0 + 0.5 + 0.8) / 3)
    assert indicators.additive_epsilon(PLANS, FRONT, frame) == pytest.approx(0.8)
    assert indicators.coverage(PLANS, FRONT) == pytest.approx(1 / 3)
    assert indicators.coverage(FRONT, PLANS) == 1
    assert indicators.on_front(PLANS, FRONT).mean() == 0.5


def test_a_plan_beyond_the_reference_point_has_no_volume():
    far = np.array([[5.0, 12]])
    assert indicators.hypervolume(far, indicators.frame_of(far, FRONT)) == 0


def test_one_objective():
    plans, front = np.array([[7.0], [13]]), np.array([[3.0]])
    frame = indicators.frame_of(plans, front)
    assert indicators.hypervolume(plans, frame) == pytest.approx(0.7 / 1.1)
    assert indicators.igd_plus(plans, front, frame) == pytest.approx(0.4)
    assert indicators.additive_epsilon(plans, front, frame) == pytest.approx(0.4)


def test_rounding_error_in_a_constant_objective_is_no_difference():
    front, plans = (np.column_stack([FRONT, np.full(3, level)]) for level in (1e12, 1e12 + 0.01))
    frame = indicators.frame_of(plans, front)
    assert indicators.hypervolume(plans, frame) == pytest.approx(57 / 121)
    assert indicators.on_front(plans, front).all()
