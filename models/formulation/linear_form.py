"""Any linear Pyomo model as plain arrays, so that no solve pays for a call to Pyomo.

Pyomo's `LinearStandardFormCompiler` drops the columns that are fixed or unused, and takes only
objectives. Here every variable keeps its column, and any expression can be asked for.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.models.solver.rows import Csr, Rows

# A computed bound, such as 0.3 * 10, may miss a whole number by this much.
_ROUNDING = 1e-9


class LinearForm:
    """`lower <= x <= upper`, within `rows`. The expressions asked for are `constants + rates @ x`.

    Columns are the variables, and rows the active constraints, both in the model's order and named
    for their components. A fixed variable has equal bounds and counts in the rows as a constant,
    so a row may be empty. `columns` is empty for a name that the model does not have.
    """

    def __init__(self, model: Any, expressions: Mapping[str, Any]) -> None:
        """`expressions` may be an indexed component, such as `model.score`.

        Raises:
            InputError: Names a constraint or an expression that is not linear.
        """
        variables = list({id(v): v for v in model.component_data_objects(pyo.Var)}.values())
        column = {id(variable): at for at, variable in enumerate(variables)}
        lower, upper = np.array([_bounds(variable) for variable in variables]).reshape(-1, 2).T
        integer = np.array([variable.is_integer() for variable in variables], bool)
        lower[integer] = np.ceil(lower[integer] - _ROUNDING)
        upper[integer] = np.floor(upper[integer] + _ROUNDING)
        self.lower, self.upper, self.integer = lower, upper, integer
        self.columns: dict[str, Ints] = defaultdict(lambda: np.empty(0, np.int64))
        for part in model.component_objects(pyo.Var):
            self.columns[part.name] = np.array([column[id(v)] for v in part.values()], np.int64)

        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        relations = [row.to_bounded_expression(evaluate_bounds=True) for row in constraints]
        bodies = [body for _, body, _ in relations]
        matrix, shift = _rows(zip(constraints, bodies, strict=True), column)
        limits = np.array([_finite_or_not(below, above) for below, _, above in relations])
        names = list(map(cache(str), (row.parent_component() for row in constraints)))
        self.rows = Rows.of(names, matrix, *(limits.reshape(-1, 2).T - shift))
        rates, self.constants = _rows(expressions.items(), column)
        self.rates = np.zeros((len(self.constants), len(variables)))
        self.rates[Rows.of("", rates, 0, 0).rows, rates.indices] = rates.data


def linear_terms(name: Any, expression: Any) -> Any:
    """Pyomo's standard representation of an expression. `name` is for the refusal."""
    try:
        terms = generate_standard_repn(expression, quadratic=False)
    except ValueError as error:
        raise InputError(f"{name} cannot be evaluated: {error}") from error
    if not terms.is_linear():
        raise InputError(f"{name} is not linear. Only linear constraints can be added.")
    return terms


def _rows(named: Iterable[tuple[Any, Any]], column: dict[int, int]) -> tuple[Csr, Floats]:
    starts, constants = [0], []
    columns: list[int] = []
    values: list[float] = []
    for name, expression in named:
        terms = linear_terms(name, expression)
        try:
            columns += [column[id(variable)] for variable in terms.linear_vars]
        except KeyError:
            raise InputError(f"{name} uses a variable that is not part of the model.") from None
        values += terms.linear_coefs
        starts.append(len(columns))
        constants.append(terms.constant)
    matrix = Csr(np.array(starts), np.array(columns, np.int64), np.array(values, float))
    return matrix, np.array(constants, float)


def _bounds(variable: Any) -> tuple[float, float]:
    lower, upper = _finite_or_not(*variable.bounds)
    if not variable.fixed:
        return lower, upper
    if variable.value is None:
        raise InputError(f"{variable} is fixed, but has no value.")
    return max(lower, variable.value), min(upper, variable.value)


def _finite_or_not(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else float(lower), np.inf if upper is None else float(upper)
