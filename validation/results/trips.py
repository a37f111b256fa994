"""A schedule as labelled data: one `delivery` for each item at each stop of each trip."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import xarray as xr

from aidfront.heuristics.routing.schedule import Schedule, Stop, Trip, vehicle_label
from aidfront.instances.errors import InputError
from aidfront.instances.files.datasets import along, restore_axes
from aidfront.instances.schema import FLEET
from aidfront.models.problem import Problem
from aidfront.validation.results.result import plan_at


class Delivery(NamedTuple):
    """In the user's own labels and units. A result holds each field as `delivery_FIELD`."""

    trip: int
    vehicle: str
    depot: str
    stop: int
    site: str
    item: str
    quantity: float
    depart: float
    arrive: float
    back: float
    trip_cost: float
    vehicle_type: str


_LONG_NAMES = {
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
_GAIN = "extra_vehicle_gain"
_STOP_REASON = "schedule_stop_reason"
TRIP_DATA = (*(f"delivery_{field}" for field in Delivery._fields), _GAIN)


def deliveries(problem: Problem, schedule: Schedule) -> Iterator[Delivery]:
    """By trip, then stop, then item."""
    given = problem.given
    parts = given.parts.tolist()
    for number, trip in enumerate(schedule.trips, 1):
        who = number, vehicle_label(given, trip), given.depots[trip.depot]
        ending = trip.back, trip.cost, given.vehicles[trip.vehicle]
        for order, (site, units, arrive) in enumerate(trip.stops, 1):
            for item in np.flatnonzero(units).tolist():
                quantity = int(units[item]) if parts[item] == 1 else int(units[item]) / parts[item]
                what = given.sites[site], given.items[item], quantity
                yield Delivery(*who, order, *what, trip.depart, arrive, *ending)


def with_trips(result: xr.Dataset, problem: Problem, schedule: Schedule) -> xr.Dataset:
    """A result of one plan, with that plan's schedule in place of any that it had."""
    result = without_trips(result)
    columns = zip(*deliveries(problem, schedule), strict=True)
    for field, values in zip(Delivery._fields, columns, strict=False):
        is_text = isinstance(values[0], str)
        # Texts are coordinates, which xarray's `where` spares.
        (result.coords if is_text else result)[f"delivery_{field}"] = (
            "delivery",
            np.array(values, object if is_text else None),
            {"long_name": _LONG_NAMES[field]},
        )
    if schedule.trips:
        long_name = "share of the weighted arrival time that one more vehicle would save"
        result[_GAIN] = FLEET, schedule.extra_vehicle_gain, {"long_name": long_name}
    if schedule.stop_reason:
        result.attrs[_STOP_REASON] = str(schedule.stop_reason)
    return result


def without_trips(result: xr.Dataset) -> xr.Dataset:
    """The result less its schedule, which holds only for the plan that it was made for."""
    result = result.drop_vars(TRIP_DATA, errors="ignore")
    result.attrs = {name: value for name, value in result.attrs.items() if name != _STOP_REASON}
    return result


def schedule_of(result: xr.Dataset, problem: Problem) -> Schedule | None:
    """The schedule that a result holds, or None. It must carry exactly the result's one plan."""
    if "delivery" not in result.dims:
        return None
    try:
        columns = [_column(result[f"delivery_{field}"]) for field in Delivery._fields]
        rows = sorted(map(Delivery._make, zip(*columns, strict=True)))
        trips = [_trip(problem, list(trip)) for _, trip in groupby(rows, attrgetter("trip"))]
        gain = along(restore_axes(result, FLEET)[_GAIN], FLEET)
        is_whole = _carry_the_plan(trips, result, problem)
    except (KeyError, ValueError, TypeError, InputError):
        is_whole = False
    if not is_whole:
        raise InputError(
            "The result's trips do not carry its plan: one of them was filtered or edited. Run "
            'dispatch on it again, or leave the trips out with result.drop_dims("delivery").'
        )
    return Schedule(tuple(trips), gain, result.attrs.get(_STOP_REASON))


def _column(variable: xr.DataArray) -> list[object]:
    return list(along(variable, ("delivery",)).tolist())


def _trip(problem: Problem, rows: list[Delivery]) -> Trip:
    given, first = problem.given, rows[0]
    stops = []
    for (_, site, arrive), lines in groupby(rows, attrgetter("stop", "site", "arrive")):
        units = np.zeros(len(given.items), np.int64)
        for line in lines:
            item = given.items.index(line.item)
            units[item] += round(line.quantity * given.parts[item])
        stops.append(Stop(given.sites.index(site), units, arrive))
    depot, vehicle = given.depots.index(first.depot), given.vehicles.index(first.vehicle_type)
    number = int(first.vehicle.rpartition(" ")[2])
    return Trip(depot, vehicle, number, tuple(stops), first.depart, first.back, first.trip_cost)


def _carry_the_plan(trips: list[Trip], result: xr.Dataset, problem: Problem) -> bool:
    carried = np.zeros(problem.given.shape, np.int64)
    for trip in trips:
        for stop in trip.stops:
            carried[trip.depot, stop.site] += stop.units
    plans = result if "plan" in result.dims else result.expand_dims("plan")
    return plans.sizes["plan"] == 1 and np.array_equal(carried, plan_at(plans, problem, 0))
