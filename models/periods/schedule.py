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
from aidfront.models.periods.relief import delivered_by_day, relief, shares, stock_by_day, worth
from aidfront.models.periods.replay import replay_schedule
from aidfront.models.run_control import RunControl
from aidfront.models.transport.clock import day_of
from aidfront.models.transport.replay import ROUNDING, Breach
from aidfront.models.transport.trips import Trip

_OF_ANY_VEHICLE = ("fleet", "stock", "demand", "hub")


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

    def replayed(self) -> list[Breach]:
        """Every rule of the scenario as it now is that a trip breaks, by the trips' numbers."""
        found = replay_schedule(self.horizon, self.trips, self.lost)
        return [it._replace(trip=self.driven[it.trip - 1].number) for it in found]

    def breaches(self) -> list[Breach]:
        """What the planned trips break, and of those that have left, overlaps and missing stock.

        That stock is counted by the day, since the hours that loading takes may have changed.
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
        scenario = replace(horizon.scenario, **changed)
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
