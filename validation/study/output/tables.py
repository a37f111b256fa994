"""A study's tables, as numbers with a format for each column."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from aidfront.models.dominance import no_worse
from aidfront.models.objective_names import OBJECTIVES
from aidfront.validation.study.analysis.outcome import (
    NO_PLAN,
    counted_environments,
    studied_objectives,
)
from aidfront.validation.study.analysis.rank_tests import SIGNIFICANCE
from aidfront.validation.study.output.notes import algorithm_labels

_ENDS = ("own_lowest", "own_highest")
_KEYS = {"environment": "", "algorithm": "", "instance": "d"}


@dataclass
class Table:
    """`columns` maps each heading to a format specification, which is empty for text."""

    name: str
    title: str
    columns: dict[str, str]
    rows: list[list[Any]] = field(default_factory=list)

    @property
    def text_columns(self) -> int:
        return list(self.columns.values()).count("")

    def shown(self) -> list[list[str]]:
        return [list(map(_shown, row, self.columns.values())) for row in self.rows]


def tables_of(outcome: xr.Dataset, *, full: bool = False) -> list[Table]:
    """The printed tables, which set the first algorithm against each other one.

    The `full` ones, which are saved as CSV, have every pair, and each instance by itself.
    """
    tables = []
    if "own_score" in outcome:
        tables += [_ranges(outcome), *([_instance_ranges(outcome)] if full else [])]
    if "score" in outcome:
        every = combinations(range(outcome.sizes["algorithm"]), 2)
        pairs = [pair for pair in every if full or pair[0] == 0]
        tables += [_hypervolume(outcome), _regret(outcome)]
        tables += [_coverage(outcome, pairs), _tests(outcome, pairs)]
        tables += [_instances(outcome)] if full else []
    return [table for table in tables if full or table.rows]


def _aim(outcome: xr.Dataset, before_six: str = "") -> str:
    names = studied_objectives(outcome)
    return f"{before_six}six objectives" if names == list(OBJECTIVES) else ", ".join(names)


def _ranges(outcome: xr.Dataset) -> Table:
    table = Table(
        "ranges",
        "Each algorithm on its own objectives: the range of its pooled runs (mean over instances), "
        "and on how many instances its lowest score is the lowest of all",
        {"environment": "", "objective": "", "algorithm": ""}
        | {"lowest": "score", "highest": "score", "best on": "d", "instances": "d", "no plan": "d"},
    )
    for name, part in counted_environments(outcome):
        for objective in outcome.objective.values:
            lowest, highest = (part[at].sel(objective=objective) for at in _ENDS)
            best = no_worse(lowest.values, np.fmin.reduce(lowest.values, axis=1, keepdims=True))
            for column, label in enumerate(algorithm_labels(outcome)):
                ends = [_mean(end.values[:, column]) for end in (lowest, highest)]
                counts = best[:, column].sum(), len(best), _failures(part, "own_status", column)
                table.rows.append([name, objective, label, *ends, *map(int, counts)])
    return table


def _hypervolume(outcome: xr.Dataset) -> Table:
    table = Table(
        "hypervolume",
        f"All on {_aim(outcome)}: hypervolume as a share of the reference box (higher is better)",
        {"environment": "", "algorithm": "", "runs": ",d", "no plan": ",d", "zero": ",d"}
        | {"mean": ".3g", "deviation": ".2g", "mean rank": ".2f"},
    )
    for name, part in counted_environments(outcome):
        for column, label in enumerate(algorithm_labels(outcome)):
            volume = _values(part, "hypervolume", column)
            counts = part.counted.sum(), _failures(part, "status", column), (volume == 0).sum()
            rank = float(part.mean_rank.sel(measure="hypervolume")[column])
            table.rows.append([name, label, *map(int, counts), *_spread(volume), rank])
    return table


def _regret(outcome: xr.Dataset) -> Table:
    table = Table(
        "regret",
        f"All on {_aim(outcome)}: regret as a share of range (lower is better), and a run's work. "
        "Only a sample of weightings is tried, so others may be worse",
        {"environment": "", "algorithm": "", "no plan": ",d", "mean": ".4f", "deviation": ".4f"}
        | {"worst weighting": ".4f", "mean rank": ".2f", "evaluations": ",.0f", "seconds": ".2f"},
    )
    for name, part in counted_environments(outcome):
        for column, label in enumerate(algorithm_labels(outcome)):
            regret = _spread(_values(part, "regret_mean", column))
            worst, *work = (
                _spread(_values(part, figure, column))[0]
                for figure in ("regret_max", "evaluations", "seconds")
            )
            rank = float(part.mean_rank.sel(measure="regret_mean")[column])
            failures = _failures(part, "status", column)
            table.rows.append([name, label, failures, *regret, worst, rank, *work])
    return table


def _coverage(outcome: xr.Dataset, pairs: list[tuple[int, int]]) -> Table:
    table = Table(
        "coverage",
        "Coverage of the pooled runs, in percent (mean over instances): C(A,B) is the share of B's "
        f"plans that some plan of A equals or beats in {_aim(outcome, 'all ')}",
        {"environment": "", "A": "", "B": "", "C(A,B)": ".2f", "C(B,A)": ".2f"}
        | {"difference": "+.2f", "A ahead on": "d", "B ahead on": "d", "instances": "d"},
    )
    labels = algorithm_labels(outcome)
    for name, part in counted_environments(outcome):
        for one, other in pairs:
            shares = 100 * part.coverage.values[:, [one, other], [other, one]]
            # No plans have no share to cover; the side that has some is ahead.
            lead = np.subtract(*np.nan_to_num(shares, nan=100).T)
            ours, theirs = map(_mean, shares.T)
            ahead = int((lead > 0).sum()), int((lead < 0).sum()), len(lead)
            table.rows.append(
                [name, labels[one], labels[other], ours, theirs, ours - theirs, *ahead]
            )
    return table


def _tests(outcome: xr.Dataset, pairs: list[tuple[int, int]]) -> Table:
    table = Table(
        "tests",
        "Rank tests, Holm-corrected over all pairs: how often a run of A beats one of B, "
        "Wilcoxon's p across instances, and the instances where Mann-Whitney's p is below "
        f"{SIGNIFICANCE}",
        {"environment": "", "measure": "", "A": "", "B": "", "A wins": ".0%", "p": ".2g"}
        | {"A better on": "d", "B better on": "d", "instances": "d"},
    )
    labels = algorithm_labels(outcome)
    for name, part in counted_environments(outcome):
        for row, measure in enumerate(outcome.measure.values):
            for one, other in pairs:
                wins = part.superiority.values[row, :, one, other]
                clear = wins[part.instance_p_value.values[row, :, one, other] < SIGNIFICANCE]
                across = _mean(wins), float(part.p_value.values[row, one, other])
                counts = int((clear > 0.5).sum()), int((clear < 0.5).sum()), len(wins)
                table.rows.append([name, measure, labels[one], labels[other], *across, *counts])
    return table


def _instances(outcome: xr.Dataset) -> Table:
    figures = ["hypervolume mean", "hypervolume deviation", "regret mean", "regret deviation"]
    figures += [f"coverage of {label}" for label in algorithm_labels(outcome)]
    rows = []
    for keys, part, column in _each_instance(outcome):
        volume, regret = (_values(part, name, column) for name in ("hypervolume", "regret_mean"))
        shares = 100 * part.coverage.values[0, column]
        rows.append([*keys, *_spread(volume), *_spread(regret), *shares])
    return Table("instances", "Each instance by itself", _KEYS | dict.fromkeys(figures, "g"), rows)


def _instance_ranges(outcome: xr.Dataset) -> Table:
    ends = [f"{name} {end}" for name in outcome.objective.values for end in ("lowest", "highest")]
    table = Table("instance-ranges", "Each instance by itself", _KEYS | dict.fromkeys(ends, "g"))
    for keys, part, column in _each_instance(outcome):
        ranges = np.column_stack([part[end].values[0, column] for end in _ENDS])
        table.rows.append([*keys, *ranges.ravel().tolist()])
    return table


def _each_instance(outcome: xr.Dataset) -> Iterator[tuple[list[Any], xr.Dataset, int]]:
    """For each instance and algorithm: the row's `_KEYS`, the instance's data, and the column."""
    for environment, part in counted_environments(outcome):
        for number in part.instance.values.tolist():
            single = part.sel(instance=[number])
            for column, label in enumerate(algorithm_labels(outcome)):
                yield [environment, label, number], single, column


def _values(part: xr.Dataset, name: str, column: int) -> np.ndarray:
    """One algorithm's figure (instance, seed), NaN where it does not count."""
    return np.where(part.counted.values, part[name].values[:, column], np.nan)


def _failures(part: xr.Dataset, status: str, column: int) -> int:
    return int((_values(part, status, column) == NO_PLAN).sum())


def _spread(values: np.ndarray) -> tuple[float, float]:
    """The mean and the standard deviation of an instance's runs, each averaged over instances."""
    known = [runs[~np.isnan(runs)] for runs in values]
    deviations = [runs.std(ddof=1) for runs in known if len(runs) > 1]
    return _mean(np.array([_mean(runs) for runs in known])), _mean(np.array(deviations))


def _mean(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else math.nan


def _shown(value: Any, specification: str) -> str:
    if isinstance(value, float) and math.isnan(value):
        return "-"
    if specification == "score":
        specification = ",.0f" if 10_000 <= abs(value) < 1e15 else ",.5g"
    return format(value, specification)
