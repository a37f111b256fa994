"""Sharing one lane's goods among its trips: what matters most goes first, and in no scraps."""

from typing import NamedTuple

import numpy as np

from aidfront.heuristics.routing.depot_problem import DepotProblem, sites_of, units_of
from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.transport.packing import ROUNDING
from aidfront.models.transport.trips import Trip

# Nobody opens a bale to fill this share of a vehicle, if the rest of the item follows anyway.
_SCRAP = 0.01
# A scrap's move may run on through every later load, so only a lane's last loads are tidied.
_MOST_LOADS_TIDIED = 40
_LEAST_GAIN = 1e-9


class Call(NamedTuple):
    """A stop of a trip, by a vehicle of this type."""

    arrive: float
    trip: int
    stop: int
    vehicle: int


def without_scraps(depot: DepotProblem, lane: list[Trip]) -> list[Trip]:
    """A lane's direct trips, with each scrap of an item put with more of it on a later trip."""
    if len(lane) == 1:
        return lane
    earlier, lane = lane[:-_MOST_LOADS_TIDIED], lane[-_MOST_LOADS_TIDIED:]
    loads = np.concatenate([units_of(trip) for trip in lane])
    room = depot.room[[trip.vehicle.kind for trip in lane]]
    for at in range(len(lane) - 1):
        for item in np.flatnonzero((loads[at] > 0) & _is_scrap(loads[at], depot.size, room[at])):
            tidied = loads.copy()
            if _defer(tidied[at:], int(item), loads[at, item]) and all(
                _make_room(depot, tidied[later:], room[later]) for later in range(at + 1, len(lane))
            ):
                loads = tidied if tidied.any(axis=1).all() else loads
    return earlier + [_reloaded(depot, trip, loads[at, None]) for at, trip in enumerate(lane)]


def reload_lane(depot: DepotProblem, trips: list[Trip], calls: list[Call]) -> bool:
    """Load a lane's `calls` anew, in place, if that brings relief sooner with the same stops."""
    refilled = _refilled(depot, {call.trip: trips[call.trip] for call in calls}, calls)
    if not refilled or not all(units_of(trip).any(axis=1).all() for trip in refilled.values()):
        return False
    before, after = (
        sum(
            call.arrive * (of[call.trip].drops[call.stop].units @ depot.scenario.importance)
            for call in calls
        )
        for of in (trips, refilled)
    )
    if is_sooner := bool(after < before * (1 - _LEAST_GAIN)):
        for at, trip in refilled.items():
            trips[at] = trip
    return is_sooner


def _refilled(depot: DepotProblem, trips: dict[int, Trip], calls: list[Call]) -> dict[int, Trip]:
    """The trips, each call in turn filled with what matters most. Empty if goods are left."""
    left = np.sum([trips[call.trip].drops[call.stop].units for call in calls], axis=0)
    refilled = {}
    for _, at, stop, vehicle in calls:
        units = units_of(trips[at])
        units[stop] = 0
        room = np.minimum(depot.room[vehicle], depot.room[trips[at].vehicle.kind])
        units[stop] = _first_fit(depot, left, room, units.sum(axis=0) @ depot.size)
        left -= units[stop]
        refilled[at] = _reloaded(depot, trips[at], units)
        if not depot.holds(refilled[at].load @ depot.size)[vehicle]:
            return {}
    return {} if left.any() else refilled


def _reloaded(depot: DepotProblem, trip: Trip, units: Ints) -> Trip:
    return depot.trip(trip.vehicle.kind, sites_of(trip), units)


def _first_fit(depot: DepotProblem, left: Ints, room: Floats, taken: Floats) -> Ints:
    load, free = np.zeros_like(left), room * ROUNDING - taken
    for item in depot.by_worth[left[depot.by_worth] > 0].tolist():
        size = depot.size[item]
        fits = min((left[item], *np.floor(free[size > 0] / size[size > 0])))
        if fits == left[item] or not _is_scrap(fits, size, room):
            load[item] = fits
            free -= fits * size
    return load


def _is_scrap(units: Ints, size: Floats, room: Floats) -> Bools:
    return np.asarray(units * (size / np.maximum(room, 1e-150)).max(axis=-1) < _SCRAP)


def _defer(loads: Ints, item: int, units: int) -> bool:
    """Move units from the first of the `loads` to the next that carries the item, if one does."""
    if not len(later := np.flatnonzero(loads[1:, item])):
        return False
    loads[0, item] -= units
    loads[1 + later[0], item] += units
    return True


def _make_room(depot: DepotProblem, loads: Ints, room: Floats) -> bool:
    """Defer what matters least until the first of the `loads` fits."""
    excess = loads[0] @ depot.size - room * ROUNDING
    for item in depot.by_worth[loads[0, depot.by_worth] > 0][::-1].tolist():
        if (helps := (excess > 0) & (depot.size[item] > 0)).any():
            units = np.ceil((excess[helps] / depot.size[item, helps]).max())
            _defer(loads, item, int(min(units, loads[0, item])))
            excess = loads[0] @ depot.size - room * ROUNDING
    return bool((excess <= 0).all())
