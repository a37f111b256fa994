"""One persistent HiGHS model. Only a proof of infeasibility is ever reported as infeasible."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.epsilon.matrix import Matrix, Rows

Status = highspy.HighsModelStatus

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    # The default of 1e-4 would pass a dominated plan for the optimum.
    "mip_rel_gap": 0.0,
    "small_matrix_value": 1e-12,
    # These pay on long solves, and most solves here last milliseconds.
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# Asking whether to stop at each pivot slows small models, whose solves are over in no time anyway.
LEAST_COLUMNS_TO_WATCH = 20_000


class Stopped(Exception):
    """The solve was cut short on request. It proves nothing."""


class Unsettled(Exception):
    """The solver failed, or its answer did not pass the check. That proves nothing."""


@dataclass(frozen=True, eq=False)
class Solution:
    """`columns` solves the model, and no solution costs less than `bound`."""

    columns: Floats
    bound: float


class Solver:
    """The matrix, a row for each score, and a last column that tightens all those rows at once.

    Score rows count in `row_units`. One unit of the last column takes `spans` from their limits.
    """

    def __init__(
        self, matrix: Matrix, row_units: Floats, spans: Floats, must_stop: Callable[[], bool]
    ) -> None:
        self._matrix, self._row_units, self._must_stop = matrix, row_units, must_stop
        self._columns = np.arange(len(matrix.upper) + 1, dtype=np.int32)
        self._whole = np.flatnonzero(matrix.whole).astype(np.int32)
        self._is_relaxed = True
        self._highs = highs = highspy.Highs()
        self.set_options(**OPTIONS)
        highs.cbMipInterrupt.subscribe(self._interrupt_if_asked)
        if len(matrix.upper) >= LEAST_COLUMNS_TO_WATCH:
            highs.cbSimplexInterrupt.subscribe(self._interrupt_if_asked)

        highs.addVars(len(self._columns), np.zeros(len(self._columns)), np.r_[matrix.upper, 0])
        scores = np.column_stack([matrix.rates, spans]) / row_units[:, None]
        rows, columns = np.nonzero(scores)
        free = np.full(len(scores), np.inf)
        starts = np.searchsorted(rows, range(len(scores)))
        self.add_rows(Rows(-free, free, starts, columns, scores[rows, columns]))
        self.add_rows(matrix.rows)
        self._lasting_rows = highs.getNumRow()
        self.solves = 0

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def forget(self) -> None:
        """Drop the cuts and the basis, so that an answer does not depend on earlier questions."""
        cuts = np.arange(self._lasting_rows, self._highs.getNumRow(), dtype=np.int32)
        self._highs.deleteRows(len(cuts), cuts)
        self._highs.clearSolver()
        self.solves = 0

    def add_rows(self, rows: Rows) -> None:
        count, entries = len(rows.lower), len(rows.values)
        status = self._highs.addRows(
            count, rows.lower, rows.upper, entries, rows.starts, rows.columns, rows.values
        )
        if status == highspy.HighsStatus.kError:
            raise Unsettled("its numbers are too far apart in size")

    def ask(self, costs: Floats, limits: Floats, depth_cost: float = 0.0) -> None:
        """Set what to minimise, and each score's upper limit. A `depth_cost` frees the last column."""
        self._highs.changeColsCost(len(self._columns), self._columns, np.append(costs, depth_cost))
        reach = np.inf if depth_cost else 0.0
        self._highs.changeColBounds(len(costs), -reach, reach)
        for row, limit in enumerate((limits - self._matrix.offsets) / self._row_units):
            self._highs.changeRowBounds(row, -np.inf, limit)

    def relaxed(self, lower: Floats, upper: Floats) -> Solution | None:
        """The optimum of the continuous relaxation between these bounds; None if infeasible."""
        self._relax(True)
        self.set_options(presolve="off", objective_bound=np.inf)
        if not self._run(lower, upper):
            return None
        return Solution(self._values(), self._highs.getObjectiveValue())

    def whole(self, lower: Floats, upper: Floats, cutoff: float, gap: float) -> Solution | None:
        """The optimum in whole units, to within `gap`; None if none costs `cutoff` or less."""
        self._relax(False)
        self._highs.clearSolver()
        self.set_options(presolve="on", objective_bound=cutoff, mip_abs_gap=gap)
        if not self._run(lower, upper) or self._highs.getObjectiveValue() > cutoff:
            return None
        return Solution(self._values(), self._highs.getInfo().mip_dual_bound)

    def reduced_costs(self) -> Floats:
        """Of the last relaxation: (column)."""
        return np.array(self._highs.getSolution().col_dual[:-1])

    def score_prices(self) -> Floats:
        """What the last relaxation would gain for each unit more of a score's limit."""
        duals = self._highs.getSolution().row_dual[: len(self._row_units)]
        return np.maximum(-np.array(duals), 0.0) / self._row_units

    def _relax(self, relaxed: bool) -> None:
        if relaxed != self._is_relaxed:
            kinds = np.full(len(self._whole), not relaxed, np.uint8)
            self._highs.changeColsIntegrality(len(self._whole), self._whole, kinds)
            self._is_relaxed = relaxed

    def _run(self, lower: Floats, upper: Floats) -> bool:
        if self._must_stop():
            raise Stopped
        self._highs.changeColsBounds(len(lower), self._columns[:-1], lower, upper)
        self.solves += 1
        self._highs.run()
        status = self._highs.getModelStatus()
        if status in (Status.kOptimal, Status.kInfeasible):
            return bool(status == Status.kOptimal)
        if self._must_stop():
            raise Stopped
        raise Unsettled(f"it reported {self._highs.modelStatusToString(status).lower()}")

    def _values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value[:-1])

    def _interrupt_if_asked(self, event: Any) -> None:
        event.interrupt(self._must_stop())
