import numpy as np
import pytest
from hypothesis import given, settings

from aidfront.models.formulation.linear_form import LinearForm
from aidfront.models.formulation.pyomo_model import build_model
from aidfront.models.problem import Problem
from support.scenarios import problems, worked_plan, worked_scenario


@settings(max_examples=20)
@given(problems("time,unmet,cost,risk", most_places=2, most_items=2, largest=(1, 2), full=True))
def test_its_rows_and_scores_agree_with_the_numpy_definition(problem):
    model = build_model(problem)
    form = LinearForm(model, model.score)
    limits = np.minimum(problem.arc_limit + 1, 2) * problem.scenario.route_open
    for plan in np.random.default_rng(0).integers(0, limits + 1, (25, *limits.shape)):
        values = np.r_[plan.ravel()[model.cells], problem.shortage(plan).ravel()]
        rows = form.rows.activity(values)[0]
        holds = ((form.lower <= values) & (values <= form.upper)).all()
        holds &= ((form.rows.lower <= rows) & (rows <= form.rows.upper)).all()
        assert holds == (not problem.violations(plan))
        scores = form.constants + form.rates @ values
        assert scores == pytest.approx(problem.score(plan)[problem.columns])


def test_a_loaded_solution_reads_back_as_a_plan():
    model = build_model(Problem.build(worked_scenario()))
    for sent, units in zip(model.ship.values(), worked_plan().ravel()[model.cells], strict=True):
        sent.value = int(units)
    assert model.ship["South", "Birch", "tents"].value == 2
    assert np.array_equal(model.plan(), worked_plan())


def test_rows_and_columns_are_named_for_their_components():
    model = build_model(Problem.build(worked_scenario(), "time,envy"))
    form = LinearForm(model, model.score)
    for name in "stock_limit", "demand_limit", "full_delivery", "lack_total":
        assert np.count_nonzero(form.rows.names == name) == len(model.component(name))
    assert form.columns["ship"].tolist() == list(range(len(model.ship)))
    assert (form.columns["lack"].size, form.columns["harm"].size) == (len(model.sites), 0)
