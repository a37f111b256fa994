"""Whether a whole plan meets an extension, judged on its true values and not the solver's."""

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.formulation.linear_form import LinearForm
from aidfront.models.formulation.relief_model import ReliefModel
from aidfront.models.problem import Problem

# A row may be missed by this share of its terms, so that 3 × 0.1 <= 0.3 holds.
ROUNDING = 1e-12
# Only the solver knows the user's own continuous variables, and only this well.
SOLVER_ERROR = 1e-6

_DEFINED = ("whole_ship", "whole_short", "ship", "short", "lack", "excess", "harm")


class ExtensionCheck:
    """`is_decisive` unless there are continuous variables of the user's, free to differ."""

    def __init__(self, problem: Problem, model: ReliefModel, form: LinearForm) -> None:
        self._problem, self._form = problem, form
        self._cells, self._curve = model.cells, model.curve
        rivals = [model.sites.ord(it) - 1 for pair in getattr(model, "rivals", ()) for it in pair]
        self._rivals = np.array(rivals, np.int64).reshape(-1, 2).T
        self._unknown = ~form.integer & (form.lower < form.upper)
        self._unknown[np.concatenate([form.columns[name] for name in _DEFINED])] = False
        self.is_decisive = not self._unknown.any()

    def admits(self, plan: Ints, variables: Floats) -> bool:
        """`variables` gives the user's own. The model's are worked out from the plan."""
        form, problem = self._form, self._problem
        short, parts = problem.shortage(plan), problem.given.parts
        lack = (short * problem.fairness.lack_rate).sum(axis=1)
        true = (
            plan.ravel()[self._cells],
            short.ravel(),
            (plan / parts).ravel()[self._cells],
            (short / parts).ravel(),
            lack,
            np.maximum(lack[self._rivals[0]] - lack[self._rivals[1]], 0.0),
            self._curve.harm(lack),
        )
        values = np.where(form.integer, np.rint(variables), variables).clip(form.lower, form.upper)
        for name, value in zip(_DEFINED, true, strict=True):
            if form.columns[name].size:
                values[form.columns[name]] = value
        error = ROUNDING * np.abs(values) + SOLVER_ERROR * self._unknown
        error[form.columns["excess"]] += ROUNDING * lack.max()
        activity, missed = form.rows.activity(values)[0], form.rows.activity(error)[1]
        is_within = _between(values, form.lower, form.upper, error * ~form.integer)
        return is_within and _between(activity, form.rows.lower, form.rows.upper, missed)


def _between(values: Floats, lower: Floats, upper: Floats, error: Floats) -> bool:
    error = error + ROUNDING * (values == 0)
    return bool(((values >= lower - error) & (values <= upper + error)).all())
