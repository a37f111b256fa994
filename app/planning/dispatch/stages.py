"""The stages of a dispatch: solve, aim and consolidate, make the trips, and label the outcome."""

import json
from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from aidfront.heuristics.routing.delivery.options import TripOptions
from aidfront.instances.arrays import Ints
from aidfront.instances.errors import InputError
from aidfront.instances.notices import notices_attribute
from aidfront.instances.quantities import to_units
from aidfront.models.dispatch.request import Dispatched
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, Stage, StopReason, gravest
from aidfront.models.solver.proof import InternalError
from aidfront.models.transport.replay import replay
from aidfront.models.transport.trips import Timetable
from aidfront.planning.arguments import extend_limit
from aidfront.planning.dispatch.fleet import (
    checked_list,
    checked_trip_count,
    why_not_driven,
    within_fleet,
)
from aidfront.planning.dispatch.request import Choice, consolidated
from aidfront.planning.dispatch.source import StoredPlans, solve_first
from aidfront.planning.question import SearchOptions
from aidfront.validation.results.annotation import annotate
from aidfront.validation.results.result import build_result
from aidfront.validation.results.trips import with_trips

# Of the time that is left of a limit, the shares for solving a scenario, for the aim with its
# consolidation where trips are then made, and for the last stage before the writing.
_SOLVING, _BEFORE_TRIPS, _LAST = 0.4, 0.6, 0.8
# What each trip takes of a limit, in seconds, to be timed and checked.
_SECONDS_A_TRIP = 5e-5
# A trip that fills less than this share of its vehicle is worth a word.
_LIGHT = 0.05

# The seconds that the outputs will take, for so many trips and shipments.
Writing = Callable[[int, int], float]


class Outcome(NamedTuple):
    """A result of one plan, the problem that it answers, and its timetable if there is a fleet."""

    result: xr.Dataset
    problem: Problem
    timetable: Timetable | None


def run_dispatch(
    problem: Problem,
    stored: StoredPlans | None,
    choice: Choice,
    options: SearchOptions,
    trip_options: TripOptions,
    control: RunControl,
    writing: Writing,
) -> Outcome:
    """Without stored plans, or with none that the vehicles leave possible, it solves first."""
    work: dict[str, Any] = {"time_limit": extend_limit(control)}
    endings, timetable, has_fleet = [], None, bool(problem.scenario.vehicles)
    earlier, chosen = stored.attributes if stored else {}, None
    drivable = within_fleet(problem, trip_options.clock)
    trips = checked_trip_count(drivable)
    # A consolidated list has about one shipment for each need.
    later = trips * _SECONDS_A_TRIP + writing(trips, int(np.count_nonzero(problem.outstanding)))
    is_narrower = (drivable.deliverable < problem.deliverable).any()
    # Consolidation knows which lanes the vehicles can take, but not their hours.
    is_shortened = drivable is not problem and problem.scenario.fleet.has_shifts
    if stored is not None and choice.plan is not None:
        chosen = stored.numbered(choice.plan)
    if chosen is not None and is_narrower:
        why = why_not_driven(problem, chosen) or "some trips do not fit the vehicles' hours or days"
        raise InputError(
            f"The vehicles cannot carry plan {choice.plan}, or any that sends as much: {why}. "
            "Choose without --plan."
        )
    asked = problem
    if chosen is not None and is_shortened and not drivable.violations(chosen):
        problem = drivable
    if stored is None or is_narrower or (is_shortened and choice.plan is None):
        problem = drivable
        stored = solve_first(problem, options, _stage(control, _SOLVING, later, (0, 0.1)))
        endings.append(StopReason(stored.attributes["stop_reason"]))
    share, bar = (_BEFORE_TRIPS, (0.1, 0.8)) if has_fleet else (_LAST, (0.1, 1))
    stage = _stage(control, share, later, bar)
    dispatched, number = consolidated(problem, stored, choice, options, stage)
    # The result keeps the planner's own routes wherever its plan allows.
    problem = problem if asked.violations(dispatched.plan) else asked
    if has_fleet:
        timetable = _timetable(problem, dispatched.plan, trip_options, control, writing)
        endings += filter(None, [timetable.stop_reason])
        dispatched.notes.extend(_light_trips(problem, timetable))
    cuts = (end for end in endings if end in (StopReason.INTERRUPTED, StopReason.TIME_LIMIT))
    work |= {
        **_hauled(problem, dispatched.start, "start_"),
        "haulage_bound": float(dispatched.bound),
        "tolerance": float(choice.tolerance),
        "least_share": choice.share_asked,
        "keep_receipts": int(choice.keep_receipts),
        "chosen_by": choice.chosen_by,
        "weights": json.dumps(choice.weights),
        "at_most": json.dumps(choice.limits),
        "seconds": control.elapsed,
        "aim_plan": number,
        "extended": None if choice.extend is None else 1,
    }
    reason = gravest(dispatched.stop_reason, *cuts)
    result = _labelled(problem, dispatched.plan, dispatched.notes, reason, options.seed, work)
    _add_aim(result, dispatched)
    if number is not None:
        receipts = to_units(stored.numbered(number).sum(axis=0), problem.given.parts)
        result["aim_receipts"] = ("site", "item"), receipts, {"long_name": "units in aim_plan"}
    result.attrs |= notices_attribute(earlier)
    result = with_trips(result, problem, timetable) if timetable else annotate(result)
    return Outcome(result, problem, timetable)


