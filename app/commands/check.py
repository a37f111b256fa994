"""The `check` command."""

from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.terminal import say_summary


def check(
    scenario: options.ScenarioArgument,
    columns: options.Columns = None,
    only: options.Only = None,
    save: Annotated[
        bool, typer.Option("--save", help="Keep --columns and --only with the scenario.")
    ] = False,
    objectives: options.Objectives = None,
    sent: options.Sent = None,
    rules: options.Rules = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Show how a scenario's files are read, without solving."""
    keywords = options.keywords(locals())
    from aidfront.summary.reading import reading_summary

    data = aidfront.check(**keywords)
    say_summary(reading_summary(data), as_json)
    if not data["ok"]:
        raise typer.Exit(2)
