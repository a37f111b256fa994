"""The constraints in plain NumPy, with each breach named."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS
from aidfront.models.definition.rules import rule_totals

_WORDS = {
    "quantity": "{depot} to {site}, {item}: {amount} is not a whole number of zero or more",
    "stock": "{depot} ships {amount} more {item} than it holds",
    "demand": "{site} gets {amount} more {item} than it needs",
    "delivery": "{amount} {item} could be delivered and are not",
    "over_delivery": "{amount} more {item} are shipped than can be delivered",
    "closed_route": "{depot} sends {amount} {item} to {site} on a closed route",
    "capacity": "{depot} sends {amount} more {item} to {site} than the route can take",
    "min_share": "{site} gets {amount} fewer {item} than its minimum share",
    "rule": "{rule}, is missed by {amount}",
}


@dataclass(frozen=True)
class Violation:
    """One broken constraint: its name, by how many units, and where. `rule` cites the user's."""

    constraint: str
    amount: float
    item: str
    depot: str | None = None
    site: str | None = None
    rule: str | None = None

    def __str__(self) -> str:
        words = _WORDS[self.constraint].format_map(vars(self) | {"amount": f"{self.amount:,.15g}"})
        return f"{self.constraint}: {words}"


def violations(
    given: Scenario, scenario: Scenario, plan: np.ndarray, deliverable: Ints, floor: Ints
) -> list[Violation]:
    """Every constraint that one plan (depot, site, item) breaks. None means it is feasible.

    `scenario` counts in parts, as the plan does. Amounts are told in the units of the `given` one.
    """
    labels, parts = scenario.labels, given.parts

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
        *_broken_rules(given, plan),
    ]


def _broken_rules(given: Scenario, plan: np.ndarray) -> Iterator[Violation]:
    for rule, total in zip(given.rules, rule_totals(given, plan), strict=True):
        if (missed := abs(float(rule.breach(total)))) and not rule.is_on_hub(given):
            where = rule.item, rule.depot or None, rule.site or None
            yield Violation("rule", float(f"{missed:.9g}"), *where, rule.cited)
