"""The wrapper against programmes that are solved by hand."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from aidfront.models.solver.highs import Status, Stopped
from aidfront.models.solver.milp import Effort, Milp, Solver


def workshop(size=1.0, price=1.0, row=1.0):
    """Most 3x + 5y with x <= 4, 2y <= 12, 3x + 2y + z <= 19, z = 1 and x >= 1, in other units.

    The optimum is 36, at (2, 6). An hour is worth 0 at the first plant, 1.5 at the second, and 1
    at the shared one.
    """
    milp = Milp()
    x, y, z = milp.add_columns(size * np.array([1, 0, 1]), size * np.array([50, 5000, 1]))
    milp.add_rows("plant", (0, x, 1), upper=4 * size)
    milp.add_rows("fixed", (0, z, 1), upper=2 * size)
    milp.add_rows("shared", (0, [x, y, z], row * np.array([3, 2, 1])), upper=19 * size * row)
    milp.add_rows("plant", (0, y, 2), upper=12 * size)
    return milp, milp.costs(([x, y], [-3 * price, -5 * price]))


@pytest.mark.parametrize(
    ("size", "price", "row"), [(1, 1, 1), (1e7, 1e-9, 1e-6), (1e-5, 1e12, 1e8)]
)
def test_duals_come_by_name_in_the_models_own_units(size, price, row):
    milp, cost = workshop(size, price, row)
    solver = Solver(milp, Effort())
    found = solver.minimize(cost)
    assert solver.status == Status.OPTIMAL
    assert found.values / size == pytest.approx([2, 6, 1])
    assert found.bound / size / price == pytest.approx(-36)
    assert found.duals_of("plant") / price == pytest.approx([0, -1.5])
    assert found.duals_of("shared") * row / price == pytest.approx([-1])
    assert found.duals_of("fixed").tolist() == [0]


def test_a_solve_after_another_program_gave_highs_more_threads():
    def solved():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 3)
        other.addVariable()
        other.run()
        milp, cost = workshop()
        return Solver(milp, Effort()).minimize(cost).bound

    with ThreadPoolExecutor(1) as own_thread:
        assert own_thread.submit(solved).result() == pytest.approx(-36)


def test_a_row_that_is_added_later_has_its_dual():
    milp, cost = workshop()
    solver = Solver(milp, Effort())
    solver.minimize(cost)
    # Each unit more of x gains 3, and displaces 1.5 of y, which lose 7.5.
    milp.add_rows("promise", (0, 0, 1), lower=3)
    found = solver.minimize(cost)
    assert found.values == pytest.approx([3, 4.5, 1])
    assert found.duals_of("promise") == pytest.approx([4.5])
    assert found.duals_of("shared") == pytest.approx([-2.5])


def test_a_mip_has_a_bound_and_no_duals():
    milp, cost = workshop()
    milp.add_rows("promise", (0, 0, 1), lower=3)
    milp.integer[:] = True
    found = Solver(milp, Effort()).minimize(cost)
    assert found.values == pytest.approx([3, 4, 1])
    assert found.bound == pytest.approx(-29)
    assert np.isnan(found.duals_of("shared")).all()


@pytest.mark.parametrize("column", [0, 2], ids=["free", "fixed"])
def test_infeasible_is_a_status(column):
    milp, cost = workshop()
    milp.add_rows("promise", (0, column, 1), lower=5)
    solver = Solver(milp, Effort())
    assert (solver.minimize(cost), solver.status) == (None, Status.INFEASIBLE)


def test_a_model_with_every_column_fixed_is_solved():
    milp, cost = workshop()
    milp.upper[:] = milp.lower
    found = Solver(milp, Effort()).minimize(cost)
    assert (found.values.tolist(), found.bound) == ([1, 0, 1], -3)


def test_a_request_to_stop_is_no_verdict():
    milp, cost = workshop()
    with pytest.raises(Stopped):
        Solver(milp, Effort(lambda: True)).minimize(cost)
