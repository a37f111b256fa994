"""GSMOGA (Chang and others, 2014), as we read its description: a multi-objective genetic algorithm
whose greedy decoding serves each site from the nearest depot first. It was made for `time`,
`unmet` and `cost`.

For each item and site there are two genes: its place in the queue, and the units that it asks for.
"""

import numpy as np

from aidfront.heuristics.algorithms.evolution import GeneticVariation, evolve
from aidfront.heuristics.algorithms.genomes import Genome
from aidfront.heuristics.encoding.flow_bounds import FlowBounds
from aidfront.heuristics.operators.augmenting import complete_item
from aidfront.heuristics.operators.crowding import CrowdingSurvival
from aidfront.heuristics.operators.repair import RepairWorkspace
from aidfront.heuristics.run import Run
from aidfront.instances.arrays import Ints
from aidfront.instances.plans import SparsePlans
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import inlined, kernel
from aidfront.models.jit.kernel_types import Float1, Int1, Int3, Int4, Stream, Streams
from aidfront.models.jit.ordering import count_up, sort_by
from aidfront.models.problem import Problem

# Places are sort keys; this many make a tie between two sites rare.
LAST_PLACE = 2**20


def gsmoga(run: Run) -> SparsePlans:
    genome = GreedyGenome(run.problem, run.slots, run.pool.size)
    return evolve(run, genome, GeneticVariation(genome.upper), CrowdingSurvival())


class GreedyGenome(Genome):
    """The genes are (place or request, item, site). A request counts from the site's floor."""

    def __init__(self, problem: Problem, slots: int, workers: int) -> None:
        super().__init__(problem, slots, workers)
        scenario, bounds = problem.scenario, self.bounds
        above_floor = bounds.outstanding - bounds.floor
        upper = np.stack([np.full_like(above_floor, LAST_PLACE), above_floor])
        self._queues = np.empty((slots, *upper.shape), np.int64)
        self.genes, self.upper = self._queues.reshape(slots, -1), upper.ravel()
        self._nearest = np.lexsort((scenario.transport_cost.T, scenario.unit_time.T)).copy()
        self._keys = [scratch.floats(len(scenario.sites)) for _ in range(workers)]

    def _make_plans(self, slots: Ints, worker: int, streams: Streams) -> None:
        work, key = self._repair_work[worker], self._keys[worker]
        decode(self.bounds, self._nearest, self._queues, self.plans, slots, work, key, streams)


@kernel
def decode(
    bounds: FlowBounds,
    nearest: Int3,
    genes: Int4,
    plans: Int4,
    slots: Int1,
    work: RepairWorkspace,
    key: Float1,
    streams: Streams,
) -> None:
    """Fill some of (slot, item, depot, site); nearest (item, site, rank) lists depots by time."""
    for at in range(len(slots)):
        _decode_plan(bounds, nearest, genes[slots[at]], plans[slots[at]], work, key, streams[at])


@inlined
def _decode_plan(
    bounds: FlowBounds,
    nearest: Int3,
    genes: Int3,
    plan: Int3,
    work: RepairWorkspace,
    key: Float1,
    stream: Stream,
) -> None:
    items, depots, sites = plan.shape
    left, received, queue, rank = work.residual, work.missing, work.lines[:sites], work.cells
    for item in range(items):
        block = plan[item]
        for depot in range(depots):
            left[depot] = bounds.stock[item, depot]
            for site in range(sites):
                block[depot, site] = 0
        for site in range(sites):
            key[site], received[site], rank[site] = genes[0, item, site], 0, 0
        count_up(queue)
        sort_by(queue, key)
        # Requests first. What is left then goes round again, since everything must be delivered.
        for turn in range(2):
            for site in queue:
                asked = bounds.floor[item, site] + genes[1, item, site]
                goal = bounds.outstanding[item, site] if turn else asked
                while received[site] < goal and rank[site] < depots:
                    depot = nearest[item, site, rank[site]]
                    spare = bounds.arc[item, depot, site] - block[depot, site]
                    units = min(goal - received[site], left[depot], spare)
                    block[depot, site] += units
                    left[depot] -= units
                    received[site] += units
                    rank[site] += received[site] < goal
        if not bounds.transport_only[item]:
            complete_item(bounds, item, block, work.paths, stream)
