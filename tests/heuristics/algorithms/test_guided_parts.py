"""The parts of `guided`, each against a plain statement of what it is for."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from aidfront.heuristics.algorithms.guided.archive import Archive
from aidfront.heuristics.algorithms.guided.breeding import Breeder
from aidfront.heuristics.algorithms.guided.r2_selection import select_r2
from aidfront.heuristics.algorithms.guided.weak_spots import WeakSpots
from aidfront.heuristics.algorithms.guided.weighted_sums import least_sums
from aidfront.heuristics.encoding.network import first_plan, network_of
from aidfront.heuristics.encoding.objectives import ENVY
from aidfront.heuristics.local_search.searcher import LocalSearcher
from aidfront.heuristics.run import WorkerPool
from aidfront.instances.examples.presets import generate_scenario
from aidfront.models.jit.random_stream import new_streams
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl


def test_r2_selection_drops_the_plan_that_is_missed_least():
    rng = np.random.default_rng(0)
    points, weightings = rng.random((3, 30)), rng.random((200, 3))
    points /= np.linalg.norm(points, axis=0)
    values, kept = weightings @ (1 - points), list(range(30))
    while len(kept) > 5:
        kept.remove(min(kept, key=lambda row: values[:, list({*kept} - {row})].min(axis=1).sum()))
    alive, best = select_r2(1 - points, weightings, 5, np.zeros(30, bool), np.empty(0), 1.0, 6)
    assert np.flatnonzero(alive).tolist() == kept
    assert (best == np.array(kept)[values[:, kept].argmin(axis=1)]).all()


def test_a_weak_spot_outweighs_a_small_gain_in_the_mean():
    # The first plan is better by 0.1 on five weightings. At the spot it has a regret of 0.2.
    points, weightings = np.array([[0.0, 0.1], [0.2, 0.0]]), np.eye(2)[[0, 0, 0, 0, 0, 1]]
    for knee, kept in ((0.2, [True, False]), (0.1, [False, True])):
        least = np.ones(1)
        alive, _ = select_r2(points, weightings, 1, np.zeros(2, bool), least, knee, 6)
        assert (alive.tolist(), least[0]) == (kept, 0)


def run_of(problem=None):
    pool = WorkerPool(1, RunControl())
    return SimpleNamespace(problem=problem, rng=np.random.default_rng(0), pool=pool)


def test_least_sums_are_the_least_of_the_products():
    weightings, points = np.random.default_rng(0).normal(size=(2, 37, 5))
    assert least_sums(weightings, points) == pytest.approx((weightings @ points.T).min(axis=1))
    assert (least_sums(weightings, points[:0]) == np.inf).all()


def on_circle(degrees):
    """Descents on a round front. Its least sum is furthest below two plans' halfway between."""
    aims = np.zeros((len(degrees), 6))
    aims[:, 0], aims[:, 5] = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return [SimpleNamespace(aim=aim, scores=1 - aim) for aim in aims], 1 - aims


def test_the_latest_descents_and_the_members_mark_spots():
    spots, (members, scores) = WeakSpots([0, 5], 6), on_circle([0, 40, 90])
    spots.survey(scores, np.ones(6), 0, run_of())
    probes, _ = on_circle([65])
    spots.recall(probes, members)
    for plan in probes + members:
        assert (spots.weights == plan.aim).all(axis=1).any()


def test_a_survey_finds_the_widest_gap_first():
    spots, (descended, scores) = WeakSpots([0, 5], 6), on_circle([0, 10, 20, 70, 90])
    spots.recall(descended, [])
    found = spots.survey(scores, np.ones(6), 2, run_of())
    angles = [np.degrees(np.arctan2(aim[5], aim[0])) for aim in found]
    assert angles == pytest.approx([45, 80], abs=0.2)


