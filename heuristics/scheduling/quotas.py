"""The rules' running totals. Loading never passes a cap, and an unmet promise has a price."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from aidfront.heuristics.routing.journal import save_row
from aidfront.heuristics.scheduling.needs import LINK, QUOTA, Needs
from aidfront.instances.rules import ROUNDING
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.tallies import Tally

# Shortfalls are multiples of this, so that their running sum is exact.
_GRAIN = 2.0**-36


def with_quotas(needs: Needs, horizon: Horizon, forfeited: Collection[int]) -> Needs:
    """Promises that are `forfeited` yield to the others, and are better kept late than never."""
    late = [horizon.tallies[at] for at in forfeited if horizon.tallies[at].due < horizon.days]
    tallies = [*horizon.tallies, *(it._replace(due=np.inf) for it in late)]
    quotas = scratch.zeros((2 * len(tallies),), QUOTA)
    for at, (rule, depots, places, _, due) in enumerate(tallies):
        row, is_copy = quotas[at], at >= len(horizon.tallies)
        row["depot"] = 1 + depots.argmax() if rule.depot else 0
        row["place"] = 1 + places.argmax() if rule.site else 0
        row["due"], row["least"] = np.clip(due, 0, horizon.days), rule.least * (1 - ROUNDING / 2)
        row["most"] = np.inf if is_copy else rule.most * (1 + ROUNDING / 2)
        row["stake"] = 0.1 / len(forfeited) if is_copy or at in forfeited else 1
        needs.sums["unmet"] += row["stake"] * 1.5 // _GRAIN * _GRAIN * (rule.least > 0)
    first_link, links = _links(tallies, horizon.route_limit[0].size)
    return needs._replace(quotas=quotas, first_link=first_link, links=links)


def _links(tallies: Sequence[Tally], pairs: int) -> tuple[np.ndarray, np.ndarray]:
    rows = sorted(
        (place * len(it.weights) + item, at, it.weights[item])
        for at, it in enumerate(tallies)
        for place in np.flatnonzero(it.places).tolist()
        for item in np.flatnonzero(it.weights).tolist()
    )
    first = np.searchsorted([row[0] for row in rows], np.arange(pairs + 1)).astype(np.int64)
    return first, np.array([row[1:] for row in rows], LINK)


@inlined
def _counts(quota: Any, depot: int, day: int) -> bool:
    return bool(0 < day <= quota.due and (not quota.depot or quota.depot == depot + 1))


@inlined
def _unmet(quota: Any) -> float:
    """0 once the promise is kept. Until then, from a half to one and a half times its stake."""
    if quota.total >= quota.least or not quota.least:
        return 0.0
    return float(math.floor(quota.stake * (1.5 - quota.total / quota.least) / _GRAIN) * _GRAIN)


@part
def tally(needs: Needs, depot: int, pair: int, day: int, units: float) -> None:
    """Count so many more units of a depot that arrive on `day`, from 1, or fewer."""
    sums = needs.sums[0]
    for at in range(needs.first_link[pair], needs.first_link[pair + 1]):
        link = needs.links[at]
        quota = needs.quotas[link.quota]
        if _counts(quota, depot, day):
            sums.changed_quota = save_row(needs.quotas, link.quota, sums.changed_quota)
            sums.unmet -= _unmet(quota)
            quota.total += units * link.weight
            sums.unmet += _unmet(quota)


@part
def leeway(needs: Needs, depot: int, pair: int, day: int) -> tuple[float, float]:
    """The most such units that the caps let in, and that the promises let go. Either may be
    negative: so many are too many, or are still owed."""
    room, slack = np.inf, np.inf
    for at in range(needs.first_link[pair], needs.first_link[pair + 1]):
        link = needs.links[at]
        quota = needs.quotas[link.quota]
        if _counts(quota, depot, day):
            room = min(room, np.floor((quota.most - quota.total) / link.weight + 1e-10))
            if quota.least:
                slack = min(slack, np.floor((quota.total - quota.least) / link.weight))
    return room, slack


@part
def owed(needs: Needs, depot: int, pair: int, day: int) -> tuple[int, float]:
    """How many such units would keep the nearest unmet promise, and one's share of them all."""
    units, share = 1e18, 0.0
    for at in range(needs.first_link[pair], needs.first_link[pair + 1]):
        link = needs.links[at]
        quota = needs.quotas[link.quota]
        if _counts(quota, depot, day) and _unmet(quota):
            units = min(units, np.ceil((quota.least - quota.total) / link.weight))
            share += quota.stake * link.weight / quota.least
    return int(units) if share else 0, share
