"""The generational evolutionary loop that the published method and the baselines share."""

import math
from typing import Protocol

import numpy as np

from aidfront.heuristics.algorithms.genomes import Genome
from aidfront.heuristics.encoding.flow_bounds import decoded
from aidfront.heuristics.names import EVALUATIONS, POPULATION
from aidfront.heuristics.operators.variation import cross_and_mutate, spread_table
from aidfront.heuristics.run import Run
from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.plans import SparsePlans
from aidfront.models.dominance import front_of
from aidfront.models.jit.kernel_types import Streams
from aidfront.models.jit.random_stream import new_streams

# A task's children hold about this many cells: few enough for a core's cache, and enough that the
# threads seldom meet at the GIL.
BATCH_CELLS = 40_000


class Survival(Protocol):
    """Both methods take scores (plan, optimised objective) and constraint violation (plan)."""

    def select(self, scores: Floats, violation: Floats, keep: int) -> Ints:
        """The rows that survive."""

    def fitness(self, scores: Floats, violation: Floats) -> Floats:
        """The survivors' standing in tournaments; lower is better."""


class Variation(Protocol):
    """How parents are chosen, and how each family makes two children."""

    def families(self, fitness: Floats, count: int, rng: np.random.Generator) -> Ints:
        """Rows of the archive, as (family, parent)."""

    def breed(self, genes: Ints, parents: Ints, children: Ints, streams: Streams) -> None:
        """Write the children (family, 2) of the parents (family, parent), in genes (slot, gene)."""


class GeneticVariation:
    """Binary tournaments, simulated binary crossover, polynomial mutation."""

    def __init__(self, upper: Ints) -> None:
        self._upper, self._spreads = upper, spread_table()

    def families(self, fitness: Floats, count: int, rng: np.random.Generator) -> Ints:
        first, second = rng.integers(len(fitness), size=(2, count, 2))
        return np.where(fitness[first] <= fitness[second], first, second)

    def breed(self, genes: Ints, parents: Ints, children: Ints, streams: Streams) -> None:
        cross_and_mutate(genes, parents, children, self._upper, self._spreads, streams)


def evolve(run: Run, genome: Genome, variation: Variation, survival: Survival) -> SparsePlans:
    """Evolve an archive, and return its feasible front."""
    run.default_budget(EVALUATIONS)
    columns = run.problem.columns

    def standing(slots: Ints) -> tuple[Floats, Floats]:
        return genome.scores[slots][:, columns], genome.violation[slots]

    children = _seed(run, genome)
    union = children
    while True:
        archive = union[survival.select(*standing(union), run.archive_size)]
        feasible = archive[genome.violation[archive] == 0]
        run.record(len(children), genome.scores[feasible])
        if run.stop_reason:
            break
        fitness = survival.fitness(*standing(archive))
        families = variation.families(fitness, POPULATION // 2, run.rng)
        children = _breed(run, genome, variation, archive[families], archive)
        union = np.concatenate([archive, children])

    front = feasible[front_of(standing(feasible)[0])]
    if len(front) > run.plans:
        front = front[survival.select(*standing(front), run.plans)]
    return decoded((genome.plans[slot] for slot in front), run.problem)


def _seed(run: Run, genome: Genome) -> Ints:
    """Fill the slots at random; returns those filled."""
    slots = np.arange(run.allow(run.slots))
    streams = new_streams(run.rng, len(slots))

    def create(slot: int, worker: int) -> None:
        rng = np.random.default_rng(streams[slot])
        genome.genes[slot] = rng.integers(genome.upper, endpoint=True)
        genome.develop(slots[slot : slot + 1], worker, streams[slot : slot + 1])

    return slots[run.pool.each(create, len(slots))]


def _breed(run: Run, genome: Genome, variation: Variation, families: Ints, archive: Ints) -> Ints:
    """Fill the slots outside the archive with children; returns those filled."""
    free = np.delete(np.arange(run.slots), archive)
    born = free[: run.allow(POPULATION)]
    family_streams, streams = new_streams(run.rng, len(families)), new_streams(run.rng, len(born))
    batch = min(math.ceil(BATCH_CELLS / (2 * genome.plans[0].size)), len(families))

    def breed_batch(number: int, worker: int) -> None:
        own = slice(batch * number, batch * (number + 1))
        kids = slice(2 * own.start, 2 * own.stop)
        variation.breed(genome.genes, families[own], free[kids].reshape(-1, 2), family_streams[own])
        genome.develop(born[kids], worker, streams[kids])

    done = run.pool.each(breed_batch, math.ceil(len(born) / (2 * batch)))
    return born[done.repeat(2 * batch)[: len(born)]]
