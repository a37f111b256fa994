"""Genomes: a population's integer genes, and their decoding into scored plans."""

import numpy as np

from aidfront.heuristics.encoding.dense_scoring import (
    dense_rates_of,
    new_scoring_workspace,
    score_plans,
    violation_of,
)
from aidfront.heuristics.encoding.flow_bounds import flow_bounds_of
from aidfront.heuristics.operators.repair import new_repair_workspace, repair
from aidfront.instances.arrays import Ints
from aidfront.models.jit.kernel_types import Streams
from aidfront.models.problem import Problem


class Genome:
    """Slots of individuals whose genes are their plan's cells as they stand, feasible or not.

    `genes` is (slot, gene), each from 0 to `upper`, and `plans` is (slot, item, depot, site).
    """

    def __init__(self, problem: Problem, slots: int, workers: int) -> None:
        depots, sites, items = problem.scenario.shape
        self.bounds = flow_bounds_of(problem)
        self.upper = self.bounds.arc.ravel()
        self.plans = np.empty((slots, items, depots, sites), np.int64)
        self.genes = self.plans.reshape(slots, -1)
        self.scores = np.empty((slots, len(problem.scored)))
        self.violation = np.zeros(slots)
        self._rates = dense_rates_of(problem)
        self._scoring_work = [new_scoring_workspace(self._rates) for _ in range(workers)]
        self._repair_work = [new_repair_workspace(depots, sites) for _ in range(workers)]

    def develop(self, slots: Ints, worker: int, streams: Streams) -> None:
        """Turn the genes in some slots into plans, with their scores and violation."""
        self._make_plans(slots, worker, streams)
        score_plans(self._rates, self.plans, slots, self._scoring_work[worker], self.scores)

    def _make_plans(self, slots: Ints, worker: int, streams: Streams) -> None:
        for slot in slots:
            self.violation[slot] = violation_of(self.bounds, self.plans[slot])


class RepairedGenome(Genome):
    """The genes are the plan's cells, and the repair is written back into them."""

    def __init__(
        self, problem: Problem, slots: int, workers: int, site_first: bool = False
    ) -> None:
        super().__init__(problem, slots, workers)
        self._site_first = site_first

    def _make_plans(self, slots: Ints, worker: int, streams: Streams) -> None:
        repair(self.bounds, self.plans, slots, self._site_first, self._repair_work[worker], streams)
