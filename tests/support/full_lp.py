"""The continuous relaxation as one LP, written from the model's wording, for theta = 1 or 2."""

import numpy as np
from scipy.optimize import linprog

TANGENTS = 300


def least_weighted_sum(problem, weights):
    """(low, high) for weights on time, unmet, envy, loss and cost, with `loss` by tangents."""
    scenario, theta = problem.scenario, problem.settings.theta
    depots, sites, items = scenario.shape
    cells = np.eye(depots * sites * items).reshape(depots, sites, items, -1)
    count, weight = cells.shape[-1], scenario.site_weight
    received = cells.sum(axis=0)
    relief = np.einsum("jkx,k->jx", received, scenario.importance)
    need = scenario.demand @ scenario.importance
    needed = np.maximum((scenario.demand > 0).sum(axis=1, keepdims=True), 1)
    rate = (scenario.demand > 0) * weight[:, None] / np.maximum(scenario.demand, 1) / needed
    price = scenario.unit_cost[:, None] + scenario.transport_cost
    linear = (weights[0] * scenario.unit_time - weights[1] * rate + weights[4] * price).ravel()
    extra = np.eye(sites * sites + sites)
    rows, limits = [], []

    def at_most(on_plan, limit, on_extra=0 * extra[0]):
        rows.append(np.r_[on_plan, on_extra])
        limits.append(limit)

    for item in range(items):
        for depot in range(depots):
            at_most(cells[depot, :, item].sum(axis=0), scenario.stock[depot, item])
        for site in range(sites):
            at_most(received[site, item], scenario.demand[site, item])
            at_most(-received[site, item], -problem.floor[site, item])
        at_most(-received[:, item].sum(axis=0), -problem.deliverable[item])
    for site in range(sites):
        for other in range(sites):
            lead = extra[site * sites + other]
            at_most(relief[other] - relief[site], need[other] - need[site], -lead)
        for lack in np.linspace(0, need[site], TANGENTS):
            slope = theta * lack ** (theta - 1)
            limit = slope * (lack - need[site]) - lack**theta
            at_most(-slope * relief[site], limit, -extra[sites * sites + site])
    costs = np.r_[linear, weights[2] * np.repeat(weight, sites), weights[3] * weight]
    bounds = [(0, None if is_open else 0) for is_open in scenario.route_open.ravel()]
    solved = linprog(costs, rows, limits, bounds=bounds + [(0, None)] * len(extra))
    low = solved.fun + weights[1] * (rate * scenario.demand).sum()
    lack = np.maximum(need - relief @ solved.x[:count], 0)
    return low, low + weights[3] * weight @ (lack**theta - solved.x[-sites:])
