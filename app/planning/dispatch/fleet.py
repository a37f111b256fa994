"""What the vehicles rule out before any search, of a scenario or of a planner's own list."""

from dataclasses import replace

import numpy as np

from aidfront.heuristics.routing.delivery.options import MOST_TRIPS
from aidfront.instances.arrays import Bools, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.notices import notify
from aidfront.instances.sheets.findings import listed
from aidfront.models.problem import Problem
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.haulage import TripCosts
from aidfront.summary.formats import quantity


def within_fleet(problem: Problem, clock: Clock) -> Problem:
    """The problem with each route closed that no vehicle can drive. It warns of what stays."""
    costs, given = problem.trip_costs, problem.given
    drivable = problem.usable & costs.drivable_in_shifts(clock)
    if not (barred := problem.usable & ~drivable).any():
        return problem
    why = why_undrivable(costs, barred)
    if not drivable.any():
        raise InputError(f"The vehicles can carry nothing that is needed: {why}.")
    is_open = given.route_open & ~barred
    rates = {name: getattr(given, name) for name in ("unit_time", "transport_cost", "route_rate")}
    rates = {name: rate * is_open for name, rate in rates.items() if rate is not None}
    closed = replace(given, **rates | {"route_open": is_open})
    narrowed = problem.under(closed)
    if (less := problem.deliverable - narrowed.deliverable).any():
        items = listed(given.items[item] for item in np.flatnonzero(less))
        notify(f"Stock that no vehicle can move stays where it is: {why}. So less goes of {items}.")
    return narrowed


def why_undrivable(costs: TripCosts, barred: Bools) -> str:
    """Why no vehicle can serve these arcs (depot, site, item), with a few names for each cause."""
    scenario, reasons = costs.scenario, []
    has_fleet = np.asarray(costs.stationed.any(axis=1))
    stuck = np.asarray(barred.any(axis=1)) & ~costs.movable
    if (bare := np.flatnonzero(stuck.any(axis=1) & ~has_fleet)).size:
        reasons.append(f"there is no vehicle at {listed(scenario.depots[at] for at in bare)}")
    if lots := [
        f"{scenario.items[item]} at {scenario.depots[depot]}"
        for depot, item in np.argwhere(stuck & has_fleet[:, None])
    ]:
        reasons.append(f"one unit is too heavy or bulky for any vehicle, of {listed(lots)}")
    if lanes := [
        f"{scenario.depots[depot]} to {scenario.sites[site]}"
        for depot, site in np.argwhere((barred & ~stuck[:, None]).any(axis=2))
    ]:
        reasons.append(f"no vehicle that fits the goods can go and return from {listed(lanes)}")
    return "; ".join(reasons)


def why_not_driven(problem: Problem, plan: Ints) -> str:
    """Why the vehicles cannot carry a plan. It is empty if they can."""
    return why_undrivable(problem.trip_costs, (plan > 0) & ~problem.drivable)


def checked_trip_count(problem: Problem) -> int:
    """The fewest trips that any plan takes. More than a timetable holds are refused."""
    if not problem.scenario.vehicles:
        return 0
    count = problem.trip_costs.fewest_trips(problem.drivable, problem.deliverable)
    if count > MOST_TRIPS:
        raise InputError(
            f"Any plan takes at least {count:,} trips, and a timetable holds at most "
            f"{MOST_TRIPS:,}. Check that the vehicles' capacity is in the unit of the items' load."
        )
    return count


def checked_list(problem: Problem, plan: Ints) -> list[str]:
    """Refuse a list that cannot be driven, and give a note on what it holds back, if anything."""
    if not problem.scenario.vehicles:
        raise InputError("Trips need vehicles: add a vehicles table, or give --vehicles FILE.")
    broken = problem.violations(plan)
    # The last only ever follows from another.
    allowed = "delivery", "min_share", "over_delivery"
    if faults := [str(breach) for breach in broken if breach.constraint not in allowed]:
        raise InputError("The list cannot be driven as it stands:", faults)
    if why := why_not_driven(problem, plan):
        raise InputError(f"The vehicles cannot carry the list: {why}.")
    if below := [f"{it.item} at {it.site}" for it in broken if it.constraint == "min_share"]:
        notify(f"The list gives less than the minimum share of {listed(below)}.")
    held = [f"{quantity(it.amount)} {it.item}" for it in broken if it.constraint == "delivery"]
    return [f"The list holds back {listed(held)}, which could be delivered."] if held else []
