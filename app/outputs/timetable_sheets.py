"""A schedule as sheets of a workbook: the trips, and each depot's loading orders."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from aidfront.heuristics.routing.schedule import Schedule, Trip
from aidfront.instances.files.table_writer import Banner, Rounded, Table
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.terminal import percent
from aidfront.validation.results.trips import Delivery, deliveries

_TRIP_COLUMNS = ("trip", "vehicle", "depot", "stop", "site", "item", "quantity", "depart", "arrive")
# Significant digits shown of the largest figure of a kind.
_TIME_DIGITS, _SIZE_DIGITS = 4, 5


def trips_table(problem: Problem, schedule: Schedule) -> Table:
    """A row for each item at each stop."""
    decimals = _time_decimals(schedule.trips)
    rows = (
        (*row[:7], Rounded(row.depart, decimals), Rounded(row.arrive, decimals))
        for row in deliveries(problem, schedule)
    )
    return _TRIP_COLUMNS, rows


def loading_orders(problem: Problem, schedule: Schedule) -> dict[str, Table]:
    """For each depot that ships, its trips in order of departure, each under a banner."""
    given, times = problem.given, _time_decimals(schedule.trips)
    item_at = {item: at for at, item in enumerate(given.items)}
    sizes = {"weight": given.load, "volume": given.volume}
    measures = {
        name: (
            size,
            _decimals(size / given.parts, _largest_load(given, schedule, size), _SIZE_DIGITS),
        )
        for name, size in sizes.items()
        if size is not None
    }
    unit = () if given.unit is None else ("unit",)
    header = (
        "trip",
        "depot",
        "stop",
        "site",
        "arrive",
        "item",
        "quantity",
        *unit,
        *measures,
        "loaded",
    )
    orders: dict[str, list[Sequence[Any]]] = {}
    by_trip = groupby(deliveries(problem, schedule), attrgetter("trip"))
    for trip, (_, group) in zip(schedule.trips, by_trip, strict=True):
        lines = list(group)
        rows = orders.setdefault(lines[0].depot, [])
        rows.append(_banner(given, trip, lines[0], times))
        for line in lines:
            item = item_at[line.item]
            where = line.trip, line.depot, line.stop, line.site, Rounded(line.arrive, times)
            what = line.item, line.quantity, *([given.unit[item]] if given.unit else [])
            amounts = (Rounded(line.quantity * of[item], shown) for of, shown in measures.values())
            rows.append((*where, *what, *amounts, None))
    return {depot: (header, rows) for depot, rows in orders.items()}


def _banner(given: Scenario, trip: Trip, line: Delivery, decimals: int) -> Banner:
    limits = (
        ("Weight" if given.load is not None else "Units", given.unit_load, given.vehicle_capacity),
        ("Volume", given.volume, given.vehicle_volume),
    )
    sentences = []
    for name, size, rooms in limits:
        if size is not None and rooms is not None:
            used, room = _carried(given, trip, size), rooms[trip.depot, trip.vehicle]
            limit = f" of {room:,.12g} ({percent(used / room, 0)})" if 0 < room < math.inf else ""
            sentences.append(f"{name} {float(f'{used:.{_SIZE_DIGITS}g}'):,.12g}{limit}.")
    if len(trip.stops) > 1:
        sentences.append(f"{len(trip.stops)} stops: load the last one first.")
    depart, back = Rounded(trip.depart, decimals), Rounded(trip.back, decimals)
    title = f"Trip {line.trip}: {line.vehicle} departs at {depart} and is back at {back}"
    return Banner(title, " ".join(sentences))


def _carried(given: Scenario, trip: Trip, size: np.ndarray) -> float:
    return float(sum(stop.units for stop in trip.stops) / given.parts @ size)


def _largest_load(given: Scenario, schedule: Schedule, size: np.ndarray) -> float:
    return max((_carried(given, trip, size) for trip in schedule.trips), default=0.0)


def _time_decimals(trips: Sequence[Trip]) -> int:
    times = [time for trip in trips for time in (trip.depart, *(s.arrive for s in trip.stops))]
    return _decimals(times, max(times, default=0.0), _TIME_DIGITS)


def _decimals(values: Iterable[float], largest: float, digits: int) -> int:
    """The fewest that show every value in full, short of more `digits` of the largest."""
    most = max(0, digits - 1 - math.floor(math.log10(largest))) if largest > 0 else 0
    exact = np.fromiter(values, float)
    return next((n for n in range(most) if np.allclose(exact.round(n), exact, 1e-9, 0)), most)
