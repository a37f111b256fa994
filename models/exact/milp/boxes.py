"""Bounds on the columns: tightening them by reduced cost, and splitting them to branch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.solver.rows import ROUNDING

# Closer than this to a whole number, a column counts as whole.
NEARLY_WHOLE = 1e-6

# Columns, with their new lower and upper bounds.
Changes = tuple[Ints, Floats, Floats]


class Box(NamedTuple):
    lower: Floats
    upper: Floats

    @property
    def free_columns(self) -> int:
        return int(np.count_nonzero(self.lower < self.upper))

    @property
    def is_empty(self) -> bool:
        return bool((self.lower > self.upper).any())

    def within(self, other: Box) -> Box:
        return Box(np.maximum(self.lower, other.lower), np.minimum(self.upper, other.upper))

    def changes_from(self, other: Box) -> Changes:
        """The little that a node of a large tree needs to keep."""
        columns = np.flatnonzero((self.lower != other.lower) | (self.upper != other.upper))
        return columns, self.lower[columns], self.upper[columns]

    def changed(self, columns: Ints | int, lower: Floats | float, upper: Floats | float) -> Box:
        box = Box(self.lower.copy(), self.upper.copy())
        box.lower[columns], box.upper[columns] = lower, upper
        return box


def everything(matrix: Matrix) -> Box:
    return Box(matrix.lower, matrix.upper)


def tightened(matrix: Matrix, box: Box, slopes: Floats, budget: float) -> Box:
    """Reduced-cost fixing: the part of a box where `slopes @ x` is within `budget` of its least."""
    sizes = np.abs(slopes)
    at = np.flatnonzero(sizes * np.minimum(box.upper - box.lower, 1e100) > max(budget, 0.0))
    if not at.size:
        return box
    reach = budget * (1 + ROUNDING) / sizes[at]
    # Bounds a hair apart trouble the solver, so other columns keep a whole unit of room.
    reach = np.where(matrix.integer[at], np.floor(reach), np.floor(reach) + 1)
    lower, upper, rising = box.lower[at], box.upper[at], slopes[at] > 0
    return box.changed(
        at,
        np.where(rising, lower, np.maximum(lower, upper - reach)),
        np.where(rising, np.minimum(upper, lower + reach), upper),
    )


def capped(matrix: Matrix, box: Box, rates: Floats, most: float) -> Box:
    """The part of a box where `rates @ x <= most`, for rates that are not negative."""
    spent = float(rates @ np.maximum(box.lower, 0.0))
    return tightened(matrix, box, rates, max(most - spent, 0.0) + ROUNDING * spent)


def nearby(matrix: Matrix, box: Box, columns: Floats, units: int) -> Box:
    """The part of a box where no quantity is over `units` from `columns`, rounded either way."""
    reach = np.where(matrix.integer, units, np.inf)
    return box.within(Box(np.floor(columns) - reach, np.ceil(columns) + reach))


def near_lacks(matrix: Matrix, box: Box, columns: Floats, reach: float) -> Box:
    """The part of a box where each site's lack is within `reach` of its units from `columns`."""
    at = matrix.lack
    ends = columns[at] + np.array([[-reach], [reach]])
    ends = np.where(matrix.implied_integer[at], [np.ceil(ends[0]), np.floor(ends[1])], ends)
    return box.within(box.changed(at, *ends))


def split(matrix: Matrix, box: Box, columns: Floats, tolerance: float) -> list[Box]:
    """Boxes that hold all the whole plans of `box` but not `columns`, the nearest last.

    There are none only if every integer column is fixed.
    """
    columns = columns.clip(*box)
    for group, grain in matrix.branching:
        grains = columns[group] / grain
        error = np.abs(grains - np.rint(grains))
        if error[at := error.argmax()] > tolerance:
            value, size = grains[at], np.broadcast_to(grain, len(group))[at]
            ranges = [(-np.inf, np.floor(value) * size), (np.ceil(value) * size, np.inf)]
            if parts := _parts(box, group[at], ranges if np.rint(value) > value else ranges[::-1]):
                return parts
    # The solver's tolerance hides a fault in this plan, and would again. Only fixing columns helps.
    for group, _ in matrix.branching:
        free = group[matrix.integer[group] & (box.lower[group] < box.upper[group])]
        if free.size:
            column = free[np.abs(columns - np.rint(columns))[free].argmax()]
            value = np.rint(columns[column])
            return _parts(box, column, [(-np.inf, value - 1), (value + 1, np.inf), (value, value)])
    return []


def halves(matrix: Matrix, box: Box) -> list[Box]:
    """Split the widest integer column, where no relaxation says better. None if all are fixed."""
    widths = np.where(matrix.integer, box.upper - box.lower, 0.0)
    if not widths[column := int(widths.argmax())]:
        return []
    ends = [end for end in (box.lower[column], box.upper[column]) if np.isfinite(end)]
    middle = np.floor(np.mean(ends or [0.0]))
    if np.isinf(widths[column]):
        middle += np.sign(box.upper[column] - middle - 0.5) * (abs(middle) + 1)
    return _parts(box, column, [(middle + 1, np.inf), (-np.inf, middle)])


def _parts(box: Box, column: int, ranges: list[tuple[float, float]]) -> list[Box]:
    parts = []
    for least, most in ranges:
        lower, upper = max(box.lower[column], least), min(box.upper[column], most)
        if lower <= upper + NEARLY_WHOLE:
            parts.append(box.changed(column, min(lower, upper), upper))
    return parts
