"""What no plan can beat: ideals, least weighted sums, and from them regret and gaps."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.bounds.ascent import Ascent
from aidfront.models.bounds.column_generation import ColumnGeneration
from aidfront.models.bounds.payoff import Pricer, Ranges, objective_ranges
from aidfront.models.bounds.relaxation import ENVY, LOSS, Relaxation
from aidfront.models.objective_names import LINEARIZABLE, OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.run_control import Progress

WEIGHTINGS = 100
# As shares of range: well below the last digit that regret and gaps are shown with.
SUM_TOLERANCE = 2e-5
GAP_TOLERANCE = 1e-4
# Beyond this many sites the master LP costs more than its last digits are worth.
MOST_SITES_FOR_LP = 30

_AMONG_SIX = [OBJECTIVES.index(name) for name in LINEARIZABLE]


@dataclass(frozen=True)
class Bounds:
    """Arrays follow `objectives`: those that are optimised, linearizable and not constant.

    `least` bounds each row of `weights` times the scaled scores, and is at most `slack` below the
    relaxation's optimum. `unopposed` objectives are those whose nadir is not from the table.
    """

    objectives: tuple[str, ...]
    ideal: Floats
    nadir: Floats
    weights: Floats
    least: Floats
    slack: Floats
    constant: dict[str, float]
    unopposed: tuple[str, ...]

    def scaled(self, scores: Floats) -> Floats:
        """Six scores (..., objective) as shares of range in the objectives bounded."""
        columns = [OBJECTIVES.index(name) for name in self.objectives]
        return (scores[..., columns] - self.ideal) / (self.nadir - self.ideal)

    def shortfall(self, scores: Floats) -> Floats:
        """How far each plan's weighted sums may be above the least: (plan, weighting)."""
        return np.maximum(self.scaled(scores) @ self.weights.T - self.least, 0.0)


class Prover:
    """Works out one problem's ranges at once, and its bounds and gaps on request."""

    def __init__(self, problem: Problem, progress: Progress | None = None) -> None:
        self._report = progress or (lambda *_: None)
        self._report(None, "finding each objective's range")
        self._wanted = np.isin(LINEARIZABLE, problem.objectives)
        self._new_pricer = partial(_pricer_for, Relaxation(problem))
        self.ranges = objective_ranges(self._new_pricer.args[0], self._wanted, self._new_pricer)

    def bounds(self, weights: Floats | None = None, *, ranges: Ranges | None = None) -> Bounds:
        """Bound weighted sums: by default, those of seeded weightings uniform on the simplex."""
        ideal, nadir, varies, conflicts = ranges or self.ranges
        if weights is None:
            count = int(varies.sum())
            weights = np.random.default_rng(0).dirichlet(np.ones(count), WEIGHTINGS)
        scale = np.where(varies, nadir - ideal, 1.0)
        least, slack = np.zeros(len(weights)), np.zeros(len(weights))
        if varies.any():
            pricer, weighting = self._new_pricer(varies, scale), np.zeros(len(varies))
            for done, row in enumerate(_tour(weights)):
                self._report(done / len(weights), "bounding weighted sums")
                weighting[varies] = weights[row]
                bound, point = pricer.least_sum(weighting, SUM_TOLERANCE)
                least[row] = max(0.0, bound - weighting @ (ideal / scale))
                slack[row] = max(0.0, weighting @ ((point - ideal) / scale) - least[row])
        constant = self._wanted & ~varies
        return Bounds(
            _names(varies),
            ideal[varies],
            nadir[varies],
            weights,
            least,
            slack,
            dict(zip(_names(constant), ideal[constant].tolist(), strict=True)),
            _names(varies & ~conflicts),
        )

    def gaps(self, bounds: Bounds, scores: Floats) -> Floats:
        """For feasible plans' scores (plan, 6): the most that any plan gains in every objective."""
        if not bounds.objectives:
            return np.zeros(len(scores))
        scaled = bounds.scaled(scores)
        # A plan that gains g in every objective gains g in every weighted sum.
        gaps = np.minimum(bounds.shortfall(scores).min(axis=1), np.maximum(scaled.min(axis=1), 0))
        varies, scale = np.isin(LINEARIZABLE, bounds.objectives), np.ones(len(LINEARIZABLE))
        scale[varies] = bounds.nadir - bounds.ideal
        pricer, unsettled = self._new_pricer(varies, scale), np.flatnonzero(gaps > GAP_TOLERANCE)
        for done, row in enumerate(unsettled[_tour(scaled[unsettled])]):
            self._report(done / len(unsettled), "bounding each plan's gap")
            gaps[row] = -pricer.least_excess(scores[row, _AMONG_SIX], -gaps[row], GAP_TOLERANCE)
        return np.maximum(gaps, 0.0)


def _pricer_for(relaxation: Relaxation, used: Bools, scale: Floats) -> Pricer:
    if relaxation.sites > MOST_SITES_FOR_LP and (used[ENVY] or used[LOSS]):
        return Ascent(relaxation, used, scale)
    return ColumnGeneration(relaxation, used, scale)


def _names(chosen: Bools) -> tuple[str, ...]:
    return tuple(name for name, kept in zip(LINEARIZABLE, chosen, strict=True) if kept)


def _tour(points: Floats) -> list[int]:
    """The rows, each followed by the nearest one left, so that every solve starts warm."""
    left, tour = np.arange(len(points)), [0]
    while len(left := left[left != tour[-1]]):
        tour.append(int(left[np.abs(points[left] - points[tour[-1]]).sum(axis=1).argmin()]))
    return tour[: len(points)]
