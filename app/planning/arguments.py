"""Checking the arguments that `pick`, `dispatch` and `schedule` have in common."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.models.objective_names import choose_objectives
from aidfront.models.run_control import RunControl, whole_number

DEFAULT_LEAST_SHARE = 0.5


def plain_number(value: object) -> object:
    """The number in an array of no dimensions, which is how xarray answers a query."""
    is_wrapped = isinstance(value, xr.DataArray | np.ndarray) and not value.ndim
    return np.asarray(value).item() if is_wrapped else value


def checked_by_objective(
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


def checked_weights(given: Mapping[str, float] | None, scored: tuple[str, ...]) -> dict[str, float]:
    """Refuse weights that express no priority."""
    weights = checked_by_objective("weights", given, scored)
    for name, weight in weights.items():
        if weight < 0:
            raise InputError(f"A weight cannot be negative, as {name}={weight:g} is.")
    if weights and not any(weights.values()):
        raise InputError("At least one weight must be above 0.")
    return weights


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


def checked_least_share(given: object) -> float | None:
    if (share := plain_number(given)) is None:
        return None
    if not isinstance(share, Real) or not 0 <= float(share) <= 1:
        raise InputError(f"The least share is from 0 to 1, such as 0.5: not {given}.")
    return float(share)


def extend_limit(control: RunControl) -> float | None:
    """Slow reading must not leave the work no time at all. Gives the limit as it was set."""
    given = control.time_limit
    control.time_limit = max(given, control.elapsed + given / 2)
    return given if given < math.inf else None
