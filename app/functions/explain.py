"""Say why each site is short, and what would help most."""

import math
from typing import Any

from aidfront.instances.changes import position
from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import protecting_inputs
from aidfront.models.periods.prospects import schedule_shortfalls
from aidfront.models.periods.schedule import Schedule
from aidfront.models.run_control import Progress, RunControl, StopReason, whole_number, worker_count
from aidfront.models.shortfalls import Shortfalls, plan_shortfalls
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

# Where a time limit cut the schedule short, the ranking may take so many times as long.
_TIMES_AS_LONG = 2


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
    told = loaded.attrs
    data: dict[str, Any] = dict.fromkeys(("days", "from_day", "relief", "rations", "extra_vehicle"))
    if is_schedule(loaded):
        schedule = checked_schedule(loaded)
        short, clock = (
            schedule_shortfalls(schedule, told["method"] == "schedule"),
            schedule.horizon.clock,
        )
        trips = tuple(it for at, it in enumerate(schedule.trips) if at not in schedule.lost)
        data |= {name: told[name] for name in ("days", "from_day", "relief")}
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
    data |= shortfall_figures(short, trips, clock, only)
    data |= {"helps": None, "tried": 0, "noise": None, "stop_reason": None}
    with control.catching_interrupt():
        if site is None if helps is None else helps:
            if is_schedule(loaded):
                data |= _schedule_helps(schedule, short, told, seed, workers, control)
            else:
                data |= round_helps(short, clock, control)
            data["stop_reason"] = control.stop_reason
        data = {**run_of(told), **data, "output": list(map(str, paths))}
        for path in paths:
            write_explanation(path, data)
    return data


def _schedule_helps(
    schedule: Schedule,
    short: Shortfalls,
    told: dict[Any, Any],
    seed: int,
    workers: int,
    control: RunControl,
) -> dict[str, Any]:
    from aidfront.planning.helps.several_days import ScheduleOptions, schedule_helps

    if told["stop_reason"] == StopReason.TIME_LIMIT and control.time_limit == math.inf:
        control.time_limit = control.elapsed + _TIMES_AS_LONG * told["seconds"]
    shares = told.get("least_share", 0.0), told.get("tolerance", 0.0)
    options = ScheduleOptions(*shares, schedule.budget, seed, workers)
    return schedule_helps(schedule, short, options, told.get("best_relief", 0.0), control)
