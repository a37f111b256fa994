import numpy as np
import pytest
from scipy.optimize import linprog

from aidfront.models.packing_lp import best_mixtures


@pytest.mark.parametrize("size", [1, 2, 5, 9])
@pytest.mark.parametrize("zeros", [0, 0.3])
def test_the_worth_and_the_prices_are_those_of_highs(size, zeros):
    rng = np.random.default_rng(size)
    goods, limits = (rng.random((n, size)) * (rng.random((n, size)) >= zeros) for n in (60, 8))
    values = (goods @ rng.random((size, 20))).min(axis=1)
    worth, prices = best_mixtures(goods, values, limits, 1e-9)
    best = [-linprog(-values, goods.T, row).fun for row in limits]
    assert worth == pytest.approx(best, abs=1e-7)
    assert (prices * limits).sum(axis=1) == pytest.approx(best, abs=1e-7)
    assert (prices @ goods.T >= values - 1e-7).all()
