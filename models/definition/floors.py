"""The optional floor: every reachable site gets a share of its proportional part of each item."""

from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.definition.max_flow import maximum_flow, most_deliverable, starved_sites
from aidfront.models.definition.rules import FlowLimits

# The largest share that can be met is reported in steps of one over this.
SHARE_STEPS = 10_000


def site_floors(
    scenario: Scenario, limits: FlowLimits, deliverable: Ints, min_share: float, parts: Ints
) -> Ints:
    """The least that each site must get of each item: (site, item).

    The rules' own floors and ceilings come first. Other floors that no plan can meet are refused,
    with the share that can be met. The message counts in the user's own units, each of which is
    `parts` (item) of the scenario's.
    """
    floor = limits.floor.copy()
    if not min_share:
        return floor
    counted, faults, shares = scenario.demand * limits.reachable, [], []
    for item, name in enumerate(scenario.items):
        stock, capacity = limits.stock[:, item], limits.arc[:, :, item]
        by_site = counted, scenario.received, limits.floor, limits.ceiling
        floor_at = _floor_rule(int(deliverable[item]), *(values[:, item] for values in by_site))
        # The share as it was typed: 0.3 of 10 is 3, though the nearest float is below 0.3.
        wanted = floor[:, item] = floor_at(Fraction(str(min_share)))
        if most_deliverable(stock, wanted, capacity) == wanted.sum():
            continue
        flow = maximum_flow(stock, wanted, capacity)
        starved = starved_sites(flow, wanted, capacity)
        sites = ", ".join(scenario.sites[site] for site in np.flatnonzero(starved))
        due, got = wanted[starved].sum() / parts[item], flow[:, starved].sum() / parts[item]
        shares.append(_largest_share(stock, capacity, floor_at))
        faults.append(
            f"{name}: {sites} must get {due:,.16g}, but only {got:,.16g} can get there; "
            f"this item allows {shares[-1]:g}"
        )
    if faults:
        raise InputError(
            f"A minimum share of {min_share:g} cannot be met. "
            f"The largest share that can is {min(shares):g}.",
            faults,
        )
    return floor


def even_parts(scenario: Scenario, limits: FlowLimits, totals: Ints) -> Floats:
    """What would raise every reachable site to the same share of each item: (site, item)."""
    counted = scenario.demand * limits.reachable
    levels = totals / np.maximum(counted.sum(axis=0), 1)
    for item in np.flatnonzero(scenario.received.any(axis=0)):
        had = scenario.received[:, item].tolist()
        levels[item] = _even_level(counted[:, item].tolist(), had, int(totals[item]))
    return np.asarray(counted * levels - scenario.received).clip(0)


def _floor_rule(
    deliverable: int, demand: Ints, received: Ints, least: Ints, most: Ints
) -> Callable[[Fraction], Ints]:
    """One item's floors (site) for any share."""
    level = _even_level(demand.tolist(), received.tolist(), deliverable)

    def floor_at(share: Fraction) -> Ints:
        due = share * level
        # Python integers, because the product can pass 64 bits.
        whole = np.asarray(demand.astype(object) * due.numerator // due.denominator, np.int64)
        return np.clip(whole - received, least, most)

    return floor_at


def _even_level(demand: list[int], received: list[int], deliverable: int) -> Fraction:
    """The share of its demand to which all that is deliverable could raise every site alike."""
    sites = [(need, had) for need, had in zip(demand, received, strict=True) if need]
    level, needed, available = Fraction(0), 0, deliverable
    for share_met, need, had in sorted((Fraction(had, need), need, had) for need, had in sites):
        if needed and share_met >= level:
            break
        needed, available = needed + need, available + had
        level = Fraction(available, needed)
    return level


def _largest_share(stock: Ints, capacity: Ints, floor_at: Callable[[Fraction], Ints]) -> float:
    def fails(steps: int) -> bool:
        wanted = floor_at(Fraction(steps, SHARE_STEPS))
        return bool(most_deliverable(stock, wanted, capacity) < wanted.sum())

    return (bisect_left(range(SHARE_STEPS + 1), True, key=fails) - 1) / SHARE_STEPS
