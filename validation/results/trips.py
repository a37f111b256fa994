"""A timetable as labelled data: one `delivery` for each item at each stop of each trip."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from itertools import chain, groupby
from operator import itemgetter
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.datasets import along, restore_axes
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import FLEET
from aidfront.models.problem import Problem
from aidfront.models.run_control import StopReason
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.trips import Stop, Timetable, Trip, Vehicle, plan_carried
from aidfront.validation.results.annotation import annotate
from aidfront.validation.results.result import plan_at

# A result holds each as `delivery_NAME`, in the user's own labels and units.
_COLUMNS = {
    "trip": "trip number",
    "vehicle": "vehicle, unique within its depot",
    "depot": "depot that the trip leaves",
    "stop": "stop number within the trip",
    "site": "site or hub of the stop",
    "item": "item delivered",
    "quantity": "units delivered",
    "depart": "time at which the trip leaves the depot",
    "arrive": "time at which the trip reaches the stop",
    "back": "time at which the trip is back at the depot",
    "trip_cost": "route cost driven on the whole trip, the way back included",
    "vehicle_type": "type of the vehicle",
    "vehicle_number": "number of the vehicle among those of its type and depot",
    "start": "time at which the loading begins",
    "leave": "time at which the trip leaves the stop",
    "cost": "cost of the whole trip, at its vehicle's rates",
    "to_hub": "whether the stop is at a hub",
    # Only in a schedule.
    "day": "day on which the loading begins",
    "status": "planned, departed, lost or cancelled",
}
_GAIN, _STOP_REASON = "extra_vehicle_gain", "schedule_stop_reason"
_ATTRIBUTES = (_STOP_REASON, "hours", "start", "haste")

_made: ContextVar[list[tuple[np.ndarray, Timetable]] | None] = ContextVar("made", default=None)


@contextlib.contextmanager
def reusing_timetables() -> Iterator[None]:
    """In the block, `timetable_of` gives back what `with_trips` stored, so edit no result there."""
    token = _made.set([])
    try:
        yield
    finally:
        _made.reset(token)


def trip_columns(given: Scenario, trips: Iterable[tuple[int, Trip]]) -> dict[str, tuple[Any, ...]]:
    """The columns of a table with a row for each item at each stop of some numbered trips."""
    if not (numbered := dict(trips)):
        return {}
    vehicles, stops, back, cost, driven = zip(*numbered.values(), strict=True)
    depot, kind, number = zip(*vehicles, strict=True)
    place, units, arrive, leave = zip(*chain.from_iterable(stops), strict=True)
    counts, unloaded = np.array(list(map(len, stops))), np.array(units)
    first, places = np.cumsum(counts) - counts, np.array(place)
    unloaded[first] = 0
    stop, item = np.nonzero(unloaded)
    trip, whole = np.searchsorted(first, stop, "right") - 1, unloaded[stop, item]
    parts, labels = given.parts[item], {it: it.label(given) for it in set(vehicles)}

    def at(values: Sequence[Any], positions: np.ndarray) -> np.ndarray:
        return np.array(values, object)[positions]

    columns = (
        at(list(numbered), trip),
        at([labels[it] for it in vehicles], trip),
        at(given.depots, np.array(depot)[trip]),
        stop - first[trip],
        at(given.sites + given.depots, places[stop]),
        at(given.items, item),
        np.where(parts == 1, whole.astype(object), whole / parts),
        at(leave, first[trip]),
        at(arrive, stop),
        at(back, trip),
        at(driven, trip),
        at(given.vehicles, np.array(kind)[trip]),
        at(number, trip),
        at(arrive, first[trip]),
        at(leave, stop),
        at(cost, trip),
        places[stop] >= len(given.sites),
    )
    return {name: tuple(it.tolist()) for name, it in zip(_COLUMNS, columns, strict=False)}


def stored_deliveries(result: xr.Dataset) -> dict[str, list[Any]]:
    """The `trip_columns` that a result holds."""
    held = (name for name in _COLUMNS if f"delivery_{name}" in result)
    return {name: result[f"delivery_{name}"].values.tolist() for name in held}


def with_deliveries(result: xr.Dataset, columns: Mapping[str, tuple[Any, ...]]) -> xr.Dataset:
    """Add each column as a variable."""
    for name, values in columns.items():
        is_text = isinstance(values[0], str)
        # Texts are coordinates, which xarray's `where` spares.
        (result.coords if is_text else result)[f"delivery_{name}"] = (
            "delivery",
            np.array(values, object if is_text else None),
            {"long_name": _COLUMNS[name]},
        )
    return result


def with_trips(result: xr.Dataset, problem: Problem, timetable: Timetable) -> xr.Dataset:
    """A result of one plan, with that plan's timetable in place of any that it had."""
    columns = trip_columns(problem.given, enumerate(timetable.trips, 1))
    result = with_deliveries(without_trips(result), columns)
    if timetable.trips:
        if (made := _made.get()) is not None:
            made.append((result["delivery_trip"].data, timetable))
        long_name = "share of the weighted arrival time that one more vehicle would save"
        result[_GAIN] = FLEET, timetable.extra_vehicle_gain, {"long_name": long_name}
    reason, (hours, start) = timetable.stop_reason, (timetable.clock.hours, timetable.clock.start)
    held = reason and str(reason), hours, start and start.isoformat(" "), timetable.haste
    result.attrs |= {name: it for name, it in zip(_ATTRIBUTES, held, strict=True) if it is not None}
    return annotate(result)


