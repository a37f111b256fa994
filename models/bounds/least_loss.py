"""A Lagrangian bound on `loss` alone by isotonic regression, for where the ascent stalls.

At the optimum the sites fall into groups of equal price. Given an order of the sites, an isotonic
regression finds the groups and their best prices.
"""

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.bounds.lagrangian import LOSS, Lagrangian

ORDERS_TRIED = 30
# Keeps a site's give finite where its weight is zero or theta is near 1.
LARGEST_LOG_GIVE = 200.0


def least_loss(lagrangian: Lagrangian, lack: Floats) -> float:
    """A proven limit on `loss`, from the lack (site) of a relaxed plan that is good at it."""
    # Slow to import, and needed only with many sites.
    from scipy.optimize import isotonic_regression

    alone, power = np.eye(len(lagrangian.names))[LOSS], lagrangian.theta - 1
    weight = lagrangian.site_weight
    if not power:
        return lagrangian.minimise(alone, loss_price=weight).bound
    # At one price, each site lacks in proportion to its give.
    log_give = -np.log(np.maximum(weight / weight.max(), np.finfo(float).tiny)) / power
    give, best = np.exp(np.minimum(log_give, LARGEST_LOG_GIVE)), 0.0
    for tried in range(ORDERS_TRIED):
        order = np.argsort(lack / give)
        rank = np.argsort(order).astype(float)
        served_in_order = lagrangian.minimise(alone, loss_price=rank).lack.sum(axis=0)
        level = isotonic_regression((served_in_order / give)[order], weights=give[order]).x
        price = np.empty(len(order))
        price[order] = lagrangian.theta * weight.max() * level**power
        best = max(best, lagrangian.minimise(alone, loss_price=price).bound)
        lack = lack + (served_in_order - lack) / (ORDERS_TRIED + tried)
    return best
