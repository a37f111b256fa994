"""What each site needs and gets, and why it is short, as plain data."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from aidfront.instances.quantities import to_units
from aidfront.models.shortfalls import CAUSES, Shortfalls
from aidfront.models.transport.clock import Clock, day_of
from aidfront.models.transport.trips import Trip

Records = list[dict[str, Any]]


def shortfall_figures(
    short: Shortfalls, trips: Iterable[Trip], clock: Clock, only: int | None
) -> dict[str, Any]:
    """For every site with a need, or `only` one. Shares over several items are by importance."""
    given, _, _, needed, lacking = short.totals
    sites = np.flatnonzero(needed.any(axis=1)).tolist() if only is None else [only]
    shares = [None if np.isnan(it) else it for it in short.totals.shares()[:, -1].tolist()]
    units = [it or None for it in given.unit or [None] * len(given.items)]
    needs, come = _needs(short, sites, units), _deliveries(short, trips, clock)
    counts = {"needed": needed, "lacking": lacking, "left": short.ahead.spare}
    sums = {name: to_units(it.sum(axis=0), given.parts).tolist() for name, it in counts.items()}
    return {
        "share_met": shares[-1],
        "counts_people": given.persons_served is not None,
        "items": [
            {"item": given.items[at], "unit": units[at], **{it: sums[it][at] for it in sums}}
            for at in np.flatnonzero(needed.any(axis=0)).tolist()
        ],
        "shortfalls": [it for own in needs for it in own if it["reason"]],
        "sites": [
            {"site": given.sites[at], "share_met": shares[at], "needs": own, "deliveries": come[at]}
            for at, own in zip(sites, needs, strict=True)
        ],
    }


def _needs(short: Shortfalls, sites: Iterable[int], units: list[str | None]) -> list[Records]:
    """A record for each need of these sites. Its `reason` is None where it is met."""
    given, scenario, _, needed, lacking = totals = short.totals
    shares, sent, level = totals.shares()[:-1, :-1], totals.plan.sum(axis=0), short.ahead.level
    counts = {"needed": needed, "received": scenario.received, "sent": sent, "lacking": lacking}
    amounts = {name: to_units(it, given.parts) for name, it in counts.items()}
    # Of each item, the site that gets the most beyond the even share.
    first = np.minimum(sent, needed - lacking - needed * level).argmax(axis=0)

    def record(site: int, item: int) -> dict[str, Any]:
        words = {it: CAUSES[it][1] for it in short.causes(site, item)}
        reasons, other = list(dict.fromkeys(CAUSES[it][0] for it in words)), first[item]
        if is_behind := "others" in words and shares[site, item] < shares[other, item]:
            words["others"] += f", above all {given.sites[other]}"
            if given.severity[other] > given.severity[site]:
                words["others"] += ", which is harder hit"
        for cause in words.keys() & {"even", "scarce"}:
            words[cause] += " in the first days" * bool(level[item] < 0.99 * short.even_share[item])
        for cause in words.keys() & {"capped", "promised"}:
            blamed = itertools.compress(given.rules, (it[site, item] for it in short.blamed))
            words[cause] += f": {' and '.join(map(str, blamed))}"
        why = "; also, ".join(words.values())
        return {
            "site": given.sites[site],
            "item": given.items[item],
            "unit": units[item],
            **{name: it[site, item].item() for name, it in amounts.items()},
            "share": float(shares[site, item]),
            "even_share": float(short.even_share[item]),
            "reason": reasons[0] if reasons else None,
            "reasons": reasons,
            "why": f"{why[0].upper()}{why[1:]}." if why else None,
            "ahead": given.sites[other] if is_behind else None,
        }

    return [[record(site, item) for item in needed[site].nonzero()[0]] for site in sites]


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
