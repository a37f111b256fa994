"""Every plan whose weighted sum is near the least, listed by reduced cost and with no more LPs.

This is the ranking step of two-phase methods. Here a decision diagram does it: arcs are filled
one by one, and part plans that leave the same stock and needs share a node. A pass back through
the diagram gives each node's cheapest completion, so no path that is followed leads nowhere.
"""

import itertools
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.exact.milp import boxes
from aidfront.models.exact.milp.boxes import Box
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.milp.potentials import repriced
from aidfront.models.exact.milp.safe_bounds import DualBound
from aidfront.models.solver.highs import Solution

# The budget is lowered where there would be more nodes in a layer, more plans or more layers.
MOST_NODES = 2_000
MOST_PLANS = 10_000
MOST_LAYERS = 250
# A node packs what each unfinished row has used so far into one integer.
KEY_BITS = 62


class Ranked(NamedTuple):
    """Every plan that costs less than `budget` above the bound: `base`, but for some `columns`."""

    budget: float
    base: Floats
    columns: Ints
    values: np.ndarray  # (plan, column)


class _Layer(NamedTuple):
    """One column. Taking its v-th value costs `costs[v]` and leads to `arcs[v, node]`, or to -1."""

    costs: Floats
    arcs: np.ndarray


def rank_plans(
    matrix: Matrix, box: Box, bound: DualBound, relaxed: Solution, budget: float
) -> Ranked | None:
    """None where the plans are too many or too large to list. `bound` is `relaxed`'s."""
    problem, count = matrix.problem, len(matrix.cells) + matrix.problem.outstanding.size
    dear = np.sort(np.abs(bound.reduced[:count])[(box.lower < box.upper)[:count]])
    budget = float(dear[MOST_LAYERS:].min(initial=budget))
    box = boxes.tightened(matrix, box, bound.reduced, budget)
    rows, totals = _network(matrix)
    least_kept = np.maximum(problem.stock - problem.deliverable, 0).ravel()
    most_kept = np.minimum(problem.stock, problem.stock.sum(axis=0) - problem.deliverable).ravel()
    origin = matrix.origin[:count]
    lower = np.r_[box.lower[:count] + origin, least_kept].astype(np.int64)
    widths = np.r_[(box.upper - box.lower)[:count], most_kept - least_kept].astype(np.int64)
    # Stock has a row wherever an arc leaves.
    prices = np.zeros(problem.stock.size)
    prices[problem.scenario.route_open.any(axis=1).ravel()] = -relaxed.duals_of("stock_limit")
    slopes, flow = np.r_[bound.reduced[:count], prices.clip(0)], relaxed.values[:count] + origin
    sent = np.bincount(rows[:count, 0], flow, len(totals))[: len(prices)]
    flow = np.r_[flow, problem.stock.ravel() - sent] - lower
    np.subtract.at(totals, rows, lower[:, None])
    free = np.flatnonzero(widths)
    if not budget:
        return None
    least, most, slopes[free], lift = repriced(
        rows[free], totals, widths[free], slopes[free], flow[free], budget
    )
    if (least > most).any():
        return None
    lower[free] += least
    widths[free] = most - least
    np.subtract.at(totals, rows[free], least[:, None])
    free = np.flatnonzero(widths)
    free = free[_narrow_order(rows[free])]
    costs = [
        abs(slopes[at]) * np.arange(widths[at] + 1)[:: 1 if slopes[at] >= 0 else -1] for at in free
    ]
    if (diagram := _diagram(rows[free], totals, costs, budget - lift)) is None:
        return None
    values, budget = _paths(*diagram)
    kept = free < count
    return Ranked(budget + lift, lower[:count].astype(float), free[kept], values[:, kept])


def _narrow_order(rows: Ints) -> Ints:
    """The columns by their first row, taking each time the one that opens the fewest second rows.

    A layer has a node for each state of the rows that are begun and not yet finished.
    """
    first, second = (np.unique(side, return_inverse=True)[1] for side in rows.T)
    meets = np.zeros((first.max(initial=0) + 1, second.max(initial=0) + 1))
    meets[first, second] = 1
    degree = meets.sum(axis=0)
    left, place = degree, np.full(len(meets), -1)
    for step in range(len(meets)):
        growth = meets @ np.where(left == degree, degree > 1, -1 / np.maximum(left, 1))
        row = np.where(place < 0, growth, np.inf).argmin()
        place[row], left = step, left - meets[row]
    return np.argsort(place[first], kind="stable")


