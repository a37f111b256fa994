"""The changes that a donor or an authority could make, and the trying and ranking of them."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from aidfront.instances import changes
from aidfront.instances.arrays import Floats
from aidfront.instances.errors import InputError
from aidfront.instances.roads import mode_key
from aidfront.instances.scenario import Scenario
from aidfront.models.run_control import RunControl, Stage
from aidfront.models.shortfalls import Shortfalls
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.packing import units_that_fit

# An entry of `helps`. Until it is ranked, its `changed` gives the scenario with it.
Offer = dict[str, Any]
# For a changed scenario: its gain, and the rise in what the sites have, in units (item).
Trial = Callable[[Scenario, RunControl], tuple[float, Floats]]


def loads(short: Shortfalls) -> Floats:
    """In parts, one load of the depot's largest vehicle, or all that lacks: (depot, item)."""
    costs = TripCosts.of(short.totals.scenario)
    fit = units_that_fit(costs.size, costs.room) * costs.stationed[..., None]
    largest = np.where(costs.stationed, costs.room[..., 0], 0).argmax(axis=1)
    return np.asarray(np.minimum(fit[range(len(fit)), largest], short.totals.lacking.sum(axis=0)))


def shortlist(
    given: Scenario, short: Shortfalls, worth: Floats, busy: Floats, most: int, day: int = 1
) -> list[Offer]:
    """The `most` likeliest of each kind, and thrice that of stock.

    `worth` (depot, item) guesses at a load's gain, and `busy` (depot, vehicle) at a vehicle's.
    """
    amounts, spare = loads(short), short.ahead.spare
    # Stock that stays at a depot shows that more would stay too.
    worth = worth * np.where(spare > amounts / 2, 0.1, 1)
    worth = worth * 0.6 ** np.argsort(np.argsort(-worth, axis=0, kind="stable"), axis=0)
    offers = []
    for depot, item in _likeliest(worth)[: 3 * most]:
        where, what = given.depots[depot], given.items[item]
        amount = float(amounts[depot, item] / given.parts[item])
        changed = partial(changes.add_stock, given, where, what, amount, day)
        unit = (given.unit and given.unit[item]) or None
        offers.append(_offer("stock", what, where, amount, changed, unit=unit))
    if given.fleet:
        stuck = (spare * short.totals.lacking.any(axis=0)) @ short.totals.scenario.importance
        count, is_apart = given.vehicle_count, ~np.isnan(given.fleet.array("number")).all(axis=0)
        is_likely = np.where(count > 0, 1, np.where(count.any(axis=1, keepdims=True), 0.5, 2))
        busy = np.maximum(busy, is_likely * stuck[:, None] / (stuck.max() or 1))
        for depot, kind in _likeliest(busy * (count < np.inf) * ~is_apart)[:most]:
            where, what = given.depots[depot], given.vehicles[kind]
            changed = partial(changes.add_vehicles, given, where, what)
            offers.append(_offer("vehicle", what, where, 1, changed))
    rules = given.rules
    for _, at in sorted((not it.any(), at) for at, it in enumerate(short.blamed))[:most]:
        lifted = partial(given.under, rules[:at] + rules[at + 1 :])
        offers.append(_offer("rule", str(rules[at]), rules[at].source, None, lifted))
    return offers + list(_road_offers(given))[:most]


def _likeliest(guess: Floats) -> list[list[int]]:
    return sorted(np.argwhere(guess > 0).tolist(), key=lambda at: -guess[*at])


def _offer(kind: str, what: str, where: str, amount: Any, changed: Any, **more: Any) -> Offer:
    named = {"kind": kind, "what": what, "where": where, "amount": amount}
    return named | {"is_assumed": False, "unit": None, "changed": changed} | more


def _road_offers(given: Scenario) -> Iterator[Offer]:
    """A road that gives no time is taken to be as long as the longest open one of its mode."""
    closed = dict.fromkeys(changes.closed_roads(given))
    others = changes.open_roads(given) if closed else []
    for road in closed:
        mode, where = mode_key(road.mode), f"{road.start} to {road.end}"
        longest = max((it.time for it in others if mode_key(it.mode) == mode), default=0)
        if (assumed := longest if math.isnan(road.time) else None) != 0:
            changed = partial(changes.reopen_road, given, *road[:3], assumed)
            yield _offer(
                "road", mode, where, assumed or road.time, changed, is_assumed=bool(assumed)
            )


def tried(offers: Sequence[Offer], trial: Trial, control: RunControl) -> Iterator[Offer]:
    """Each with its gain, and the people who then have the item that reaches most more of them."""
    for at, offer in enumerate(offers):
        if control.stop_reason:
            return
        control.report(done := at / len(offers), "trying what would help")
        try:
            given = offer["changed"]()
            gain, more = trial(given, Stage(control, 1 / (len(offers) - at), (done, done)))
        except InputError:
            continue
        served = np.nan_to_num(0 if given.persons_served is None else given.persons_served)
        people = more * served * (np.equal(given.items, offer["what"]) | (offer["kind"] != "stock"))
        count = max(math.floor(people.max() + 1e-6), 0) or None
        item = given.items[people.argmax()] if count else None
        yield offer | {"gain": gain, "people": count, "people_item": item}


def best_of_each(found: Sequence[Offer]) -> list[Offer]:
    """The greatest gain first, with only the best depot for each item, and type for each depot."""
    best: dict[tuple[str, ...], Offer] = {}
    for it in sorted(found, key=lambda it: -round(it["gain"], 12)):
        key = it["what"] * (it["kind"] != "vehicle"), it["where"] * (it["kind"] != "stock")
        best.setdefault((it["kind"], *key), it)
    return list(best.values())


def ranking(found: Sequence[Offer], noise: float) -> dict[str, Any]:
    """The keys `helps`, `no_help` and `noise`. A gain under a tenth of the noise counts as none."""
    best = [{key: it[key] for key in it if key != "changed"} for it in best_of_each(found)]
    count = sum(it["gain"] > max(noise / 10, 1e-9) for it in best)
    rest = [{key: it[key] for key in ("kind", "what", "where")} for it in best[count:]]
    return {"helps": best[:count], "no_help": rest, "noise": noise}
