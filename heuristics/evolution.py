"""The generational loop that the published method and the baselines share."""

from typing import Protocol

import numpy as np

from aidfront.heuristics.encoding import decoded
from aidfront.heuristics.genomes import Genome
from aidfront.heuristics.kernel_types import Stream
from aidfront.heuristics.random_stream import new_streams
from aidfront.heuristics.run import EVALUATIONS, POPULATION, Run
from aidfront.heuristics.survival import Survival, tournaments
from aidfront.heuristics.variation import cross, mutate, spread_table
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dominance import front_of
from aidfront.models.objective_names import OBJECTIVES


class Variation(Protocol):
    """How parents are chosen, and how each family makes two children."""

    def families(self, fitness: Floats, count: int, rng: np.random.Generator) -> Ints:
        """Rows of the archive, as (family, parent)."""

    def breed(self, genes: Ints, parents: Ints, children: Ints, stream: Stream) -> None:
        """Write two children's slots from the parents' slots, in genes (slot, width)."""


class GeneticVariation:
    """Binary tournaments, simulated binary crossover, polynomial mutation."""

    def __init__(self, genome: Genome) -> None:
        self._upper = genome.upper
        self._spreads = spread_table()

    def families(self, fitness: Floats, count: int, rng: np.random.Generator) -> Ints:
        return tournaments(fitness, 2 * count, rng).reshape(count, 2)

    def breed(self, genes: Ints, parents: Ints, children: Ints, stream: Stream) -> None:
        first, second = genes[children[0]], genes[children[1]]
        cross(
            genes[parents[0]], genes[parents[1]], self._upper, self._spreads, first, second, stream
        )
        mutate(first, self._upper, stream)
        mutate(second, self._upper, stream)


def evolve(run: Run, genome: Genome, variation: Variation, survival: Survival) -> Ints:
    """Evolve an archive, and return its feasible front as (plan, depot, site, item)."""
    run.default_budget(EVALUATIONS)
    population = _Population(run, genome)
    columns = run.problem.columns

    def standing(slots: Ints) -> tuple[Floats, Floats]:
        return population.scores[slots][:, columns], population.violation[slots]

    children = population.seed()
    union = children
    while True:
        archive = union[survival.select(*standing(union), run.archive_size)]
        feasible = archive[population.violation[archive] == 0]
        run.record(len(children), population.scores[feasible])
        if run.stop_reason:
            break
        fitness = survival.fitness(*standing(archive))
        families = variation.families(fitness, POPULATION // 2, run.rng)
        children = population.breed(variation, archive[families], archive)
        union = np.concatenate([archive, children])

    front = feasible[front_of(standing(feasible)[0])]
    if len(front) > run.plans:
        front = front[survival.select(*standing(front), run.plans)]
    return decoded(genome.plan_in(population.rows), front, run.problem.scenario.shape)


class _Population:
    """Slots for the archive and one generation of children. No individual is ever moved."""

    def __init__(self, run: Run, genome: Genome) -> None:
        self._run, self._genome = run, genome
        slots = run.archive_size + POPULATION
        self.rows = np.empty((slots, genome.width), np.int64)
        self.scores = np.empty((slots, len(OBJECTIVES)))
        self.violation = np.empty(slots)

    def seed(self) -> Ints:
        """Fill the slots at random; returns those filled."""
        count = self._run.allow(len(self.rows))
        streams = new_streams(self._run.rng, count)

        def create(slot: int, worker: int) -> None:
            self._genome.randomise(self.rows[slot, : self._genome.upper.size], streams[slot])
            self._develop(slot, worker, streams[slot])

        return np.flatnonzero(self._run.crew.each(create, count))

    def breed(self, variation: Variation, families: Ints, archive: Ints) -> Ints:
        """Fill the slots outside the archive with children; returns those filled."""
        free = np.delete(np.arange(len(self.rows)), archive)
        count = self._run.allow(POPULATION)
        streams = new_streams(self._run.rng, len(families))

        def raise_family(family: int, worker: int) -> None:
            first, stream = 2 * family, streams[family]
            variation.breed(self.rows, families[family], free[first : first + 2], stream)
            for slot in free[first : min(first + 2, count)]:
                self._develop(slot, worker, stream)

        done = self._run.crew.each(raise_family, (count + 1) // 2)
        return free[:count][done.repeat(2)[:count]]

    def _develop(self, slot: int, worker: int, stream: Stream) -> None:
        row, scores = self.rows[slot], self.scores[slot]
        self.violation[slot] = self._genome.develop(row, scores, worker, stream)
