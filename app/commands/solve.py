"""The `solve` command."""

from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.heuristics.names import ALGORITHMS
from aidfront.terminal import progress_bar, say_summary


@click.command()
@options.scenario
@options.result_output
@options.option("--algorithm", str, f"One of {', '.join(ALGORITHMS)}.", "NAME", default="guided")
@options.objectives
@options.option("--plans", int, "The most plans to return.", default=100)
@options.option(
    "--evaluations",
    int,
    "How many plans to try.",
    show_default="the algorithm's own budget, or until the time limit",
)
@options.time_limit
@options.min_share(default=0.0)
@options.fairness(default="amount")
@options.settings
@options.seed
@options.workers
@options.reading
@options.as_json
def solve(as_json: bool, **keywords: Any) -> None:
    """Find plans that trade the objectives against each other."""
    from aidfront.summary.front import front_summary

    with progress_bar() as progress:
        result = aidfront.solve(**keywords, progress=progress)
    say_summary(front_summary(result, str(keywords["output"])), as_json)