def _network(matrix: Matrix) -> tuple[Ints, Ints]:
    """Shipments, shortages and stock kept back, as columns with a 1 in each of two equations.

    Returns those rows (column, 2), and each row's total. No row is both a first and a second.
    """
    problem = matrix.problem
    stock, needs, deliverable = problem.stock, problem.outstanding, problem.deliverable
    totals = [stock, needs, stock.sum(axis=0) - deliverable, problem.undeliverable]
    starts = np.cumsum([0, *(total.size for total in totals)])
    held, needed, kept, short = (
        start + np.arange(total.size).reshape(total.shape)
        for start, total in zip(starts, totals, strict=False)
    )
    depot, site, item = np.unravel_index(matrix.cells, problem.scenario.shape)
    lacking, keeping = (np.indices(table.shape)[1].ravel() for table in (needs, stock))
    first = np.r_[held[depot, item], short[lacking], held.ravel()]
    second = np.r_[needed[site, item], needed.ravel(), kept[keeping]]
    return np.column_stack([first, second]), np.concatenate(totals, axis=None)


def _diagram(
    rows: Ints, totals: Ints, costs: list[Floats], budget: float
) -> tuple[list[_Layer], float] | None:
    """The layers, and the budget within which they hold every plan."""
    to_come = np.zeros(len(totals), np.int64)
    np.add.at(to_come, rows, np.array([len(cost) - 1 for cost in costs], np.int64)[:, None])
    if ((totals < 0) | (totals > to_come)).any():
        return None
    total, remaining = totals.tolist(), to_come.tolist()
    # Each unit that a second row lacks will cost at least its cheapest rate to come.
    cheapest: dict[int, float] = {}
    rates = []
    for row, cost in zip(rows[::-1, 1].tolist(), reversed(costs), strict=True):
        later = cheapest.get(row, np.inf)
        cheapest[row] = min(later, max(cost[1] - cost[0], 0.0))
        rates.append((cheapest[row], later if later < np.inf else 0.0))
    keys = np.zeros(1, np.int64)
    spent = np.array([sum(total[row] * rate for row, rate in cheapest.items())], float)
    layers, shifts, taken = [], {}, 0
    for pair, cost, (now, later) in zip(rows.tolist(), costs, reversed(rates), strict=True):
        value = np.arange(len(cost))[:, None]
        allowed, change = np.ones((len(cost), len(keys)), bool), np.zeros_like(value)
        masks = {row: (1 << total[row].bit_length()) - 1 for row in pair}
        for row in (row for row in pair if row not in shifts):
            shifts[row] = next(at for at in itertools.count() if not taken & masks[row] << at)
            taken |= masks[row] << shifts[row]
        if taken >> KEY_BITS:
            return None
        for row, mask in masks.items():
            remaining[row] -= len(cost) - 1
            used = keys >> shifts[row] & mask
            allowed &= (used <= total[row] - value) & (used >= total[row] - remaining[row] - value)
            change += value << shifts[row]
            if not remaining[row]:
                change -= total[row] << shifts[row]
                taken &= ~(mask << shifts[row])
        reached = spent + (later - now) * (total[row] - used) + (cost[:, None] - later * value)
        allowed &= reached < budget
        keys, child = np.unique((keys + change)[allowed], return_inverse=True)
        spent = np.full(len(keys), np.inf)
        np.minimum.at(spent, child, reached[allowed])
        if len(keys) > MOST_NODES:
            budget = float(np.partition(spent, MOST_NODES)[MOST_NODES])
        arcs = np.full(allowed.shape, -1, np.int32)
        arcs[allowed] = child
        layers.append(_Layer(cost, arcs))
    return layers, budget


def _paths(layers: list[_Layer], budget: float) -> tuple[np.ndarray, float]:
    """The value taken in each layer (plan, layer), and the budget below which none is missing."""
    # The last entry stands for node -1. The diagram ends in one node, or in none.
    completions = [np.array([0.0, np.inf])]
    for layer in reversed(layers):
        cheapest = (layer.costs[:, None] + completions[-1][layer.arcs]).min(axis=0)
        completions.append(np.append(cheapest, np.inf))
    nodes, spent, steps = np.zeros(1, np.int64), np.zeros(1), []
    for layer, completion in zip(layers, reversed(completions[:-1]), strict=True):
        children, reached = layer.arcs[:, nodes].ravel(), (spent + layer.costs[:, None]).ravel()
        least = reached + completion[children]
        followed = np.flatnonzero(least < budget)
        if len(followed) > MOST_PLANS:
            budget = float(np.partition(least[followed], MOST_PLANS)[MOST_PLANS])
            followed = np.flatnonzero(least < budget)
        steps.append((followed, len(nodes)))
        nodes, spent = children[followed], reached[followed]
    values, path = np.empty((len(layers), len(nodes)), np.int16), np.arange(len(nodes))
    for row, (followed, parents) in zip(values[::-1], reversed(steps), strict=True):
        row[:], path = np.divmod(followed[path], max(parents, 1))
    return values.T, budget
