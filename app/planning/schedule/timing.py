"""Completing the times of listed trips, which may be rounded or missing."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.schedule import Entry
from aidfront.models.transport.clock import DAY, Clock, advance, begun, day_of, worked
from aidfront.models.transport.replay import ROUNDING, legs_and_costs
from aidfront.models.transport.trips import Trip, Vehicle
from aidfront.planning.schedule.trip_table import SLACK, ListedTrip

# What rounding may do to a time, the likeliest first.
_MINUTES_OFF = sorted(range(-4, 5), key=abs)


def timed_entries(horizon: Horizon, listed: Sequence[ListedTrip], from_day: int = 1) -> list[Entry]:
    """An entry for each trip that could be read. One that began before `from_day` has departed.

    A trip that has left keeps every time and cost that it states. A planned one is priced anew,
    and a time within rounding of the earliest possible is taken to be that. With no `depart`, a
    trip begins on its `day` once its vehicle is back from the trips before.
    """
    scenario, sites = horizon.scenario, len(horizon.need)
    shifts, entries = horizon.clock.shifts(scenario), []
    free: dict[Vehicle, float] = defaultdict(float)
    unloaded: dict[int, list[float]] = defaultdict(list)
    queue = sorted(((it, it.trip) for it in listed if it.trip), key=lambda pair: _order(pair[0]))
    prices = legs_and_costs(scenario, [trip for _, trip in queue])
    for (it, trip), price in zip(queue, prices, strict=True):
        vehicle = trip.vehicle
        hours, handling = shifts.hours[vehicle[:2]], scenario.fleet.array("handling")[vehicle[:2]]
        if math.isnan(trip.depart):
            day = np.fmax(it.stated("day"), shifts.first_day[vehicle[:2]])
            start = float(begun(max(free[vehicle], DAY * (day - 1)), hours))
        else:
            events = [free[vehicle], *unloaded[vehicle.depot]]
            start = _loading_start(trip.depart, handling, hours, events)
            # The handling may have been quicker when the list was made.
            if (opening := DAY * (it.stated("day") - 1)) <= trip.depart < opening + DAY:
                start = max(start, opening)
        status = it.status
        if status == Status.PLANNED and day_of(start) < from_day:
            status = Status.DEPARTED
        if status != Status.PLANNED and free[vehicle] <= trip.depart + SLACK:
            start = max(start, free[vehicle])
        trip = _completed(trip, start, price, handling, hours, status != Status.PLANNED)
        entries.append(Entry(it.number, trip, status))
        if status != Status.CANCELLED:
            free[vehicle] = trip.back
            for drop in (drop for drop in trip.drops if drop.place >= sites):
                unloaded[drop.place - sites].append(drop.leave)
    return entries


def warn_of_unread_times(
    sheet: Sheet, clock: Clock, listed: Sequence[ListedTrip], entries: Sequence[Entry]
) -> None:
    """Name the rows whose day or clock times, which only repeat the hours, say otherwise."""

    def shows(text: str, time: float) -> bool:
        return time >= 0 and any(text == clock.moment(time + it / 60) for it in _MINUTES_OFF)

    days = {entry.number: entry.day for entry in entries}
    rows = [
        row for it in listed if it.number in days and it.status == Status.PLANNED for row in it.rows
    ]
    other = [row.row for row in rows if abs(row.day - days[int(row.trip)]) >= 1]
    sheet.warn("day is not read where it differs from depart, which counts hours.", other)
    for name in ("depart", "arrive"):
        said = [(row.row, getattr(row, name), getattr(row, f"{name}_clock")) for row in rows]
        other = [row for row, time, text in said if text and not shows(text, time)]
        sheet.warn(f"{name}_clock differs from {name}, and only {name} is read.", other)


def _order(listed: ListedTrip) -> tuple[float, int]:
    """A trip with no time follows those of its day, or with no day all the others."""
    times = listed.stated("depart"), DAY * listed.stated("day") - ROUNDING, math.inf
    return next(time for time in times if not math.isnan(time)), listed.number


def _loading_start(depart: float, handling: float, hours: float, events: list[float]) -> float:
    """One handling time before `depart`, or the opening or event that rounding has moved that from.

    `events` are the vehicle's return, and then the unloadings at its depot.
    """
    due = float(worked(depart, hours)) - handling
    day = max(math.floor((due + ROUNDING) / hours), 0)
    likely = begun(np.array([*events, DAY * day, DAY * (day + 1)]), hours)
    off = np.abs(worked(likely, hours) - due) + np.where(likely < events[0], np.inf, 0)
    is_rounded = round(depart, 4) == depart
    if off.min() <= (SLACK if is_rounded else 1e-6) and likely[off.argmin()] <= depart + SLACK:
        return float(likely[off.argmin()])
    return min(max(DAY * day + due - day * hours, 0.0), depart)


def _completed(
    trip: Trip,
    start: float,
    price: tuple[Floats, float, float],
    handling: float,
    hours: float,
    is_fact: bool,
) -> Trip:
    """The trip with every time and cost filled in. `is_fact` if it has left."""

    def settled(stated: float, due: float) -> float:
        is_kept = not math.isnan(stated) and (is_fact or abs(stated - due) > 2 * SLACK)
        return stated if is_kept else float(due)

    def recorded(stated: float, earliest: float, due: float) -> float:
        return stated if is_fact and stated >= earliest else float(due)

    (legs, cost, driven), loading = price, trip.stops[0]
    depart = settled(trip.depart, advance(start, handling, hours))
    start = trip.start if is_fact and trip.start <= depart else min(start, depart)
    stops = [loading._replace(arrive=start, leave=depart)]
    for drop, leg in zip(trip.drops, legs, strict=False):
        arrive = settled(drop.arrive, advance(stops[-1].leave, leg, hours))
        leave = recorded(drop.leave, arrive, advance(arrive, handling, hours))
        leave = min(leave, recorded(trip.back, arrive, leave))
        stops.append(drop._replace(arrive=arrive, leave=leave))
    back = recorded(trip.back, stops[-1].arrive, advance(stops[-1].leave, legs[-1], hours))
    return Trip(
        trip.vehicle,
        tuple(stops),
        back,
        recorded(trip.cost, 0, cost),
        recorded(trip.driven, 0, driven),
    )
