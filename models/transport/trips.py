"""Trips and timetables. Vehicles, places and items are positions in the problem's scenario."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.run_control import StopReason
from aidfront.models.transport.clock import Clock


class Vehicle(NamedTuple):
    """`number` counts the depot's vehicles of this `kind` from 1."""

    depot: int
    kind: int
    number: int = 1

    def label(self, scenario: Scenario) -> str:
        """Such as `truck 2`: unique within the depot."""
        return scenario.fleet.label(*self)


class Stop(NamedTuple):
    """`place` counts through the sites and then the depots.

    `units` (item) are unloaded between `arrive` and `leave`. What is loaded counts below 0.
    """

    place: int
    units: Ints
    arrive: float = 0.0
    leave: float = 0.0


class Trip(NamedTuple):
    """The first stop loads at the vehicle's depot, and the others unload.

    `back` is the return to the depot. `driven` is the route cost, the way back included, and
    `cost` is that at the vehicle's `cost_factor`, plus the `trip_cost` of the vehicle and lanes.
    """

    vehicle: Vehicle
    stops: tuple[Stop, ...]
    back: float = 0.0
    cost: float = 0.0
    driven: float = 0.0

    @classmethod
    def delivering(
        cls,
        scenario: Scenario,
        vehicle: Vehicle,
        drops: Iterable[Stop],
        loading: tuple[float, float] = (0.0, 0.0),
        back: float = 0.0,
        cost: float = 0.0,
        driven: float | None = None,
    ) -> Trip:
        """The trip that loads what it `drops`, between the two times of `loading`.

        `driven` is the cost unless given.
        """
        drops = tuple(drops)
        load = sum((drop.units for drop in drops[1:]), drops[0].units)
        first = Stop(len(scenario.sites) + vehicle.depot, -load, *loading)
        return cls(vehicle, (first, *drops), back, cost, cost if driven is None else driven)

    @property
    def drops(self) -> tuple[Stop, ...]:
        return self.stops[1:]

    @property
    def load(self) -> Ints:
        """(item)."""
        return -self.stops[0].units

    @property
    def start(self) -> float:
        """When the loading begins."""
        return self.stops[0].arrive

    @property
    def depart(self) -> float:
        return self.stops[0].leave


class Timetable(NamedTuple):
    """The trips, by depot and then by departure.

    `extra_vehicle_gain` (depot, vehicle) is the share of the weighted arrival time that one more
    such vehicle would save. `stop_reason` is None unless the search was cut short.
    """

    trips: tuple[Trip, ...]
    extra_vehicle_gain: Floats
    stop_reason: StopReason | None = None
    clock: Clock = Clock()
    haste: float | None = None


def units_carried(scenario: Scenario, trips: Iterable[Trip]) -> Ints:
    """What the trips bring from their depots: (depot, place, item)."""
    depots, sites, items = scenario.shape
    carried = np.zeros((depots, sites + depots, items), np.int64)
    for trip in trips:
        for drop in trip.drops:
            carried[trip.vehicle.depot, drop.place] += drop.units
    return carried


def plan_carried(scenario: Scenario, trips: Iterable[Trip]) -> Ints:
    """What the trips deliver to sites, as a plan: (depot, site, item)."""
    return units_carried(scenario, trips)[:, : len(scenario.sites)]
