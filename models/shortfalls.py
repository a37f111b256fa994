"""Why each site lacks each item: the first obstacle that keeps half of the missing goods from it.

What is missing is the gap to the even share. A site that has about its even share is short for
want of stock, unless no further unit could get there.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.rules import Rule
from aidfront.models.dispatch.drivable import within_shifts
from aidfront.models.problem import Problem
from aidfront.models.totals import Totals
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.haulage import TripCosts

# The causes, under the reasons that results give.
REASONS = {
    **dict.fromkeys(("cut_off", "too_far", "route"), "access"),
    **dict.fromkeys(("capped", "promised"), "rule"),
    **dict.fromkeys(("budget", "cost"), "budget"),
    **dict.fromkeys(("no_vehicle", "busy", "delayed"), "fleet"),
    **dict.fromkeys(("no_stock", "scarce", "lost"), "stock"),
    **dict.fromkeys(("others", "held_back"), "priority"),
}
# A site has about its even share within this share of it.
_NEAR = 0.1


class Prospects(NamedTuple):
    """What could still reach each site. Quantities are in parts, and masks (depot, site, item)."""

    held: Ints  # (depot, item): all that it has or is to have
    spare: Ints  # (depot, item): what stays
    level: Floats  # (item): the even share, less for rations whose stock comes late
    is_cut_off: Bools  # (site, item)
    on_the_way: dict[str, Bools]  # by cause, where the depot's stock gets past it
    for_spare: dict[str, Bools]  # the same, for the stock that stays
    rules: Sequence[tuple[Rule, float, Bools | bool]]  # with its total, and the needs it bears on
    last_cause: str


def plan_shortfalls(problem: Problem, plan: Ints, clock: Clock) -> Shortfalls:
    """For one round, in which vehicles have all the time that they need."""
    scenario, totals = problem.scenario, Totals.of_plan(problem, plan)
    costs, stock, room = TripCosts.of(scenario), scenario.stock, scenario.route_capacity
    is_open = with_unserved_lanes(costs)
    on_the_way = {
        "too_far": is_open,
        "no_vehicle": scenario.route_open & costs.drivable & within_shifts(costs, clock),
        "route": is_open if room is None else plan + 1 <= room,
    }
    rules = [(it, float(it.total(scenario, plan)), True) for it in scenario.rules]
    supply = stock, stock - plan.sum(axis=1), _even_share(totals, stock)
    is_cut_off = np.asarray(~is_open.any(axis=0))
    return Shortfalls.of(totals, Prospects(*supply, is_cut_off, on_the_way, {}, rules, "held_back"))


def with_unserved_lanes(costs: TripCosts) -> Bools:
    """The open arcs, and those that a dispatch closed since no vehicle could load the item."""
    scenario = costs.scenario
    is_lane = False if scenario.lane_time is None else np.isfinite(scenario.lane_time)[..., None]
    return np.asarray(scenario.route_open | (is_lane & ~costs.movable[:, None]))


class Shortfalls(NamedTuple):
    """`causes` (site, item) is empty where nothing lacks. `blamed` has each rule's needs."""

    totals: Totals
    even_share: Floats  # (item)
    level: Floats  # (item)
    spare: Ints  # (depot, item)
    causes: np.ndarray
    blamed: list[Bools]

    @classmethod
    def of(cls, totals: Totals, ahead: Prospects) -> Shortfalls:
        needed, lacking, held = totals.needed, totals.lacking, ahead.held
        sent = totals.plan.sum(axis=0)
        gap = needed * ahead.level - (needed - lacking)
        is_even = (ahead.level < 1) & (
            gap < needed * np.fmin(_NEAR * ahead.level, 1 - ahead.level) + 1
        )
        enough, excess = np.where(is_even, 1, gap / 2), (-gap).clip(0)
        pool = np.where(is_even, held[:, None] > 0, (held[:, None] - totals.plan).clip(0))
        tests = {"": lacking <= 0, "cut_off": ahead.is_cut_off, "no_stock": ~held.any(axis=0)}
        # With all that there is, a site is short of stock whatever stands in the way.
        tests["scarce"] = (sent >= held.sum(axis=0)) & (ahead.level < 1)
        enough = np.minimum(enough, pool.sum(axis=0).clip(1))
        for cause, passes in ahead.on_the_way.items():
            tests[cause] = (pool := pool * passes).sum(axis=0) < enough
        pool, caps = _within_caps(totals, ahead, pool, enough)
        tests["capped"] = (pool.sum(axis=0) < enough) | np.any([it for _, it in caps], axis=0)
        tests["even"] = is_even
        spare = np.minimum(ahead.spare[:, None], np.where(held[:, None], pool, np.inf))
        # The gaps add up to the stock that stays and what others have beyond the even share.
        is_gone = (spare.sum(axis=0) < enough) | (ahead.spare.sum(axis=0) < excess.sum(axis=0))
        promises = [_promise(totals, *it[:2], excess) for it in ahead.rules]
        taken = np.any(promises, axis=0) if promises else np.zeros(gap.shape, bool)
        is_promised = ~taken & (2 * (excess * taken).sum(axis=0) > excess.sum(axis=0))
        lost = held.sum(axis=0) - ahead.spare.sum(axis=0) - sent.sum(axis=0)
        tests["lost"] = is_gone & (lost > excess.sum(axis=0)) & (lost >= enough)
        tests["promised"] = is_gone & is_promised
        tests["others"] = is_gone & (sent < sent.sum(axis=0))
        # What is gone came here, but too late for some days' rations.
        tests["delayed"] = is_gone
        for cause, passes in ahead.for_spare.items():
            tests[cause] = (spare := spare * passes).sum(axis=0) < enough
        names = [{"even": "scarce", "late": "too_far"}.get(name, name) for name in tests]
        causes = np.select(np.broadcast_arrays(*tests.values()), names, ahead.last_cause)
        blamed = [
            ((causes == "capped") & limits) | ((causes == "promised") & promise.any(axis=0))
            for (limits, _), promise in zip(caps, promises, strict=True)
        ]
        return cls(totals, _even_share(totals, held), ahead.level, ahead.spare, causes, blamed)


