"""The `validate` command."""

from pathlib import Path
from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say_json, say_run, say_sections, warn


@click.command()
@options.result
@options.option(
    "--against",
    Path,
    "Compare with this result of the exact command.",
    "EXACT",
    show_default="the exact front, if it is quick to work out",
)
@options.option(
    "--max-regret", float, "Fail if the mean regret is above this, such as 0.02.", "SHARE"
)
@options.flag("--refine", "Take longer, for tighter limits on a large scenario.")
@options.output("Save the result with its verdict and gaps.")
@options.rules
@options.workers
@options.as_json
def validate(output: Path | None, as_json: bool, **keywords: Any) -> None:
    """Recheck a result, and prove how close it is to the best."""
    from aidfront.summary.verdict import verdict_data, verdict_sections

    with progress_bar() as progress:
        judged = aidfront.validate(**keywords, output=output, progress=progress)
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
        raise SystemExit(1)
