"""The ways to better a plan on some of its arcs: slope scaling, and branch and bound."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.incumbent import ROW_WORTH, Incumbent
from aidfront.models.dispatch.milp import WITHOUT_HEURISTICS, Solver
from aidfront.models.dispatch.subproblem import Subproblem
from aidfront.models.dispatch.trip_model import Lanes
from aidfront.models.transport.haulage import TripCosts

# Slope scaling treats each lane as if it carried this share of a usual load more, in turn.
SMOOTHING = (0.5, 0.1, 0.1, 0.03, 0.01, 0.003)
# Tidying does the same for each row, in multiples of the largest scrap.
TIDYING = (8.0, 2.0, 0.5, 0.1, 0.05)
# The share of the room under the ceilings that an LP leaves for rounding.
RESERVE = 0.03
# And the share that a repair leaves, where that was too little.
REPAIR_RESERVE, REPAIR_NODES = 0.1, 10
# A trip counts this much of the cheapest one's haulage, so that it breaks ties.
TRIP_WORTH = 1e-3
# The interior point method is the quicker on a large relaxation, and ends this near its optimum.
INTERIOR = {"solver": "ipm", "run_crossover": "choose"}
INTERIOR_ERROR = 1e-6
# Branching on units can pay only where an arc carries no more than this.
FEW_UNITS = 100


class Verdict(NamedTuple):
    """No plan of the subproblem has less haulage than `bound`. If `solved`, the best is as good."""

    bound: float
    solved: bool


def trip_worth(trip_costs: TripCosts) -> float:
    prices = trip_costs.trip_price[trip_costs.trip_price > 0]
    return TRIP_WORTH * float(prices.min()) if prices.size else 1.0


def scale_slopes(
    incumbent: Incumbent,
    free: Ints,
    hold: bool,
    share: float,
    noise: Floats | float = 1.0,
    steps: Sequence[float] = SMOOTHING,
) -> None:
    """Dynamic slope scaling: LPs that spread each lane's charge over what it carried last."""
    trip_costs, sub = incumbent.trip_costs, incumbent.subproblem(free, hold, share * (1 - RESERVE))
    lanes = Lanes(sub)
    bulk, usual = _bulk(trip_costs, lanes, sub)
    charge = trip_costs.trip_price[*lanes.at, trip_costs.largest[lanes.depot]] + trip_worth(
        trip_costs
    )
    charge *= np.broadcast_to(noise, sub.plan.shape[:2])[lanes.at]
    solver, cost, units = sub.solver(), sub.milp.costs(), sub.units
    for smoothing in steps:
        load = (lanes.cargo(units) * bulk).sum(axis=1)
        slope = charge * np.maximum(np.ceil(load - 1e-9) * bool(trip_costs.scenario.vehicles), 1)
        slope /= load + smoothing * usual
        cost[sub.ship] = slope[lanes.of_arc] * bulk[lanes.of_arc, sub.item]
        if trip_costs.unit_price is not None:
            cost[sub.ship] += trip_costs.unit_price[sub.depot, sub.site, sub.item]
        if (values := sub.minimize(solver, cost, 1e-5).values) is None:
            return
        units = values[sub.ship]
    trips = trip_costs.trips(*lanes.at, lanes.cargo(np.ceil(units - 1e-6).astype(np.int64)))
    if not incumbent.fill(free, hold, trips):
        _repair(incumbent, free, hold, trips)


def tidy(incumbent: Incumbent, free: Ints, hold: bool, worth: float) -> None:
    """Keep the trips, and shorten the list: slope scaling with a charge on each of its rows.

    A scrap, or a new row, is charged `worth`. Other rows are charged little, since a site is
    better served with some of each item than with a short list.
    """
    sub = incumbent.subproblem(free, hold, 1 - RESERVE)
    model = incumbent.trip_model(sub)
    trips = incumbent.best.trips[model.lanes.at]
    cost, units = incumbent.loading_cost(model, trips), sub.units
    solver, scrap = sub.solver(), incumbent.scrap[free]
    for smoothing in TIDYING:
        charge = np.where(units < scrap, worth, ROW_WORTH) / (units + smoothing * scrap + 1e-3)
        values = sub.minimize(solver, cost + sub.milp.costs((sub.ship, charge)), 1e-5).values
        if values is None:
            return
        units = values[sub.ship].clip(0)
    incumbent.fill(free, hold, trips, charge)


