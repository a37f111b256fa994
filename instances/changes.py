"""What-ifs: each function gives a scenario with one change, named in the user's own labels.

A day is a number from 1, or a date.
"""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from math import inf, isnan, nan
from numbers import Real
from typing import Any

import numpy as np

from aidfront.instances.closures import Road, as_variables, roads_along
from aidfront.instances.components import APART
from aidfront.instances.days import FIRST_DATE, as_date, as_figure
from aidfront.instances.errors import InputError
from aidfront.instances.labels import Lookalikes, fold, quoted
from aidfront.instances.roads import RoadMap, lane_rate, mode_key
from aidfront.instances.scenario import Scenario

Day = int | str | datetime.date


def add_stock(scenario: Scenario, depot: str, item: str, quantity: float, day: Day = 1) -> Scenario:
    """With a lot that can be loaded from the opening of `day`."""
    lot = np.zeros(scenario.stock.shape)
    at = position("depot", depot, scenario.depots), position("item", item, scenario.items)
    lot[at] = _amount("quantity", quantity)
    if (figure := _day(day)) == 1:
        return _with(scenario, stock=scenario.stock + lot)
    lots = {figure: lot}
    if scenario.arriving is not None:
        for when, units in zip(scenario.arrival_day.tolist(), scenario.arriving, strict=True):
            lots[when] = lots.get(when, 0) + units
    days, arriving = map(np.array, zip(*sorted(lots.items()), strict=True))
    return _with(scenario, stock=scenario.stock + lot, arrival_day=days, arriving=arriving)


def add_vehicles(scenario: Scenario, depot: str, vehicle: str, count: int = 1) -> Scenario:
    """With more vehicles of a type that the scenario has, numbered after the depot's own."""
    at = position("depot", depot, scenario.depots), position("vehicle", vehicle, scenario.vehicles)
    if _amount("count", count) % 1:
        raise InputError(f"The count must be a whole number, not {count}.")
    counts = _counted(scenario, *at)
    counts[at] += count
    return _with_fleet(_with(scenario, vehicle_count=counts))


def remove_vehicle(scenario: Scenario, depot: str, vehicle: str, day: Day = 1) -> Scenario:
    """With one vehicle, such as `truck 2`, starting no trip from `day`. All keep their names."""
    fleet, home = scenario.fleet, position("depot", depot, scenario.depots)
    name, _, digits = vehicle.strip().rpartition(" ")
    if not digits.isdecimal() or fold(name) not in map(fold, scenario.vehicles):
        name, digits = vehicle, "1"
    kind, number = fleet.find(home, position("vehicle", name, scenario.vehicles), int(digits))
    if not 1 <= number <= _counted(scenario, home, kind)[home, kind]:
        raise InputError(f"{scenario.depots[home]} has no vehicle {quoted(vehicle)}.")
    last, own = _day(day), fleet.at(home, kind).last_day
    if not isnan(own) and last != 1 and (own < FIRST_DATE) != (last < FIRST_DATE):
        form = "a number" if own < FIRST_DATE else "a date"
        raise InputError(f"Give the day as {form}, as the last_day of {quoted(vehicle)} is.")
    last = last - 1 if last < FIRST_DATE else as_figure(as_date(last) - datetime.timedelta(1))
    change = {"last_day": np.fmin(own, last)} if last else {"count": 0}
    return _with_fleet(_set_apart(scenario, home, kind, number, **change))


def open_roads(scenario: Scenario) -> list[Road]:
    """The network's segments, or else the lanes of the routes."""
    if scenario.road_from is not None:
        return roads_along(vars(scenario), "road")
    ends, modes, is_open, (time, cost) = _lanes(scenario)
    return [
        Road(scenario.depots[at], ends[end], modes[end], float(time[at, end]), float(cost[at, end]))
        for at, end in np.argwhere(is_open.any(axis=2)).tolist()
    ]


def closed_roads(scenario: Scenario) -> list[Road]:
    """Those that `close_road` or the tables closed. Of the routes, only rows that give a time."""
    return roads_along(vars(scenario), "closure")


