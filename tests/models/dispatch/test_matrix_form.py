"""The model that is made from arrays, against the Pyomo model."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from aidfront.models.dispatch.matrix_form import MatrixForm
from aidfront.models.formulation.linear_form import LinearForm
from aidfront.models.formulation.pyomo_model import build_model
from support.dispatching import Case


def least(form, cost):
    rows = form.rows
    matrix = csr_array((rows.values, (rows.rows, rows.columns)), (len(rows.lower), len(cost)))
    limits = LinearConstraint(matrix, rows.lower, rows.upper)
    return milp(cost, constraints=limits, bounds=Bounds(form.lower, form.upper)).fun


@pytest.mark.parametrize("seed", range(4))
def test_it_has_the_optima_of_the_pyomo_model(seed):
    problem = Case(seed, (2, 3, 2)).problem
    model = build_model(problem)
    if "loss" in problem.objectives:
        model.loss_cuts.deactivate()
    forms = LinearForm(model, model.score), MatrixForm(problem, model.cells, model.curve)
    rng = np.random.default_rng(seed)
    for _ in range(3):
        weights, extra = rng.random(len(forms[0].rates)), rng.normal(size=len(model.cells))
        costs = [weights @ form.rates for form in forms]
        for cost in costs:
            cost[: len(extra)] += extra
        assert least(forms[1], costs[1]) == pytest.approx(least(forms[0], costs[0]))
