"""The best plan so far. The NumPy definition judges every plan that is offered in its place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.aim import is_better
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.dispatch.milp import Effort
from aidfront.models.dispatch.subproblem import Subproblem
from aidfront.models.dispatch.trip_model import PackingFailures, Room, TripModel
from aidfront.models.transport.haulage import TripCosts

# A row of the list is worth this much of a score's range.
ROW_WORTH = 1e-4
# A row is a scrap if it sends less than this share of what its arc could.
SCRAP = 0.06
# With the trips settled, the sum of the scores counts this much beside the worst of them.
SUM_WEIGHT = 0.2
# And the haulage that the units add counts this much, as a share of all haulage.
UNIT_PRICE_WEIGHT = 1e4
# Where whole units do not fit, the trips are filled again with more room to spare.
FILL_TRIES = 3


@dataclass(frozen=True, eq=False)
class Haul:
    """A plan with its scores, its `trips` (depot, site, vehicle) and each lane's haulage."""

    plan: Ints
    scores: Floats
    trips: Ints
    paid: Floats

    @property
    def haulage(self) -> float:
        return float(self.paid.sum())

    @property
    def lanes(self) -> Bools:
        """Those in use: (depot, site)."""
        return np.asarray(self.trips.any(axis=2))


class Incumbent:
    """`best` is replaced whole, so that another thread may read it at any time."""

    def __init__(
        self,
        model: Allocation,
        effort: Effort,
        trip_costs: TripCosts,
        start: Ints,
        ceilings: Floats,
    ) -> None:
        self.model, self.effort, self.trip_costs, self.ceilings = (
            model,
            effort,
            trip_costs,
            ceilings,
        )
        self.packing_failures = PackingFailures(start.shape[:2])
        self.scrap = SCRAP * model.problem.arc_limit.flat[model.cells]
        trips = np.zeros(trip_costs.trip_price.shape, np.int64)
        empty = Haul(np.zeros_like(start), ceilings, trips, np.zeros(start.shape[:2]))
        self.best = self._hauled(start, empty)
        # What each score may give up, as a share of its range.
        room = model.scaled(ceilings) - model.scaled(self.best.scores)
        self.room = np.where(np.isfinite(room), room, 0.0)
        self._haulage_unit = self.best.haulage or 1.0

    def subproblem(self, free: Ints, hold: bool = False, share: float = 1.0) -> Subproblem:
        """It may use this share of the room that is left under the ceilings."""
        ceilings = self.best.scores + share * (self.ceilings - self.best.scores)
        return Subproblem(self.model, self.effort, self.best.plan, free, ceilings, hold)

    def trip_model(self, sub: Subproblem, room: Room = "known") -> TripModel:
        return TripModel(sub, self.trip_costs, self.packing_failures, room)

    def fill(self, free: Ints, hold: bool, trips: Ints, row_costs: Floats | float = 0.0) -> bool:
        """Load these trips (lane, vehicle) with whole units for the best scores, if any fit."""
        for _ in range(FILL_TRIES):
            model = self.trip_model(self.subproblem(free, hold))
            cost = self.loading_cost(model, trips)
            cost[model.sub.ship] += row_costs
            plan = model.sub.whole_plan(cost, self.admits)
            if plan is None or self.offer(plan, model, trips):
                return plan is not None
        return False

    def loading_cost(self, model: TripModel, trips: Ints) -> Floats:
        """Fix the trips, and give the objective by which to choose their loads."""
        sub = model.sub
        model.fix(trips)
        is_limited = np.isfinite(sub.limits)
        worst = sub.add_worst(sub.limits, is_limited)
        cost = sub.milp.costs((worst, 1.0), (sub.score, SUM_WEIGHT * is_limited))
        cost[sub.ship] = model.haulage()[sub.ship] * (UNIT_PRICE_WEIGHT / self._haulage_unit)
        return cost

    def admits(self, plan: Ints) -> bool:
        return self.model.admits(plan, self.ceilings)

    def offer(self, plan: Ints, model: TripModel, claimed: Ints) -> bool:
        """Keep an admitted plan if it is better. Say whether it fits in the trips claimed."""
        haul, at = self._hauled(plan, self.best), model.lanes.at
        extra = haul.trips[at] - claimed
        dearer = (extra * self.trip_costs.trip_price[at]).sum(axis=1) / self._haulage_unit
        is_unpackable = (dearer > 1e-12) | ((dearer > -1e-12) & (extra.sum(axis=1) > 0))
        self.packing_failures.times[at] += is_unpackable
        self.keep_if_better(haul)
        return not is_unpackable.any()

    def keep_if_better(self, haul: Haul) -> None:
        if is_better(self._rank(haul), self._rank(self.best), 1e-12):
            self.best = haul

    def _rank(self, haul: Haul) -> list[float]:
        """Haulage, then trips, then scraps, then the scores with the length of the list."""
        is_limited = np.isfinite(self.ceilings[self.model.scored])
        scores = self.model.scaled(haul.scores) @ is_limited
        units = haul.plan.flat[self.model.cells]
        scraps = np.count_nonzero((units > 0) & (units < self.scrap))
        merit = scores + ROW_WORTH * np.count_nonzero(units)
        return [haul.haulage / self._haulage_unit, haul.trips.sum(), int(scraps), float(merit)]

    def _hauled(self, plan: Ints, near: Haul) -> Haul:
        """Only the lanes that differ from `near` are packed anew."""
        depots, sites = lanes = np.nonzero((plan != near.plan).any(axis=2))
        trips, paid = near.trips.copy(), near.paid.copy()
        trips[lanes] = self.trip_costs.trips(depots, sites, plan[lanes])
        paid[lanes] = self.trip_costs.price(depots, sites, plan[lanes], trips[lanes])
        return Haul(plan, self.model.problem.score(plan), trips, paid)