def _even_share(totals: Totals, held: Ints) -> Floats:
    supply = held.sum(axis=0) + np.minimum(totals.scenario.received, totals.needed).sum(axis=0)
    return np.asarray(np.minimum(supply / np.maximum(totals.needed.sum(axis=0), 1), 1.0))


def _within_caps(
    totals: Totals, ahead: Prospects, pool: Floats, enough: Floats
) -> tuple[Floats, list[tuple[Bools, Bools]]]:
    """What the rules leave of a pool. For each, the needs that it limits and that it bars."""
    left, caps = pool.astype(float), []
    for rule, total, applies in ahead.rules:
        arcs, room = rule.arcs(totals.scenario), np.full(pool.shape, np.inf)
        units = (rule.most * (1 + 1e-9) - total) / np.maximum(rule.weights(totals.scenario), 1e-300)
        room[arcs] = np.floor(units.clip(0))[arcs[2]]
        np.minimum(left, room := np.where(applies, room, np.inf), out=left)
        caps.append(((room < np.minimum(pool, enough)).any(axis=0), room.max(axis=0) < enough))
    return left, [(limits | bars, bars) for limits, bars in caps]


def _promise(totals: Totals, rule: Rule, total: float, excess: Floats) -> Bools:
    """The needs that a rule has raised beyond the even share: it is met with little to spare."""
    is_raised = np.zeros(excess.shape, bool)
    if rule.site and total <= rule.least * (1 + _NEAR):
        is_raised[rule.arcs(totals.scenario)[1:]] = True
    return is_raised & (excess > 0)
