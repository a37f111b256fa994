"""What one chain of the delivery search works with: its prices, and its scratch arrays."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from aidfront.heuristics.routing.journal import record
from aidfront.heuristics.routing.roster import Roster
from aidfront.instances.arrays import Floats
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import inlined
from aidfront.models.jit.kernel_types import Float1, Int1, Int2, Stream, records

# At a haste of 0 or 1, the other sum still decides ties.
_LEAST_WEIGHT = 1e-6
# Keeps a logarithm finite where nothing costs anything, or takes any time.
_TINY = 1e-100
_MOST_REMOVED, _MOST_OPTIONS = 64, 192
# A trip outside its vehicle's days is worse than any cost or wait.
LATE_PRICE = 10.0
# Nobody opens a bale to fill this share of a vehicle, if the rest of the item follows anyway.
SCRAP = 0.01

# The objective's slope in each sum, and what one more stop must gain, and `SCRAP` or 0.
PRICES = record("", "haste cost wait stop scrap")
# Room for a delivery: on `trip` after the stop `before` (or at it, if `is_there`), or else on a
# new trip after the trip `before`. `share` is of the goods' size, and `urgent` of their urgency.
OPTION = record("trip kind vehicle before is_there is_taken", "price arrive duration share urgent")


class Workspace(NamedTuple):
    prices: Annotated[Any, records(PRICES)]
    importance: Float1  # (item)
    severity: Float1  # (node)
    by_worth: Int1  # the items, from the one that matters most for its weight
    shuffled: Int1  # the items
    pending: Int2  # (slot, item): goods that no trip carries
    piece: Int1  # (item)
    options: Annotated[Any, records(OPTION)]
    # Lists, whose first element is their length.
    nodes: Int1  # by slot
    stops: Int1
    touched: Int1
    nearby: Int1
    order: Int1
    key: Float1
    stream: Stream


def new_workspace(
    haste: float, stop_price: float, importance: Floats, weight: Floats, severity: Floats, seed: Any
) -> Workspace:
    prices = scratch.zeros((1,), PRICES)
    prices["haste"], prices["stop"] = np.clip(haste, _LEAST_WEIGHT, 1 - _LEAST_WEIGHT), stop_price
    prices["scrap"] = SCRAP
    by_worth = np.argsort(-importance / np.maximum(weight, _TINY), kind="stable")
    lists = "nodes", "stops", "touched", "nearby", "order"
    return Workspace(
        prices,
        np.array(importance, float),
        severity,
        by_worth,
        by_worth.copy(),
        scratch.ints(_MOST_REMOVED, len(weight)),
        scratch.ints(len(weight)),
        scratch.zeros((_MOST_OPTIONS,), OPTION),
        key=scratch.floats(_MOST_REMOVED),
        stream=seed,
        **{name: scratch.ints(_MOST_REMOVED) for name in lists},
    )


@inlined
def set_prices(work: Workspace, cost: float, wait: float) -> None:
    prices = work.prices[0]
    prices["cost"] = (1 - prices["haste"]) / (max(cost, 0.0) + _TINY)
    prices["wait"] = prices["haste"] / (max(wait, 0.0) + _TINY)


@inlined
def energy(roster: Roster, work: Workspace) -> float:
    """The logarithm of the objective, with the price of the stops and of any late trips."""
    totals, prices = roster.totals[0], work.prices[0]
    cost, wait = (math.log(abs(totals["cost"]) + _TINY), math.log(abs(totals["wait"]) + _TINY))
    objective = cost + prices["haste"] * (wait - cost)
    return objective + prices["stop"] * totals["stops"] + LATE_PRICE * totals["late"]
