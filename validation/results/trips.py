"""A timetable as labelled data: one `delivery` for each item at each stop of each trip."""

from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.datasets import along, restore_axes
from aidfront.instances.schema import FLEET
from aidfront.models.problem import Problem
from aidfront.models.run_control import StopReason
from aidfront.models.transport.trips import Stop, Timetable, Trip, Vehicle, plan_carried
from aidfront.validation.results.result import plan_at

# A result holds each as `delivery_NAME`, in the user's own labels and units.
_COLUMNS = {
    "trip": "trip number",
    "vehicle": "vehicle, unique within its depot",
    "depot": "depot that the trip leaves",
    "stop": "stop number within the trip",
    "site": "site of the stop",
    "item": "item delivered",
    "quantity": "units delivered",
    "depart": "time at which the trip leaves the depot",
    "arrive": "time at which the trip reaches the stop",
    "back": "time at which the trip is back at the depot",
    "trip_cost": "cost driven on the whole trip, the way back included",
    "vehicle_type": "type of the vehicle",
}
_GAIN, _STOP_REASON = "extra_vehicle_gain", "schedule_stop_reason"


def deliveries(problem: Problem, timetable: Timetable) -> dict[str, tuple[Any, ...]]:
    """The columns of a table with a row for each item at each stop, in the trips' order."""
    given, rows = problem.given, []
    parts = given.parts.tolist()
    for number, trip in enumerate(timetable.trips, 1):
        who = number, trip.vehicle.label(given), given.depots[trip.vehicle.depot]
        ending = trip.back, trip.cost, given.vehicles[trip.vehicle.kind]
        for order, (site, units, arrive, _) in enumerate(trip.drops, 1):
            for item in np.flatnonzero(units).tolist():
                quantity = int(units[item]) if parts[item] == 1 else int(units[item]) / parts[item]
                what = given.sites[site], given.items[item], quantity
                rows.append((*who, order, *what, trip.depart, arrive, *ending))
    return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=False))


def with_trips(result: xr.Dataset, problem: Problem, timetable: Timetable) -> xr.Dataset:
    """A result of one plan, with that plan's timetable in place of any that it had."""
    result = without_trips(result)
    for name, values in deliveries(problem, timetable).items():
        is_text = isinstance(values[0], str)
        # Texts are coordinates, which xarray's `where` spares.
        (result.coords if is_text else result)[f"delivery_{name}"] = (
            "delivery",
            np.array(values, object if is_text else None),
            {"long_name": _COLUMNS[name]},
        )
    if timetable.trips:
        long_name = "share of the weighted arrival time that one more vehicle would save"
        result[_GAIN] = FLEET, timetable.extra_vehicle_gain, {"long_name": long_name}
    if timetable.stop_reason:
        result.attrs[_STOP_REASON] = str(timetable.stop_reason)
    return result


def without_trips(result: xr.Dataset) -> xr.Dataset:
    """The result less its timetable, which holds only for the plan that it was made for."""
    result = result.drop_vars([_GAIN, *(f"delivery_{name}" for name in _COLUMNS)], errors="ignore")
    result.attrs = {name: value for name, value in result.attrs.items() if name != _STOP_REASON}
    return result


def timetable_of(result: xr.Dataset, problem: Problem) -> Timetable | None:
    """The timetable that a result holds, or None. It must carry exactly the result's one plan."""
    if "delivery" not in result.dims:
        return None
    plans = result if "plan" in result.dims else result.expand_dims("plan")
    try:
        trips = _stored_trips(result, problem)
        gain = along(restore_axes(result, FLEET)[_GAIN], FLEET)
        reason = StopReason(result.attrs[_STOP_REASON]) if _STOP_REASON in result.attrs else None
        carried = plan_carried(problem.given, trips)
        if plans.sizes["plan"] == 1 and np.array_equal(carried, plan_at(plans, problem, 0)):
            return Timetable(trips, gain, reason)
    except (KeyError, ValueError, TypeError):
        pass
    raise InputError(
        "The result's trips do not carry its plan: one of them was filtered or edited. Run "
        'dispatch on it again, or leave the trips out with result.drop_dims("delivery").'
    )


def _stored_trips(result: xr.Dataset, problem: Problem) -> tuple[Trip, ...]:
    given, handling = problem.given, np.asarray(problem.given.vehicle_handling)
    at = {axis: {name: at for at, name in enumerate(names)} for axis, names in given.labels.items()}
    columns = (along(result[f"delivery_{name}"], ("delivery",)).tolist() for name in _COLUMNS)
    rows = [dict(zip(_COLUMNS, row, strict=True)) for row in sorted(zip(*columns, strict=True))]
    vehicles = _vehicles({(row["depot"], row["vehicle_type"], row["vehicle"]) for row in rows}, at)
    trips = []
    for _, (first, *others) in groupby(rows, itemgetter("trip")):
        vehicle, drops = vehicles[first["depot"], first["vehicle"]], []
        stay = float(handling[vehicle.depot, vehicle.kind])
        for (_, site, arrive), lines in groupby(
            (first, *others), itemgetter("stop", "site", "arrive")
        ):
            units = np.zeros(len(given.items), np.int64)
            for line in lines:
                item = at["item"][line["item"]]
                units[item] += round(line["quantity"] * given.parts[item])
            drops.append(Stop(at["site"][site], units, arrive, arrive + stay))
        loading = max(0.0, first["depart"] - stay), first["depart"]
        trips.append(
            Trip.delivering(given, vehicle, drops, loading, first["back"], first["trip_cost"])
        )
    return tuple(trips)


def _vehicles(
    named: set[tuple[str, str, str]], at: dict[str, dict[str, int]]
) -> dict[tuple[str, str], Vehicle]:
    """By depot and label. Those of one type are numbered from 1, in the order of their labels."""
    ordered = sorted(named, key=lambda name: (*name[:2], len(name[2]), name[2]))
    return {
        (depot, label): Vehicle(at["depot"][depot], at["vehicle"][kind], number)
        for _, alike in groupby(ordered, itemgetter(0, 1))
        for number, (depot, kind, label) in enumerate(alike, 1)
    }
