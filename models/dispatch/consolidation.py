"""The least haulage under some ceilings: annealing, or slope scaling and neighbourhood MILPs."""

import contextlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from aidfront.instances.arrays import Bools, Ints
from aidfront.models.dispatch.bounds import relaxed_bound
from aidfront.models.dispatch.branch_and_bound import branch
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.neighbourhoods import Neighbourhoods
from aidfront.models.dispatch.parameters import Cooling, Parameters
from aidfront.models.dispatch.slope_scaling import add_trips, remove_scraps, scale_slopes
from aidfront.models.solver.highs import NO_SUBMIPS, Options, SolverFailure

# Each kind of step draws its lanes from a cluster so many times as large.
SPREADS = (1.0, 3.0)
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
        sizes, search = model.parameters.sizes, model.parameters.search
        self._slopes, self._search = model.parameters.slopes, search
        self._neighbourhoods = Neighbourhoods(model, incumbent.costs, self._rng)
        arcs, self._lanes = len(model.usable), self._neighbourhoods.lanes
        self._columns = arcs + int(np.count_nonzero(~model.counted))
        self._is_small = self._columns <= sizes.small_columns
        self._is_large = arcs > sizes.large_arcs
        is_crowded = "envy" in model.names and len(model.short) > sizes.most_sites_if_large
        self._hold = hold or (is_crowded and self._is_large and not model.is_extended)
        self._relaxed_lanes = np.zeros_like(self._lanes)
        self._is_light = self._hold or self._columns - arcs <= sizes.light_columns

        # A first step frees about 400 columns, and none frees under 4 lanes.
        lanes = self._lanes.sum()
        self._lane_range = 4, max(4, 0.6 * lanes)
        first = min(search.first_lanes, 400 * lanes / self._columns, self._lane_range[1])
        self._sizes, self._spent = np.full(len(SPREADS), float(first)), np.zeros(len(SPREADS))
        self._budget, self._failures = min(search.most_work, search.work_by_lane * lanes), 0

    def run(self, is_whole_model: bool) -> None:
        """A bound on the model is one on the problem only if `is_whole_model`."""
        incumbent, sizes = self.incumbent, self.incumbent.model.parameters.sizes
        start, model = incumbent.best, incumbent.model
        has_tree = is_whole_model and self._is_small and self._lanes.sum() <= sizes.few_lanes
        if is_annealed := suits_annealing(len(model.usable), model.is_extended, model.parameters):
            has_tree &= self._is_light
            self._budget = min(self._budget, self._search.work_after_annealing)
            self._anneal(is_whole_model, merges=self._is_light and not has_tree)
            has_tree &= incumbent.best.haulage > self.bound * (1 + 1e-5)
            # Ceilings that leave no room can keep every chain outside them.
            is_annealed = incumbent.best is not start
        if not is_annealed:
            if self._is_large:
                # A rough sweep comes first, so that even a short time limit is of use.
                hold = self._hold or not incumbent.model.is_extended
                self._sweep(sizes.large_arcs // 4, hold, 0.3, (0.1, 0.01))
            self._scale_slopes()
            self.done = 0.15
            if is_whole_model and not self._is_large:
                self._relax(incumbent)
        if has_tree:
            with self._surviving():
                self._prove()
        if not is_annealed:
            self._descend()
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

    def _anneal(self, is_whole_model: bool, merges: bool) -> None:
        """Some chains side by side, and then a MILP over the lanes that they or the LP used."""
        from aidfront.models.dispatch.annealing.chain import Chain
        from aidfront.models.jit.random_stream import new_streams

        incumbent, tuning = self.incumbent, self.incumbent.model.parameters.annealing
        streams = new_streams(self._rng, len(tuning.coolings))
        chains = [Chain(incumbent.rival(), self._hold, stream) for stream in streams]

        def run(chain: Chain, cooling: Cooling) -> None:
            chain.run(cooling)
            with self._surviving():
                add_trips(chain.incumbent, chain.promising, self._hold)
            self.done += 0.7 / len(chains)

        with ThreadPoolExecutor(self._workers) as pool:
            jobs = [pool.submit(self._relax, incumbent.rival())] if is_whole_model else []
            jobs += [pool.submit(run, *job) for job in zip(chains, tuning.coolings, strict=True)]
        for chain in chains:
            incumbent.keep_if_better(chain.incumbent.best)
        for job in jobs:
            job.result()
        if merges and self._may_search:
            late = [lanes for chain in chains for lanes in chain.in_use[len(chain.in_use) // 3 :]]
            lanes = np.sum(late, axis=0) > tuning.often * len(late)
            lanes = lanes | incumbent.best.lanes | self._relaxed_lanes
            for chain in chains:
                lanes |= chain.promising.any(axis=2)
            self._step(self._neighbourhoods.arcs_on(lanes), lanes, tuning.merge_nodes, NO_SUBMIPS)

    def _relax(self, incumbent: Incumbent) -> None:
        with self._surviving():
            bound, self._relaxed_lanes = relaxed_bound(incumbent, self._hold)
            self.bound = max(self.bound, bound)

    def _scale_slopes(self) -> None:
        incumbent = self.incumbent
        slopes = self._slopes
        for _ in range(slopes.sweeps):
            before = incumbent.best.haulage
            self._sweep(slopes.block_arcs, self._hold, 1.0, slopes.smoothing)
            if incumbent.best.haulage >= before * (1 - slopes.least_saving):
                return

    def _sweep(self, size: int, hold: bool, share: float, steps: Sequence[float]) -> None:
        """The blocks have even parts of this share of the room under the ceilings."""
        blocks = self._neighbourhoods.blocks(self._lanes, size)
        for at, block in enumerate(blocks):
            with self._surviving():
                scale_slopes(self.incumbent, block, hold, share / (len(blocks) - at * share), steps)

    def _prove(self) -> None:
        """Branch and bound for the least haulage and, once that is proven, the fewest trips."""
        model, tree = self.incumbent.model, self.incumbent.model.parameters.tree
        whole_model = self.incumbent, model.usable, tree.size // self._columns
        search = partial(branch, *whole_model, hold=self._hold, tries=tree.tries, work=tree.work)
        bound, self._is_solved = search()
        self.bound = max(self.bound, bound)
        if self._is_solved:
            search(most_haulage=self.incumbent.best.haulage)

    def _descend(self) -> None:
        """Solve the MILPs of neighbourhoods until they stop paying. Each kind gets equal work."""
        incumbent, search = self.incumbent, self._search
        in_vain, effort = 0, incumbent.effort
        while in_vain < search.patience and self._may_search:
            self.done = 0.4 + 0.55 * self._spent.sum() / self._budget
            kind, before, begun = self._spent.argmin(), incumbent.best, effort.work
            size = self._sizes[kind]
            free, focus = self._neighbourhoods.draw(before.lanes, round(size), SPREADS[kind])
            self._step(free, focus, search.step_nodes)
            self._spent[kind] += (work := effort.work - begun + 1)
            ease = search.step_work / work
            size *= 1.06 if ease > 1 else min(1 / 1.06, ease**0.15)
            self._sizes[kind] = np.clip(size, *self._lane_range)
            in_vain = 0 if incumbent.best.haulage < before.haulage else in_vain + 1

    def _step(self, free: Ints, focus: Bools, nodes: int, options: Options | None = None) -> None:
        with self._surviving():
            work = 3 * self._search.step_work
            branch(
                self.incumbent,
                free,
                nodes,
                focus=focus,
                hold=self._hold,
                work=work,
                options=options,
            )

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        """One subproblem that the solver fails on need not end the search."""
        try:
            yield
        except SolverFailure:
            self._failures += 1
            if self._failures >= 3:
                raise
