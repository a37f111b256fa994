"""What each site needs and gets, and why it is short, as plain data."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from aidfront.instances.quantities import to_units
from aidfront.instances.scenario import Scenario
from aidfront.models.shortfalls import REASONS, Shortfalls
from aidfront.models.transport.clock import Clock, day_of
from aidfront.models.transport.roads import lane_rates
from aidfront.models.transport.trips import Trip

Records = list[dict[str, Any]]

WHY = {
    "cut_off": "No vehicle has an open way to get here in time",
    "too_far": "Too little of it is at depots from which it can get here in time",
    "route": "The routes here can take no more",
    "capped": "A rule limits it",
    "promised": "It goes first where a rule says",
    "budget": "The rest of the budget pays for no further trip here",
    "cost": "Some is left, but no further trip was found that is worth its cost",
    "no_vehicle": "The depots that hold it have no vehicle that can bring it in time",
    "busy": "Some is left in the depots, but their vehicles have no time to bring it",
    "no_stock": "No depot has any",
    "scarce": "There is not enough for everyone",
    "lost": "Some of it was lost on the way",
    "delayed": "The vehicles bring it too late for the first days",
    "others": "Other places get it first",
    "held_back": "Some is left in the depots, and the list does not send it",
}


def shortfall_figures(
    short: Shortfalls, trips: Iterable[Trip], clock: Clock, only: int | None
) -> dict[str, Any]:
    """For every site with a need, or `only` one. Shares over several items are by importance."""
    given, _, _, needed, lacking = short.totals
    sites = np.flatnonzero(needed.any(axis=1)).tolist() if only is None else [only]
    shares = [None if np.isnan(it) else it for it in short.totals.shares()[:, -1].tolist()]
    needs, deliveries = _needs(short, sites), _deliveries(short, trips, clock)
    counts = {"needed": needed, "lacking": lacking, "left": short.spare}
    sums = {name: to_units(it.sum(axis=0), given.parts).tolist() for name, it in counts.items()}
    return {
        "share_met": shares[-1],
        "items": [
            {"item": given.items[at], "unit": _unit(given, at), **{it: sums[it][at] for it in sums}}
            for at in np.flatnonzero(needed.any(axis=0)).tolist()
        ],
        "shortfalls": [it for own in needs for it in own if it["reason"]],
        "sites": [
            {
                "site": given.sites[at],
                "share_met": shares[at],
                "needs": own,
                "deliveries": deliveries[at],
            }
            for at, own in zip(sites, needs, strict=True)
        ],
    }


def _needs(short: Shortfalls, sites: Iterable[int]) -> list[Records]:
    """A record for each need of these sites. Its `reason` is None where it is met."""
    given, scenario, _, needed, lacking = totals = short.totals
    shares, sent = totals.shares()[:-1, :-1], totals.plan.sum(axis=0)
    counts = {"needed": needed, "received": scenario.received, "sent": sent, "lacking": lacking}
    amounts = {name: to_units(it, given.parts) for name, it in counts.items()}
    # Of each item, the site that gets the most beyond the even share, and its chief depot.
    first = np.minimum(sent, needed - lacking - needed * short.level).argmax(axis=0)
    source = totals.plan[:, first, np.arange(len(first))].argmax(axis=0)
    time = np.where(given.route_open.any(axis=2), lane_rates(given)[0], np.inf)

    def why(site: int, item: int) -> str:
        cause, other = short.causes[site, item], first[item]
        pairs = zip(given.rules, short.blamed, strict=True)
        rules = "; ".join(str(rule) for rule, is_blamed in pairs if is_blamed[site, item])
        text = WHY[cause] + f": {rules}" * bool(rules)
        if cause == "others":
            who = "nearer to the stock " * bool(
                time[source[item], other] < time[source[item], site]
            )
            who = "that are harder hit " if given.severity[other] > given.severity[site] else who
            text = f"Places {who}get it first" if who else text
        if cause == "scarce" and short.level[item] < 0.99 * short.even_share[item]:
            text += " in the first days, before more arrives"
        is_scarce = short.even_share[item] < 1 and REASONS[cause] != "stock"
        return f"{text}{', and there is not enough for everyone' * bool(is_scarce)}."

    def record(site: int, item: int) -> dict[str, Any]:
        return {
            "site": given.sites[site],
            "item": given.items[item],
            "unit": _unit(given, item),
            **{name: it[site, item].item() for name, it in amounts.items()},
            "share": float(shares[site, item]),
            "even_share": float(short.even_share[item]),
            "reason": REASONS.get(short.causes[site, item]),
            "why": why(site, item) if short.causes[site, item] else None,
            "ahead": given.sites[first[item]] if is_behind[site, item] else None,
        }

    is_behind = (short.causes == "others") & (shares < shares[first, np.arange(len(first))])
    return [
        [record(site, item) for item in np.flatnonzero(needed[site]).tolist()] for site in sites
    ]


def _unit(given: Scenario, item: int) -> str | None:
    return (given.unit and given.unit[item]) or None


def _deliveries(short: Shortfalls, trips: Iterable[Trip], clock: Clock) -> dict[int, Records]:
    """By site, what comes on each day. Without a clock, all of a site's trips make one record."""
    given, days = short.totals.given, defaultdict(list)
    for drop in (drop for trip in trips for drop in trip.drops):
        days[drop.place, int(day_of(drop.arrive)) * clock.is_on(given)].append(drop)
    records = defaultdict(list)
    for (site, _), drops in sorted(days.items()):
        units = to_units(np.sum([it.units for it in drops], axis=0), given.parts).tolist()
        times = sorted(it.arrive for it in drops)
        first, last = (
            clock.moment(it) if clock.is_on(given) else f"time {it:,.4g}"
            for it in (times[0], times[-1])
        )
        goods = {item: it for item, it in zip(given.items, units, strict=True) if it}
        when = first if first == last else f"{first} to {last.rpartition(', ')[2]}"
        records[site].append(
            {"when": when, "arrive": times[0], "trips": len(drops), "goods": goods}
        )
    return records
