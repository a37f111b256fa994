"""The operators' outcomes against the distributions that define them."""

import numpy as np
import pytest
from scipy import stats

from aidfront.heuristics.erns_de import trial
from aidfront.heuristics.variation import cross, mutate, spread_table

# Wide enough that rounding and the bounds do not show.
TOP = 10**9


def new_stream():
    return np.array([7], np.uint64)


def children_of(mother, father, upper, stream):
    children = np.empty((2, len(upper)), np.int64)
    cross(mother, father, upper, spread_table(), *children, stream)
    return children


def test_crossover_keeps_the_mean_and_spreads_as_sbx_does():
    mother, father, upper = (np.full(2000, units) for units in (45 * 10**7, 55 * 10**7, TOP))
    stream = new_stream()
    pairs = np.array([children_of(mother, father, upper, stream) for _ in range(200)])
    assert abs(pairs.sum(axis=1) - TOP).max() <= 1
    crossed = pairs[:, 0] != mother
    assert crossed.any(axis=1).mean() == pytest.approx(0.9, abs=0.06)
    assert crossed[crossed.any(axis=1)].mean() == pytest.approx(0.5, abs=0.01)
    spread = (abs(pairs[:, 0] - pairs[:, 1]) / 10**8)[crossed]
    fit = stats.kstest(spread, lambda at: np.where(at <= 1, at**21 / 2, 1 - at**-21.0 / 2))
    assert fit.statistic < 0.01


def test_mutation_moves_one_gene_in_n_by_a_polynomial_step():
    upper, stream = np.full(50, TOP), new_stream()
    genes = np.full((8000, 50), TOP // 2)
    for row in genes:
        mutate(row, upper, stream)
    moved = genes != TOP // 2
    assert moved.mean(axis=0) == pytest.approx(1 / 50, abs=0.007)
    steps = genes[moved] / TOP - 0.5
    fit = stats.kstest(steps, lambda at: 0.5 + np.sign(at) * (1 - (1 - abs(at)) ** 21) / 2)
    assert fit.statistic < 0.02


def test_children_stay_within_narrow_bounds_and_still_vary():
    upper, stream = np.array([0, 1, 1, 3]), new_stream()
    children = np.concatenate([children_of(0 * upper, upper, upper, stream) for _ in range(500)])
    mutants = np.zeros((500, 4), np.int64)
    for row in mutants:
        mutate(row, upper, stream)
    for made in (children, mutants):
        assert ((made >= 0) & (made <= upper)).all()
        assert made[:, 1:].any(axis=0).all()


@pytest.mark.parametrize(("rate", "changed"), [(0.0, 1), (0.3, 3000), (1.0, 10_000)])
def test_a_differential_trial_takes_its_share_of_genes_from_the_mutant(rate, changed):
    genes = np.repeat([[1], [50], [30], [10]], 10_000, axis=1)
    child = np.empty(10_000, np.int64)
    trial(genes, np.arange(4), np.full(10_000, 99), 0.5, rate, child, new_stream())
    assert set(child) <= {1, 60}
    assert sum(child == 60) == pytest.approx(changed, rel=0.05)
