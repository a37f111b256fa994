"""Checking a schedule that no search has just made: a planner's list, or a stored result."""

import json
from collections.abc import Mapping

import numpy as np
import xarray as xr

from aidfront.instances.errors import AidfrontError
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.schedule import Schedule
from aidfront.models.run_control import RunControl, StopReason
from aidfront.models.solver.proof import ROUNDING, check_bound
from aidfront.planning.rescoring import without_verdict
from aidfront.planning.schedule.earlier import Opened
from aidfront.planning.schedule.listing import Source
from aidfront.planning.schedule.terms import Terms
from aidfront.summary.schedule import bound_words
from aidfront.validation.results.schedule import build_schedule, figures_of, schedule_of, totals_of

# Another machine's rounding steers the search for the bound's prices a little differently.
_BOUND_DRIFT = 0.002


def evaluated(
    source: Source,
    given: Scenario,
    terms: Terms,
    encoding: str | None,
    columns: Mapping[str, str] | None,
) -> xr.Dataset:
    """A list of trips as a schedule's result, with what it breaks along `violation`."""
    opened = Opened.of(source, given, terms, 1, encoding, columns)
    broken = [(opened.sheet.number_of(row), *breach) for row, breach in opened.breaches()]
    work = {
        "method": "trips list",
        "stop_reason": str(StopReason.GIVEN),
        "feasible": int(not broken),
    }
    result = build_schedule(opened.schedule, work | {"least_share": terms.least_share})
    for at, (name, kind, words) in enumerate(
        (
            ("violation_row", int, "row of the list"),
            ("violation_trip", int, "trip number"),
            ("constraint", str, "name of the broken rule"),
            ("violation_text", str, "how it is broken"),
        )
    ):
        result[name] = "violation", np.array([it[at] for it in broken], kind), {"long_name": words}
    return result


def judged_schedule(result: xr.Dataset, control: RunControl) -> xr.Dataset:
    """The result with a verdict, from a replay, its figures worked out again, and a new bound."""
    schedule, stored = schedule_of(result), result.attrs
    broken, wrong, unproven, bound = (
        _broken(result, schedule),
        _misscored(result, schedule),
        [],
        None,
    )
    if not broken and "relief_bound" in stored:
        control.report(None, "bounding the relief")
        bound = schedule.bound(control)
        if control.stop_reason:
            raise AidfrontError("The validation was stopped before its bound was found.")
        check_bound(-bound, -schedule.relief, "the relief's negative", scale=1e-3)
        if not stored["relief_bound"] >= max(
            bound * (1 - _BOUND_DRIFT), schedule.relief - ROUNDING
        ):
            unproven = [
                f"bound: it is stored as {stored['relief_bound']:.6g}, but {bound:.6g} is proven"
            ]
    verdict = "Failed: the schedule does not hold as it is stored."
    if not (faults := broken + wrong + unproven):
        verdict = "The trips keep every rule, and give the stored figures."
        if schedule.past.entries:
            verdict += " Those that have left are taken as facts."
        if bound is not None:
            told = {**stored, "at_most": json.loads(stored["at_most"]), "relief_bound": bound}
            verdict += f" {bound_words(told)}"
    said = {"passed": not faults, "feasible": not broken, "scores_match": not wrong}
    return result.assign_attrs(
        {name: int(it) for name, it in said.items()}, verdict=verdict, faults="\n".join(faults)
    )


def rescored_schedule(result: xr.Dataset) -> tuple[xr.Dataset, Schedule]:
    """For a page, which must never show a broken schedule, or a verdict that is out of date."""
    schedule = schedule_of(result)
    if broken := _broken(result, schedule):
        raise AidfrontError(f"The schedule must not be sent out ({broken[0]}). Run validate on it.")
    if _misscored(result, schedule):
        notify("The stored figures do not match the trips, so they were worked out again.")
        result = without_verdict(result)
        for name in ("relief_bound", "best_relief", "changes"):
            result.attrs.pop(name, None)
    return result, schedule


def _broken(result: xr.Dataset, schedule: Schedule) -> list[str]:
    """In a search's result, just the trips that began before `from_day` have left."""
    misplaced = [
        f"trip {it.number}: status: it is {it.status}, but begins on day {it.day}"
        for it in schedule.driven
        if it.has_left != (it.day < schedule.from_day) and "relief_bound" in result.attrs
    ]
    return [*map(str, schedule.breaches()), *misplaced]


def _misscored(result: xr.Dataset, schedule: Schedule) -> list[str]:
    """Days and variables that a filter has left out are not missed."""
    faults = [
        f"{name}: it is stored as {result.attrs.get(name)}, but the trips give {true:.12g}"
        for name, true in totals_of(schedule).items()
        if not _is_close(result.attrs.get(name, np.nan), true)
    ]
    figures = figures_of(schedule)
    if "day" in result.coords:
        figures = figures.reindex(day=np.ravel(result["day"]))
    return faults + [
        f"{name}: the stored values are not those that the trips give"
        for name, true in figures.items()
        if name in result and not _is_close(*xr.broadcast(result[name], true))
    ]


def _is_close(stored: object, true: object) -> bool:
    try:
        return bool(
            np.allclose(np.asarray(stored, float), np.asarray(true), 1e-9, 1e-12, equal_nan=True)
        )
    except (TypeError, ValueError):
        return False
