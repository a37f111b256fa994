"""Each item as a balanced transportation table, in which every cycle of cells is a feasible move.

The table has one more row than there are depots, for what each site is short of, and one more
column than there are sites, for what each depot keeps. Its row and column totals never change.
The depots' rows are the side `SENT`, and the last row is the side `SHORT`.

A plan is sparse: the cells of the flattened (item, row, column) that hold units, item by item.
"""

from typing import NamedTuple

import numpy as np

from aidfront.heuristics.encoding.flow_bounds import binding_arcs
from aidfront.heuristics.encoding.objectives import ObjectiveParameters, score_sites
from aidfront.instances.arrays import Ints
from aidfront.instances.plans import Shipments
from aidfront.models.definition.max_flow import maximum_flow
from aidfront.models.jit.compiling import inlined, kernel
from aidfront.models.jit.kernel_types import Float1, Float2, Float4, Int1, Int2, Int3
from aidfront.models.problem import Problem

SENT, SHORT = 0, 1
UNLIMITED = 2**62
NO_SCORE = -1


class Network(NamedTuple):
    """Each layer of rates holds one linear objective on each side.

    Layer 0 is what a unit adds to its site's wait or lack. It is NaN in a closed cell.
    """

    rate: Float4  # (layer, item, row, column)
    scores: Int2  # (layer, side): where its total stands among the scores, or NO_SCORE
    capacity: Int3  # (item, row, column)


class Sums(NamedTuple):
    """All that the objectives need to know of a plan."""

    site: Float2  # (side, column): layer 0 by column
    linear: Float2  # (layer, side)


def network_of(problem: Problem) -> Network:
    depots, sites, items = problem.scenario.shape
    on_arcs = sorted(problem.arc_rates, key="time".__ne__)
    layers = max(len(on_arcs), 1 + len(problem.shortage_rates))
    rate = np.zeros((layers, items, depots + 1, sites + 1))
    scores = np.full((layers, 2), NO_SCORE)
    for layer, name in enumerate(on_arcs):
        rate[layer, :, :-1, :-1] = problem.arc_rates[name].transpose(2, 0, 1)
        scores[layer, SENT] = problem.scored.index(name)
    rate[0, :, -1, :-1] = problem.fairness.lack_rate.T
    for layer, (name, values) in enumerate(problem.shortage_rates.items(), 1):
        rate[layer, :, -1, :-1] = values.T
        scores[layer, SHORT] = problem.scored.index(name)

    # A bound that the totals imply anyway would only add degenerate pivots.
    arc = np.where(binding_arcs(problem) | ~problem.usable, problem.arc_limit, UNLIMITED)
    rows, columns = _totals(problem)
    capacity = np.zeros(rate.shape[1:], np.int64)
    capacity[:, :-1, :-1] = arc.transpose(2, 0, 1)
    capacity[:, :-1, -1] = UNLIMITED * ((rows[:, :-1] > 0) & (columns[:, -1:] > 0))
    capacity[:, -1, :-1] = (problem.ceiling - problem.floor).T * (rows[:, -1:] > 0)
    rate[0][capacity == 0] = np.nan
    return Network(rate, scores, capacity)


def _totals(problem: Problem) -> tuple[Ints, Ints]:
    """(item, row) and (item, column). Stock that can go nowhere takes no part."""
    stock, wanted = (problem.stock * problem.usable.any(axis=1)).T, problem.ceiling.T
    kept, short = (units.sum(axis=1) - problem.deliverable for units in (stock, wanted))
    return np.c_[stock, short], np.c_[wanted, kept]


def barred_sums(problem: Problem, network: Network) -> Sums:
    """Of the need that rules bar from being met, which is short in every plan and in no table."""
    layers, _, _, columns = network.rate.shape
    sums = Sums(np.zeros((2, columns)), np.zeros((layers, 2)))
    barred = problem.outstanding - problem.ceiling
    sums.site[SHORT, :-1] = (barred * problem.fairness.lack_rate).sum(axis=1)
    for layer, rate in enumerate((problem.fairness.lack_rate, *problem.shortage_rates.values())):
        sums.linear[layer, SHORT] = (barred * rate).sum()
    return sums


def first_plan(problem: Problem, network: Network) -> tuple[Ints, Ints]:
    """The cells and units of a feasible plan."""
    cells, units = [], []
    for item, (rows, columns) in enumerate(zip(*_totals(problem), strict=True)):
        capacity = network.capacity[item]
        # The north-west corner rule, turned so that it starts with what the depots keep.
        reach = np.minimum.outer(rows.cumsum(), columns[::-1].cumsum())
        table = np.diff(np.diff(reach, axis=0, prepend=0), prepend=0)[:, ::-1]
        if (table > capacity).any():
            table = maximum_flow(rows, columns, capacity)
        filled = Shipments.of(table)
        cells.append(item * table.size + filled.cells)
        units.append(filled.units)
    return np.concatenate(cells), np.concatenate(units)


def shipments_of(network: Network, cells: Ints, units: Ints) -> Shipments:
    """A plan as the rest of the program holds it."""
    items, rows, columns = network.capacity.shape
    item, row, column = np.unravel_index(cells, network.capacity.shape)
    sent = (row < rows - 1) & (column < columns - 1)
    return Shipments(((row * (columns - 1) + column) * items + item)[sent], units[sent])


@inlined
def row_of(cell: int, columns: int) -> int:
    """`cell // columns` within one item, several times as fast."""
    return int((cell + 0.5) * (1.0 / columns))


@inlined
def add_units(network: Network, sums: Sums, item: int, row: int, column: int, units: int) -> None:
    """Count more units in one cell."""
    side = SHORT if row == network.capacity.shape[1] - 1 else SENT
    sums.site[side, column] += network.rate[0, item, row, column] * units
    for layer in range(len(network.rate)):
        sums.linear[layer, side] += network.rate[layer, item, row, column] * units


@inlined
def score_linear(network: Network, sums: Sums, scores: Float1) -> None:
    """Set the scores of the linear objectives."""
    for layer in range(len(network.scores)):
        for side in range(2):
            if network.scores[layer, side] != NO_SCORE:
                scores[network.scores[layer, side]] = sums.linear[layer, side]


@kernel
def score_plan(
    network: Network,
    parameters: ObjectiveParameters,
    cells: Int1,
    units: Int1,
    sums: Sums,
    order: Int1,
    scores: Float1,
) -> None:
    """Add the plan to sums, and set scores (objective)."""
    _, rows, columns = network.capacity.shape
    item = 0
    for at in range(len(cells)):
        while cells[at] >= (item + 1) * rows * columns:
            item += 1
        cell = cells[at] - item * rows * columns
        row = row_of(cell, columns)
        add_units(network, sums, item, row, cell - row * columns, units[at])
    score_linear(network, sums, scores)
    score_sites(parameters, sums.site[SENT], sums.site[SHORT], order, scores)
