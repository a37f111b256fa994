"""Maximum flow of one item from depots to sites, by capacity scaling over SciPy's solver."""

import numpy as np

from aidfront.instances.arrays import Bools, Ints

# SciPy's capacities are 32-bit, and an arc's capacity and its reverse's are added together.
CAPACITY_BITS = 29


def most_deliverable(stock: Ints, demand: Ints, capacity: Ints) -> int:
    """The value of a maximum flow: stock (depot), demand (site), capacity (depot, site)."""
    if (capacity >= np.minimum.outer(stock, demand)).all():
        return int(min(stock.sum(), demand.sum()))
    return int(maximum_flow(stock, demand, capacity).sum())


def maximum_flow(stock: Ints, demand: Ints, capacity: Ints) -> Ints:
    """A maximum flow (depot, site). Large quantities are moved coarsely first, then refined."""
    from scipy.sparse import csgraph, csr_array

    depots, sites = capacity.shape
    source, sink = depots + sites, depots + sites + 1
    depot, site = np.nonzero(capacity)
    tails = np.r_[np.full(depots, source), depots + np.arange(sites), depot, depots + site]
    heads = np.r_[np.arange(depots), np.full(sites, sink), depots + site, depot]
    arcs = (tails.astype(np.int32), heads.astype(np.int32))
    flow = np.zeros(capacity.shape, np.int64)
    at_most = int(min(stock.sum(), demand.sum()))
    while at_most:
        shift = max(0, at_most.bit_length() - CAPACITY_BITS)
        residual = np.r_[
            stock - flow.sum(1),
            demand - flow.sum(0),
            (capacity - flow)[depot, site],
            flow[depot, site],
        ]
        coarse = (np.minimum(residual, at_most) >> shift).astype(np.int32)
        found = csgraph.maximum_flow(csr_array((coarse, arcs), (sink + 1,) * 2), source, sink)
        flow += found.flow[:depots, depots:source].toarray().astype(np.int64) << shift
        # Rounding hid less than one coarse unit on each arc of the cut.
        hidden = len(tails) * ((1 << shift) - 1)
        at_most = min(at_most - (int(found.flow_value) << shift), hidden)
    return flow


def starved_sites(flow: Ints, demand: Ints, capacity: Ints) -> Bools:
    """The sites that together need more than can get to them, given a maximum flow."""
    starved = flow.sum(axis=0) < demand
    while True:
        their_depots = (flow < capacity)[:, starved].any(axis=1)
        rivals = starved | (flow[their_depots] > 0).any(axis=0)
        if (rivals == starved).all():
            return starved
        starved = rivals
