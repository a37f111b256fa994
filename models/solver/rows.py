"""Sparse linear rows, each with the name of its family and the rounding error of its data."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints

# The rounding error of a figure that took a few operations, relative to their operands.
ROUNDING = 16 * np.finfo(float).eps


class Csr(NamedTuple):
    """The arrays of SciPy's CSR matrix. Once SciPy is imported, Pyomo loads most of it."""

    indptr: Ints
    indices: Ints
    data: Floats

    @classmethod
    def of(cls, dense: Floats) -> Csr:
        rows, columns = np.nonzero(dense)
        return cls(np.searchsorted(rows, np.arange(len(dense) + 1)), columns, dense[rows, columns])


class Rows(NamedTuple):
    """`lower <= Σ values · column <= upper`, with the entries in the order of their `rows`.

    A valid plan may lie outside a row by as much as its `error`.
    """

    names: np.ndarray
    lower: Floats
    upper: Floats
    error: Floats
    rows: Ints
    columns: Ints
    values: Floats

    @classmethod
    def of(cls, names: Any, matrix: Any, lower: Any, upper: Any) -> Rows:
        """The rows of a CSR matrix. A name or a limit may be one for all of them."""
        count = len(matrix.indptr) - 1
        limits = (np.full(count, limit, float) for limit in (lower, upper, 0.0))
        rows = np.repeat(np.arange(count), np.diff(matrix.indptr))
        entries = rows, matrix.indices, matrix.data
        return cls._make((np.full(count, names, object), *limits, *entries))

    def followed_by(self, other: Rows) -> Rows:
        shifted = other._replace(rows=other.rows + len(self.lower))
        return Rows._make(map(np.concatenate, zip(self, shifted, strict=True)))

    def activity(self, point: Floats) -> tuple[Floats, Floats]:
        """Each row's sum at a point, and the sum of its terms' sizes."""
        count, terms = len(self.lower), self.values * point[self.columns]
        total, size = (np.bincount(self.rows, part, count) for part in (terms, np.abs(terms)))
        return total.astype(float), size.astype(float)

    def measured_from(self, origin: Floats) -> Rows:
        """The same rows, for columns that count from `origin`."""
        shift, size = self.activity(origin)
        limits = np.nan_to_num([self.lower, self.upper], posinf=0, neginf=0)
        size += np.abs(limits).max(axis=0)
        # Arithmetic on whole numbers rounds nothing, and such an equation must stay one.
        rounds = (limits % 1 != 0).any(axis=0) | (size >= 2**53)
        rounds[self.rows[(self.values % 1 != 0) | (origin[self.columns] % 1 != 0)]] = True
        error = self.error + ROUNDING * size * rounds
        return self._replace(lower=self.lower - shift, upper=self.upper - shift, error=error)

    def entry_sizes(self, factors: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """Each row's middle entry (geometrically) and its largest: 1 and 0 where it has none."""
        least, most = np.full(len(self.lower), np.inf), np.zeros(len(self.lower))
        sizes = np.abs(self.values * factors)
        np.minimum.at(least, self.rows[sizes > 0], sizes[sizes > 0])
        np.maximum.at(most, self.rows, sizes)
        return np.sqrt(np.where(most > 0, [least, most], 1.0)).prod(axis=0), most
