"""The trips that the time-indexed MILP chooses from: tours, started on a grid, in runs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from numbers import Real
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.round_trips import RoundTrips
from aidfront.models.run_control import whole_number
from aidfront.models.transport.clock import DAY, ROUNDING, advance, day_of
from aidfront.models.transport.roads import Roads


@dataclass(frozen=True)
class Detail:
    """How fine the MILP is. `step` (hours) and `stops` are chosen by size unless given."""

    step: float | None = None
    stops: int | None = None
    most_tours: int = 400
    most_starts: int = 15_000
    most_chords: int = 16  # of one need's worth
    most_loads: int = 1_000_000  # beyond which the model is refused

    def __post_init__(self) -> None:
        if self.stops is not None:
            whole_number("stops", self.stops, least=1)
        if self.step is not None and not (isinstance(self.step, Real) and 0 < self.step <= DAY):
            raise InputError(f"step must be above 0 and at most 24 hours, not {self.step!r}.")

    @property
    def chord_error(self) -> float:
        """The most by which so many chords understate worth, as a share of the even share."""
        return 1 / (8 * (self.most_chords - 1) ** 2)


class Tour(NamedTuple):
    """Hours are working hours from the start of loading."""

    group: int
    places: tuple[int, ...]
    handovers: Floats  # (stop): until a site has its goods, or a hub has unloaded them
    duration: float
    cost: float


class Run(NamedTuple):
    """The starts of a tour that differ in nothing but when they occupy the vehicle.

    They find the same stock, that of `supplied`, and hand their goods over at the same `due` times.
    """

    tour: Tour
    supplied: float
    due: tuple[float, ...]  # (stop): at a site, the opening of the day
    starts: dict[float, float]  # each with its return
    most: Floats  # (stop, item): the most units that one trip can unload
    copies: int  # the most trips that can be of use


class Runs(NamedTuple):
    """`restrictions` say which schedules are left out."""

    groups: RoundTrips
    runs: list[Run]
    restrictions: list[str]

    @classmethod
    def of(cls, horizon: Horizon, detail: Detail) -> Runs:
        groups, restrictions = RoundTrips.of(horizon.scenario), []
        is_open = np.isfinite(groups.duration) & horizon.route_limit[groups.depot].any(axis=2)
        sizes = is_open.sum(axis=1).tolist()
        _check_size(sum(sizes) * horizon.days, detail)
        longest = max(sizes) if Roads.of(horizon.scenario).has_legs else 1
        stops = min(detail.stops or _stops_that_fit(sizes, longest, detail.most_tours), longest)
        if stops < longest:
            restrictions.append(f"A trip has at most {stops} of up to {longest} stops.")
        _check_size(_tour_count(sizes, stops) * horizon.days, detail)
        tours = [
            tour
            for group, places in enumerate(is_open)
            for tour in _tours(horizon, groups, group, np.flatnonzero(places), stops)
        ]
        hours = horizon.clock.shifts(horizon.scenario).hours[groups.depot, groups.kind]
        spans = (np.append(it.handovers, it.duration) for it in tours)
        unit = _common_unit(np.hstack([hours, *spans]))
        most = detail.most_starts / max(len(tours) * horizon.days, 1)
        is_coarse = unit * most >= hours.max()
        step = detail.step or (unit if is_coarse else _round_step(hours.max() / most))
        if not unit or not math.isclose(unit / step, round(unit / step)):
            restrictions.append(f"Trips start every {step:g} h from the day's opening.")
        elif any(it.rule.most < np.inf and it.due < horizon.days for it in horizon.tallies):
            restrictions.append(f"A trip that waits out a rule's cap starts at a whole {step:g} h.")
        _check_size(len(tours) * horizon.days * hours.max() / step, detail)
        runs = list(_runs(horizon, groups, tours, step))
        _check_size(sum(run.copies * int(np.count_nonzero(run.most)) for run in runs), detail)
        return cls(groups, runs, restrictions)


def _tours(
    horizon: Horizon, groups: RoundTrips, group: int, places: Ints, stops: int
) -> Iterator[Tour]:
    """Every order of up to so many different places."""
    scenario, depot, kind = horizon.scenario, groups.depot[group], groups.kind[group]
    roads, vehicle, sites = Roads.of(scenario), scenario.fleet.at(depot, kind), len(horizon.need)
    profile = int(roads.profile[depot, kind])
    for length in range(1, min(stops, len(places)) + 1):
        calls = np.array(list(permutations(places, length)))
        path = np.pad(calls, ((0, 0), (1, 1)), constant_values=sites + depot)
        starts, ends = path[:, :-1].ravel(), path[:, 1:].ravel()
        legs = roads.between(profile, np.full(len(ends), depot), starts, ends)
        time, driven = legs.reshape(2, len(calls), -1)
        reached = np.cumsum(vehicle.handling + vehicle.pace * time, axis=1)
        handovers = reached[:, :-1] + vehicle.handling * (calls >= sites)
        tolls = roads.lanes(profile).trip_cost[depot, calls].sum(axis=1)
        costs = vehicle.trip_cost + vehicle.cost_factor * driven.sum(axis=1) + tolls
        for at, visited in enumerate(calls.tolist()):
            yield Tour(group, tuple(visited), handovers[at], reached[at, -1], float(costs[at]))


def _runs(horizon: Horizon, groups: RoundTrips, tours: list[Tour], step: float) -> Iterator[Run]:
    timings = list(_timings(horizon, groups, tours, step))
    sites = len(horizon.need)
    # The times at which each depot may gain goods.
    supplies = [{*(DAY * np.flatnonzero(lots.any(axis=0))).tolist()} for lots in horizon.arrivals]
    for tour, (_, _, due) in zip(tours, timings, strict=True):
        for stop in np.flatnonzero(np.array(tour.places) >= sites):
            supplies[tour.places[stop] - sites].update(due[:, stop].tolist())
    times = [np.array([-1.0, *sorted(it)]) for it in supplies]
    wanted = np.vstack([horizon.wanted, np.tile(horizon.useful, (len(times), 1))])
    for tour, (starts, backs, due) in zip(tours, timings, strict=True):
        depot, places, fit = groups.depot[tour.group], list(tour.places), groups.fit[tour.group]
        count = horizon.scenario.vehicle_count[depot, groups.kind[tour.group]]
        supplied = times[depot][np.searchsorted(times[depot], starts, "right") - 1]
        alike: dict[tuple[float, ...], dict[float, float]] = defaultdict(dict)
        for start, back, *key in np.column_stack([starts, backs, supplied, due]).tolist():
            if key[0] >= 0 and (count < np.inf or tuple(key) not in alike):
                alike[tuple(key)][start] = back
        useful = np.minimum(horizon.route_limit[depot, places], wanted[places])
        for (time, *handed), own in alike.items():
            held = horizon.most_held[depot, :, int(time // DAY)]
            most = np.minimum(useful, np.minimum(held, fit))
            # Loads of one item each would carry all that can be of use.
            copies = np.ceil(np.minimum(useful.sum(axis=0), held) / fit.clip(1, 2**53)) @ (fit > 0)
            if tour.duration > 0:
                copies = min(copies, count * _most_in_turn(own))
            if most.any(axis=1).all():
                yield Run(tour, time, tuple(handed), own, most, int(copies))


def _timings(
    horizon: Horizon, groups: RoundTrips, tours: list[Tour], step: float
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each tour: the starts that keep its vehicle's shifts, their returns, and their `due`."""
    shifts, openings = horizon.clock.shifts(horizon.scenario), DAY * np.arange(horizon.days)
    for tour in tours:
        fleet = groups.depot[tour.group], groups.kind[tour.group]
        hours, overnight, first_day, last_day = (it[fleet] for it in shifts)
        hour = np.arange(0, hours - ROUNDING, step)
        hour = hour[overnight | (hour + tour.duration <= hours + ROUNDING)]
        starts = (openings[:, None] + hour).ravel()
        ends = advance(starts[:, None], np.append(tour.handovers, tour.duration), hours)
        day = day_of(starts)
        is_kept = (first_day <= day) & (day <= last_day) & (day_of(ends[:, -2]) <= horizon.days)
        is_site = np.array(tour.places) < len(horizon.need)
        due = np.where(is_site, DAY * (day_of(ends[:, :-1]) - 1), ends[:, :-1])
        yield starts[is_kept].round(10), ends[is_kept, -1].round(10), due[is_kept].round(10)


