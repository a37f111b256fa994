"""The roads that are closed, which a scenario keeps so that they can be opened again."""

from collections.abc import Mapping, Sequence
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np


class Road(NamedTuple):
    """A segment of a network, or a lane of the routes. A figure that is unknown is NaN."""

    start: str
    end: str
    mode: str = ""
    time: float = nan
    cost: float = nan
    trip_cost: float = 0.0
    max_weight: float = inf
    one_way: bool = False


def names_of(axis: str) -> list[str]:
    """The variables that hold the fields of a `Road`, along the axis `road` or `closure`."""
    return [f"{axis}_{field}" for field in ("from", "to", *Road._fields[2:])]


def roads_along(variables: Mapping[str, Any], axis: str) -> list[Road]:
    given = zip(Road._fields, map(variables.get, names_of(axis)), strict=True)
    held = {field: np.asarray(it, object).tolist() for field, it in given if it is not None}
    return [Road(**dict(zip(held, row, strict=True))) for row in zip(*held.values(), strict=True)]


def as_variables(roads: Sequence[Road], axis: str) -> dict[str, Any]:
    """The inverse of `roads_along`. A column that says nothing is None."""
    found: dict[str, Any] = {}
    for at, (field, name) in enumerate(zip(Road._fields, names_of(axis), strict=True)):
        values = tuple(road[at] for road in roads)
        is_idle = field in ("mode", "trip_cost", "max_weight") or (axis, roads) == ("closure", [])
        is_idle = is_idle and set(values) <= {Road._field_defaults.get(field)}
        column = values if at < 3 else np.array(values, bool if field == "one_way" else float)
        found[name] = None if is_idle else column
    return found
