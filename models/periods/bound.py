"""`relief_bound`: a Lagrangian bound on every schedule, with prices found by Adam.

The limits on goods, vehicles' time, money and routes are priced, as are the rules' caps, and each
site then buys alone (`pricing.py`). Any prices give a true bound, so the descent may stop at any
step. docs/reference/periods.md has the argument. Adam is from Kingma and Ba (2015).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.pricing import SIZES, Ledger, Needs, Transport, Workspace, respond
from aidfront.models.periods.relief import worth
from aidfront.models.periods.round_trips import RoundTrips, earliest_arrivals, least_costs
from aidfront.models.run_control import RunControl
from aidfront.models.transport.clock import day_of
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.roads import Roads

# For the rounding of sums, and the loads and hours that the replay lets pass.
MARGIN = 1 + 1e-7
# Offers times items between two looks at whether to stop: some hundredths of a second.
BLOCK = 2_000_000


@dataclass(frozen=True)
class Descent:
    """How the prices are sought. Work is counted in offers times items."""

    work: float = 2e9
    least_steps: int = 250
    most_steps: int = 1_000
    slots: int = 8  # in a working day, each with its own price
    # At the first step and at the last: the change in a price's logarithm, and the smoothing.
    rate: tuple[float, float] = (0.4, 0.005)
    band: tuple[float, float] = (0.3, 0.01)
    memory: tuple[float, float] = (0.6, 0.9)  # Adam's two decays
    # Prices that have sunk far are slow to rise. All together keep this share of rate × bound.
    least_value: float = 0.05


def relief_bound(
    horizon: Horizon,
    control: RunControl | None = None,
    budget: float = np.inf,
    descent: Descent | None = None,
) -> float:
    """No schedule that costs at most `budget` gives more relief. Stopped early, it is weaker."""
    control, descent = control or RunControl(), descent or Descent()
    most = np.where(horizon.even_share > 0, worth(np.ones(1), horizon.even_share), 0)
    best = MARGIN * float((horizon.weight * most).sum())
    if control.stop_reason or not best:
        return best
    dual = _Dual(horizon, budget, descent, control)
    steps = int(np.clip(descent.work / dual.work, descent.least_steps, descent.most_steps))
    # The logarithms of each limit's value, its price times its supply, and of the splits.
    point = np.zeros(len(dual.supply) + dual.price.split.size)
    values, splits = point[: len(dual.supply)], point[len(dual.supply) :]
    values += np.log(0.3 * best / max(len(values), 1))
    mean, square = np.zeros((2, len(point)))
    rates, bands = (np.geomspace(*ends, steps) for ends in (descent.rate, descent.band))
    for step, (rate, band) in enumerate(zip(rates, bands, strict=True), 1):
        if (found := dual.at(values, splits, band)) is None:
            break
        bound, slope = found
        best = min(best, MARGIN * bound)
        first, second = descent.memory
        mean += (1 - first) * (slope - mean)
        square += (1 - second) * (slope**2 - square)
        pace = rate * np.sqrt(1 - second**step) / (1 - first**step)
        point -= pace * mean / (np.sqrt(square) + 1e-30)
        values.clip(np.log(descent.least_value * rate * best / len(point) + 1e-300), 0, out=values)
        splits.clip(-8, 8, out=splits)
    return best


class _Dual:
    """The Lagrangian as a function of the prices."""

    def __init__(
        self, horizon: Horizon, budget: float, descent: Descent, control: RunControl
    ) -> None:
        scenario, days, groups = horizon.scenario, horizon.days, RoundTrips.of(horizon.scenario)
        (depots, sites, items), count = scenario.shape, len(groups.depot)
        self._transport = _transport(horizon, groups, budget, descent.slots)
        self._needs, self._control = _needs(horizon), control
        self._hubs = sites + np.flatnonzero(horizon.is_hub)
        self.work = 2 * count * (sites + depots) * days * (items + descent.slots)
        self._blocks = np.array_split(np.arange(sites), self.work // BLOCK + 1)

        vehicles = scenario.vehicle_count[groups.depot, groups.kind]
        supply = Ledger(
            horizon.arrivals.swapaxes(1, 2).astype(float),
            np.repeat(vehicles[:, None], days * descent.slots, axis=1),
            np.array([max(budget, 1e-12)]),
            horizon.allowed,
            np.where(horizon.is_daily, horizon.received, 0.0),
            np.zeros((count, days, SIZES + items)),
        )
        whole, _ = _flat(supply)
        self._limited = np.flatnonzero((whole > 0) & (whole < np.inf))
        self._caps = [it for it in horizon.tallies if 0 < it.rule.most < np.inf and it.due >= days]
        self.supply = np.append(whole[self._limited], [it.rule.most for it in self._caps])
        (self._prices, self.price), (self._uses, self._used) = _flat(supply), _flat(supply)
        # What there is none of cannot be bought, and what has no limit is free.
        self._prices[:] = np.where(whole > 0, 0.0, np.inf)
        self._lot_prices, self._route_prices = self.price.goods, self.price.route
        if self._caps:
            self.price = self.price._replace(route=self._route_prices.copy())
        self.price = self.price._replace(goods=np.empty(supply.goods.shape))
        offers = 2 * count * days
        self._work = Workspace(
            paid=np.zeros((count, days * descent.slots + 1)),
            offer=np.zeros((offers, 3), np.int64),
            trip=np.zeros((offers, 2)),
            price=np.zeros((offers, items)),
            best=np.zeros((days, items)),
            takers=np.zeros((days, items)),
            bought=np.zeros((days, items)),
            least=np.zeros(days + 1),
            source=np.zeros(days, np.int64),
            landed=np.zeros((depots, days, items)),
            imported=np.zeros((depots, days, items)),
        )

    def at(self, values: Floats, splits: Floats, band: float) -> tuple[float, Floats] | None:
        """The bound at these logarithms, and its smoothed slope. None if it had to stop."""
        worths, split, used = np.exp(values), self.price.split, self._used
        prices, cap_prices = np.split(worths / self.supply, [len(self._limited)])
        self._prices[self._limited] = prices
        if self._caps:
            # A cap's price falls on each route that it counts.
            self.price.route[:] = self._route_prices
            for it, price in zip(self._caps, cap_prices, strict=True):
                self.price.route[it.arcs] += price * it.weights[it.weights > 0]
        np.exp(splits.reshape(split.shape), out=split)
        split /= split.sum(axis=2, keepdims=True)
        np.cumsum(self.price.slot, axis=1, out=self._work.paid[:, 1:])
        source = self._price_goods(band)
        self._uses[:] = 0.0
        bound = worths.sum()
        for sites in self._blocks:
            if self._control.stop_reason:
                return None
            bound += self._respond(sites, band)
        self._trace_to_lots(source, band)
        capped = [(used.route[it.arcs] @ it.weights[it.weights > 0]).sum() for it in self._caps]
        slack = 1 - np.append(self._uses[self._limited], capped) / self.supply
        strain = (split * used.split).sum(axis=2, keepdims=True) - used.split
        return float(bound), np.concatenate([slack, strain.ravel()])

    def _respond(self, places: Ints, band: float) -> float:
        return respond(
            places, band, self._transport, self._needs, self.price, self._used, self._work
        )

    def _price_goods(self, band: float) -> Ints:
        """The least price of goods at each depot, by Bellman–Ford, and the day that they came."""
        goods, work = self.price.goods, self._work
        work.landed[:], work.imported[:] = np.inf, 0.0
        np.minimum.accumulate(self._lot_prices, axis=1, out=goods)
        for _ in self._hubs:
            self._respond(self._hubs, band)
            if (work.landed >= goods).all():
                break
            np.minimum.accumulate(np.minimum(self._lot_prices, work.landed), axis=1, out=goods)
        is_new = np.minimum(self._lot_prices, work.landed) == goods
        return np.maximum.accumulate(is_new * np.arange(goods.shape[1])[:, None], axis=1)

    def _trace_to_lots(self, source: Ints, band: float) -> None:
        """Turn what is loaded at each depot into the use of lots, and of the trips to hubs."""
        loaded, work = self._used.goods, self._work
        depots, days, items = loaded.shape
        cells = (np.arange(depots)[:, None, None] * days + source) * items + np.arange(items)
        is_lot, lots = self._lot_prices <= work.landed, np.zeros(loaded.shape)
        for _ in range(len(self._hubs) + 1):
            drawn = np.bincount(cells.ravel(), loaded.ravel(), loaded.size).reshape(loaded.shape)
            lots += drawn * is_lot
            work.imported[:], loaded[:] = drawn * ~is_lot, 0.0
            if not work.imported.any():
                break
            self._respond(self._hubs, band)
        loaded[:] = lots


def _flat(ledger: Ledger) -> tuple[Floats, Ledger]:
    """A copy of a ledger as one vector, and as views of that vector."""
    whole = np.concatenate([part.ravel() for part in ledger], dtype=float)
    parts = np.split(whole, np.cumsum([part.size for part in ledger])[:-1])
    views = (part.reshape(like.shape) for part, like in zip(parts, ledger, strict=True))
    return whole, Ledger(*views)


def _transport(horizon: Horizon, groups: RoundTrips, budget: float, slots: int) -> Transport:
    scenario, fleet = horizon.scenario, (groups.depot, groups.kind)
    hours, overnight, *days = (it[fleet] for it in horizon.clock.shifts(scenario))
    cost = least_costs(horizon, groups) if budget < np.inf else np.zeros(groups.lead.shape)
    duration = np.where(cost > budget * MARGIN, np.inf, groups.duration)
    sizes = TripCosts.of(scenario)
    lane = horizon.allowed.copy()
    if Roads.of(scenario).has_legs:
        # What one stop can take does not limit a tour's load.
        lane[lane > 0] = np.inf
    else:
        np.minimum(lane[:, : len(horizon.need)], horizon.wanted, out=lane[:, : len(horizon.need)])
    aboard = np.minimum(horizon.most_held[groups.depot].swapaxes(1, 2), groups.fit[:, None])
    with np.errstate(divide="ignore"):
        shares = sizes.size.T / sizes.room[fleet][..., None], 1 / aboard, 1 / lane
    first, last = (np.clip(day, 0, horizon.days + 1).astype(np.int64) - 1 for day in days)
    lead, duration = (it * slots / hours[:, None] for it in (groups.lead, duration))
    arrays = groups.depot, first, last, overnight, lead, duration, cost, *shares
    return Transport._make(map(np.ascontiguousarray, arrays))


def _needs(horizon: Horizon) -> Needs:
    received = np.where(horizon.is_daily, 0, horizon.received) / np.maximum(horizon.need, 1)
    arrays = horizon.need * 1.0, horizon.weight / horizon.days, horizon.is_daily * np.int64(1)
    opens = day_of(np.nan_to_num(earliest_arrivals(horizon)[: len(received)], posinf=1e9)) - 1
    for it in (it for it in horizon.tallies if not it.rule.most and not it.rule.depot):
        barred = np.ix_(it.places[: len(opens)], it.weights > 0)
        opens[barred] = np.maximum(opens[barred], min(it.due, horizon.days))
    return Needs._make(map(np.ascontiguousarray, (*arrays, received, opens, horizon.even_share)))
