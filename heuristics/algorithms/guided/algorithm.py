"""`guided`: a memetic algorithm with SPEA2+SDE's truncation, whose children are all improved.

It suits every size. Descents on weighted sums find the supported points of the front; annealing
finds those between.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from aidfront.heuristics.algorithms.guided.archive import Archive
from aidfront.heuristics.algorithms.guided.breeding import Breeder, Task, smallness_of
from aidfront.heuristics.encoding.network import first_plan, network_of, shipments_of
from aidfront.heuristics.local_search.searcher import Individual, LocalSearcher
from aidfront.heuristics.run import Run
from aidfront.instances.plans import SparsePlans
from aidfront.models.jit.random_stream import new_streams

# Children in a generation. The explorers are for each hundred places in the archive.
DESCENTS = 40
EXPLORERS = 30
# The first is for large scenarios. Annealing matters more in small ones, and needs more.
GENERATIONS = (16, 33)

# The extremes set the scale, so they are refined in each of the first generations, then rarely.
OPENING = 3
EXTREMES_EVERY = 6

# Shares of the run. Until the first, half the descents are probes. Then none is, so that the plans
# settle. After the second all are, and they fill the archive's last places.
SETTLING, FILLING = 0.68, 0.8


def guided(run: Run) -> SparsePlans:
    problem, size = run.problem, run.archive_size
    smallness = smallness_of(problem)
    explorers = math.ceil(EXPLORERS * smallness * size / 100)
    generations = int(np.interp(smallness, (0.2, 1), GENERATIONS))
    alone = len(problem.columns) * (generations + OPENING + generations // EXTREMES_EVERY)
    run.default_budget(1 + generations * (DESCENTS + explorers) + alone)
    network = network_of(problem)
    searchers = [LocalSearcher(problem, network) for _ in range(run.pool.size)]
    archive = Archive(problem, run.rng)

    children = guides = [searchers[0].adopt(*first_plan(problem, network))]
    generation, done = 0, 0.0
    while True:
        filled = (run.share_done(len(children)) - FILLING) / (1 - FILLING) if done > FILLING else 0
        archive.admit(children, size, filled)
        run.record(len(children), archive.scores)
        if run.stop_reason:
            break
        archive.spots.recall(guides)
        breeder, done = Breeder(problem, archive, run.rng), run.share_done()
        tasks = [] if generation >= OPENING and generation % EXTREMES_EVERY else breeder.extremes()
        probes = max(0, run.allow(len(tasks) + _probes_in(generation, done)) - len(tasks))
        if generation > 0:
            tasks += breeder.recentrings(DESCENTS - probes)
        descents = probes + len(tasks)
        if generation > 0:
            tasks += breeder.polishers() + breeder.explorers(explorers, guides)
        # At the end it is too late to look for weak spots, and time to mend those known.
        optimism = ((1 - done) / (1 - FILLING)) ** 2 if done > FILLING else math.inf
        probing = partial(breeder.probes, probes, optimism if generation >= OPENING else None)
        children = _perform(
            run, searchers, tasks[: run.allow(len(tasks) + probes) - probes], probing
        )
        guides, generation = children[:descents], generation + 1

    if run.plans < len(archive.members):
        archive.reduce(run.plans)
    plans = [shipments_of(network, member.cells, member.units) for member in archive.members]
    return SparsePlans(problem.scenario.shape, plans)


def _probes_in(generation: int, done: float) -> int:
    if generation == 0 or SETTLING < done <= FILLING:
        return 0
    return DESCENTS if generation == 1 or done > FILLING else DESCENTS // 2


def _perform(
    run: Run,
    searchers: list[LocalSearcher],
    tasks: list[Task],
    plan_more: Callable[[], list[Task]] = list,
) -> list[Individual]:
    """The children in order, first those of the further tasks that one worker plans meanwhile."""
    streams, children = new_streams(run.rng, len(tasks)), {}
    more: list[Task] = []

    def perform(number: int, worker: int) -> None:
        if number:
            children[number] = tasks[number - 1](searchers[worker], streams[number - 1])
        else:
            more.extend(plan_more())

    run.pool.each(perform, 1 + len(tasks))
    later = _perform(run, searchers, more) if more else []
    return later + [children[number] for number in sorted(children)]
