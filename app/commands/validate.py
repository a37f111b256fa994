"""The `validate` command."""

from pathlib import Path
from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say_json, say_run, say_sections, warn


def validate(
    result: options.ResultArgument,
    against: Annotated[
        Path | None,
        typer.Option(
            metavar="EXACT",
            help="Compare with this result of the exact command.",
            show_default="the exact front, if it is quick to work out",
        ),
    ] = None,
    max_regret: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Fail if the mean regret is above this, such as 0.02."),
    ] = None,
    refine: Annotated[
        bool,
        typer.Option("--refine", help="Take longer, for tighter limits on a large scenario."),
    ] = False,
    output: Annotated[
        Path | None, options.output("Save the result with its verdict and gaps.")
    ] = None,
    rules: options.Rules = None,
    workers: options.Workers = None,
    as_json: options.AsJson = False,
) -> None:
    """Recheck a result, and prove how close it is to the best."""
    keywords = options.keywords(locals())
    from aidfront.summary.verdict import verdict_data, verdict_sections

    with progress_bar() as progress:
        judged = aidfront.validate(**keywords, progress=progress)
    summary = verdict_data(judged)
    is_sound = "gap" in judged and summary["feasible"] and summary["scores_match"]
    if output is not None and (is_sound or summary["passed"]):
        summary["output"] = str(output)
    elif output is not None:
        warn(f"warning: {output} was not written, because the recheck failed.")
    if as_json:
        say_json(summary)
    else:
        say_run(summary)
        say_sections(verdict_sections(summary), most_rows=None)
    if not summary["passed"]:
        raise typer.Exit(1)
