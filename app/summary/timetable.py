"""A timetable in a planner's terms: the vehicles, the driving, and when help arrives."""

import math
from collections import defaultdict
from operator import attrgetter
from typing import Any

import numpy as np

from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.transport.clock import Clock, worked
from aidfront.models.transport.trips import Timetable
from aidfront.summary.document import Figure, Section, Table
from aidfront.summary.formats import counted, number


def timetable_figures(problem: Problem, timetable: Timetable) -> dict[str, Any]:
    """Plain data. The relief that has arrived is counted by importance."""
    scenario, trips, clock = problem.scenario, timetable.trips, timetable.clock
    sites = len(scenario.sites)
    stops = [stop for trip in trips for stop in trip.stops if stop.place < sites]
    stops.sort(key=attrgetter("arrive"))
    setting = {"hours": clock.hours, "start": clock.start and clock.start.isoformat(" ")}
    arrive = np.array([stop.arrive for stop in stops])
    units = np.reshape([stop.units for stop in stops], (-1, len(scenario.items)))
    relief = units @ scenario.importance
    urgency = relief * scenario.severity[[stop.place for stop in stops]]
    arrived = np.cumsum(relief if relief.any() else units.sum(axis=1))

    def time_of(share: float) -> float | None:
        return float(arrive[np.argmax(arrived >= (share - 1e-12) * arrived[-1])]) if stops else None

    arrivals = defaultdict(list)
    for stop in stops:
        arrivals[stop.place].append(stop.arrive)
    fleet = _fleet(scenario, timetable)
    return {
        "trips": len(trips),
        "tours": sum(len(trip.stops) > 2 for trip in trips),
        "instant_trips": sum(trip.back == trip.depart for trip in trips),
        "vehicles_used": sum(row["used"] for row in fleet),
        "vehicles": fleet,
        "cost": float(sum(trip.cost for trip in trips)),
        "wait": float(urgency @ arrive),
        "haste": timetable.haste,
        "clock": setting if clock.is_on(scenario) else None,
        "driven": float(sum(trip.driven for trip in trips)),
        "driven_unit": "km" if scenario.great_circle else None,
        "driving_time": _driving_time(scenario, timetable),
        "half_arrived": time_of(0.5),
        "nine_tenths_arrived": time_of(0.9),
        "last_arrival": stops[-1].arrive if stops else None,
        "mean_arrival": float(urgency @ arrive / urgency.sum()) if urgency.any() else None,
        "sites": [
            {"site": scenario.sites[site], "first": times[0], "last": times[-1]}
            for site, times in sorted(arrivals.items())
        ],
        "extra_vehicle": extra_vehicle(scenario, timetable),
        "stop_reason": timetable.stop_reason,
    }


def timetable_section(figures: dict[str, Any]) -> Section:
    if not figures["trips"]:
        return Section("Nothing is sent, so there are no trips.")
    idle = sum(row["available"] - row["used"] for row in figures["vehicles"] if row["available"])
    trips = counted(figures["trips"], "trip") + (f"; {idle:,} more stand idle" if idle else "")
    driven = figures["driven_unit"] or "in route cost or distance"
    show, when = (
        (Clock.of(**figures["clock"]).moment, "") if figures["clock"] else (number, "at this time")
    )
    times = {
        "Half has arrived": "half_arrived",
        "Nine tenths": "nine_tenths_arrived",
        "Last delivery": "last_arrival",
    }
    tiles = [
        Figure("Vehicles", f"{figures['vehicles_used']:,}", f"for {trips}"),
        Figure("Driven", number(figures["driven"]), f"{driven}, out and back"),
        *(
            Figure(name, show(figures[key]), when)
            for name, key in times.items()
            if figures["sites"]
        ),
    ]
    notes = ["No depot was found where one more vehicle would bring relief sooner."]
    if figures["stop_reason"]:
        notes = ["The run was cut short before it had tried one more vehicle at each depot."]
    if extra := figures["extra_vehicle"]:
        notes = [extra_vehicle_words(extra, is_best=not figures["stop_reason"])]
    if (haste := figures["haste"]) is not None:
        notes.append(
            f"The trips are made for a haste of {haste:g}: 0 is the cheapest, 1 the soonest."
        )
    if instant := figures["instant_trips"]:
        notes.append(
            f"No time is counted for {counted(instant, 'trip')}, since the route's time is 0. "
            "To count loading and unloading, give the vehicles a handling time."
        )
    rows = [
        [row["site"], show(row["first"]), show(row["last"])]
        for row in sorted(figures["sites"], key=lambda row: -row["first"])
    ]
    return Section("Timetable:", tiles, Table(["longest wait", "first", "last"], rows), notes)


def _fleet(scenario: Scenario, timetable: Timetable) -> list[dict[str, Any]]:
    """The vehicles of the depots that ship."""
    count = np.asarray(scenario.vehicle_count)
    used: dict[tuple[int, int], set[int]] = {
        (depot, vehicle): set()
        for depot in {trip.vehicle.depot for trip in timetable.trips}
        for vehicle in np.flatnonzero(count[depot]).tolist()
    }
    for trip in timetable.trips:
        used[trip.vehicle[:2]].add(trip.vehicle.number)
    return [
        {
            "depot": scenario.depots[depot],
            "vehicle": scenario.vehicles[vehicle],
            "used": len(numbers),
            "available": None if math.isinf(held := count[depot, vehicle]) else int(held),
        }
        for (depot, vehicle), numbers in sorted(used.items())
    ]


def _driving_time(scenario: Scenario, timetable: Timetable) -> float:
    """The working hours from departure to return, less those at the stops."""
    if not (trips := timetable.trips):
        return 0.0
    vehicles = tuple(np.array([trip.vehicle[:2] for trip in trips]).T)
    depart, back, stops = np.array([(it.depart, it.back, len(it.drops)) for it in trips]).T
    hours = timetable.clock.shifts(scenario).hours[vehicles]
    away = worked(back, hours) - worked(depart, hours)
    return max(0.0, float(away.sum() - stops @ scenario.fleet.array("handling")[vehicles]))


def extra_vehicle_words(extra: dict[str, Any], is_best: bool = False) -> str:
    gain = f"{extra['gain']:.1%}" if extra["gain"] >= 0.001 else "under 0.1%"
    return (
        f"One more vehicle would help{' most' * is_best} at {extra['depot']}: another "
        f"{extra['vehicle']} would cut the mean wait for relief by {gain}."
    )


def extra_vehicle(scenario: Scenario, timetable: Timetable) -> dict[str, Any] | None:
    gain = timetable.extra_vehicle_gain
    if not gain.any():
        return None
    depot, vehicle = np.unravel_index(gain.argmax(), gain.shape)
    return {
        "depot": scenario.depots[depot],
        "vehicle": scenario.vehicles[vehicle],
        "gain": float(gain.max()),
    }
