"""What counts towards a rule over several days. Every method of `schedule` takes it from here."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.rules import ROUNDING, Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.clock import Clock


class Tally(NamedTuple):
    """A rule in parts, as the deliveries that it counts. `due` is their last day, or infinite."""

    rule: Rule
    depots: Bools
    places: Bools
    weights: Floats  # (item)
    due: float

    @classmethod
    def of(cls, rule: Rule, scenario: Scenario, clock: Clock) -> Tally:
        (due,) = clock.days(np.array([rule.by_day]), f"{rule.source or 'A rule'}: by_day")
        (count, sites, _), (depot, place, _) = scenario.shape, rule.arcs(scenario)
        depots, places = np.zeros(count, bool), np.zeros(sites + count, bool)
        depots[depot] = places[place] = True
        return cls(rule, depots, places, rule.weights(scenario), float(np.fmin(due, np.inf)))

    def counts(self, depot: Any, place: Any, day: Any, is_lost: Any = False) -> Any:
        """Whether it counts what a depot's trips bring to a place on a day. They broadcast."""
        is_in_time = (day <= self.due) & (is_lost <= self.rule.is_on_leaving)
        return self.depots[depot] & self.places[place] & is_in_time

    @property
    def arcs(self) -> tuple[Ints, ...]:
        """An index of the cells (depot, place, item) that count on some day."""
        return np.ix_(*map(np.flatnonzero, (self.depots, self.places, self.weights)))

    def units(self, total: float) -> Floats:
        """How many units of each counted item alone come to this total, a rounding over."""
        return np.asarray(total * (1 + ROUNDING / 2) / self.weights[self.weights > 0])


def parts_in(rule: Rule, given: Scenario) -> int:
    """How many parts make one of a rule's amounts. A load is the same in both."""
    return int(given.parts[given.items.index(rule.item)]) if rule.item else 1
