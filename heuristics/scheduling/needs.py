"""What each site has of each item by day, and the relief that it comes to, kept up to date.

A pair is a site and an item, numbered site × items + item.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from aidfront.heuristics.routing.journal import (
    record,
    restore_beside,
    save_beside,
    save_row,
    settle_rows,
)
from aidfront.instances.arrays import Ints
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Float2, Int1, records
from aidfront.models.periods.horizon import Horizon

# `even` is the even share of `need`, and `used` the units that meet a need within the days.
PAIR = record("changed is_daily", "need even weight importance relief used")
# The need in all the days and what is met of it, both by importance.
SITE = record("changed", "whole met")
# `short` sums `shortfall`, for sites that should have `floor` of their need. `kept` counts trips.
# `unmet` sums the promises' shortfalls, and what is promised counts `favour` times in loading.
SUMS = record("changed_pair changed_site changed_quota", "relief met short floor kept unmet favour")
# A rule. Its `depot` and `place` count from 1, and 0 is any. A link adds a pair's units to it.
QUOTA = record("changed depot place due", "least most total stake")
LINK = record("quota", "weight")


class Needs(NamedTuple):
    pairs: Annotated[Any, records(PAIR)]
    arrivals: Float2  # (pair, day): the units that arrive
    sites: Annotated[Any, records(SITE)]
    sums: Annotated[Any, records(SUMS)]
    quotas: Annotated[Any, records(QUOTA)] = np.zeros(0, QUOTA)
    first_link: Int1 = np.zeros(0, np.int64)  # (pair + 1), where hubs follow the sites
    links: Annotated[Any, records(LINK)] = np.zeros(0, LINK)


def new_needs(horizon: Horizon, delivered: Ints) -> Needs:
    """With what was received, and what is `delivered` (site, item, day) already. `recount` it."""
    count, importance = horizon.need.size, horizon.scenario.importance
    needs = Needs(
        scratch.zeros((2 * count,), PAIR),
        scratch.floats(2 * count, horizon.days),
        scratch.zeros((2 * len(horizon.need),), SITE),
        scratch.zeros((2,), SUMS),
    )
    for name, values in {
        "is_daily": horizon.is_daily,
        "need": horizon.need,
        "even": horizon.need * horizon.even_share,
        "weight": horizon.weight / (2 * horizon.days * np.maximum(horizon.need, 1)),
        "importance": np.broadcast_to(importance, horizon.need.shape),
    }.items():
        needs.pairs[name][:count] = values.ravel()
    needs.arrivals[:count] = delivered.reshape(count, -1)
    needs.arrivals[:count, 0] += horizon.received.ravel()
    needs.sites["whole"][: len(horizon.need)] = horizon.whole_need @ importance
    return needs


@inlined
def relief_with(needs: Needs, pair: int, day: int, units: float) -> tuple[float, float]:
    """The pair's relief and its units used, if `units` more arrived on `day`."""
    row, days = needs.pairs[pair], needs.arrivals.shape[1]
    inverse, worth, used, first, had = 1 / max(row.even, 1e-300), 0.0, 0.0, 0, 0.0
    while first < days:
        has, span = had + needs.arrivals[pair, first] + (units if first == day else 0.0), 1
        if row.is_daily:
            # The taut string: the next stretch is the one with the least to eat each day.
            so_far = has
            for later in range(first + 1, days):
                so_far += needs.arrivals[pair, later] + (units if later == day else 0.0)
                if so_far * span <= has * (later - first + 1):
                    has, span = so_far, later - first + 1
            has = min(has / span, row.need)
            used += has * span
        else:
            has = had = used = min(has, row.need)
        lack = max(0.0, 1 - has * inverse)
        worth += span * (has + row.even * (1 - lack * lack))
        first += span
    return row.weight * worth, used


@inlined
def room_for(needs: Needs, pair: int, day: int) -> tuple[int, float]:
    """The most units that could still be used if they came on `day`, and how many of them would
    bring the site to its even share."""
    row, days = needs.pairs[pair], needs.arrivals.shape[1]
    room, later, earlier = np.inf, 0.0, 0.0
    for start in range(days - 1, -1, -1):
        later += needs.arrivals[pair, start]
        if start <= day:
            room = min(room, row.need * (days - start if row.is_daily else 1) - later)
            earlier += needs.arrivals[pair, start]
    lacking = row.even * days - later if row.is_daily else row.even - earlier
    return int(max(room, 0.0)), lacking


@inlined
def shortfall(site: Any, floor: float) -> float:
    """0 at the floor. Below it, from a half to one and a half."""
    least = floor * site.whole
    return 1.5 - site.met / least if site.met < least * (1 - 1e-12) else 0.0


@inlined
def book(needs: Needs, pair: int, site: int, day: int, units: float) -> None:
    """Let so many more units arrive on `day`, or fewer."""
    sums, row, place = needs.sums[0], needs.pairs[pair], needs.sites[site]
    save_beside(needs.pairs, needs.arrivals, pair)
    sums.changed_pair = save_row(needs.pairs, pair, sums.changed_pair)
    sums.changed_site = save_row(needs.sites, site, sums.changed_site)
    needs.arrivals[pair, day] += units
    relief, used = relief_with(needs, pair, 0, 0.0)
    sums.relief += relief - row.relief
    sums.short -= shortfall(place, sums.floor)
    place.met += (used - row.used) * row.importance
    sums.short += shortfall(place, sums.floor)
    row.relief, row.used = relief, used


@part
def recount(needs: Needs) -> None:
    """Sum everything afresh: for a new floor, and so that rounding does not build up."""
    sums, items = needs.sums[0], len(needs.pairs) // len(needs.sites)
    sums.relief = sums.met = sums.short = 0.0
    for site in range(len(needs.sites) // 2):
        place = needs.sites[site]
        place.met = 0.0
        for pair in range(site * items, (site + 1) * items):
            row = needs.pairs[pair]
            row.relief, row.used = relief_with(needs, pair, 0, 0.0)
            sums.relief += row.relief
            place.met += row.used * row.importance
        sums.met += place.met
        sums.short += shortfall(place, sums.floor)
    needs.sums[1] = sums


@part
def settle_needs(needs: Needs, is_kept: bool) -> None:
    sums = needs.sums[0]
    restore_beside(needs.pairs, needs.arrivals, 0 if is_kept else sums.changed_pair)
    settle_rows(needs.pairs, sums.changed_pair, is_kept)
    settle_rows(needs.sites, sums.changed_site, is_kept)
    settle_rows(needs.quotas, sums.changed_quota, is_kept)
    sums.changed_pair = sums.changed_site = sums.changed_quota = 0
    needs.sums[1 if is_kept else 0] = needs.sums[0 if is_kept else 1]
