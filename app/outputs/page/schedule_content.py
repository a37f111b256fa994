"""What the page shows of a schedule: its trips, and the need met and the stock by day."""

from typing import Any

import numpy as np
import xarray as xr

from aidfront.models.periods.relief import met_so_far, movements
from aidfront.models.periods.schedule import Schedule
from aidfront.models.totals import Totals
from aidfront.models.transport.clock import DAY
from aidfront.outputs.page.content import common_content, timetable_content
from aidfront.summary.document import Summary

# The scripts take a schedule as a sole plan without scores.
_NO_CHOICE = {"numbers": [0], "objectives": [], "scores": [[]], "balanceRanks": [0], "faults": []}


def schedule_content(result: xr.Dataset, schedule: Schedule, summary: Summary) -> dict[str, Any]:
    horizon, totals = schedule.horizon, Totals.of_schedule(schedule)
    timetable = timetable_content(totals.given, horizon.clock, [it.trip for it in schedule.entries])
    for shown, entry in zip(timetable["trips"], schedule.entries, strict=True):
        shown |= {"number": entry.number, "status": str(entry.status)}
    whole = horizon.whole_need @ horizon.scenario.importance
    return {
        **common_content(result, totals.scenario, totals.given, summary),
        **_NO_CHOICE,
        **timetable,
        "method": "schedule",
        "demand": totals.needed.ravel().tolist(),
        "met": (totals.needed - totals.lacking).ravel().tolist(),
        "overallByDay": [it["share_met"] for it in summary.data["by_day"]],
        "sharesByDay": (met_so_far(horizon, schedule.shares).T / np.where(whole, whole, 1))
        .round(12)
        .tolist(),
        "stocks": _stocks(schedule),
    }


def _stocks(schedule: Schedule) -> list[dict[str, Any]]:
    """For each depot and item that ever holds any: the first day's stock, and each change."""
    horizon, sites = schedule.horizon, len(schedule.given.sites)
    moves: dict[tuple[int, int], list[tuple[float, int]]] = {}
    for depot, item, day in np.argwhere(horizon.arrivals).tolist():
        lot = DAY * day, int(horizon.arrivals[depot, item, day])
        moves.setdefault((depot, item), []).extend([lot] if day else [])
    for place, time, units in movements(horizon, schedule.trips, schedule.lost):
        for item in np.flatnonzero(units).tolist() if place >= sites else ():
            moves.setdefault((place - sites, item), []).append((round(time, 6), int(units[item])))
    return [
        {
            "depot": int(depot),
            "item": item,
            "held": int(horizon.arrivals[depot, item, 0]),
            "moves": sorted(changes, key=lambda it: (it[0], -it[1])),
        }
        for (depot, item), changes in sorted(moves.items())
    ]
