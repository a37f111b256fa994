"""Simulated annealing over cycles of cheap cells, judged by the true scores.

Weighted sums reach only the supported points of a front, and smoothing blurs single units. With
rivals this is a Pareto local search for the points between.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from aidfront.heuristics.encoding.network import (
    SENT,
    SHORT,
    UNLIMITED,
    Network,
    Sums,
    add_units,
    score_linear,
)
from aidfront.heuristics.encoding.objectives import (
    ENVY,
    LOSS,
    PANIC,
    ObjectiveParameters,
    list_compared,
    panic_of,
    score_lacks,
)
from aidfront.models.jit.compiling import inlined, kernel, part
from aidfront.models.jit.kernel_types import Float1, Float2, Int1, Int2, Int3, Stream, records
from aidfront.models.jit.random_stream import below, uniform

# The most cells on the way to a cycle.
LONGEST_PATH = 32
# Without greed, the chance that a path turns back to its first column at each step.
CLOSING = 0.6

CHANGE = np.dtype([("item", "i8"), ("row", "i8"), ("column", "i8"), ("units", "i8")])
Changes = Annotated[Any, records(CHANGE)]


class DualPrices(NamedTuple):
    """What a descent learnt of its weighted sum. A cell is cheap if its reduced cost is low."""

    weights: Float2  # (layer, side)
    site_price: Float2  # (side, column)
    potential: Float2  # (item, node)


class AnnealingWorkspace(NamedTuple):
    table: Int3  # (item, row, column): the plan, dense
    changes: Changes  # the moves made, so that they can be undone
    order: Int1  # (compared site)
    scores: Float1  # (objective)


@kernel
def anneal(
    network: Network,
    parameters: ObjectiveParameters,
    duals: DualPrices,
    weights: Float1,
    rivals: Float2,
    temperature: float,
    moves: int,
    greed: float,
    sums: Sums,
    work: AnnealingWorkspace,
    stream: Stream,
) -> int:
    """Leave the table at the best point met; returns how many of the changes lead there.

    Best is furthest ahead of all rivals (rival, objective), or with none the least weighted sum.
    Greed runs from 0, for short cycles of any cells, to 1, for long cycles of cheap ones.
    """
    changes, scores = work.changes, work.scores
    closing, draws = CLOSING * (1 - greed), int(work.table.shape[2] ** greed)
    list_compared(parameters, work.order)
    current = best = math.inf
    made = made_at_best = nearest = 0
    for move in range(moves + 1):
        end = 0
        if move:
            end = _random_cycle(network, duals, work.table, changes, made, closing, draws, stream)
            if end == made:
                continue
        _apply(network, work.table, sums, changes[made:end], 1)
        score_linear(network, sums, scores)
        scores[PANIC] = panic_of(parameters, sums.site[SENT]) if weights[PANIC] else 0.0
        if weights[ENVY] or weights[LOSS]:
            score_lacks(parameters, sums.site[SHORT], work.order, scores)
        allowed = current - temperature * math.log1p(-uniform(stream))
        energy, nearest = _energy(scores, weights, rivals, nearest, allowed)
        if energy > allowed:
            _apply(network, work.table, sums, changes[made:end], -1)
            continue
        current, made = energy, end
        if energy <= best:
            best, made_at_best = energy, made
    _apply(network, work.table, sums, changes[made_at_best:made], -1)
    return made_at_best


@part
def _apply(network: Network, table: Int3, sums: Sums, changes: Changes, sign: int) -> None:
    for place in range(len(changes)):
        change = changes[place]
        table[change.item, change.row, change.column] += sign * change.units
        add_units(network, sums, change.item, change.row, change.column, sign * change.units)


@inlined
def _energy(
    scores: Float1, weights: Float1, rivals: Float2, nearest: int, allowed: float
) -> tuple[float, int]:
    """How far the nearest rival is ahead in every objective, and which it is.

    The last nearest is tried first, and the search ends once a rival is further than allowed.
    """
    energy = -math.inf if len(rivals) else 0.0
    for objective in range(0 if len(rivals) else len(weights)):
        energy += weights[objective] * scores[objective]
    first = nearest
    for turn in range(len(rivals)):
        rival, lead = first + turn - (len(rivals) if first + turn >= len(rivals) else 0), math.inf
        for objective in range(len(weights)):
            if weights[objective]:
                ahead = scores[objective] - rivals[rival, objective]
                lead = min(lead, weights[objective] * ahead)
        if lead > energy:
            energy, nearest = lead, rival
            if energy > allowed:
                break
    return energy, nearest


@part
def _random_cycle(
    network: Network,
    duals: DualPrices,
    table: Int3,
    changes: Changes,
    start: int,
    closing: float,
    draws: int,
    stream: Stream,
) -> int:
    """Write a feasible move at changes[start:]; returns its end, or `start` if it led nowhere.

    Units leave a filled cell for a cheap one in its row, which pushes units out of that column,
    and so on until the path meets itself.
    """
    items, _, columns = table.shape
    item, row, column = below(stream, items), -1, below(stream, columns)
    for end in range(start, start + LONGEST_PATH):
        leaving = (end - start) % 2 == 0
        if leaving:
            row = _filled_row(table[item], column, row, stream)
        elif end > start + 1 and uniform(stream) < closing:
            column = changes[start].column
        else:
            column = _cheap_column(network, duals, table, item, row, column, draws, stream)
        if row < 0 or column < 0:
            return start
        change = changes[end]
        change.item, change.row, change.column = item, row, column
        change.units = -1 if leaving else 1
        # A step leaves the node that the one before it reached.
        for back in range(end - 3, start - 1, -2):
            if changes[back].row == row if leaving else changes[back].column == column:
                return _close(network.capacity, table, changes, start, back, end + 1, stream)
    return start


@inlined
def _close(
    capacity: Int3, table: Int3, changes: Changes, start: int, first: int, end: int, stream: Stream
) -> int:
    """Move the cycle changes[first:end] to `start`, and choose how many units go round it."""
    limit = UNLIMITED
    for place in range(first, end):
        change = changes[place]
        cell = change.item, change.row, change.column
        limit = min(limit, capacity[cell] - table[cell] if change.units > 0 else table[cell])
    if limit == 0:
        return start
    # Log-uniform, with both ends likelier: one unit, and as many as the cycle allows.
    step = max(1, min(limit, int((limit + 1.0) ** (1.5 * uniform(stream) - 0.25))))
    for place in range(end - first):
        moved, change = changes[start + place], changes[first + place]
        moved.row, moved.column, moved.units = change.row, change.column, change.units * step
    return start + end - first


@inlined
def _filled_row(block: Int2, column: int, but: int, stream: Stream) -> int:
    """A random row with units in this column, or −1."""
    chosen, found = -1, 0
    for row in range(len(block)):
        if block[row, column] > 0 and row != but:
            found += 1
            if below(stream, found) == 0:
                chosen = row
    return chosen


@inlined
def _cheap_column(
    network: Network,
    duals: DualPrices,
    table: Int3,
    item: int,
    row: int,
    but: int,
    draws: int,
    stream: Stream,
) -> int:
    """Of some random cells of a row, the column of the cheapest that can take more, or −1."""
    _, rows, columns = table.shape
    side = SHORT if row == rows - 1 else SENT
    chosen, least = -1, math.inf
    for _ in range(draws):
        column = below(stream, columns)
        reduced = duals.site_price[side, column] * network.rate[0, item, row, column]
        reduced -= duals.potential[item, rows + column]
        for layer in range(len(network.rate)):
            reduced += duals.weights[layer, side] * network.rate[layer, item, row, column]
        cell = item, row, column
        if reduced < least and column != but and table[cell] < network.capacity[cell]:
            chosen, least = column, reduced
    return chosen
