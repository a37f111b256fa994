"""Dual bounds that hold whatever errors the solver made.

Any multipliers on the rows give a Lagrangian bound over a box. It is worked out here from the
model's own data, less an allowance for rounding. With no costs, a bound above 0 is Farkas's proof
that the box is empty. See Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear
programming", Mathematical Programming 99, 2004.
"""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.exact.milp.boxes import Box
from aidfront.models.solver.rows import Rows

# The rounding error of these sums, as a share of their terms' sizes: some hundreds of last digits.
SUMMING = 5e-14
# No bound survives a reduced cost on an unbounded column. Below this share of its terms, it is 0.
VANISHING = 1e-9


class DualBound(NamedTuple):
    """A solution costs `value`, and `|reduced|` more for each unit from a column's cheap end."""

    value: float
    reduced: Floats


class SafeBounds:
    """Bounds for any box within `outer`. The tighter that is, the less is allowed for rounding."""

    def __init__(self, rows: Rows, outer: Box) -> None:
        sizes = np.maximum(np.abs(outer.lower), np.abs(outer.upper))
        self._unbounded = np.flatnonzero(np.isinf(sizes))
        sizes[self._unbounded] = np.abs(np.nan_to_num(outer, posinf=0, neginf=0)).max(initial=1.0)
        alive = sizes[rows.columns] > 0
        self._rows, self._columns = rows.rows[alive], rows.columns[alive]
        self._values, self._sizes = rows.values[alive], sizes
        terms = np.abs(self._values) * sizes[self._columns]
        error = rows.error + SUMMING * np.bincount(self._rows, terms, len(rows.lower))
        lower, upper = (np.nan_to_num(end, posinf=0, neginf=0) for end in (rows.lower, rows.upper))
        self._lower = lower - error - SUMMING * np.abs(lower)
        self._upper = upper + error + SUMMING * np.abs(upper)
        # A multiplier may press only on a side that the row has.
        self._least = np.where(np.isfinite(rows.upper), -np.inf, 0.0)
        self._most = np.where(np.isfinite(rows.lower), np.inf, 0.0)

    def bound(self, costs: Floats, multipliers: Floats, box: Box) -> DualBound:
        """Of `costs @ x`, for costs that are not negative. Multipliers above 0 press on `lower`."""
        multipliers = np.minimum(np.maximum(multipliers, self._least), self._most)
        pressure = self._values * multipliers[self._rows]
        reduced = costs - np.bincount(self._columns, pressure, len(costs))
        ends = np.where(reduced > 0, box.lower, box.upper)
        if (free := self._unbounded).size:
            terms = np.bincount(self._columns, np.abs(pressure), len(costs))[free]
            noise = VANISHING * terms + SUMMING * np.abs(multipliers).max()
            vanishing = free[np.abs(reduced[free]) <= noise]
            reduced[vanishing] = ends[vanishing] = 0.0
        value = multipliers @ np.where(multipliers > 0, self._lower, self._upper) + reduced @ ends
        value -= SUMMING * (costs @ self._sizes)
        return DualBound(-np.inf if np.isnan(value) else float(value), reduced)

    def refutes(self, ray: Floats, box: Box) -> bool:
        """Whether a dual ray proves that the box holds no solution."""
        return self.bound(np.zeros(len(self._sizes)), ray, box).value > 0
