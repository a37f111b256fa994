"""Rechecking a stored schedule, trusting nothing in it but its scenario, settings and trips."""

import numpy as np
import xarray as xr

from aidfront.instances.errors import AidfrontError
from aidfront.instances.rules import Rule
from aidfront.models.periods.schedule import Schedule
from aidfront.models.run_control import RunControl
from aidfront.models.solver.proof import ROUNDING, check_bound
from aidfront.summary.schedule import bound_words
from aidfront.validation.results.schedule import figures_of, schedule_of, totals_of

# Another machine's rounding steers the search for the bound's prices a little differently.
_BOUND_DRIFT = 0.002


def judged_schedule(result: xr.Dataset, control: RunControl) -> xr.Dataset:
    """The result with a verdict, from a replay, its figures worked out again, and a new bound."""
    schedule, stored = schedule_of(result), result.attrs
    broken, misscored = _broken(result, schedule), _misscored(result, schedule)
    is_forfeited = any(map(Rule.breach, schedule.given.rules, schedule.rule_totals))
    rules = "every rule that still could be kept" if is_forfeited else "every rule"
    faults, verdict = broken + misscored, f"The trips keep {rules}, and give the stored figures."
    if schedule.past.entries:
        verdict += " Those that have left are taken as facts."
    if not broken and "relief_bound" in stored:
        control.report(None, "bounding the relief")
        bound, claimed = schedule.bound(control), stored["relief_bound"]
        if control.stop_reason:
            raise AidfrontError("The validation was stopped before its bound was found.")
        check_bound(-bound, -schedule.relief, "the relief's negative", scale=1e-3)
        if not claimed >= max(bound * (1 - _BOUND_DRIFT), schedule.relief - ROUNDING):
            faults.append(f"bound: it is stored as {claimed:.6g}, but {bound:.6g} is proven")
        verdict += f" {bound_words(schedule, bound)}"
    return result.assign_attrs(
        passed=int(not faults),
        feasible=int(not broken),
        scores_match=int(not misscored),
        verdict="Failed: the schedule does not hold as it is stored." if faults else verdict,
        faults="\n".join(faults),
    )


def checked_schedule(result: xr.Dataset) -> Schedule:
    """A result's schedule, which is refused if an edit has broken it or outdated its figures."""
    schedule = schedule_of(result)
    if faults := _broken(result, schedule) or _misscored(result, schedule):
        raise AidfrontError(f"The schedule must not be sent out ({faults[0]}). Run validate on it.")
    return schedule


def _broken(result: xr.Dataset, schedule: Schedule) -> list[str]:
    """The bound takes the trips before `from_day`, and no others, to have left."""
    misplaced = [
        f"trip {it.number}: status: it is {it.status}, but begins on day {it.day}"
        for it in schedule.driven
        if it.has_left != (it.day < schedule.from_day) and "relief_bound" in result.attrs
    ]
    return [*map(str, schedule.breaches()), *misplaced]


def _misscored(result: xr.Dataset, schedule: Schedule) -> list[str]:
    """A filter may have left out days or variables."""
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
