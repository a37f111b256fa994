"""The rules of one round: bounds tighten the limits of the flow, and the rest are rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.quantities import to_units
from aidfront.instances.rules import ROUNDING, Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.definition.max_flow import most_deliverable

if TYPE_CHECKING:
    from aidfront.models.solver.milp import Milp


def in_one_round(scenario: Scenario) -> list[Rule]:
    """A scenario's rules, but for those on what a hub is sent."""
    return [rule for rule in scenario.rules if not rule.is_on_hub(scenario)]


def is_bound(rule: Rule) -> bool:
    """Whether `FlowLimits` holds all of it: a ban, or a limit on one item at one place."""
    caps = rule.most in (0, math.inf) or (rule.item and (rule.depot or rule.site))
    return bool(caps and (not rule.least or (rule.item and rule.site and not rule.depot)))


def check_only_bounds(scenario: Scenario) -> None:
    """The heuristics move units within one item's flow, and so can keep nothing but its bounds."""
    if others := [rule.cited for rule in in_one_round(scenario) if not is_bound(rule)]:
        raise InputError(
            "solve keeps only bans, at_most for an item with a depot or a site, and at_least for "
            "an item and a site. Use dispatch, schedule or exact, which keep these rules too:",
            others,
        )


class FlowLimits(NamedTuple):
    """Bounds on each item's flow. A plan within them may still break a rule that is no bound."""

    stock: Ints  # (depot, item): the most that it sends
    ceiling: Ints  # (site, item): the most that it gets
    floor: Ints  # (site, item)
    arc: Ints  # (depot, site, item): 0 where it is closed

    @classmethod
    def of(cls, scenario: Scenario, rules: Iterable[Rule]) -> FlowLimits:
        """For a scenario that counts in whole parts."""
        stock, ceiling = scenario.stock.copy(), scenario.outstanding.copy()
        floor, arc = np.zeros_like(ceiling), np.minimum(stock[:, None], ceiling)
        arc *= scenario.route_open
        if scenario.route_capacity is not None:
            arc = np.minimum(arc, np.floor(scenario.route_capacity)).astype(np.int64)
        if not (rules := list(rules)):
            return cls(stock, ceiling, floor, arc)
        was_served = arc.any(axis=0)
        for rule in rules:
            depot, site, item = arcs = rule.arcs(scenario)
            capped = arc[arcs] if rule.depot and rule.site else ceiling[site, item]
            capped = capped if rule.site else stock[depot, item]
            np.minimum(capped, _most_units(rule, scenario)[item], out=capped)
            if rule.item and rule.site:
                least = min(math.ceil(rule.least * (1 - ROUNDING)), 2**62)
                floor[site, item] = floor[site, item].clip(least)
        arc = np.minimum(arc, np.minimum(stock[:, None], ceiling))
        return cls(stock, np.where(was_served & ~arc.any(axis=0), 0, ceiling), floor, arc)

    @property
    def reachable(self) -> Bools:
        """Whether some depot may send the item to a site that needs it: (site, item)."""
        return np.asarray(self.arc.any(axis=0))

    def most_delivered(self, wanted: Ints) -> Ints:
        """Each item's maximum flow, if the sites take `wanted` (site, item): (item)."""
        by_item = zip(self.stock.T, wanted.T, self.arc.transpose(2, 0, 1), strict=True)
        return np.array([most_deliverable(*network) for network in by_item], np.int64)

    def can_hold(self) -> bool:
        """Whether some flow gives every site its floor. Then so does some maximum flow."""
        if not self.floor.any() or (self.floor > self.ceiling).any():
            return not self.floor.any()
        return bool((self.most_delivered(self.floor) == self.floor.sum(axis=0)).all())


def rule_totals(given: Scenario, plan: np.ndarray) -> list[float]:
    """What a plan in parts brings to the total of each rule, in the user's units."""
    units = to_units(plan, given.parts) if given.rules else plan
    return [float(rule.total(given, units)) for rule in given.rules]


def arc_weights(rule: Rule, scenario: Scenario, cells: Ints) -> Floats:
    """What one unit on each of these arcs of a flattened plan adds to a rule's total."""
    weights = np.zeros(scenario.shape)
    weights[rule.arcs(scenario)[:2]] = rule.weights(scenario)
    return weights.ravel()[cells]


def add_rule_rows(milp: Milp, rules: Sequence[Rule], scenario: Scenario, cells: Ints) -> None:
    """A row for each rule, where the shipments on the arcs in `cells` are the first columns."""
    for rule in rules:
        arcs = np.flatnonzero(weights := arc_weights(rule, scenario, cells))
        least = rule.least or -np.inf
        milp.add_rows("rule", (0, arcs, weights[arcs]), lower=least, upper=rule.most)


def _most_units(rule: Rule, scenario: Scenario) -> Ints:
    """How many units of each item alone stay within `at_most`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        units = rule.most * (1 + ROUNDING) / rule.weights(scenario)
    return np.asarray(np.fmin(units, 2.0**62), np.int64)
