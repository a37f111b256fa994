"""Gains for a schedule, by short searches from its own trips, against a control with no change.

The trips are first searched for relief alone, so that no change is credited with what more search,
or giving up no relief for cost, would have found anyway.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from aidfront.heuristics.scheduling.search import Earlier, Effort, ScheduleOptions, search_schedule
from aidfront.instances.arrays import Floats
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.obstacles import arrival_days
from aidfront.models.periods.relief import relief, worth
from aidfront.models.periods.schedule import Entry, Schedule
from aidfront.models.run_control import RunControl, Stage, StopReason
from aidfront.models.shortfalls import Shortfalls
from aidfront.models.solver.proof import InternalError
from aidfront.planning.helps import offers
from aidfront.summary.schedule_figures import fleet_figures


@dataclass(frozen=True)
class Trials:
    """Shares of a schedule's effort: every offer gets a `glance`, and the best a `trial`."""

    polish: float = 0.3
    glance: float = 0.01
    trial: float = 0.06
    of_a_kind: int = 9
    finalists: int = 14
    # Runs from no trips, each with a trial's effort. Their spread is the search's noise.
    replicates: int = 8
    deviations: float = 2
    # Where a time limit cut the schedule short, the ranking may take so many times as long.
    times_as_long: float = 2


def schedule_helps(
    schedule: Schedule,
    short: Shortfalls,
    attrs: Mapping[Any, Any],
    seed: int,
    workers: int,
    control: RunControl,
) -> dict[str, Any]:
    """`attrs` are those of the schedule's result."""
    trials, given = Trials(), schedule.given
    if attrs["stop_reason"] == StopReason.TIME_LIMIT and control.time_limit == math.inf:
        control.time_limit = control.elapsed + trials.times_as_long * attrs["seconds"]
    options = ScheduleOptions(attrs.get("least_share", 0.0), 0.0, schedule.budget, seed, workers)
    start = _searched(schedule, given, trials.polish, options, Stage(control, 0.15, (0, 0.15)))
    again = _searched(start, given, trials.trial, options, Stage(control, 0.04, (0.15, 0.15)))
    base, fresh = max(schedule, start, again, key=lambda it: it.relief), []
    for at in range(trials.replicates):
        other, stage = replace(options, seed=seed + 1 + at), Stage(control, 0.04, (0.15, 0.15))
        fresh.append(_searched(schedule.past, given, trials.trial, other, stage).relief)
    noise = trials.deviations * round(float(np.std(fresh, ddof=1)), 9)

    def trial(effort: float, changed: Scenario, stage: RunControl) -> tuple[float, Floats]:
        after = _searched(start, changed, effort, options, stage)
        # A new run may give up its tolerance for cost.
        kept = (1 - attrs.get("tolerance", 0.0)) * after.relief - schedule.relief
        gain = min(after.relief - max(base.relief, attrs.get("best_relief", 0.0)), kept) - noise
        # More stock raises the even share, and so the worth even of trips that do not change.
        is_used = after.relief - relief(after.horizon, base.delivered) > noise / 2 + 1e-9
        more = ((after.shares - base.shares).mean(axis=2) * base.horizon.need).sum(axis=0)
        return gain if is_used else min(gain, 0), more / given.parts

    guesses = _guesses(schedule, short)
    some = offers.shortlist(given, short, *guesses, trials.of_a_kind, schedule.from_day)
    found = list(offers.tried(some, partial(trial, trials.glance), Stage(control, 0.4, (0.2, 0.5))))
    # A glance underrates a vehicle or a road, so the best two of each kind get a trial.
    some = offers.best_of_each(found)
    kinds = [it["kind"] for it in some]
    order = sorted(range(len(some)), key=lambda at: kinds[:at].count(kinds[at]) > 1)
    some = [some[at] for at in order[: trials.finalists]]
    found += offers.tried(some, partial(trial, trials.trial), Stage(control, 1, (0.5, 1)))
    # A trial that was cut short says nothing against a change.
    return offers.ranking(found, noise) | ({"no_help": []} if control.stop_reason else {})


def _searched(
    start: Schedule, given: Scenario, share: float, options: ScheduleOptions, control: RunControl
) -> Schedule:
    """The most relief that this share of the usual effort finds, from the trips of `start`."""
    usual, past = Effort(), start.past
    amounts = "moves_a_stop", "most_work", "work_a_stop", "work_ceiling", "rounds"
    scaled: dict[str, Any] = {name: share * getattr(usual, name) for name in amounts}
    effort = replace(usual, **scaled, for_relief=0.99, keeping=0.01, relief_to_replan=0.0)
    horizon = Horizon.of(given.in_parts(), start.horizon.days, start.horizon.clock)
    planned = tuple(it.trip for it in start.driven if not it.has_left)
    start = replace(start, given=given, horizon=horizon)
    earlier = Earlier(start.from_day, past.trips, past.lost, planned, start.forfeited)
    found = search_schedule(horizon, replace(options, effort=effort), control, earlier)
    first = max((it.number for it in past.entries), default=0) + 1
    entries = past.entries + tuple(Entry(*it) for it in enumerate(found.trips, first))
    breaches = (after := replace(start, entries=entries)).breaches()
    if broken := [it for it in breaches if it.trip]:
        raise InternalError(f"The trips fail their replay ({broken[0]}).")
    # The rest are promises, which a short search may miss.
    return start if breaches and planned else after


def _guesses(schedule: Schedule, short: Shortfalls) -> tuple[Floats, Floats]:
    """The worth of a load that went straight to the neediest site, and how busy vehicles are."""
    given, horizon, lacking = schedule.given, schedule.horizon, short.totals.lacking
    loads, need = offers.loads(short), np.maximum(horizon.whole_need, 1)
    share, even = 1 - lacking / need, np.minimum(short.even_share + loads / need.sum(axis=0), 1)
    onward = schedule.past.onward(schedule.past.stock)
    values, busy = np.zeros(loads.shape), np.zeros(given.vehicle_count.shape)
    for depot in np.flatnonzero(loads.any(axis=1)).tolist():
        more = np.minimum(loads[depot], lacking) / need
        rise = horizon.weight * (worth(share + more, even[depot]) - worth(share, even[depot]))
        values[depot] = (rise * (horizon.days + 1 - arrival_days(onward, depot, 1))).max(axis=0)
    for it in fleet_figures(schedule):
        busy[given.depots.index(it["depot"]), given.vehicles.index(it["vehicle"])] = it["busy"] or 0
    return values, busy
