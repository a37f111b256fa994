"""`guided`: a memetic algorithm with SPEA2+SDE's truncation, whose children are all improved.

It suits every size. Descents on weighted sums find the supported points of the front; annealing
finds those between.
"""

import math
from collections.abc import Mapping

import numpy as np

from aidfront.heuristics.algorithms.guided.archive import Archive
from aidfront.heuristics.algorithms.guided.breeding import Breeder, Task, smallness_of
from aidfront.heuristics.encoding.network import first_plan, network_of, shipments_of
from aidfront.heuristics.local_search.searcher import Individual, LocalSearcher
from aidfront.heuristics.run import Run
from aidfront.instances.plans import SparsePlans
from aidfront.models.jit.random_stream import new_streams

# Children in a generation. The explorers are for each hundred places in the archive.
DESCENTS = 50
EXPLORERS = 36
# By a scenario's smallness. Annealing matters more in small ones, and large ones take long.
GENERATIONS = {0.18: 13, 1.0: 28}

# The extremes set the scale, so they are refined in each of the first generations, then rarely.
OPENING = 2
EXTREMES_EVERY = 8

# The share of descents that are probes, by the share of the run. It falls so that the plans settle.
PROBING = {0.33: 0.85, 0.58: 0.2}
# After this share of the run all are probes, and the worst holes get the archive's last places.
FILLING = 0.82


def guided(run: Run) -> SparsePlans:
    problem, size = run.problem, run.archive_size
    smallness = smallness_of(problem)
    explorers = math.ceil(EXPLORERS * smallness * size / 100)
    generations = int(_interpolated(GENERATIONS, smallness))
    alone = len(problem.columns) * (generations + OPENING + generations // EXTREMES_EVERY)
    run.default_budget(1 + generations * (DESCENTS + explorers) + alone)
    network = network_of(problem)
    searchers = [LocalSearcher(problem, network) for _ in range(run.pool.size)]
    archive = Archive(problem, run.rng)

    children = guides = [searchers[0].adopt(*first_plan(problem, network))]
    generation, done = 0, 0.0
    while True:
        filled = (run.share_done(len(children)) - FILLING) / (1 - FILLING) if done > FILLING else 0
        archive.spots.recall(guides, archive.members)
        # The later a place is given, the more is known of the holes.
        archive.admit(children, size, filled**2)
        run.record(len(children), archive.scores)
        if run.stop_reason:
            break
        breeder, done = Breeder(run, archive), run.share_done()
        tasks = [] if generation >= OPENING and generation % EXTREMES_EVERY else breeder.extremes()
        if generation > 0:
            probes = max(0, run.allow(len(tasks) + _probes_in(generation, done)) - len(tasks))
            tasks += breeder.probes(probes, generation >= OPENING, done > FILLING)
            tasks += breeder.recentrings(DESCENTS - probes)
        descents = len(tasks)
        if generation > 0:
            tasks += breeder.polishers() + breeder.explorers(explorers, guides)
        children = _perform(run, searchers, tasks[: run.allow(len(tasks))])
        guides, generation = children[:descents], generation + 1

    if run.plans < len(archive.members):
        archive.reduce(run.plans)
    plans = [shipments_of(network, member.cells, member.units) for member in archive.members]
    return SparsePlans(problem.scenario.shape, plans)


def _probes_in(generation: int, done: float) -> int:
    is_all = generation == 1 or done > FILLING
    return DESCENTS if is_all else int(DESCENTS * _interpolated(PROBING, done))


def _interpolated(table: Mapping[float, float], at: float) -> float:
    return float(np.interp(at, list(table), list(table.values())))


def _perform(run: Run, searchers: list[LocalSearcher], tasks: list[Task]) -> list[Individual]:
    """The children in the order of their tasks, but for those that a stop leaves undone."""
    streams, children = new_streams(run.rng, len(tasks)), {}

    def perform(number: int, worker: int) -> None:
        children[number] = tasks[number](searchers[worker], streams[number])

    run.pool.each(perform, len(tasks))
    return [children[number] for number in sorted(children)]
