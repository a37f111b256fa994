"""The `evaluate` command."""

from pathlib import Path
from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.terminal import say_summary


def evaluate(
    scenario: options.ScenarioArgument,
    dispatch: Annotated[
        Path,
        typer.Argument(
            metavar="DISPATCH",
            help="A CSV file or workbook with the columns depot, site, item, quantity; or trips.",
        ),
    ],
    days: options.Days = None,
    hours: options.Hours = None,
    start: options.Start = None,
    vehicles: options.Vehicles = None,
    against: Annotated[
        Path | None,
        typer.Option(
            metavar="RESULT", help="Show this result's plans that beat the list, by its settings."
        ),
    ] = None,
    min_share: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Check that each site gets this share (0 to 1) of its proportional part.",
            show_default="the result's, else 0",
        ),
    ] = None,
    fairness: options.Fairness = None,
    objectives: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Your own objectives, to score as well.")
    ] = None,
    settings: options.ModelSettings = None,
    sent: options.Sent = None,
    rules: options.Rules = None,
    columns: options.Columns = None,
    only: options.Only = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Score a dispatch list, and check it against every constraint.

    With --days, or for a schedule's own workbook, its trips are replayed.
    """
    keywords = options.keywords(locals())
    from aidfront.summary.evaluation import evaluation_summary

    summary = evaluation_summary(aidfront.evaluate(**keywords))
    say_summary(summary, as_json)
    if not summary.data["feasible"]:
        raise typer.Exit(1)
