"""What only the report of a dispatch shows: its consolidation and its timetable."""

import math
from typing import Any

import numpy as np
import xarray as xr

from aidfront.heuristics.routing.schedule import vehicle_label
from aidfront.models.problem import Problem
from aidfront.planning.timetable import timetable_figures
from aidfront.validation.results.trips import schedule_of


def dispatch_content(result: xr.Dataset, figures: dict[str, Any]) -> dict[str, Any] | None:
    """None for another method, or where an edit has outdated the stored haulage and its bound."""
    attributes = result.attrs
    if attributes["method"] != "dispatch" or result.sizes["plan"] > 1 or "aim" not in result:
        return None
    if figures["haulage"] is None or not math.isclose(figures["haulage"], attributes["haulage"]):
        return None
    return {
        "bound": float(attributes["haulage_bound"]),
        "start": {name: float(attributes[f"start_{name}"]) for name in ("lanes", "haulage")},
        # `validate` puts its own notes in their place.
        "notes": [] if "verdict" in attributes else str(attributes.get("notes", "")).splitlines(),
        "aim": result["aim"].values.ravel().tolist(),
    }


def timetable_content(result: xr.Dataset, problem: Problem) -> dict[str, Any] | None:
    """The trips, in the order in which the workbook numbers them, and their figures."""
    if (schedule := schedule_of(result, problem)) is None:
        return None
    handling = np.asarray(problem.scenario.vehicle_handling)
    trips = [
        {
            "depot": int(trip.depot),
            "vehicle": vehicle_label(problem.given, trip),
            "start": max(0.0, float(trip.depart - handling[trip.depot, trip.vehicle])),
            "depart": float(trip.depart),
            "back": float(trip.back),
            "stops": [
                {
                    "site": int(site),
                    "arrive": float(arrive),
                    "goods": [[item, int(units[item])] for item in np.flatnonzero(units).tolist()],
                }
                for site, units, arrive in trip.stops
            ],
        }
        for trip in schedule.trips
    ]
    return {"trips": trips, "figures": timetable_figures(problem, schedule)}
