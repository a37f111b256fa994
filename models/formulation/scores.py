"""The linearizable objectives as Pyomo expressions, with the variables that they need."""

from collections.abc import Iterable
from itertools import combinations, compress
from typing import Any

import numpy as np
import pyomo.core as pyo

from aidfront.instances.arrays import Floats
from aidfront.models.formulation.labelling import by_label
from aidfront.models.formulation.loss_curve import LossCurve
from aidfront.models.formulation.relief_model import ReliefModel, solver_unit
from aidfront.models.problem import Problem


def define_scores(model: ReliefModel, problem: Problem) -> None:
    """Add `score`, its well-scaled twin, and an `objective` that minimises the first of those."""
    names = problem.linearizable
    model.curve = LossCurve(problem)
    if {"envy", "loss"} & set(names):
        _define_lack(model, problem)
    scores, model._effects = {}, {}
    for name in names:
        scores[name], effects = _score(model, problem, name)
        sizes = np.abs(effects[effects != 0])
        model._effects[name] = np.array([sizes.min(), sizes.max()]) if sizes.size else sizes

    model.objectives = pyo.Set(initialize=names)
    model.score = pyo.Expression(model.objectives, initialize=scores)
    units = {name: solver_unit(effects) for name, effects in model._effects.items()}
    model.score_unit = pyo.Param(model.objectives, initialize=units)
    model.scaled_score = pyo.Expression(
        model.objectives, initialize={name: model.score[name] / units[name] for name in names}
    )
    model.objective = pyo.Objective(expr=model.scaled_score[names[0]] if names else 0.0)


def _score(model: ReliefModel, problem: Problem, name: str) -> tuple[Any, Floats]:
    """An objective's expression, and roughly what moving one part can do to it."""
    if name in problem.arc_rates:
        rates = problem.arc_rates[name].flat[model.cells]
        return _weighted(rates, model.ship_parts.values()), rates
    if name in problem.shortage_rates:
        rates = problem.shortage_rates[name].ravel()
        return _weighted(rates, model.short_parts.values()), rates
    effects = problem.fairness.site_weight[:, None] * problem.fairness.lack_rate
    if name == "envy":
        return _envy(model, problem), effects
    return _loss(model, problem), effects * model.curve.unit


def _weighted(rates: Iterable[float], variables: Iterable[Any]) -> Any:
    terms = zip(rates, variables, strict=True)
    return pyo.quicksum(float(rate) * variable for rate, variable in terms if rate)


def _define_lack(model: ReliefModel, problem: Problem) -> None:
    sites, curve = problem.scenario.sites, model.curve
    rates = dict(zip(sites, problem.fairness.lack_rate, strict=True))
    least, most = by_label(curve.least, sites), by_label(curve.most, sites)
    model.lack = pyo.Var(model.sites, bounds=lambda _, site: (least[site], most[site]))

    @model.Constraint(model.sites)
    def lack_total(model: Any, site: str) -> Any:
        # A share of a large need has rates so small that a solver would drop them.
        unit = solver_unit(rates[site])
        missing = (model.short_parts[site, item] for item in model.items_)
        return model.lack[site] / unit == _weighted(rates[site] / unit, missing)


def _envy(model: ReliefModel, problem: Problem) -> Any:
    """One equation a pair: the difference in lack is the one's excess less the other's."""
    sites = problem.scenario.sites
    weight = by_label(problem.fairness.site_weight, sites)
    pairs = list(combinations(compress(sites, problem.fairness.compared), 2))
    model.pairs = pyo.Set(dimen=2, initialize=pairs)
    model.rivals = pyo.Set(dimen=2, initialize=[*pairs, *(pair[::-1] for pair in pairs)])
    least, most = by_label(model.curve.least, sites), by_label(model.curve.most, sites)

    def excess_limits(_: Any, site: str, other: str) -> tuple[float, float]:
        return max(0, least[site] - most[other]), max(0, most[site] - least[other])

    model.excess = pyo.Var(model.rivals, bounds=excess_limits)

    @model.Constraint(model.pairs)
    def lack_difference(model: Any, site: str, other: str) -> Any:
        difference = model.lack[site] - model.lack[other]
        return model.excess[site, other] - model.excess[other, site] == difference

    return _weighted((weight[site] for site, _ in model.rivals), model.excess.values())


def _loss(model: ReliefModel, problem: Problem) -> Any:
    """Each site's harm stands on or above cuts that lie under the curve."""
    sites, curve = problem.scenario.sites, model.curve
    least, most = (by_label(curve.harm(limit), sites) for limit in (curve.least, curve.most))
    model.harm = pyo.Var(model.sites, bounds=lambda _, site: (least[site], most[site]))
    model.loss_cuts = pyo.ConstraintList()
    model._cuts = {}
    for position, site in enumerate(sites):
        model._add_cuts(site, *curve.outline(position))
    return _weighted(problem.fairness.site_weight * curve.unit, model.harm.values())
