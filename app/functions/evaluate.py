"""Score and check a dispatch list that a planner wrote or edited."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.layout.context import Only
from aidfront.instances.notices import collected_notices, notify
from aidfront.instances.quantities import to_parts
from aidfront.instances.schema import ARC_DIMS
from aidfront.instances.sources import ScenarioSource
from aidfront.instances.tables.dispatch import read_dispatch
from aidfront.models.definition.constraints import Violation
from aidfront.models.dominance import dominates, no_worse
from aidfront.models.objective_names import OBJECTIVES, objective_list
from aidfront.models.problem import Problem
from aidfront.models.settings import SETTING_NAMES, Settings
from aidfront.models.transport.clock import Clock, warn_of_days
from aidfront.planning.dispatch.fleet import why_not_driven, within_fleet
from aidfront.planning.matching import check_comparable
from aidfront.planning.question import Question, Sent, TableSource
from aidfront.planning.rescoring import load_rescored, stored_part
from aidfront.planning.schedule.listed_schedule import evaluated
from aidfront.planning.schedule.settings import ScheduleSettings
from aidfront.planning.schedule.trip_table import TripTable
from aidfront.validation.results.provenance import provenance
from aidfront.validation.results.result import build_result, plan_at, scored_objectives
from aidfront.validation.results.storage import ResultSource


@collected_notices()
def evaluate(
    scenario: ScenarioSource,
    dispatch: PathLike | pd.DataFrame,
    *,
    against: ResultSource | None = None,
    min_share: float | None = None,
    settings: Mapping[str, float] | None = None,
    encoding: str | None = None,
    objectives: str | Iterable[str] | None = None,
    fairness: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    sent: Sent = None,
    rules: TableSource = None,
    days: int | None = None,
    hours: float | None = None,
    start: str | date | None = None,
    vehicles: TableSource = None,
) -> xr.Dataset:
    """Score a dispatch list, name each constraint that it breaks, and find the plans that beat it.

    With `days`, or for a schedule's workbook or result, the list is a table of trips. They are
    replayed and scored, and the result is as from `schedule`, without the bound.

    Args:
        scenario: A CSV folder, workbook, NetCDF file, "example:NAME", dataset or `Scenario`.
            A result will do, and then its settings are the defaults.
        dispatch: A CSV file, workbook or data frame with the columns depot, site, item, quantity.
        against: A result for the same scenario. Its settings are used.
        objectives: Your own objectives, to be scored beside the six and those of a result.
        min_share, settings, encoding, fairness, columns, only, sent, rules: As for `solve`.
        days, hours, start: As for `schedule`. They default to those that the list records.
        vehicles: A table of vehicles, in place of the scenario's.

    Returns:
        The scenario with the list's `allocation` and `score`, and the attribute `feasible`
        (1 or 0). Along `violation` stand `constraint`, `amount`, `violation_depot`,
        `violation_site`, `violation_item` and `violation_rule`. With `against`,
        `gain(plan, objective)` is how much lower the scores are of each feasible plan that beats
        the list in the optimised objectives. The plan that gains most comes first. For trips,
        `violation` has `constraint`, `violation_row`, `violation_trip` and `violation_text`.

    Raises:
        InputError: An input is at fault, or `against` has another scenario or other settings.
            A broken constraint is no error.
    """
    Settings.of(settings, min_share or 0.0)
    named = {"min_share": min_share, "fairness": fairness}
    asked = {**(settings or {}), **{name: it for name, it in named.items() if it is not None}}
    own, question = objective_list(objectives), Question.of(locals())
    table = TripTable.of(dispatch, encoding, columns)
    if table.settings or days is not None:
        if asked or own or against is not None:
            raise InputError(
                "Trips are scored by their relief, so they take no against, objectives, "
                "min_share, fairness or settings."
            )
        of_days = ScheduleSettings.of(table.settings, days=days, hours=hours, start=start)
        loaded = question.scenario(scenario, vehicles=vehicles)
        return evaluated(table, loaded, of_days).assign_attrs(provenance(scenario))
    if against is None:
        stored, stored_own = _stored_question(scenario)
        loaded = question.scenario(scenario, own, vehicles)
        problem = Problem.build(
            loaded, OBJECTIVES, Settings.of(stored | asked), [*stored_own, *own]
        )
    else:
        rivals, theirs = load_rescored(against)
        own += theirs.scored
        loaded = question.scenario(scenario, own, vehicles)
        check_comparable(loaded, Settings.of(asdict(theirs.settings) | asked), theirs)
        problem = Problem.build(loaded, theirs.objectives, theirs.settings, own)
    warn_of_days(loaded)
    if loaded.arriving is not None or loaded.per_day is not None or np.any(loaded.hub):
        notify("To replay the trips of a schedule, add --days.")
    round_clock = Clock.of(hours, start)
    listed = read_dispatch(dispatch, loaded, encoding=encoding, columns=columns)
    plan = to_parts(listed, loaded.parts)
    broken = problem.sending_like(plan).violations(plan)
    is_held_back = {it.constraint for it in broken} == {"delivery"} and plan.any()
    if is_held_back and not why_not_driven(problem, plan):
        # `dispatch` leaves the stock that no vehicle can move, and so may any list.
        with contextlib.suppress(InputError):
            broken = within_fleet(problem, round_clock).sending_like(plan).violations(plan)

    result = build_result(problem, plan[None], method="dispatch list", stop_reason="given")
    result = result.isel(plan=0, drop=True).assign(_violation_variables(broken))
    result.attrs |= {"feasible": int(not broken), **provenance(scenario)}
    if against is not None:
        result["gain"] = _gains(result["score"], rivals, theirs)
        result.attrs["plans_compared"] = rivals.sizes["plan"]
    return result


def _stored_question(source: ScenarioSource) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The settings and scores of a result that stands in for the scenario, to score alike."""
    if (stored := stored_part(source, ["stock"])) is None:
        return {}, ()
    settings = {name: stored.attrs[name] for name in SETTING_NAMES if name in stored.attrs}
    return settings, scored_objectives(stored) if "objective" in stored.dims else ()


def _violation_variables(broken: list[Violation]) -> dict[str, xr.Variable]:
    def column(field: str, long_name: str, kind: type = str) -> xr.Variable:
        values = [getattr(violation, field) or "" for violation in broken]
        return xr.Variable("violation", np.array(values, kind), {"long_name": long_name})

    return {
        "constraint": column("constraint", "name of the broken constraint"),
        "amount": column("amount", "units by which it is broken", float),
        **{f"violation_{axis}": column(axis, f"{axis} concerned, if any") for axis in ARC_DIMS},
        "violation_rule": column("rule", "the user's rule, if it is one"),
    }


def _gains(own: xr.DataArray, rivals: xr.Dataset, problem: Problem) -> xr.DataArray:
    score = own.sel(objective=list(problem.scored)).values
    scores, columns = rivals["score"].values, problem.columns
    better = np.flatnonzero(dominates(scores[:, columns], score[columns])).tolist()
    rows = [row for row in better if not problem.violations(plan_at(rivals, problem, row))]
    is_equal = no_worse(scores[rows], score) & no_worse(score, scores[rows])
    gains = np.where(is_equal, 0.0, score - scores[rows])
    spread = np.ptp(np.vstack([scores, score]), axis=0)
    total = (gains / np.where(spread > 0, spread, 1))[:, columns].sum(axis=1)
    gain = rivals["score"].isel(plan=rows).copy(data=gains)
    gain.attrs = {"long_name": "the list's score less the plan's"}
    return gain.isel(plan=np.argsort(-total, kind="stable"))
