"""Measures that compare the algorithms: ranges, hypervolume, coverage and rank tests.

Only `counted` runs take part, so that in a stopped study no algorithm has had more tries.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import xarray as xr

from aidfront.instances.arrays import Floats, Ints
from aidfront.validation.study.analysis.outcome import (
    NO_PLAN,
    RUN,
    add_variable,
    studied_objectives,
)
from aidfront.validation.study.analysis.rank_tests import compare
from aidfront.validation.verdict.indicators import coverage, frame_of, hypervolume, nondominated

# Each measure that is tested, and the sign that makes lower better.
TESTED = {"hypervolume": -1, "regret_mean": 1}

POOL = RUN[:3]


def add_measures(outcome: xr.Dataset) -> None:
    """Add the comparisons of whichever experiments the outcome holds."""
    if "own_score" in outcome:
        _add_ranges(outcome)
    if "score" in outcome:
        outcome.coords["rival"] = "rival", outcome.algorithm.values, {"long_name": "rival"}
        outcome.coords["measure"] = "measure", np.array([*TESTED], object), {"long_name": "measure"}
        scores = outcome.score.sel(objective=studied_objectives(outcome)).values
        _add_hypervolume(outcome, scores)
        _add_coverage(outcome, scores)
        _add_tests(outcome)


def _add_ranges(outcome: xr.Dataset) -> None:
    dims, among = (*POOL, "objective"), "among the pooled runs on the algorithm's own objectives"
    lowest = add_variable(outcome, "own_lowest", dims, f"lowest score {among}")
    highest = add_variable(outcome, "own_highest", dims, f"highest score {among}")
    for place, seeds in _counted(outcome):
        for column, pool in enumerate(_pools(outcome.own_score.values[place], seeds)):
            if len(pool):
                lowest[place][column], highest[place][column] = pool.min(axis=0), pool.max(axis=0)


def _add_hypervolume(outcome: xr.Dataset, all_scores: Floats) -> None:
    long_name = "share of the instance's reference box that the run's plans dominate"
    volume = add_variable(outcome, "hypervolume", RUN, long_name)
    for place, seeds in _counted(outcome):
        scores = all_scores[place]
        merged = _plans_in(scores[:, seeds])
        frame = frame_of(merged) if len(merged) else None
        for column, runs in enumerate(scores):
            volume[place][column, seeds] = [
                hypervolume(_plans_in(run), frame) if frame else 0.0 for run in runs[seeds]
            ]


def _add_coverage(outcome: xr.Dataset, all_scores: Floats) -> None:
    long_name = "share of the rival's pooled plans that the algorithm's pooled plans cover"
    share = add_variable(outcome, "coverage", (*POOL, "rival"), long_name)
    for place, seeds in _counted(outcome):
        pools = _pools(all_scores[place], seeds)
        # Whatever a pool covers, its front covers.
        fronts = list(map(nondominated, pools))
        for one, other in permutations(range(len(pools)), 2):
            share[place][one, other] = coverage(fronts[one], pools[other])


def _add_tests(outcome: xr.Dataset) -> None:
    overall, pairs = ("measure", "environment", "algorithm"), ("measure", *POOL, "rival")
    mean_rank = add_variable(outcome, "mean_rank", overall, "mean rank on an instance; 1 is best")
    superiority = add_variable(
        outcome, "superiority", pairs, "share of pairs of runs in which the rival is beaten"
    )
    instance_p = add_variable(
        outcome, "instance_p_value", pairs, "Mann-Whitney test on one instance, Holm-corrected"
    )
    p_value = add_variable(
        outcome, "p_value", (*overall, "rival"), "Wilcoxon test across instances, Holm-corrected"
    )
    for row, (name, sign) in enumerate(TESTED.items()):
        values = np.where(outcome.status.values == NO_PLAN, np.inf, sign * outcome[name].values)
        for environment, counted in enumerate(outcome.counted.values):
            if len(numbers := np.flatnonzero(counted.any(axis=1))):
                found = compare([values[environment, at][:, counted[at]] for at in numbers])
                mean_rank[row, environment] = found.mean_rank
                p_value[row, environment] = found.p_value
                superiority[row, environment, numbers] = found.superiority
                instance_p[row, environment, numbers] = found.instance_p


def _counted(outcome: xr.Dataset) -> Iterator[tuple[tuple[int, int], Ints]]:
    counted = outcome.counted.values
    for environment, number in np.argwhere(counted.any(axis=2)):
        yield (environment, number), np.flatnonzero(counted[environment, number])


def _pools(scores: Floats, seeds: Ints) -> list[Floats]:
    """Each algorithm's distinct points, from scores (algorithm, seed, plan, objective)."""
    return [np.unique(_plans_in(runs[seeds]), axis=0) for runs in scores]


def _plans_in(scores: Floats) -> Floats:
    return scores[~np.isnan(scores[..., 0])]
