"""A run of `schedule`: the search with the bound beside it, the numbering, and the replay."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from importlib import import_module
from typing import Any

import xarray as xr

from aidfront.instances.notices import notify
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.schedule import Entry, Schedule
from aidfront.models.run_control import RunControl, Stage, StopReason, gravest
from aidfront.models.solver.proof import InternalError, check_bound
from aidfront.models.transport.clock import day_of
from aidfront.planning.arguments import extend_limit
from aidfront.planning.schedule.rules import check_promises, refuse_conflicts
from aidfront.planning.schedule.settings import ScheduleSettings
from aidfront.validation.results.schedule import build_schedule, in_order

# The search's share of a time limit. The rest is for the replay and the writing.
_SEARCHING = 0.85
# Before it, the most that goes on looking for rules in conflict.
_PROVING = 0.2
# In seconds, between two looks at whether the bound must stop.
_POLL = 0.05


def run_schedule(
    earlier: Schedule, settings: ScheduleSettings, seed: int, workers: int, control: RunControl
) -> tuple[xr.Dataset, Schedule]:
    """Plan from `earlier.from_day` on. A first schedule starts from one with no trips."""
    from aidfront.heuristics.scheduling.search import Earlier, ScheduleOptions, search_schedule

    # In its thread, the import would add kernels while the search lists those to compile.
    import_module("aidfront.models.periods.bound")
    past, planned = earlier.past, [it for it in earlier.entries if it.status == Status.PLANNED]
    if past.cost > settings.budget:
        notify(f"The trips that have left cost {past.cost:,.10g}, which is over the budget.")
    options = ScheduleOptions(
        settings.least_share, settings.tolerance, settings.budget, seed, workers
    )
    trips = tuple(it.trip for it in planned)
    known = Earlier(earlier.from_day, past.trips, past.lost, trips, earlier.forfeited)
    is_resumed = bool(earlier.entries) or earlier.from_day > 1
    work: dict[str, Any] = {"method": "schedule", "time_limit": extend_limit(control)}
    if earlier.from_day == 1:
        refuse_conflicts(earlier, Stage(control, _PROVING, (0, 0)))
    # The bound has no clock of its own, since the search's stops while it compiles.
    bounding, cut = RunControl(), None
    with ThreadPoolExecutor(1, "aidfront-bound") as pool:
        try:
            bound = pool.submit(earlier.bound, bounding)
            stage = Stage(control, _SEARCHING, (0, 0.95))
            found = search_schedule(earlier.horizon, options, stage, known if is_resumed else None)
            while not wait([bound], _POLL).done and not (cut := control.stop_reason):
                control.report(0.95, "bounding the relief")
        finally:
            bounding.cancel()
    # An unchanged trip keeps its number. The others get new ones, in the order of the list.
    unused = itertools.count(settings.last_trip + 1)
    pairs = zip(found.trips, found.origin, strict=True)
    new = [
        Entry(next(unused) if origin is None else planned[origin].number, trip)
        for trip, origin in sorted(pairs, key=lambda it: (day_of(it[0].start), it[0].depart))
    ]
    before, now = {it.number for it in planned}, {it.number for it in new}
    changes = {"kept": before & now, "dropped": before - now, "added": now - before}
    others = [entry for entry in earlier.entries if entry.status != Status.PLANNED]
    schedule = replace(earlier, entries=in_order(others + new))
    check_promises(schedule, control, is_hurried=bool(found.stop_reason))
    if breaches := schedule.breaches():
        raise InternalError(f"The trips fail their replay ({breaches[0]}).")
    check_bound(-bound.result(), -schedule.relief, "the relief's negative", scale=1e-3)
    work |= {
        "seed": seed,
        "workers": workers,
        "least_share": settings.least_share,
        "tolerance": settings.tolerance,
        "relief_bound": bound.result(),
        "best_relief": float(found.best_relief),
        "last_trip": max([settings.last_trip, *now]),
        "changes": json.dumps(changes, default=sorted) if is_resumed else None,
        "stop_reason": str(gravest(found.stop_reason, cut, StopReason.WORK_LIMIT)),
        "seconds": control.elapsed,
    }
    return build_schedule(schedule, work), schedule