def run_list(
    problem: Problem, plan: Ints, options: TripOptions, control: RunControl, writing: Writing
) -> Outcome:
    """The trips of a plan as it stands. It need not send all that it could."""
    work: dict[str, Any] = {"time_limit": extend_limit(control), "chosen_by": "list"}
    notes = checked_list(problem, plan)
    if problem.violations(plan):
        problem, work["holds_back"] = problem.holding_back(plan), 1
    timetable = _timetable(problem, plan, options, control, writing)
    reason, work["seconds"] = gravest(timetable.stop_reason, StopReason.GIVEN), control.elapsed
    result = _labelled(problem, plan, notes, reason, options.seed, work)
    return Outcome(with_trips(result, problem, timetable), problem, timetable)


def _stage(control: RunControl, share: float, later: float, bar: tuple[float, float]) -> Stage:
    """A stage with this share of the time left, less `later` seconds but at least a tenth of it."""
    return Stage(control, share * max(0.1, 1 - later / (control.remaining or 1)), bar)


def _timetable(
    problem: Problem, plan: Ints, options: TripOptions, control: RunControl, writing: Writing
) -> Timetable:
    from aidfront.heuristics.routing.delivery.timetable import make_timetable

    later = writing(checked_trip_count(problem), int(np.count_nonzero(plan)))
    stage = _stage(control, _LAST, later, (0.8, 1))
    timetable = make_timetable(problem.scenario, plan, options, stage)
    if breaches := replay(problem.scenario, timetable.trips, options.clock):
        raise InternalError(f"The trips fail their replay ({breaches[0]}).")
    return timetable


def _light_trips(problem: Problem, timetable: Timetable) -> list[str]:
    """A note on the trips that drive somewhere almost empty, if there are any."""
    scenario, vehicles = problem.scenario, problem.trip_costs
    trips = [trip for trip in timetable.trips if trip.cost]
    loads = -np.reshape([trip.stops[0].units for trip in trips], (-1, len(scenario.items)))
    depots, types = np.reshape([trip.vehicle[:2] for trip in trips], (-1, 2)).astype(int).T
    fullness = (loads @ vehicles.size / vehicles.room[depots, types]).max(axis=1)
    light = list(compress(trips, fullness < _LIGHT))
    if not light:
        return []
    worst = max(light, key=lambda trip: trip.cost)
    return [
        f"Trips that fill under {_LIGHT:.0%} of the vehicle: {len(light):,}, such as "
        f"{scenario.depots[worst.vehicle.depot]} to {scenario.sites[worst.stops[-1].place]}. "
        "All that can be delivered goes out: to hold such goods back, take them off the list and "
        "give that to --list."
    ]


def _hauled(problem: Problem, plan: Ints, prefix: str = "") -> dict[str, Any]:
    hauled = problem.trip_costs.haulage(plan)
    return {prefix + name: getattr(hauled, name) for name in ("haulage", "lanes", "trips")}


def _labelled(
    problem: Problem,
    plan: Ints,
    notes: list[str],
    reason: StopReason,
    seed: int,
    work: dict[str, Any],
) -> xr.Dataset:
    """A result of one plan, with its haulage."""
    # `validate` adds its own to `notes`.
    said = dict.fromkeys(("notes", "dispatch_notes"), "\n".join(notes))
    work = _hauled(problem, plan) | said | work
    return build_result(
        problem, plan[None], method="dispatch", seed=seed, stop_reason=reason, work=work
    )


def _add_aim(result: xr.Dataset, dispatched: Dispatched) -> None:
    for name, axis, values, long_name in (
        ("aim", "objective", dispatched.aim, "score aimed for"),
        ("allowed", "objective", dispatched.ceilings, "greatest score that was allowed"),
        ("least_allowed", "site", dispatched.least_shares, "least share of need met allowed"),
    ):
        result[name] = axis, values, {"long_name": long_name}
