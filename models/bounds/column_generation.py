"""Prices from a master LP (Dantzig and Wolfe, 1960): they reach the relaxation's true optimum.

It suits scenarios with tens of sites, since `envy` takes a row for each pair of them.
"""

from collections.abc import Iterator

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.bounds.master import Master, Solution
from aidfront.models.bounds.relaxation import LOSS, Excess, Found, Relaxation

# Convergence takes tens of rounds. Past this many, the bound stays as it is: valid, but loose.
MOST_ROUNDS = 300
# A payoff table's row holds each objective this near its least value, as a share of its scale.
HELD_WITHIN = 1e-8
# Its tie-breaks only set a scale, so they need fewer digits.
TIE_BREAK_TOLERANCE = 1e-6


class ColumnGeneration:
    """Weights and tolerances apply to scores divided by `scale`."""

    def __init__(self, relaxation: Relaxation, used: Bools, scale: Floats) -> None:
        self.relaxation, self.scale = relaxation, scale
        self.master = Master(relaxation, used, scale, relaxation.respond(used / scale))
        self.unlimited = np.full(len(used), np.inf)

    def least_sum(self, weights: Floats, tolerance: float) -> Found:
        """Bound `weights @ (scores / scale)`."""
        self.master.aim(weights, -self.unlimited, self.unlimited, excess=False)
        wanted = weights / self.scale
        found = Found(0.0, self.master.origin)
        for solution, bound in self._rounds(wanted):
            found = Found(max(found.bound, bound), solution.point)
            if wanted @ found.point - found.bound <= tolerance:
                break
        return found

    def least_excess(self, target: Floats, known: float, tolerance: float) -> Excess:
        """Raise a `known` bound on the least, over plans, of `max((scores - target) / scale)`."""
        level = self.master.scaled(target)
        self.master.aim(np.zeros(len(level)), level, level, excess=True)
        reached = 0.0
        for solution, bound in self._rounds():
            total = solution.weights @ self.scale
            known = max(known, (bound - solution.weights @ target) / total)
            reached = min(solution.value, reached)
            if reached - known <= tolerance:
                break
        return Excess(known, reached)

    def payoff_row(self, order: list[int]) -> Found:
        """Minimise the objectives one after another. The bound is the first one's, unscaled."""
        unit = np.eye(len(self.scale))
        bound, point = self.least_sum(unit[order[0]], HELD_WITHIN)
        highest = self.unlimited.copy()
        for objective in order:
            self.master.aim(unit[objective], -self.unlimited, highest, excess=False)
            for solution, reply in self._rounds():
                point = solution.point
                highest[objective] = solution.value + HELD_WITHIN
                modelled = self.master.origin + solution.levels * self.scale
                if solution.weights @ modelled - reply <= TIE_BREAK_TOLERANCE:
                    break
        return Found(bound * self.scale[order[0]], point)

    def _rounds(self, weights: Floats | None = None) -> Iterator[tuple[Solution, float]]:
        """Each optimum of the master, with the bound that its prices prove."""
        master, relaxation = self.master, self.relaxation
        for _ in range(MOST_ROUNDS):
            solution = master.solve(weights)
            if solution is None:
                return
            response = relaxation.respond(
                solution.weights, solution.envy_price, solution.loss_price
            )
            yield solution, response.bound
            master.add_plans(response)
            if solution.loss_price is not None:
                wanted = relaxation.lack_at_price(solution.weights[LOSS], solution.loss_price)
                master.add_loss_points(np.linspace(solution.lack, wanted, 3))
