"""Gains for a schedule, by short searches from its own trips, against a control with no change.

The trips are first searched for relief alone, so that no change is credited with what more search,
or giving up no relief for cost, would have found anyway.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aidfront.heuristics.scheduling.search import Earlier, Effort, ScheduleOptions, search_schedule
from aidfront.instances.arrays import Floats
from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import relief, worth
from aidfront.models.periods.round_trips import earliest_arrivals
from aidfront.models.periods.schedule import Entry, Schedule
from aidfront.models.run_control import RunControl, Stage
from aidfront.models.shortfalls import Shortfalls
from aidfront.models.solver.proof import InternalError
from aidfront.models.transport.clock import DAY, day_of
from aidfront.planning.helps import offers
from aidfront.planning.helps.offers import Offer
from aidfront.summary.schedule_figures import fleet_figures


@dataclass(frozen=True)
class Trials:
    """Shares of a schedule's effort: every offer gets a `glance`, and the best a `trial`."""

    polish: float = 0.3
    glance: float = 0.01
    trial: float = 0.06
    # The offers of stock, and of each other kind, that get a glance.
    lots: int = 28
    others: int = 8
    finalists: int = 14
    # Taken off every gain, as a share of the relief. Two runs may differ by about so much.
    noise: float = 0.01


def schedule_helps(
    schedule: Schedule,
    short: Shortfalls,
    options: ScheduleOptions,
    most_found: float,
    control: RunControl,
) -> dict[str, Any]:
    """The keys `helps`, `tried` and `noise`. `most_found` is the relief before cost was cut."""
    trials, given = Trials(), schedule.given
    tried = _stock_offers(schedule, short)[: trials.lots]
    rules = offers.rule_offers(given, short.blamed)
    for some in (_vehicle_offers(schedule), offers.road_offers(given), rules):
        tried += some[: trials.others]
    start = _searched(schedule, given, trials.polish, options, Stage(control, 0.2, (0, 0.2)))
    again = _searched(start, given, trials.trial, options, Stage(control, 0.05, (0.2, 0.2)))
    base = max(schedule, start, again, key=lambda it: it.relief)
    noise = max(trials.noise * base.relief, 2 * abs(again.relief - start.relief), 1e-9)

    def attempts(some: list[Offer], effort: float, bar: float) -> Iterator[dict[str, Any]]:
        for at, offer in enumerate(some):
            if control.stop_reason:
                return
            done = bar + 0.4 * at / len(some)
            stage = Stage(control, 0.4 / len(some) / (1 - done), (done, done))
            try:
                after = _searched(start, offer.changed(), effort, options, stage)
            except InputError:
                continue
            # A new run may give up its tolerance for cost.
            kept = (1 - options.tolerance) * after.relief - schedule.relief
            gain = min(after.relief - max(base.relief, most_found), kept) - noise
            # More stock raises the even share, and so the worth even of trips that do not change.
            is_used = after.relief - relief(after.horizon, base.delivered) > noise / 2
            more = ((after.shares - base.shares).mean(axis=2) * base.horizon.need).sum(axis=0)
            found = offer.found(gain if is_used else min(gain, 0), more / given.parts, given)
            yield found | {"relief": after.relief, "offer": offer}

    glanced = list(attempts(tried, trials.glance, 0.2))
    finalists = [it["offer"] for it in offers.best_of_each(glanced)[: trials.finalists]]
    found = offers.best_of_each([*glanced, *attempts(finalists, trials.trial, 0.6)])
    helps = [it for it in found if it.pop("offer") and it["gain"] > noise / 10]
    return {"helps": helps, "tried": len(glanced), "noise": noise}


def _searched(
    start: Schedule, given: Scenario, share: float, options: ScheduleOptions, control: RunControl
) -> Schedule:
    """The most relief that this share of the usual effort finds, from the trips of `start`."""
    usual, past = Effort(), start.past
    amounts = "moves_a_stop", "most_work", "work_a_stop", "work_ceiling", "rounds"
    scaled: dict[str, Any] = {name: share * getattr(usual, name) for name in amounts}
    effort = replace(usual, **scaled, for_relief=0.99, keeping=0.01, relief_to_replan=0.0)
    horizon = Horizon.of(given.in_parts(), start.horizon.days, start.horizon.clock)
    planned = tuple(it.trip for it in start.driven if not it.has_left)
    start = replace(start, given=given, horizon=horizon)
    earlier = Earlier(start.from_day, past.trips, past.lost, planned, start.forfeited)
    found = search_schedule(
        horizon, replace(options, tolerance=0.0, effort=effort), control, earlier
    )
    first = max((it.number for it in past.entries), default=0) + 1
    entries = past.entries + tuple(Entry(*it) for it in enumerate(found.trips, first))
    breaches = (after := replace(start, entries=entries)).breaches()
    if broken := [it for it in breaches if it.trip]:
        raise InternalError(f"The trips fail their replay ({broken[0]}).")
    # The rest are promises, which a short search may miss.
    return start if breaches else after


def _stock_offers(schedule: Schedule, short: Shortfalls) -> list[Offer]:
    """By the worth of a load that went straight to the neediest: each item's best depots first."""
    horizon, lacking = schedule.past.onward(schedule.past.stock), short.totals.lacking
    loads, whole = offers.loads(schedule.given, lacking), schedule.horizon
    share = 1 - lacking / np.maximum(whole.whole_need, 1)
    even = np.minimum(whole.even_share + loads / np.maximum(whole.whole_need.sum(axis=0), 1), 1)
    values = np.zeros(loads.shape)
    for depot in np.flatnonzero(loads.any(axis=1)):
        lots = np.zeros_like(horizon.arrivals)
        lots[depot] = 1
        earliest = earliest_arrivals(replace(horizon, arrivals=lots))[: len(lacking)]
        days = whole.days + 1 - day_of(np.minimum(earliest, DAY * whole.days))
        # One load goes to one site, where it may not all be needed.
        more = np.minimum(loads[depot], lacking) / np.maximum(whole.whole_need, 1)
        rise: Floats = worth(share + more, even[depot]) - worth(share, even[depot])
        values[depot] = (whole.weight * rise * days).max(axis=0)
    values *= np.where(schedule.stock[..., -1] > loads / 2, 0.1, 1)
    places = np.argsort(np.argsort(-values, axis=0, kind="stable"), axis=0)
    order = np.argsort(-values * 0.6**places, axis=None, kind="stable")
    return [
        offers.stock_offer(schedule.given, depot, item, loads[depot, item], schedule.from_day)
        for depot, item in zip(*np.unravel_index(order, values.shape), strict=True)
        if values[depot, item] > 0
    ]


def _vehicle_offers(schedule: Schedule) -> list[Offer]:
    """The busiest types first, and then any type for a depot where goods stay."""
    given, left = schedule.given, schedule.stock[..., -1] @ schedule.horizon.scenario.importance
    busy = np.where(given.vehicle_count == 0, left[:, None] / (left.max() or 1) / 2, 0.0)
    for it in fleet_figures(schedule):
        at = given.depots.index(it["depot"]), given.vehicles.index(it["vehicle"])
        busy[at] = max(it["busy"] or 0, left[at[0]] / (left.max() or 1))
    return offers.vehicle_offers(given, sorted(np.argwhere(busy > 0), key=lambda it: -busy[*it]))
