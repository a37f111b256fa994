"""What counts towards a rule over several days. Every method of `schedule` takes it from here."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.rules import ROUNDING, Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.clock import Clock


class Tally(NamedTuple):
    """A rule in parts, as the deliveries that it counts. `due` is their last day, or infinite.

    With a depot and no site it counts all that leaves the depot: for hubs too, and lost loads.
    With neither, it counts only what reaches sites, so that nothing counts twice.
    """

    rule: Rule
    depots: Bools
    places: Bools
    weights: Floats  # (item)
    due: float

    @classmethod
    def of(cls, rule: Rule, scenario: Scenario, clock: Clock) -> Tally:
        names = scenario.sites + scenario.depots
        places = np.arange(len(names)) < (len(names) if rule.depot else len(scenario.sites))
        if rule.site:
            places = np.arange(len(names)) == names.index(rule.site)
        depots = np.array([rule.depot in ("", name) for name in scenario.depots])
        (due,) = clock.days(np.array([rule.by_day]), f"{rule.source or 'A rule'}: by_day")
        return cls(rule, depots, places, rule.weights(scenario), float(np.fmin(due, np.inf)))

    def counts(self, depot: Any, place: Any, day: Any, is_lost: Any = False) -> Any:
        """Whether it counts what a depot's trips bring to a place on a day. They broadcast."""
        counts_lost = bool(self.rule.depot and not self.rule.site)
        return (
            self.depots[depot] & self.places[place] & (day <= self.due) & (is_lost <= counts_lost)
        )

    @property
    def arcs(self) -> tuple[Ints, ...]:
        """An index of the cells (depot, place, item) that count on some day."""
        return np.ix_(self.depots, self.places, self.weights > 0)

    def units(self, total: float) -> Floats:
        """How many units of each counted item alone come to this total, a rounding over."""
        return np.asarray(total * (1 + ROUNDING / 2) / self.weights[self.weights > 0])


def parts_in(rule: Rule, given: Scenario) -> int:
    """How many parts make one of a rule's amounts. A load is the same in both."""
    return int(given.parts[given.items.index(rule.item)]) if rule.item else 1
