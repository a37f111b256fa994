"""Bounds on the columns: narrowing them by reduced cost, and splitting them to branch."""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.epsilon.matrix import Matrix

# Closer than this to a whole number, a column counts as whole.
NEARLY_WHOLE = 1e-6


class Box(NamedTuple):
    lower: Floats
    upper: Floats

    @property
    def free_columns(self) -> int:
        return int(np.count_nonzero(self.lower < self.upper))


def everything(matrix: Matrix) -> Box:
    return Box(np.zeros(len(matrix.upper)), matrix.upper)


def affordable(matrix: Matrix, columns: Floats, prices: Floats, budget: float) -> Box:
    """Holds every solution that costs at most `budget` more than the relaxation's `columns`."""
    with np.errstate(divide="ignore", over="ignore"):
        reach = budget / np.abs(prices)
    # Bounds a hair apart trouble the solver, so other columns keep a whole unit of room.
    reach = np.where(matrix.whole, np.floor(reach), np.maximum(np.ceil(reach), 1.0))
    return _around(matrix, columns, np.where(prices, reach, np.inf), everything(matrix))


def nearby(matrix: Matrix, columns: Floats, units: int, box: Box) -> Box:
    """The part of a box where no quantity is more than `units` from `columns`."""
    return _around(matrix, columns, np.where(matrix.whole, units, np.inf), box)


def is_whole(matrix: Matrix, columns: Floats) -> bool:
    return bool((np.abs(columns - np.rint(columns)) * matrix.whole).max() <= NEARLY_WHOLE)


def split(matrix: Matrix, box: Box, columns: Floats) -> list[Box]:
    """Boxes that hold all the whole plans of `box` but not `columns`, the nearest last.

    Totals come before shipments: once they are whole, the shipments mostly are too.
    """
    for group, grain in matrix.branching:
        grains = columns[group] / grain
        error = np.abs(grains - np.rint(grains))
        if error.size and error.max() > NEARLY_WHOLE:
            column, value = group[error.argmax()], grains[error.argmax()]
            ranges = [(0.0, np.floor(value) * grain), (np.ceil(value) * grain, np.inf)]
            return _parts(box, column, ranges if np.rint(value) > value else ranges[::-1])
    # The solver takes all for whole, and would again beside a bound. Only fixing a column helps.
    error = np.abs(columns - np.rint(columns)) * (matrix.whole & (box.lower < box.upper))
    column, value = error.argmax(), np.rint(columns[error.argmax()])
    if not error[column]:
        return []
    return _parts(box, column, [(0.0, value - 1), (value + 1, np.inf), (value, value)])


def _around(matrix: Matrix, columns: Floats, reach: Floats, box: Box) -> Box:
    centre = np.where(matrix.whole, np.rint(columns), columns)
    return Box(np.maximum(box.lower, centre - reach), np.minimum(box.upper, centre + reach))


def _parts(box: Box, column: int | np.integer, ranges: list[tuple[float, float]]) -> list[Box]:
    parts = []
    for least, most in ranges:
        lower, upper = box.lower.copy(), box.upper.copy()
        lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        if lower[column] <= upper[column] + NEARLY_WHOLE:
            upper[column] = max(lower[column], upper[column])
            parts.append(Box(lower, upper))
    return parts
