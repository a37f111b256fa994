"""Make the plan to drive: aim, consolidate, and schedule the trips."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from aidfront.heuristics.routing.delivery.options import TripOptions
from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.layout.context import Choices, Log, Only
from aidfront.instances.notices import collected_notices, notify
from aidfront.instances.quantities import to_parts
from aidfront.instances.sources import ScenarioSource, with_rules, with_vehicles
from aidfront.instances.tables.dispatch import read_dispatch
from aidfront.models.dispatch.request import Extension
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.run_control import Progress, RunControl
from aidfront.models.transport.clock import Clock, warn_of_days
from aidfront.outputs.dispatch_files import (
    Outputs,
    check_scenario_suits,
    checked_outputs,
    write_outputs,
    writing_seconds,
)
from aidfront.planning.arguments import (
    checked_by_objective,
    checked_least_share,
    checked_weights,
    plan_number,
)
from aidfront.planning.dispatch.request import DEFAULT_TOLERANCE, Choice, checked_tolerance
from aidfront.planning.dispatch.source import StoredPlans, is_result, open_result, plans_hold
from aidfront.planning.dispatch.stages import run_dispatch, run_list
from aidfront.planning.question import Question, SearchOptions, Sent, TableSource
from aidfront.validation.results.provenance import provenance


@collected_notices()
@protecting_inputs()
def dispatch(
    source: ScenarioSource,
    output: Outputs = None,
    *,
    plan: int | None = None,
    weights: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    least_share: float | None = None,
    keep_receipts: bool = False,
    dispatch_list: PathLike | pd.DataFrame | None = None,
    haste: float = 0.5,
    hours: float | None = None,
    start: str | datetime | None = None,
    time_limit: float | None = None,
    vehicles: TableSource = None,
    extend: Extension | None = None,
    algorithm: str | None = None,
    objectives: str | Iterable[str] | None = None,
    plans: int | None = None,
    evaluations: int | None = None,
    min_share: float | None = None,
    fairness: str | None = None,
    settings: Mapping[str, float] | None = None,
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
    """Find the best plan for some priorities, then the least haulage that stays near its scores.

    The same input gives the same plan, unless the run is cut short. Ctrl-C, the time limit or a
    solver failure gives the best valid plan so far; `stop_reason` says why a run ended.

    Args:
        source: A result, whose settings and objectives hold, or a scenario, which is solved first.
        output: One path or several: .csv or .xlsx for the list, .nc for the result, .html for its
            report, .geojson for its flows. All are checked before the work.
        plan: Aim for the scores of the stored plan of this number.
        weights, at_most: Priorities and limits as for `pick`. The aim is the best plan of the whole
            model for them, or the most balanced. Those on panic choose among the stored plans.
        tolerance: The share of its range by which each optimised score may be worse than the aim.
        least_share: Every site within reach gets this times the overall share of need met. From a
            scenario the default is 0.5, which gives way with a note where it cannot be met.
        keep_receipts: Each site gets just what the aim sends it, and only the depots may change.
        dispatch_list: A list to be given trips as it stands, with no aim and no consolidation.
        haste: The trips are made for the least cost^(1 − haste) × wait^haste.
        hours: The hours of work in a day, for vehicles without their own. By default, no limit.
        start: When day 1 opens, such as "2027-03-02 07:00".
        time_limit: Seconds for the run. Compiling is not counted, nor reading beyond half of it.
        vehicles: A table of vehicles, in place of any that the source has.
        rules: A table of rules, to add to the source's own. A result is then solved again.
        extend: Called with the Pyomo model, to add variables and linear constraints.
        algorithm, objectives, plans, evaluations, min_share, fairness, settings, sent, columns,
            only, encoding, seed, workers: As for `solve`, for a scenario. The defaults here are
            "share" fairness and the five objectives other than panic.
        progress: Called with the share of the work done and a few words.
        control: Call its `cancel` from another thread to end the run as Ctrl-C does.

    Returns:
        A result of one plan, with the scores of its `aim`, its trips where there are vehicles, and
        the attributes `haulage`, `haulage_bound`, `lanes` and `trips`.

    Raises:
        InputError: The source, an option or an output path is at fault.
        AidfrontError: No plan meets the limits.
    """
    plan, tolerance = plan_number(plan, weights, at_most), checked_tolerance(tolerance)
    least_share = checked_least_share(least_share)
    if dispatch_list is not None:
        _check_nothing_to_choose(locals())
    control = RunControl(time_limit, progress, within=control)
    paths = checked_outputs(output)
    options = SearchOptions.of(
        "guided" if algorithm is None else algorithm,
        100 if plans is None else plans,
        evaluations,
        seed,
        workers,
    )
    trips = TripOptions(haste, Clock.of(hours, start), options.seed, options.workers)
    question = Question.of(locals())
    stored: StoredPlans | None
    if is_result(source):
        asked: dict[str, Any] = {"algorithm": algorithm, "plans": plans, "evaluations": evaluations}
        asked |= question._replace(encoding=None, rules=None)._asdict()
        # These two also serve the tables that are given beside a result.
        tables = {"rules.": rules, "vehicles.": vehicles}
        added = tuple(name for name, table in tables.items() if table is not None)
        asked["only"] = [it for it in Choices(only=only).only if not it.startswith(added)]
        asked |= {"columns": None} if added or dispatch_list is not None else {}
        problem, stored = open_result(source, asked, extend is not None)
        ruled = with_rules(problem.given, rules, encoding, Log(choices=Choices(columns, only)))
        if len(ruled.rules) > len(problem.given.rules):
            warn_of_days(ruled)
            problem, stored = problem.under(ruled), None if plan is None else stored
    else:
        fairness = "share" if fairness is None else fairness
        question = question._replace(fairness=fairness, min_share=min_share or 0.0)
        problem, stored = question.problem(source, LINEARIZABLE), None
        options.check_fits(problem)
    if vehicles is not None:
        fleet = with_vehicles(problem.given, vehicles, encoding, columns, only)
        if stored and dispatch_list is None and not plans_hold(problem.given, fleet, plan):
            stored = None
        problem = problem.under(fleet)
    weights = checked_weights(weights, problem.scored)
    limits = checked_by_objective("at_most", at_most, problem.scored)
    choice = Choice(
        plan, weights, limits, tolerance, least_share, keep_receipts, stored is None, extend
    )
    check_scenario_suits(paths, problem.given)
    if problem.given.fleet:
        trips.clock.check(problem.given)
    elif (haste, hours, start) != (0.5, None, None):
        notify("haste, hours and start are not used: without vehicles there are no trips.")
    origin, writing = provenance(source), partial(writing_seconds, paths)

    with control.catching_interrupt():
        if dispatch_list is None:
            outcome = run_dispatch(problem, stored, choice, options, trips, control, writing)
        else:
            given = read_dispatch(dispatch_list, problem.given, encoding=encoding, columns=columns)
            outcome = run_list(
                problem, to_parts(given, problem.given.parts), trips, control, writing
            )
        outcome.result.attrs |= origin
        write_outputs(paths, *outcome)
    return outcome.result


def _check_nothing_to_choose(given: dict[str, Any]) -> None:
    choosing = "plan", "weights", "at_most", "least_share", "extend"
    solving = "algorithm", "plans", "evaluations"
    idle = [name for name in choosing + solving if given[name] not in (None, {})]
    idle += ["keep_receipts"] * bool(given["keep_receipts"])
    idle += ["tolerance"] * (given["tolerance"] is not DEFAULT_TOLERANCE)
    if idle:
        raise InputError(f"A list is driven as it stands, so it takes no {', '.join(idle)}.")