def archive_of(objectives, points, keep):
    problem = Problem.build(generate_scenario("tiny"), objectives)
    scores, archive = np.zeros((len(points), 6)), Archive(problem, np.random.default_rng(0))
    scores[:, problem.columns] = points
    archive.admit([SimpleNamespace(scores=row) for row in scores], keep)
    return archive.scores[:, problem.columns]


def test_the_archive_keeps_an_extreme_that_no_weighting_wants():
    convex = [(x, (1 - x) ** 2, 1) for x in np.linspace(0, 1, 30)]
    kept = archive_of("time,unmet,cost", [*convex, (-1e-6, 1, 2), (0.01, 0.99, 0)], keep=6)
    assert kept.min(axis=0).tolist() == [-1e-6, 0, 0]


def test_the_archive_spreads_plans_where_weighted_sums_find_none():
    angles = np.linspace(0, 1, 80) ** 3 * np.pi / 2
    kept = archive_of("time,cost", np.c_[np.cos(angles), np.sin(angles)], keep=10)
    assert np.diff(np.sort(np.arctan2(kept[:, 1], kept[:, 0]))).max() < 0.5


@pytest.fixture
def young():
    """A breeder whose archive holds the linear extremes, and a way to carry out its tasks."""
    problem = Problem.build(generate_scenario("en1", depots=4, sites=5, items=8), "time,cost")
    network, run = network_of(problem), run_of(problem)
    searcher, archive = LocalSearcher(problem, network), Archive(problem, run.rng)

    def perform(tasks):
        return [task(searcher, new_streams(run.rng, 1)[0]) for task in tasks]

    first = searcher.adopt(*first_plan(problem, network))
    archive.admit([first], 100)
    polished = perform(Breeder(run, archive).polishers())
    archive.admit(perform(Breeder(run, archive).extremes()), 100)
    return SimpleNamespace(**locals(), breeder=Breeder(run, archive))


def test_polishers_improve_each_objective_alone(young):
    for child, column in zip(young.polished, young.problem.columns, strict=True):
        assert child.scores[column] < young.first.scores[column]


def test_some_explorers_take_whole_items_from_both_parents(young):
    def items_of(member):
        table = np.zeros(young.network.capacity.shape, int)
        table.flat[member.cells] = member.units
        return table

    young.searcher.anneal = lambda start, *_: start
    first, second = map(items_of, young.archive.members)
    children = young.perform(young.breeder.explorers(60, young.archive.members))
    tables = np.array([items_of(child) for child in children])
    like_first, like_second = ((tables == parent).all(axis=(2, 3)) for parent in (first, second))
    assert (like_first | like_second).all()
    assert (~like_first.all(axis=1) & ~like_second.all(axis=1)).any()


def test_some_descents_aim_at_the_mean_of_their_parents_weightings(young):
    young.searcher.descend = lambda _, weights, *__: weights
    archive, aims = young.archive, young.perform(young.breeder.recentrings(10))
    best = (archive.weightings @ (archive.scores * archive.scale).T).argmin(axis=1)
    for row in range(2):
        mean = archive.weightings[best == row].mean(axis=0) * archive.scale
        assert any(aim == pytest.approx(mean) for aim in aims)


def test_short_descents_add_up_because_a_child_inherits_the_multipliers():
    problem = Problem.build(generate_scenario("en1", items=6))
    network, stream = network_of(problem), new_streams(np.random.default_rng(0), 1)[0]
    searcher = LocalSearcher(problem, network)
    first = chained = forgetful = searcher.adopt(*first_plan(problem, network))
    weights, penalties = np.zeros(6), np.full((40, 2), 0.002)
    weights[[0, ENVY]] = 1, 50
    for sweep in penalties:
        chained = searcher.descend(chained, weights, sweep[None], 0.0, stream)
        forgetful = replace(forgetful, multipliers=first.multipliers)
        forgetful = searcher.descend(forgetful, weights, sweep[None], 0.0, stream)
    whole = searcher.descend(first, weights, penalties, 0.0, stream)
    assert chained.scores @ weights < 1.005 * whole.scores @ weights < forgetful.scores @ weights
