"""What one round must deliver: the most that stock, routes and rules allow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import SolverError
from aidfront.instances.rules import Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.definition.conflicts import conflict_error, irreducible_conflict
from aidfront.models.definition.floors import site_floors
from aidfront.models.definition.rules import FlowLimits, add_rule_rows, in_one_round, is_bound

# The search for the fullest packing under limits on load ends here, with the best that it has.
MOST_NODES = 200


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

    def plain(rules: Sequence[Rule], is_fullest: bool = False) -> Delivery | None:
        limits = FlowLimits.of(whole, rules)
        return _delivery(whole, rules, limits, limits.floor, is_fullest)

    if (found := plain(rules, is_fullest=True)) is None:
        conflict = irreducible_conflict(rules, lambda some: plain(some) is not None)
        why = "with this stock, these needs and these routes"
    else:
        floor = site_floors(whole, found.limits, found.totals, min_share, given.parts)
        if found.witness is None or (found.witness.sum(axis=0) >= floor).all():
            return found._replace(floor=floor)
        if raised := _delivery(whole, rules, found.limits, floor, is_fullest=True):
            return raised

        def allows_floor(some: Sequence[Rule]) -> bool:
            return _delivery(whole, some, FlowLimits.of(whole, some), floor, False) is not None

        conflict = irreducible_conflict(rules, allows_floor)
        why = f"beside a minimum share of {min_share:g}"
    raise conflict_error([given.rules[whole.rules.index(rule)] for rule in conflict], why)


def worth_of_units(scenario: Scenario) -> Floats:
    """By what the items of a delivery are added up: importance, with none counting as nothing."""
    importance = scenario.importance
    return np.maximum(importance, 1e-3 * importance[importance > 0].min(initial=1.0))


def _delivery(
    scenario: Scenario, rules: Sequence[Rule], limits: FlowLimits, floor: Ints, is_fullest: bool
) -> Delivery | None:
    """None where the rules and the floor cannot hold."""
    floor = np.maximum(floor, limits.floor)
    if not limits._replace(floor=floor).can_hold():
        return None
    if not (rows := [rule for rule in rules if not is_bound(rule)]):
        return Delivery(limits, floor, limits.most_delivered(limits.ceiling), None)
    plan = _fullest_plan(scenario, rows, limits._replace(floor=floor), is_fullest)
    return None if plan is None else Delivery(limits, floor, plan.sum(axis=(0, 1)), plan)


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
    cost = -worth_of_units(scenario)[item] * is_fullest
    # The relaxation is a flow but for the rules' rows, and so is often whole.
    for whole in False, True:
        solver = Solver(milp, Effort(), whole=whole, options={"mip_feasibility_tolerance": 1e-9})
        found = solver.minimize(cost, nodes=MOST_NODES)
        if solver.status in (Status.INFEASIBLE, Status.INFEASIBLE_OR_UNBOUNDED):
            return None
        if found and np.allclose(found.values, np.rint(found.values), rtol=0, atol=1e-6):
            plan.flat[cells] = np.rint(found.values)
            if not any(rule.breach(rule.total(scenario, plan)) for rule in rules):
                return plan
    raise SolverError(
        "No plan in whole units was found that keeps the rules, though one may exist. Leave more "
        "room between at_least and at_most in the rules without an item."
    )
