import itertools

import numpy as np
import pytest
from scipy import spatial

from aidfront.models.bounds.envelope import lower_envelope


def on_a_sphere(plans, objectives, seed=0):
    """Scores of which each is best for some weighting."""
    points = np.abs(np.random.default_rng(seed).normal(size=(plans, objectives)))
    return 1 - points / np.linalg.norm(points, axis=1, keepdims=True)


def enumerated_vertices(scores):
    """Solve for every choice of plans that tie and weights that are 0."""
    plans, size = scores.shape
    rows = np.block([[np.eye(size), np.zeros((size, 1))], [scores, -np.ones((plans, 1))]])
    for chosen in itertools.combinations(rows, size):
        system = np.vstack([*chosen, [1] * size + [0]])
        if abs(np.linalg.det(system)) > 1e-9:
            vertex = np.linalg.solve(system, np.eye(size + 1)[-1])
            if (rows @ vertex > -1e-9).all():
                yield vertex


def assert_limits_regret(envelope, scores):
    """Against any one rival, no sampled weighting has more regret than the vertices allow."""
    rng, size = np.random.default_rng(1), scores.shape[1]
    weights, rivals = rng.dirichlet(np.full(size, 0.4), 2000), rng.random((30, size))
    sampled = (weights @ scores.T).min(axis=1, keepdims=True) - weights @ rivals.T
    vertices, heights = envelope
    allowed = heights[:, None] - vertices @ rivals.T
    assert (sampled.max(axis=0) <= allowed.max(axis=0) + 1e-12).all()


def test_two_plans_cross_where_their_sums_tie():
    weights, heights = lower_envelope(np.array([[0.0, 1.0], [3.0, 0.0], [4.0, 4.0]]))
    found = np.column_stack([weights, heights])[np.argsort(weights[:, 0])]
    assert found == pytest.approx(np.array([[0, 1, 0], [0.25, 0.75, 0.75], [1, 0, 0]]), abs=1e-8)


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
@pytest.mark.parametrize("kind", ["curved", "tied", "repeated", "flat", "single"])
def test_the_vertices_are_those_enumerated(objectives, kind):
    curved = on_a_sphere(6, objectives)
    scores = {
        "curved": curved,
        "tied": np.round(curved * 2) / 2,
        "repeated": np.vstack([curved[:3], curved[:3], curved[:1] + 1e-15]),
        "flat": np.linspace(curved[0], curved[1], 5),
        "single": curved[:1],
    }[kind]
    weights, heights = lower_envelope(scores)
    assert weights.min() >= 0
    assert heights == pytest.approx((weights @ scores.T).min(axis=1), abs=1e-7)
    for vertex in enumerated_vertices(scores):
        assert np.abs(np.column_stack([weights, heights]) - vertex).max(axis=1).min() < 1e-6


@pytest.mark.parametrize("objectives", [6, 12, 40])
def test_too_many_vertices_give_a_higher_envelope(objectives):
    scores = on_a_sphere(100, objectives)
    envelope = lower_envelope(scores, most_vertices=1000)
    assert objectives < len(envelope[0]) <= 2000
    assert_limits_regret(envelope, scores)


@pytest.mark.parametrize("fault", ["raises", "loses a facet", "misplaces the facets"])
def test_a_fault_of_qhull_gives_a_higher_envelope(monkeypatch, fault):
    convex_hull = spatial.ConvexHull

    def faulty(points, **options):
        hull = convex_hull(points, **options)
        if fault == "raises":
            raise spatial.QhullError
        if fault == "loses a facet":
            hull.simplices, hull.equations = hull.simplices[:-1], hull.equations[:-1]
        else:
            hull.equations += np.random.default_rng(0).normal(0, 0.02, hull.equations.shape)
        return hull

    monkeypatch.setattr(spatial, "ConvexHull", faulty)
    scores = on_a_sphere(12, 3)
    envelope = lower_envelope(scores)
    assert (len(envelope[0]) > 3) == (fault == "misplaces the facets")
    assert_limits_regret(envelope, scores)
