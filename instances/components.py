"""The records that a scenario is made of. Its flat arrays are derived from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.schema import VARIABLES


class Lots(NamedTuple):
    """What the depots hold, as one lot for each (depot, item)."""

    stock: Ints
    unit_cost: Floats


class Needs(NamedTuple):
    """The whole need and what has come of it, (site, item), and each site's severity."""

    demand: Ints
    received: Ints
    severity: Floats


class Links(NamedTuple):
    """The lanes' own figures, (depot, site), and the road segments. None where not given."""

    lane_time: Floats | None
    lane_cost: Floats | None
    trip_cost: Floats | None
    great_circle: Bools | None
    time_is_distance: Bools | None
    road_from: tuple[str, ...] | None
    road_to: tuple[str, ...] | None
    road_time: Floats | None
    road_cost: Floats | None
    road_one_way: Bools | None


class VehicleType(NamedTuple):
    """One type at one depot. `count` is 0 where it does not stand, and infinite for no limit.

    `speed` is NaN where not given. `pace` is the factor on the stored time of each leg: 1 ÷ speed
    where those times are distances, and otherwise 1.
    """

    name: str
    capacity: float
    volume: float
    count: float  # type: ignore[assignment]
    handling: float
    speed: float
    pace: float


_STORED = {f"vehicle_{it}": it for it in VehicleType._fields if f"vehicle_{it}" in VARIABLES}


@dataclass(frozen=True)
class Fleet:
    """The vehicle types, by depot. It is false where the scenario has none."""

    types: tuple[tuple[VehicleType, ...], ...] = ()

    @classmethod
    def of(cls, variables: Mapping[str, Any]) -> Fleet:
        """The fleet in a scenario's variables."""
        if variables["vehicle_capacity"] is None:
            return cls()
        given: list[Any] = [
            VARIABLES[name].default if variables[name] is None else variables[name]
            for name in _STORED
        ]
        arrays = dict(zip(_STORED.values(), np.broadcast_arrays(*given), strict=True))
        pace = _pace(arrays["speed"], times_are_distances(variables))
        figures = np.stack([*arrays.values(), pace], axis=-1).tolist()
        named = (zip(variables["vehicles"], depot, strict=True) for depot in figures)
        return cls(tuple(tuple(VehicleType(name, *it) for name, it in depot) for depot in named))

    def __bool__(self) -> bool:
        return bool(self.types)

    def at(self, depot: int, kind: int) -> VehicleType:
        return self.types[depot][kind]

    def array(self, field: str) -> np.ndarray:
        """One field of every record: (depot, vehicle)."""
        return np.array([[getattr(kind, field) for kind in depot] for depot in self.types])

    def variables(self) -> dict[str, Any]:
        """The inverse of `of`. A figure that no vehicle has is None."""
        arrays = {name: self.array(field) for name, field in _STORED.items()}
        names = {"vehicles": tuple(kind.name for depot in self.types[:1] for kind in depot)}
        return names | {name: None if np.isnan(it).all() else it for name, it in arrays.items()}


def times_are_distances(variables: Mapping[str, Any]) -> bool:
    """Whether a scenario's variables hold distances in place of times."""
    return bool(variables.get("time_is_distance") or variables.get("great_circle"))


def _pace(speed: Floats, is_used: bool) -> Floats:
    if not is_used or np.isnan(speed).all():
        return np.ones(speed.shape)
    # A vehicle with no speed goes at the slowest, or its kilometres would pass for hours.
    return 1 / np.where(np.isnan(speed), np.nanmin(speed), speed)
