"""The compiled selection against a slow, plain one. Eighths are exact, so ties are real ties."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aidfront.heuristics.algorithms.evolution import GeneticVariation
from aidfront.heuristics.operators.spea2 import Spea2Survival, density, normalised, raw_fitness
from aidfront.heuristics.operators.truncation import truncate

with_and_without_sde = pytest.mark.parametrize("shifted", [True, False])


@st.composite
def tied_points(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, objectives = draw(st.integers(2, 18)), draw(st.integers(1, 6))
    steps = draw(st.sampled_from([1, 2, 8, 1024]))
    points = rng.integers(0, steps, (count, objectives), endpoint=True) / steps
    # Each column spans 0 to 1, so normalising changes nothing.
    points[0] = rng.integers(0, 2, objectives)
    points[1] = 1 - points[0]
    return rng.permutation(points)


def beats(first, second):
    return all(first <= second) and any(first < second)


def plain_raw_fitness(points):
    strength = [sum(beats(point, other) for other in points) for point in points]
    return [
        sum(strength[at] for at, other in enumerate(points) if beats(other, point))
        for point in points
    ]


def sorted_distances(points, own, among, shifted):
    others = [np.maximum(points[at], points[own]) if shifted else points[at] for at in among]
    return sorted(math.sqrt(sum((other - points[own]) ** 2)) for other in others)[1:]


def plain_density(points, neighbour, shifted):
    everyone, place = range(len(points)), min(neighbour, len(points) - 1) - 1
    return [1 / (sorted_distances(points, own, everyone, shifted)[place] + 2) for own in everyone]


def plain_truncation(points, alive, keep, shifted):
    alive = list(alive)
    while len(alive) > keep:
        alive.remove(min(alive, key=lambda own: sorted_distances(points, own, alive, shifted)))
    return alive


@given(tied_points())
def test_raw_fitness(points):
    found = raw_fitness(normalised(points), np.zeros(len(points)))
    assert found.tolist() == plain_raw_fitness(points)


@with_and_without_sde
@given(tied_points(), st.integers(1, 20))
def test_density(shifted, points, neighbour):
    found = density(normalised(points), neighbour, shifted)
    assert found.tolist() == pytest.approx(plain_density(points, neighbour, shifted))


@with_and_without_sde
@settings(max_examples=150)
@given(tied_points(), st.integers(1, 12))
def test_truncation(shifted, points, keep):
    expected = plain_truncation(points, range(len(points)), keep, shifted)
    assert truncate(normalised(points), keep, shifted).tolist() == expected


@with_and_without_sde
@given(tied_points(), st.integers(1, 12))
def test_selection_truncates_the_front_or_fills_by_fitness(shifted, points, keep):
    raw = np.array(plain_raw_fitness(points))
    if sum(raw == 0) >= keep:
        expected = plain_truncation(points, np.flatnonzero(raw == 0), keep, shifted)
    else:
        expected = np.argsort(raw + plain_density(points, 3, shifted), kind="stable")[:keep]
    badly_scaled = (points + 3) * 2.0 ** (10 * np.arange(points.shape[1]))
    found = Spea2Survival(9, shifted).select(badly_scaled, np.zeros(len(points)), keep)
    assert sorted(found) == sorted(expected)


def test_less_violation_wins_whatever_the_scores():
    points = normalised(np.array([[0.0, 0.0], [9, 9], [5, 5]]))
    assert raw_fitness(points, np.array([2.0, 0, 1])).tolist() == [3, 0, 2]


def test_protected_points_outlive_truncation():
    points = normalised(np.array([[0.0, 9], [0.1, 8.9], [5, 5], [9, 0]]))
    assert truncate(points, 2, True, np.array([True, True, False, False])).tolist() == [0, 1]


def test_the_fitter_of_two_wins_three_tournaments_in_four():
    variation = GeneticVariation(np.ones(1, int))
    winners = variation.families(np.array([5.0, 1.0]), 5_000, np.random.default_rng(0))
    assert winners.mean() == pytest.approx(0.75, abs=0.02)
