"""Prices by proximal ascent, for scenarios with too many sites for a master problem.

Each round asks the items what every site would lack at the current prices. It then moves the
prices to the slopes of `envy` and `loss` at a goal near that lack. Each site has its own step,
which grows while its lack stays on one side of the goal and shrinks when it crosses, as in Rprop
(Riedmiller and Braun, 1993). Every round's bound is valid, and the mean of the rounds' plans
shows how far it can at most be from the best.
"""

import math
from collections.abc import Sequence

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.bounds.lagrangian import ENVY, LINEAR, LOSS, Lagrangian
from aidfront.models.bounds.least_loss import least_loss
from aidfront.models.bounds.scalarisation import Outcome, Scalarisation
from aidfront.models.jit.compiling import kernel
from aidfront.models.jit.kernel_types import Float1

# Rounds times arcs and pairs of sites that a bound is given. It then goes on only while it rises.
EFFORT = 2.5e6
FEWEST_ROUNDS, MOST_ROUNDS = 12, 200
# Even so, it stops after this many times the rounds that it was given.
OVERTIME = 4
# Progress is judged over this many rounds.
STRIDE = 4
# A stride that rises by less than this share of scale, and less than four tolerances, has stalled.
STALL = 4e-4
FIRST_STEP, GROW, SHRINK = 0.8, 1.2, 0.52
# `envy` sends prices further: with all the weight, the first step is longer by this many times.
ENVY_STEP = 30.0
# This share of each move is repeated, so that sites whose prices tie can drift together.
MOMENTUM = 0.35
# Each step is drawn this far towards the others, so that none dwindles for good.
STEP_SHARING = 0.25
# A site that can hardly change its lack is stepped as if it had this share of the mean room.
LEAST_ROOM = 1e-2
# The logarithms of a gap's weights first move by this much for a whole range of excess.
WEIGHT_STEP = 6.0
# And by at most this much in a round, or the prices cannot keep up with them.
LONGEST_WEIGHT_MOVE = 0.2
# No weight of a gap falls below this share, from where it could not come back.
LEAST_WEIGHT = 1e-4


