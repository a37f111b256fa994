"""A schedule in a planner's terms: the vehicles, the driving, and when help arrives."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from aidfront.heuristics.routing.schedule import Schedule
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.terminal import counted, number

_MOST_LINES = 15
_CUT_SHORT = {
    "time_limit": "The time limit cut the scheduling short; these are the best trips so far.",
    "interrupted": "The scheduling was interrupted; these are the best trips so far.",
}


def timetable_figures(problem: Problem, schedule: Schedule) -> dict[str, Any]:
    """Plain data. The relief that has arrived is counted by importance."""
    scenario, trips = problem.scenario, schedule.trips
    stops = sorted((stop for trip in trips for stop in trip.stops), key=lambda stop: stop.arrive)
    arrive = np.array([stop.arrive for stop in stops])
    relief = np.array([stop.units @ scenario.importance for stop in stops])
    urgency = relief * scenario.severity[[stop.site for stop in stops]]
    arrived = np.cumsum(relief if relief.any() else [stop.units.sum() for stop in stops])

    def time_of(share: float) -> float | None:
        return float(arrive[np.argmax(arrived >= (share - 1e-12) * arrived[-1])]) if stops else None

    arrivals = defaultdict(list)
    for stop in stops:
        arrivals[stop.site].append(stop.arrive)
    fleet = _fleet(scenario, schedule)
    return {
        "trips": len(trips),
        "tours": sum(len(trip.stops) > 1 for trip in trips),
        "instant_trips": sum(trip.back == trip.depart for trip in trips),
        "vehicles_used": sum(row["used"] for row in fleet),
        "vehicles": fleet,
        "driven": float(sum(trip.cost for trip in trips)),
        "driven_unit": "km" if scenario.great_circle else None,
        "driving_time": _driving_time(scenario, schedule),
        "half_arrived": time_of(0.5),
        "nine_tenths_arrived": time_of(0.9),
        "last_arrival": stops[-1].arrive if stops else None,
        "mean_arrival": float(urgency @ arrive / urgency.sum()) if urgency.any() else None,
        "sites": [
            {"site": scenario.sites[site], "first": times[0], "last": times[-1]}
            for site, times in sorted(arrivals.items())
        ],
        "extra_vehicle": _extra_vehicle(scenario, schedule),
        "stop_reason": schedule.stop_reason,
    }


def say_timetable(figures: dict[str, Any]) -> list[str]:
    """The figures as lines for people. Labels are as the user gave them."""
    if not figures["trips"]:
        return ["Nothing is sent, so there are no trips."]
    idle = sum(row["available"] - row["used"] for row in figures["vehicles"] if row["available"])
    driven = f"{number(figures['driven'])} {figures['driven_unit'] or 'in route cost or distance'}"
    half, most, last = (
        number(figures[name]) for name in ("half_arrived", "nine_tenths_arrived", "last_arrival")
    )
    lines = [
        f"Timetable: {counted(figures['trips'], 'trip')} by "
        f"{counted(figures['vehicles_used'], 'vehicle')}"
        + (f", with {idle:,} more left idle at their depots." if idle else "."),
        f"Driven, with the way back: {driven}.",
        f"Half of the relief has arrived at time {half}, nine tenths at {most}, and all at {last}.",
    ]
    if tours := figures["tours"]:
        lines.insert(
            1,
            f"Part loads are joined into {counted(tours, 'tour')} of several stops, in place of "
            "direct trips that the haulage counts.",
        )
    if extra := figures["extra_vehicle"]:
        gain = f"{extra['gain']:.1%}" if extra["gain"] >= 0.001 else "under 0.1%"
        lines.append(
            f"One more vehicle would help most at {extra['depot']}: another {extra['vehicle']} "
            f"would cut the mean wait for relief by {gain}."
        )
    else:
        lines.append("No depot was found where one more vehicle would bring relief sooner.")
    if instant := figures["instant_trips"]:
        lines.append(
            f"No time is counted for {counted(instant, 'trip')}, since the route's time is 0. "
            "To count loading and unloading, give the vehicles a handling time."
        )
    if figures["stop_reason"]:
        lines.append(_CUT_SHORT[figures["stop_reason"]])
    return [*lines, *_site_lines(figures["sites"])]


def _site_lines(sites: list[dict[str, Any]]) -> list[str]:
    lines = ["First and last delivery, the longest wait first:"]
    for row in sorted(sites, key=lambda row: -row["first"])[:_MOST_LINES]:
        last = f" to {number(row['last'])}" if row["last"] > row["first"] else ""
        lines.append(f"  {row['site']}: {number(row['first'])}{last}")
    if len(sites) > _MOST_LINES:
        lines.append(
            f"  and {len(sites) - _MOST_LINES:,} more; the report and --json list them all"
        )
    return lines


def _fleet(scenario: Scenario, schedule: Schedule) -> list[dict[str, Any]]:
    """The vehicles of the depots that ship."""
    count = np.asarray(scenario.vehicle_count)
    used: dict[tuple[int, int], set[int]] = {
        (depot, vehicle): set()
        for depot in {trip.depot for trip in schedule.trips}
        for vehicle in np.flatnonzero(count[depot]).tolist()
    }
    for trip in schedule.trips:
        used[trip.depot, trip.vehicle].add(trip.number)
    return [
        {
            "depot": scenario.depots[depot],
            "vehicle": scenario.vehicles[vehicle],
            "used": len(numbers),
            "available": None if math.isinf(held := count[depot, vehicle]) else int(held),
        }
        for (depot, vehicle), numbers in sorted(used.items())
    ]


def _driving_time(scenario: Scenario, schedule: Schedule) -> float:
    handling = np.asarray(scenario.vehicle_handling)
    at_stops = sum(len(trip.stops) * handling[trip.depot, trip.vehicle] for trip in schedule.trips)
    return max(0.0, float(sum(trip.back - trip.depart for trip in schedule.trips) - at_stops))


def _extra_vehicle(scenario: Scenario, schedule: Schedule) -> dict[str, Any] | None:
    gain = schedule.extra_vehicle_gain
    if not gain.any():
        return None
    depot, vehicle = np.unravel_index(gain.argmax(), gain.shape)
    return {
        "depot": scenario.depots[depot],
        "vehicle": scenario.vehicles[vehicle],
        "gain": float(gain.max()),
    }
