"""The lower envelope of plans' weighted sums over the simplex of weights, by a convex hull.

A function that is convex wherever one plan stays best, as regret is, peaks at one of its vertices.
"""

import math

import numpy as np

from aidfront.instances.arrays import Floats, Ints

# Weightings drawn to rank the plans, for when there are too many vertices to take them all.
RANKING_SAMPLES = 1000


def lower_envelope(scores: Floats, most_vertices: int = 20_000) -> tuple[Floats, Floats]:
    """The weights (vertex, objective) and heights, for scores (plan, objective) in shares of range.

    Every weighting is a mixture of vertices at which one plan's sums are at most the heights.
    Vertices multiply with the objectives, so plans are taken in stages, the most useful first.
    Where some are left out, the envelope may lie higher.
    """
    ranked, objectives = _most_useful_first(np.unique(scores, axis=0)), scores.shape[1]
    taken, weights, heights = 1, np.eye(objectives), ranked[0]
    # How the facets of a hull can grow with its points: McMullen's upper bound theorem.
    half = objectives // 2
    growth = [math.comb(count + half, half) for count in range(len(ranked) + 1)]
    while objectives > 1:
        count = sum(len(weights) * size <= most_vertices * growth[taken] for size in growth) - 1
        if count <= taken or (vertices := _vertices(ranked[:count])) is None:
            break
        taken, (weights, heights) = count, vertices
    return weights, heights


def _most_useful_first(scores: Floats) -> Floats:
    """The best compromise, and then the plans that are best for the most weightings."""
    weights = np.random.default_rng(0).dirichlet(np.ones(scores.shape[1]), RANKING_SAMPLES)
    wins = np.bincount((weights @ scores.T).argmin(axis=1), minlength=len(scores))
    wins[scores.max(axis=1).argmin()] = RANKING_SAMPLES + 1
    return scores[np.argsort(-wins, kind="stable")]


def _vertices(scores: Floats) -> tuple[Floats, Floats] | None:
    """Weights and heights from the facets of the polar hull, or None if Qhull fails.

    The hull has a point for each wall of the simplex (a weight of 0) and for each plan. Qhull's
    arithmetic is not trusted. If its facets close up, and each vertex is put on its own walls,
    the plans' cells cover the simplex wherever the vertices lie, as in Sperner's lemma.
    """
    from scipy.spatial import ConvexHull, QhullError

    walls, shifted = scores.shape[1], scores - scores.min(axis=0)
    points = np.vstack([np.eye(walls), shifted / (1 + shifted.sum(axis=1, keepdims=True))])
    try:
        # Joggling makes each facet a simplex, however degenerate the plans.
        hull = ConvexHull(points, qhull_options="QJ")
    except QhullError:
        return None
    facets = np.sort(hull.simplices, axis=1)
    has_plan = facets[:, -1] >= walls
    if (~has_plan).sum() != 1 or not _is_closed(facets):
        return None
    facets, planes = facets[has_plan], hull.equations[has_plan]
    weights = np.maximum(-planes[:, :-1] - planes[:, -1:], 0.0)
    weights[(facets[:, :, None] == np.arange(walls)).any(axis=1)] = 0.0
    if not weights.any(axis=1).all():
        return None
    weights /= weights.sum(axis=1, keepdims=True)
    plans = np.where(facets < walls, facets[:, -1:], facets) - walls
    return weights, np.einsum("vpo,vo->vp", scores[plans], weights).max(axis=1)


def _is_closed(facets: Ints) -> bool:
    """Whether the ridges of the facets (facet, sorted point) pair off."""
    ridges = np.vstack([np.delete(facets, point, axis=1) for point in range(facets.shape[1])])
    ridges = ridges[np.lexsort(ridges.T)]
    return np.array_equal(ridges[::2], ridges[1::2])
