"""The least haulage under some ceilings: slope scaling, a bound, then a search of neighbourhoods.

Every limit here counts work, not time, so that the same input gives the same plan.
"""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Iterator
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.milp import WITHOUT_HEURISTICS, SolverFailure
from aidfront.models.dispatch.moves import branch, relaxed_bound, scale_slopes, tidy
from aidfront.models.dispatch.neighbourhoods import Neighbourhoods
from aidfront.models.problem import Problem
from aidfront.models.transport.haulage import TripCosts

# A model is small if it has up to this many columns, and large beyond this many arcs.
SMALL, LARGE = 4_000, 12_000
# In a large model with more sites than this, `envy` makes every LP too slow.
MOST_SITES_IF_LARGE = 40

# Slope scaling: the most arcs in one LP. Sweeps go on while each saves this share of the haulage.
BLOCK = 45_000
MOST_SWEEPS, WORTHWHILE = 4, 0.02
# A large model first gets a rough sweep, so that even a short time limit is of use: its blocks,
# its steps, and its share of the room under the ceilings.
ROUGH_BLOCK, ROUGH_STEPS, ROUGH_SHARE = 3_000, (0.1, 0.01), 0.3

# Branch and bound on a whole small model: its nodes times its columns, and how often, within so
# much work, it is tightened and run again.
TREE_SIZE = 200_000
TREE_TRIES, TREE_WORK = 12, 3e7
# With so few lanes it may well finish, and comes before any neighbourhood.
FEW_LANES = 60

# Large-neighbourhood search: all its work, and the steps and the restarts in vain that end it.
WORK, WORK_BY_LANE = 1.6e8, 1e6
PATIENCE, RESTARTS_IN_VAIN = 6, 9
# So does a haulage this near to its bound.
NEAR_ENOUGH = 0.01
# Each kind of step draws its lanes from a cluster so many times as large.
SPREADS = (1.0, 3.0)
# A step's first size, and the work that its size is adapted to.
FIRST_LANES, FIRST_COLUMNS, FEWEST_LANES = 80, 400, 4
STEP_NODES, STEP_WORK = 20, 1.5e6
GROWTH = 1.06
# A restart scatters the lanes' charges by this much. The ends of so many restarts are then mixed.
NOISE = 0.3
MIXED, MIX_NODES = 6, 500

# What a scrap is charged in each pass of tidying, as a share of a score's range.
SCRAP_WORTHS = (1e-3, 1e-2, 1e-4, 1e-1)
MOST_FAILURES = 3


