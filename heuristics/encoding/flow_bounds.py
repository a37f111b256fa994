"""The constraints with the item first, so that each item of a plan is one block of memory."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.plans import SparsePlans
from aidfront.models.jit.kernel_types import Bool1, Int1, Int2, Int3
from aidfront.models.problem import Problem


class FlowBounds(NamedTuple):
    """The bounds on what each depot sends, each site gets and each arc carries."""

    stock: Int2  # (item, depot)
    outstanding: Int2  # (item, site)
    floor: Int2  # (item, site)
    deliverable: Int1  # (item)
    arc: Int3  # (item, depot, site)
    transport_only: Bool1  # (item): no floor, and no closed arc or capacity that matters


def flow_bounds_of(problem: Problem) -> FlowBounds:
    given = problem.stock, problem.ceiling, problem.floor, problem.arc_limit
    stock, outstanding, floor, arc = map(item_first, given)
    transport_only = np.asarray(~(binding_arcs(problem).any(axis=(0, 1)) | floor.any(axis=1)))
    return FlowBounds(stock, outstanding, floor, problem.deliverable.copy(), arc, transport_only)


def binding_arcs(problem: Problem) -> np.ndarray:
    """Where an arc's limit is tighter than stock and need: (depot, site, item)."""
    limit = problem.arc_limit
    return (limit < problem.stock[:, None, :]) & (limit < problem.ceiling)


def item_first(array: np.ndarray) -> np.ndarray:
    """A copy of scenario data, with its last axis, the item, moved to the front."""
    return np.moveaxis(array, -1, 0).copy()


def decoded(plans: Iterable[Ints], problem: Problem) -> SparsePlans:
    """Plans (item, depot, site) as the rest of the program holds them."""
    return SparsePlans.of((np.moveaxis(plan, 0, -1) for plan in plans), problem.scenario.shape)
