"""The Pyomo model as arrays, shifted and scaled to suit a solver's absolute tolerances."""

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.models.exact.milp.extension_check import ExtensionCheck
from aidfront.models.formulation.envy_cuts import add_envy_cuts
from aidfront.models.formulation.extension import NO_PLAN, Extension
from aidfront.models.formulation.lattice import typical
from aidfront.models.formulation.linear_form import LinearForm
from aidfront.models.formulation.pyomo_model import build_model
from aidfront.models.formulation.relief_model import ReliefModel
from aidfront.models.problem import Problem
from aidfront.models.solver.highs import SolverFailure
from aidfront.models.solver.rows import ROUNDING, Rows

# Branching on a site's lack pays only if it moves in steps this close to one unit's effect.
COARSE_LACK = 4
# HiGHS is told that lacks are whole multiples of their step, up to this many steps a unit.
MOST_LACK_STEPS = 1_000


class Matrix:
    """A column runs from `lower` to `upper`; its Pyomo variable is `origin + unit · column`.

    The scores are `offsets + rates @ columns`, where no rate is negative and no column with a rate
    goes below 0. The first columns are the shipments in `cells`, and then come the shortages.
    `implied_integer` columns are whole in every whole plan: a MIP solver gains much by knowing.
    `lack` and `harm` are each site's columns, and are empty where no objective needs them.
    `branching` lists groups of columns, each with the grain that whole plans give them.
    """

    def __init__(self, problem: Problem, extend: Extension | None = None) -> None:
        """Raises `InputError` where the extension is unfit, or plainly leaves no plan."""
        model = build_model(problem, extend=extend)
        if "envy" in problem.objectives:
            add_envy_cuts(model, problem)
        form = LinearForm(model, model.score)
        self.problem, self.cells, self.curve = problem, model.cells, model.curve
        ship = form.lower[: len(model.cells)]
        np.maximum(ship, _least_shipments(problem).flat[model.cells], out=ship)
        if (form.lower > form.upper).any():
            raise InputError(NO_PLAN)
        lack, excess, harm = (form.columns[name] for name in ("lack", "excess", "harm"))
        origin, unit = np.where(np.isfinite(form.lower), form.lower, 0.0), np.ones(len(form.lower))
        origin[lack] = model.curve.least[: len(lack)]
        implied, rate = np.zeros(len(unit), bool), problem.fairness.lack_rate
        unit[excess] = typical(rate)
        for site, column in enumerate(lack):
            unit[column], implied[column] = _unit_of(model.curve.spacing[site], rate[site])
        unit[harm] = unit[lack[: len(harm)]]
        self.origin, self.unit = origin, unit
        self.lower, self.upper = (form.lower - origin) / unit, (form.upper - origin) / unit
        self.integer, self.implied_integer = form.integer, implied
        rows = form.rows.measured_from(origin)
        self.rows = rows._replace(values=rows.values * unit[rows.columns])

        rates = form.rates.copy()
        certain = [_take_out_certain(problem, model.cells, rate) for rate in rates]
        self.rates: Floats = rates * unit
        self.offsets: Floats = form.constants + certain + rates @ origin
        self.lack, self.harm = lack, harm
        self.branching = _branching(problem, model, form, lack, unit[lack])
        self._is_extended, has_rows = extend is not None, bool(extend or problem.side_rules)
        self.extension = ExtensionCheck(problem, model, form) if has_rows else None
        # No plan scores more than this.
        self.worst_scores = self.offsets + self.rates @ np.nan_to_num(self.upper, posinf=0.0)

    def no_plan(self) -> Exception:
        """What it means that there is no plan at all. The plain model always has one."""
        if self._is_extended:
            return InputError(NO_PLAN)
        return SolverFailure("it found no plan at all, though there is one")

    def plan(self, solution: Floats) -> Ints:
        """The shipments of one solution or of many, rounded: (..., depot, site, item)."""
        many, count, arcs = solution.shape[:-1], len(self.cells), self.problem.usable
        plan = np.zeros((*many, arcs.size), np.int64)
        plan[..., self.cells] = self.origin[:count] + np.rint(solution[..., :count])
        return plan.reshape(*many, *arcs.shape)

    def scores(self, solution: Floats) -> Floats:
        """The optimised scores of a solution, whole or not, with `loss` on its true curve."""
        solution = solution.copy()
        if self.harm.size:
            lack = self.origin[self.lack] + self.unit[self.lack] * solution[self.lack]
            harm = self.curve.harm(lack) - self.origin[self.harm]
            solution[self.harm] = harm / self.unit[self.harm]
        return self.offsets + self.rates @ solution

    def loss_cuts(self, solution: Floats, tolerance: float) -> Rows | None:
        """Cuts where the solution understates `loss`, unless it is within `tolerance`."""
        if not self.harm.size:
            return None
        unit = self.unit[self.harm]
        lack, harm = (self.origin[at] + unit * solution[at] for at in (self.lack, self.harm))
        rate = self.rates[self.problem.objectives.index("loss"), self.harm] / unit
        sites, slope, height = self.curve.violated(lack, harm, rate, tolerance)
        if not sites.size:
            return None
        at_origin = height - slope * unit * solution[self.lack]
        return Rows(
            np.full(len(sites), "loss_cuts", object),
            ((at_origin - self.origin[self.harm]) / unit)[sites],
            np.full(len(sites), np.inf),
            (ROUNDING * (height + slope * lack) / unit)[sites],
            np.repeat(np.arange(len(sites)), 2),
            np.column_stack([self.harm, self.lack])[sites].ravel(),
            np.column_stack([np.ones(len(slope)), -slope])[sites].ravel(),
        )


