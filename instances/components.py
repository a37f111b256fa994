"""The records that a scenario is made of. Its flat arrays are derived from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.schema import VARIABLES

# The mode of a vehicle or a road that names none.
ROAD = "road"
# Between a type's name and a number, in the name of a type that is one vehicle set apart.
APART = " no. "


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
    where those times are distances, and otherwise the hours in their unit, by which `handling` is
    multiplied too. Where not given, `gross_weight` is the
    capacity and `cost_factor` is 1. Read the hours and days through `Clock.shifts`: they may be
    NaN, and the days may be dates. `number` is NaN unless the type is one vehicle set apart.
    """

    name: str
    capacity: float
    volume: float
    count: float  # type: ignore[assignment]
    handling: float
    speed: float
    pace: float
    mode: str
    gross_weight: float
    cost_factor: float
    trip_cost: float
    hours: float
    overnight: bool
    first_day: float
    last_day: float
    number: float = np.nan


_STORED = {f"vehicle_{it}": it for it in VehicleType._fields if f"vehicle_{it}" in VARIABLES}


@dataclass(frozen=True)
class Fleet:
    """The vehicle types, by depot. It is false where the scenario has none."""

    types: tuple[tuple[VehicleType, ...], ...] = ()
    # The variables as they were given, before any default filled them.
    given: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, variables: Mapping[str, Any]) -> Fleet:
        """The fleet in a scenario's variables."""
        if variables.get("vehicle_capacity") is None:
            return cls()
        shape = np.shape(variables["vehicle_capacity"])
        given = {name: variables.get(name) for name in _STORED}
        arrays = {
            role: np.broadcast_to(VARIABLES[name].default if it is None else it, shape)  # type: ignore[arg-type]
            for (name, it), role in zip(given.items(), _STORED.values(), strict=True)
        }
        given = {
            name: None if it is None else arrays[_STORED[name]].copy() for name, it in given.items()
        }
        arrays["name"] = np.broadcast_to(np.array(variables["vehicles"], object), shape)
        arrays["pace"] = _pace(arrays["speed"], times_are_distances(variables))
        if hours := variables.get("time_in_hours"):
            arrays["pace"], arrays["handling"] = arrays["pace"] * hours, arrays["handling"] * hours
        arrays["mode"] = np.where(arrays["mode"].astype(bool), arrays["mode"], ROAD)
        arrays["overnight"] = arrays["overnight"].astype(bool)
        for role, otherwise in ("gross_weight", arrays["capacity"]), ("cost_factor", 1.0):
            arrays[role] = np.where(np.isnan(arrays[role]), otherwise, arrays[role])
        depots = zip(*(arrays[role].tolist() for role in VehicleType._fields), strict=True)
        return cls(tuple(tuple(map(VehicleType, *depot)) for depot in depots), given)

    def __bool__(self) -> bool:
        return bool(self.types)

    def at(self, depot: int, kind: int) -> VehicleType:
        return self.types[depot][kind]

    def label(self, depot: int, kind: int, number: int) -> str:
        """Such as `truck 2`. A vehicle that was set apart keeps its label, as the others do."""
        own = self.at(depot, kind)
        if np.isnan(own.number):
            return f"{own.name} {self.number(depot, kind, number)}"
        return f"{own.name.rpartition(APART)[0]} {own.number:.0f}"

    def number(self, depot: int, kind: int, count: int) -> int:
        """The number in the label of a type's `count`th vehicle."""
        for taken in sorted(self._apart(depot, kind)):
            count += taken <= count
        return count

    def find(self, depot: int, kind: int, number: int) -> tuple[int, int]:
        """The type, and the place among its vehicles, of the one labelled with this number."""
        apart = self._apart(depot, kind)
        before = sum(it < number for it in apart)
        return (apart[number], 1) if number in apart else (kind, number - before)

    def _apart(self, depot: int, kind: int) -> dict[int, int]:
        """The types that were set apart from this one, by their numbers."""
        own, name = self.types[depot], self.at(depot, kind).name
        found = (it for it in own if it.number > 0 and it.name == f"{name}{APART}{it.number:.0f}")
        return {int(it.number): own.index(it) for it in found}

    def array(self, field: str) -> np.ndarray:
        """One field of every record: (depot, vehicle)."""
        return np.array([[getattr(kind, field) for kind in depot] for depot in self.types])

    @cached_property
    def has_shifts(self) -> bool:
        """Whether some vehicle has its own hours or days, or must be back by night."""
        limits = [self.array(role) for role in ("hours", "first_day", "last_day")]
        return not (np.isnan(limits).all() and self.array("overnight").all())

    def variables(self) -> dict[str, Any]:
        """The inverse of `of`. A figure that no vehicle has is None."""
        names = {"vehicles": tuple(kind.name for depot in self.types[:1] for kind in depot)}
        return names | {name: self.given.get(name) for name in _STORED}


def times_are_distances(variables: Mapping[str, Any]) -> bool:
    """Whether a scenario's variables hold distances in place of times."""
    return bool(variables.get("time_is_distance") or variables.get("great_circle"))


def _pace(speed: Floats, is_used: bool) -> Floats:
    if not is_used or np.isnan(speed).all():
        return np.ones(speed.shape)
    # A vehicle with no speed goes at the slowest, or its kilometres would pass for hours.
    return 1 / np.where(np.isnan(speed), np.nanmin(speed), speed)
