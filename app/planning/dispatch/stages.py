"""The stages of a dispatch: solve, aim and consolidate, make the trips, and label the outcome."""

import json
import math
from typing import Any

import xarray as xr

from aidfront.instances.notices import notices_attribute
from aidfront.models.dispatch.dispatcher import Dispatched
from aidfront.models.dispatch.trip_model import drivable_arcs
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, Stage, StopReason, gravest
from aidfront.models.solver.proof import InternalError
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.replay import replay
from aidfront.models.transport.trips import Timetable, Trip
from aidfront.planning.dispatch.request import Choice, consolidated
from aidfront.planning.dispatch.source import StoredPlans, solve_first
from aidfront.planning.question import SearchOptions
from aidfront.validation.results.result import build_result
from aidfront.validation.results.trips import with_trips

# Of the time that is left of a limit, the shares for solving a scenario, for the aim with its
# consolidation where trips are then made, and for the last stage before the writing.
_SOLVING, _BEFORE_TRIPS, _LAST = 0.4, 0.6, 0.8
# A trip that fills less than this share of its vehicle is worth a word.
_LIGHT = 0.05


def run_dispatch(
    problem: Problem,
    stored: StoredPlans | None,
    choice: Choice,
    options: SearchOptions,
    control: RunControl,
) -> tuple[xr.Dataset, Timetable | None]:
    """A result of one plan, and its timetable if there are vehicles. Without plans, it solves."""
    drivable_arcs(problem, TripCosts.of(problem.scenario))
    time_limit = control.time_limit if control.time_limit < math.inf else None
    # Slow reading must not leave the work no time at all.
    control.time_limit = max(control.time_limit, control.elapsed + control.time_limit / 2)
    endings, timetable, has_fleet = [], None, bool(problem.scenario.vehicles)
    if stored is None:
        stored = solve_first(problem, options, Stage(control, _SOLVING, (0, 0.1)))
        endings.append(StopReason(stored.attributes["stop_reason"]))
    stage = Stage(control, *((_BEFORE_TRIPS, (0.1, 0.8)) if has_fleet else (_LAST, (0.1, 1))))
    dispatched, number = consolidated(problem, stored, choice, options.seed, stage)
    if has_fleet:
        from aidfront.heuristics.routing.scheduler import schedule_trips

        stage = Stage(control, _LAST, (0.8, 1))
        timetable = schedule_trips(problem, dispatched.plan, stage, options.seed)
        if breaches := replay(problem.scenario, timetable.trips):
            raise InternalError(f"The trips fail their replay ({breaches[0]}).")
        endings += filter(None, [timetable.stop_reason])
        dispatched.notes.extend(_light_trips(problem, timetable))
    cuts = (end for end in endings if end in (StopReason.INTERRUPTED, StopReason.TIME_LIMIT))
    work = {
        "time_limit": time_limit,
        "tolerance": choice.tolerance,
        "chosen_by": choice.chosen_by,
        "weights": json.dumps(choice.weights),
        "at_most": json.dumps(choice.limits),
        "seconds": control.elapsed,
        "aim_plan": number,
        "extended": None if choice.extend is None else 1,
    }
    result = _labelled(
        problem, dispatched, gravest(dispatched.stop_reason, *cuts), options.seed, work
    )
    result.attrs |= notices_attribute(stored.attributes)
    return with_trips(result, problem, timetable) if timetable else result, timetable


def _light_trips(problem: Problem, timetable: Timetable) -> list[str]:
    """A note on the trips that drive somewhere almost empty, if there are any."""
    scenario, vehicles = problem.scenario, TripCosts.of(problem.scenario)

    def fullness(trip: Trip) -> float:
        return float((trip.load @ vehicles.size / vehicles.room[trip.vehicle[:2]]).max())

    light = [trip for trip in timetable.trips if trip.cost and fullness(trip) < _LIGHT]
    if not light:
        return []
    worst = max(light, key=lambda trip: trip.cost)
    return [
        f"Trips that fill under {_LIGHT:.0%} of the vehicle: {len(light):,}, such as "
        f"{scenario.depots[worst.vehicle.depot]} to {scenario.sites[worst.stops[-1].place]}. "
        "All that can be delivered goes out: to hold such goods back, take them off the stock."
    ]


def _labelled(
    problem: Problem, dispatched: Dispatched, reason: StopReason, seed: int, work: dict[str, Any]
) -> xr.Dataset:
    """A result of one plan, with its aim, its haulage and the bound on that."""
    trip_costs, notes = TripCosts.of(problem.scenario), "\n".join(dispatched.notes)
    figures = {
        prefix + name: getattr(hauled, name)
        for prefix, plan in (("", dispatched.plan), ("start_", dispatched.start))
        for hauled in [trip_costs.haulage(plan)]
        for name in ("haulage", "lanes", "trips")
    }
    figures["haulage_bound"] = float(dispatched.bound)
    # `validate` adds its own to `notes`.
    figures |= {"notes": notes, "dispatch_notes": notes} if notes else {}
    plans = dispatched.plan[None]
    result = build_result(
        problem, plans, method="dispatch", seed=seed, stop_reason=reason, work=figures | work
    )
    for name, values, long_name in (
        ("aim", dispatched.aim, "score aimed for"),
        ("allowed", dispatched.ceilings, "greatest score that the tolerance and limits allow"),
    ):
        result[name] = "objective", values, {"long_name": long_name}
    return result
