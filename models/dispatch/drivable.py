"""What a fleet allows of any plan, whatever its scores."""

import numpy as np

from aidfront.instances.arrays import Bools
from aidfront.models.problem import Problem
from aidfront.models.transport.clock import ROUNDING, Clock
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.roads import Roads


def drivable_arcs(problem: Problem, costs: TripCosts) -> Bools:
    """The usable arcs that a vehicle can serve: (depot, site, item)."""
    return problem.usable & costs.drivable


def within_shifts(costs: TripCosts, clock: Clock) -> Bools:
    """The arcs that some vehicle could drive on one of its days, and by night if it may."""
    scenario, fleet = costs.scenario, costs.scenario.fleet
    if not fleet or not fleet.has_shifts:
        return np.ones(scenario.shape, bool)
    (out, back), shifts = Roads.of(scenario).out_and_back(), clock.shifts(scenario)
    driving = (out.time + back.time)[..., : len(scenario.sites)] * fleet.array("pace")[..., None]
    longest = np.where(shifts.overnight, np.inf, shifts.hours + ROUNDING)
    in_time = driving < (longest - 2 * fleet.array("handling"))[..., None]
    can_load = (costs.fit > 0) & (shifts.first_day <= shifts.last_day)[..., None]
    return np.asarray(in_time.swapaxes(1, 2) @ can_load)


def fewest_trips(problem: Problem, costs: TripCosts) -> int:
    """A bound on the trips of every plan: its weight or volume, in the largest vehicles."""
    room = np.where(costs.stationed[..., None], costs.room, 0).max(axis=1)
    ships = np.asarray(drivable_arcs(problem, costs).any(axis=1))
    holds = np.where(ships[..., None], room[:, None], 0).max(axis=0)
    loads = problem.deliverable @ (costs.size / np.where(holds > 0, holds, np.inf))
    of_one_item = problem.deliverable / np.maximum(costs.fit.max(axis=(0, 1)), 1)
    return int(np.ceil(max(loads.max(), of_one_item.max()) * (1 - 1e-9)))
