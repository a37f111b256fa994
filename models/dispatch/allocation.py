"""The linear model as arrays, from which any number of small subproblems are cut."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.matrix_form import MatrixForm
from aidfront.models.dispatch.parameters import Parameters
from aidfront.models.dispatch.request import Extension
from aidfront.models.dispatch.shares import LeastShares
from aidfront.models.formulation.loss_curve import LossCurve
from aidfront.models.problem import Problem

# Equal scores of different plans differ by this much, relatively, through the order of their sums.
ROUNDING = 1e-12
# Near the aim, tangents may understate `loss` by this share of what it may give up. They stand at
# these multiples of the step that this allows.
LOSS_ERROR = 0.02
_TANGENT_STEPS = np.array([0, -1, 1, -2, 2, -4, 4, -8, 8, -20, 20])


def _extended_form(problem: Problem, extend: Extension) -> tuple[Ints, Any]:
    """The cells and the `LinearForm` of the Pyomo model, which only an extension needs."""
    from aidfront.models.formulation.linear_form import LinearForm
    from aidfront.models.formulation.pyomo_model import build_model

    model = build_model(problem, extend)
    if "loss" in problem.objectives:
        model.loss_cuts.deactivate()
    form = LinearForm(model, model.score)
    form.columns["short"] = form.columns[model.short_parts.name]
    return model.cells, form


class Allocation:
    """The constraints, on the arcs in `cells`, and the scores in `names`.

    Scores are held as shares of their range: `(score - origin) / span`, each by `problem.scored`.
    Arcs outside `arcs` carry nothing. They keep their variables if an extension may name them, or
    if the plan whose receipts are `held` uses them.
    """

    def __init__(
        self,
        problem: Problem,
        names: tuple[str, ...],
        origin: Floats,
        span: Floats,
        arcs: Bools,
        shares: LeastShares,
        extend: Extension | None,
        parameters: Parameters,
        held: Ints | None = None,
    ) -> None:
        self.problem, self.names, self.origin, self.span = problem, names, origin, span
        self.shares, self.is_extended, self.parameters = shares, extend is not None, parameters
        self.scored = np.array(problem.columns_of(names), np.int64)
        stated = replace(problem, objectives=names)
        self.curve = LossCurve(stated)
        form: Any
        if extend is None:
            self.cells = np.flatnonzero(arcs if held is None else arcs | (held > 0))
            form = MatrixForm(stated, self.cells, self.curve)
        else:
            self.cells, form = _extended_form(stated, extend)
        # Each cut on the loss curve: (site, slope, intercept). They change as the search goes on.
        self.cuts = np.empty((0, 3))
        if "loss" in names:
            lines = enumerate(map(self.curve.outline, range(arcs.shape[1])))
            self.cuts = np.array([(at, *cut) for at, cuts in lines for cut in np.transpose(cuts)])

        self.depot, self.site, self.item = np.unravel_index(self.cells, arcs.shape)
        self.short = form.columns["short"].reshape(arcs.shape[1:])
        self.lack, self.harm = form.columns["lack"], form.columns["harm"]
        # The shipments are the first columns.
        ships = len(self.cells)
        self.lower, self.upper = form.lower, form.upper
        self.upper[:ships] *= arcs.flat[self.cells]
        self.counted = np.zeros(len(self.lower), bool)
        self.counted[:ships] = self.counted[self.short] = True
        self.integer = form.integer & ~self.counted
        self.rows = rows = form.rows
        shape = len(rows.lower), len(self.lower)
        self.matrix = csc_array((rows.values, (rows.rows, rows.columns)), shape)
        self.rates = form.rates / span[self.scored, None]
        self.constants = (form.constants - origin[self.scored]) / span[self.scored]
        # The positions in `cells` of the arcs that can carry anything.
        self.usable = np.flatnonzero(self.upper[:ships] > 0)
        self.is_tiny = len(self.usable) <= parameters.sizes.tiny_arcs

    def admits(self, plan: Ints, ceilings: Floats) -> bool:
        """Whether the NumPy definition finds a plan feasible, with no score above its ceiling."""
        is_within = (self.problem.score(plan) - ceilings <= ROUNDING * np.abs(ceilings)).all()
        return bool(is_within) and self.shares.admit(plan) and not self.problem.violations(plan)

    def scaled(self, scores: Floats) -> Floats:
        """Of all the scores, those in `names`, as shares of their range."""
        return ((scores - self.origin) / self.span)[self.scored]

    def values_of(self, plan: Ints) -> Floats:
        """A plan's shipments and shortages, and 0 for the other columns."""
        values = np.zeros(len(self.lower))
        values[: len(self.cells)] = plan.flat[self.cells]
        values[self.short] = self.problem.shortage(plan)
        return values

    def lack_of(self, plan: Ints) -> Floats:
        return np.asarray((self.problem.shortage(plan) * self.problem.fairness.lack_rate).sum(1))

    def refine_loss_around(self, plan: Ints, ceilings: Floats) -> None:
        """Trade the outline of the whole curve for tangents near a plan, where the search stays."""
        curve, (at,) = self.curve, self.problem.columns_of(["loss"])
        loss = self.problem.score(plan)[at]
        if not self.harm.size or curve.theta == 1 or self.is_tiny or not loss:
            return
        error = LOSS_ERROR * (ceilings[at] / loss - 1)
        step = np.clip(np.sqrt(8 * error / (curve.theta * (curve.theta - 1))), 1e-3, 0.1)
        points = self.lack_of(plan) + _TANGENT_STEPS[:, None] * step * loss ** (1 / curve.theta)
        points = points.clip(curve.least, curve.most)
        cuts = np.broadcast_arrays(np.arange(len(self.harm)), *curve.tangents(points))
        self.cuts = np.unique(np.stack(cuts, axis=-1).reshape(-1, 3), axis=0)
