"""One depot's fleet and roads, and its trips before they have a vehicle and a time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.roads import Legs
from aidfront.models.transport.packing import ROUNDING


class Itinerary(NamedTuple):
    """The `places` (stop) in the order driven, and the `units` (stop, item) left at each.

    `vehicle` is the type that the load was made up for. Any other that holds it may take it.
    """

    vehicle: int
    places: Ints
    units: Ints


@dataclass(frozen=True, eq=False)
class Yard:
    """What one depot's schedule rests on. Place 0 is the depot, and place n is `sites[n - 1]`."""

    sites: Ints
    severity: Floats  # (place)
    importance: Floats  # (item)
    size: Floats  # (item, 2): the weight and volume of a unit
    room: Floats  # (vehicle, 2)
    count: Floats  # (vehicle)
    handling: Floats  # (vehicle)
    lanes: Floats  # (2, place): time and cost
    legs: Legs | None  # (place, place) each, where the roads between sites are known

    @cached_property
    def by_worth(self) -> Ints:
        """The items, from the one that matters most for its weight."""
        return np.argsort(-self.importance / np.maximum(self.size[:, 0], 1e-150), kind="stable")

    def drive(self, places: Ints) -> tuple[Floats, Floats]:
        """The time and cost (..., leg) of driving to `places` (..., stop) and home again."""
        depot = np.zeros((*places.shape[:-1], 1), np.int64)
        starts, ends = np.concatenate([depot, places], -1), np.concatenate([places, depot], -1)
        if self.legs is None:
            time, cost = self.lanes[:, starts + ends]
            return time, cost
        return self.legs.time[starts, ends], self.legs.cost[starts, ends]

    def clock(self, places: Ints, handling: Floats | float) -> Floats:
        """From the start of loading, the time of each arrival and then of the return."""
        return np.cumsum(self.drive(places)[0] + handling, axis=-1)

    def urgency(self, trip: Itinerary) -> Floats:
        """What each stop's arrival time is multiplied by: severity × importance × units."""
        return np.asarray(self.severity[trip.places] * (trip.units @ self.importance))

    def cargo(self, trip: Itinerary) -> Floats:
        """Weight and volume."""
        return np.asarray(trip.units.sum(axis=0) @ self.size)

    def holds(self, cargo: Floats) -> Bools:
        """Which of the depot's vehicles (..., vehicle) hold `cargo` (..., 2)."""
        return (cargo[..., None, :] <= self.room * ROUNDING).all(axis=-1) & (self.count > 0)
