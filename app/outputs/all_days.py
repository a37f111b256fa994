"""A schedule's days taken together as one round, for the writers that show a plan."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.plans import Plans, receipts
from aidfront.instances.quantities import to_units
from aidfront.models.periods.schedule import Schedule
from aidfront.models.problem import Problem
from aidfront.models.transport.trips import Timetable, Trip


@dataclass(frozen=True, eq=False)
class AllDays(Problem):
    """`carried` (depot, place, item) is what arrives, and `lacking` counts the missed rations."""

    carried: Ints
    lacking: Ints

    @classmethod
    def of(cls, schedule: Schedule) -> "AllDays":
        horizon, parts, shares = schedule.horizon, schedule.given.parts, schedule.shares
        totals: dict[str, Any] = {
            "demand": to_units(horizon.whole_need, parts),
            "stock": to_units(horizon.arrivals.sum(axis=2), parts),
        }
        given = replace(schedule.given, **totals)
        # The totals may be whole where a day's figures are not.
        vars(given)["parts"] = parts
        carried = np.zeros(horizon.route_limit.shape, np.int64)
        for trip in (trip for at, trip in enumerate(schedule.trips) if at not in schedule.lost):
            for drop in trip.drops:
                carried[trip.vehicle.depot, drop.place] += drop.units
        met = np.where(horizon.is_daily, shares.mean(axis=2), shares[..., -1])
        lacking = np.rint(horizon.whole_need * (1 - met)).astype(np.int64)
        problem = Problem.build(given)
        return cls(*(getattr(problem, it.name) for it in fields(Problem)), carried, lacking)  # type: ignore[call-arg]

    @property
    def plan(self) -> Ints:
        return self.carried[:, : len(self.lacking)]

    def shortage(self, plans: Plans) -> Ints:
        return np.broadcast_to(self.lacking, receipts(plans).shape)


def timetable_with(schedule: Schedule, trips: list[Trip]) -> Timetable:
    return Timetable(tuple(trips), np.zeros((0, 0)), clock=schedule.horizon.clock)
