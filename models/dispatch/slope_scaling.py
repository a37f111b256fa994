"""Dynamic slope scaling for fixed charges: LPs that spread a charge over what was last carried."""

from collections.abc import Sequence

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dispatch.incumbent import ROW_WORTH, Incumbent
from aidfront.models.dispatch.trip_model import Lanes
from aidfront.models.transport.haulage import TripCosts


def scale_slopes(
    incumbent: Incumbent, free: Ints, hold: bool, share: float, steps: Sequence[float]
) -> None:
    """Lower the haulage. The charges are the lanes' trips."""
    costs, reserve = incumbent.costs, incumbent.model.parameters.slopes.reserve
    lanes = Lanes(sub := incumbent.subproblem(free, hold, share * (1 - reserve)))
    bulk, usual = _bulk(costs, lanes, sub.plan)
    charge = costs.trip_price[*lanes.at, costs.largest[lanes.at]] + incumbent.trip_worth
    solver, cost, units = sub.solver(), sub.milp.costs(), sub.units
    for smoothing in steps:
        load = (lanes.cargo(units) * bulk).sum(axis=1)
        slope = charge * np.maximum(np.ceil(load - 1e-9) * bool(costs.scenario.vehicles), 1)
        slope /= load + smoothing * usual
        cost[sub.ship] = slope[lanes.of_arc] * bulk[lanes.of_arc, sub.item]
        if costs.unit_price is not None:
            cost[sub.ship] += costs.unit_price[sub.depot, sub.site, sub.item]
        if not (found := sub.minimize(solver, cost, 1e-5)):
            return
        units = found.values[sub.ship]
    trips = costs.trips(*lanes.at, lanes.cargo(np.ceil(units - 1e-6).astype(np.int64)))
    incumbent.fill_or_enlarge(free, hold, trips)


def add_trips(incumbent: Incumbent, plan: Ints, hold: bool) -> None:
    """Keep the trips of a plan that passes some ceiling, and add few that let it be reloaded."""
    free, hauled = incumbent.model.usable, incumbent.hauled(plan)
    if hauled.haulage >= incumbent.best.haulage:
        return
    model = incumbent.trip_model(sub := incumbent.subproblem(free, hold))
    milp, kept = sub.milp, hauled.trips[model.lanes.at]
    milp.integer[:], milp.lower[model.trips] = False, np.minimum(kept, milp.upper[model.trips])
    solver, cost = sub.solver(0.01 * incumbent.room), model.haulage()
    charge = cost[model.trips] + incumbent.trip_worth
    for smoothing in (0.3, 0.1, 0.03, 0.01):
        if not (found := sub.minimize(solver, cost, 1e-5)):
            return
        used = found.values[model.trips]
        cost[model.trips] = charge / ((used - kept).clip(0) + smoothing)
    trips = np.ceil(used - 1e-6).astype(np.int64)
    if (trips * incumbent.costs.trip_price[model.lanes.at]).sum() < incumbent.best.haulage:
        incumbent.fill(free, hold, trips, 0.0)


def remove_scraps(incumbent: Incumbent, free: Ints, hold: bool, worth: float) -> None:
    """Keep the trips, and shorten the list. The charges are on its rows.

    A scrap, or a new row, is charged `worth`. Other rows are charged little, since a site is
    better served with some of each item than with a short list.
    """
    sub = incumbent.subproblem(free, hold, 1 - incumbent.model.parameters.slopes.reserve)
    model = incumbent.trip_model(sub)
    trips = incumbent.best.trips[model.lanes.at]
    cost, units = incumbent.loading_cost(model, trips), sub.units
    solver, scrap = sub.solver(), incumbent.scrap[free]
    for smoothing in (8.0, 2.0, 0.5, 0.1, 0.05):
        charge = np.where(units < scrap, worth, ROW_WORTH) / (units + smoothing * scrap + 1e-3)
        if not (found := sub.minimize(solver, cost + sub.milp.costs((sub.ship, charge)), 1e-5)):
            return
        units = found.values[sub.ship].clip(0)
    incumbent.fill(free, hold, trips, charge)


def _bulk(costs: TripCosts, lanes: Lanes, plan: Ints) -> tuple[Floats, float]:
    """How much of a trip each unit takes (lane, item), and the load of a usual lane in use."""
    if costs.scenario.vehicles:
        fit = np.where(costs.allowed[lanes.at][..., None], costs.fit[lanes.depot], 0)
        bulk = 1 / np.maximum(fit.max(axis=1), 1)
    else:
        bulk = np.broadcast_to(costs.size[:, 0], lanes.fixed.shape)
    bulk = np.maximum(bulk, 1e-4 * (bulk.max() or 1.0))
    load = (plan[lanes.at] * bulk).sum(axis=1)
    usual = float(load[load > 0].mean()) if load.any() else 1.0
    return bulk, min(usual, 1.0) if costs.scenario.vehicles else usual
