"""`Schedule`: numbered trips over a horizon, of which those that have left are facts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import (
    delivered_by_day,
    relief,
    shares,
    stock_by_day,
    tallied,
    under_way,
    worth,
)
from aidfront.models.periods.replay import replay_schedule
from aidfront.models.periods.tallies import parts_in
from aidfront.models.run_control import RunControl
from aidfront.models.transport.clock import DAY, day_of
from aidfront.models.transport.replay import ROUNDING, Breach
from aidfront.models.transport.trips import Trip, Vehicle

_OF_ANY_VEHICLE = ("fleet", "stock", "demand", "hub", "rule")


class Entry(NamedTuple):
    """A trip as a schedule lists it."""

    number: int
    trip: Trip
    status: Status = Status.PLANNED

    @property
    def day(self) -> int:
        """The day on which the loading begins."""
        return int(day_of(self.trip.start))

    @property
    def has_left(self) -> bool:
        return self.status in (Status.DEPARTED, Status.LOST)


@dataclass(frozen=True, eq=False)
class Schedule:
    """`given` is the scenario in the user's units. Planning began at `from_day`."""

    given: Scenario
    horizon: Horizon
    entries: tuple[Entry, ...] = ()
    from_day: int = 1
    budget: float = np.inf

    @cached_property
    def driven(self) -> tuple[Entry, ...]:
        return tuple(entry for entry in self.entries if entry.status != Status.CANCELLED)

    @cached_property
    def past(self) -> Schedule:
        """The schedule of the trips that have left."""
        return replace(self, entries=tuple(entry for entry in self.entries if entry.has_left))

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        return tuple(entry.trip for entry in self.driven)

    @cached_property
    def lost(self) -> frozenset[int]:
        """Positions in `trips`."""
        return frozenset(at for at, it in enumerate(self.driven) if it.status == Status.LOST)

    @cached_property
    def delivered(self) -> Ints:
        """(site, item, day)."""
        return delivered_by_day(self.horizon, self.trips, self.lost)

    @cached_property
    def stock(self) -> Ints:
        """At the end of each day: (depot, item, day)."""
        return stock_by_day(self.horizon, self.trips, self.lost)

    @cached_property
    def shares(self) -> Floats:
        """(site, item, day)."""
        return shares(self.horizon, self.delivered)

    @property
    def relief(self) -> float:
        return relief(self.horizon, self.delivered)

    @property
    def cost(self) -> float:
        return float(sum(trip.cost for trip in self.trips))

    @cached_property
    def rule_totals(self) -> list[float]:
        """What the trips bring to each rule's total, in the user's units."""
        added = zip(self.given.rules, tallied(self.horizon, self.trips, self.lost), strict=True)
        return [float(more.sum()) / parts_in(rule, self.given) for rule, more in added]

    @cached_property
    def conflicts(self) -> list[list[int]]:
        """The sets of rules, by position, that provably cannot hold after the trips that stand."""
        if self.from_day == 1 or not self.given.rules:
            return []
        from aidfront.models.periods.promises import Prover

        past = self.past
        rest = past.onward(past.stock, 1 + past.free_from / DAY)
        prover = Prover(rest, max(self.budget - past.cost, 0.0))
        return list(prover.conflicts(rest.scenario.rules))

    @property
    def forfeited(self) -> frozenset[int]:
        """The promises among those, which a schedule keeps as nearly as it can."""
        return frozenset(at for it in self.conflicts for at in it if self.given.rules[at].least)

    @cached_property
    def free_from(self) -> Floats:
        """When the first vehicle of each type is back from its last trip: (depot, vehicle)."""
        count, back = self.given.vehicle_count, dict[Vehicle, float]()
        for trip in self.trips:
            if trip.vehicle.number <= count[trip.vehicle[:2]]:
                back[trip.vehicle] = max(trip.back, back.get(trip.vehicle, 0.0))
        free, used = np.full(count.shape, np.inf), np.zeros(count.shape)
        for vehicle, time in back.items():
            free[vehicle[:2]] = min(free[vehicle[:2]], time)
            used[vehicle[:2]] += 1
        return np.where((used < count) | (used == 0), 0.0, free)

    def replayed(self) -> list[Breach]:
        """Every rule of the scenario as it now is that a trip breaks, by the trips' numbers."""
        found = replay_schedule(self.horizon, self.trips, self.lost, self.given)
        return [it._replace(trip=it.trip and self.driven[it.trip - 1].number) for it in found]

    def breaches(self) -> list[Breach]:
        """What the planned trips break, and of those that have left, overlaps and missing stock.

        That stock is counted by the day, since the hours that loading takes may have changed.
        A promise that is forfeited is no breach.
        """
        left = {number: trip.vehicle.depot for number, trip, _ in self.past.entries}
        is_overdrawn = self.past.stock.min(axis=(1, 2)) < 0
        found = [
            it
            for it in self.replayed()
            if it.trip not in left
            or it.rule == "overlap"
            or (it.rule == "stock" and is_overdrawn[left[it.trip]])
        ]
        if any(not it.trip for it in found):
            excused = tuple(self.given.rules[at].cited for at in self.forfeited)
            found = [it for it in found if it.trip or not it.text.endswith(excused)]
        # The capacity, roads and hours of a type of vehicle that the depot lacks are unknown.
        count = self.given.vehicle_count
        absent = {number for number, trip, _ in self.driven if not count[trip.vehicle[:2]]}
        found = [it for it in found if it.trip not in absent or it.rule in _OF_ANY_VEHICLE]
        spent = self.past.cost
        for number, trip, _ in (entry for entry in self.driven if not entry.has_left):
            if (spent := spent + trip.cost) > self.budget * (1 + ROUNDING) and trip.cost:
                text = f"with it the cost passes the budget of {self.budget:,.10g}"
                return sorted([*found, Breach(number, "budget", text)])
        return sorted(found)

    def onward(self, stock: Ints, first_day: Floats | int = 1) -> Horizon:
        """The horizon of further trips, which begin no sooner than `from_day` and `first_day`.

        They may take what lasts to the end of this `stock` (depot, item, day).
        """
        horizon = self.horizon
        first = np.maximum(horizon.clock.shifts(horizon.scenario).first_day, self.from_day)
        changed: dict[str, Any] = {
            "vehicle_first_day": np.maximum(first, first_day),
            "received": horizon.received + self.delivered.sum(axis=2),
        }
        scenario = replace(under_way(horizon, self.trips, self.lost), **changed)
        lasting = np.minimum.accumulate(stock[..., ::-1], axis=2)[..., ::-1]
        return replace(horizon, scenario=scenario, arrivals=np.diff(lasting, prepend=0))

    def bound(self, control: RunControl) -> float:
        """On the relief of every schedule within the budget that keeps the trips that have left.

        The relaxation has their deliveries at the sites from day 1. Before `from_day` no other
        trip can change a share of a need that is met once, so there the excess is taken off.
        """
        from aidfront.models.periods.bound import relief_bound

        if self.from_day == 1:
            return relief_bound(self.horizon, control, self.budget)
        past, horizon = self.past, self.horizon
        rest, even = past.onward(past.stock), horizon.even_share[:, None]
        # Worth keeps the shape that it has in the whole horizon.
        vars(rest)["even_share"] = horizon.even_share
        excess = worth(shares(rest, 0 * past.delivered), even) - worth(past.shares, even)
        excess = excess[..., : self.from_day - 1].sum(axis=2) * horizon.weight / horizon.days
        bound = relief_bound(rest, control, max(self.budget - past.cost, 0.0))
        return bound - float(excess[~horizon.is_daily].sum())
