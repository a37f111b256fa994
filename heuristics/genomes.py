"""Genomes: what a vector of whole-number genes means as a plan."""

import numpy as np

from aidfront.heuristics.encoding import limits_of, upper_bounds
from aidfront.heuristics.kernel_types import Stream
from aidfront.heuristics.plan_scoring import new_tally, rates_of, score_plan, violation_of
from aidfront.heuristics.repair import new_bench, repair
from aidfront.instances.arrays import Floats, Ints
from aidfront.models.problem import Problem


class Genome:
    """The genes are the plan's cells as they stand, feasible or not.

    An individual is one row of `width` numbers: first its genes, each from 0 to `upper`, and
    last its plan. Here the two are the same.
    """

    def __init__(self, problem: Problem, workers: int) -> None:
        depots, sites, _ = problem.scenario.shape
        self.limits = limits_of(problem)
        self.upper = upper_bounds(self.limits).ravel()
        self.width = self.upper.size
        self._rates = rates_of(problem)
        self._tallies = [new_tally(depots, sites) for _ in range(workers)]
        self._benches = [new_bench(depots, sites) for _ in range(workers)]

    def plan_in(self, rows: Ints) -> Ints:
        """A view of the plans in rows (..., width), as (..., item, depot, site)."""
        cells = self.limits.usable
        return rows[..., -cells.size :].reshape(rows.shape[:-1] + cells.shape)

    def develop(self, row: Ints, scores: Floats, worker: int, stream: Stream) -> float:
        """Turn a row's genes into its plan, set its six scores and return its violation."""
        plan = self.plan_in(row)
        violation = self._make_plan(row, plan, worker, stream)
        score_plan(self._rates, plan, self._tallies[worker], scores)
        return violation

    def randomise(self, genes: Ints, stream: Stream) -> None:
        genes[:] = np.random.default_rng(stream).integers(self.upper, endpoint=True)

    def _make_plan(self, row: Ints, plan: Ints, worker: int, stream: Stream) -> float:
        return violation_of(self.limits, plan)


class RepairedGenome(Genome):
    """The genes are the plan's cells, and the repair is written back into them."""

    def __init__(self, problem: Problem, workers: int, *, site_first: bool = False) -> None:
        super().__init__(problem, workers)
        self._site_first = site_first

    def _make_plan(self, row: Ints, plan: Ints, worker: int, stream: Stream) -> float:
        repair(self.limits, plan, self._site_first, self._benches[worker], stream)
        return 0.0
