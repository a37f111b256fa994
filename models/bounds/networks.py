"""Each item's constraints as a balanced transport problem.

The senders are the depots and then the need that goes unmet; the receivers are the sites and then
the stock that stays. The last sender carries each site's shortage above its least, up to its most,
which is how the floors hold.
"""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.bounds import network_simplex as simplex
from aidfront.models.bounds.network_simplex import Bases, Networks, Workspace
from aidfront.models.problem import Problem

# Closed columns fill each row to a multiple of this, so that it is priced in whole vectors.
VECTOR = 8


class Transport:
    """The items' transport problems, each with the basis of its last solution."""

    def __init__(self, problem: Problem, arc_rates: Sequence[Floats]) -> None:
        self._networks, columns = _networks(problem, arc_rates)
        self._bases = _star_trees(self._networks, columns)
        self._work = self._new_work()
        # While only the root's arcs cost, the flow leaves them. No later pivot can bring it back.
        self._work.cost[-1] = 1.0
        self.cheapest(np.zeros(len(arc_rates)), np.zeros(problem.floor.T.shape))
        self._work.cost[-1] = 0.0

    def fork(self) -> Self:
        """A copy for another thread."""
        twin = copy.copy(self)
        twin._bases, twin._work = copy.deepcopy(self._bases), self._new_work()
        return twin

    def cheapest(self, weights: Floats, shortage_price: Floats) -> tuple[float, Floats, Floats]:
        """Minimise the weighted rates, plus a price (item, site) on shortage above the least.

        Returns a lower bound on that cost, the rates' totals (item, rate), and those shortages.
        """
        short, totals = shortage_price.copy(), np.zeros((len(shortage_price), len(weights)))
        arrays = self._networks, self._bases, self._work
        return simplex.solve_networks(*arrays, weights, short, totals), totals, short

    def _new_work(self) -> Workspace:
        arcs, nodes = self._bases.state.shape[1], self._bases.parent.shape[1]
        by_node = (np.zeros(nodes, kind) for kind in (float, np.int64, np.uint32))
        return Workspace(np.zeros(arcs), np.zeros(arcs), *by_node)


def _networks(problem: Problem, arc_rates: Sequence[Floats]) -> tuple[Networks, int]:
    """The networks, and their number of columns. The longer side makes the rows."""
    depots, sites, items = problem.arc_limit.shape
    rows, columns = max(depots, sites) + 1, (min(depots, sites) // VECTOR + 1) * VECTOR

    def by_arc(arcs: np.ndarray) -> np.ndarray:
        """A view of (..., arc) as (..., sender, receiver)."""
        grid = arcs[..., :-1].reshape(*arcs.shape[:-1], rows, columns)
        return (grid if depots >= sites else grid.swapaxes(-1, -2))[..., : depots + 1, : sites + 1]

    least_short, most_short = problem.shortage_limits
    # Quantities that can never move would only add rounding error.
    stock = np.minimum(problem.stock, problem.deliverable)
    need = problem.outstanding - least_short
    sent = np.vstack([stock, need.sum(axis=0) - problem.deliverable]).T
    taken = np.vstack([need, stock.sum(axis=0) - problem.deliverable]).T
    long_side, short_side = (sent, taken) if depots >= sites else (taken, sent)
    supply = np.zeros((items, rows + columns), np.int64)
    supply[:, :rows], supply[:, rows : rows + short_side.shape[1]] = long_side, -short_side

    capacity = np.zeros((items, rows * columns + 1), np.int64)
    capacity[:, -1], limit = np.iinfo(np.int64).max, by_arc(capacity)
    limit[:, :-1, :-1] = problem.arc_limit.transpose(2, 0, 1)
    limit[:, -1, :-1], limit[:, :-1, -1] = (most_short - least_short).T, stock.T
    implied = np.minimum(sent[:, :, None], taken[:, None, :])
    np.minimum(limit, implied, out=limit)
    # A limit that the supplies imply is raised out of reach, which saves degenerate pivots.
    limit += (limit == implied) & (limit > 0)

    rates = np.zeros((items, len(arc_rates), capacity.shape[1]))
    for at, rate in enumerate(arc_rates):
        by_arc(rates)[:, at, :-1, :-1] = rate.transpose(2, 0, 1)
    priced = by_arc(np.arange(capacity.shape[1], dtype=np.uint32))[-1, :-1].copy()
    return Networks(priced, rates, capacity, supply), columns


def _star_trees(networks: Networks, columns: int) -> Bases:
    """Trees that send everything through the root."""
    (items, root), root_arc = networks.supply.shape, networks.capacity.shape[1] - 1

    def for_each_item(indices: Ints) -> np.ndarray:
        return np.tile(indices.astype(np.uint32), (items, 1))

    return Bases(
        np.where(networks.capacity > 0, np.int8(simplex.EMPTY), np.int8(simplex.CLOSED)),
        for_each_item(np.full(root + 1, root)),
        # The last arc of the last row is closed, and costs nothing.
        for_each_item(np.r_[np.full(root, root_arc), root_arc - 1]),
        np.abs(networks.supply),
        for_each_item(np.arange(root - columns, root)),
    )