def branch(
    incumbent: Incumbent,
    free: Ints,
    nodes: int,
    *,
    focus: Bools | None = None,
    hold: bool = False,
    most_haulage: float | None = None,
    tries: int = 3,
    options: dict[str, Any] | None = None,
    work: float = np.inf,
) -> Verdict:
    """Branch and bound on the trips of the lanes in `focus` (depot, site), or else of all.

    With `most_haulage` it looks for the fewest trips within that. The MILP is a relaxation, so it
    is tightened and solved again where its plan falls short of its claim.
    """
    bound, whole, end = -np.inf, incumbent.model.is_tiny, incumbent.effort.work + work
    for _ in range(tries):
        if incumbent.effort.work >= end:
            break
        best, sub = incumbent.best, incumbent.subproblem(free, hold)
        model = incumbent.trip_model(sub, "all" if focus is None else "known")
        now = np.full(len(sub.milp.lower), np.nan)
        now[model.trips], now[sub.ship] = best.trips[model.lanes.at], sub.units
        cost = haulage = model.haulage()
        elsewhere = best.haulage - np.nansum(haulage * now)
        gap = 1e-9 * best.haulage
        if most_haulage is not None:
            paid = np.flatnonzero(haulage)
            sub.milp.add_rows((0, paid, haulage[paid]), upper=[most_haulage - elsewhere + gap])
            cost, gap = sub.milp.costs((model.trips, 1.0)), 0.5
        elif focus is not None:
            model.fix(now[model.trips], ~focus[model.lanes.at])
            worth = trip_worth(incumbent.trip_costs)
            cost, gap = haulage + sub.milp.costs((model.trips, worth)), gap + worth / 2
        model.keep_trips_few()
        solver = Solver(sub.milp, incumbent.effort, whole=whole, options=options)
        found = solver.minimize(cost, nodes=nodes, gap=gap, start=now)
        if focus is None and cost is haulage and found.values is not None:
            bound = max(bound, found.bound + elsewhere)
        if found.values is None:
            # The best plan is itself a solution, so a verdict of none proves nothing.
            break
        if cost @ found.values >= np.nansum(cost * now) - gap:
            return Verdict(bound, found.proven)

        trips, packing_failures = (
            model.trips_in(found.values),
            incumbent.packing_failures.times.sum(),
        )
        was_cut = sub.cut_loss(found.values, 1e-9, keep=True)
        is_plan = whole and not (was_cut and incumbent.model.is_extended)
        if is_plan and incumbent.admits(plan := sub.plan_of(found.values)):
            incumbent.offer(plan, model, trips)
        elif not incumbent.fill(free, hold, trips) and not whole:
            _repair(incumbent, free, hold, trips)
        now[model.trips] = incumbent.best.trips[model.lanes.at]
        now[sub.ship] = incumbent.best.plan.flat[incumbent.model.cells[free]]
        reached = cost[: len(now)] @ np.nan_to_num(now)
        if reached <= cost @ found.values + max(gap, 1e-7 * abs(reached)):
            return Verdict(bound, found.proven)
        if incumbent.packing_failures.times.sum() == packing_failures and not was_cut:
            if whole or sub.milp.upper[sub.ship].max() > FEW_UNITS:
                break
            whole = True
    return Verdict(bound, False)


def relaxed_bound(incumbent: Incumbent) -> float:
    """The least haulage of the whole model, if trips and units could be fractions."""
    model = incumbent.trip_model(sub := incumbent.subproblem(incumbent.model.usable), "all")
    model.keep_trips_few()
    sub.milp.integer[:] = False
    found = Solver(sub.milp, incumbent.effort, options=INTERIOR).minimize(model.haulage())
    return found.bound * (1 - INTERIOR_ERROR) if found.values is not None else 0.0


def _repair(incumbent: Incumbent, free: Ints, hold: bool, trips: Ints) -> None:
    """Enlarge trips that were too tight for whole units, as cheaply as leaves room for them."""
    sub = incumbent.subproblem(free, hold)
    model = incumbent.trip_model(sub, "spare")
    milp, cost = sub.milp, model.haulage()
    size = np.minimum(incumbent.trip_costs.room[model.lanes.depot, :, 0], 1e300)
    size /= size.max(axis=1, keepdims=True)
    each = np.arange(len(size))[:, None]
    milp.add_rows((each, model.trips, size), lower=(trips * size).sum(axis=1) - 1e-6)
    model.keep_trips_few()
    cost[model.trips] += trip_worth(incumbent.trip_costs)
    solver = sub.solver(incumbent.room * REPAIR_RESERVE, options=WITHOUT_HEURISTICS)
    if (values := solver.minimize(cost, nodes=REPAIR_NODES).values) is not None:
        incumbent.fill(free, hold, model.trips_in(values))


def _bulk(trip_costs: TripCosts, lanes: Lanes, sub: Subproblem) -> tuple[Floats, float]:
    """How much of a trip each unit takes (lane, item), and the load of a usual lane in use."""
    if trip_costs.scenario.vehicles:
        bulk = 1 / np.maximum(trip_costs.fit.max(axis=1), 1)[lanes.depot]
    else:
        bulk = np.broadcast_to(trip_costs.size[:, 0], lanes.fixed.shape)
    bulk = np.maximum(bulk, 1e-4 * (bulk.max() or 1.0))
    load = (sub.plan[lanes.at] * bulk).sum(axis=1)
    usual = float(load[load > 0].mean()) if load.any() else 1.0
    return bulk, min(usual, 1.0) if trip_costs.scenario.vehicles else usual