def close_road(scenario: Scenario, start: str, end: str, mode: str | None = None) -> Scenario:
    """With the roads between two places closed: those of one mode, or of all."""
    roads = open_roads(scenario)
    if not (shut := _joining(scenario, roads, start, end, mode)):
        raise InputError(f"No open road joins {quoted(start)} and {quoted(end)}.")
    closures = as_variables([*closed_roads(scenario), *(roads[at] for at in shut)], "closure")
    scenario = replace(scenario, **closures)
    if scenario.road_from is None:
        return _with_routes(scenario, [roads[at]._replace(time=nan, cost=nan) for at in shut])
    rest = as_variables([it for at, it in enumerate(roads) if at not in shut], "road")
    rates = None if scenario.road_rate is None else np.delete(scenario.road_rate, shut, axis=1)
    return _with_segments(scenario, rest, rates)


def reopen_road(
    scenario: Scenario, start: str, end: str, mode: str | None = None, time: float | None = None
) -> Scenario:
    """With a closed road open to every item. `time` is needed where its row gave none.

    A cost or a user's own rate that is unknown is to the time as it is on the open roads.
    """
    closed, others = closed_roads(scenario), open_roads(scenario)
    if not (found := _joining(scenario, closed, start, end, mode)):
        raise InputError(f"No closed road joins {quoted(start)} and {quoted(end)}.")
    roads = [closed[at] for at in found]
    if time is not None:
        roads = [it._replace(time=_amount("time", time)) for it in roads]
    if any(isnan(it.time) for it in roads):
        raise InputError(f"Say what time the road from {quoted(start)} to {quoted(end)} takes.")
    whole_time = sum(it.time for it in others) or 1.0
    rate = sum(it.cost for it in others) / whole_time
    roads = [it._replace(cost=it.time * rate) if isnan(it.cost) else it for it in roads]
    closures = as_variables([it for at, it in enumerate(closed) if at not in found], "closure")
    scenario = replace(scenario, **closures)
    if scenario.road_from is None:
        return _with_routes(scenario, roads)
    if (rates := scenario.road_rate) is not None:
        rates = np.c_[rates, np.outer(rates.sum(axis=1) / whole_time, [it.time for it in roads])]
    return _with_segments(scenario, as_variables([*others, *roads], "road"), rates)


def position(axis: str, label: str, known: Sequence[str]) -> int:
    """Where a label stands among the known ones, whatever its case and spaces."""
    if (key := fold(str(label))) not in (keys := list(map(fold, known))):
        hint = Lookalikes(known).hint(str(label))
        raise InputError(f"The scenario has no {axis} {quoted(label)}.{hint}")
    return keys.index(key)


def _with(scenario: Scenario, **variables: Any) -> Scenario:
    """The way through a dataset checks the variables, and gives them their types."""
    return Scenario.from_dataset(replace(scenario, **variables).to_dataset())


def _with_lanes(scenario: Scenario) -> Scenario:
    lanes = RoadMap(vars(scenario)).fleet_lanes()
    if "route_rate" in lanes:
        lanes["route_rate"] = np.broadcast_to(lanes["route_rate"], scenario.route_rate.shape)
    return _with(scenario, **lanes)


def _with_fleet(scenario: Scenario) -> Scenario:
    return _with_lanes(scenario) if RoadMap(vars(scenario)).is_restricted else _with(scenario)


def _with_segments(scenario: Scenario, segments: dict[str, Any], rates: Any) -> Scenario:
    if scenario.road_trip_cost is not None and segments["road_trip_cost"] is None:
        segments["road_trip_cost"] = np.zeros(len(segments["road_from"]))
    return _with_lanes(replace(scenario, **segments | {"road_rate": rates}))


def _lanes(scenario: Scenario) -> tuple[Sequence[str], Sequence[str], np.ndarray, list[Any]]:
    """The routes' ends and modes, where they are open (depot, end, item), and their two rates."""
    if (ends := scenario.way_to) is not None:
        modes, is_open = scenario.way_mode or [""] * len(ends), np.isfinite(scenario.way_unit_time)
        return ends, modes, is_open, [scenario.way_time, scenario.way_cost]
    given = (scenario.lane_time, scenario.unit_time), (scenario.lane_cost, scenario.transport_cost)
    figures = [lane_rate(*it, scenario.route_open, scenario.unit_load) for it in given]
    return scenario.sites, [""] * len(scenario.sites), scenario.route_open, figures


