"""A MILP that is put together from arrays, and HiGHS on a well-scaled copy of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.solver.threads import Stopped

Status = highspy.HighsModelStatus

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "mip_rel_gap": 0.0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 20,
    "mip_pscost_minreliable": 1,
    # These pay on long solves, and most solves here last a fraction of a second.
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}
# HiGHS's own neighbourhood searches do not pay in rounding, or in proving a bound.
WITHOUT_HEURISTICS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# The solver's tolerances are absolute, so continuous columns and costs are brought to this size.
WELL_SCALED = 1024.0
# Asking whether to stop at each pivot slows small models, whose solves are over in no time anyway.
LEAST_COLUMNS_TO_WATCH = 5_000
_CUT_SHORT = (Status.kSolutionLimit, Status.kIterationLimit, Status.kTimeLimit)
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)


class SolverFailure(Exception):
    """HiGHS gave neither an answer nor a proof that there is none."""


class RowTriples(NamedTuple):
    """`lower <= matrix @ columns <= upper`, with the matrix's entries as triples."""

    row: Ints
    column: Ints
    value: Floats
    lower: Floats
    upper: Floats


class MilpOutcome(NamedTuple):
    """`values` is None where none was found. None costs less than `bound`.

    If `proven`, the values are optimal, or there are none.
    """

    values: Floats | None
    bound: float
    proven: bool


@dataclass
class Milp:
    """`integer` columns are always whole; `counted` ones are units, whole only on request."""

    lower: Floats
    upper: Floats
    integer: Bools
    counted: Bools
    blocks: list[RowTriples] = field(default_factory=list)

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
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        """Each term is (row, column, value), broadcast together. One limit is given by row."""
        entries = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        row, column, value = (np.concatenate(parts) for parts in zip(*entries, strict=True))
        limits = (limit.ravel().astype(float) for limit in np.broadcast_arrays(lower, upper))
        kept = value != 0
        self.blocks.append(RowTriples(row[kept], column[kept], value[kept].astype(float), *limits))

    def costs(self, *terms: tuple[ArrayLike, ArrayLike]) -> Floats:
        """An objective, from pairs of columns and their costs."""
        cost = np.zeros(len(self.lower))
        for columns, values in terms:
            cost[np.asarray(columns)] += values
        return cost


@dataclass
class Effort:
    """Whether to stop, and the work so far: pivots times model size, whatever the clock says."""

    must_stop: Callable[[], bool]
    work: float = 0.0


