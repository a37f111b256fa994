"""A run of `schedule`: the search with the bound beside it, the numbering, and the replay."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

import xarray as xr

from aidfront.instances.notices import notify
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.schedule import Entry, Schedule
from aidfront.models.run_control import RunControl, Stage, StopReason, gravest
from aidfront.models.solver.proof import InternalError, check_bound
from aidfront.models.transport.clock import day_of
from aidfront.planning.dispatch.stages import extend_limit
from aidfront.planning.schedule.terms import Terms
from aidfront.validation.results.schedule import build_schedule, in_order

if TYPE_CHECKING:
    from aidfront.heuristics.scheduling.search import Found

# The search's share of a time limit. The rest is for the replay and the writing.
_SEARCHING = 0.85
# In seconds, between two looks at whether the bound must stop.
_POLL = 0.05


def run_schedule(
    earlier: Schedule, terms: Terms, seed: int, workers: int, control: RunControl
) -> tuple[xr.Dataset, Schedule]:
    """Plan from `earlier.from_day` on. A first schedule starts from one with no trips."""
    from aidfront.heuristics.scheduling.search import Earlier, ScheduleOptions, search_schedule

    # In its thread, the import would add kernels while the search lists those to compile.
    import_module("aidfront.models.periods.bound")
    past, planned = earlier.past, [it for it in earlier.entries if it.status == Status.PLANNED]
    if past.cost > terms.budget:
        notify(f"The trips that have left cost {past.cost:,.10g}, which is over the budget.")
    options = ScheduleOptions(terms.least_share, terms.tolerance, terms.budget, seed, workers)
    known = Earlier(earlier.from_day, past.trips, past.lost, tuple(it.trip for it in planned))
    is_resumed = bool(earlier.entries) or earlier.from_day > 1
    work: dict[str, Any] = {"method": "schedule", "time_limit": extend_limit(control)}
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
    new = _numbered(found, planned, terms.last_trip)
    others = [entry for entry in earlier.entries if entry.status != Status.PLANNED]
    schedule = replace(earlier, entries=in_order(others + new))
    if breaches := schedule.breaches():
        raise InternalError(f"The trips fail their replay ({breaches[0]}).")
    check_bound(-bound.result(), -schedule.relief, "the relief's negative", scale=1e-3)
    work |= {
        "seed": seed,
        "workers": workers,
        "least_share": terms.least_share,
        "tolerance": terms.tolerance,
        "relief_bound": bound.result(),
        "best_relief": float(found.best_relief),
        "last_trip": max(terms.last_trip, *(entry.number for entry in new), 0),
        "changes": json.dumps(_changes(planned, new)) if is_resumed else None,
        "stop_reason": str(gravest(found.stop_reason, cut, StopReason.WORK_LIMIT)),
        "seconds": control.elapsed,
    }
    return build_schedule(schedule, work), schedule


def _numbered(found: "Found", planned: list[Entry], last_trip: int) -> list[Entry]:
    """An unchanged trip keeps its number. The others get new ones, in the order of the list."""
    unused = itertools.count(last_trip + 1)
    pairs = zip(found.trips, found.origin, strict=True)
    return [
        Entry(next(unused) if origin is None else planned[origin].number, trip)
        for trip, origin in sorted(pairs, key=lambda it: (day_of(it[0].start), it[0].depart))
    ]


def _changes(before: list[Entry], now: list[Entry]) -> dict[str, Any]:
    """A trip is `changed` if a new one sends its vehicle to the same places on the same day."""

    def errand(entry: Entry) -> tuple[Any, ...]:
        return entry.trip.vehicle, entry.day, frozenset(it.place for it in entry.trip.drops)

    kept = {entry.number for entry in before} & {entry.number for entry in now}
    added, changed, dropped = {it.number: errand(it) for it in now if it.number not in kept}, [], []
    for old in (entry for entry in before if entry.number not in kept):
        wanted = errand(old)
        if successor := next((number for number, it in added.items() if it == wanted), None):
            changed.append({"was": old.number, "now": successor})
            del added[successor]
        else:
            dropped.append(old.number)
    return {"kept": sorted(kept), "changed": changed, "dropped": dropped, "added": list(added)}
