"""Parent selection and search directions for `guided`: descents and simulated annealing."""

import functools
import math
from collections.abc import Callable

import numpy as np

from aidfront.heuristics.algorithms.guided.archive import Archive
from aidfront.heuristics.encoding.network import SENT, SHORT
from aidfront.heuristics.encoding.objectives import ENVY, NONLINEAR, PANIC
from aidfront.heuristics.local_search.searcher import Individual, LocalSearcher
from aidfront.heuristics.run import Run
from aidfront.instances.arrays import Bools, Floats
from aidfront.models.jit.kernel_types import Stream
from aidfront.models.problem import Problem

# Makes one child, on whichever thread is free.
Task = Callable[[LocalSearcher, Stream], Individual]

# The ADMM penalty (sweep, side), for site sums that differ by 1. It starts low, so that the sums
# can travel, and rises to sharpen the kinks. An extreme is worth a longer and sharper descent.
FIRST_PENALTY, LAST_PENALTY = (0.2, 0.1), (20, 6)
EXTREME_PENALTIES = np.geomspace((2, 2), (1e4, 1e4), 30)

# Sweeps. A probe has further to go than a recentring, and no descent follows a last one.
RECENTRING_SWEEPS, PROBE_SWEEPS, LAST_PROBE_SWEEPS = 6, 8, 13
# Kinks slow a descent: its sweeps grow at this rate with their weight, up to this much weight.
SWEEPS_BY_KINKS, MOST_KINKS = 2.4, 0.6

# The penalty on lacks goes with this power of the other weights over that of `envy`.
EASING, LEAST_EASING = 0.6, 0.4

# Random weightings are raised to this power, since regret is worst where few objectives count.
ONE_SIDED = 2
# The share of probes that stay random, since no weak spot counts `panic`.
RANDOM_PROBES = 0.05

# What a descent may leave ungained at the very worst, in shares of range. An extreme leaves none.
SLACK = 6e-3

# The weight of the other objectives at an extreme: enough to break ties, too little to trade.
TIE_BREAK = 1e-7

# Temperatures are drawn log-uniformly, in shares of range. An explorer's falls as the archive
# grows past a few plans, since the gaps that it seeks grow narrower.
EXPLORER_TEMPERATURES = (1e-3, 1e-1)
FEW_PLANS = 20
POLISHER_TEMPERATURES = (1e-6, 1e-2)
CROSSOVER_RATE = 0.25

# Annealing's moves. One cycle matters less the more nodes there are, so beyond some they get fewer.
MOST_MOVES, FEWEST_MOVES = 120, 12
NODES_AT_MOST_MOVES = 300


def smallness_of(problem: Problem) -> float:
    """The share of its full effort that annealing gets."""
    depots, sites, items = problem.scenario.shape
    return min(1.0, NODES_AT_MOST_MOVES / (items * (depots + sites + 2)))


@functools.cache
def _rising_penalties(sweeps: int) -> Floats:
    return np.geomspace(FIRST_PENALTY, LAST_PENALTY, sweeps)


