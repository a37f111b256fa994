"""Adaptive individual repair, AIR (Yan, Zhang, Su and Liu, 2020): any array becomes a plan.

Each item is repaired by itself: a scarce one depot by depot against the sites' remaining demand,
an ample one site by site against the depots' remaining stock. A "line" is that depot's row or that
site's column. A feasible item passes through unchanged.
"""

from typing import NamedTuple

from aidfront.heuristics.encoding.flow_bounds import FlowBounds
from aidfront.heuristics.operators.augmenting import PathWorkspace, complete_item
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import inlined, kernel, part
from aidfront.models.jit.kernel_types import Int1, Int2, Int3, Int4, Stream, Streams
from aidfront.models.jit.ordering import count_up
from aidfront.models.jit.random_stream import draw_next


class RepairWorkspace(NamedTuple):
    """Each array is as long as the depots or the sites, whichever is more."""

    residual: Int1  # what the other side can still give or take
    missing: Int1  # what each line still falls short of its goal
    lines: Int1
    cells: Int1
    paths: PathWorkspace


def new_repair_workspace(depots: int, sites: int) -> RepairWorkspace:
    residual, missing, lines, cells = scratch.ints(4, max(depots, sites))
    paths = PathWorkspace(*scratch.ints(len(PathWorkspace._fields), depots + sites))
    return RepairWorkspace(residual, missing, lines, cells, paths)


@kernel
def repair(
    bounds: FlowBounds,
    plans: Int4,
    slots: Int1,
    site_first: bool,
    work: RepairWorkspace,
    streams: Streams,
) -> None:
    """Repair some of (slot, item, depot, site). `site_first` treats scarce items by site too."""
    for at in range(len(slots)):
        _repair_plan(bounds, plans[slots[at]], site_first, work, streams[at])


@inlined
def _repair_plan(
    bounds: FlowBounds, plan: Int3, site_first: bool, work: RepairWorkspace, stream: Stream
) -> None:
    for item in range(len(plan)):
        block, limit = plan[item], bounds.arc[item]
        stock, demand = bounds.stock[item], bounds.outstanding[item]
        simple = bounds.transport_only[item]
        if not simple and _is_feasible(bounds, item, block, work.residual):
            continue
        scarce = _total(stock) < _total(demand)
        if scarce and not site_first:
            _fit_lines(block, limit, stock, demand, False, work, stream)
        else:
            _fit_lines(block.T, limit.T, demand, stock, scarce, work, stream)
        if not simple:
            complete_item(bounds, item, block, work.paths, stream)


@part
def _fit_lines(
    block: Int2,
    limit: Int2,
    goal: Int1,
    available: Int1,
    raise_last: bool,
    work: RepairWorkspace,
    stream: Stream,
) -> None:
    """Bring each row of block (line, cell), in random order, to its goal within what is available.

    Where the goals cannot all be met, `raise_last` keeps the first lines from taking everything.
    """
    lines, cells = block.shape
    left = work.residual
    count_up(work.lines)
    count_up(work.cells)
    for cell in range(cells):
        left[cell] = available[cell]
    for taken in range(lines):
        line = draw_next(work.lines, taken, lines, stream)
        missing = goal[line]
        for cell in range(cells):
            most = min(left[cell], limit[line, cell])
            units = max(0, min(block[line, cell], most))
            block[line, cell] = units
            left[cell] -= units
            missing -= units
        if missing < 0 or not raise_last:
            missing = _adjust(block, limit, line, missing, work, stream)
        work.missing[line] = missing
    for taken in range(lines if raise_last else 0):
        line = draw_next(work.lines, taken, lines, stream)
        _adjust(block, limit, line, work.missing[line], work, stream)


@inlined
def _adjust(
    block: Int2, limit: Int2, line: int, missing: int, work: RepairWorkspace, stream: Stream
) -> int:
    """Raise or lower random cells of a line, each as far as needed; returns what is missing."""
    cells, taken = block.shape[1], 0
    while missing != 0 and taken < cells:
        cell = draw_next(work.cells, taken, cells, stream)
        most = min(work.residual[cell], limit[line, cell] - block[line, cell])
        change = max(-block[line, cell], min(missing, most))
        block[line, cell] += change
        work.residual[cell] -= change
        missing -= change
        taken += 1
    return missing


@part
def _is_feasible(bounds: FlowBounds, item: int, block: Int2, received: Int1) -> bool:
    depots, sites = block.shape
    received[:] = 0
    for depot in range(depots):
        left = bounds.stock[item, depot]
        for site in range(sites):
            units = block[depot, site]
            if not 0 <= units <= min(left, bounds.arc[item, depot, site]):
                return False
            left -= units
            received[site] += units
    for site in range(sites):
        if not bounds.floor[item, site] <= received[site] <= bounds.outstanding[item, site]:
            return False
    return _total(received) == bounds.deliverable[item]


@inlined
def _total(units: Int1) -> int:
    total = 0
    for place in range(len(units)):
        total += units[place]
    return total
