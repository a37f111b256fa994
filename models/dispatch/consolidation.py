"""The least haulage under some ceilings: slope scaling, then large-neighbourhood search."""

import contextlib
import copy
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.bounds import relaxed_bound
from aidfront.models.dispatch.branch_and_bound import branch
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.neighbourhoods import Neighbourhoods
from aidfront.models.dispatch.slope_scaling import remove_scraps, scale_slopes
from aidfront.models.solver.highs import NO_SUBMIPS, Options, SolverFailure

# Each kind of step draws its lanes from a cluster so many times as large.
SPREADS = (1.0, 3.0)
# What a scrap is charged in each pass, as a share of a score's range.
SCRAP_WORTHS = (1e-3, 1e-2, 1e-4, 1e-1)


class Consolidation:
    """`incumbent.best` is valid at all times. No plan has less haulage than `bound`.

    With `hold`, each site keeps what it gets in the start plan.
    """

    def __init__(self, incumbent: Incumbent, bound: float, hold: bool, seed: int) -> None:
        self.incumbent, self.bound, self._is_solved, self.done = incumbent, bound, False, 0.0
        self._start, self._rng, model = incumbent.best, np.random.default_rng(seed), incumbent.model
        sizes, search = model.parameters.sizes, model.parameters.search
        self._slopes, self._search = model.parameters.slopes, search
        self._neighbourhoods = Neighbourhoods(model, incumbent.costs, self._rng)
        arcs, self._lanes = len(model.usable), self._neighbourhoods.lanes
        self._columns = arcs + int(np.count_nonzero(~model.counted))
        self._is_small = self._columns <= sizes.small_columns
        self._is_large = arcs > sizes.large_arcs
        is_crowded = "envy" in model.names and len(model.short) > sizes.most_sites_if_large
        self._hold = hold or (is_crowded and self._is_large and not model.is_extended)

        # A first step frees about 400 columns, and none frees under 4 lanes.
        lanes = self._lanes.sum()
        self._lane_range = 4, max(4, 0.6 * lanes)
        first = min(search.first_lanes, 400 * lanes / self._columns, self._lane_range[1])
        self._sizes, self._spent = np.full(len(SPREADS), float(first)), np.zeros(len(SPREADS))
        self._budget, self._failures = min(search.most_work, search.work_by_lane * lanes), 0
        if arcs == lanes:
            # With one item a lane the LP is a weak guide, and local optima lie further apart.
            self._budget *= 2

    def run(self, is_whole_model: bool) -> None:
        """A bound on the model is one on the problem only if `is_whole_model`."""
        incumbent, sizes = self.incumbent, self.incumbent.model.parameters.sizes
        if self._is_large:
            # A rough sweep comes first, so that even a short time limit is of use.
            hold = not incumbent.model.is_extended
            self._sweep(incumbent, sizes.large_arcs // 4, hold, 0.3, (0.1, 0.01))
        self._scale_slopes(incumbent)
        self.done = 0.15
        if is_whole_model and not self._is_large:
            with self._surviving():
                self.bound = max(self.bound, relaxed_bound(incumbent, self._hold))
        has_few_lanes = self._lanes.sum() <= sizes.few_lanes
        if not (has_few_lanes and is_whole_model and self._is_small):
            self._descend(incumbent)
        if is_whole_model and self._is_small:
            with self._surviving():
                self._prove(None if has_few_lanes else NO_SUBMIPS)
        if has_few_lanes:
            self._descend(incumbent)
        self._restart()
        for worth in SCRAP_WORTHS[: 1 if self._is_large else None]:
            for block in self._neighbourhoods.blocks(incumbent.best.lanes, sizes.large_arcs // 2):
                with self._surviving():
                    remove_scraps(incumbent, block, self._hold, worth)
        if self._failures:
            raise SolverFailure

    @property
    def _may_search(self) -> bool:
        is_near = self.incumbent.best.haulage < self.bound * (1 + self._search.gap)
        return not (is_near or self._is_solved) and bool(self._spent.sum() < self._budget)

    def _scale_slopes(self, incumbent: Incumbent, noise: Floats | float = 1.0) -> None:
        slopes = self._slopes
        for _ in range(slopes.sweeps):
            before = incumbent.best.haulage
            self._sweep(incumbent, slopes.block_arcs, self._hold, 1.0, slopes.smoothing, noise)
            if incumbent.best.haulage >= before * (1 - slopes.least_saving):
                return

    def _sweep(self, incumbent: Incumbent, size: int, hold: bool, share: float, *how: Any) -> None:
        """The blocks have even parts of this share of the room under the ceilings."""
        blocks = self._neighbourhoods.blocks(self._lanes, size)
        for at, block in enumerate(blocks):
            with self._surviving():
                scale_slopes(incumbent, block, hold, share / (len(blocks) - at * share), *how)

    def _prove(self, options: Options | None) -> None:
        """Branch and bound for the least haulage and, once that is proven, the fewest trips."""
        model, tree = self.incumbent.model, self.incumbent.model.parameters.tree
        whole_model = self.incumbent, model.usable, tree.size // self._columns
        limits = {"tries": tree.tries, "work": tree.work, "options": options}
        search = partial(branch, *whole_model, hold=self._hold, **limits)
        bound, self._is_solved = search()
        self.bound = max(self.bound, bound)
        if self._is_solved:
            search(most_haulage=self.incumbent.best.haulage)

    def _descend(self, incumbent: Incumbent) -> None:
        """Solve the MILPs of neighbourhoods until they stop paying. Each kind gets equal work."""
        in_vain, effort, search = 0, incumbent.effort, self._search
        while in_vain < search.patience and self._may_search:
            self.done = 0.4 + 0.55 * self._spent.sum() / self._budget
            kind, before, begun = self._spent.argmin(), incumbent.best, effort.work
            size = self._sizes[kind]
            free, focus = self._neighbourhoods.draw(before.lanes, round(size), SPREADS[kind])
            self._step(incumbent, free, focus, search.step_nodes)
            self._spent[kind] += (work := effort.work - begun + 1)
            ease = search.step_work / work
            size *= 1.06 if ease > 1 else min(1 / 1.06, ease**0.15)
            self._sizes[kind] = np.clip(size, *self._lane_range)
            in_vain = 0 if incumbent.best.haulage < before.haulage else in_vain + 1

    def _restart(self) -> None:
        """Descend again from scattered charges, and solve a MILP over the lanes of recent ends."""
        incumbent, in_vain, ends = self.incumbent, 0, []
        while self._is_small and in_vain < self._search.restarts and self._may_search:
            before, rival = incumbent.best, copy.copy(incumbent)
            rival.best = self._start
            self._scale_slopes(rival, self._rng.lognormal(0, 0.3, self._lanes.shape))
            self._descend(rival)
            incumbent.keep_if_better(rival.best)
            ends.append(rival.best.lanes)
            mix, begun = np.any([before.lanes, *ends[-6:]], axis=0), incumbent.effort.work
            self._step(incumbent, self._neighbourhoods.arcs_on(mix), mix, nodes=500)
            self._spent += (incumbent.effort.work - begun) / len(SPREADS)
            if incumbent.best.haulage < before.haulage:
                self._descend(incumbent)
            # To come upon the best again, from another start, says more than to end above it.
            in_vain += 4 if rival.best.haulage == before.haulage else 1
            in_vain *= incumbent.best.haulage == before.haulage

    def _step(self, incumbent: Incumbent, free: Ints, focus: Bools, nodes: int) -> None:
        with self._surviving():
            work = 3 * self._search.step_work
            branch(incumbent, free, nodes, focus=focus, hold=self._hold, work=work)

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        """One subproblem that the solver fails on need not end the search."""
        try:
            yield
        except SolverFailure:
            self._failures += 1
            if self._failures >= 3:
                raise
