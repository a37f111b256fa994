"""Lagrangian relaxation of the definition of each site's lack, which decomposes by item.

`envy` and `loss` see a plan only through each site's lack u. With a price on u, each is replaced by
a linear function that is nowhere above it, and then the items separate into transport problems.
The bound holds whatever prices are given; better prices only make it tighter.
"""

import copy
from typing import NamedTuple, Self

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import AidfrontError
from aidfront.models.bounds.network_simplex import ROUNDING
from aidfront.models.bounds.networks import Transport
from aidfront.models.definition import objectives
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl

# Vectors of weights and scores follow `Lagrangian.names`: these two, and then the linear ones.
ENVY, LOSS = range(2)
LINEAR = slice(2, None)


class Prices(NamedTuple):
    """What `Lagrangian.minimise` takes: weights (objective), and two prices on lack (site)."""

    weights: Floats
    envy: Floats
    loss: Floats


class Vertex(NamedTuple):
    """The subproblem's optimum: the bound, linear scores (item, score) and lack (item, site)."""

    bound: float
    linear: Floats
    lack: Floats


def vertex_of(problem: Problem, names: tuple[str, ...], plan: Ints) -> Vertex:
    """A feasible plan in the form of a subproblem's optimum. It bounds nothing."""
    short = problem.shortage(plan)
    linear = [
        np.einsum("ijk,ijk->k", plan, problem.arc_rates[name])
        if name in problem.arc_rates
        else (short * problem.shortage_rates[name]).sum(axis=0)
        for name in names[LINEAR]
    ]
    lack = (short * problem.fairness.lack_rate).T
    return Vertex(-np.inf, np.reshape(linear, (-1, len(lack))).T, lack)


def raise_if_stopped(control: RunControl) -> None:
    """Unlike a search, a proof that is stopped halfway has nothing to return."""
    if control.stop_reason:
        raise AidfrontError("The proof was stopped before it was complete, so there is no verdict.")


class Lagrangian:
    """The continuous relaxation of a problem, with the definition of u priced out."""

    def __init__(self, problem: Problem, control: RunControl | None = None) -> None:
        self.control = RunControl(within=control)
        on_shortage, on_arcs = (
            {name: rate for name, rate in rates.items() if name in problem.objectives}
            for rates in (problem.shortage_rates, problem.arc_rates)
        )
        self.names = ("envy", "loss", *on_shortage, *on_arcs)
        self._transport = Transport(problem, list(on_arcs.values()))
        fairness, (least_short, most_short) = problem.fairness, problem.shortage_limits
        self.site_weight, self.compared = fairness.site_weight, fairness.compared
        self.theta, self.shape = problem.settings.theta, problem.scenario.shape
        self.least_lack = (least_short * fairness.lack_rate).sum(axis=1)
        self.most_lack = (most_short * fairness.lack_rate).sum(axis=1)
        self.has_envy, has_loss = "envy" in problem.objectives, "loss" in problem.objectives
        # Whether the sites need prices at all.
        self.is_coupled = (self.has_envy or has_loss) and any(self.most_lack > self.least_lack)
        # These are (item, site), as the networks are.
        self._least_short = least_short.T.astype(float, order="C")
        self._lack_rate = fairness.lack_rate.T.copy()
        self._shortage_rates = [rate.T.copy() for rate in on_shortage.values()]

    @property
    def sites(self) -> int:
        return len(self.site_weight)

    def fork(self) -> Self:
        """A copy for another thread: minimising changes the transport problems' bases."""
        twin = copy.copy(self)
        twin._transport = self._transport.fork()
        return twin

    def minimise(
        self, weights: Floats, envy_price: Floats | None = None, loss_price: Floats | None = None
    ) -> Vertex:
        """Solve the Lagrangian subproblem, which bounds `weights @ scores` from below.

        `loss_price` (site) may be anything. `envy_price` must be a net flow among the compared
        sites, in which no site sends another more than its λ times the weight of `envy`.
        """
        raise_if_stopped(self.control)
        price, bound = np.zeros(self.sites), 0.0
        if envy_price is not None:
            price = price + envy_price
        if loss_price is not None:
            lack = self.lack_at_price(weights[LOSS], loss_price)
            price, site_loss = price + loss_price, self.site_weight * lack**self.theta
            bound = (weights[LOSS] * site_loss - loss_price * lack).sum()
        unit_price, linear_weights = self._lack_rate * price, weights[LINEAR]
        for weight, rate in zip(linear_weights, self._shortage_rates, strict=False):
            unit_price += weight * rate
        arc_weights = linear_weights[len(self._shortage_rates) :]
        least, on_arcs, above_least = self._transport.cheapest(arc_weights, unit_price)
        fixed = unit_price * self._least_short
        bound += least + fixed.sum() - ROUNDING * np.abs(fixed).sum()
        short = self._least_short + above_least
        on_shortage = [(short * rate).sum(axis=1) for rate in self._shortage_rates]
        return Vertex(bound, np.column_stack([*on_shortage, on_arcs]), short * self._lack_rate)

    def scores(self, linear: Floats, lack: Floats) -> Floats:
        """The scores of a relaxed plan, from its linear scores and its lack (site)."""
        scores = np.empty(len(self.names))
        scores[LINEAR] = linear
        scores[ENVY] = objectives.envy(lack[self.compared], self.site_weight[self.compared])
        scores[LOSS] = objectives.loss(lack, self.site_weight, self.theta)
        return scores

    def scores_of(self, vertex: Vertex) -> Floats:
        return self.scores(vertex.linear.sum(axis=0), vertex.lack.sum(axis=0))

    def loss_slope(self, lack: Floats) -> Floats:
        return self.site_weight * self.theta * lack ** (self.theta - 1)

    def lack_at_price(self, weight: float, price: Floats) -> Floats:
        """The lack (site) that minimises `weight * loss - price @ lack`."""
        low, high = self.least_lack, self.most_lack
        at_low = price <= weight * self.loss_slope(low)
        between = ~at_low & (price < weight * self.loss_slope(high))
        lack = np.where(at_low, low, high)
        if between.any():
            steepness = weight * self.theta * self.site_weight[between]
            lack[between] = (price[between] / steepness) ** (1 / (self.theta - 1))
        return lack
