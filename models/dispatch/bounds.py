"""Lower bounds on the haulage, and the check that each passes before it is reported."""

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.shares import TOLERANCE
from aidfront.models.dispatch.trip_model import TripModel
from aidfront.models.problem import Problem
from aidfront.models.solver.proof import check_bound
from aidfront.models.transport.haulage import TripCosts


def checked_bound(bound: float, haulage: float, costs: TripCosts) -> float:
    """The bound to report for a plan. It equals the haulage only where it proves that the least."""
    check_bound(bound, haulage, "the haulage", scale=0.0 if haulage else costs.trip_price.max())
    # A finished tree leaves no wider a gap than this.
    return haulage if bound >= haulage * (1 - 2e-7) else float(bound)


def relaxed_bound(incumbent: Incumbent, hold: bool) -> tuple[float, Bools]:
    """The least haulage if trips and units could be fractions, and the lanes that it uses."""
    model = incumbent.trip_model(sub := incumbent.subproblem(incumbent.model.usable, hold), "all")
    trusted = model.exclude_dearer(incumbent.best.haulage)
    model.keep_trips_few()
    _add_covers(model)
    sub.milp.integer[:] = False
    # The interior point method is the quicker here, and ends within 1e-6 of the optimum.
    options = {"solver": "ipm", "run_crossover": "choose"}
    found = sub.solver(options=options).minimize(model.haulage())
    lanes = np.zeros_like(incumbent.best.lanes)
    if found:
        lanes[model.lanes.at] = found.values[model.trips].sum(axis=1) > 1e-3
    return found.bound * (1 - 1e-6) if found and found.bound >= trusted else 0.0, lanes


def simple_bound(problem: Problem) -> float:
    """A bound on the haulage of every plan, from what each depot must send, or each site get."""
    usable, costs = problem.drivable, problem.trip_costs
    is_lane = np.asarray(usable.any(axis=2))
    trip = np.where(costs.allowed, costs.trip_price, np.inf).min(axis=2)
    per_load = np.where(costs.allowed, costs.trip_price / costs.room[:, None, :, 0], np.inf)
    must_send, must_get = _least_moved(problem)

    def least(rates: Floats, where: np.ndarray, axis: int) -> Floats:
        cheapest = np.where(where, rates, np.inf).min(axis=axis)
        return np.where(np.isfinite(cheapest), cheapest, 0.0)

    def by_place(units: Ints, axis: int) -> float:
        first = least(trip, is_lane, axis) * units.any(axis=1)
        filled = least(per_load.min(axis=2), is_lane, axis) * (units @ costs.size[:, 0])
        rates = 0.0 if costs.unit_price is None else least(costs.unit_price, usable, axis)
        return float(np.maximum(first, filled).sum() + (rates * units).sum())

    return max(by_place(must_send, 1), by_place(must_get, 0))


def _least_moved(problem: Problem) -> tuple[Ints, Ints]:
    """What every plan sends from each depot (depot, item), and to each site (site, item)."""
    spare = problem.stock.sum(axis=0) - problem.deliverable
    return np.maximum(problem.stock - spare, 0), problem.outstanding - problem.shortage_limits[1]


def _add_covers(model: TripModel) -> None:
    """Valid inequalities on a whole model, where a small floor would buy a sliver of a trip."""
    sub, lanes, costs = model.sub, model.lanes, model.costs
    must_send, must_get = _least_moved(sub.model.problem)
    room = costs.room[costs.stationed].max(axis=0)
    for units, place in (must_send, lanes.depot), (must_get, lanes.site):
        fewest = np.ceil((units @ costs.size / room).max(axis=1) * (1 - 1e-6))
        sub.milp.add_rows("place_trips", (place[:, None], model.trips, 1), lower=fewest)
    need, floor = sub.site * must_get.shape[1] + sub.item, must_get[sub.site, sub.item]
    is_small = np.isin(need, need[(floor > 0) & (floor < sub.milp.upper[sub.ship])])
    _cover(model, need, is_small / floor.clip(1))
    shares = sub.model.shares
    missing = (shares.floors - shares.of(0 * sub.plan) - TOLERANCE)[sub.site]
    missing = np.where(missing > 0, missing, np.inf)
    _cover(model, sub.site, shares.rate[sub.site, sub.item] / missing)


def _cover(model: TripModel, floor: Ints, part: Floats) -> None:
    """Lanes meet all of each floor between them, and none a greater part than it has trips.

    A unit on an arc meets a `part` of the `floor` of that number.
    """
    milp, arcs = model.sub.milp, np.flatnonzero(part)
    if not arcs.size:
        return
    pairs = np.stack([floor[arcs], model.lanes.of_arc[arcs]])
    (floors, lanes), pair = np.unique(pairs, axis=1, return_inverse=True)
    each, floors = np.arange(len(lanes)), np.unique(floors, return_inverse=True)[1]
    met, zeros = milp.add_columns(0, np.ones(len(each))), np.zeros(len(each))
    carried = pair.ravel(), model.sub.ship[arcs], -part[arcs].clip(max=1)
    milp.add_rows("met_by_units", (each, met, 1), carried, upper=zeros)
    driven = each[:, None], model.trips[lanes], -1
    milp.add_rows("met_by_trips", (each, met, 1), driven, upper=zeros)
    milp.add_rows("floor_met", (floors, met, 1), lower=np.ones(floors.max() + 1))