class Consolidation:
    """`incumbent.best` is valid at all times. No plan has less haulage than `bound`.

    With `hold`, each site keeps what it gets in the start plan.
    """

    def __init__(self, incumbent: Incumbent, bound: float, hold: bool, seed: int) -> None:
        self.incumbent, self.bound, self.is_optimal, self.done = incumbent, bound, False, 0.0
        self._start, self._rng, model = incumbent.best, np.random.default_rng(seed), incumbent.model
        self._neighbourhoods = Neighbourhoods(model, incumbent.trip_costs, self._rng)
        arcs, self._lanes = len(model.usable), self._neighbourhoods.lanes
        self._columns = arcs + int(np.count_nonzero(~model.counted))
        self._is_small = self._columns <= SMALL
        self._is_large = arcs > LARGE
        is_crowded = "envy" in model.names and len(model.short) > MOST_SITES_IF_LARGE
        self._hold = hold or (is_crowded and self._is_large and not model.is_extended)

        self._most_lanes = max(FEWEST_LANES, 0.6 * self._lanes.sum())
        first = min(
            FIRST_LANES, FIRST_COLUMNS * self._lanes.sum() / self._columns, self._most_lanes
        )
        self._sizes, self._spent = np.full(len(SPREADS), float(first)), np.zeros(len(SPREADS))
        self._budget, self._failures = min(WORK, WORK_BY_LANE * self._lanes.sum()), 0
        if arcs == self._lanes.sum():
            # With one item a lane the LP is a weak guide, and local optima lie further apart.
            self._budget *= 2

    def run(self, is_whole_model: bool) -> None:
        """A bound on the model is one on the problem only if `is_whole_model`."""
        incumbent = self.incumbent
        if self._is_large:
            hold = not incumbent.model.is_extended
            self._sweep(incumbent, ROUGH_BLOCK, hold, ROUGH_SHARE, steps=ROUGH_STEPS)
        self._scale_slopes(incumbent)
        self.done = 0.15
        if is_whole_model and not self._is_large:
            with self._surviving():
                self.bound = max(self.bound, relaxed_bound(incumbent))
        has_few_lanes = self._lanes.sum() <= FEW_LANES
        if not (has_few_lanes and is_whole_model and self._is_small):
            self._descend(incumbent)
        if is_whole_model and self._is_small:
            with self._surviving():
                self._prove(None if has_few_lanes else WITHOUT_HEURISTICS)
        if has_few_lanes:
            self._descend(incumbent)
        self._restart()
        for worth in SCRAP_WORTHS[: 1 if self._is_large else None]:
            for block in self._neighbourhoods.blocks(incumbent.best.lanes, LARGE // 2):
                with self._surviving():
                    tidy(incumbent, block, self._hold, worth)
        if self._failures:
            raise SolverFailure

    @property
    def _may_search(self) -> bool:
        is_near = self.is_optimal or self.incumbent.best.haulage < self.bound * (1 + NEAR_ENOUGH)
        return not is_near and bool(self._spent.sum() < self._budget)

    def _scale_slopes(self, incumbent: Incumbent, noise: Floats | float = 1.0) -> None:
        for _ in range(MOST_SWEEPS):
            before = incumbent.best.haulage
            self._sweep(incumbent, BLOCK, self._hold, 1.0, noise=noise)
            if incumbent.best.haulage >= before * (1 - WORTHWHILE):
                return

    def _sweep(self, incumbent: Incumbent, size: int, hold: bool, share: float, **how: Any) -> None:
        """The blocks have even parts of this share of the room under the ceilings."""
        blocks = self._neighbourhoods.blocks(self._lanes, size)
        for at, block in enumerate(blocks):
            with self._surviving():
                scale_slopes(incumbent, block, hold, share / (len(blocks) - at * share), **how)

    def _prove(self, options: dict[str, Any] | None) -> None:
        incumbent, usable = self.incumbent, self.incumbent.model.usable
        how: dict[str, Any] = {"tries": TREE_TRIES, "work": TREE_WORK, "options": options}
        nodes = TREE_SIZE // self._columns
        verdict = branch(incumbent, usable, nodes, **how)
        self.bound, self.is_optimal = max(self.bound, verdict.bound), verdict.solved
        if verdict.solved:
            branch(incumbent, usable, nodes, most_haulage=incumbent.best.haulage, **how)

    def _descend(self, incumbent: Incumbent) -> None:
        """Solve the MILPs of neighbourhoods until they stop paying. Each kind gets equal work."""
        in_vain, effort = 0, incumbent.effort
        while in_vain < PATIENCE and self._may_search:
            self.done = 0.4 + 0.55 * self._spent.sum() / self._budget
            kind, before, begun = self._spent.argmin(), incumbent.best, effort.work
            size = self._sizes[kind]
            free, focus = self._neighbourhoods.draw(before.lanes, round(size), SPREADS[kind])
            self._step(incumbent, free, focus, STEP_NODES)
            self._spent[kind] += (work := effort.work - begun + 1)
            size *= GROWTH if work < STEP_WORK else min(1 / GROWTH, (STEP_WORK / work) ** 0.15)
            self._sizes[kind] = np.clip(size, FEWEST_LANES, self._most_lanes)
            in_vain = 0 if incumbent.best.haulage < before.haulage else in_vain + 1

    def _restart(self) -> None:
        """Descend again from other starts, and look for the best mix of their ends and the best."""
        incumbent, in_vain, ends = self.incumbent, 0, []
        while self._is_small and in_vain < RESTARTS_IN_VAIN and self._may_search:
            before, rival = incumbent.best, copy.copy(incumbent)
            rival.best = self._start
            self._scale_slopes(rival, self._rng.lognormal(0, NOISE, self._lanes.shape))
            self._descend(rival)
            incumbent.keep_if_better(rival.best)
            ends.append(rival.best.lanes)
            mix, begun = np.any([before.lanes, *ends[-MIXED:]], axis=0), incumbent.effort.work
            self._step(incumbent, self._neighbourhoods.arcs_on(mix), mix, MIX_NODES)
            self._spent += (incumbent.effort.work - begun) / len(SPREADS)
            if incumbent.best.haulage < before.haulage:
                self._descend(incumbent)
            # To come upon the best again, from another start, says more than to end above it.
            in_vain += 4 if rival.best.haulage == before.haulage else 1
            in_vain *= incumbent.best.haulage == before.haulage

    def _step(self, incumbent: Incumbent, free: Ints, focus: Bools, nodes: int) -> None:
        with self._surviving():
            branch(incumbent, free, nodes, focus=focus, hold=self._hold, work=3 * STEP_WORK)

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        """One subproblem that the solver fails on need not end the search."""
        try:
            yield
        except SolverFailure:
            self._failures += 1
            if self._failures >= MOST_FAILURES:
                raise


def simple_bound(problem: Problem, trip_costs: TripCosts) -> float:
    """A bound on the haulage of every plan, from what each depot must send, or each site get."""
    usable = problem.usable & trip_costs.movable[:, None, :]
    is_lane = np.asarray(usable.any(axis=2))
    stationed = trip_costs.stationed[:, None, :]
    trip = np.where(stationed, trip_costs.trip_price, np.inf).min(axis=2)
    per_load = np.where(stationed, trip_costs.trip_price / trip_costs.room[:, None, :, 0], np.inf)
    spare = problem.stock.sum(axis=0) - problem.deliverable
    must_send = np.maximum(problem.stock - spare, 0)
    must_get = problem.outstanding - problem.shortage_limits[1]

    def least(rates: Floats, where: np.ndarray, axis: int) -> Floats:
        cheapest = np.where(where, rates, np.inf).min(axis=axis)
        return np.where(np.isfinite(cheapest), cheapest, 0.0)

    def by_place(units: Ints, axis: int) -> float:
        first = least(trip, is_lane, axis) * units.any(axis=1)
        filled = least(per_load.min(axis=2), is_lane, axis) * (units @ trip_costs.size[:, 0])
        rates = 0.0 if trip_costs.unit_price is None else least(trip_costs.unit_price, usable, axis)
        return float(np.maximum(first, filled).sum() + (rates * units).sum())

    return max(by_place(must_send, 1), by_place(must_get, 0))
