"""Reduced-cost fixing in a transportation problem, with a set of potentials from every node.

An LP's duals are degenerate, and leave many arcs free that no cheap plan uses. The distances from
a node of the residual network price each arc into it at the cheapest cycle through that arc. Any
potentials give a valid Lagrangian bound, so nothing rests on the flow being exactly optimal.
"""

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.exact.milp.boxes import NEARLY_WHOLE


def repriced(
    rows: Ints, totals: Ints, widths: Ints, slopes: Floats, flow: Floats, budget: float
) -> tuple[Ints, Ints, Floats, float]:
    """Each arc's least and most within the budget, new slopes, and what those raise the bound by.

    An arc runs from 0 to its width, between two `rows`. It costs `|slope|` a unit from its cheap
    end. The new slopes are those of the mean potentials, under which few arcs cost nothing.
    """
    nodes, ends = np.unique(rows, return_inverse=True)
    tail, head = ends.reshape(-1, 2).T
    distance = budget * (1 - np.eye(len(nodes)))
    can_rise, can_fall = flow < widths - NEARLY_WHOLE, flow > NEARLY_WHOLE
    distance[tail[can_rise], head[can_rise]] = slopes[can_rise].clip(0, budget)
    distance[head[can_fall], tail[can_fall]] = (-slopes[can_fall]).clip(0, budget)
    for via in range(len(nodes)):
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
    mean = (distance - distance.T).sum(axis=0) / max(2 * len(nodes), 1)
    potentials = np.vstack([mean, distance])
    inflow = totals[nodes] * np.where(np.isin(nodes, rows[:, 0]), -1, 1)
    reduced = slopes + potentials[:, tail] - potentials[:, head]
    lifts = potentials @ inflow + (reduced.clip(max=0) - slopes.clip(max=0)) @ widths
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = np.floor((budget - lifts[:, None]) / np.abs(reduced)).clip(-1, widths)
    least = np.where(reduced < 0, widths - reach, 0).max(axis=0).astype(np.int64)
    most = np.where(reduced > 0, reach, widths).min(axis=0).astype(np.int64)
    narrowing = reduced[0] @ np.where(reduced[0] < 0, most - widths, least)
    return least, most, reduced[0], float(lifts[0] + narrowing)
