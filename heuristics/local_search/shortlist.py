"""Candidate-list pricing: every cell is priced now and then, so the simplex scans only a few.

An item's arcs are its filled cells, its tree, its last row and column, and the empty cells of
least reduced cost: the rows are dealt into groups, and each column takes the best of each group.
"""

import math
from typing import NamedTuple

from aidfront.heuristics.encoding.network import SENT, SHORT, Network, row_of
from aidfront.heuristics.local_search.graph import Basis, Graph, set_potentials
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import kernel, part
from aidfront.models.jit.kernel_types import Float1, Float2, Float4, Index1, Int1, Int2

# How many empty cells are listed for each node.
ARCS_PER_NODE = 1.25


class PricingWorkspace(NamedTuple):
    """For one item at a time."""

    price: Float1  # (row × column): NaN where a cell is closed, or listed already
    site_price: Float1  # (site)
    least: Float2  # (group, site)
    best: Int2  # (group, site)
    wanted: Int1  # cells to list


def new_pricing_workspace(rows: int, columns: int) -> PricingWorkspace:
    nodes, sites = rows + columns, columns - 1
    groups = min(rows - 1, math.ceil(ARCS_PER_NODE * nodes / sites))
    prices = scratch.floats(rows * columns), scratch.floats(sites), scratch.floats(groups, sites)
    wanted = scratch.ints(rows * columns + 2 * nodes)
    return PricingWorkspace(*prices, scratch.ints(groups, sites), wanted)


@kernel
def list_arcs(
    network: Network,
    weights: Float2,
    cells: Int1,
    units: Int1,
    basis: Basis,
    graph: Graph,
    work: PricingWorkspace,
) -> None:
    """Fill the graph for a plan. The weights (layer, side) are folded into one price an arc."""
    items, rows, columns = network.capacity.shape
    size, read, count = rows * columns, 0, 0
    for site in range(columns - 1):
        work.site_price[site] = basis.site_sums[site].price
    for item in range(items):
        _fold(network.rate, weights, item, work.price)
        parent, filled = basis.parent[item], 0
        while read + filled < len(cells) and cells[read + filled] < (item + 1) * size:
            work.wanted[filled] = cells[read + filled] - item * size
            filled += 1
        wanted = _want_tree_and_slack(parent, rows, work.wanted, filled)
        for empty_cells in range(2):
            if empty_cells:
                arcs, potential = graph.arcs[graph.start[item] :], basis.potential[item]
                sums, tree_arc = basis.site_sums, graph.tree_arc[item]
                set_potentials(arcs, sums, parent, tree_arc, graph.seen, graph.path, potential)
                wanted = _want_cheapest(network.rate[0, item], potential, work)
            for at in range(wanted):
                cell = work.wanted[at]
                if math.isnan(work.price[cell]):
                    continue
                arc, row = graph.arcs[count], row_of(cell, columns)
                column = cell - row * columns
                arc.price, work.price[cell] = work.price[cell], math.nan
                arc.rate = network.rate[0, item, row, column]
                arc.capacity = network.capacity[item, row, column]
                arc.units = units[read + at] if at < filled else 0
                arc.cell, arc.row, arc.column = item * size + cell, row, rows + column
                arc.site_sum, arc.line = column + columns, column
                if row < rows - 1:
                    arc.site_sum, arc.line = column, columns + (row if rows > columns else column)
                if parent[row] == rows + column:
                    graph.tree_arc[item, row] = count - graph.start[item]
                elif parent[rows + column] == row:
                    graph.tree_arc[item, rows + column] = count - graph.start[item]
                count += 1
            read, filled = read + filled, 0
        graph.start[item + 1] = count


@part
def _fold(rate: Float4, weights: Float2, item: int, price: Float1) -> None:
    sent = len(price) - rate.shape[3]
    for cell in range(len(price)):
        price[cell] = 0.0
    for layer in range(len(rate)):
        rates = rate[layer, item].flat
        weight = weights[layer, SENT]
        for cell in range(sent):
            price[cell] += weight * rates[cell]
        for cell in range(sent, len(price)):
            price[cell] += weights[layer, SHORT] * rates[cell]


@part
def _want_tree_and_slack(parent: Index1, rows: int, wanted: Int1, count: int) -> int:
    nodes = len(parent)
    columns = nodes - rows
    for node in range(nodes):
        above = parent[node]
        if node < rows:
            wanted[count], in_tree = (node + 1) * columns - 1, node * columns + above - rows
        else:
            wanted[count] = (rows - 1) * columns + node - rows
            in_tree = above * columns + node - rows
        wanted[count + 1] = in_tree
        count += 1 if above == nodes else 2
    return count


@part
def _want_cheapest(rate: Float2, potential: Float1, work: PricingWorkspace) -> int:
    (groups, sites), price, site_price = work.least.shape, work.price, work.site_price
    for group in range(groups):
        least, best = work.least[group], work.best[group]
        for site in range(sites):
            least[site], best[site] = math.inf, group * (sites + 1)
        for row in range(group, len(rate) - 1, groups):
            first, own = row * (sites + 1), potential[row]
            prices = price[first:]
            for site in range(sites):
                reduced = prices[site] + site_price[site] * rate[row, site] - own
                better = reduced < least[site]
                least[site] = reduced if better else least[site]
                best[site] = first if better else best[site]
        for site in range(sites):
            work.wanted[group * sites + site] = best[site] + site
    return groups * sites
