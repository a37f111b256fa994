"""Branch and bound over whole trips, tightened wherever a solution does not pack as it claims."""

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.solver.highs import NO_SUBMIPS, Status
from aidfront.models.solver.milp import Solver

# Branching on units can pay only where an arc carries no more than this.
FEW_UNITS = 100


def branch(
    incumbent: Incumbent,
    free: Ints,
    nodes: int,
    *,
    is_partial: bool = False,
    hold: bool = False,
    most_haulage: float | None = None,
    tries: int = 3,
    work: float = np.inf,
) -> tuple[float, bool]:
    """Choose the trips of the lanes of the `free` arcs, which are all unless `is_partial`.

    With `most_haulage` it looks for the fewest trips within that. Gives a bound on the haulage,
    where all lanes are open, and whether the best plan is now the subproblem's optimum.
    """
    bound, whole, end = -np.inf, incumbent.model.is_tiny, incumbent.effort.work + work
    for _ in range(tries):
        if incumbent.effort.work >= end:
            break
        best, sub = incumbent.best, incumbent.subproblem(free, hold)
        model = incumbent.trip_model(sub, "known" if is_partial else "all")
        now = np.full(len(sub.milp.lower), np.nan)
        now[model.trips], now[sub.ship] = best.trips[model.lanes.at], sub.units
        cost = haulage = model.haulage()
        elsewhere = best.haulage - np.nansum(haulage * now)
        gap = 1e-9 * best.haulage
        trusted = 0.0 if is_partial else model.exclude_dearer(best.haulage)
        if most_haulage is not None:
            paid, most = np.flatnonzero(haulage), most_haulage - elsewhere + gap
            sub.milp.add_rows("haulage", (0, paid, haulage[paid]), upper=most)
            cost, gap = sub.milp.costs((model.trips, 1.0)), 0.5
        elif is_partial:
            worth = incumbent.trip_worth
            cost, gap = haulage + sub.milp.costs((model.trips, worth)), gap + worth / 2
        model.keep_trips_few()
        options = NO_SUBMIPS if is_partial else None
        solver = Solver(sub.milp, incumbent.effort, whole=whole, options=options)
        if not (found := solver.minimize(cost, nodes=nodes, gap=gap, start=now)):
            # The best plan is itself a solution, so a verdict of none proves nothing.
            break
        is_sharp = cost is not haulage or found.bound + elsewhere >= trusted
        if cost is haulage and is_sharp:
            bound = max(bound, found.bound + elsewhere)
        if cost @ found.values >= np.nansum(cost * now) - gap:
            return bound, solver.status == Status.OPTIMAL

        trips, failures = model.trips_in(found.values), incumbent.failures.times.sum()
        was_cut = sub.cut_loss(found.values, 1e-9, keep=True)
        is_plan = whole and not (was_cut and incumbent.model.is_extended)
        if is_plan and incumbent.admits(plan := sub.plan_of(found.values)):
            incumbent.offer(plan, model, trips)
        else:
            (incumbent.fill if whole else incumbent.fill_or_enlarge)(free, hold, trips)
        now[model.trips] = incumbent.best.trips[model.lanes.at]
        now[sub.ship] = incumbent.best.plan.flat[incumbent.model.cells[free]]
        reached = cost[: len(now)] @ np.nan_to_num(now)
        if reached <= cost @ found.values + max(gap, 1e-7 * abs(reached)):
            if is_sharp:
                return bound, solver.status == Status.OPTIMAL
        elif incumbent.failures.times.sum() == failures and not was_cut:
            if whole or sub.milp.upper[sub.ship].max() > FEW_UNITS:
                break
            whole = True
    return bound, False
