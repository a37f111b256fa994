"""What one round must deliver: the most that stock, routes and rules allow."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import SolverError
from aidfront.instances.rules import ROUNDING, Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.definition.conflicts import conflict_error, irreducible_conflict
from aidfront.models.definition.floors import site_floors
from aidfront.models.definition.rules import FlowLimits, add_rule_rows, in_one_round, is_bound

# The search for the fullest packing under limits on load ends here, with the best that it has.
MOST_NODES = 200
# With more arcs it first only rounds the relaxation, and stops this near the best rounding.
MANY_ARCS, NEAR = 500, 1e-4


class Delivery(NamedTuple):
    """Every plan sends `totals` (item), and gives each site its `floor` (site, item).

    `witness` is such a plan, where some rule is no bound.
    """

    limits: FlowLimits
    floor: Ints
    totals: Ints
    witness: Ints | None


def delivery_of(given: Scenario, whole: Scenario, min_share: float) -> Delivery:
    """`whole` is the `given` scenario in parts. Rules that cannot all hold are refused."""
    rules = in_one_round(whole)
    floor, why = np.zeros_like(whole.outstanding), "with this stock, these needs and these routes"
    if found := _delivery(whole, rules, floor, is_fullest=True):
        floor = site_floors(whole, found.limits, found.totals, min_share, given.parts)
        if found.witness is None or (found.witness.sum(axis=0) >= floor).all():
            return found._replace(floor=floor)
        if raised := _delivery(whole, rules, floor, is_fullest=True):
            return raised
        why = f"beside a minimum share of {min_share:g}"
    conflict = irreducible_conflict(rules, lambda some: bool(_delivery(whole, some, floor)))
    raise conflict_error([given.rules[whole.rules.index(rule)] for rule in conflict], why)


def is_as_full(scenario: Scenario, limits: FlowLimits, totals: Ints, fullest: Ints) -> bool:
    """Whether `totals` (item) are worth as much. Another solver's rounding may be a little less."""
    worth, is_rounded = _worth_of_units(scenario), np.count_nonzero(limits.arc) > MANY_ARCS
    return bool(worth @ totals >= worth @ fullest * (1 - (10 * NEAR if is_rounded else ROUNDING)))


def _worth_of_units(scenario: Scenario) -> Floats:
    """By what the items of a delivery are added up: importance, with none counting as nothing."""
    importance = scenario.importance
    return np.maximum(importance, 1e-3 * importance[importance > 0].min(initial=1.0))


def _delivery(
    scenario: Scenario, rules: Sequence[Rule], floor: Ints, is_fullest: bool = False
) -> Delivery | None:
    """None where the rules and the floor cannot hold."""
    limits = FlowLimits.of(scenario, rules)
    raised = limits._replace(floor=np.maximum(floor, limits.floor))
    if not raised.can_hold():
        return None
    if not (rows := [rule for rule in rules if not is_bound(rule)]):
        return Delivery(limits, raised.floor, limits.most_delivered(limits.ceiling), None)
    stated = repr([(*it[:3], it.least, it.most) for it in rows] + [scenario.labels, is_fullest])
    digest = blake2b(stated.encode())
    for array in (*raised, scenario.unit_load, scenario.importance):
        digest.update(array.tobytes())
    if not (memo := _memo(digest.digest())):
        memo.append(_fullest_plan(scenario, rows, raised, is_fullest))
    plan = memo[0]
    return None if plan is None else Delivery(limits, raised.floor, plan.sum(axis=(0, 1)), plan)


@lru_cache(4)
def _memo(digest: bytes) -> list[Ints | None]:
    """The place for one MILP's answer: a command builds its problem again from each result."""
    return []


def _fullest_plan(
    scenario: Scenario, rules: Sequence[Rule], limits: FlowLimits, is_fullest: bool
) -> Ints | None:
    """A MILP for the plan that delivers the most worth, or for any plan. None if there is none."""
    from aidfront.models.solver.highs import Status
    from aidfront.models.solver.milp import Effort, Milp, Solver

    milp, cells, items = Milp(), np.flatnonzero(limits.arc), len(scenario.items)
    plan = np.zeros(scenario.shape, np.int64)
    if not cells.size:
        return None if any(rule.least for rule in rules) else plan
    depot, site, item = np.unravel_index(cells, scenario.shape)
    ship = milp.add_columns(0, limits.arc.flat[cells])
    milp.counted[:] = True
    milp.add_rows("stock_limit", (depot * items + item, ship, 1), upper=limits.stock)
    needs = site * items + item, ship, 1
    milp.add_rows("demand_limit", needs, lower=limits.floor, upper=limits.ceiling)
    add_rule_rows(milp, rules, scenario, cells)
    cost = -_worth_of_units(scenario)[item] * is_fullest
    solver = Solver(milp, Effort())
    found, tries = solver.minimize(cost), [(milp, 0.0)]
    if found and cells.size > MANY_ARCS:
        # The relaxation is a flow but for the rules' rows, so few lanes carry a fraction.
        lower, lane = np.floor(found.values + 1e-6), cells // items
        is_free = np.isin(lane, lane[found.values > lower + 1e-6])
        rounding = replace(milp, lower=lower, upper=np.where(is_free, milp.upper, lower))
        gap = -NEAR * float(cost @ lower)
        tries = [(rounding, gap), (milp, gap)]
    for model, gap in tries if found else ():
        solver = Solver(model, Effort(), whole=True, options={"mip_feasibility_tolerance": 1e-9})
        if found := solver.minimize(cost, nodes=MOST_NODES, gap=gap):
            plan.flat[cells] = np.rint(found.values)
            if not any(rule.breach(rule.total(scenario, plan)) for rule in rules):
                return plan
    if solver.status in (Status.INFEASIBLE, Status.INFEASIBLE_OR_UNBOUNDED):
        return None
    raise SolverError(
        "No plan in whole units was found that keeps the rules, though one may exist. Leave more "
        "room between at_least and at_most in the rules without an item."
    )
