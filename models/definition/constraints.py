"""The constraints in plain NumPy, with each breach named."""

from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS
from aidfront.models.definition.max_flow import most_deliverable

_WORDS = {
    "quantity": "{depot} to {site}, {item}: {amount} is not a whole number of zero or more",
    "stock": "{depot} ships {amount} more {item} than it holds",
    "demand": "{site} gets {amount} more {item} than it needs",
    "delivery": "{amount} {item} could be delivered and are not",
    "over_delivery": "{amount} more {item} are shipped than can be delivered",
    "closed_route": "{depot} sends {amount} {item} to {site} on a closed route",
    "capacity": "{depot} sends {amount} more {item} to {site} than the route can take",
    "min_share": "{site} gets {amount} fewer {item} than its minimum share",
}


@dataclass(frozen=True)
class Violation:
    """One broken constraint: its name, by how many units, and where."""

    constraint: str
    amount: float
    item: str
    depot: str | None = None
    site: str | None = None

    def __str__(self) -> str:
        words = _WORDS[self.constraint].format(
            amount=f"{self.amount:,.15g}", item=self.item, depot=self.depot, site=self.site
        )
        return f"{self.constraint}: {words}"


def arc_limits(scenario: Scenario) -> Ints:
    """The most that a plan can send on each arc: (depot, site, item). 0 where it is closed."""
    limit = np.minimum(scenario.stock[:, None, :], scenario.outstanding) * scenario.route_open
    if scenario.route_capacity is not None:
        limit = np.minimum(limit, np.floor(scenario.route_capacity)).astype(np.int64)
    return limit


def deliverable_units(scenario: Scenario, arc_limit: Ints) -> Ints:
    """Each item's maximum flow: (item)."""
    by_item = zip(
        scenario.stock.T, scenario.outstanding.T, arc_limit.transpose(2, 0, 1), strict=True
    )
    return np.array([most_deliverable(*network) for network in by_item], np.int64)


def violations(
    scenario: Scenario, plan: np.ndarray, deliverable: Ints, floor: Ints, parts: Ints
) -> list[Violation]:
    """Every constraint that one plan (depot, site, item) breaks. None means it is feasible.

    Amounts are told in the user's own units, each of which is `parts` (item) of the plan's.
    """
    labels = scenario.labels

    def where(name: str, broken: np.ndarray, amount: np.ndarray, *axes: str) -> list[Violation]:
        return [
            Violation(
                name,
                amount[tuple(index)].item() / parts[index[-1]].item(),
                **{axis: labels[axis][at] for axis, at in zip(axes, index, strict=True)},
            )
            for index in (np.argwhere(broken) if broken.any() else ())
        ]

    def excess(name: str, amount: np.ndarray, *axes: str) -> list[Violation]:
        return where(name, amount > 0, amount, *axes)

    not_a_count = plan < 0
    if plan.dtype.kind == "f":
        not_a_count |= ~np.isfinite(plan) | (plan != np.floor(plan))
    # Sums in floating point are exact for any real quantity, and cannot wrap for an absurd one.
    shipped, received = plan.sum(axis=1, dtype=float), plan.sum(axis=0, dtype=float)
    undelivered = deliverable - received.sum(axis=0)
    on_closed_route = (plan > 0) & ~scenario.route_open
    capacity = scenario.route_capacity
    return [
        *where("quantity", not_a_count, plan, *ARC_DIMS),
        *excess("stock", shipped - scenario.stock, "depot", "item"),
        *excess("demand", received - scenario.outstanding, "site", "item"),
        *excess("delivery", undelivered, "item"),
        *excess("over_delivery", -undelivered, "item"),
        *where("closed_route", on_closed_route, plan, *ARC_DIMS),
        *([] if capacity is None else excess("capacity", plan - capacity, *ARC_DIMS)),
        *excess("min_share", np.where(floor > 0, floor - received, 0), "site", "item"),
    ]
