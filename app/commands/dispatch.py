"""The `dispatch` command."""

from pathlib import Path
from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.commands.pick import naming_unmet_limits
from aidfront.heuristics.names import ALGORITHMS
from aidfront.terminal import progress_bar, say_summary


@click.command()
@click.argument("source", help="A result, or a scenario, which is solved first.")
@options.outputs(
    "A file to write: .csv or .xlsx (the list), .html, .geojson or .nc. Repeat it.",
    show_default="only show the summary",
)
@options.option("--plan", int, "Aim for the scores of this stored plan.")
@options.weights
@options.at_most
@options.option(
    "--tolerance",
    float,
    "How much of its range each score may give up for less haulage.",
    "SHARE",
    show_default="0.01",
)
@options.least_share(show_default="0.5 from a scenario, where it can be met")
@options.flag("--keep-receipts", "Change only the depots, not what each site gets.")
@options.option("--list dispatch_list", Path, "Make trips for this list, as it stands.")
@options.option(
    "--haste", float, "From 0, the cheapest trips, to 1, the soonest.", "H", default=0.5
)
@options.hours
@options.start
@options.time_limit
@options.vehicles
@options.option("--algorithm", str, f"For a scenario: one of {', '.join(ALGORITHMS)}.", "NAME")
@options.objectives
@options.option("--plans", int, "For a scenario: the most plans to solve for.")
@options.option("--evaluations", int, "For a scenario: how many plans to try.")
@options.min_share()
@options.fairness()
@options.settings
@options.seed
@options.workers
@options.reading
@options.as_json
def dispatch(output: list[Path] | None, as_json: bool, **keywords: Any) -> None:
    """Make the list to drive, in few trips and with a timetable.

    A scenario is solved with --fairness share and every objective but panic, unless you say
    otherwise. A result keeps its own settings.
    """
    if keywords["tolerance"] is None:
        del keywords["tolerance"]
    from aidfront.summary.dispatch import dispatch_summary
    from aidfront.validation.results.result import problem_of
    from aidfront.validation.results.trips import reusing_timetables, timetable_of

    with reusing_timetables(), naming_unmet_limits(as_json), progress_bar() as progress:
        result = aidfront.dispatch(**keywords, output=output, progress=progress)
        timetable = timetable_of(result, problem := problem_of(result))
    summary = dispatch_summary(result, problem, timetable, list(map(str, output or ())))
    # They have been shown as warnings.
    summary.sections.pop("notices", None)
    say_summary(summary, as_json)
