"""`Rule`: a promise, a ban or a reserve, as limits on one total of what is delivered."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.days import FIRST_DATE, as_date
from aidfront.instances.schema import ARC_DIMS

# Loads are sums of decimals, so a total this near its limit, relatively, is on it.
ROUNDING = 1e-9


class Labelled(Protocol):
    """What a rule needs of its scenario."""

    @property
    def labels(self) -> dict[str, tuple[str, ...]]: ...
    @property
    def unit_load(self) -> Floats: ...


class Rule(NamedTuple):
    """Limits on the total that matches the labels, of which an empty one matches all.

    The total is in units where an item is named, and otherwise in load. `site` may be a hub.
    `by_day` is a day's number or a date, and NaN for the whole plan. `sent` is what earlier
    dispatch lists have brought to the total. `source` names the table and row that gave the rule.
    """

    depot: str = ""
    site: str = ""
    item: str = ""
    at_least: float = 0.0
    at_most: float = math.inf
    by_day: float = math.nan
    note: str = ""
    sent: float = 0.0
    source: str = ""

    @property
    def least(self) -> float:
        """What a plan must still bring to the total."""
        return max(self.at_least - self.sent, 0.0)

    @property
    def most(self) -> float:
        """What a plan may still bring to the total."""
        return max(self.at_most - self.sent, 0.0)

    @property
    def is_on_leaving(self) -> bool:
        """With a depot and no site, it counts all that leaves: for hubs too, and lost loads."""
        return bool(self.depot and not self.site)

    def is_on_hub(self, scenario: Labelled) -> bool:
        """Whether it limits what a hub is sent, which one round ignores."""
        return self.site not in ("", *scenario.labels["site"])

    def arcs(self, scenario: Labelled) -> tuple[slice, ...]:
        """The part of (depot, place, item) that counts. Any depots follow the sites, as places."""
        depots, sites, items = (scenario.labels[axis] for axis in ARC_DIMS)
        places = sites + depots if self.site or self.is_on_leaving else sites
        return tuple(map(_matching, self[:3], (depots, places, items)))

    def weights(self, scenario: Labelled) -> Floats:
        """What one unit adds to the total: (item). A ban holds for weightless goods too."""
        if self.item:
            return (np.array(scenario.labels["item"], object) == self.item) * 1.0
        return scenario.unit_load + (scenario.unit_load == 0) * (not self.at_most)

    def total(self, scenario: Labelled, plan: np.ndarray) -> Any:
        """Of plans (..., depot, place, item) that are counted as the scenario is: (...)."""
        depots, sites, _ = self.arcs(scenario)
        return plan[..., depots, sites, :].sum(axis=(-3, -2), dtype=float) @ self.weights(scenario)

    def breach(self, total: Any) -> Any:
        """How far totals are above the limits, or with a minus below them. 0 within rounding."""
        beyond = total - np.clip(total, self.least, max(self.least, self.most))
        return beyond * (np.abs(beyond) > ROUNDING * np.abs(total))

    def scaled(self, factor: float) -> Rule:
        """With its amounts in a smaller unit."""
        amounts = {name: getattr(self, name) for name in ("at_least", "at_most", "sent")}
        return self._replace(**{name: round(it * factor, 6) for name, it in amounts.items()})

    def __str__(self) -> str:
        """`at least 500 tents to Ash by day 3 (promised)`"""
        limits = [f"at least {self.at_least:,.15g}"] * (self.at_least > 0)
        limits += [f"at most {self.at_most:,.15g}"] * (self.at_most < math.inf)
        if self.at_least == self.at_most:
            limits = [f"exactly {self.at_most:,.15g}"]
        what = f"{' and '.join(limits) or 'any'} {self.item or 'in load'}"
        if not self.at_most:
            what = f"no {self.item}" if self.item else "nothing"
        ends = f" from {self.depot}" * bool(self.depot) + f" to {self.site}" * bool(self.site)
        when = f" by day {self.by_day:g}" if self.by_day < FIRST_DATE else ""
        when = f" by {as_date(self.by_day)}" if self.by_day >= FIRST_DATE else when
        return f"{what}{ends}{when}" + f" ({self.note})" * bool(self.note)

    @property
    def cited(self) -> str:
        """The rule after its table and row, as a fault names it."""
        return f"{self.source}: {self}" if self.source else str(self)


def rules_in(variables: Mapping[str, Any]) -> tuple[Rule, ...]:
    """The rules among a scenario's variables."""
    if variables.get("rule_at_most") is None:
        return ()
    columns = (np.asarray(variables[f"rule_{name}"]).tolist() for name in Rule._fields)
    return tuple(map(Rule, *columns))


def rule_variables(rules: Iterable[Rule]) -> dict[str, Any]:
    """The inverse of `rules_in`. With no rules, each variable is None."""
    columns = dict(zip(Rule._fields, zip(*rules, strict=True), strict=False))
    return {f"rule_{name}": None for name in Rule._fields} | {
        f"rule_{name}": values if isinstance(values[0], str) else np.array(values, float)
        for name, values in columns.items()
    }


def _matching(label: str, labels: tuple[str, ...]) -> slice:
    return slice(at := labels.index(label), at + 1) if label else slice(len(labels))