class Breeder:
    """Plans one generation from the archive as it stands."""

    def __init__(self, run: Run, archive: Archive) -> None:
        problem, self._run, self._rng = run.problem, run, run.rng
        self._archive, self._items = archive, len(problem.deliverable)
        self._linear = not archive.scale[NONLINEAR].any()
        self._moves = max(FEWEST_MOVES, int(smallness_of(problem) * MOST_MOVES))
        sums = np.array([member.sums.site for member in archive.members])[:, :, :-1]
        sides = sums[:, SENT], sums[:, SHORT, problem.fairness.compared]
        spread = np.array([side.std(axis=1).mean() if side.size else 0.0 for side in sides])
        self._spread = np.where(spread > 0, spread, 1.0)

    def extremes(self) -> list[Task]:
        """One descent for each objective alone, from the plan that is best in it."""
        tasks = []
        for column, row in zip(self._archive.columns, self._archive.extremes, strict=True):
            weights = self._favouring(column)
            if column not in NONLINEAR:
                weights[NONLINEAR] = 0
            tasks.append(self._descent(int(row), weights, EXTREME_PENALTIES, 0.0))
        return tasks

    def polishers(self) -> list[Task]:
        """Annealing for each objective alone, which settles the last few units."""
        archive = self._archive
        heats = self._temperatures(POLISHER_TEMPERATURES, len(archive.columns))

        def polisher(column: int, parent: Individual, heat: float) -> Task:
            aim = parent.duals, self._favouring(column), archive.scores[:0]
            schedule = heat, self._moves, self._greed()
            return lambda searcher, stream: searcher.anneal(parent, *aim, *schedule, stream)

        parents = [archive.members[row] for row in archive.extremes]
        return list(map(polisher, archive.columns, parents, heats))

    def probes(self, count: int, are_aimed: bool, are_last: bool) -> list[Task]:
        """Descents on random weightings or, if they are aimed, mostly at the weak spots."""
        archive = self._archive
        drawn = self._rng.choice(archive.weightings, count) ** ONE_SIDED
        drawn /= drawn.sum(axis=1, keepdims=True)
        aims = sorted(drawn * archive.scale, key=lambda aim: aim[PANIC] > 0)
        if are_aimed:
            wanted = count - int(RANDOM_PROBES * count)
            weak = archive.spots.survey(
                archive.scores[archive.selected], archive.scale, wanted, self._run
            )
            aims[: len(weak)] = weak
        sweeps = LAST_PROBE_SWEEPS if are_last else PROBE_SWEEPS
        return [self._tuned((archive.scores @ aim).argmin(), aim, sweeps) for aim in aims]

    def recentrings(self, count: int) -> list[Task]:
        """Descents on the mean of the weightings that a plan is best for, as in Lloyd's method."""
        pull, centres = self._archive.centres()
        rows = np.argsort(-pull / self._rng.exponential(size=len(pull)))[:count]
        return [self._tuned(row, centres[row], RECENTRING_SWEEPS) for row in rows if pull[row] >= 1]

    def explorers(self, count: int, guides: list[Individual]) -> list[Task]:
        """Pareto local search for plans that nothing in the archive covers.

        Each draws its cycles by the dual prices of the nearest guide, which a descent has made.
        """
        archive, rng = self._archive, self._rng

        def explorer(row: int, mate: int, from_mate: Bools, guide: int, heat: float) -> Task:
            aim = guides[guide].duals, archive.scale, archive.scores
            schedule = heat, self._moves, self._greed()

            def explore(searcher: LocalSearcher, stream: Stream) -> Individual:
                start = archive.members[row]
                if from_mate.any():
                    start = searcher.cross(start, archive.members[mate], from_mate)
                return searcher.anneal(start, *aim, *schedule, stream)

            return explore

        rows, mates = rng.integers(len(archive.members), size=(2, count))
        crossed = (rng.random((count, 1)) < CROSSOVER_RATE) & (self._items > 1)
        from_mates = crossed & (rng.random((count, self._items)) < 0.5)
        places = np.array([guide.scores for guide in guides])
        distances = np.abs(archive.scores[rows, None] - places) @ archive.scale
        crowding = max(1.0, len(archive.members) / FEW_PLANS)
        heats = self._temperatures(EXPLORER_TEMPERATURES, count) / crowding
        return list(map(explorer, rows, mates, from_mates, distances.argmin(axis=1), heats))

    def _tuned(self, row: int, weights: Floats, sweeps: int) -> Task:
        """ADMM's pull grows with the weight of `envy`, and must not pin the other objectives."""
        shares = weights / np.where(self._archive.scale, self._archive.scale, np.inf)
        envy, panic = shares[[ENVY, PANIC]] / shares.sum()
        easing = max(((1.01 - envy) / (0.01 + envy) / 4) ** EASING, LEAST_EASING)
        sweeps = round(sweeps * (1 + SWEEPS_BY_KINKS * min(envy + panic, MOST_KINKS)))
        return self._descent(row, weights, _rising_penalties(sweeps) * (1, easing), SLACK)

    def _descent(self, row: int, weights: Floats, penalties: Floats, slack: float) -> Task:
        parent, scaled = self._archive.members[row], penalties / self._spread
        return lambda searcher, stream: searcher.descend(parent, weights, scaled, slack, stream)

    def _greed(self) -> float:
        # Reduced costs price a cycle truly only in the linear objectives.
        return 1.0 if self._linear else self._rng.random()

    def _favouring(self, column: int) -> Floats:
        scale = self._archive.scale
        return scale * np.where(np.arange(len(scale)) == column, 1, TIE_BREAK)

    def _temperatures(self, between: tuple[float, float], count: int) -> Floats:
        return np.exp(self._rng.uniform(math.log(between[0]), math.log(between[1]), count))
