"""Why each site lacks each item: every obstacle that keeps half of the missing goods from it.

What is missing is the gap to the even share, or one unit for a site that has about that share.
The obstacles are tested in the order in which goods meet them, each with the earlier ones lifted.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.rules import Rule
from aidfront.models.problem import Problem
from aidfront.models.totals import Totals
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.haulage import TripCosts

# Each cause, with the reason that results give for it, and its words.
CAUSES = {
    "cut_off": ("access", "no vehicle has an open way to get here in time"),
    "no_stock": ("stock", "no depot has any"),
    "too_far": ("access", "too little is at depots from which it can get here in time"),
    "no_vehicle": ("fleet", "the depots that hold it have no vehicle that can bring it in time"),
    "route": ("access", "the routes here can take no more"),
    "capped": ("rule", "a rule limits it"),
    "lost": ("stock", "some was lost on the way"),
    "promised": ("rule", "it goes first where a rule says"),
    "floor": ("priority", "it goes first to places that would otherwise be left out"),
    "others": ("priority", "other places get it first"),
    "even": ("stock", "there is not enough for everyone"),
    "delayed": ("fleet", "the vehicles bring it too late for the first days"),
    "late": ("access", "what is left in the depots cannot get here in time"),
    "budget": ("budget", "the rest of the budget pays for no further trip here"),
    "busy": ("fleet", "the vehicles have no time to bring more when it is needed"),
    "cost": ("budget", "some is left, but no further trip was found that is worth its cost"),
    "held_back": ("priority", "some is left in the depots, and the list does not send it"),
    "scarce": ("stock", "there is not enough for everyone"),
}
# A figure is about another within this share of it.
_NEAR = 0.1


class Prospects(NamedTuple):
    """What could still reach each site. Quantities are in parts, and masks (depot, site, item)."""

    held: Ints  # (depot, item): all that it has or is to have
    spare: Ints  # (depot, item): what stays
    level: Floats  # (item): the even share, less for rations whose stock comes late
    is_cut_off: Bools  # (site, item)
    passes: dict[str, Bools]  # by cause, where the depot's stock gets past it
    rules: Sequence[tuple[Rule, float, Bools | bool]]  # with its total, and the needs it bears on
    last_cause: str = "held_back"
    least_share: float = 0.0


def plan_shortfalls(problem: Problem, plan: Ints, clock: Clock) -> Shortfalls:
    """For one round, in which vehicles have all the time that they need."""
    scenario, totals = problem.scenario, Totals.of_plan(problem, plan)
    costs, stock, room = problem.trip_costs, scenario.stock, scenario.route_capacity
    is_open, can_go = with_unserved_lanes(costs), costs.drivable_in_shifts(clock)
    passes = {"too_far": is_open, "no_vehicle": can_go | (~is_open & costs.movable[:, None])}
    passes |= {} if room is None else {"route": (plan + 1 <= room) | ~is_open}
    rules = [(it, float(it.total(scenario, plan)), True) for it in scenario.rules]
    supply = stock, stock - plan.sum(axis=1), even_share(totals, stock)
    return Shortfalls.of(totals, Prospects(*supply, np.all(~is_open, axis=0), passes, rules))


def with_unserved_lanes(costs: TripCosts) -> Bools:
    """The open arcs, and those that a dispatch closed since no vehicle could load the item."""
    scenario = costs.scenario
    is_lane = False if scenario.lane_time is None else np.isfinite(scenario.lane_time)[..., None]
    return np.asarray(scenario.route_open | (is_lane & ~costs.movable[:, None]))


def even_share(totals: Totals, held: Ints) -> Floats:
    supply = held.sum(axis=0) + np.minimum(totals.scenario.received, totals.needed).sum(axis=0)
    return np.asarray(np.minimum(supply / np.maximum(totals.needed.sum(axis=0), 1), 1.0))


class Shortfalls(NamedTuple):
    totals: Totals
    ahead: Prospects
    even_share: Floats  # (item)
    holds: Bools  # (site, item, cause), in the order of `CAUSES`. The first is the chief
    blamed: list[Bools]  # for each rule, the needs that it keeps short

    def causes(self, site: int, item: int) -> list[str]:
        return [name for name, holds in zip(CAUSES, self.holds[site, item], strict=True) if holds]

    def chief_lack(self, site: int) -> tuple[int, str]:
        """The item in which a site is furthest behind the even share, and the chief cause."""
        _, scenario, _, needed, lacking = self.totals
        gap = (needed[site] * (self.ahead.level - 1) + lacking[site]) * scenario.importance
        item = int(np.where(lacking[site] > 0, gap, -np.inf).argmax())
        return item, next(iter(self.causes(site, item)), self.ahead.last_cause)

    @property
    def reasons(self) -> np.ndarray:
        """The chief one, where something lacks: (site, item)."""
        return np.asarray(np.array([it for it, _ in CAUSES.values()])[self.holds.argmax(axis=2)])

    @classmethod
    def of(cls, totals: Totals, ahead: Prospects) -> Shortfalls:
        needed, lacking, held, level = totals.needed, totals.lacking, ahead.held, ahead.level
        sent, spare, gap = totals.plan.sum(axis=0), ahead.spare, needed * (level - 1) + lacking
        is_even = (level < 1) & (gap < needed * np.fmin(_NEAR * level, 1 - level) + 1)
        pool = np.where(is_even, held[:, None] > 0, (held[:, None] - totals.plan).clip(0))
        enough = np.minimum(np.where(is_even, 1, gap / 2), pool.sum(axis=0)).clip(1e-9)
        found = {"cut_off": ahead.is_cut_off, "no_stock": ~held.any(axis=0)}
        # Where there is no more to be had, what any depot might be given is put to the tests.
        pool = np.where(pool.any(axis=0), pool, held[:, None] + found["no_stock"])

        def narrowed(pool: Floats, *causes: str) -> Floats:
            for cause in (it for it in causes if it in ahead.passes):
                found[cause] = (passed := pool * ahead.passes[cause]).sum(axis=0) < enough
                pool = np.where(found[cause], pool, passed)
            return pool

        pool = narrowed(pool, "too_far", "no_vehicle", "route")
        found["too_far"] &= ~ahead.is_cut_off
        left, caps = _within_caps(totals, ahead, pool, enough)
        found["capped"] = (left.sum(axis=0) < enough) | np.any([it for _, it in caps], axis=0)
        pool = np.where(found["capped"], pool, left)
        # The gaps add up to the stock that stays and what others have beyond the even share.
        stays = np.minimum(spare[:, None], np.where(held[:, None], pool, np.inf))
        excess, lost = (-gap).clip(0), held.sum(axis=0) - spare.sum(axis=0) - sent.sum(axis=0)
        is_gone = (stays.sum(axis=0) < enough) | (spare.sum(axis=0) < excess.sum(axis=0))
        is_behind, shares = is_gone & ~is_even & ~found["no_stock"], totals.shares()[:, -1:]

        def goes_to(taken: Bools) -> Bools:
            return np.asarray(is_behind & ~taken & (2 * (excess * taken).sum(0) > excess.sum(0)))

        promises = [_promise(totals, *it[:2], excess) for it in ahead.rules]
        found["lost"] = is_behind & (lost > excess.sum(axis=0)) & (lost >= enough)
        found["promised"] = goes_to(np.any([np.zeros_like(is_gone), *promises], axis=0))
        found["floor"] = goes_to(shares[:-1] < (1 + _NEAR) * ahead.least_share * shares[-1])
        is_open = is_behind & ~(found["lost"] | found["promised"] | found["floor"])
        found["others"] = is_open & (sent < sent.sum(axis=0))
        found["even"] = is_even & ~found["no_stock"]
        # What is gone came here, but too late for some days' rations.
        found["delayed"] = is_open & ~found["others"]
        pool = np.where(is_gone | is_even, pool, narrowed(stays, "late"))
        found["late"] = found.get("late", False) & ~(is_gone | is_even)
        narrowed(pool, "budget", "busy")
        found[ahead.last_cause] = ~np.any(np.broadcast_arrays(*found.values()), axis=0)
        found["scarce"] = (level < 1) & ~found["even"] & ~found["no_stock"]
        holds = np.stack([(lacking > 0) & found.get(it, False) for it in CAUSES], axis=2)
        blamed = [
            (lacking > 0) & (found["capped"] & limits | found["promised"] & promise.any(axis=0))
            for (limits, _), promise in zip(caps, promises, strict=True)
        ]
        return cls(totals, ahead, even_share(totals, held), holds, blamed)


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
