"""Lanes, trips and haulage in plain NumPy: what it takes to drive a plan.

Every function takes a scenario in parts (`Problem.scenario`), and plans counted alike.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.packing import ROUNDING, Batch, pack, units_that_fit
from aidfront.models.transport.roads import Roads, lane_rates


class Haulage(NamedTuple):
    haulage: float
    lanes: int
    trips: int


@dataclass(frozen=True, eq=False)
class TripCosts:
    """What trips hold and cost. A scenario without vehicles has one, which holds everything."""

    scenario: Scenario
    size: Floats  # (item, 2): the weight and volume of a unit
    room: Floats  # (depot, vehicle, 2)
    stationed: Bools  # (depot, vehicle)
    allowed: Bools  # (depot, site, vehicle): it is stationed, and can go and return
    trip_price: Floats  # (depot, site, vehicle): the haulage of one trip
    unit_price: Floats | None  # (depot, site, item): the haulage that each unit adds

    @classmethod
    def of(cls, scenario: Scenario) -> TripCosts:
        depots, _, items = scenario.shape
        volume = np.zeros(items) if scenario.volume is None else scenario.volume
        size = np.column_stack([scenario.unit_load, volume])
        if not (fleet := scenario.fleet):
            room, stationed = np.full((depots, 1, 2), np.inf), np.ones((depots, 1), bool)
            price = lane_rates(scenario)[1] if scenario.trip_cost is None else scenario.trip_cost
            if scenario.trip_cost is None and not price[scenario.route_open.any(axis=2)].any():
                price = np.ones_like(price)
            allowed = np.ones((*price.shape, 1), bool)
            unit_price = None if scenario.trip_cost is None else scenario.transport_cost
            return cls(scenario, size, room, stationed, allowed, price[..., None], unit_price)
        room = np.stack([fleet.array("capacity"), fleet.array("volume")], axis=-1)
        stationed, factor = fleet.array("count") > 0, scenario.vehicle_cost_factor
        can_drive, cost, toll = _lanes_by_vehicle(scenario)
        price, unit_price = toll + fleet.array("trip_cost")[:, None], scenario.transport_cost
        if scenario.trip_cost is None or factor is not None:
            factor = np.full(stationed.shape, np.nan) if factor is None else factor
            price += cost * np.where(np.isnan(factor), room[..., 0], factor)[:, None]
            unit_price = None
        allowed = can_drive & stationed[:, None]
        return cls(scenario, size, room, stationed, allowed, price, unit_price)

    @cached_property
    def fit(self) -> Floats:
        """How many units of one item alone fill a vehicle: (depot, vehicle, item)."""
        return np.where(self.stationed[..., None], units_that_fit(self.size, self.room), 0.0)

    @cached_property
    def movable(self) -> Bools:
        """Whether some vehicle of the depot can take a unit of the item: (depot, item)."""
        return np.asarray(self.fit.any(axis=1))

    @cached_property
    def drivable(self) -> Bools:
        """Whether some vehicle can take a unit of the item on the lane: (depot, site, item)."""
        return np.asarray(self.allowed @ (self.fit > 0))

    @cached_property
    def largest(self) -> Ints:
        """The vehicle that carries the most weight on each lane: (depot, site)."""
        return np.asarray(np.where(self.allowed, self.room[:, None, :, 0], 0).argmax(axis=2))

    def drivable_in_shifts(self, clock: Clock) -> Bools:
        """The open arcs that a vehicle could drive on one of its days, and by night if it may."""
        scenario, fleet = self.scenario, self.scenario.fleet
        if not fleet or not fleet.has_shifts:
            return scenario.route_open & self.drivable
        (out, back), shifts = Roads.of(scenario).out_and_back(), clock.shifts(scenario)
        time = (out.time + back.time)[..., : len(scenario.sites)] * fleet.array("pace")[..., None]
        in_time = time < (shifts.longest_trip - 2 * fleet.array("handling"))[..., None]
        can_load = (self.fit > 0) & (shifts.first_day <= shifts.last_day)[..., None]
        return scenario.route_open & self.drivable & (in_time.swapaxes(1, 2) @ can_load)

    def fewest_trips(self, arcs: Bools, units: Ints) -> int:
        """A bound for `units` (item) on these arcs: their size, in the largest vehicles."""
        room = np.where(self.stationed[..., None], self.room, 0).max(axis=1)
        holds = np.where(np.asarray(arcs.any(axis=1))[..., None], room[:, None], 0).max(axis=0)
        loads = units @ (self.size / np.where(holds > 0, holds, np.inf))
        of_one_item = units / np.maximum(self.fit.max(axis=(0, 1)), 1)
        return int(np.ceil(max(loads.max(), of_one_item.max()) * (1 - 1e-9)))

    def trips(self, depots: Ints, sites: Ints, units: Ints) -> Ints:
        """The trips (lane, vehicle) that carry `units` (lane, item) on the lanes listed."""
        room, price = self.room[depots], self.trip_price[depots, sites]
        allowed, used = self.allowed[depots, sites], units.any(axis=1)
        takes_all = allowed & ((units @ self.size)[:, None, :] <= room * ROUNDING).all(axis=2)
        ranks = np.lexsort((room[..., 0], price, ~takes_all), axis=1)
        lanes, best = np.arange(len(depots)), ranks[:, 0]
        single = used & takes_all[lanes, best]
        trips = np.zeros(price.shape, np.int64)
        trips[lanes[single], best[single]] = 1
        for lane in np.flatnonzero(used & ~single):
            for vehicle, _, repeats in self._batches(depots[lane], sites[lane], units[lane]):
                trips[lane, vehicle] += repeats
        return trips

    def price(self, depots: Ints, sites: Ints, units: Ints, trips: Ints) -> Floats:
        """The haulage of each lane listed, for its `units` and its `trips`."""
        paid = (trips * self.trip_price[depots, sites]).sum(axis=1)
        if self.unit_price is not None:
            paid += (units * self.unit_price[depots, sites]).sum(axis=1)
        return np.asarray(paid)

    def haulage(self, plan: Ints) -> Haulage:
        """The lanes, trips and haulage of one plan (depot, site, item)."""
        depots, sites = lanes = np.nonzero(plan.any(axis=2))
        trips = self.trips(depots, sites, plan[lanes])
        paid = self.price(depots, sites, plan[lanes], trips)
        return Haulage(float(paid.sum()), len(depots), int(trips.sum()))

    def _batches(self, depot: int, site: int, units: Ints) -> list[Batch]:
        """Each batch's units are those of the items that the lane carries."""
        items = np.flatnonzero(units)
        if not (drivable := self.drivable[depot, site, items]).all():
            scenario = self.scenario
            raise InputError(
                f"No vehicle can take {scenario.items[items[drivable.argmin()]]} from "
                f"{scenario.depots[depot]} to {scenario.sites[site]} and return."
            )
        vehicles = np.flatnonzero(self.fit[depot][:, items].any(axis=1) & self.allowed[depot, site])
        room, size = self.room[depot, vehicles], self.size[items]
        if np.isinf(room).all():
            return [Batch(0, units[items].tolist(), 1)]
        worth = self.scenario.importance[items] / np.maximum(size[:, 0], 1e-150)
        price = self.trip_price[depot, site, vehicles]
        batches = pack(units[items].astype(np.int64), size, room, price, worth)
        return [batch._replace(vehicle=int(vehicles[batch.vehicle])) for batch in batches]


def _lanes_by_vehicle(scenario: Scenario) -> tuple[Bools, Floats, Floats]:
    """Whether each (depot, site, vehicle) can be driven, and at what cost and `trip_cost`.

    A closed lane bars no vehicle: that a list uses it is a fault of another kind.
    """
    roads, sites = Roads.of(scenario), len(scenario.sites)
    time, cost, toll = (it[..., :sites].swapaxes(1, 2) for it in roads.out_and_back()[0])
    if not roads.is_restricted:
        cost[:] = lane_rates(scenario)[1][..., None]
        toll[:] = 0 if scenario.trip_cost is None else scenario.trip_cost[..., None]
    is_closed = ~scenario.route_open.any(axis=2, keepdims=True)
    return np.isfinite(time) | is_closed, np.nan_to_num(cost, posinf=0), toll