class Solver:
    """One HiGHS model, which keeps its basis. Rows added to the MILP later are taken in."""

    def __init__(
        self,
        milp: Milp,
        effort: Effort,
        *,
        whole: bool = False,
        bounds: tuple[Floats, Floats] | None = None,
        options: dict[str, Any] | None = None,
    ) -> None:
        self._milp, self._effort, self._blocks = milp, effort, 0
        lower, upper = bounds or (milp.lower, milp.upper)
        self._integer = (milp.integer | (milp.counted & whole)) & (lower != upper)
        self._origin = np.where(np.isfinite(lower), lower, 0.0)
        width = np.where(np.isfinite(upper - lower) & (upper > lower), upper - lower, WELL_SCALED)
        unit = _power_of_two(width / WELL_SCALED)
        self._unit = np.where(self._integer, 1.0, np.where(milp.counted, unit.clip(1), unit))
        self._unit[lower == upper] = 0.0
        self._held = np.flatnonzero(lower != upper)
        self._is_contradictory = bool((lower > upper).any())

        self._highs = highs = highspy.Highs()
        for name, value in (OPTIONS | (options or {})).items():
            highs.setOptionValue(name, value)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.must_stop()))
        if len(self._held) >= LEAST_COLUMNS_TO_WATCH:
            for callback in highs.cbSimplexInterrupt, highs.cbIpmInterrupt:
                callback.subscribe(lambda event: event.interrupt(effort.must_stop()))
        count = len(self._held)
        highs.addVars(count, self._scaled(lower), self._scaled(upper))
        if self._integer.any():
            kinds = self._integer[self._held].astype(np.uint8)
            highs.changeColsIntegrality(count, np.arange(count), kinds)

    def minimize(
        self, cost: Floats, *, nodes: int = 1000, gap: float = 0.0, start: Floats | None = None
    ) -> MilpOutcome:
        """`start` is NaN where HiGHS is to complete it.

        Raises:
            Stopped: On request.
            SolverFailure: With what HiGHS reported.
        """
        highs, count = self._highs, len(self._held)
        for rows in self._milp.blocks[self._blocks :]:
            self._take_in(rows)
        self._blocks = len(self._milp.blocks)
        if self._effort.must_stop():
            raise Stopped
        if self._is_contradictory:
            return MilpOutcome(None, np.inf, True)
        offset = float(cost @ self._origin)
        if not count:
            return MilpOutcome(self._origin.copy(), offset, True)

        scaled = (cost * self._unit)[self._held]
        cost_unit = float(_power_of_two((np.abs(scaled).max() or 1.0) / WELL_SCALED))
        highs.changeColsCost(count, np.arange(count), scaled / cost_unit)
        highs.setOptionValue("mip_max_nodes", nodes)
        highs.setOptionValue("mip_abs_gap", max(gap / cost_unit, 1e-7))
        if start is not None and self._integer.any():
            known = np.flatnonzero(np.isfinite(start[self._held]))
            highs.setSolution(len(known), known.astype(np.int32), self._scaled(start)[known])
        status, info = self._run()
        if status in _INFEASIBLE:
            return MilpOutcome(None, np.inf, True)
        values, proven = None, status == Status.kOptimal
        if proven or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            values = self._origin.copy()
            values[self._held] += self._unit[self._held] * highs.getSolution().col_value
        bound = info.objective_function_value if proven else -np.inf
        bound = info.mip_dual_bound if self._integer.any() else bound
        return MilpOutcome(values, offset + cost_unit * bound, proven)

    def _run(self) -> tuple[Any, Any]:
        highs = self._highs
        for is_last in (False, True):
            try:
                highs.run()
            except RuntimeError as error:
                raise SolverFailure(str(error)) from error
            status, info = highs.getModelStatus(), highs.getInfo()
            pivots = max(info.simplex_iteration_count, 0)
            self._effort.work += (pivots + 100) * (highs.getNumRow() + len(self._held) + 500)
            if self._effort.must_stop():
                raise Stopped
            if status in (Status.kOptimal, *_INFEASIBLE, *_CUT_SHORT):
                break
            if is_last:
                raise SolverFailure(f"it reported {highs.modelStatusToString(status).lower()}")
            # A failure mostly comes of an ill-conditioned basis or of presolve.
            highs.clearSolver()
            highs.setOptionValue("presolve", "off")
        return status, info

    def _scaled(self, values: Floats) -> Floats:
        return (values - self._origin)[self._held] / self._unit[self._held]

    def _take_in(self, rows: RowTriples) -> None:
        """Fixed columns become constants, and each row is centred on 1 by a power of two."""
        count = len(rows.lower)
        terms = rows.value * self._origin[rows.column]
        shift, size = (np.bincount(rows.row, part, count) for part in (terms, np.abs(terms)))
        lower, upper = rows.lower - shift, rows.upper - shift
        value = rows.value * self._unit[rows.column]
        kept = value != 0
        at = rows.row[kept], np.searchsorted(self._held, rows.column[kept])
        matrix = sparse.csr_array((value[kept], at), (count, len(self._held)))
        is_used = np.diff(matrix.indptr) > 0
        broken = np.maximum(lower, -upper) > 1e-12 * size + 1e-9
        self._is_contradictory |= bool((broken & ~is_used).any())
        if not is_used.any():
            return
        matrix = matrix[is_used]
        starts, sizes = matrix.indptr[:-1], np.abs(matrix.data)
        least, most = np.minimum.reduceat(sizes, starts), np.maximum.reduceat(sizes, starts)
        unit = _power_of_two(np.maximum(np.sqrt(least * most), most / WELL_SCALED))
        limits = lower[is_used] / unit, upper[is_used] / unit
        values = matrix.data / np.repeat(unit, np.diff(matrix.indptr))
        status = self._highs.addRows(
            len(unit), *limits, len(values), starts, matrix.indices, values
        )
        if status == highspy.HighsStatus.kError:
            raise SolverFailure("its numbers are too far apart in size")


def _power_of_two(values: ArrayLike) -> Floats:
    """The nearest one: scaling by it loses no digit."""
    return np.exp2(np.rint(np.log2(values)))
