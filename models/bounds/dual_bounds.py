"""Lagrangian lower bounds on weighted sums of the objectives, and from them regret and gaps."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.bounds.column_generation import FEW_SITES, ColumnGeneration
from aidfront.models.bounds.lagrangian import Lagrangian, vertex_of
from aidfront.models.bounds.payoff import MANY_VARIABLES, objective_ranges
from aidfront.models.bounds.scalarisation import Scalarisation
from aidfront.models.bounds.work_queues import WorkQueues
from aidfront.models.jit.precompile import compile_kernels
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.solver.proof import check_bound

WEIGHTINGS = 100
# A gap is over every bounded objective, even one that its first weighting leaves out.
LEAST_HINT = 1e-3


class Effort(NamedTuple):
    """How far the bounds are taken. Tolerances are shares of range."""

    sum_tolerance: float
    gap_tolerance: float
    # How many more sums may be bounded for the regret of every weighting, and how finely at best.
    more_sums: int
    more_tolerance: float = 0.0
    # The search starts from the plans that are judged, and takes their gaps from the sums alone.
    is_quick: bool = False

    def skips_gaps(self, plans: int) -> bool:
        return self.is_quick and plans > FEW_GAPS


QUICK_FROM = 500_000
# By the most variables. The first tolerances are below the last digit that is shown. With more
# variables, or prices on many sites, those digits are slow to come.
EFFORTS = {
    MANY_VARIABLES: Effort(2e-5, 1e-4, 400),
    QUICK_FROM: Effort(1e-4, 3e-4, 200),
    math.inf: Effort(3e-4, 7e-4, 200),
}
# For a verdict past `QUICK_FROM` variables, unless it is to be refined.
QUICK = Effort(7e-4, 7e-4, 40, more_tolerance=1e-2, is_quick=True)
REFINED_SUMS = 1000
# So few gaps, as of a dispatch, are always worked out. And so many plans are enough to start from.
FEW_GAPS, MOST_STARTS = 4, 200


class Regret(NamedTuple):
    """Over the sampled weightings, as shares of range."""

    mean: float
    worst: float


@dataclass(frozen=True)
class Bounds:
    """Lower bounds on one problem's weighted sums. They are small, and can be pickled.

    Arrays follow `objectives`: those that are optimised, linearizable and not constant.
    `least` bounds each row of `weights` times the scaled scores, and is at most `slack` below the
    relaxation's optimum. `unopposed` objectives are those whose nadir is not from the table.
    `scored` names the columns of the scores that are judged against it.
    """

    objectives: tuple[str, ...]
    ideal: Floats
    nadir: Floats
    weights: Floats
    least: Floats
    slack: Floats
    constant: dict[str, float]
    unopposed: tuple[str, ...]
    scored: tuple[str, ...] = OBJECTIVES

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        """From the fields as JSON holds them, with lists for the arrays and the tuples."""
        fields = dict(saved)
        for name in fields.keys() - {"constant"}:
            is_text = name in ("objectives", "unopposed", "scored")
            fields[name] = tuple(saved[name]) if is_text else np.array(saved[name], float)
        return cls(**fields)

    def joined(self, other: Self) -> Self:
        """With the weightings of other bounds on the same problem."""
        names = "weights", "least", "slack"
        both: Any = {it: np.concatenate([getattr(self, it), getattr(other, it)]) for it in names}
        return replace(self, **both)

    def scaled(self, scores: Floats) -> Floats:
        """Scores (..., objective) as shares of range in the objectives bounded."""
        columns = [self.scored.index(name) for name in self.objectives]
        return (scores[..., columns] - self.ideal) / (self.nadir - self.ideal)

    def shortfall(self, scores: Floats) -> Floats:
        """How far feasible plans' weighted sums may be above the least: (plan, weighting).

        Every regret and gap starts here, so this is where a plan that beats a bound is caught.
        """
        scaled = self.scaled(scores)
        sums = scaled @ self.weights.T
        for name, best in zip(self.objectives, scaled.min(axis=0), strict=True):
            check_bound(0.0, best, f"{name} as a share of its range", scale=1.0)
        for least, best in zip(self.least, sums.min(axis=0), strict=True):
            check_bound(least, best, "a weighted sum of the scaled scores", scale=1.0)
        return np.maximum(sums - self.least, 0.0)

    def regret(self, scores: Floats) -> Regret:
        """Of feasible scores (plan, objective). NaN with no plans, or with only `panic`."""
        if not len(scores) or not (self.objectives or self.constant):
            return Regret(np.nan, np.nan)
        regret = self.shortfall(scores).min(axis=0)
        return Regret(float(regret.mean()), float(regret.max()))


class Gaps(NamedTuple):
    """Each plan's proven gap, and how far above the relaxation's true gap that may be."""

    limits: Floats
    slack: Floats


class DualBounds:
    """Works out one problem's ranges at once, and its bounds and gaps on request."""

    def __init__(
        self,
        problem: Problem,
        control: RunControl | None = None,
        workers: int = 1,
        effort: Effort | None = None,
        plans: Iterable[Ints] = (),
    ) -> None:
        """Feasible `plans` are warm starts. Good ones halve the work; no bound rests on them."""
        control = control or RunControl()
        control.report(None, "finding each objective's range")
        compile_kernels(ColumnGeneration.__module__, workers)
        lagrangian = Lagrangian(problem, control)
        self._problem, queues = problem, WorkQueues(lagrangian, workers)
        self.effort = effort or effort_for(problem)
        self.names = lagrangian.names
        if self.effort.is_quick:
            starts = itertools.islice(plans, MOST_STARTS)
            queues.start_from(vertex_of(problem, self.names, plan) for plan in starts)
        wanted = np.array([name in problem.objectives for name in self.names])
        self.ranges = objective_ranges(lagrangian, wanted, queues, self.effort.is_quick)
        self._prover: Any = queues
        if problem.side_rules and not omits_rules(problem):
            from aidfront.models.bounds.rule_rows import RuleRows

            scaling = self.ranges.ideal, self.ranges.scale
            self._prover = RuleRows(problem, self.names, *scaling, control)

    def bounds(
        self, weights: Floats | None = None, tolerance: float = 0.0, words: str | None = None
    ) -> Bounds:
        """Bound weighted sums: by default, those of seeded weightings uniform on the simplex."""
        ideal, nadir, varies, conflicts = self.ranges
        wanted = [self.names.index(name) for name in self._problem.linearizable]
        bounded = [at for at in wanted if varies[at]]
        if weights is None:
            count = WEIGHTINGS if len(bounded) > 1 else 1
            weights = np.random.default_rng(0).dirichlet(np.ones(len(bounded)), count)
        weightings = np.zeros((len(weights), len(self.names)))
        weightings[:, bounded] = weights
        aims = [Scalarisation(row, self.ranges.scale) for row in weightings if row.any()]
        aims = [aim._replace(lower=float(aim.value(ideal))) for aim in aims]
        outcomes = self._prover.bound(aims, max(tolerance, self.effort.sum_tolerance), words)
        least, slack = np.zeros((2, len(weights)))
        for row, (lower, point, _) in enumerate(outcomes):
            least[row], slack[row] = lower - aims[row].lower, aims[row].slack(lower, point)
        return Bounds(
            tuple(self.names[at] for at in bounded),
            ideal[bounded],
            nadir[bounded],
            weights,
            np.maximum(least, 0.0),
            np.maximum(slack, 0.0),
            {self.names[at]: float(ideal[at]) for at in wanted if not varies[at]},
            tuple(self.names[at] for at in bounded if not conflicts[at]),
            self._problem.scored,
        )

    def gaps(self, bounds: Bounds, scores: Floats) -> Gaps:
        """For feasible scores (plan, objective): the most that any plan gains in every one."""
        slack = np.zeros(len(scores))
        if not bounds.objectives:
            return Gaps(np.full(len(scores), 0.0 if bounds.constant else np.nan), slack)
        # A plan that gains g in every objective gains g in every weighted sum.
        shortfall = bounds.shortfall(scores)
        limits = np.minimum(shortfall.min(axis=1), bounds.scaled(scores).min(axis=1))
        if self.effort.skips_gaps(len(scores)):
            return Gaps(np.maximum(limits, 0.0), np.maximum(limits, 0.0))
        hints = np.zeros((len(scores), len(self.names)))
        bounded = [self.names.index(name) for name in bounds.objectives]
        hints[:, bounded] = np.maximum(bounds.weights[shortfall.argmin(axis=1)], LEAST_HINT)
        targets = scores[:, self._problem.columns_of(self.names)]
        unsettled = np.flatnonzero(limits > self.effort.gap_tolerance)
        aims = [
            Scalarisation(hints[row], self.ranges.scale, targets[row], -limits[row], upper=0.0)
            for row in unsettled
        ]
        outcomes = self._prover.bound(aims, self.effort.gap_tolerance, "bounding each plan's gap")
        for row, aim, (lower, point, _) in zip(unsettled, aims, outcomes, strict=True):
            limits[row], slack[row] = -lower, aim.slack(lower, point)
        return Gaps(np.maximum(limits, 0.0), np.maximum(slack, 0.0))


def omits_rules(problem: Problem) -> bool:
    """Whether the model is too large for an LP, so that the bounds leave its side rules out."""
    columns = problem.usable.sum() + len(problem.floor) ** 2 * ("envy" in problem.objectives)
    return bool(problem.side_rules and columns > MANY_VARIABLES)


def effort_for(problem: Problem) -> Effort:
    size = math.prod(problem.scenario.shape)
    if {"envy", "loss"} & set(problem.objectives) and len(problem.scenario.sites) > FEW_SITES:
        size = max(size, MANY_VARIABLES + 1)
    return next(effort for most, effort in EFFORTS.items() if size <= most)


def verdict_effort(problem: Problem, refine: bool) -> Effort:
    if refine:
        return effort_for(problem)._replace(more_sums=REFINED_SUMS)
    return QUICK if math.prod(problem.scenario.shape) > QUICK_FROM else effort_for(problem)
