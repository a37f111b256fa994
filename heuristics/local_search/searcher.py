"""One thread's local search: network-simplex descent, crossover by item, and annealing."""

import math
from dataclasses import dataclass

import numpy as np

from aidfront.heuristics.encoding.network import NO_SCORE, Network, Sums, barred_sums, score_plan
from aidfront.heuristics.encoding.objectives import NONLINEAR, parameters_of
from aidfront.heuristics.local_search.admm import new_admm_workspace
from aidfront.heuristics.local_search.annealing import (
    CHANGE,
    LONGEST_PATH,
    AnnealingWorkspace,
    DualPrices,
    anneal,
)
from aidfront.heuristics.local_search.graph import ARC, SITE_SUM, Basis, Graph
from aidfront.heuristics.local_search.shortlist import list_arcs, new_pricing_workspace
from aidfront.heuristics.local_search.simplex import (
    filled_cells,
    new_simplex_workspace,
    sweep_items,
)
from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.jit import scratch
from aidfront.models.jit.kernel_types import Index2, Stream
from aidfront.models.problem import Problem

# The most sweeps between one pricing of every cell and the next.
STAGE = 9
# An item's rounds of pivots in a sweep. A small one gains more from new prices than from a second.
NODES_PER_ROUND, MOST_ROUNDS = 40, 4

# A linear descent ends by itself, at the optimum. These only rule out cycling for ever.
LINEAR_STAGES = 1000
LINEAR_ROUNDS = 100


@dataclass(frozen=True)
class Individual:
    """A sparse plan and its scores, with what its last descent left for the next to start from."""

    cells: Ints
    units: Ints
    sums: Sums
    scores: Floats
    forests: Index2  # (item, node)
    multipliers: Floats  # (side, column)
    duals: DualPrices
    aim: Floats  # (objective): that descent's weights


