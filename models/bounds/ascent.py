"""Prices by subgradient ascent, for scenarios with too many sites for a master LP.

A round raises the price of the sites that lack most. Its cost does not grow with the pairs of
sites. Every round's bound is valid, and the mean of the rounds' plans shows how tight it is.
"""

from collections.abc import Iterator

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.bounds.relaxation import ENVY, LINEAR, LOSS, Excess, Found, Relaxation

# Rounds times routes for one weighted sum, within the limits on rounds that follow.
EFFORT = 2e7
FEWEST_ROUNDS, MOST_ROUNDS = 40, 200
# The step grows while successive moves agree, and shrinks when they oppose.
GROW, SHRINK = 1.25, 0.7
# The weights of a gap move by this much, in logarithms, for a whole range of excess.
WEIGHT_STEP = 4.0
# A payoff table's row weighs each tie-break this much less than the objective before it.
TIE_BREAK = 1e-2


class Ascent:
    """Weights and tolerances apply to scores divided by `scale`."""

    def __init__(self, relaxation: Relaxation, used: Bools, scale: Floats) -> None:
        self.relaxation, self.used, self.scale = relaxation, used, scale
        routes = relaxation.networks.route_open.size
        self.rounds = int(np.clip(EFFORT / routes, FEWEST_ROUNDS, MOST_ROUNDS))
        lack_unit = (relaxation.most_lack - relaxation.least_lack).mean() or 1.0
        self.first_step = 1 / (relaxation.sites * lack_unit**2)
        # The prices are the slopes of a rounded `envy` at `standing`, and of `loss` at `anchor`.
        self.standing = np.zeros(relaxation.sites)
        self.anchor = relaxation.respond(used / scale).lack.sum(axis=0)

    def least_sum(self, weights: Floats, tolerance: float) -> Found:
        """Bound `weights @ (scores / scale)`."""
        wanted = weights / self.scale
        best, points = 0.0, []
        for bound, point, _ in self._rounds(wanted, self.rounds):
            best = max(best, bound)
            points = [min([*points, point], key=wanted.dot)]
            if wanted @ points[0] - best <= tolerance:
                break
        return Found(best, points[0])

    def least_excess(self, target: Floats, known: float, tolerance: float) -> Excess:
        """Raise a `known` bound on the least, over plans, of `max((scores - target) / scale)`."""
        shares = self.used / self.used.sum()
        weights, reached = shares / self.scale, 0.0
        for bound, point, latest in self._rounds(weights, self.rounds):
            known = max(known, bound - weights @ target)
            reached = min(((point - target) / self.scale)[self.used].max(), reached)
            if reached - known <= tolerance:
                break
            excess = np.clip((latest - target) / self.scale, -1.0, 1.0)
            shares = shares * np.exp(WEIGHT_STEP * excess)
            shares /= shares.sum()
            weights[:] = shares / self.scale
        return Excess(known, reached)

    def payoff_row(self, order: list[int]) -> Found:
        """Nearly minimise the objectives one after another. The bound is the first one's."""
        weights = np.zeros(len(self.scale))
        weights[order] = TIE_BREAK ** np.arange(len(order))
        point = self.least_sum(weights, 0.0).point
        alone = self.least_sum(np.eye(len(weights))[order[0]], 0.0)
        return Found(alone.bound * self.scale[order[0]], point)

    def _rounds(self, weights: Floats, count: int) -> Iterator[tuple[float, Floats, Floats]]:
        """Each round's bound, and the scores of the mean plan and of the round's own plan.

        The caller may change `weights` in place between rounds.
        """
        relaxation, sites = self.relaxation, self.relaxation.sites
        step = self.first_step
        last_move, last_price = np.zeros(sites), np.zeros(sites)
        linear, mean_lack = np.zeros(len(LINEAR)), np.zeros(sites)
        for done in range(count):
            envy_price = weights[ENVY] * net_envy(self.standing, relaxation.site_weight)
            loss_price = weights[LOSS] * relaxation.loss_slope(self.anchor)
            response = relaxation.respond(weights, envy_price, loss_price)
            lack = response.lack.sum(axis=0)
            # Late rounds count most, since their prices are better.
            share = 4 / (done + 4)
            linear += share * (response.linear.sum(axis=0) - linear)
            mean_lack += share * (lack - mean_lack)
            yield (
                response.bound,
                relaxation.scores(linear, mean_lack),
                relaxation.scores_of(response),
            )

            price = envy_price + loss_price
            move, last_price = price - last_price, price
            move -= move.mean()
            if done > 1:
                step *= GROW if move @ last_move > 0 else SHRINK
            last_move = move
            self._move(weights, lack, step)

    def _move(self, weights: Floats, lack: Floats, step: float) -> None:
        """Change each site's price by about `step` for each unit that it lacks too much."""
        relaxation = self.relaxation
        if weights[ENVY]:
            self.standing += step / (weights[ENVY] * relaxation.sites) * (lack - lack.mean())
        change = lack - self.anchor
        rise = np.abs(relaxation.loss_slope(lack) - relaxation.loss_slope(self.anchor))
        curvature = weights[LOSS] * rise / np.where(change == 0, 1.0, np.abs(change))
        self.anchor += step / (step + curvature) * change


def net_envy(standing: Floats, weight: Floats) -> Floats:
    """For each site j, Σ_j' clip(standing[j] − standing[j'], −weight[j'], weight[j])."""
    centred = standing - standing.mean()
    lowered = centred - weight
    return len(weight) * centred - _total_lead(lowered, centred) + _total_lead(-centred, -lowered)


def _total_lead(values: Floats, others: Floats) -> Floats:
    """For each value, Σ max(0, value − other)."""
    others = np.sort(others)
    below = np.searchsorted(others, values)
    return below * values - np.append(0.0, np.cumsum(others))[below]
