"""The best plan so far, and the loading of whole units into given trips."""

import copy
from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.aim import is_better
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.dispatch.subproblem import Subproblem
from aidfront.models.dispatch.trip_model import PackingFailures, Room, TripModel
from aidfront.models.solver.highs import NO_SUBMIPS
from aidfront.models.solver.milp import Effort

# A row of the list is worth this much of a score's range.
ROW_WORTH = 1e-4
# A row is a scrap if it sends less than this share of what its arc could.
SCRAP = 0.06
# With the trips settled, the sum of the scores counts this much beside the worst of them.
SUM_WEIGHT = 0.2
# And the haulage that the units add counts this much, as a share of all haulage.
UNIT_PRICE_WEIGHT = 1e4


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
    """The NumPy definition judges each new `best`, which another thread may read at any time."""

    def __init__(self, model: Allocation, start: Ints, ceilings: Floats) -> None:
        self.model, self.ceilings, self.effort = model, ceilings, Effort()
        self.costs = costs = model.problem.trip_costs
        self.failures = PackingFailures(start.shape[:2])
        # What a trip is charged beyond its price, so that fewer trips win ties.
        prices = costs.trip_price[costs.trip_price > 0]
        self.trip_worth = 1e-3 * float(prices.min()) if prices.size else 1.0
        self.scrap = SCRAP * model.problem.arc_limit.flat[model.cells]
        trips = np.zeros(costs.trip_price.shape, np.int64)
        empty = Haul(np.zeros_like(start), ceilings, trips, np.zeros(start.shape[:2]))
        self.best = self.hauled(start, empty)
        # What each score may give up, as a share of its range.
        room = model.scaled(ceilings) - model.scaled(self.best.scores)
        self.room = np.where(np.isfinite(room), room, 0.0)
        self._haulage_unit = self.best.haulage or 1.0

    def rival(self) -> "Incumbent":
        """A copy that another thread may better."""
        rival = copy.copy(self)
        rival.effort, rival.failures = Effort(self.effort.must_stop), copy.deepcopy(self.failures)
        return rival

    def subproblem(self, free: Ints, hold: bool = False, share: float = 1.0) -> Subproblem:
        """It may use this share of the room that is left under the ceilings."""
        ceilings = self.best.scores + share * (self.ceilings - self.best.scores)
        return Subproblem(self.model, self.effort, self.best.plan, free, ceilings, hold)

    def trip_model(self, sub: Subproblem, room: Room = "known") -> TripModel:
        return TripModel(sub, self.costs, self.failures, room)

    def fill(
        self, free: Ints, hold: bool, trips: Ints, row_costs: Floats | float | None = None
    ) -> bool:
        """Load these trips (lane, vehicle) with whole units for the best scores, if any fit."""
        # Each failure to pack leaves the next try more room to spare.
        for _ in range(3):
            model = self.trip_model(self.subproblem(free, hold))
            cost = self.loading_cost(model, trips)
            cost[model.sub.ship] += 0 if row_costs is None else row_costs
            # A shorter list is not worth a long search.
            plan = model.sub.whole_plan(cost, self.admits, is_thorough=row_costs is None)
            if plan is None or self.offer(plan, model, trips):
                return plan is not None
        return False

    def fill_or_enlarge(self, free: Ints, hold: bool, trips: Ints) -> None:
        """Where whole units do not fit, enlarge the trips as cheaply as leaves room for them."""
        if self.fill(free, hold, trips):
            return
        model = self.trip_model(sub := self.subproblem(free, hold), "spare")
        size = np.minimum(self.costs.room[model.lanes.depot, :, 0], 1e300)
        size /= size.max(axis=1, keepdims=True)
        terms = np.arange(len(size))[:, None], model.trips, size
        sub.milp.add_rows("no_smaller", terms, lower=(trips * size).sum(axis=1) - 1e-6)
        model.keep_trips_few()
        cost = model.haulage() + sub.milp.costs((model.trips, self.trip_worth))
        if found := sub.solver(0.1 * self.room, options=NO_SUBMIPS).minimize(cost, nodes=10):
            self.fill(free, hold, model.trips_in(found.values))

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
        haul, at = self.hauled(plan), model.lanes.at
        extra = haul.trips[at] - claimed
        dearer = (extra * self.costs.trip_price[at]).sum(axis=1) / self._haulage_unit
        is_unpackable = (dearer > 1e-12) | ((dearer > -1e-12) & (extra.sum(axis=1) > 0))
        self.failures.times[at] += is_unpackable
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

    def hauled(self, plan: Ints, near: Haul | None = None) -> Haul:
        """Only the lanes that differ from `near`, or else the best, are packed anew."""
        near = near or self.best
        depots, sites = lanes = np.nonzero((plan != near.plan).any(axis=2))
        trips, paid = near.trips.copy(), near.paid.copy()
        trips[lanes] = self.costs.trips(depots, sites, plan[lanes])
        paid[lanes] = self.costs.price(depots, sites, plan[lanes], trips[lanes])
        return Haul(plan, self.model.problem.score(plan), trips, paid)
