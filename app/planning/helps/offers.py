"""The changes that a donor or an authority could make, and what one was found to gain."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances import changes
from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.roads import mode_key
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.packing import units_that_fit


class Offer(NamedTuple):
    """`changed` gives the scenario with it. A road's `amount` is its time, which may be assumed."""

    kind: str
    what: str
    where: str
    amount: float | None
    changed: Callable[[], Scenario]
    is_assumed: bool = False

    def found(self, gain: float, more: Floats, given: Scenario) -> dict[str, Any]:
        """As an entry of `helps`. `more` (item) is the rise in what sites have, in units."""
        served = np.nan_to_num(np.nan if given.persons_served is None else given.persons_served)
        people = more * served * ((np.array(given.items) == self.what) | (self.kind != "stock"))
        item = int(people.argmax())
        is_known = people[item] >= 1
        return {
            **{name: it for name, it in self._asdict().items() if name != "changed"},
            "unit": given.unit[given.items.index(self.what)]
            if given.unit and self.kind == "stock"
            else None,
            "gain": gain,
            "people": math.floor(people[item] + 1e-6) if is_known else None,
            "people_item": given.items[item] if is_known else None,
        }


def loads(given: Scenario, lacking: Ints) -> Floats:
    """In parts, one load of the depot's largest vehicle, or all that lacks: (depot, item)."""
    costs = TripCosts.of(given.in_parts())
    fit = units_that_fit(costs.size, costs.room) * costs.stationed[..., None]
    largest = np.where(costs.stationed, costs.room[..., 0], 0).argmax(axis=1)
    return np.asarray(np.minimum(fit[np.arange(len(fit)), largest], lacking.sum(axis=0)))


def stock_offer(given: Scenario, depot: int, item: int, parts: float, day: int = 1) -> Offer:
    where, what, amount = given.depots[depot], given.items[item], float(parts / given.parts[item])
    changed = partial(changes.add_stock, given, where, what, amount, day)
    return Offer("stock", what, where, amount, changed)


def vehicle_offers(given: Scenario, groups: Iterable[Iterable[int]]) -> list[Offer]:
    """One more of each (depot, type), unless there is any number or it is one set apart."""
    names = [
        (given.vehicles[kind], given.depots[depot])
        for depot, kind in groups
        if given.vehicle_count[depot, kind] < np.inf
        and np.isnan(given.fleet.array("number")[:, kind]).all()
    ]
    adding = partial(partial, changes.add_vehicles, given)
    return [Offer("vehicle", what, where, 1, adding(where, what)) for what, where in names]


def road_offers(given: Scenario) -> list[Offer]:
    """A road that gives no time is taken to be as long as the longest open one of its mode."""
    closed, offers = changes.closed_roads(given), []
    others = changes.open_roads(given) if closed else []
    for road in dict.fromkeys(closed):
        alike = [it.time for it in others if mode_key(it.mode) == mode_key(road.mode)]
        assumed = max(alike, default=0) if math.isnan(road.time) else None
        if assumed != 0:
            changed = partial(changes.reopen_road, given, *road[:3], assumed)
            where, time = f"{road.start} to {road.end}", assumed or road.time
            offers.append(Offer("road", mode_key(road.mode), where, time, changed, bool(assumed)))
    return offers


def rule_offers(given: Scenario, needs_blamed: Iterable[Bools]) -> list[Offer]:
    """The lifting of each rule, first of those that keep a site short."""
    rules, offers = given.rules, []
    for _, at in sorted((not it.any(), at) for at, it in enumerate(needs_blamed)):
        changed = partial(given.under, rules[:at] + rules[at + 1 :])
        offers.append(Offer("rule", str(rules[at]), rules[at].source, None, changed))
    return offers


def best_of_each(found: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The greatest gain first, with only the best depot for each item, and type for each depot."""
    best: dict[tuple[str, ...], dict[str, Any]] = {}
    for it in sorted(found, key=lambda it: -round(it["gain"], 12)):
        key = it["what"] * (it["kind"] != "vehicle"), it["where"] * (it["kind"] != "stock")
        best.setdefault((it["kind"], *key), it)
    return list(best.values())
