"""Captions and caveats for a study's tables and pictures."""

import xarray as xr

from aidfront.validation.study.analysis.outcome import PREFIX
from aidfront.validation.study.analysis.rank_tests import SIGNIFICANCE, fewest_instances
from aidfront.validation.study.design import EQUAL_TIME_ONLY

# A run that had less of a core than this was held up by other work on its machine.
FAIR_SHARE_OF_CORE = 0.8
# A run ends its generation after the limit, which should add no more than this share.
FAIR_OVERRUN = 0.25


def budget_of(outcome: xr.Dataset) -> str:
    if "time_limit" in outcome.attrs:
        return f"equal time, {outcome.attrs['time_limit']:g} s a run"
    return f"equal evaluations, {outcome.attrs['evaluations']:,} a run"


def algorithm_labels(outcome: xr.Dataset) -> list[str]:
    """The names, with a star on one that the budget favours."""
    favoured = None if "time_limit" in outcome.attrs else EQUAL_TIME_ONLY
    return [name + "*" * (name == favoured) for name in outcome.algorithm.values]


def notes(outcome: xr.Dataset) -> list[str]:
    """Caveats on the comparison: a favoured algorithm, missing runs, or unequal time."""
    said, algorithms = [], outcome.sizes["algorithm"]
    if f"{EQUAL_TIME_ONLY}*" in algorithm_labels(outcome):
        said.append(
            f"* {EQUAL_TIME_ONLY} does far more work in an evaluation, so this comparison favours "
            "it. Compare it at equal time."
        )
    if not outcome.attrs["complete"]:
        said.append(
            "The study is unfinished. The tables count an instance and seed only where every "
            "algorithm has run."
        )
    if "," in (versions := outcome.attrs["run_versions"]):
        said.append(
            f"The runs were made by aidfront {versions.replace(',', ' and ')}, whose algorithms "
            "may differ."
        )
    if "score" in outcome and algorithms > 1:
        needed = fewest_instances(algorithms)
        if (outcome.counted.any("seed").sum("instance") < needed).any():
            said.append(
                f"With {algorithms} algorithms, p can fall below {SIGNIFICANCE} only in an "
                f"environment of at least {needed} instances."
            )
    return said + (_timing_notes(outcome) if "time_limit" in outcome.attrs else [])


def _timing_notes(outcome: xr.Dataset) -> list[str]:
    """Where equal time was not quite equal."""
    prefixes = [prefix for prefix in PREFIX.values() if f"{prefix}seconds" in outcome]
    wall, cpu = (
        xr.concat([outcome[prefix + name] for prefix in prefixes], "experiment")
        for name in ("seconds", "cpu_seconds")
    )
    said = []
    if held_up := int((cpu < FAIR_SHARE_OF_CORE * wall).any("experiment").sum()):
        said.append(
            f"The machine was busy: at least {held_up:,} of the runs had under "
            f"{FAIR_SHARE_OF_CORE:.0%} of a core, so their time was not equal."
        )
    overran = wall > (1 + FAIR_OVERRUN) * outcome.attrs["time_limit"]
    if late := [name for name in outcome.algorithm.values if overran.sel(algorithm=name).any()]:
        said.append(f"Runs of {', '.join(late)} passed the time limit by over {FAIR_OVERRUN:.0%}.")
    return said
