"""What a fleet allows of any plan, whatever its scores."""

import numpy as np

from aidfront.instances.arrays import Bools
from aidfront.models.problem import Problem
from aidfront.models.transport.haulage import TripCosts


def drivable_arcs(problem: Problem, costs: TripCosts) -> Bools:
    """The usable arcs that a vehicle can serve: (depot, site, item)."""
    return problem.usable & costs.drivable


def fewest_trips(problem: Problem, costs: TripCosts) -> int:
    """A bound on the trips of every plan: its weight or volume, in the largest vehicles."""
    room = np.where(costs.stationed[..., None], costs.room, 0).max(axis=1)
    ships = np.asarray(drivable_arcs(problem, costs).any(axis=1))
    holds = np.where(ships[..., None], room[:, None], 0).max(axis=0)
    loads = problem.deliverable @ (costs.size / np.where(holds > 0, holds, np.inf))
    of_one_item = problem.deliverable / np.maximum(costs.fit.max(axis=(0, 1)), 1)
    return int(np.ceil(max(loads.max(), of_one_item.max()) * (1 - 1e-9)))
