"""Setting HiGHS up, reading its status, and one call of its own branch and cut."""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.exact.milp.rows import Rows
from aidfront.models.solver.threads import Stopped

Status = highspy.HighsModelStatus

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    # The default of 1e-4 would pass a dominated plan for the optimum.
    "mip_rel_gap": 0.0,
    # Presolve can cut off feasible plans, and removes the lacks, which are best to branch on.
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_feasibility_tolerance": 1e-7,
    "small_matrix_value": 1e-12,
}
# What is turned off here pays on long solves, and most solves last milliseconds.
FOR_SHORT_SOLVES = {
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# A tree that may have more nodes than this is a long solve. HiGHS counts them in 32 bits.
SHORT_NODES, MOST_NODES = 5_000, 2**31 - 1
# Asking whether to stop at each pivot slows small models, whose solves are over in no time anyway.
LEAST_COLUMNS_TO_WATCH = 5_000
# The dual simplex method gives up on costs much above this.
LARGEST_COST = 1e5


class NodeLimit(Exception):
    """The solve used up the nodes allowed to it. It proves nothing."""


class NumericalFailure(Exception):
    """The solver failed, or its answer did not pass the check. That proves nothing."""


class Solution(NamedTuple):
    """What HiGHS reports, unchecked. `value` is an LP's optimum, or a MIP's dual bound."""

    columns: Floats
    value: float
    multipliers: Floats


def new_highs(columns: int, must_stop: Callable[[], bool], short: bool = True) -> Any:
    highs = highspy.Highs()
    for name, value in (OPTIONS | FOR_SHORT_SOLVES if short else OPTIONS).items():
        highs.setOptionValue(name, value)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(must_stop()))
    if columns >= LEAST_COLUMNS_TO_WATCH:
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(must_stop()))
    return highs


def add_rows(highs: Any, rows: Rows, units: Floats, shrink: float = 1.0) -> None:
    if highs.addRows(*rows.for_highs(units, shrink)) == highspy.HighsStatus.kError:
        raise NumericalFailure("its numbers are too far apart in size")


def run(highs: Any, must_stop: Callable[[], bool]) -> bool:
    """Whether HiGHS reports an optimum, as against infeasibility. Anything else is raised."""
    if must_stop():
        raise Stopped
    highs.run()
    status = highs.getModelStatus()
    if status in (Status.kOptimal, Status.kInfeasible):
        return bool(status == Status.kOptimal)
    if must_stop():
        raise Stopped
    if status == Status.kSolutionLimit:
        raise NodeLimit
    raise NumericalFailure(f"it reported {highs.modelStatusToString(status).lower()}")


def branch_and_cut(
    rows: Rows,
    row_units: Floats,
    costs: Floats,
    integer: Bools,
    box: tuple[Floats, Floats],
    *,
    gap: float,
    nodes: int,
    must_stop: Callable[[], bool],
) -> Solution | None:
    """HiGHS's best plan, and its bound, which is within `gap` unless the nodes ran out.

    It sees the free columns alone, counted from their lower bounds, so a narrow box of vast
    quantities is a small problem. Nothing here checks the bound, or the None for infeasible.
    """
    lower, upper = box
    origin = np.where(np.isfinite(lower), lower, 0.0)
    origin = np.where(integer, np.floor(origin + 1e-9), origin)
    free = np.flatnonzero(upper > origin + np.minimum(lower - origin, 0.0))
    if not free.size:
        return Solution(origin, float(costs @ origin), np.empty(0))
    unit = max(costs[free].max() / LARGEST_COST, min(costs[free].max(), 1.0)) or 1.0
    highs, at = new_highs(len(free), must_stop, nodes <= SHORT_NODES), np.arange(len(free))
    highs.setOptionValue("mip_abs_gap", gap / unit)
    highs.setOptionValue("mip_max_nodes", min(nodes, MOST_NODES))
    highs.addVars(len(free), (lower - origin)[free], (upper - origin)[free])
    highs.changeColsCost(len(free), at, costs[free] / unit)
    highs.changeColsIntegrality(len(free), at, integer[free].astype(np.uint8))
    add_rows(highs, rows.measured_from(origin).on(free), row_units)
    try:
        if not run(highs, must_stop):
            return None
    except NodeLimit:
        if not highs.getSolution().value_valid:
            raise
    info, columns = highs.getInfo(), origin.copy()
    columns[free] += highs.getSolution().col_value
    least = info.mip_dual_bound if integer[free].any() else info.objective_function_value
    return Solution(columns, float(least * unit + costs @ origin), np.empty(0))
