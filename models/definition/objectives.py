"""The objectives in plain NumPy: the definition that everything else is tested against.

A plan is an array (depot, site, item). Every function also takes a stack of plans.
"""

from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.settings import Settings


class Fairness(NamedTuple):
    """How the sites' shortages are weighed. A site's lack is `u[j] = Σ_k lack_rate · short`."""

    lack_rate: Floats  # (site, item)
    site_weight: Floats  # (site): λ
    compared: Bools  # (site): those that `envy` sets against each other
    unmet_rate: Floats  # (site, item): what one missing unit adds to `unmet`


def fairness_of(scenario: Scenario, kind: str) -> Fairness:
    """The weights of `amount` or `share` fairness."""
    importance = np.broadcast_to(scenario.importance, scenario.demand.shape)
    if kind == "amount":
        weight, needed = scenario.site_weight, scenario.demand > 0
        units = scenario.demand * needed.sum(axis=1, keepdims=True).astype(float)
        compared = np.ones(len(weight), bool)
        return Fairness(importance.copy(), weight, compared, _ratio(weight[:, None], units))
    need = scenario.demand @ scenario.importance
    weight = _ratio(scenario.site_weight * need, (scenario.site_weight * need).sum())
    lack_rate = _ratio(importance, need[:, None])
    return Fairness(lack_rate, weight, need > 0, weight[:, None] * lack_rate)


def optional_rates(scenario: Scenario) -> dict[str, Floats]:
    """The linear objectives that are scored only where they are named: (depot, site, item) each."""
    rates = () if scenario.route_rate is None else scenario.route_rate
    return dict(zip(scenario.rate_names, rates, strict=True))


def arc_rates(scenario: Scenario, named: tuple[str, ...]) -> dict[str, Floats]:
    """What one unit adds to each objective that is a sum over arcs: (depot, site, item)."""
    optional = optional_rates(scenario)
    return {
        "time": scenario.unit_time,
        "cost": scenario.unit_cost[:, None, :] + scenario.transport_cost,
        **{name: optional[name] for name in named},
    }


def shortage_rates(fairness: Fairness) -> dict[str, Floats]:
    """What one missing unit adds to each objective that is a sum over needs: (site, item)."""
    return {"unmet": fairness.unmet_rate}


def site_scores(
    wait: Floats, lack: Floats, fairness: Fairness, settings: Settings
) -> dict[str, Floats]:
    """The objectives that are not linear, from each site's τ and u: (..., site)."""
    weight, compared = fairness.site_weight, fairness.compared
    return {
        "panic": panic(wait, settings),
        "envy": envy(lack[..., compared], weight[compared]),
        "loss": loss(lack, weight, settings.theta),
    }


def share_met(scenario: Scenario, short: Ints) -> Floats:
    """The share of each site's need, by importance, that is met: (..., site). NaN for no need."""
    need = scenario.demand @ scenario.importance
    met = (scenario.demand - np.maximum(short, 0)) @ scenario.importance
    return np.where(need > 0, _ratio(met, need), np.nan)


def panic(wait: Floats, settings: Settings) -> Floats:
    """Prospect theory's value of each site's time τ against the mean, summed over the sites."""
    # Measured from the first site, equal times give a mean of exactly zero.
    offset = wait - wait[..., :1]
    excess = offset - offset.mean(axis=-1, keepdims=True)
    later = settings.gamma * np.abs(excess) ** settings.beta
    sooner = np.abs(excess) ** settings.alpha
    return (settings.delta_star + np.where(excess >= 0, later, -sooner)).sum(axis=-1)


def envy(lack: Floats, weight: Floats) -> Floats:
    """Σ_j λ[j] Σ_j' max(0, u[j] − u[j']), by sorting rather than over all pairs."""
    order = np.argsort(lack, axis=-1)
    rises = np.diff(np.take_along_axis(lack, order, axis=-1), axis=-1)
    # The r-th rise separates every site above it from the r sites below it.
    felt = np.cumsum(rises * np.arange(1, lack.shape[-1]), axis=-1)
    return (weight[order[..., 1:]] * felt).sum(axis=-1)


def loss(lack: Floats, weight: Floats, theta: float) -> Floats:
    """Σ_j λ[j] u[j]^θ. Only an infeasible plan has a negative u; it counts as none."""
    return (weight * np.maximum(lack, 0.0) ** theta).sum(axis=-1)


def _ratio(above: Floats, below: Floats) -> Floats:
    """0 where there is nothing to divide by."""
    return np.divide(above, below, out=np.zeros(np.broadcast(above, below).shape), where=below > 0)
