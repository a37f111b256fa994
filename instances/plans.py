"""Sparse storage of many plans, each as the flat indices and values of its non-zero cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints


class Shipments(NamedTuple):
    """The cells of one flattened plan (depot, site, item) that are not 0, in any order."""

    cells: np.ndarray
    units: np.ndarray

    @classmethod
    def of(cls, plan: np.ndarray) -> Shipments:
        cells = np.flatnonzero(plan != 0)
        return cls(cells, plan.ravel()[cells])


@dataclass(frozen=True, eq=False)
class SparsePlans:
    """Stands for an array (plan, depot, site, item). Indexing gives one dense plan."""

    plan_shape: tuple[int, int, int]
    shipments: list[Shipments]

    @classmethod
    def of(cls, plans: Iterable[np.ndarray], plan_shape: tuple[int, int, int]) -> SparsePlans:
        return cls(plan_shape, [Shipments.of(plan) for plan in plans])

    def __len__(self) -> int:
        return len(self.shipments)

    def __getitem__(self, row: int) -> np.ndarray:
        cells, units = self.shipments[row]
        plan = np.zeros(self.plan_shape, np.promote_types(units.dtype, np.int64))
        plan.ravel()[cells] = units
        return plan

    def __iter__(self) -> Iterator[np.ndarray]:
        return map(self.__getitem__, range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        plans = np.zeros(self.shape, dtype or self.dtype)
        for plan, (cells, units) in zip(plans, self.shipments, strict=True):
            plan.ravel()[cells] = units
        return plans

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return (len(self), *self.plan_shape)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(np.int64, *{units.dtype for _, units in self.shipments})

    def take(self, rows: Iterable[int] | Ints) -> SparsePlans:
        return SparsePlans(self.plan_shape, [self.shipments[row] for row in rows])


Plans = np.ndarray | SparsePlans


def receipts(plans: Plans) -> np.ndarray:
    """What each site gets of each item: (..., site, item)."""
    if not isinstance(plans, SparsePlans):
        return np.asarray(plans.sum(axis=-3))
    _, sites, items = plans.plan_shape
    totals = [
        np.bincount(cells % (sites * items), units, sites * items)
        for cells, units in plans.shipments
    ]
    return np.array(totals, plans.dtype).reshape(-1, sites, items)


def site_totals(plans: Plans, rate: Floats) -> Floats:
    """The units times `rate` (depot, site, item), summed over each site's routes: (..., site)."""
    if not isinstance(plans, SparsePlans):
        return np.asarray(np.einsum("...ijk,ijk->...j", plans, rate))
    _, sites, items = plans.plan_shape
    totals = [
        np.bincount(cells // items % sites, units * rate.ravel()[cells], sites)
        for cells, units in plans.shipments
    ]
    return np.array(totals, float).reshape(-1, sites)
