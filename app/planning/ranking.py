"""Which plan suits a planner's priorities best. The page's choice.js follows the same rule."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
import xarray as xr

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.errors import AidfrontError, InputError
from aidfront.models.objective_names import choose_objectives
from aidfront.models.problem import Problem
from aidfront.models.run_control import whole_number
from aidfront.validation.results.balance import TIE, balance_ranks, share_of_range

_MOST_NUMBERS_LISTED = 20


def plain_number(value: object) -> object:
    """The number in an array of no dimensions, which is how xarray answers a query."""
    is_wrapped = isinstance(value, xr.DataArray | np.ndarray) and not value.ndim
    return np.asarray(value).item() if is_wrapped else value


def by_objective(
    what: str, values: Mapping[str, float] | None, scored: tuple[str, ...]
) -> dict[str, float]:
    """Check a caller's number for each of some objectives, among those `scored`."""
    if values is None:
        return {}
    if not isinstance(values, Mapping):
        raise InputError(f"{what} must map objectives to numbers, such as {{'cost': 2}}.")
    checked: dict[str, float] = {}
    for given, amount in values.items():
        (name,) = choose_objectives([given], scored)
        value = plain_number(amount)
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{what} needs a finite number for {name}, not {value!r}.")
        if name in checked:
            raise InputError(f"{what} names {name} twice.")
        checked[name] = float(value)
    return checked


def check_weights(weights: Mapping[str, float]) -> None:
    """Refuse weights that express no priority."""
    for name, weight in weights.items():
        if weight < 0:
            raise InputError(f"A weight cannot be negative, as {name}={weight:g} is.")
    if weights and not any(weights.values()):
        raise InputError("At least one weight must be above 0.")


def preferred_row(
    scores: Floats, problem: Problem, weights: Mapping[str, float], allowed: Bools
) -> int:
    """The allowed row of least weighted sum, and among those the most balanced.

    Ranges are those of all the rows, so a limit that the choice meets does not change it.
    """
    rows = np.flatnonzero(allowed)
    if weights:
        shares = np.array([weights.get(name, 0.0) for name in problem.scored]) / max(
            weights.values()
        )
        sums = share_of_range(scores)[rows] @ (shares / shares.sum())
        rows = rows[sums <= sums.min() + TIE]
    return int(rows[balance_ranks(scores[:, problem.columns])[rows].argmin()])


def plan_number(given: object, weights: object, at_most: object) -> int | None:
    """Check a choice by number, if there is one. xarray's `idxmin` may give it as a float."""
    if given is None:
        return None
    number = plain_number(given)
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    number = whole_number("plan", number, least=0)
    if weights or at_most:
        raise InputError("Choose by plan number, or by weights and limits, but not both.")
    return number


def rows_numbered(numbers: Ints, plan: int) -> Bools:
    """Which row has this plan number. One has, or this raises."""
    if plan not in numbers:
        raise InputError(f"There is no plan {plan}. {_numbers_on_offer(numbers)}")
    return np.asarray(numbers == plan)


def check_fit_to_send(problem: Problem, plan: Ints, number: int) -> None:
    """Refuse a stored plan that breaks a constraint."""
    if broken := problem.violations(plan):
        more = f", and {len(broken) - 1:,} more" if len(broken) > 1 else ""
        raise AidfrontError(
            f"Plan {number} breaks a constraint and must not be sent out ({broken[0]}{more})."
            " The validate command checks every plan of a result."
        )


def _numbers_on_offer(numbers: np.ndarray) -> str:
    ordered = np.sort(numbers)
    if len(ordered) == 1:
        return f"The result has only plan {ordered[0]}."
    if (np.diff(ordered) == 1).all():
        return f"The result has plans {ordered[0]} to {ordered[-1]}."
    rest = len(ordered) - _MOST_NUMBERS_LISTED
    listed = ", ".join(map(str, ordered[:_MOST_NUMBERS_LISTED]))
    return f"The result has plans {listed}{f' and {rest:,} more' if rest > 0 else ''}."
