"""A timetable as sheets of a workbook: the trips, and each depot's loading orders."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from aidfront.instances.files.table_writer import Banner, Rounded, Table
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.transport.trips import Timetable, Trip
from aidfront.summary.formats import percent
from aidfront.validation.results.trips import deliveries

_TRIP_COLUMNS = ("trip", "vehicle", "depot", "stop", "site", "item", "quantity", "depart", "arrive")
# Significant digits shown of the largest figure of a kind.
_TIME_DIGITS, _SIZE_DIGITS = 4, 5


def trips_table(problem: Problem, timetable: Timetable) -> Table:
    """A row for each item at each stop."""
    decimals = _time_decimals(timetable.trips)
    columns = deliveries(problem, timetable)
    rows = (
        (*row, Rounded(depart, decimals), Rounded(arrive, decimals))
        for *row, depart, arrive in zip(
            *(columns.get(name, ()) for name in _TRIP_COLUMNS), strict=True
        )
    )
    return _TRIP_COLUMNS, rows


def loading_orders(problem: Problem, timetable: Timetable) -> dict[str, Table]:
    """For each depot that ships, its trips in order of departure, each under a banner."""
    given, times = problem.given, _time_decimals(timetable.trips)
    sizes = {"weight": given.load, "volume": given.volume}
    measures = {
        name: (
            size,
            _decimals(size / given.parts, _largest_load(given, timetable, size), _SIZE_DIGITS),
        )
        for name, size in sizes.items()
        if size is not None
    }
    unit = () if given.unit is None else ("unit",)
    header = "trip", "depot", "stop", "site", "arrive", "item", "quantity", *unit, *measures
    orders: dict[str, list[Sequence[Any]]] = {}
    for number, trip in enumerate(timetable.trips, 1):
        rows = orders.setdefault(depot := given.depots[trip.vehicle.depot], [])
        rows.append(_banner(given, number, trip, times))
        for order, drop in enumerate(trip.drops, 1):
            where = number, depot, order, given.sites[drop.place], Rounded(drop.arrive, times)
            for item in np.flatnonzero(drop.units).tolist():
                quantity = drop.units[item] / given.parts[item]
                what = given.items[item], quantity, *([given.unit[item]] if given.unit else [])
                amounts = (Rounded(quantity * of[item], shown) for of, shown in measures.values())
                rows.append((*where, *what, *amounts, None))
    return {depot: ((*header, "loaded"), rows) for depot, rows in orders.items()}


def _banner(given: Scenario, number: int, trip: Trip, decimals: int) -> Banner:
    limits = (
        ("Weight" if given.load is not None else "Units", given.unit_load, given.vehicle_capacity),
        ("Volume", given.volume, given.vehicle_volume),
    )
    sentences = []
    for name, size, rooms in limits:
        if size is not None and rooms is not None:
            used, room = _carried(given, trip, size), rooms[trip.vehicle[:2]]
            limit = f" of {room:,.12g} ({percent(used / room, 0)})" if 0 < room < math.inf else ""
            sentences.append(f"{name} {float(f'{used:.{_SIZE_DIGITS}g}'):,.12g}{limit}.")
    if len(trip.drops) > 1:
        sentences.append(f"{len(trip.drops)} stops: load the last one first.")
    depart, back = Rounded(trip.depart, decimals), Rounded(trip.back, decimals)
    title = f"Trip {number}: {trip.vehicle.label(given)} departs at {depart} and is back at {back}"
    return Banner(title, " ".join(sentences))


def _carried(given: Scenario, trip: Trip, size: np.ndarray) -> float:
    return float(trip.load / given.parts @ size)


def _largest_load(given: Scenario, timetable: Timetable, size: np.ndarray) -> float:
    return max((_carried(given, trip, size) for trip in timetable.trips), default=0.0)


def _time_decimals(trips: Sequence[Trip]) -> int:
    times = [time for trip in trips for time in (trip.depart, *(s.arrive for s in trip.drops))]
    return _decimals(times, max(times, default=0.0), _TIME_DIGITS)


def _decimals(values: Iterable[float], largest: float, digits: int) -> int:
    """The fewest that show every value in full, short of more `digits` of the largest."""
    most = max(0, digits - 1 - math.floor(math.log10(largest))) if largest > 0 else 0
    exact = np.fromiter(values, float)
    return next((n for n in range(most) if np.allclose(exact.round(n), exact, 1e-9, 0)), most)
