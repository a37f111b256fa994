"""The user's own variables and constraints. They may narrow the model, and never widen it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.component import ActiveComponent

from aidfront.instances.errors import InputError
from aidfront.models.formulation.labelling import by_label
from aidfront.models.formulation.linear_form import linear_terms
from aidfront.models.formulation.relief_model import ReliefModel
from aidfront.models.problem import Problem

Extension = Callable[[Any], object]

NO_PLAN = "No plan meets the constraints that extend adds. Loosen or remove some of them."
# Any other kind of active component, such as an SOS or a disjunction, would go unheeded.
_LINEAR_KINDS = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
# These stand at or above their true values, so a limit from below would bind nothing.
_EPIGRAPHS = ("excess", "harm")


def apply_extension(model: ReliefModel, problem: Problem, extend: Extension) -> None:
    """Call `extend`, and check that the model is still a MILP whose plans are the problem's."""
    if not callable(extend):
        raise InputError("extend must be a function that takes the Pyomo model.")
    define_own_units(model, problem)
    variables = [(v, v.bounds, v.is_integer()) for v in model.component_data_objects(pyo.Var)]
    kinds = pyo.Constraint, pyo.Expression
    stated = {id(it): (it, it.name, it.expr) for it in model.component_data_objects(kinds)}

    extend(model)

    for part, name, expression in stated.values():
        if part.model() is not model or not part.active or part.expr is not expression:
            raise InputError(
                f"extend changed, removed or deactivated {name}, which is part of the model. "
                "It may only do so with what it added."
            )
    for variable, (lower, upper), was_integer in variables:
        if variable.model() is not model or (was_integer and not variable.is_integer()):
            raise InputError(f"extend removed {variable}, or let it take fractions.")
        if variable.parent_component().name in _EPIGRAPHS and (
            variable.fixed or (variable.lb or 0.0) > lower
        ):
            raise InputError(f"extend limits {variable} from below, which is not linear.")
        # The stated bounds hold capacities and signs, so a wider one gives way to them.
        if variable.lb is None or variable.lb < lower:
            variable.setlb(lower)
        if variable.ub is None or variable.ub > upper:
            variable.setub(upper)
    _check_linear(model, set(stated))


def define_own_units(model: ReliefModel, problem: Problem) -> None:
    """Where items have fractions, add `ship` and `short` in the units that the user knows."""
    if hasattr(model, "ship"):
        return
    parts = by_label(problem.given.parts, problem.scenario.items)

    def define(name: str, whole: Any) -> None:
        def bounds(_: Any, *at: str) -> tuple[float, ...]:
            return tuple(bound / parts[at[-1]] for bound in whole[at].bounds)

        def in_parts(_: Any, *at: str) -> Any:
            return parts[at[-1]] * units[at] == whole[at]

        units = pyo.Var(whole.index_set(), bounds=bounds)
        model.add_component(name, units)
        model.add_component(f"{name}_in_parts", pyo.Constraint(whole.index_set(), rule=in_parts))

    define("ship", model.whole_ship)
    define("short", model.whole_short)


def _check_linear(model: ReliefModel, stated: set[int]) -> None:
    for component in model.component_objects(active=True):
        if isinstance(component, ActiveComponent) and component.ctype not in _LINEAR_KINDS:
            raise InputError(f"{component} is a {component.ctype.__name__}, which is not linear.")
    epigraphs = (model.component(name) for name in _EPIGRAPHS)
    convex = {id(v): v for part in epigraphs if part is not None for v in part.values()}
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if id(row) in stated:
            continue
        below, body, above = row.to_bounded_expression(evaluate_bounds=True)
        terms = linear_terms(row, body)
        if not np.isfinite([terms.constant, *terms.linear_coefs]).all():
            raise InputError(f"{row} has a number that is not finite.")
        for variable, rate in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            if id(variable) in convex and (below if rate > 0 else above) is not None:
                raise InputError(f"{row} limits envy or loss from below, which is not linear.")