def _with_routes(scenario: Scenario, roads: Sequence[Road]) -> Scenario:
    """Give lanes the figures of these roads. NaN closes them."""
    ends, modes, is_open, figures = _lanes(scenario)
    names = ["way_time", "way_cost", "way_unit_time", "way_transport_cost", "way_rate"]
    if scenario.way_to is None:
        names = ["lane_time", "lane_cost", "unit_time", "transport_cost", "route_rate"]
    times, costs = np.where(is_open.any(axis=2), figures, nan)
    of_unit = np.where(is_open, [getattr(scenario, name) for name in names[2:4]], nan)
    if (rates := getattr(scenario, names[4])) is not None:
        rates, ratio = rates.copy(), np.nansum(rates, (1, 2, 3)) / (np.nansum(of_unit[0]) or 1)
    keys = [(fold(end), mode_key(mode)) for end, mode in zip(ends, modes, strict=True)]
    for road in roads:
        end = ends[position("route to", road.end, ends)]
        if (key := (fold(end), mode_key(road.mode))) not in keys:
            raise InputError(f"No route to {quoted(end)} has the mode {quoted(key[1])}.")
        at = position("depot", road.start, scenario.depots), keys.index(key)
        times[at], costs[at] = road.time, road.cost
        of_unit[:, *at] = np.outer([road.time, road.cost], scenario.unit_load)
        if rates is not None:
            rates[:, *at] = np.outer(ratio, of_unit[0][at])
    changed = dict(zip(names, (times, costs, *of_unit, rates), strict=True))
    if scenario.way_to is None:
        return _with(scenario, **changed, route_open=np.isfinite(of_unit[0]))
    return _with_lanes(replace(scenario, **changed))


def _joining(
    scenario: Scenario, roads: Sequence[Road], start: str, end: str, mode: str | None
) -> list[int]:
    """Positions in `roads`. A network's segments may be named from either end."""
    every = (*open_roads(scenario), *closed_roads(scenario))
    places = [*scenario.depots, *scenario.sites, *{name for road in every for name in road[:2]}]
    asked = [fold(places[position("place", name, places)]) for name in (start, end)]
    pairs = [asked] if scenario.road_from is None else [asked, asked[::-1]]
    return [
        at
        for at, road in enumerate(roads)
        if list(map(fold, road[:2])) in pairs
        and (mode is None or mode_key(mode) == mode_key(road.mode))
    ]


def _counted(scenario: Scenario, depot: int, kind: int) -> np.ndarray:
    """A copy of the counts, where this one has a limit."""
    if scenario.vehicle_count[depot, kind] == inf:
        raise InputError(
            f"{scenario.depots[depot]} has any number of {quoted(scenario.vehicles[kind])}, so one "
            "more or less changes nothing. Give them a count in the table of vehicles."
        )
    return np.array(scenario.vehicle_count)


def _set_apart(scenario: Scenario, depot: int, kind: int, number: int, **own: float) -> Scenario:
    """Make one vehicle a type of its own, with these figures. It keeps its label."""
    fleet, names = scenario.fleet, list(scenario.vehicles)
    held: Any = {name: it for name, it in fleet.given.items() if it is not None}
    held = {f"vehicle_{it}": np.full(fleet.array(it).shape, nan) for it in ("number", *own)} | held
    held, apart = {name: it.copy() for name, it in held.items()}, kind
    if isnan(fleet.at(depot, kind).number):
        number = fleet.number(depot, kind, number)
        if (name := f"{names[kind]}{APART}{number}") not in names:
            names.append(name)
            held = {name: np.c_[it, it[:, kind]] for name, it in held.items()}
            held["vehicle_count"][:, -1] = 0
        apart = names.index(name)
        for values in held.values():
            values[depot, apart] = values[depot, kind]
        held["vehicle_count"][depot, kind] -= 1
        own = {"number": number, "count": 1} | own
    for role, figure in own.items():
        held[f"vehicle_{role}"][depot, apart] = figure
    return replace(scenario, **held | {"vehicles": tuple(names)})


def _amount(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < inf:
        raise InputError(f"The {name} must be a number above 0, not {value!r}.")
    return float(value)


def _day(day: Day) -> int:
    if (text := str(day).strip()).isdecimal() and 0 < int(text) < 10_000:
        return int(text)
    try:
        return as_figure(datetime.date.fromisoformat(text[:10]))
    except ValueError:
        raise InputError(
            f"The day must be a number from 1, or a date as 2027-03-02, not {quoted(day)}."
        ) from None
