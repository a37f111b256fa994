"""Proofs that rules cannot all hold over the days: by an LP relaxation, or by the exact MILP.

The LP has the units that each vehicle type brings each place between two deadlines. It lets loads
be divided, and charges each its share of the direct trip, as `relief_bound` does.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.rules import Rule
from aidfront.models.definition.conflicts import irreducible_conflict
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.round_trips import RoundTrips, earliest_arrivals, least_costs
from aidfront.models.periods.tallies import Tally
from aidfront.models.solver.highs import SolverFailure, Status, Stopped
from aidfront.models.solver.milp import Effort, Milp, Solver
from aidfront.models.transport.clock import DAY, worked
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.roads import Roads

# For the loads and hours that the replay's rounding lets pass.
_MARGIN = 1e-6


@dataclass(frozen=True)
class Prover:
    """It proves nothing of a model above these sizes. `most_loads` of 0 leaves out the MILP."""

    horizon: Horizon
    budget: float = np.inf
    must_stop: Callable[[], bool] = bool
    most_loads: int = 0
    most_flows: int = 400_000

    def conflicts(self, rules: Sequence[Rule]) -> Iterator[list[int]]:
        """Irreducible sets, by position. Each is sought with the promises of the last lifted."""
        rules, scenario, clock = list(rules), self.horizon.scenario, self.horizon.clock
        earliest = earliest_arrivals(self.horizon)
        # After days have passed there may be many of these, and they need no LP.
        for at, it in enumerate(Tally.of(rule, scenario, clock) for rule in rules):
            soonest = earliest[it.places][:, it.weights > 0].min(initial=np.inf)
            if it.rule.least and soonest >= DAY * it.due:
                rules[at] = it.rule._replace(at_least=0.0)
                yield [at]
        while not self.may_hold(rules):
            yield (found := [rules.index(it) for it in irreducible_conflict(rules, self.may_hold)])
            for at in found:
                rules[at] = rules[at]._replace(at_least=0.0)

    def may_hold(self, rules: Sequence[Rule]) -> bool:
        """False only where it is proven that no schedule keeps these rules."""
        if any(rule.least for rule in rules):
            horizon = replace(self.horizon, scenario=self.horizon.scenario.under(rules))
            with contextlib.suppress(Stopped, SolverFailure):
                return self._has_flows(horizon) and self._has_trips(horizon)
        return True

    def _has_flows(self, horizon: Horizon) -> bool:
        if (milp := _relaxation(horizon, self.budget, self.most_flows)) is None:
            return True
        solver = Solver(milp, Effort(self.must_stop))
        solver.minimize(milp.costs())
        return solver.status not in (Status.INFEASIBLE, Status.INFEASIBLE_OR_UNBOUNDED)

    def _has_trips(self, horizon: Horizon) -> bool:
        # A tour could save money by a stop where it unloads nothing, which the MILP leaves out.
        if not self.most_loads or (self.budget < np.inf and Roads.of(horizon.scenario).has_legs):
            return True
        from aidfront.models.periods.pyomo_model import has_no_schedule

        # The MILP is exact only without the caps that end early.
        rules = (
            it.rule._replace(at_most=np.inf) if it.due < horizon.days else it.rule
            for it in horizon.tallies
        )
        horizon = replace(horizon, scenario=horizon.scenario.under(rules))
        with contextlib.suppress(InputError):
            return not has_no_schedule(horizon, self.budget, self.most_loads, self.must_stop)
        return True


def _relaxation(horizon: Horizon, budget: float, most_flows: int) -> Milp | None:
    """It has only the flows that could serve a promise. None if they are too many."""
    scenario, groups, sites = horizon.scenario, RoundTrips.of(horizon.scenario), len(horizon.need)
    promises, fleet = [it for it in horizon.tallies if it.rule.least], (groups.depot, groups.kind)
    last = np.clip(max(it.due for it in promises), 0, horizon.days)
    deadlines = np.unique([np.clip(it.due, 0, last) for it in horizon.tallies]).astype(int)
    is_wanted = np.zeros(horizon.route_limit.shape, bool)
    for it in promises:
        is_wanted[it.arcs] = is_wanted[:, sites:, it.weights > 0] = True
    is_wanted = (is_wanted & (horizon.route_limit > 0))[groups.depot] & (groups.fit > 0)[:, None]
    if is_wanted.sum() * len(deadlines) ** 1.5 > most_flows:
        return None

    hours, _, first_day, last_day = np.array(horizon.clock.shifts(scenario))[:, *fleet]
    opens, closes = worked(DAY * (first_day - 1), hours), hours * last_day
    stocked = earliest_arrivals(horizon)[sites + groups.depot].clip(max=DAY * (horizon.days + 1))
    ready = np.maximum(opens[:, None], worked(stocked, hours[:, None]))
    longest = horizon.clock.shifts(scenario).longest_trip[fleet] + _MARGIN
    is_wanted &= (groups.duration < longest[:, None])[..., None]
    group, place, item, day = np.nonzero(is_wanted[..., None] & (deadlines > 0))
    day = deadlines[day]
    latest = np.minimum(hours[group] * day - groups.lead[group, place], closes[group]) + _MARGIN
    is_in_time = ready[group, item] <= latest
    group, place, item, day, latest = (it[is_in_time] for it in (group, place, item, day, latest))
    depot, duration = groups.depot[group], groups.duration[group, place]
    count = scenario.vehicle_count[fleet][group]
    turns = count * (1 + (latest - opens[group]) // np.maximum(duration, 1e-12))

    milp = Milp()
    wanted = horizon.wanted[place.clip(max=sites - 1), item]
    most = np.minimum(turns * groups.fit[group, item], wanted)
    flows = milp.add_columns(0, np.where(place < sites, most, np.inf))
    # The solver needs a column, even where nothing can arrive.
    milp.add_columns(0, 0)

    def limit(keys: Ints, rates: Floats | float, most: Floats, among: np.ndarray) -> None:
        """A row for each key, with the greatest limit among its flows."""
        row = np.unique(keys[among], return_inverse=True)[1]
        rates = np.broadcast_to(rates, len(keys))
        upper = np.zeros(row.max(initial=-1) + 1)
        np.maximum.at(upper, row, most[among])
        milp.add_rows("limit", (row, flows[among], rates[among]), upper=upper * (1 + _MARGIN))

    sizes, (_, places, items) = TripCosts.of(scenario), horizon.route_limit.shape
    for share in (sizes.size[item] / sizes.room[fleet][group]).T:
        # A vehicle's last trip need not be back by the deadline.
        time = count * (latest - opens[group] + duration + 1e-12)
        for by in deadlines:
            limit(group * places + place, share, turns, day <= by)
            limit(group, share * duration, time, day <= by)
        if budget < np.inf:
            cost = least_costs(horizon, groups)[group, place]
            limit(0 * group, share * cost, np.full(len(group), budget), day > 0)
    pair = place * items + item
    limit(pair, 1.0, wanted, place < sites)
    limit(depot * places * items + pair, 1.0, horizon.route_limit[depot, place, item], day > 0)
    come = np.cumsum(horizon.arrivals, axis=2).clip(0)
    lots = come[depot, item, (latest // hours[group]).astype(int).clip(max=day - 1)]
    for by in deadlines:
        out, into = day <= by, (day <= by) & (place >= sites)
        held = np.zeros(come.shape[:2])
        np.maximum.at(held, (depot[out], item[out]), lots[out])
        leaving, coming = depot * items + item, pair - sites * items
        terms = (leaving[out], flows[out], 1), (coming[into], flows[into], -1)
        milp.add_rows("stock", *terms, upper=held)
    for it in horizon.tallies:
        rates = it.counts(depot, place, day) * it.weights[item]
        counted = 0, flows[rates > 0], rates[rates > 0]
        milp.add_rows("rule", counted, lower=it.rule.least, upper=it.rule.most)
    return milp
