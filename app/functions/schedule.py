"""Plan a fleet's trips and loads over several days."""

from collections.abc import Mapping
from datetime import date

import pandas as pd
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.layout.context import Only
from aidfront.instances.notices import collected_notices
from aidfront.instances.sources import ScenarioSource
from aidfront.models.run_control import Progress, RunControl, whole_number, worker_count
from aidfront.outputs.dispatch_files import Outputs, check_scenario_suits, checked_outputs
from aidfront.outputs.schedule_files import write_schedule
from aidfront.planning.question import Question, Sent, TableSource
from aidfront.planning.schedule.listed_schedule import resumed
from aidfront.planning.schedule.run import run_schedule
from aidfront.planning.schedule.settings import ScheduleSettings
from aidfront.planning.schedule.trip_table import TripTable
from aidfront.validation.results.provenance import provenance


@collected_notices()
@protecting_inputs()
def schedule(
    scenario: ScenarioSource,
    output: Outputs = None,
    *,
    days: int | None = None,
    least_share: float | None = None,
    tolerance: float | None = None,
    at_most: Mapping[str, float] | None = None,
    hours: float | None = None,
    start: str | date | None = None,
    resume: PathLike | xr.Dataset | pd.DataFrame | None = None,
    from_day: int | None = None,
    time_limit: float | None = None,
    vehicles: TableSource = None,
    sent: Sent = None,
    rules: TableSource = None,
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    encoding: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    control: RunControl | None = None,
) -> xr.Dataset:
    """Choose trips and their loads for the most relief, leaving no site out, at the least cost.

    The same input gives the same schedule, unless the run is cut short. Ctrl-C or the time limit
    gives the best valid schedule so far; `stop_reason` says why a run ended.

    Args:
        scenario: A CSV folder, workbook, NetCDF file, "example:NAME", dataset or `Scenario`.
        output: One path or several: .xlsx for the workbook, .csv for the trips, .nc for the
            result, .html for its report, .geojson for its flows. All are checked before the work.
        days: The days to plan, from day 1.
        least_share: Each site in reach should get this times the overall share. 0.5 by default.
        tolerance: The share of the relief that may be given up for less cost. 0.01 by default.
        at_most: A budget for all the trips, as in `{"cost": 20000}`.
        hours: The hours of work in a day, for vehicles without their own. 10 by default.
        start: When day 1 opens, as in "2027-03-02 07:00".
        resume: An earlier schedule's workbook, result or table of trips. The six arguments above
            default to those that it recorded.
        from_day: With `resume`, the first day to plan anew. Trips that began before it stand.
        time_limit: Seconds for the run. Compiling is not counted, nor reading beyond half of it.
        vehicles: A table of vehicles, in place of the scenario's.
        sent, rules, columns, only, encoding, seed, workers, progress, control: As for `solve`.

    Returns:
        The scenario with `share_met(day, site, item)`, `stock_by_day(day, depot, item)`, the trips
        along `delivery`, and the attributes `relief`, `relief_bound`, `cost` and `trips`.

    Raises:
        InputError: The scenario, an option, the earlier trips or an output path is at fault.
    """
    if (resume is None) != (from_day is None):
        raise InputError(
            "--resume and --from-day go together: the trips, and the day to plan from."
        )
    seed, workers = whole_number("seed", seed, least=0), worker_count(workers)
    control = RunControl(time_limit, progress, within=control)
    paths, question = checked_outputs(output), Question.of(locals())
    table = None if resume is None else TripTable.of(resume, encoding, columns)
    asked = {"least_share": least_share, "tolerance": tolerance, "hours": hours, "start": start}
    settings = ScheduleSettings.of(table.settings if table else {}, at_most, days=days, **asked)
    given = question.scenario(scenario, vehicles=vehicles)
    check_scenario_suits(paths, given)
    if table is None:
        earlier = settings.empty_schedule(given)
    else:
        earlier, settings = resumed(table, given, settings, from_day)
    origin = provenance(scenario)

    with control.catching_interrupt():
        result, planned = run_schedule(earlier, settings, seed, workers, control)
        result.attrs |= origin
        write_schedule(paths, result, planned)
    return result
