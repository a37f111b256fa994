"""The `solve` command."""

from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.heuristics.names import ALGORITHMS
from aidfront.terminal import progress_bar, say_summary


def solve(
    scenario: options.ScenarioArgument,
    output: options.ResultOutput,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(ALGORITHMS)}.")
    ] = "guided",
    objectives: options.Objectives = None,
    plans: Annotated[int, typer.Option(help="The most plans to return.")] = 100,
    evaluations: Annotated[
        int | None,
        typer.Option(
            help="How many plans to try.",
            show_default="the algorithm's own budget, or until the time limit",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    min_share: options.MinShare = 0.0,
    fairness: options.Fairness = "amount",
    settings: options.ModelSettings = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    sent: options.Sent = None,
    rules: options.Rules = None,
    columns: options.Columns = None,
    only: options.Only = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Find plans that trade the objectives against each other."""
    keywords = options.keywords(locals())
    from aidfront.summary.front import front_summary

    with progress_bar() as progress:
        result = aidfront.solve(**keywords, progress=progress)
    say_summary(front_summary(result, str(output)), as_json)
