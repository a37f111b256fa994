"""Say why each site is short, and what would help most."""

from typing import Any

from aidfront.instances.changes import position
from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import protecting_inputs
from aidfront.models.periods.obstacles import schedule_shortfalls
from aidfront.models.run_control import Progress, RunControl, whole_number, worker_count
from aidfront.models.shortfalls import plan_shortfalls
from aidfront.models.transport.clock import Clock
from aidfront.outputs.dispatch_files import Outputs, checked_outputs
from aidfront.outputs.explanation_files import write_explanation
from aidfront.planning.helps.one_round import round_helps
from aidfront.planning.ranking import check_fit_to_send
from aidfront.planning.rescoring import rescored
from aidfront.planning.schedule.recheck import checked_schedule
from aidfront.summary.document import run_of
from aidfront.summary.schedule_figures import missed_rations
from aidfront.summary.shortfalls import shortfall_figures
from aidfront.summary.timetable import extra_vehicle
from aidfront.validation.results.result import plan_at
from aidfront.validation.results.schedule import is_schedule
from aidfront.validation.results.storage import ResultSource, load_result
from aidfront.validation.results.trips import timetable_of


@protecting_inputs()
def explain(
    result: ResultSource,
    output: Outputs = None,
    *,
    site: str | None = None,
    helps: bool | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    control: RunControl | None = None,
) -> dict[str, Any]:
    """Give each site a statement of what it gets and why no more, and rank what would help.

    Args:
        result: A result of `schedule` or `dispatch`, as a file or a dataset.
        output: One path or several: .html for pages to print, or .xlsx for a workbook.
        site: Give only this site's statement.
        helps: Whether to rank what would help, which plans again with each change. By default,
            unless a `site` is named.
        time_limit: Seconds for the ranking. It then has the changes that were tried so far.
        seed, workers, progress, control: As for `solve`.

    Returns:
        What `--json` prints: `shortfalls`, `sites`, and `helps`, which is None if not asked for.

    Raises:
        InputError: The result, the site or an output path is at fault.
    """
    seed, workers = whole_number("seed", seed, least=0), worker_count(workers)
    control = RunControl(time_limit, progress, within=control)
    loaded, paths = load_result(result), checked_outputs(output, (".html", ".htm", ".xlsx"))
    attrs = loaded.attrs
    data: dict[str, Any] = run_of(attrs)
    data |= {name: attrs.get(name) for name in ("days", "from_day", "relief")}
    data |= dict.fromkeys(("rations", "extra_vehicle", "helps", "no_help", "noise", "stop_reason"))
    if is_schedule(loaded):
        schedule = checked_schedule(loaded)
        short, clock = schedule_shortfalls(schedule, attrs), schedule.horizon.clock
        trips = tuple(it for at, it in enumerate(schedule.trips) if at not in schedule.lost)
        data["rations"] = missed_rations(schedule)
    else:
        loaded, problem = rescored(loaded)
        if (count := loaded.sizes["plan"]) != 1:
            raise InputError(
                f"The result has {count:,} plans, and only one can be explained. Choose it with "
                "dispatch, and save that with -o plan.nc."
            )
        plan, timetable = plan_at(loaded, problem, 0), timetable_of(loaded, problem)
        check_fit_to_send(problem, plan, int(loaded["plan"][0]))
        trips, clock = (timetable.trips, timetable.clock) if timetable else ((), Clock())
        short = plan_shortfalls(problem, plan, clock)
        data["extra_vehicle"] = timetable and extra_vehicle(problem.scenario, timetable)
    only = None if site is None else position("site", site, short.totals.given.sites)
    data |= shortfall_figures(short, trips, clock, only) | {"output": list(map(str, paths))}
    with control.catching_interrupt():
        if site is None if helps is None else helps:
            if is_schedule(loaded):
                from aidfront.planning.helps.several_days import schedule_helps

                data |= schedule_helps(schedule, short, attrs, seed, workers, control)
            else:
                data |= round_helps(short, clock, control)
            data["stop_reason"] = control.stop_reason
        for path in paths:
            write_explanation(path, data)
    return data
