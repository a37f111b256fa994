"""HiGHS behind a change of units. No other module imports highspy.

Its tolerances are absolute, so the caller chooses the units in which it sees columns, rows and
costs. Everything that is passed in or read out is in the model's own.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Container, Iterator, Mapping
from enum import Enum
from typing import Any, NamedTuple

import highspy
import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.solver.rows import Rows

Options = Mapping[str, Any]

# These pay only on a long solve, so they are off unless asked for.
LONG_SOLVE = {"mip_detect_symmetry": True, "mip_heuristic_run_feasibility_jump": True}
_DEFAULTS = {
    "output_flag": False,
    "threads": 1,
    # The default of 1e-4 would pass a dominated plan for the optimum.
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
    "small_matrix_value": 1e-12,
    **dict.fromkeys(LONG_SOLVE, False),
}
# HiGHS's own neighbourhood searches do not pay in rounding, or in proving a bound.
NO_SUBMIPS = {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}
# Asking whether to stop at each pivot slows small models, whose solves are over in no time anyway.
LEAST_COLUMNS_TO_WATCH = 5_000
# A row's error below this is within the solver's tolerance already.
HARMLESS_ERROR = 1e-9


class Status(Enum):
    """How a solve ended, unless it failed or was stopped."""

    OPTIMAL = highspy.HighsModelStatus.kOptimal
    INFEASIBLE = highspy.HighsModelStatus.kInfeasible
    INFEASIBLE_OR_UNBOUNDED = highspy.HighsModelStatus.kUnboundedOrInfeasible
    NODE_LIMIT = highspy.HighsModelStatus.kSolutionLimit


# A model with no free column is solved by its origin.
_STATUSES = {s.value: s for s in Status} | {highspy.HighsModelStatus.kModelEmpty: Status.OPTIMAL}


class SolverFailure(Exception):
    """The solver failed, or its answer did not pass a check. That proves nothing."""


class Stopped(Exception):
    """The solve was cut short on request. It proves nothing."""


class Solution(NamedTuple):
    """What HiGHS reports, unchecked. `bound` is an LP's optimum, or a MIP's dual bound.

    A row's dual is the rise in the least cost for each unit that its limits rise. A MIP's are NaN.
    """

    values: Floats
    bound: float
    duals: Floats = np.empty(0)
    row_names: np.ndarray = np.empty(0, object)

    def duals_of(self, name: str) -> Floats:
        """Of one family of rows, in the order in which they were added."""
        return np.asarray(self.duals[self.row_names == name])


class Highs:
    """One model, which keeps its basis. HiGHS sees a column as `(value - origin) / unit`.

    A column whose unit is 0 stays at its origin, and a row whose unit is infinite is left out.
    """

    def __init__(
        self,
        origin: Floats,
        unit: Floats,
        integer: Bools | None,
        options: Options,
        must_stop: Callable[[], bool],
    ) -> None:
        self._origin, self._unit, self._held = origin, unit, np.flatnonzero(unit)
        self._row_names, self.row_units = np.empty(0, object), np.empty(0)
        self._cost_unit, self._offset, self._must_stop = 1.0, 0.0, must_stop
        self._highs = highs = highspy.Highs()
        self.set_options({**_DEFAULTS, **options})
        callbacks, count = [highs.cbMipInterrupt], len(self._held)
        if count >= LEAST_COLUMNS_TO_WATCH:
            callbacks += highs.cbSimplexInterrupt, highs.cbIpmInterrupt
        for callback in callbacks:
            callback.subscribe(lambda event: event.interrupt(must_stop()))
        highs.addVars(count, np.zeros(count), np.zeros(count))
        self.is_mip = integer is not None and bool(integer[self._held].any())
        if integer is not None and self.is_mip:
            kinds = integer[self._held].astype(np.uint8)
            highs.changeColsIntegrality(count, np.arange(count), kinds)

    def set_options(self, options: Options) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        at = np.arange(len(self._held), dtype=np.int32)
        self._highs.changeColsBounds(len(at), at, self._scaled(lower), self._scaled(upper))

    def set_costs(self, costs: Floats, unit: float) -> None:
        self._cost_unit, self._offset = unit, float(costs @ self._origin)
        scaled = (costs * self._unit)[self._held] / unit
        self._highs.changeColsCost(len(scaled), np.arange(len(scaled)), scaled)

    def set_limits(self, upper: Floats) -> None:
        """Give the first rows these upper limits and no lower ones. The origin must be 0."""
        for row, limit in enumerate(upper / self.row_units[: len(upper)]):
            self._highs.changeRowBounds(row, -np.inf, limit)

    def set_start(self, values: Floats) -> None:
        """A MIP's first solution, with NaN where HiGHS is to complete it."""
        known = np.flatnonzero(np.isfinite(values[self._held])).astype(np.int32)
        self._highs.setSolution(len(known), known, self._scaled(values)[known])

    def watch(
        self, on_solution: Callable[[Floats], object], on_bound: Callable[[float], object]
    ) -> None:
        """Tell of each better solution and each bound of a MIP, while it runs."""

        def tell_bound(event: Any) -> None:
            on_bound(self._offset + self._cost_unit * event.data_out.mip_dual_bound)

        self._highs.cbMipInterrupt.subscribe(tell_bound)
        self._highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(self._unscaled(event.data_out.mip_solution))
        )

    def add_rows(self, rows: Rows, units: Floats) -> None:
        rows = rows.measured_from(self._origin) if self._origin.any() else rows
        self._row_names = np.concatenate([self._row_names, rows.names])
        self.row_units = np.concatenate([self.row_units, units])
        error = np.where(rows.error / units > HARMLESS_ERROR, rows.error, 0.0)
        passed = np.flatnonzero(units < np.inf)
        limits = (end[passed] / units[passed] for end in (rows.lower - error, rows.upper + error))
        values = rows.values * self._unit[rows.columns] / units[rows.rows]
        at = np.flatnonzero(values)
        starts = np.searchsorted(rows.rows[at], passed)
        entries = starts, np.searchsorted(self._held, rows.columns[at]), values[at]
        status = self._highs.addRows(len(passed), *limits, len(at), *entries)
        if status == highspy.HighsStatus.kError:
            raise SolverFailure("its numbers are too far apart in size")

    def load(self, other: Highs, basis: Any = None, without: Bools | None = None) -> None:
        """Become a copy of another LP, `without` some columns. That is quicker than a new one."""
        highs = self._highs
        vars(self).update(vars(other), _highs=highs)
        highs.passModel(other._highs.getLp())
        if basis is not None:
            highs.setBasis(basis)
        if without is not None:
            dropped = np.flatnonzero(without[self._held])
            highs.deleteCols(len(dropped), dropped)
            self._unit, self._held = self._unit * ~without, np.delete(self._held, dropped)

    def basis(self) -> Any:
        return self._highs.getBasis()

    @contextlib.contextmanager
    def afresh(self, option: str, value: Any) -> Iterator[None]:
        """Drop the basis and change an option for a while: a failure mostly comes of the path."""
        usual = self._highs.getOptionValue(option)[1]
        self._highs.passModel(self._highs.getLp())
        self.set_options({option: value})
        try:
            yield
        finally:
            self.set_options({option: usual})

    def run(self, expected: Container[Status], nodes: int = 0, gap: float = 0.0) -> Status:
        """`nodes` and the absolute `gap` end a MIP. Raises `Stopped`, or else `SolverFailure`."""
        if self._must_stop():
            raise Stopped
        if self.is_mip:
            limits = {"mip_max_nodes": min(nodes, 2**31 - 1), "mip_abs_gap": gap / self._cost_unit}
            self.set_options(limits)
        try:
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
                # HiGHS refuses a number of threads other than this thread's first solve had.
                self._highs.setOptionValue("threads", 0)
                self._highs.run()
        except RuntimeError as error:
            raise SolverFailure(str(error)) from error
        status = _STATUSES.get(reported := self._highs.getModelStatus())
        if status and status in expected:
            return status
        if self._must_stop():
            raise Stopped
        raise SolverFailure(f"it reported {self._highs.modelStatusToString(reported).lower()}")

    def solution(self, status: Status) -> Solution | None:
        """Of the last run, which ended with this status. None where it has no feasible one."""
        highs, feasible = self._highs, highspy.SolutionStatus.kSolutionStatusFeasible
        if status == Status.INFEASIBLE:
            return None
        if status != Status.OPTIMAL and highs.getInfo().primal_solution_status != feasible:
            return None
        reported = highs.getSolution()
        values = self._unscaled(reported.col_value)
        duals, bound = np.full(len(self.row_units), np.nan), -np.inf
        if self.is_mip:
            bound = highs.getInfo().mip_dual_bound
        elif status == Status.OPTIMAL:
            duals, bound = self._by_row(reported.row_dual), highs.getObjectiveValue()
        unit = self._cost_unit
        return Solution(values, self._offset + unit * bound, unit * duals, self._row_names)

    def dual_ray(self) -> Floats | None:
        """Multipliers on the rows that should prove an LP infeasible, if HiGHS has any."""
        _, found, ray = self._highs.getDualRay()
        return self._by_row(ray) if found else None

    @property
    def work(self) -> int:
        """Of the last run: pivots times the model's size, with an allowance for setting up."""
        pivots = max(self._highs.getInfo().simplex_iteration_count, 0)
        return int((pivots + 100) * (self._highs.getNumRow() + len(self._held) + 500))

    def _scaled(self, values: Floats) -> Floats:
        return (values - self._origin)[self._held] / self._unit[self._held]

    def _unscaled(self, scaled: Any) -> Floats:
        values = self._origin.copy()
        values[self._held] += self._unit[self._held] * scaled
        return values

    def _by_row(self, scaled: Any) -> Floats:
        multipliers = np.zeros(len(self.row_units))
        multipliers[self.row_units < np.inf] = scaled
        return multipliers / self.row_units
