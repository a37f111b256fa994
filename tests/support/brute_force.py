"""Every feasible plan of a tiny scenario, from the constraints' wording alone."""

import itertools
from fractions import Fraction

import numpy as np


def item_plans(scenario, item, min_share=0):
    stock, demand = scenario.stock[:, item], scenario.demand[:, item]
    is_open = scenario.route_open[:, :, item]
    rows = [
        [
            row
            for row in itertools.product(*(range(min(held, need) + 1) for need in demand * routes))
            if sum(row) <= held
        ]
        for held, routes in zip(stock, is_open, strict=True)
    ]
    plans = np.array(list(itertools.product(*rows)), np.int64)
    plans = plans[(plans.sum(axis=1) <= demand).all(axis=1)]
    most = int(plans.sum(axis=(1, 2)).max())
    counted = [int(need) for need in demand * is_open[stock > 0].any(axis=0)]
    floor = [Fraction(str(min_share)) * need * most // max(sum(counted), 1) for need in counted]
    return plans[(plans.sum(axis=(1, 2)) == most) & (plans.sum(axis=1) >= floor).all(axis=1)]


def all_plans(scenario, min_share=0):
    """(plan, depot, site, item); empty where the floor cannot be met."""
    by_item = [item_plans(scenario, item, min_share) for item in range(len(scenario.items))]
    plans = [np.stack(parts, axis=-1) for parts in itertools.product(*by_item)]
    return np.array(plans, np.int64).reshape(-1, *scenario.shape)


def front(scores):
    """The distinct non-dominated rows, sorted, at eight decimals."""
    points = np.unique(scores.round(8), axis=0)
    return points[[(points <= point).all(axis=1).sum() == 1 for point in points]]
