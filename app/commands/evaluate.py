"""The `evaluate` command."""

from pathlib import Path
from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import say_summary


@click.command()
@options.scenario
@click.argument(
    "dispatch",
    type=Path,
    help="A CSV file or workbook with the columns depot, site, item, quantity; or trips.",
)
@options.days
@options.hours
@options.start
@options.vehicles
@options.option(
    "--against", Path, "Show this result's plans that beat the list, by its settings.", "RESULT"
)
@options.option(
    "--min-share",
    float,
    "Check that each site gets this share (0 to 1) of its proportional part.",
    "SHARE",
    show_default="the result's, else 0",
)
@options.fairness()
@options.names("--objectives", "Your own objectives, to score as well.")
@options.settings
@options.reading
@options.as_json
def evaluate(as_json: bool, **keywords: Any) -> None:
    """Score a dispatch list, and check it against every constraint.

    With --days, or for a schedule's own workbook, its trips are replayed.
    """
    from aidfront.summary.evaluation import evaluation_summary

    summary = evaluation_summary(aidfront.evaluate(**keywords))
    say_summary(summary, as_json)
    if not summary.data["feasible"]:
        raise SystemExit(1)
