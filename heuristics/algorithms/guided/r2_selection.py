"""R2 subset selection: the plans whose best weighted sums, over many weightings, are least."""

import math

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.jit.compiling import kernel, part
from aidfront.models.jit.kernel_types import Bool1, Float1, Float2, Int2


def select_r2(
    points: Floats,
    weightings: Floats,
    keep: int,
    protected: Bools,
    least: Floats,
    knee: float,
    power: int,
) -> tuple[Bools, Ints]:
    """Drop the least contribution until at most `keep` plans are left, and all contribute.

    Points are (objective, plan) and weightings (weighting, objective). Returns which plans stay,
    the protected ones among them, and which plan is best for each weighting. The last weightings
    are weak spots, one for each `least` sum known, which is lowered in place. What counts at those
    is a `power` of regret, which overtakes regret itself at the `knee`.
    """
    count = len(protected)
    alive = np.ones(count, bool)
    ranked = np.empty((len(weightings), 2), np.int64)
    scratch = np.empty(len(weightings)), np.empty(count), np.empty(count)
    _drop_least_useful(
        points, weightings, keep, protected, least, knee, power, ranked, *scratch, alive
    )
    return alive, ranked[:, 0]


@part
def _rank(
    points: Float2,
    weightings: Float2,
    known: Float1,
    knee: float,
    power: int,
    alive: Bool1,
    value: Float1,
    ranked: Int2,
    at: int,
) -> float:
    """Note the best two living plans for one weighting; returns the margin between them."""
    for plan in range(len(value)):
        value[plan] = 0.0 if alive[plan] else math.inf
    for objective in range(len(points)):
        weight, scores = weightings[at, objective], points[objective]
        for plan in range(len(value)):
            value[plan] += weight * scores[plan]
    least = second = math.inf
    best = runner_up = -1
    for plan in range(len(value)):
        if value[plan] < second:
            runner_up, second = plan, value[plan]
            if second < least:
                best, runner_up, least, second = plan, best, second, least
    ranked[at, 0], ranked[at, 1] = best, runner_up
    spot = at - len(weightings) + len(known)
    if spot < 0:
        return second - least
    floor = known[spot] = min(known[spot], least)
    return knee * (((second - floor) / knee) ** power - ((least - floor) / knee) ** power)


@kernel
def _drop_least_useful(
    points: Float2,
    weightings: Float2,
    keep: int,
    protected: Bool1,
    least: Float1,
    knee: float,
    power: int,
    ranked: Int2,
    margin: Float1,
    contribution: Float1,
    value: Float1,
    alive: Bool1,
) -> None:
    contribution[:] = 0.0
    for at in range(len(weightings)):
        margin[at] = _rank(points, weightings, least, knee, power, alive, value, ranked, at)
        contribution[ranked[at, 0]] += margin[at]
    living = len(alive)
    while living > 1:
        drop = -1
        for plan in range(len(alive)):
            may_go = alive[plan] and not protected[plan]
            if may_go and (drop < 0 or contribution[plan] < contribution[drop]):
                drop = plan
        if drop < 0 or (living <= keep and contribution[drop] > 0):
            return
        alive[drop], living = False, living - 1
        for at in range(len(weightings)):
            if ranked[at, 0] == drop or ranked[at, 1] == drop:
                contribution[ranked[at, 0]] -= margin[at]
                margin[at] = _rank(points, weightings, least, knee, power, alive, value, ranked, at)
                contribution[ranked[at, 0]] += margin[at]