def _most_in_turn(starts: dict[float, float]) -> int:
    """How many of these trips one vehicle can make."""
    trips, free = 0, 0.0
    for start, back in starts.items():
        if start >= free:
            trips, free = trips + 1, back
    return trips


def _common_unit(hours: Floats) -> float:
    """The longest time of which all are multiples, or 0 unless they are whole minutes."""
    minutes = np.rint(60 * hours)
    is_whole = np.allclose(minutes, 60 * hours, 0, ROUNDING)
    return float(np.gcd.reduce(minutes.astype(np.int64))) / 60 if is_whole else 0.0


def _round_step(least: float) -> float:
    return next((step for step in (0.25, 0.5, 1, 2, 2.5, 4, 5, 8, 12) if step >= least), DAY)


def _tour_count(sizes: list[int], stops: int) -> int:
    return sum(math.perm(size, length) for size in sizes for length in range(1, stops + 1))


def _stops_that_fit(sizes: list[int], longest: int, most_tours: int) -> int:
    stops = 1
    while stops < longest and _tour_count(sizes, stops + 1) <= most_tours:
        stops += 1
    return stops


def _check_size(variables: float, detail: Detail) -> None:
    if variables > detail.most_loads:
        raise InputError(
            f"The MILP of these days would have over {detail.most_loads:,} variables. Ask for "
            "fewer days or stops, or a longer step. `schedule` has no such limit."
        )
