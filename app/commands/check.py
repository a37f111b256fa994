"""The `check` command."""

from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import say_summary


@click.command()
@options.scenario
@options.objectives
@options.reading
@options.flag("--save", "Keep --columns and --only with the scenario.")
@options.as_json
def check(as_json: bool, **keywords: Any) -> None:
    """Show how a scenario's files are read, without solving."""
    from aidfront.summary.reading import reading_summary

    data = aidfront.check(**keywords)
    say_summary(reading_summary(data), as_json)
    if not data["ok"]:
        raise SystemExit(2)
