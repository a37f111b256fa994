"""The objectives that are not linear. They see a plan only through each site's τ and u."""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.jit.compiling import inlined, part
from aidfront.models.jit.kernel_types import Float1, Int1
from aidfront.models.jit.ordering import sort_by
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem

PANIC, ENVY, LOSS = NONLINEAR = list(map(OBJECTIVES.index, ("panic", "envy", "loss")))

# Rates that differ by less than this share are one number, rounded in different ways.
RATE_ROUNDING = 1e-13


class ObjectiveParameters(NamedTuple):
    """What turns the sites' waits and lacks into `panic`, `envy` and `loss`."""

    site_weight: Float1  # (site)
    compared: Int1  # the sites that `envy` and `loss` count
    alpha: float
    beta: float
    gamma: float
    theta: float
    delta_star: float


def parameters_of(problem: Problem) -> ObjectiveParameters:
    given, fairness = problem.settings, problem.fairness
    sites = fairness.site_weight.copy(), np.flatnonzero(fairness.compared)
    return ObjectiveParameters(
        *sites, given.alpha, given.beta, given.gamma, given.theta, given.delta_star
    )


def constant_objectives(problem: Problem) -> list[str]:
    """The optimised linear objectives that price every choice within an item alike.

    Each item's total is fixed, so plans differ in these only by rounding error.
    """
    least, most = problem.shortage_limits
    families = (problem.arc_rates, problem.usable), (problem.shortage_rates, least < most)
    return [
        name
        for rates, free in families
        for name, rate in rates.items()
        if name in problem.objectives and _is_level(rate, free)
    ]


def _is_level(rate: Floats, free: Bools) -> bool:
    places = tuple(range(rate.ndim - 1))
    low = rate.min(axis=places, where=free, initial=np.inf)
    high = rate.max(axis=places, where=free, initial=0.0)
    return bool((high - low <= RATE_ROUNDING * high).all())


@inlined
def score_sites(
    parameters: ObjectiveParameters, wait: Float1, lack: Float1, order: Int1, scores: Float1
) -> None:
    """Set all three scores from each site's wait and lack. `order` is scratch."""
    scores[PANIC] = panic_of(parameters, wait)
    list_compared(parameters, order)
    score_lacks(parameters, lack, order, scores)


@part
def panic_of(parameters: ObjectiveParameters, wait: Float1) -> float:
    """`panic`, from each site's wait."""
    sites, offset = len(parameters.site_weight), 0.0
    for site in range(sites):
        offset += wait[site] - wait[0]
    panic = sites * parameters.delta_star
    for site in range(sites):
        excess = wait[site] - wait[0] - offset / sites
        if excess >= 0:
            panic += parameters.gamma * excess**parameters.beta
        else:
            panic -= (-excess) ** parameters.alpha
    return panic


@part
def score_lacks(parameters: ObjectiveParameters, lack: Float1, order: Int1, scores: Float1) -> None:
    """Set `envy` and `loss` from each site's lack. `order` lists the compared sites."""
    sort_by(order, lack)
    envy = loss = felt = below = 0.0
    for rank in range(len(order)):
        own, weight = lack[order[rank]], parameters.site_weight[order[rank]]
        felt += rank * (own - below)
        envy += weight * felt
        if own > 0:
            loss += weight * (own * own if parameters.theta == 2 else own**parameters.theta)
        below = own
    scores[ENVY], scores[LOSS] = envy, loss


@part
def list_compared(parameters: ObjectiveParameters, order: Int1) -> None:
    """Reset `order`, so that what a thread sorted before cannot decide a tie."""
    for rank in range(len(order)):
        order[rank] = parameters.compared[rank]
