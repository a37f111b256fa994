"""The `schedule` command."""

from pathlib import Path
from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say_summary


@click.command()
@options.scenario
@options.days
@options.outputs(
    "A file to write: .xlsx, .csv (the trips), .html, .geojson or .nc. Repeat it.",
    show_default="only show the summary",
)
@options.least_share(show_default="0.5")
@options.option(
    "--tolerance",
    float,
    "How much of the relief may be given up for less cost.",
    "SHARE",
    show_default="0.01",
)
@options.numbers("--at-most", "A budget for all the trips.", "cost=X")
@options.hours
@options.start
@options.option("--resume", Path, "A schedule's workbook or result, to plan again.", "EARLIER")
@options.option("--from-day", int, "With --resume: trips that began before this day stand.")
@options.time_limit
@options.vehicles
@options.seed
@options.workers
@options.reading
@options.as_json
def schedule(output: list[Path] | None, as_json: bool, **keywords: Any) -> None:
    """Plan a fleet's trips and loads, day by day.

    With --resume, the days, hours, start, least share, tolerance and budget are the earlier
    schedule's, unless you give them.
    """
    from aidfront.summary.schedule import schedule_summary
    from aidfront.validation.results.schedule import schedule_of

    with progress_bar() as progress:
        result = aidfront.schedule(**keywords, output=output, progress=progress)
    summary = schedule_summary(result, schedule_of(result), list(map(str, output or ())))
    # They have been shown as warnings.
    summary.sections.pop("notices", None)
    say_summary(summary, as_json)
