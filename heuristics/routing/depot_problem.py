"""One depot's routing problem: its fleet, its sites and the roads between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.packing import ROUNDING
from aidfront.models.transport.roads import Legs
from aidfront.models.transport.trips import Stop, Trip, Vehicle


def sites_of(trip: Trip) -> Ints:
    return np.array([drop.place for drop in trip.drops])


def units_of(trip: Trip) -> Ints:
    """(drop, item)."""
    return np.array([drop.units for drop in trip.drops])


@dataclass(frozen=True, eq=False)
class DepotProblem:
    """In `lanes` and `legs`, node 0 is the depot, and node n is `sites[n - 1]`."""

    scenario: Scenario
    depot: int
    sites: Ints
    size: Floats  # (item, 2): the weight and volume of a unit
    room: Floats  # (vehicle, 2)
    count: Floats  # (vehicle)
    handling: Floats  # (vehicle)
    pace: Floats  # (vehicle)
    lanes: Floats  # (2, node): time and cost
    legs: Legs | None  # (node, node) each, where the roads between sites are known

    @cached_property
    def by_worth(self) -> Ints:
        """The items, from the one that matters most for its weight."""
        worth = self.scenario.importance / np.maximum(self.size[:, 0], 1e-150)
        return np.argsort(-worth, kind="stable")

    def trip(self, kind: int, sites: Ints, units: Ints) -> Trip:
        """A trip with no times yet. Any vehicle that holds its load may come to take it."""
        drops = map(Stop, sites.tolist(), units)
        return Trip.delivering(self.scenario, Vehicle(self.depot, kind), drops)

    def drive(self, sites: Ints) -> tuple[Floats, Floats]:
        """The time and cost (..., leg) of driving to `sites` (..., stop) and home again."""
        nodes, depot = np.searchsorted(self.sites, sites) + 1, np.zeros((*sites.shape[:-1], 1), int)
        starts, ends = np.concatenate([depot, nodes], -1), np.concatenate([nodes, depot], -1)
        if self.legs is None:
            time, cost = self.lanes[:, starts + ends]
            return time, cost
        return self.legs.time[starts, ends], self.legs.cost[starts, ends]

    def clock(self, sites: Ints, kind: Ints | int) -> Floats:
        """From the start of loading, the time of each arrival and then of the return."""
        return np.cumsum(self.drive(sites)[0] * self.pace[kind] + self.handling[kind], axis=-1)

    def urgency(self, trip: Trip) -> Floats:
        """What each drop's arrival time is multiplied by: severity × importance × units."""
        severity, importance = self.scenario.severity, self.scenario.importance
        return np.asarray(severity[sites_of(trip)] * (units_of(trip) @ importance))

    def holds(self, cargo: Floats) -> Bools:
        """Which of the depot's vehicles (..., vehicle) hold `cargo` (..., 2)."""
        return (cargo[..., None, :] <= self.room * ROUNDING).all(axis=-1) & (self.count > 0)
