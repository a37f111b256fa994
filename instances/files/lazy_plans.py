"""Sparse plans as a lazily indexed xarray variable."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from aidfront.instances.plans import Plans, SparsePlans
from aidfront.instances.schema import ARC_DIMS

DIMS = ("plan", *ARC_DIMS)
# Up to this many cells, 16 MB, the plans are a plain array.
MOST_DENSE_CELLS = 2_000_000


def plans_variable(plans: Plans) -> xr.Variable:
    """The variable (plan, depot, site, item). A selection takes memory for its own plans only."""
    if not isinstance(plans, SparsePlans) or np.prod(plans.shape) <= MOST_DENSE_CELLS:
        return xr.Variable(DIMS, np.asarray(plans))
    source: Any = plans
    return xr.open_dataset(source, engine=_Backend)["plans"].variable


class _Backend(BackendEntrypoint):
    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Any = None) -> xr.Dataset:
        return xr.Dataset({"plans": (DIMS, indexing.LazilyIndexedArray(_Array(filename_or_obj)))})


class _Array(BackendArray):
    def __init__(self, plans: SparsePlans) -> None:
        self.plans, self.shape, self.dtype = plans, plans.shape, plans.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER_1VECTOR
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._select)

    def _select(self, key: tuple[Any, ...]) -> np.ndarray:
        rows = np.arange(len(self.plans))[key[0]]
        if not rows.ndim:
            return self._within(int(rows), key[1:])
        selected = np.empty((len(rows), *self._within(0, key[1:]).shape), self.dtype)
        for place, row in enumerate(rows):
            selected[place] = self._within(row, key[1:])
        return selected

    def _within(self, row: int, key: tuple[Any, ...]) -> np.ndarray:
        """Axis by axis, since NumPy would pair an integer with an array of indices."""
        plan = self.plans[row].astype(self.dtype, copy=False)
        for axis in reversed(range(len(key))):
            plan = plan[(*[slice(None)] * axis, key[axis])]
        return np.asarray(plan)
