"""The course of the search: grow the trips, anneal for the most relief, then for the least cost."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from aidfront.heuristics.routing.cooling import CHAINS, Cooling, copied, overwrite, temperature
from aidfront.heuristics.routing.roster import Roster
from aidfront.heuristics.scheduling.annealing import GROW, HASTEN, SEARCH, anneal
from aidfront.heuristics.scheduling.initial import Chain, InitialState
from aidfront.heuristics.scheduling.needs import SUMS, Needs
from aidfront.heuristics.scheduling.options import Earlier, Effort, Found, ScheduleOptions
from aidfront.instances.arrays import Floats
from aidfront.models.jit.precompile import compile_kernels
from aidfront.models.jit.random_stream import new_streams
from aidfront.models.periods.horizon import Horizon
from aidfront.models.run_control import RunControl

__all__ = ["Earlier", "Effort", "Found", "ScheduleOptions", "search_schedule"]

_GROWING = 0.03
# Where a promise was missed, the shares of the run by which it is kept, and relief raised again.
_AGAIN = 0.8, 0.93
_ROUNDING = 1e-12
# The highest price of an unmet promise, as a multiple of that of leaving out every site.
_PROMISES_FIRST = 1e4


def search_schedule(
    horizon: Horizon, options: ScheduleOptions, control: RunControl, earlier: Earlier | None = None
) -> Found:
    """The trips for the days that are left. Those that stand are facts, and are not returned.

    The search ends by work done, so a seed gives the same trips unless `control` cuts it short.
    They are then the best so far, and still valid.
    """
    initial = InitialState(horizon, earlier or Earlier())
    compile_kernels(__name__, options.workers)
    control.restart_clock()
    search = _Search(initial, options, Cooling(control, options.workers))
    if np.isfinite(initial.hours).any():
        search.grow()
        search.raise_relief(options.effort.for_relief)
        if search.misses_a_promise and search.keep_promises():
            search.raise_relief(_AGAIN[1], stake=math.inf)
        search.cut_cost()
        search.hasten()
        search.spare_the_plan()
    trips, origin = initial.trips(search.best.roster)
    return Found(trips, origin, search.best_relief, search.cooling.stop_reason)


class _Schedule(NamedTuple):
    """The sums of both, such as `relief` and `cost`, are attributes."""

    roster: Roster
    needs: Needs

    def copy(self) -> "_Schedule":
        return _Schedule(copied(self.roster), copied(self.needs))

    def __getattr__(self, name: str) -> float:
        sums = self.needs.sums if name in (SUMS.names or ()) else self.roster.totals
        return float(sums[name][0])


class _Search:
    def __init__(self, initial: InitialState, options: ScheduleOptions, cooling: Cooling) -> None:
        self.initial, self.options, self.cooling = initial, options, cooling
        self.effort, self.floor, self.done = options.effort, 0.0, 0.0
        spent = sum(trip.cost for trip in initial.earlier.standing)
        self.budget = max(options.budget - spent, 0.0) * (1 + _ROUNDING)
        streams = new_streams(np.random.default_rng(options.seed), CHAINS)
        self.chains = [initial.chain(stream) for stream in streams]
        self.states = [_Schedule(*chain[:2]) for chain in self.chains]
        for chain in self.chains:
            chain.work.terms["budget"] = self.budget
        self._run(self.chains[0], SEARCH, 0)
        self.best = self.states[0].copy()
        self.base = self.best_relief = self.planned_relief = self.best.relief
        self.planned: _Schedule | None = None
        self.whole = float(self.best.needs.sites["whole"][: initial.sites].sum())
        if initial.earlier.planned:
            initial.adopt_planned(self.chains[0])
            self._run(self.chains[0], SEARCH, 1)
            if self.states[0].cost <= self.budget:
                self._keep(self.states[0])
                self.best_relief = self.planned_relief = self.best.relief
                self.planned = self.best.copy()

    def _run(
        self, chain: Chain, mode: int, moves: float, work: float = math.inf, heat: float = 0.0
    ) -> None:
        chain.needs.sums["floor"] = self.floor
        anneal(self.initial.transport, *chain, mode, math.ceil(moves), work, heat)

    def _anneal(self, chain: int, heat: float) -> None:
        """One round's share of the moves and the work."""
        moves, work = self.moves / self.rounds, self.work / self.rounds
        self._run(self.chains[chain], SEARCH, moves, work, heat)

    def _rounds(
        self, count: int, until: float, words: str, run: Callable[[int, float], None]
    ) -> Iterator[float]:
        span, self.done = (self.done, until), until
        return self.cooling.rounds(count, span, words, run)

    def _keep(self, state: _Schedule, target: _Schedule | None = None) -> None:
        for ours, theirs in zip(target or self.best, state, strict=True):
            overwrite(ours, theirs)

    def _below(self, state: _Schedule, floor: float) -> Floats:
        """For each site under a floor, the share of that floor which it has."""
        sites = state.needs.sites[: self.initial.sites]
        least = floor * sites["whole"]
        is_short = sites["met"] < least * (1 - _ROUNDING)
        return np.asarray(sites["met"][is_short] / least[is_short])

    def _short(self, state: _Schedule) -> float:
        """The sum of the sites' shortfalls, against the floor as it now is."""
        return float((1.5 - self._below(state, self.floor)).sum())

    def _left_out(self, state: _Schedule) -> int:
        """The sites under the least share of the schedule's own overall share."""
        return len(self._below(state, self.options.least_share * state.met / (self.whole or 1)))

    def _set_scale(self) -> None:
        """The relief, cost and number of the trips, which set every price and temperature."""
        state = max(self.best, *self.states, key=lambda state: state.relief)
        self.gain, self.trips = max(state.relief - self.base, 1e-12), max(state.trips, 1)
        self.cost, self.stops = state.cost or 1.0, max(state.stops, 1)
        all_trips = self.trips + len(self.initial.earlier.standing)
        self.keeping = self.effort.keeping * state.relief / all_trips

    def _set_terms(
        self, chain: Chain, cost: float, short: float = 2, unmet: float = np.inf
    ) -> None:
        """The prices of all the cost, a site left out and a promise, as shares of the gain."""
        terms = chain.work.terms
        terms["cost"], terms["short"] = cost * self.gain / self.cost, short * self.gain
        terms["stop"] = 0.02 * cost * self.gain / self.stops
        terms["hours"] = 1e-9 * self.gain / (self.stops * self.initial.horizon.days)
        terms["kept"] = self.keeping
        terms["unmet"] = min(unmet, _PROMISES_FIRST * (self.initial.sites + 1)) * self.gain

    def _heat(self, chain: int, hottest: float, done: float) -> float:
        # Heat would melt the planned trips, which no move could find again.
        hottest = min(hottest, self.effort.keeping / 8) if self.states[chain].kept else hottest
        coldest = hottest * self.effort.coldest / self.effort.hottest
        return temperature(hottest, coldest, done) * self.gain / self.trips

    def grow(self) -> None:
        """Add trips greedily, until a round adds next to nothing."""
        kinds = self.initial.transport.kinds
        moves = 20 * (int((kinds["end"] - kinds["first"]).sum()) + self.initial.horizon.days)

        def run(chain: int, _: float) -> None:
            self._run(self.chains[chain], GROW, moves, self.effort.most_work / self.effort.rounds)

        def prepare() -> None:
            self._set_scale()
            for chain in self.chains:
                self._set_terms(chain, 0.01)

        prepare()
        run(0, 0)
        before = -1.0
        for _ in self._rounds(100, _GROWING, "adding trips", run):
            prepare()
            if self.gain < 1.002 * before:
                break
            before = self.gain
        self._set_scale()
        self._keep_most_relief()
        effort, size = self.effort, self.stops + 4
        self.moves = effort.moves_a_stop * size
        self.work = min(max(effort.most_work, effort.work_a_stop * size), effort.work_ceiling)
        most_rounds = effort.rounds * self.work / effort.most_work
        self.rounds = int(np.clip(self.moves / 100, 60, most_rounds))

    def _keep_most_relief(self) -> None:
        def rank(state: _Schedule) -> tuple[bool, float, float, float]:
            bonus = state.kept * self.keeping * (state.relief >= self.planned_relief)
            merit = state.relief + bonus - 2 * self.gain * self._short(state)
            is_paid_for = state.cost <= self.budget
            return is_paid_for, -state.unmet, round(merit / self.gain, 11), -state.cost

        if (best := max(self.best, *self.states, key=rank)) is not self.best:
            self._keep(best)
        self.best_relief = self.best.relief

    def raise_relief(self, until: float, stake: float = 1.0) -> None:
        """The floor follows the overall share between rounds, never within one, so that no chain
        can meet it by sending less."""
        effort, share, prices = self.effort, self.effort.for_relief, [1e-3] * CHAINS
        stakes = [stake] * CHAINS

        def run(chain: int, done: float) -> None:
            # Within a budget, cost gets the price at which the chain just spends it.
            is_tight = self.states[chain].cost > self.budget * (1 - 0.05 * (1 - done) ** 2 - 1e-9)
            slight = 1e-3 * (1e-3 if self.options.tolerance < 1e-3 else 1) ** done
            prices[chain] = np.clip(prices[chain] * (1.25 if is_tight else 0.85), slight, 2)
            # The floor starts soft, or the first trips to reach the far sites would stay for good.
            soft = 0.1 / max(self.trips, self.initial.sites)
            short = 2 * soft ** max(1 - (done / 0.65) ** 2, 0)
            # So do the promises, at about the price at which the chain just keeps them.
            stakes[chain] = max(stakes[chain] * (2 if self.states[chain].unmet else 0.7), soft)
            stake = stakes[chain] if done < 0.65 else np.inf
            self._set_terms(self.chains[chain], prices[chain], short, stake)
            self._anneal(chain, self._heat(chain, effort.hottest, done))

        self._raise_floor(0)
        rounds = round(share * self.rounds)
        for done in self._rounds(rounds, until, "raising relief", run):
            self._set_scale()
            self._raise_floor(done)
            self._keep_most_relief()

    @property
    def misses_a_promise(self) -> bool:
        """All that are forfeited come to less than this."""
        return self.best.unmet >= 0.5

    def keep_promises(self) -> bool:
        """Anneal at the promises' heat, where relief counts for little, until they are kept."""

        def run(chain: int, done: float) -> None:
            self._set_terms(self.chains[chain], 1e-3, 0, 1)
            self._anneal(chain, temperature(0.3, 0.02, done) * self.gain)

        for _ in self._rounds(self.rounds, _AGAIN[0], "keeping the promises", run):
            self._keep_most_relief()
            if not self.misses_a_promise:
                for state in self.states:
                    self._keep(self.best, state)
                return True
        return False

    def _raise_floor(self, done: float) -> None:
        met = max(state.met for state in (self.best, *self.states))
        floor = self.options.least_share * met / (self.whole or 1)
        if done < 0.7:
            self.floor = floor
        elif floor > self.floor:
            self.floor = floor * 1.001

    def cut_cost(self) -> None:
        """Cost gets the price at which each chain just gives up the tolerance."""
        effort, start = self.effort, self.best.copy()
        tolerated = (1 - self.options.tolerance) * start.relief
        least = max(tolerated, min(self.planned_relief, start.relief))
        least, slack = least * (1 - _ROUNDING), start.relief - least
        prices = [max(3 * slack / self.gain, 1e-4)] * CHAINS
        for state, chain in zip(self.states, self.chains, strict=True):
            self._keep(start, state)
            chain.work.terms["least_relief"] = least
        short = self._short(start) + 1e-9

        def run(chain: int, done: float) -> None:
            has_slack = self.states[chain].relief > least + 0.25 * slack * (1 - done)
            prices[chain] = np.clip(prices[chain] * (1.2 if has_slack else 0.85), 1e-4, 10)
            self._set_terms(self.chains[chain], prices[chain], 2 + 2 * prices[chain])
            hottest = effort.hottest * min(0.3, max(2 * prices[chain], 0.02))
            self._anneal(chain, self._heat(chain, hottest, done))

        def rank(state: _Schedule) -> tuple[float, ...]:
            is_allowed = state.relief >= least and self._short(state) <= short
            # A planned trip is worth a tenth of the mean trip's cost.
            cost = state.cost / self.cost - 0.1 * state.kept / self.trips
            relief = round(state.relief / self.gain, 11)
            return -state.unmet, is_allowed, -round(cost, 11), relief, -state.stops

        rounds = round((1 - effort.for_relief) * self.rounds)
        for _ in self._rounds(rounds, 1, "cutting cost", run):
            if (best := max(self.best, *self.states, key=rank)) is not self.best:
                self._keep(best)
        self.best_relief = max(self.best_relief, self.best.relief)

    def hasten(self) -> None:
        """No trip waits for goods that it does not need."""
        chain, state = self.chains[0], self.states[0]
        self._keep(self.best, state)
        self._set_terms(chain, 0.0)
        chain.work.terms["least_relief"] = state.relief * (1 - _ROUNDING)
        for _ in range(3):
            self._run(chain, HASTEN, 20 * state.trips, self.work / 300)
        self._keep(state)
        self.best_relief = max(self.best_relief, self.best.relief)

    def spare_the_plan(self) -> None:
        """A plan that still holds is not torn up for a gain that another seed might not find."""
        old, new, effort = self.planned, self.best, self.effort
        if old is None or old.kept < len(self.initial.earlier.planned):
            return
        is_better = (
            new.unmet < old.unmet
            or new.relief > (1 + effort.relief_to_replan) * old.relief
            or new.cost < (1 - effort.cost_to_replan) * old.cost
            or self._left_out(new) < self._left_out(old)
        )
        if not is_better and new.kept < 0.9 * old.kept:
            self.best = old
