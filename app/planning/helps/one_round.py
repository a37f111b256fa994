"""Gains for one round, from the fullest delivery with each change and without it."""

from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.shortfalls import Shortfalls, with_unserved_lanes
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.haulage import TripCosts
from aidfront.planning.helps import offers

_MOST_TRIED = 15


def round_helps(short: Shortfalls, clock: Clock, control: RunControl) -> dict[str, Any]:
    given, scenario, plan, needed, lacking = short.totals

    def along(given: Scenario, arcs: Bools) -> Scenario:
        return replace(given, **dict[str, Any](route_open=arcs))

    def deliverable(given: Scenario) -> Floats:
        arcs = TripCosts.of(given.in_parts()).drivable_in_shifts(clock)
        return np.asarray(Problem.build(along(given, arcs)).deliverable / given.parts)

    def trial(changed: Scenario, _: RunControl) -> tuple[float, Floats]:
        more = deliverable(changed) - before
        return float(more @ given.importance / (needed @ scenario.importance).sum()), more

    given = along(given, with_unserved_lanes(costs := TripCosts.of(scenario)))
    before, in_reach = deliverable(given), (costs.drivable_in_shifts(clock) * lacking).sum(axis=1)
    # Of depots that would do as well, the one that sends most of the item comes first.
    worth = np.minimum(offers.loads(short), in_reach) * (1 + 1e-12 * plan.sum(axis=1))
    some = offers.shortlist(given, short, worth * scenario.importance, np.zeros(1), _MOST_TRIED)
    return offers.ranking(list(offers.tried(some, trial, control)), 0.0)
