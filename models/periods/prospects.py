"""What could still reach each site in a schedule, depot by depot, in time to be of use."""

from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.obstacles import Obstacles
from aidfront.models.periods.relief import rations, tallied
from aidfront.models.periods.round_trips import RoundTrips, earliest_arrivals
from aidfront.models.periods.schedule import Schedule
from aidfront.models.shortfalls import Prospects, Shortfalls
from aidfront.models.totals import Totals
from aidfront.models.transport.clock import DAY, day_of, worked


def schedule_shortfalls(schedule: Schedule, is_searched: bool = True) -> Shortfalls:
    """Goods are in time if they can come before half of a need's lack has been suffered."""
    horizon, obstacles, totals = schedule.horizon, Obstacles(schedule), Totals.of_schedule(schedule)
    sites, days = len(horizon.need), np.arange(1, horizon.days + 1)
    lack = (1 - schedule.shares) * (horizon.is_daily[..., None] | (days == horizon.days))
    due = (np.cumsum(lack, axis=2) > lack.sum(axis=2, keepdims=True) / 2).argmax(axis=2) + 1

    def in_time(case: Horizon, arrivals: Ints) -> Bools:
        earliest = earliest_arrivals(replace(case, arrivals=arrivals))[:sites]
        return np.asarray(day_of(np.minimum(earliest, DAY * horizon.days)) <= due)

    def by_depot(case: Horizon) -> Bools:
        found = np.zeros(horizon.scenario.shape, bool)
        for depot in np.flatnonzero(case.arrivals.any(axis=(1, 2))):
            found[depot] = in_time(
                case, case.arrivals * (np.arange(len(found)) == depot)[:, None, None]
            )
        return found

    ample, can_go = _with_ample_fleet(horizon), by_depot(horizon)
    on_the_way = {"too_far": by_depot(ample), "no_vehicle": can_go, "route": obstacles.has_room}
    affordable = obstacles.is_affordable
    may_pass_on = affordable[:, sites:].any(axis=1, keepdims=True) & affordable.any(axis=0)
    for_spare = {
        "late": by_depot(obstacles.spare),
        "budget": (affordable | may_pass_on)[:, :sites, None],
        "busy": by_depot(obstacles.idle) & _has_time(schedule, totals)[..., None],
    }
    added = zip(horizon.tallies, tallied(horizon, schedule.trips, schedule.lost), strict=True)
    rules = [(it.rule, float(more.sum()), due <= it.due) for it, more in added]
    stocked = np.ones_like(horizon.arrivals)
    is_cut_off = ~np.isfinite(earliest_arrivals(replace(ample, arrivals=stocked))[:sites])
    stock = horizon.arrivals.sum(axis=2), schedule.stock[..., -1].clip(0)
    last = "cost" if is_searched else "held_back"
    ahead = Prospects(*stock, _level(horizon), is_cut_off, on_the_way, for_spare, rules, last)
    return Shortfalls.of(totals, ahead)


def _level(horizon: Horizon) -> Floats:
    """The even share, which for rations counts nothing before it arrives: (item)."""
    so_far = np.cumsum(horizon.arrivals.sum(axis=0), axis=1) + horizon.received.sum(axis=0)[:, None]
    met = np.minimum(rations(so_far) / np.maximum(horizon.need.sum(axis=0), 1)[:, None], 1)
    is_daily = (horizon.is_daily | (horizon.need == 0)).all(axis=0)
    return np.where(is_daily, met.mean(axis=1), horizon.even_share)


def _with_ample_fleet(horizon: Horizon) -> Horizon:
    """Every vehicle works on all days, and a depot with none has one of each type."""
    count = horizon.scenario.vehicle_count
    changed: dict[str, Any] = dict.fromkeys(("vehicle_first_day", "vehicle_last_day"))
    changed["vehicle_count"] = np.where(count.any(axis=1, keepdims=True), count, 1.0)
    return replace(horizon, scenario=replace(horizon.scenario, **changed))


def _has_time(schedule: Schedule, totals: Totals) -> Bools:
    """Whether the idle hours would move half of the wanted stock that far: (depot, site)."""
    horizon, scenario = schedule.horizon, schedule.horizon.scenario
    trips, sites = RoundTrips.of(scenario), len(horizon.need)
    groups, shifts = (trips.depot, trips.kind), horizon.clock.shifts(scenario)
    hours, end = shifts.hours[groups], DAY * np.minimum(shifts.last_day[groups], horizon.days)
    idle = worked(end, hours) - worked(np.minimum(schedule.free_from[groups], end), hours)
    lead, duration = (np.minimum(it[:, :sites], 1e30) for it in (trips.lead, trips.duration))
    turns = np.floor((idle[:, None] - lead) / np.maximum(duration, 1e-9)).clip(-1) + 1
    room = np.minimum(scenario.vehicle_count[groups], 1e9) * scenario.vehicle_capacity[groups]
    carried, has_lane = np.zeros((2, *scenario.shape[:2]))
    np.add.at(carried, trips.depot, turns * room[:, None])
    np.add.at(has_lane, trips.depot, duration < 1e30)
    wanted = np.minimum(schedule.stock[..., -1], totals.lacking.sum(axis=0)) @ scenario.unit_load
    return np.asarray((has_lane == 0) | (2 * carried >= wanted[:, None]))