def _unit_of(step: float, lack_rate: Floats) -> tuple[float, bool]:
    """The unit in which to count a lack, and whether it is then a whole number."""
    if step * MOST_LACK_STEPS >= lack_rate.max() > 0:
        return step, True
    return typical(lack_rate), False


def _least_shipments(problem: Problem) -> Ints:
    """What no other depot could send in an arc's place. Vast needs may leave few units in play."""
    elsewhere = problem.arc_limit.sum(axis=0) - problem.arc_limit
    return np.asarray(problem.outstanding - problem.shortage_limits[1] - elsewhere)


def _branching(
    problem: Problem, model: ReliefModel, form: LinearForm, lack: Ints, lack_unit: Floats
) -> tuple[tuple[Ints, Floats | float], ...]:
    """The user's own decisions, then the sites' totals: once whole, the shipments mostly are."""
    ship, short = form.columns[model.ship_parts.name], form.columns[model.short_parts.name]
    own = np.setdiff1d(np.flatnonzero(form.integer), np.r_[ship, short, lack])
    spacing, rate = model.curve.spacing[: len(lack)], problem.fairness.lack_rate[: len(lack)]
    coarse = spacing * COARSE_LACK >= rate.max(axis=1)
    groups = (own, 1.0), (lack[coarse], (spacing / lack_unit)[coarse]), (short, 1.0), (ship, 1.0)
    return tuple(group for group in groups if group[0].size)


def _take_out_certain(problem: Problem, cells: Ints, rate: Floats) -> float:
    """Lower the rates on shipments and shortages by what every plan pays alike; return that sum.

    A price of millions would otherwise drown the small differences that plans are chosen by.
    """
    stock, needs, deliverable = problem.stock, problem.outstanding, problem.deliverable
    ship, short = rate[: len(cells)], rate[len(cells) : len(cells) + needs.size]
    by_arc = np.full(problem.scenario.shape, np.inf)
    by_arc.ravel()[cells] = ship
    by_arc[~problem.usable] = np.inf
    by_need = np.where(needs > 0, short.reshape(needs.shape), np.inf)
    all_sent, all_met = (held * (deliverable == held.sum(axis=0)) for held in (stock, needs))
    certain = 0.0
    for table, axis, units in (
        (by_arc, (0, 1), deliverable),
        (by_arc, 1, all_sent[:, None]),
        (by_arc, 0, all_met),
        (by_need, 0, problem.undeliverable),
    ):
        least = table.min(axis=axis, keepdims=True)
        least = np.where(np.isfinite(least) & (units > 0), least, 0.0)
        table -= least
        certain += (least * units).sum()
    for rates, left in ((ship, by_arc.ravel()[cells]), (short, by_need.ravel())):
        # What rounding alone leaves is nothing, so that a constant objective has no rates.
        rates[:] = np.where(np.isfinite(left) & (left > ROUNDING * rates), left, 0.0)
    return certain
