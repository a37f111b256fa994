"""Haversine distances, and quickest paths through a road network by Dijkstra's algorithm."""

from collections.abc import Iterable, Sequence

import numpy as np

from aidfront.instances.arrays import Bools, Floats

EARTH_RADIUS_KM = 6371.0088
# Paths whose times differ by rounding alone are equally quick.
_TIE = 1e-12


def great_circle_km(starts: Floats, ends: Floats) -> Floats:
    """The haversine distances (start, end) between points given as rows of (lat, lon) degrees."""
    first, second = np.radians(starts)[:, None], np.radians(ends)[None]
    sines = np.sin((second - first) / 2) ** 2
    haversine = sines[..., 0] + np.cos(first[..., 0]) * np.cos(second[..., 0]) * sines[..., 1]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def quickest_paths(
    segments: Iterable[Iterable[str]],
    one_way: Bools,
    figures: Floats,
    starts: Sequence[str],
    ends: Sequence[str],
) -> Floats:
    """Each figure summed along the quickest path, the cheapest of equals: (figure, start, end).

    `segments` names both ends of each, and `figures` (figure, segment) is their time, their cost,
    and any others. The sums are infinite where no path leads.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    nodes: dict[str, int] = {}
    tails, heads, sources, targets = (
        np.array([nodes.setdefault(name, len(nodes)) for name in names], np.int32)
        for names in (*segments, starts, ends)
    )
    size, back = len(nodes), ~one_way
    tails, heads = np.append(tails, heads[back]), np.append(heads, tails[back])
    figures = np.hstack([figures, figures[:, back]])
    # Of parallel roads only the best can be on a path. This also sorts the arcs as CSR needs.
    order = np.lexsort((figures[1], figures[0], heads, tails))
    first = np.unique((tails.astype(np.int64) * size + heads)[order], return_index=True)[1]
    tails, heads, figures = tails[order[first]], heads[order[first]], figures[:, order[first]]

    def graph(weights: Floats, kept: Bools | slice) -> csr_array:
        offsets = np.bincount(tails[kept] + 1, minlength=size + 1).cumsum()
        return csr_array((weights[kept], heads[kept], offsets.astype(np.int32)), (size, size))

    by_time = graph(figures[0], slice(None))
    if len(figures) == 2 and np.array_equal(*figures):
        # Where the cost is the time, no tie needs breaking.
        return np.repeat([[dijkstra(by_time, indices=it)[targets] for it in sources]], 2, axis=0)
    sums = np.empty((len(figures), len(starts), len(ends)))
    for at, source in enumerate(sources):
        time = dijkstra(by_time, indices=source)
        is_quickest = time[tails] + figures[0] <= time[heads] * (1 + _TIE)
        cost, before = dijkstra(
            graph(figures[1], is_quickest), indices=source, return_predecessors=True
        )
        sums[:2, at] = time[targets], cost[targets]
        is_on_path = before[heads] == tails
        for figure in range(2, len(figures)):
            sums[figure, at] = dijkstra(graph(figures[figure], is_on_path), indices=source)[targets]
    return np.where(np.isfinite(sums[0]), sums, np.inf)
