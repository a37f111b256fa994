"""The MILP of a problem in Pyomo: its variables, and one function for each constraint."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from aidfront.models.definition.rules import arc_weights
from aidfront.models.formulation.extension import Extension, apply_extension
from aidfront.models.formulation.labelling import by_label
from aidfront.models.formulation.relief_model import ReliefModel
from aidfront.models.formulation.scores import define_scores
from aidfront.models.problem import Problem


def build_model(problem: Problem, extend: Extension | None = None) -> ReliefModel:
    """The model of a problem's linearizable objectives. It counts in whole parts, as plans do.

    `extend` is called last.

    Raises:
        InputError: The extension is not one that a MILP can hold.
    """
    model = ReliefModel(name="aidfront")
    model.cells = np.flatnonzero(problem.scenario.route_open)
    _define_variables(model, problem)
    _define_constraints(model, problem)
    if problem.side_rules:
        _define_rules(model, problem)
    define_scores(model, problem)
    if extend is not None:
        apply_extension(model, problem, extend)
    return model


def _define_variables(model: ReliefModel, problem: Problem) -> None:
    scenario = problem.scenario
    model.depots = pyo.Set(initialize=scenario.depots)
    model.sites = pyo.Set(initialize=scenario.sites)
    # Every Pyomo block has a method called `items`.
    model.items_ = pyo.Set(initialize=scenario.items)
    loads = by_label(problem.given.unit_load, scenario.items)
    model.unit_load = pyo.Param(model.items_, initialize=loads)
    model._parts = problem.given.parts
    prefix = "" if (problem.given.parts == 1).all() else "whole_"

    # Nothing moves on a closed arc, because it has no variable. A capacity is an upper bound.
    axes = scenario.depots, scenario.sites, scenario.items
    limit = by_label(problem.arc_limit, *axes, cells=model.cells)
    model.routes = pyo.Set(dimen=3, initialize=list(limit))
    ship = pyo.Var(model.routes, domain=pyo.Integers, bounds=lambda _, *arc: (0, limit[arc]))
    model.add_component(f"{prefix}ship", ship)

    least, most = (by_label(short, *axes[1:]) for short in problem.shortage_limits)
    needs = model.sites, model.items_
    short = pyo.Var(*needs, domain=pyo.Integers, bounds=lambda _, *need: (least[need], most[need]))
    model.add_component(f"{prefix}short", short)


def _define_constraints(model: ReliefModel, problem: Problem) -> None:
    depots, sites, items = problem.scenario.depots, problem.scenario.sites, problem.scenario.items
    stock = by_label(problem.stock, depots, items)
    undeliverable = by_label(problem.undeliverable, items)
    outstanding = by_label(problem.outstanding, sites, items)
    floor = by_label(problem.floor, sites, items)
    short = model.short_parts
    leaving: dict[Any, list[Any]] = defaultdict(list)
    arriving: dict[Any, list[Any]] = defaultdict(list)
    for (depot, site, item), sent in model.ship_parts.items():
        leaving[depot, item].append(sent)
        arriving[site, item].append(sent)

    @model.Constraint(model.depots, model.items_)
    def stock_limit(_: Any, depot: str, item: str) -> Any:
        if not leaving[depot, item]:
            return pyo.Constraint.Skip
        return pyo.quicksum(leaving[depot, item]) <= stock[depot, item]

    @model.Constraint(model.sites, model.items_)
    def demand_limit(_: Any, site: str, item: str) -> Any:
        return pyo.quicksum(arriving[site, item]) + short[site, item] == outstanding[site, item]

    @model.Constraint(model.items_)
    def full_delivery(_: Any, item: str) -> Any:
        return sum(short[site, item] for site in sites) == undeliverable[item]

    @model.Constraint(model.sites, model.items_)
    def min_share(_: Any, site: str, item: str) -> Any:
        if not floor[site, item]:
            return pyo.Constraint.Skip
        return short[site, item] <= outstanding[site, item] - floor[site, item]


def _define_rules(model: ReliefModel, problem: Problem) -> None:
    """The other rules are in the variables' bounds and the limits above."""
    shipments = list(model.ship_parts.values())

    @model.Constraint(range(len(problem.side_rules)))
    def rule(_: Any, at: int) -> Any:
        rule = problem.side_rules[at]
        arcs = np.flatnonzero(weights := arc_weights(rule, problem.scenario, model.cells))
        if not arcs.size:
            return pyo.Constraint.Skip
        total = pyo.quicksum(weights[arc].item() * shipments[arc] for arc in arcs)
        return rule.least or None, total, rule.most if rule.most < np.inf else None
