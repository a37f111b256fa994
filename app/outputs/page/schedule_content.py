"""What the page shows of a schedule: its days together as a plan, its trips and its summary."""

from typing import Any

import xarray as xr

from aidfront.instances.tables.trips import Status
from aidfront.models.periods.schedule import Schedule
from aidfront.outputs.all_days import AllDays, timetable_with
from aidfront.outputs.page.content import page_content, timetable_content
from aidfront.summary.document import Section, Summary, run_title
from aidfront.validation.results.result import build_result


def schedule_content(
    result: xr.Dataset, schedule: Schedule, whole: AllDays, summary: Summary
) -> dict[str, Any]:
    """Lost and cancelled trips are named in the summary, and not drawn."""
    arriving = [entry for entry in schedule.driven if entry.status != Status.LOST]
    timetable = timetable_content(
        whole.given, timetable_with(schedule, [it.trip for it in arriving])
    )
    for shown, entry in zip(timetable["trips"], arriving, strict=True):
        shown["number"] = entry.number
    as_plan = build_result(whole, whole.plan[None], method="schedule", stop_reason="")
    sections = summary.sections | {"timetable": Section()}
    # The scores and constraints of one round say nothing of a schedule.
    unscored = {"objectives": [], "scores": [[]], "faults": [None], "figures": [None]}
    own = {
        "usable": (whole.scenario.demand - whole.lacking).ravel().tolist(),
        "shortages": [],
        "unreachable": [],
        "sections": {name: section._asdict() for name, section in sections.items()},
        "verdict": {"holds": False, "text": ""},
        "run": run_title(result.attrs),
    }
    return page_content(as_plan, whole) | unscored | timetable | own