class Ascent:
    """Maximises the Lagrangian dual. A warm start is a goal; the pairs' flows carry over."""

    def __init__(self, lagrangian: Lagrangian) -> None:
        self._lagrangian, sites = lagrangian, lagrangian.sites
        compared = int(lagrangian.compared.sum()) if lagrangian.has_envy else 0
        pairs = compared * (compared - 1) // 2
        self._rounds = max(int(EFFORT / (math.prod(lagrangian.shape) + pairs)), FEWEST_ROUNDS)
        room = lagrangian.most_lack - lagrangian.least_lack
        room = np.maximum(room, LEAST_ROOM * room.mean())
        self._unit_step = FIRST_STEP / (sites * room.mean() * room)
        self._flow, self._net_flow = np.zeros(pairs), np.zeros(sites)

    def bound(self, aim: Scalarisation, near: Sequence[Outcome], tolerance: float) -> Outcome:
        lagrangian, shares = self._lagrangian, aim.weights
        if not near:
            vertex = lagrangian.minimise(shares / aim.scale)
            near = [Outcome(vertex.bound, lagrangian.scores_of(vertex), vertex.lack.sum(axis=0))]
        _, point, self._goal = near[0]
        self._log_step, self._miss, self._velocity, mean_lack = np.zeros((4, lagrangian.sites))
        self._log_step += np.log(1 + ENVY_STEP * shares[ENVY] ** 2)
        self._weight_step, self._excess = np.full(len(shares), WEIGHT_STEP), np.zeros(len(shares))
        lower, before, mean_linear = -np.inf, -np.inf, np.zeros(len(shares))[LINEAR]
        for done in range(1, min(OVERTIME * self._rounds, MOST_ROUNDS) + 1):
            weights = shares / aim.scale
            loss_price = weights[LOSS] * lagrangian.loss_slope(self._goal)
            vertex = lagrangian.minimise(weights, weights[ENVY] * self._net_flow, loss_price)
            bound = aim.bound(vertex.bound, weights)
            lower = max(lower, bound)
            linear, lack = vertex.linear.sum(axis=0), vertex.lack.sum(axis=0)
            # Late rounds count most, since their prices are better.
            mean_linear += 4 / (done + 3) * (linear - mean_linear)
            mean_lack += 4 / (done + 3) * (lack - mean_lack)
            if done % STRIDE == 0:
                relaxed = lagrangian.scores(mean_linear, mean_lack), lagrangian.scores(linear, lack)
                point = min(point, *relaxed, key=aim.value)
                has_stalled = done >= self._rounds and lower - before <= min(STALL, 4 * tolerance)
                if has_stalled or aim.slack(lower, point) <= tolerance:
                    break
                before = bound
            self._move_prices(weights, lack)
            if aim.target is not None:
                # The goal is steadier than the round's own lack.
                excess = (lagrangian.scores(linear, self._goal) - aim.target) / aim.scale
                shares = self._moved_shares(shares, excess)
        if aim.target is None and np.flatnonzero(shares).tolist() == [LOSS]:
            lower = max(lower, weights[LOSS] * least_loss(lagrangian, mean_lack))
        return Outcome(max(lower, aim.lower), point, self._goal)

    def _move_prices(self, weights: Floats, lack: Floats) -> None:
        """Change each price by its step, for each unit by which the lack passes the new goal."""
        lagrangian, miss = self._lagrangian, lack - self._goal
        self._log_step += _log_growth(miss, self._miss)
        self._log_step += STEP_SHARING * (self._log_step.mean() - self._log_step)
        step, self._miss = self._unit_step * np.exp(self._log_step), miss
        rise = lagrangian.loss_slope(lack) - lagrangian.loss_slope(self._goal)
        stiffness = step + weights[LOSS] * np.abs(rise / np.where(miss == 0, 1.0, miss))
        goal = self._goal + (step * miss + MOMENTUM * self._velocity) / stiffness
        if weights[ENVY]:
            among = lagrangian.compared
            net_flow, level, give = self._net_flow[among], goal[among], weights[ENVY] / stiffness
            _level(self._flow, net_flow, level, give[among], lagrangian.site_weight[among])
            self._net_flow[among], goal[among] = net_flow, level
        self._goal = np.maximum(goal, 0.0)
        self._velocity = step * (lack - self._goal) + MOMENTUM * self._velocity

    def _moved_shares(self, shares: Floats, excess: Floats) -> Floats:
        """Raise the weights of the objectives in which the plans fall short of the target."""
        used = shares > 0
        excess = (excess - shares @ excess) * used
        self._weight_step *= np.exp(_log_growth(excess, self._excess))
        self._excess = excess
        move = np.clip(self._weight_step * excess, -LONGEST_WEIGHT_MOVE, LONGEST_WEIGHT_MOVE)
        shares = np.maximum(shares * np.exp(move), LEAST_WEIGHT) * used
        return shares / shares.sum()


def _log_growth(now: Floats, before: Floats) -> Floats:
    return np.log([1.0, GROW, SHRINK])[(np.sign(now) * np.sign(before)).astype(np.intp)]


@kernel
def _level(flow: Float1, net_flow: Float1, goal: Float1, give: Float1, most: Float1) -> None:
    """Set each pair's flow so as to even out its goals, which drop by `give` for a unit sent.

    No site sends another more than its `most`. All but flow (pair) are (site).
    """
    sites, pair = len(goal), 0
    for site in range(sites):
        net_flow[site] = 0.0
    # The pairs of one run share no site, so they are levelled as vectors.
    for apart in range(1, sites):
        for start in range(0, sites - apart, apart):
            end, flows = min(start + apart, sites - apart), flow[pair:]
            goal_a, give_a, most_a = goal[start:], give[start:], most[start:]
            goal_b, give_b, most_b = goal_a[apart:], give_a[apart:], most_a[apart:]
            net_a, net_b = net_flow[start:], net_flow[start + apart :]
            for at in range(end - start):
                even = flows[at] + (goal_a[at] - goal_b[at]) / (give_a[at] + give_b[at])
                sent = min(max(even, -most_b[at]), most_a[at])
                change, flows[at] = sent - flows[at], sent
                goal_a[at] -= give_a[at] * change
                goal_b[at] += give_b[at] * change
            for at in range(end - start):
                net_a[at] += flows[at]
                net_b[at] -= flows[at]
            pair += end - start
