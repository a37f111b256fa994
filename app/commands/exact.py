"""The `exact` command."""

from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say_summary


@click.command()
@options.scenario
@options.result_output
@options.names(
    "--objectives",
    "What to optimise, your own columns included. Only a tiny scenario allows panic.",
    show_default="time,unmet,envy,loss,cost",
)
@options.option(
    "--plans", str, "The most plans to return, or the whole front.", "N|all", default="200"
)
@options.time_limit
@options.min_share(default=0.0)
@options.fairness(default="amount")
@options.settings
@options.workers
@options.reading
@options.as_json
def exact(as_json: bool, **keywords: Any) -> None:
    """Find plans that are proven to be on the front."""
    from aidfront.summary.front import front_summary

    with progress_bar() as progress:
        result = aidfront.exact(**keywords, progress=progress)
    say_summary(front_summary(result, str(keywords["output"])), as_json)