def without_trips(result: xr.Dataset) -> xr.Dataset:
    """The result less its timetable, which holds only for the plan that it was made for."""
    result = result.drop_dims("delivery", errors="ignore").drop_vars(_GAIN, errors="ignore")
    result.attrs = {name: value for name, value in result.attrs.items() if name not in _ATTRIBUTES}
    return result


def timetable_of(result: xr.Dataset, problem: Problem) -> Timetable | None:
    """The timetable that a result holds, or None. It must carry exactly the result's one plan."""
    if "delivery" not in result.dims:
        return None
    for numbers, timetable in _made.get() or ():
        if numbers is result["delivery_trip"].data:
            return timetable
    try:
        trips, attrs = tuple(stored_trips(result, problem.given).values()), result.attrs
        gain = along(restore_axes(result, FLEET)[_GAIN], FLEET)
        reason = StopReason(attrs[_STOP_REASON]) if _STOP_REASON in attrs else None
        clock = Clock.of(attrs.get("hours"), attrs.get("start"))
        if "allocation" not in result or _carry_the_plan(trips, result, problem):
            return Timetable(trips, gain, reason, clock, attrs.get("haste"))
    except (KeyError, ValueError, TypeError):
        pass
    raise InputError(
        "The result's trips do not carry its plan: one of them was filtered or edited. Run "
        'dispatch on it again, or leave the trips out with result.drop_dims("delivery").'
    )


def _carry_the_plan(trips: tuple[Trip, ...], result: xr.Dataset, problem: Problem) -> bool:
    plans = result if "plan" in result.dims else result.expand_dims("plan")
    carried = plan_carried(problem.given, trips)
    return plans.sizes["plan"] == 1 and np.array_equal(carried, plan_at(plans, problem, 0))


def stored_trips(result: xr.Dataset, given: Scenario) -> dict[int, Trip]:
    """A result's trips, by their numbers."""
    at = {axis: {name: at for at, name in enumerate(names)} for axis, names in given.labels.items()}
    names = [name for name in _COLUMNS if f"delivery_{name}" in result]
    columns = (along(result[f"delivery_{name}"], ("delivery",)).tolist() for name in names)
    rows = [dict(zip(names, row, strict=True)) for row in sorted(zip(*columns, strict=True))]
    if "start" not in names:
        _add_format_3(rows, np.asarray(given.vehicle_handling), at)
    trips = {}
    for number, (first, *others) in groupby(rows, itemgetter("trip")):
        drops, depot, kind = [], at["depot"][first["depot"]], at["vehicle"][first["vehicle_type"]]
        stop = itemgetter("stop", "site", "to_hub", "arrive", "leave")
        for (_, name, to_hub, *times), lines in groupby((first, *others), stop):
            units = np.zeros(len(given.items), np.int64)
            for line in lines:
                item = at["item"][line["item"]]
                units[item] += round(line["quantity"] * given.parts[item])
            place = len(given.sites) + at["depot"][name] if to_hub else at["site"][name]
            drops.append(Stop(place, units, *times))
        vehicle = Vehicle(depot, kind, int(first["vehicle_number"]))
        loading, ending = (first["start"], first["depart"]), itemgetter("back", "cost", "trip_cost")
        trips[number] = Trip.delivering(given, vehicle, drops, loading, *ending(first))
    return trips


def _add_format_3(
    rows: list[dict[str, Any]], handling: np.ndarray, at: dict[str, dict[str, int]]
) -> None:
    """Fill in what format 2 left implied. Vehicles of a type count in the order of their labels."""
    who = itemgetter("depot", "vehicle_type", "vehicle")
    ordered = sorted(set(map(who, rows)), key=lambda name: (*name[:2], len(name[2]), name[2]))
    numbers = {
        name: number
        for _, alike in groupby(ordered, itemgetter(0, 1))
        for number, name in enumerate(alike, 1)
    }
    for row in rows:
        stay = float(handling[at["depot"][row["depot"]], at["vehicle"][row["vehicle_type"]]])
        row |= {"start": max(0.0, row["depart"] - stay), "leave": row["arrive"] + stay}
        row |= {"vehicle_number": numbers[who(row)], "cost": row["trip_cost"], "to_hub": False}
