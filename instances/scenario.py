"""The scenario: who holds what, who needs what, and the routes between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from aidfront.instances.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    import xarray as xr

ROUTE = ("depot", "site", "item")

# name: (dimensions, long_name)
DATA = {
    "stock": (("depot", "item"), "units held"),
    "demand": (("site", "item"), "units needed"),
    "severity": (("site",), "how hard the site is hit"),
    "importance": (("item",), "what one missing unit counts for"),
    "unit_cost": (("depot", "item"), "price of one unit of the goods"),
    "unit_time": (ROUTE, "time to move one unit"),
    "transport_cost": (ROUTE, "cost to move one unit"),
    "route_open": (ROUTE, "whether the route can be used"),
}


@dataclass(frozen=True, eq=False)
class Scenario:
    """A checked scenario. The arrays have the dimensions in `DATA`; closed routes hold zeros."""

    depots: tuple[str, ...]
    sites: tuple[str, ...]
    items: tuple[str, ...]
    stock: Ints
    demand: Ints
    severity: Floats
    importance: Floats
    unit_cost: Floats
    unit_time: Floats
    transport_cost: Floats
    route_open: Bools

    @classmethod
    def from_arrays(
        cls,
        *,
        stock: ArrayLike,
        demand: ArrayLike,
        unit_time: ArrayLike,
        transport_cost: ArrayLike,
        severity: ArrayLike = 1.0,
        importance: ArrayLike = 1.0,
        unit_cost: ArrayLike = 0.0,
        route_open: ArrayLike = True,
        depots: Sequence[str] | None = None,
        sites: Sequence[str] | None = None,
        items: Sequence[str] | None = None,
    ) -> Scenario:
        """Build a scenario. A route array of shape (depot, site) serves every item."""
        held, needed = np.array(stock, np.int64), np.array(demand, np.int64)
        shape = (held.shape[0], needed.shape[0], held.shape[1])
        is_open = _per_route(route_open, shape).astype(bool)
        return cls(
            depots=_labels(depots, "depot", shape[0]),
            sites=_labels(sites, "site", shape[1]),
            items=_labels(items, "item", shape[2]),
            stock=held,
            demand=needed,
            severity=np.broadcast_to(severity, shape[1]).astype(float),
            importance=np.broadcast_to(importance, shape[2]).astype(float),
            unit_cost=np.broadcast_to(unit_cost, held.shape).astype(float),
            unit_time=np.where(is_open, _per_route(unit_time, shape), 0.0),
            transport_cost=np.where(is_open, _per_route(transport_cost, shape), 0.0),
            route_open=is_open,
        )

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> Scenario:
        """Take the scenario out of a scenario dataset or a result."""
        arrays = {name: dataset[name].transpose(*dims).values for name, (dims, _) in DATA.items()}
        depots, sites, items = ([str(label) for label in dataset[axis].values] for axis in ROUTE)
        return cls.from_arrays(**arrays, depots=depots, sites=sites, items=items)

    def to_dataset(self) -> xr.Dataset:
        """The scenario as labelled arrays."""
        import xarray as xr

        return xr.Dataset(
            {
                name: (dims, getattr(self, name), {"long_name": long_name})
                for name, (dims, long_name) in DATA.items()
            },
            coords={
                axis: (axis, np.array(labels, object), {"long_name": axis})
                for axis, labels in zip(ROUTE, (self.depots, self.sites, self.items), strict=True)
            },
        )

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a plan: (depot, site, item)."""
        return len(self.depots), len(self.sites), len(self.items)

    @property
    def site_weight(self) -> Floats:
        """λ: severity scaled to sum 1."""
        return self.severity / self.severity.sum()


def _per_route(values: ArrayLike, shape: tuple[int, int, int]) -> Floats:
    array = np.asarray(values, float)
    return np.broadcast_to(array[..., None] if array.ndim == 2 else array, shape)


def _labels(given: Sequence[str] | None, axis: str, count: int) -> tuple[str, ...]:
    if given is not None:
        return tuple(given)
    digits = max(2, len(str(count)))
    return tuple(f"{axis}-{number:0{digits}}" for number in range(1, count + 1))
