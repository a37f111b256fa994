"""The `schedule` command."""

from pathlib import Path
from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say_summary


def schedule(
    scenario: options.ScenarioArgument,
    days: options.Days = None,
    output: Annotated[
        list[Path] | None,
        options.output(
            "A file to write: .xlsx, .csv (the trips), .html, .geojson or .nc. Repeat it.",
            show_default="only show the summary",
        ),
    ] = None,
    least_share: Annotated[
        float | None,
        typer.Option(
            metavar="RATIO",
            help="Give every site within reach this times the overall share of need met.",
            show_default="0.5",
        ),
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="How much of the relief may be given up for less cost.",
            show_default="0.01",
        ),
    ] = None,
    at_most: Annotated[
        list[str] | None, typer.Option(metavar="cost=X", help="A budget for all the trips.")
    ] = None,
    hours: options.Hours = None,
    start: options.Start = None,
    resume: Annotated[
        Path | None,
        typer.Option(metavar="EARLIER", help="A schedule's workbook or result, to plan again."),
    ] = None,
    from_day: Annotated[
        int | None,
        typer.Option(metavar="N", help="With --resume: trips that began before this day stand."),
    ] = None,
    time_limit: options.TimeLimit = None,
    vehicles: options.Vehicles = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    sent: options.Sent = None,
    rules: options.Rules = None,
    columns: options.Columns = None,
    only: options.Only = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Plan a fleet's trips and loads, day by day.

    With --resume, the days, hours, start, least share, tolerance and budget are the earlier
    schedule's, unless you give them.
    """
    keywords = options.keywords(locals())
    from aidfront.summary.schedule import schedule_summary
    from aidfront.validation.results.schedule import schedule_of

    with progress_bar() as progress:
        result = aidfront.schedule(**keywords, progress=progress)
    summary = schedule_summary(result, schedule_of(result), list(map(str, output or ())))
    # They have been shown as warnings.
    summary.sections.pop("notices", None)
    say_summary(summary, as_json)
