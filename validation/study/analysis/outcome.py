"""The dataset that holds a study's outcome, and the runs' own figures in it."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import product

import numpy as np
import xarray as xr

from aidfront.instances.version import FORMAT_VERSION, VERSION
from aidfront.validation.study.design import OWN, SIX, Design, RunKey
from aidfront.validation.study.execution.runs import RunRecord, moment_after, moments_until

RUN = ("environment", "instance", "algorithm", "seed")
NOT_RUN, FEASIBLE, NO_PLAN = range(3)
PREFIX = {SIX: "", OWN: "own_"}
# Runs by their position along `RUN`.
Placed = Mapping[tuple[int, int, int, int], RunRecord]

_AIM = {SIX: "on the study's objectives", OWN: "on the algorithm's own objectives"}
_FIGURES = {
    "evaluations": "plans tried",
    "seconds": "wall-clock seconds of search",
    "cpu_seconds": "processor seconds of search",
}
_REGRETS = {
    "regret_mean": "mean regret over the weightings, as a share of range",
    "regret_max": "greatest regret among the sampled weightings, as a share of range",
}


def tabulate(design: Design, runs: Mapping[RunKey, RunRecord]) -> xr.Dataset:
    """Lay the finished runs out by environment, instance, algorithm and seed."""
    sizes = [len(scenarios) for scenarios in design.environments.values()]
    records = runs.values()
    labels = {
        "environment": np.array(list(design.environments), object),
        "instance": np.arange(max(sizes)),
        "algorithm": np.array(design.algorithms, object),
        "seed": np.arange(design.runs),
        "plan": np.arange(max([1, *(len(record.scores) for record in records)])),
        "objective": np.array(design.scored, object),
    }
    total = sum(1 for _ in design.run_keys())
    budget = {"evaluations": design.evaluations, "time_limit": design.time_limit}
    outcome = xr.Dataset(
        coords={name: (name, values, {"long_name": name}) for name, values in labels.items()},
        attrs={
            "format_version": FORMAT_VERSION,
            "aidfront_version": VERSION,
            "run_versions": ",".join(sorted({record.version for record in records})),
            "experiments": ",".join(design.experiments),
            "objectives": ",".join(design.objectives),
            **{name: value for name, value in budget.items() if value is not None},
            **asdict(design.settings),
            "runs_planned": total,
            "runs_finished": len(runs),
            "complete": int(len(runs) == total),
        },
    )
    outcome["instances"] = "environment", sizes, {"long_name": "instances in the environment"}
    long_name = "every run of this instance and seed has finished, so the comparisons count them"
    counted = add_variable(outcome, "counted", (*RUN[:2], "seed"), long_name, False)
    for instance, seed in product(design.instances, range(design.runs)):
        counted[*instance, seed] = all(key in runs for key in design.block(instance, seed))
    for experiment in design.experiments:
        placed = {
            (*instance, column, seed): runs[key]
            for instance, (column, algorithm), seed in product(
                design.instances, enumerate(design.algorithms), range(design.runs)
            )
            if (key := design.key(experiment, instance, algorithm, seed)) in runs
        }
        _add_runs(outcome, experiment, placed)
        if experiment == SIX:
            _add_traces(outcome, placed)
    return outcome


def studied_objectives(outcome: xr.Dataset) -> list[str]:
    """Those that every algorithm optimises in the experiment `six`, and is compared by."""
    return str(outcome.attrs["objectives"]).split(",")


def counted_environments(outcome: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    """Each environment that has counted runs, cut down to the instances that have them."""
    for name in outcome.environment.values:
        part = outcome.drop_dims("plan").sel(environment=name)
        if part.counted.any():
            yield name, part.isel(instance=part.counted.any("seed").values)


def add_variable(
    outcome: xr.Dataset, name: str, dims: tuple[str, ...], long_name: str, blank: object = np.nan
) -> np.ndarray:
    """Add a variable, and return its values for filling in."""
    values = np.full([outcome.sizes[dim] for dim in dims], blank)
    outcome[name] = dims, values, {"long_name": long_name}
    return outcome[name].values


def _add_runs(outcome: xr.Dataset, experiment: str, placed: Placed) -> None:
    prefix, aim = PREFIX[experiment], _AIM[experiment]
    status = add_variable(outcome, f"{prefix}status", RUN, f"how the run ended, {aim}", NOT_RUN)
    outcome[f"{prefix}status"].attrs |= {
        "flag_values": [NOT_RUN, FEASIBLE, NO_PLAN],
        "flag_meanings": "not_run feasible no_feasible_plan",
    }
    dims = (*RUN, "plan", "objective")
    score = add_variable(outcome, f"{prefix}score", dims, f"scores of the plans found {aim}")
    for place, record in placed.items():
        status[place] = FEASIBLE if len(record.scores) else NO_PLAN
        score[place][: len(record.scores)] = record.scores
    figures = {name: f"{meaning}, {aim}" for name, meaning in _FIGURES.items()}
    for name, meaning in (figures | _REGRETS if experiment == SIX else figures).items():
        values = add_variable(outcome, prefix + name, RUN, meaning)
        for place, record in placed.items():
            values[place] = getattr(record, name)


def _add_traces(outcome: xr.Dataset, placed: Placed) -> None:
    moments = moments_until(max((record.seconds for record in placed.values()), default=0.0))
    outcome.coords["moment"] = "moment", moments, {"long_name": "seconds since the run began"}
    long_name = "mean regret of the plans held at each moment"
    traces = add_variable(outcome, "regret_trace", (*RUN, "moment"), long_name)
    for place, record in placed.items():
        for seconds, regret in record.trace:
            traces[place][moment_after(seconds) :] = regret
