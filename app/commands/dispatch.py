"""The `dispatch` command."""

from pathlib import Path
from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.commands.pick import naming_unmet_limits
from aidfront.heuristics.names import ALGORITHMS
from aidfront.terminal import progress_bar, say_summary


def dispatch(
    source: Annotated[
        str,
        typer.Argument(metavar="SOURCE", help="A result, or a scenario, which is solved first."),
    ],
    output: Annotated[
        list[Path] | None,
        options.output(
            "A file to write: .csv or .xlsx (the list), .html, .geojson or .nc. Repeat it.",
            show_default="only show the summary",
        ),
    ] = None,
    plan: Annotated[
        int | None, typer.Option(metavar="N", help="Aim for the scores of this stored plan.")
    ] = None,
    weights: options.Weights = None,
    at_most: options.AtMost = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="How much of its range each score may give up for less haulage.",
            show_default="0.01",
        ),
    ] = None,
    least_share: Annotated[
        float | None,
        typer.Option(
            metavar="RATIO",
            help="Give every site within reach this times the overall share of need met.",
            show_default="0.5 from a scenario, where it can be met",
        ),
    ] = None,
    keep_receipts: Annotated[
        bool,
        typer.Option("--keep-receipts", help="Change only the depots, not what each site gets."),
    ] = False,
    dispatch_list: Annotated[
        Path | None,
        typer.Option("--list", metavar="FILE", help="Make trips for this list, as it stands."),
    ] = None,
    haste: Annotated[
        float, typer.Option(metavar="H", help="From 0, the cheapest trips, to 1, the soonest.")
    ] = 0.5,
    hours: options.Hours = None,
    start: options.Start = None,
    time_limit: options.TimeLimit = None,
    vehicles: options.Vehicles = None,
    algorithm: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"For a scenario: one of {', '.join(ALGORITHMS)}."),
    ] = None,
    objectives: options.Objectives = None,
    plans: Annotated[
        int | None, typer.Option(help="For a scenario: the most plans to solve for.")
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(help="For a scenario: how many plans to try.")
    ] = None,
    min_share: options.MinShare = None,  # type: ignore[assignment]
    fairness: options.Fairness = None,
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
    """Make the list to drive, in few trips and with a timetable.

    A scenario is solved with --fairness share and every objective but panic, unless you say
    otherwise. A result keeps its own settings.
    """
    keywords = options.keywords(locals())
    if tolerance is None:
        del keywords["tolerance"]
    from aidfront.summary.dispatch import dispatch_summary
    from aidfront.validation.results.result import problem_of
    from aidfront.validation.results.trips import reusing_timetables, timetable_of

    with reusing_timetables(), naming_unmet_limits(as_json), progress_bar() as progress:
        result = aidfront.dispatch(**keywords, progress=progress)
        timetable = timetable_of(result, problem := problem_of(result))
    summary = dispatch_summary(result, problem, timetable, list(map(str, output or ())))
    # They have been shown as warnings.
    summary.sections.pop("notices", None)
    say_summary(summary, as_json)
