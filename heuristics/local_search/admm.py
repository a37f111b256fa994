"""ADMM for the objectives that are not linear, as a quadratic model of the sites' sums.

`envy` and `panic` have kinks, at which moves within one item stall. They are split off by the
alternating direction method of multipliers (Boyd and others, 2011): a proximal step gives each sum
a target, a penalty pulls the sum towards it, and a multiplier learns the pull that holds it there.
"""

from typing import NamedTuple

from aidfront.heuristics.encoding.network import SENT, SHORT
from aidfront.heuristics.encoding.objectives import ENVY, LOSS, PANIC, ObjectiveParameters
from aidfront.heuristics.local_search.graph import SiteSums
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import part
from aidfront.models.jit.kernel_types import Float1, Int1
from aidfront.models.jit.ordering import sort_by

# Enough to place the common shift of the waits to about a billionth of their span.
BISECTIONS = 30


class AdmmWorkspace(NamedTuple):
    target: Float1  # (site)
    later: Float1  # (site): panic's slope above the mean wait
    sooner: Float1  # (site): and below it
    key: Float1  # (site)
    order: Int1  # (compared site)
    block_end: Int1  # (site)


def new_admm_workspace(parameters: ObjectiveParameters) -> AdmmWorkspace:
    sites = len(parameters.site_weight)
    target, later, sooner, key = scratch.floats(4, sites)
    order = scratch.ints(len(parameters.compared))
    return AdmmWorkspace(target, later, sooner, key, order, scratch.ints(sites))


@part
def update_prices(
    parameters: ObjectiveParameters,
    weights: Float1,
    last: Float1,
    penalty: Float1,
    site_sums: SiteSums,
    work: AdmmWorkspace,
) -> None:
    """End the iteration that had the `last` penalties (side), and set prices for the next.

    The weights are (objective). A kink is smoothed over a width of 1 / penalty.
    """
    sites, theta, target = len(work.target), parameters.theta, work.target
    for side in range(2):
        sums, width = site_sums[side * (sites + 1) :], 1 / last[side]
        for site in range(sites):
            own = sums[site]
            own.price = own.curvature = 0.0
            target[site] = own.total + width * own.multiplier
            if side == SHORT:
                lack = max(own.total, 0.0)
                harm = weights[LOSS] * parameters.site_weight[site] * theta
                own.price = harm * lack ** (theta - 1)
                own.curvature = harm * (theta - 1) * (lack + width) ** (theta - 2)
        weight = weights[PANIC if side == SENT else ENVY]
        if weight == 0:
            continue
        if side == SENT:
            slope = _panic_slopes(parameters, sums, width, work.later, work.sooner)
            prox_panic(target, width / slope, work.later, work.sooner)
            weight *= slope
        else:
            prox_envy(target, width, parameters.site_weight, work.order, work.key, work.block_end)
        for site in range(sites):
            own = sums[site]
            residual = own.total - target[site]
            own.multiplier += last[side] * residual
            own.price += weight * (own.multiplier + penalty[side] * residual)
            own.curvature += weight * penalty[side]


@part
def _panic_slopes(
    parameters: ObjectiveParameters, waits: SiteSums, width: float, later: Float1, sooner: Float1
) -> float:
    """Set each site's slopes above and below the mean wait; returns a typical slope."""
    sites = len(later)
    mean = typical = 0.0
    for site in range(sites):
        mean += waits[site].total / sites
    for site in range(sites):
        excess = waits[site].total - mean
        above = parameters.gamma * parameters.beta * (abs(excess) + width) ** (parameters.beta - 1)
        below = parameters.alpha * (abs(excess) + width) ** (parameters.alpha - 1)
        if above < below:
            # The kink is concave under these settings: follow the side that the site is on.
            above = below = above if excess >= 0 else below
        later[site], sooner[site] = above, below
        typical += 0.5 * above / sites
    return typical


@part
def prox_panic(value: Float1, step: float, later: Float1, sooner: Float1) -> None:
    """The proximal step of `panic` with its slopes held fixed. The mean wait stays as it is."""
    sites = len(value)
    mean = low = high = 0.0
    for site in range(sites):
        mean += value[site] / sites
        high = max(high, step * later[site])
    for bisection in range(BISECTIONS + 1):
        lift, balance = 0.5 * (low + high), 0.0
        for site in range(sites):
            excess = value[site] - mean + lift
            excess -= max(step * sooner[site], min(excess, step * later[site]))
            balance += excess
            if bisection == BISECTIONS:
                value[site] = mean + excess
        low, high = (low, lift) if balance > 0 else (lift, high)


@part
def prox_envy(
    value: Float1, step: float, weight: Float1, order: Int1, key: Float1, block_end: Int1
) -> None:
    """The proximal step of `envy`: split the ordered sites into blocks that each share one lack."""
    start, block_end[0] = 0, len(order)
    while start < len(order):
        block = order[start : block_end[start]]
        mean = envious = 0.0
        for rank in range(len(block)):
            mean += value[block[rank]] / len(block)
        lower = _best_split(value, step, weight, mean, block, key)
        for rank in range(len(block) - 1, -1, -1):
            site = block[rank]
            if lower == 0:
                value[site] = mean
            elif rank >= lower:
                value[site] -= step * weight[site] * lower
                envious += weight[site]
            else:
                value[site] += step * envious
        if lower == 0:
            start += len(block)
        else:
            block_end[start + lower], block_end[start] = block_end[start], start + lower


@part
def _best_split(
    value: Float1, step: float, weight: Float1, mean: float, block: Int1, key: Float1
) -> int:
    """Order a block so that its first sites gain by lying below the rest; returns how many, or 0.

    The best order depends on that count, so a few counts are tried, and last the best found.
    """
    size, best, best_gain = len(block), 0, 0.0
    for attempt in range(4 if size > 1 else 0):
        guess = (1, size - 1, size // 2, best)[attempt]
        if guess == 0:
            break
        for rank in range(size):
            key[block[rank]] = value[block[rank]] - step * weight[block[rank]] * guess
        sort_by(block, key)
        above = envious = 0.0
        for lower in range(size - 1, 0, -1):
            above += value[block[lower]] - mean
            envious += weight[block[lower]]
            gain = above - step * envious * lower
            if gain > best_gain:
                best, best_gain = lower, gain
    return best
