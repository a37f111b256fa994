"""The least haulage under some ceilings: annealing or slope scaling, then a MILP."""

import contextlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from aidfront.instances.arrays import Bools, Ints
from aidfront.models.dispatch.bounds import relaxed_bound
from aidfront.models.dispatch.branch_and_bound import branch
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.parameters import Cooling, Parameters
from aidfront.models.dispatch.slope_scaling import add_trips, remove_scraps, scale_slopes
from aidfront.models.solver.highs import SolverFailure

# What a scrap is charged in each pass, as a share of a score's range.
SCRAP_WORTHS = (1e-3, 1e-2)


def suits_annealing(arcs: int, is_extended: bool, parameters: Parameters) -> bool:
    """Its moves know of no extension, and a tree solves a tiny model sooner."""
    return parameters.sizes.tiny_arcs < arcs <= parameters.annealing.most_arcs and not is_extended


def compile_annealing() -> None:
    from aidfront.models.dispatch.annealing import chain
    from aidfront.models.jit.precompile import compile_kernels

    compile_kernels(chain.__name__)


class Consolidation:
    """`incumbent.best` is valid at all times. No plan has less haulage than `bound`.

    With `hold`, each site keeps what it gets in the start plan.
    """

    def __init__(
        self, incumbent: Incumbent, bound: float, hold: bool, seed: int, workers: int
    ) -> None:
        self.incumbent, self.bound, self._is_solved, self.done = incumbent, bound, False, 0.0
        self._workers, self._rng, model = workers, np.random.default_rng(seed), incumbent.model
        self._tuning, sizes, arcs = model.parameters, model.parameters.sizes, len(model.usable)
        self._lane = model.depot[model.usable], model.site[model.usable]
        self._lanes = np.zeros_like(incumbent.best.lanes)
        self._lanes[self._lane] = True
        self._columns = arcs + int(np.count_nonzero(~model.counted))
        self._is_large = arcs > sizes.large_arcs
        is_crowded = "envy" in model.names and len(model.short) > sizes.most_sites_if_large
        self._hold = hold or (is_crowded and self._is_large and not model.is_extended)
        self._is_light = self._hold or self._columns - arcs <= sizes.light_columns
        self._relaxed_lanes, self._failures = np.zeros_like(self._lanes), 0

    def run(self, is_whole_model: bool) -> None:
        """A bound on the model is one on the problem only if `is_whole_model`."""
        incumbent, sizes = self.incumbent, self._tuning.sizes
        start, model, lanes = incumbent.best, incumbent.model, np.zeros_like(self._lanes)
        merges = self._columns <= sizes.small_columns
        has_tree = is_whole_model and merges and self._lanes.sum() <= sizes.few_lanes
        if anneals := suits_annealing(len(model.usable), model.is_extended, self._tuning):
            lanes = self._anneal(is_whole_model)
            merges = self._is_light and not has_tree
            has_tree &= self._is_light and incumbent.best.haulage > self.bound * (1 + 1e-5)
        # Ceilings that leave no room can keep every chain outside them.
        if incumbent.best is start:
            self._scale_slopes()
            if not (anneals or self._is_large) and (is_whole_model or merges):
                self._relax(incumbent, is_whole_model)
        self.done = 0.7
        if has_tree:
            with self._surviving():
                self._prove()
        is_near = incumbent.best.haulage < self.bound * (1 + self._tuning.merge.gap)
        if merges and not (is_near or self._is_solved):
            with self._surviving():
                self._merge(lanes | incumbent.best.lanes | self._relaxed_lanes)
        for worth in SCRAP_WORTHS[: 1 if self._is_large else None]:
            for block in self._blocks(incumbent.best.lanes, sizes.large_arcs // 2):
                with self._surviving():
                    remove_scraps(incumbent, block, self._hold, worth)
        if self._failures:
            raise SolverFailure

    def _anneal(self, is_whole_model: bool) -> Bools:
        """Run some chains and the LP side by side, and give the lanes that the chains favoured."""
        from aidfront.models.dispatch.annealing.chain import Chain
        from aidfront.models.jit.random_stream import new_streams

        incumbent, tuning = self.incumbent, self._tuning.annealing
        streams = new_streams(self._rng, len(tuning.coolings))
        chains = [Chain(incumbent.rival(), self._hold, stream) for stream in streams]

        def run(chain: Chain, cooling: Cooling) -> None:
            chain.run(cooling)
            with self._surviving():
                add_trips(chain.incumbent, chain.promising, self._hold)
            self.done += 0.7 / len(chains)

        with ThreadPoolExecutor(self._workers) as pool:
            jobs = [pool.submit(self._relax, incumbent.rival(), is_whole_model)]
            jobs += [pool.submit(run, *job) for job in zip(chains, tuning.coolings, strict=True)]
        for chain in chains:
            incumbent.keep_if_better(chain.incumbent.best)
        for job in jobs:
            job.result()
        late = [lanes for chain in chains for lanes in chain.in_use[len(chain.in_use) // 3 :]]
        promising = np.any([chain.promising for chain in chains], axis=(0, 3))
        return np.asarray(promising | (np.sum(late, axis=0) > tuning.often * len(late)))

    def _relax(self, incumbent: Incumbent, is_whole_model: bool) -> None:
        with self._surviving():
            bound, self._relaxed_lanes = relaxed_bound(incumbent, self._hold)
            self.bound = max(self.bound, bound * is_whole_model)

    def _scale_slopes(self) -> None:
        incumbent, slopes = self.incumbent, self._tuning.slopes
        if self._is_large:
            # A rough sweep comes first, so that even a short time limit is of use.
            hold = self._hold or not incumbent.model.is_extended
            self._sweep(self._tuning.sizes.large_arcs // 4, hold, 0.3, (0.1, 0.01))
        for _ in range(slopes.sweeps):
            before, self.done = incumbent.best.haulage, (self.done + 0.7) / 2
            self._sweep(slopes.block_arcs, self._hold, 1.0, slopes.smoothing)
            if incumbent.best.haulage >= before * (1 - slopes.least_saving):
                return

    def _sweep(self, size: int, hold: bool, share: float, steps: Sequence[float]) -> None:
        """The blocks have even parts of this share of the room under the ceilings."""
        blocks = self._blocks(self._lanes, size)
        for at, block in enumerate(blocks):
            with self._surviving():
                scale_slopes(self.incumbent, block, hold, share / (len(blocks) - at * share), steps)

    def _prove(self) -> None:
        """Branch and bound for the least haulage and, once that is proven, the fewest trips."""
        tree = self._tuning.tree
        whole_model = self.incumbent, self.incumbent.model.usable, tree.size // self._columns
        search = partial(branch, *whole_model, hold=self._hold, tries=tree.tries, work=tree.work)
        bound, self._is_solved = search()
        self.bound = max(self.bound, bound)
        if self._is_solved:
            search(most_haulage=self.incumbent.best.haulage)

    def _merge(self, lanes: Bools) -> None:
        """Branch and bound on these lanes alone."""
        merge, free = self._tuning.merge, self.incumbent.model.usable[lanes[self._lane]]
        branch(self.incumbent, free, merge.nodes, hold=self._hold, work=merge.work, is_partial=True)

    def _blocks(self, lanes: Bools, size: int) -> list[Ints]:
        """The arcs on these lanes, in blocks of about `size`. An item's arcs stay together."""
        free = self.incumbent.model.usable[lanes[self._lane]]
        item = self.incumbent.model.item[free]
        order = self._rng.permutation(item.max() + 1)
        arcs = np.bincount(item)[order]
        count = -(-arcs.sum() // size)
        block = np.empty_like(order)
        block[order] = (np.cumsum(arcs) - arcs / 2) * count // arcs.sum()
        return [free[block[item] == one] for one in np.unique(block[item])]

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        """One subproblem that the solver fails on need not end the search."""
        try:
            yield
        except SolverFailure:
            self._failures += 1
            if self._failures >= 3:
                raise
