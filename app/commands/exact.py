"""The `exact` command."""

from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say_summary


def exact(
    scenario: options.ScenarioArgument,
    output: options.ResultOutput,
    objectives: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="What to optimise, your own columns included. Only a tiny scenario allows panic.",
            show_default="time,unmet,envy,loss,cost",
        ),
    ] = None,
    plans: Annotated[
        str, typer.Option(metavar="N|all", help="The most plans to return, or the whole front.")
    ] = "200",
    time_limit: options.TimeLimit = None,
    min_share: options.MinShare = 0.0,
    fairness: options.Fairness = "amount",
    settings: options.ModelSettings = None,
    workers: options.Workers = None,
    sent: options.Sent = None,
    rules: options.Rules = None,
    columns: options.Columns = None,
    only: options.Only = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Find plans that are proven to be on the front."""
    keywords = options.keywords(locals())
    from aidfront.summary.front import front_summary

    with progress_bar() as progress:
        result = aidfront.exact(**keywords, progress=progress)
    say_summary(front_summary(result, str(output)), as_json)
