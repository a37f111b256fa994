"""Neighbourhood selection: blocks of items for slope scaling, and clusters of lanes for MILPs."""

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.transport.haulage import TripCosts

# The arcs that may change around the lanes of one MILP.
ARCS_AROUND = 600


class Neighbourhoods:
    """Lanes are masks (depot, site), and arcs are positions in the model's `cells`."""

    def __init__(self, model: Allocation, costs: TripCosts, rng: np.random.Generator) -> None:
        self._rng, self._usable = rng, (usable := model.usable)
        self._lane, self._item = (model.depot[usable], model.site[usable]), model.item[usable]
        self._shape = costs.trip_price.shape[:2]
        self._arcs = self._by_lane(np.ones(len(usable)))
        self.lanes = self._arcs > 0

        limit = model.upper[usable]
        price = costs.trip_price.max(axis=2)
        if costs.unit_price is not None:
            price = price + self._by_lane(costs.unit_price.flat[model.cells[usable]] * limit)
        price = price + 0.1 * (price[self.lanes].mean() or 1.0)
        room = self._by_lane(limit / limit.max())
        dearness = np.divide(price, np.sqrt(room), np.full(self._shape, np.inf), where=self.lanes)
        # Against the best lanes of its own depot and site, so that remote places get their turn.
        usual = np.sqrt(dearness.min(axis=0) * dearness.min(axis=1)[:, None])
        self._odds = np.divide(usual, dearness, np.zeros(self._shape), where=self.lanes) ** 4

    def arcs_on(self, lanes: Bools) -> Ints:
        return self._usable[lanes[self._lane]]

    def blocks(self, lanes: Bools, size: int) -> list[Ints]:
        """The arcs on these lanes, in blocks of about `size`. An item's arcs stay together."""
        free, item = self.arcs_on(lanes), self._item[lanes[self._lane]]
        order = self._rng.permutation(item.max() + 1)
        arcs = np.bincount(item)[order]
        count = -(-arcs.sum() // size)
        block = np.empty_like(order)
        block[order] = (np.cumsum(arcs) - arcs / 2) * count // arcs.sum()
        return [free[block[item] == one] for one in np.unique(block[item])]

    def draw(self, in_use: Bools, size: int, spread: float) -> tuple[Ints, Bools]:
        """Free arcs, and about `size` lanes among them whose trips may change.

        They are drawn from a cluster that is `spread` times as large: those in use, and then cheap
        ones. Lanes in use around them keep their trips, but may change what they carry.
        """
        rng, in_use = self._rng, in_use & self.lanes
        depots, sites = self._cluster(in_use, size * spread)
        lanes = np.flatnonzero(np.outer(depots, sites) & self.lanes)
        draws = np.log(self._odds.flat[lanes] + 1e-300) + rng.gumbel(size=len(lanes))
        if spread > 1:
            lanes = lanes[np.lexsort((-draws, ~in_use.flat[lanes]))[:size]]
        focus = np.zeros(self._shape, bool)
        focus.flat[lanes] = True

        around = np.flatnonzero(in_use & ~focus)
        is_near = (depots[:, None] | sites).ravel()[around]
        around = around[np.argsort(rng.random(len(around)) - is_near)]
        is_free = focus.copy()
        is_free.flat[around[np.cumsum(self._arcs.flat[around]) <= ARCS_AROUND]] = True
        return self.arcs_on(is_free), focus

    def _cluster(self, in_use: Bools, lanes: float) -> tuple[Bools, Bools]:
        """Depots and sites with about so many lanes between them, grown along good or used ones."""
        rng = self._rng
        pull = self._odds / self._odds.sum() + 3 * in_use / in_use.sum()
        depots, sites = (np.zeros(count, bool) for count in self._shape)
        first = np.unravel_index(rng.choice(np.flatnonzero(in_use)), self._shape)
        depots[first[0]] = sites[first[1]] = True
        leaning = rng.uniform(0.2, 0.8)
        while self.lanes[depots][:, sites].sum() < lanes:
            to_depots, to_sites = (pull @ sites) * ~depots, (depots @ pull) * ~sites
            if not (to_depots.any() or to_sites.any()):
                break
            adds_depot = to_depots.any() and (rng.random() < leaning or not to_sites.any())
            chosen, odds = (depots, to_depots) if adds_depot else (sites, to_sites)
            chosen[rng.choice(len(odds), p=odds / odds.sum())] = True
        return depots, sites

    def _by_lane(self, values: Floats) -> Floats:
        sums = np.zeros(self._shape)
        np.add.at(sums, self._lane, values)
        return sums
