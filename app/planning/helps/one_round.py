"""Gains for one round, from the fullest delivery with each change and without it."""

from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.dispatch.drivable import within_shifts
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.shortfalls import Shortfalls, with_unserved_lanes
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.haulage import TripCosts
from aidfront.planning.helps import offers

# Of each kind, and for stock so many items at two depots each.
_MOST_TRIED = 15


def round_helps(short: Shortfalls, clock: Clock, control: RunControl) -> dict[str, Any]:
    """The keys `helps`, `tried` and `noise`, of which there is none."""
    given, scenario, plan, needed, lacking = short.totals
    opened: dict[str, Any] = {"route_open": with_unserved_lanes(TripCosts.of(scenario))}
    given = replace(given, **opened)
    loads, spare = offers.loads(given, lacking), scenario.stock - plan.sum(axis=1)
    arcs = _drivable(given, clock)
    worth = np.minimum(loads, (arcs * lacking).sum(axis=1)) * scenario.importance
    # Stock that stays at a depot shows that more would stay too.
    worth = worth * np.where(spare > 0, 1e-6, 1)
    tried = [
        offers.stock_offer(given, depot, item, loads[depot, item])
        for item in np.argsort(-worth.max(axis=0), kind="stable")[:_MOST_TRIED]
        for depot in np.lexsort((-plan[..., item].sum(axis=1), -worth[:, item]))[:2]
        if worth[depot, item]
    ]
    if given.fleet:
        stuck = (spare * lacking.any(axis=0)) @ scenario.importance
        groups = np.argwhere((stuck[:, None] > 0) & (given.vehicle_count == 0))
        tried += offers.vehicle_offers(given, sorted(groups, key=lambda it: -stuck[it[0]]))[
            :_MOST_TRIED
        ]
    tried += offers.road_offers(given)[:_MOST_TRIED]
    tried += offers.rule_offers(given, short.blamed)[:_MOST_TRIED]
    whole, before = (needed @ scenario.importance).sum(), _deliverable(given, clock)
    found, done = [], 0
    for offer in tried:
        if control.stop_reason:
            break
        control.report((done := done + 1) / len(tried), "trying what would help")
        try:
            more = _deliverable(offer.changed(), clock) - before
        except InputError:
            continue
        if (gain := float(more @ given.importance / whole)) > 1e-12:
            found.append(offer.found(gain, more, given))
    return {"helps": offers.best_of_each(found), "tried": done, "noise": 0.0}


def _drivable(given: Scenario, clock: Clock) -> np.ndarray:
    costs = TripCosts.of(given.in_parts())
    return np.asarray(given.route_open & costs.drivable & within_shifts(costs, clock))


def _deliverable(given: Scenario, clock: Clock) -> Floats:
    """In the user's units: (item)."""
    closed: dict[str, Any] = {"route_open": _drivable(given, clock)}
    return np.asarray(Problem.build(replace(given, **closed)).deliverable / given.parts)
