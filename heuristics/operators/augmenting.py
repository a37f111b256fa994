"""Augmenting paths: finishing one item where arc limits or floors defeat a simple repair."""

from typing import NamedTuple

from aidfront.heuristics.encoding.flow_bounds import FlowBounds
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Int1, Int2, Stream
from aidfront.models.jit.ordering import count_up
from aidfront.models.jit.random_stream import draw_next

UNSEEN, START = -2, -1


class PathWorkspace(NamedTuple):
    """A node is a depot, or a site numbered after the depots."""

    surplus: Int1  # (node): units that it can give or, if negative, that it must get
    came_from: Int1  # (node)
    queue: Int1  # (node)
    order: Int1  # (node)


@part
def complete_item(
    bounds: FlowBounds, item: int, block: Int2, paths: PathWorkspace, stream: Stream
) -> None:
    """Bring a block (depot, site) that is within stock and demand to full delivery and floors."""
    depots, sites = block.shape
    surplus = paths.surplus
    for site in range(sites):
        surplus[depots + site] = -bounds.outstanding[item, site]
    undelivered = bounds.deliverable[item]
    for depot in range(depots):
        surplus[depot] = bounds.stock[item, depot]
        for site in range(sites):
            surplus[depot] -= block[depot, site]
            surplus[depots + site] += block[depot, site]
            undelivered -= block[depot, site]
    _move_surplus(block, bounds.arc[item], undelivered, paths, stream)

    # Delivery is now at its maximum, so a floor can be filled only from other sites.
    surplus[:depots] = 0
    under_floor = 0
    for site in range(sites):
        surplus[depots + site] += bounds.outstanding[item, site] - bounds.floor[item, site]
        under_floor += max(0, -surplus[depots + site])
    _move_surplus(block, bounds.arc[item], under_floor, paths, stream)


@part
def _move_surplus(
    block: Int2, limit: Int2, units: int, paths: PathWorkspace, stream: Stream
) -> None:
    while units > 0:
        reached = _search_from_surplus(block, limit, paths, stream)
        before = units
        for taken in range(reached):
            node = draw_next(paths.queue, taken, reached, stream)
            if paths.surplus[node] < 0:
                units -= _push_to(node, block, limit, paths)
        if units == before:
            return


@part
def _search_from_surplus(block: Int2, limit: Int2, paths: PathWorkspace, stream: Stream) -> int:
    """Breadth-first search of the residual graph; returns how many nodes the queue holds."""
    depots, sites = block.shape
    came_from, queue = paths.came_from, paths.queue
    came_from[:] = UNSEEN
    count_up(paths.order)
    head = tail = 0
    for taken in range(depots + sites):
        node = draw_next(paths.order, taken, depots + sites, stream)
        if paths.surplus[node] > 0:
            came_from[node], queue[tail] = START, node
            tail += 1
    while head < tail < depots + sites:
        node = queue[head]
        head += 1
        for other in range(depots, depots + sites) if node < depots else range(depots):
            if came_from[other] == UNSEEN and _residual(block, limit, node, other) > 0:
                came_from[other], queue[tail] = node, other
                tail += 1
    return tail


@inlined
def _residual(block: Int2, limit: Int2, tail: int, head: int) -> int:
    """The residual capacity from one node to another."""
    depots = block.shape[0]
    if tail < depots:
        return limit[tail, head - depots] - block[tail, head - depots]
    return block[head, tail - depots]


@part
def _push_to(end: int, block: Int2, limit: Int2, paths: PathWorkspace) -> int:
    depots = block.shape[0]
    units, node = -paths.surplus[end], end
    while paths.came_from[node] != START:
        units = min(units, _residual(block, limit, paths.came_from[node], node))
        node = paths.came_from[node]
    units = min(units, paths.surplus[node])
    paths.surplus[node] -= units
    paths.surplus[end] += units
    node = end
    while paths.came_from[node] != START:
        if node < depots:
            block[node, paths.came_from[node] - depots] -= units
        else:
            block[paths.came_from[node], node - depots] += units
        node = paths.came_from[node]
    return units
