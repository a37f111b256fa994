"""The `pick` command."""

import contextlib
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import say_json, say_summary, warn


@click.command()
@options.result
@options.output(
    "The dispatch list to write: .csv, or .xlsx with a loading sheet for each depot.",
    show_default="only show the choice",
)
@options.weights
@options.at_most
@options.option("--plan", int, "Take the plan of this number.")
@options.as_json
def pick(result: Path, output: Path | None, plan: int | None, as_json: bool, **asked: Any) -> None:
    """Choose one plan, and write its dispatch list. By default it is the balanced one."""
    from aidfront.summary.choice import choice_summary

    with naming_unmet_limits(as_json):
        chosen = aidfront.pick(result, output, plan=plan, **asked)
    how = "number" if plan is not None else "weights" if asked["weights"] else "balance"
    asked |= {"chosen_by": how, "output": output and str(output)}
    say_summary(choice_summary(chosen, asked), as_json)


@contextlib.contextmanager
def naming_unmet_limits(as_json: bool) -> Iterator[None]:
    """End the command with the limits that bind, where no plan meets them."""
    from aidfront.planning.score_limits import UnmetLimitsError

    try:
        yield
    except UnmetLimitsError as error:
        if as_json:
            binding = [asdict(limit) for limit in error.binding]
            say_json({"plan": None, "binding": binding, "together": error.together})
        warn(f"error: {error.headline}")
        for limit in error.binding:
            warn(f"  {limit}")
        raise SystemExit(1) from None
