"""Make the plan to drive: aim, consolidate, and schedule the trips."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from aidfront.heuristics.names import choose_algorithm
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.sources import ScenarioSource, with_vehicles
from aidfront.models.dispatch.trip_model import drivable_arcs
from aidfront.models.formulation.extension import Extension
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.problem import Problem
from aidfront.models.run_control import Progress, RunControl, Stage, whole_number, worker_count
from aidfront.models.transport.haulage import TripCosts
from aidfront.planning.dispatch.request import (
    Choice,
    checked_tolerance,
    consolidated,
    dispatch_result,
    light_trips,
)
from aidfront.planning.dispatch.source import is_result, open_result, solve_first
from aidfront.planning.dispatch.writing import (
    Outputs,
    check_scenario_suits,
    checked_outputs,
    write_outputs,
)
from aidfront.planning.question import Sent, check_search_fits, load_problem
from aidfront.planning.ranking import by_objective, check_weights, plan_number
from aidfront.validation.results.trips import with_trips

# Of the time that is left of a limit, the shares for solving a scenario, for the aim with its
# consolidation where trips are then scheduled, and for the last stage before the writing.
SOLVING, BEFORE_TRIPS, LAST = 0.4, 0.6, 0.8


def dispatch(
    source: ScenarioSource,
    output: Outputs = None,
    *,
    plan: int | None = None,
    weights: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    tolerance: float = 0.01,
    time_limit: float | None = None,
    vehicles: PathLike | pd.DataFrame | None = None,
    extend: Extension | None = None,
    algorithm: str | None = None,
    objectives: str | Iterable[str] | None = None,
    plans: int | None = None,
    evaluations: int | None = None,
    min_share: float | None = None,
    fairness: str | None = None,
    settings: Mapping[str, float] | None = None,
    sent: Sent = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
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
        time_limit: Seconds for the run. Compiling is not counted, nor reading beyond half of it.
        vehicles: A table of vehicles, in place of any that the source has.
        extend: Called with the Pyomo model, to add variables and linear constraints.
        algorithm, objectives, plans, evaluations, min_share, fairness, settings, sent, columns,
            encoding, seed, workers: As for `solve`, for a scenario. The defaults here are "share"
            fairness and the five objectives other than panic.
        progress: Called with the share of the work done and a few words.

    Returns:
        A result of one plan, with the scores of its `aim`, its trips where there are vehicles, and
        the attributes `haulage`, `haulage_bound`, `lanes` and `trips`.

    Raises:
        InputError: The source, an option or an output path is at fault.
        AidfrontError: No plan meets the limits.
    """
    plan, tolerance = plan_number(plan, weights, at_most), checked_tolerance(tolerance)
    seed, workers = whole_number("seed", seed, least=0), worker_count(workers)
    control = RunControl(time_limit, progress)
    lists = sent if isinstance(sent, list | tuple) else [sent]
    paths = checked_outputs(output, source, vehicles, *lists)
    question: dict[str, Any] = {"objectives": objectives, "settings": settings, "columns": columns}
    question |= {"min_share": min_share, "fairness": fairness, "sent": sent}
    search: dict[str, Any] = {"plans": plans, "evaluations": evaluations}
    for name, count in search.items():
        search[name] = count if count is None else whole_number(name, count, least=1)

    if is_result(source):
        options = question | search | {"algorithm": algorithm}
        problem, stored = open_result(source, options, extend is not None)  # type: ignore[arg-type]
    else:
        algorithm, stored = choose_algorithm("guided" if algorithm is None else algorithm), None
        question["fairness"] = "share" if fairness is None else fairness
        question["min_share"] = 0.0 if min_share is None else min_share
        problem = load_problem(source, default=LINEARIZABLE, encoding=encoding, **question)
        search["plans"] = search["plans"] or 100
        check_search_fits(problem, algorithm, search["plans"], workers)
    if vehicles is not None:
        fleet = with_vehicles(problem.given, vehicles, encoding=encoding)
        problem = Problem.build(fleet, problem.objectives, problem.settings, problem.scored)
    weights = by_objective("weights", weights, problem.scored)
    check_weights(weights)
    limits = by_objective("at_most", at_most, problem.scored)
    choice = Choice(plan, weights, limits, tolerance, spares_small_sites=stored is None)
    check_scenario_suits(paths, problem.given)
    drivable_arcs(problem, TripCosts.of(problem.scenario))
    # Slow reading must not leave the work no time at all.
    control.time_limit = max(control.time_limit, control.elapsed + control.time_limit / 2)

    with control.catching_interrupt():
        endings, has_fleet = [], bool(problem.scenario.vehicles)
        if stored is None:
            stage = Stage(control, SOLVING, (0, 0.1))
            stored, ending = solve_first(
                problem, str(algorithm), stage, seed=seed, workers=workers, **search
            )
            endings.append(ending)
        stage = Stage(control, BEFORE_TRIPS if has_fleet else LAST, (0.1, 0.8 if has_fleet else 1))
        dispatched, number = consolidated(problem, stored, choice, extend, seed, stage)
        schedule = None
        if has_fleet:
            from aidfront.heuristics.routing.scheduler import schedule_trips

            schedule = schedule_trips(
                problem, dispatched.plan, Stage(control, LAST, (0.8, 1)), seed
            )
            endings.append(str(schedule.stop_reason))
            dispatched.notes.extend(light_trips(problem, schedule))
        cuts = [reason for reason in ("interrupted", "time_limit") if reason in endings]
        if cuts and dispatched.stop_reason != "interrupted":
            dispatched = replace(dispatched, stop_reason=cuts[0])
        work: dict[str, Any] = {
            "tolerance": tolerance,
            "chosen_by": choice.chosen_by,
            "seconds": control.elapsed,
            **({} if number is None else {"aim_plan": number}),
            **({} if time_limit is None else {"time_limit": float(time_limit)}),
            **({} if extend is None else {"extended": 1}),
        }
        result = dispatch_result(problem, dispatched, seed, work)
        if schedule is not None:
            result = with_trips(result, problem, schedule)
        write_outputs(paths, result, problem, dispatched.plan, schedule)
    return result