class LocalSearcher:
    """Holds the workspaces, of which only annealing's is as large as a dense plan."""

    def __init__(self, problem: Problem, network: Network) -> None:
        self._network, self._parameters = network, parameters_of(problem)
        self._barred = barred_sums(problem, network)
        items, rows, columns = network.capacity.shape
        nodes = rows + columns
        # Each item's share of the slack, spread over its units, is a tolerance on reduced costs.
        self._slack_divisor = np.maximum(problem.deliverable, 1) * float(items)
        self._pricing = new_pricing_workspace(rows, columns)
        self._simplex = new_simplex_workspace(items, rows, columns)
        self._admm = new_admm_workspace(self._parameters)
        self._graph = Graph(
            scratch.zeros((0,), ARC),
            scratch.ints(items + 1),
            scratch.indices(items, nodes),
            scratch.indices(nodes + 1),
            scratch.indices(nodes + 1),
        )
        self._filled = scratch.ints(2, 0)
        self._annealing = AnnealingWorkspace(
            scratch.ints(items, rows, columns),
            scratch.zeros((0,), CHANGE),
            scratch.ints(len(self._parameters.compared)),
            scratch.floats(len(problem.scored)),
        )

    def adopt(self, cells: Ints, units: Ints) -> Individual:
        """A feasible plan that no descent has seen."""
        layers, items, rows, columns = self._network.rate.shape
        by_node, by_site = np.zeros((items, rows + columns)), np.zeros((2, columns))
        forests = np.full(by_node.shape, rows + columns, np.uint32)
        duals = DualPrices(np.zeros((layers, 2)), by_site, by_node)
        aim = np.zeros_like(self._annealing.scores)
        return Individual(*self._scored(cells, units), forests, by_site, duals, aim)

    def descend(
        self, start: Individual, weights: Floats, penalties: Floats, slack: float, stream: Stream
    ) -> Individual:
        """Lower a weighted sum, in one sweep for each row of ADMM penalties (sweep, side).

        With linear objectives alone it goes on to a minimum-cost flow. Moves that together could
        gain no more than about `slack` are not made.
        """
        site_sums = np.zeros(start.multipliers.size, SITE_SUM)
        site_sums["total"], site_sums["multiplier"] = start.sums.site.flat, start.multipliers.flat
        penalties = np.concatenate([penalties[:1], penalties])
        linear = not weights[NONLINEAR].any()
        if linear:
            stages, rounds = [penalties[:2]] * LINEAR_STAGES, LINEAR_ROUNDS
        else:
            site_sums["price"] = start.duals.site_price.flat
            sweeps = len(penalties) - 1
            length = math.ceil(sweeps / math.ceil(sweeps / STAGE))
            stages = [penalties[at : at + length + 1] for at in range(0, sweeps, length)]
            rounds = min(1 + start.forests.shape[1] // NODES_PER_ROUND, MOST_ROUNDS)
        basis = Basis(start.forests.copy(), np.empty(start.forests.shape), site_sums)
        folded = weights[self._network.scores] * (self._network.scores != NO_SCORE)  # (layer, side)
        cells, units, tolerance = start.cells, start.units, slack / self._slack_divisor
        for stage in stages:
            graph = self._graph_for(len(cells))
            list_arcs(self._network, folded, cells, units, basis, graph, self._pricing)
            aim = self._parameters, weights, stage, tolerance, rounds
            pivoted = sweep_items(*aim, basis, graph, self._simplex, self._admm, stream)
            count = filled_cells(graph.arcs[: graph.start[-1]], *self._filled)
            cells, units = self._filled[:, :count]
            if linear and not pivoted:
                break
        prices, multipliers = (
            site_sums[name].reshape(2, -1).copy() for name in ("price", "multiplier")
        )
        duals = DualPrices(folded, prices, basis.potential)
        scored = self._scored(cells.copy(), units.copy())
        return Individual(*scored, basis.parent, multipliers, duals, weights)

    def cross(self, first: Individual, second: Individual, from_second: Bools) -> Individual:
        """Take some whole items from a second parent, which needs no repair."""
        size = self._network.capacity[0].size
        kept, taken = ~from_second[first.cells // size], from_second[second.cells // size]
        cells = np.concatenate([first.cells[kept], second.cells[taken]])
        units = np.concatenate([first.units[kept], second.units[taken]])
        order = cells.argsort(kind="stable")
        forests = np.where(from_second[:, None], second.forests, first.forests)
        scored = self._scored(cells[order], units[order])
        return Individual(*scored, forests, first.multipliers, first.duals, first.aim)

    def anneal(
        self,
        start: Individual,
        duals: DualPrices,
        weights: Floats,
        rivals: Floats,
        temperature: float,
        moves: int,
        greed: float,
        stream: Stream,
    ) -> Individual:
        """The best plan that simulated annealing meets, which may be its start."""
        if len(self._annealing.changes) < moves * LONGEST_PATH:
            changes = scratch.zeros((moves * LONGEST_PATH,), CHANGE)
            self._annealing = self._annealing._replace(changes=changes)
        work, sums = self._annealing, Sums(start.sums.site.copy(), start.sums.linear.copy())
        table, cells = work.table.reshape(-1), start.cells
        table[cells] = start.units
        aim = duals, weights, rivals, temperature, moves, greed
        if made := anneal(self._network, self._parameters, *aim, sums, work, stream):
            changed = [work.changes[axis][:made] for axis in ("item", "row", "column")]
            # np.union1d is ten times as slow.
            cells = np.sort(np.append(cells, np.ravel_multi_index(changed, work.table.shape)))
            cells = cells[np.append(cells[:-1] != cells[1:], True) & (table[cells] > 0)]
            scored = self._scored(cells, table[cells])
            start = Individual(*scored, start.forests, start.multipliers, start.duals, start.aim)
        table[cells] = 0
        return start

    def _graph_for(self, filled: int) -> Graph:
        """The graph, with room for a plan's filled cells and all that is listed beside them."""
        items, nodes = self._graph.tree_arc.shape
        most = filled + items * (2 * nodes + self._pricing.least.size)
        if len(self._graph.arcs) < most:
            self._graph = self._graph._replace(arcs=scratch.zeros((most + filled,), ARC))
            self._filled = scratch.ints(2, most + filled)
        return self._graph

    def _scored(self, cells: Ints, units: Ints) -> tuple[Ints, Ints, Sums, Floats]:
        """Sums are made afresh, free of the rounding that moves pile up."""
        sums = Sums(self._barred.site.copy(), self._barred.linear.copy())
        scores, order = np.empty(len(self._annealing.scores)), self._annealing.order
        score_plan(self._network, self._parameters, cells, units, sums, order, scores)
        return cells, units, sums, scores
