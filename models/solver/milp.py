"""A MILP that is put together from arrays, and its solver, which scales it by powers of two."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.solver.highs import Highs, Options, Solution, SolverFailure, Status
from aidfront.models.solver.rows import Rows

OPTIONS = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 20,
    "mip_pscost_minreliable": 1,
}
# Continuous columns and costs are brought to this size.
WELL_SCALED = 1024.0


@dataclass
class Milp:
    """`integer` columns are always whole; `counted` ones are units, whole only on request."""

    lower: Floats = field(default_factory=lambda: np.empty(0))
    upper: Floats = field(default_factory=lambda: np.empty(0))
    integer: Bools = field(default_factory=lambda: np.empty(0, bool))
    counted: Bools = field(default_factory=lambda: np.empty(0, bool))
    blocks: list[Rows] = field(default_factory=list)

    def add_columns(self, lower: ArrayLike, upper: ArrayLike, integer: bool = False) -> Ints:
        """Gives the new columns, in the shape of their bounds."""
        lower, upper = np.broadcast_arrays(lower, upper)
        columns = len(self.lower) + np.arange(lower.size)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.integer = np.append(self.integer, np.full(lower.size, integer))
        self.counted = np.append(self.counted, np.zeros(lower.size, bool))
        return columns.reshape(lower.shape)

    def add_rows(
        self,
        name: str | np.ndarray,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        """Each term is (row, column, value), broadcast together. The limits set the row count."""
        from scipy.sparse import csr_array

        entries = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        row, column, value = (np.concatenate(parts) for parts in zip(*entries, strict=True))
        least, most = (limit.ravel() for limit in np.broadcast_arrays(lower, upper))
        matrix = csr_array((value.astype(float), (row, column)), (len(least), len(self.lower)))
        self.blocks.append(Rows.of(name, matrix, least, most))

    def costs(self, *terms: tuple[ArrayLike, ArrayLike]) -> Floats:
        """An objective, from pairs of columns and their costs."""
        cost = np.zeros(len(self.lower))
        for columns, values in terms:
            cost[np.asarray(columns)] += values
        return cost


@dataclass
class Effort:
    """Whether to stop, and the work so far, which does not depend on the clock."""

    must_stop: Callable[[], bool] = bool
    work: float = 0.0


class Solver:
    """Keeps its basis, and takes in rows that the MILP gains. `status` is of the last solve."""

    def __init__(
        self, milp: Milp, effort: Effort, *, whole: bool = False, options: Options | None = None
    ) -> None:
        self._milp, self._effort, self._blocks = milp, effort, 0
        lower, upper = milp.lower, milp.upper
        integer = milp.integer | (milp.counted & whole)
        self._origin = np.where(np.isfinite(lower), lower, 0.0)
        width = np.where(np.isfinite(upper - lower) & (upper > lower), upper - lower, WELL_SCALED)
        unit = _power_of_two(width / WELL_SCALED)
        self._unit = np.where(integer, 1.0, np.where(milp.counted, unit.clip(1), unit))
        self._unit[lower == upper] = 0.0
        self._is_contradictory = bool((lower > upper).any())
        options = {**OPTIONS, **(options or {})}
        self._highs = Highs(self._origin, self._unit, integer, options, effort.must_stop)
        self._highs.set_bounds(lower, upper)

    def minimize(
        self, cost: Floats, *, nodes: int = 1000, gap: float = 0.0, start: Floats | None = None
    ) -> Solution | None:
        """The best solution found, if any. Raises `Stopped` or `SolverFailure`."""
        if added := self._milp.blocks[self._blocks :]:
            self._add_rows(reduce(Rows.followed_by, added))
            self._blocks += len(added)
        self.status = Status.INFEASIBLE if self._is_contradictory else Status.OPTIMAL
        if self._is_contradictory:
            return None
        highs = self._highs
        unit = float(_power_of_two((np.abs(cost * self._unit).max() or 1.0) / WELL_SCALED))
        highs.set_costs(cost, unit)
        if start is not None and highs.is_mip:
            highs.set_start(start)
        limits = set(Status), nodes, max(gap, 1e-7 * unit)
        try:
            self.status = highs.run(*limits)
        except SolverFailure:
            with highs.afresh("presolve", "off"):
                self.status = highs.run(*limits)
        self._effort.work += highs.work
        return highs.solution(self.status)

    def _add_rows(self, rows: Rows) -> None:
        """Each row is centred on 1. One that has only fixed columns is checked, and left out."""
        middle, most = rows.entry_sizes(self._unit[rows.columns])
        fixed, size = rows.activity(self._origin)
        is_broken = np.maximum(rows.lower - fixed, fixed - rows.upper) > 1e-12 * size + 1e-9
        self._is_contradictory |= bool(is_broken[most == 0].any())
        units = _power_of_two(np.maximum(middle, most / WELL_SCALED))
        self._highs.add_rows(rows, np.where(most > 0, units, np.inf))


def _power_of_two(values: ArrayLike) -> Floats:
    """The nearest one: scaling by it loses no digit."""
    return np.exp2(np.rint(np.log2(values)))
