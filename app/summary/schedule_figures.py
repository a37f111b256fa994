"""A schedule as plain data: by day, site, depot and vehicle. Shares of need are by importance."""

import math
from collections import defaultdict
from datetime import timedelta
from typing import Any

import numpy as np

from aidfront.models.periods.obstacles import Obstacles, schedule_shortfalls
from aidfront.models.periods.relief import met_so_far, share_met
from aidfront.models.periods.schedule import Schedule
from aidfront.models.shortfalls import CAUSES
from aidfront.models.transport.clock import DAY, worked
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.replay import ROUNDING
from aidfront.models.transport.trips import Trip

Records = list[dict[str, Any]]


def schedule_figures(schedule: Schedule, attrs: dict[str, Any]) -> dict[str, Any]:
    """`attrs` are those of its result. A figure is None where the scenario cannot give it."""
    overall = share_met(schedule.horizon, schedule.delivered).overall
    sites = _sites(schedule)
    least = min(sites, key=lambda it: it["share_met"], default={})
    floor = attrs.get("least_share", 0.0) * overall - ROUNDING
    behind = [it for it in sites if it["share_met"] < floor]
    return {
        "relief": schedule.relief,
        "cost": schedule.cost,
        "driven": float(sum(trip.driven for trip in schedule.trips)),
        "trips": len(schedule.trips),
        "tours": sum(len(trip.drops) > 1 for trip in schedule.trips),
        "share_met": overall,
        "least_share_met": least.get("share_met"),
        "least_served_site": least.get("site"),
        "by_day": _by_day(schedule),
        "sites": sites,
        "under_least_share": _behind(schedule, behind, attrs),
        "rations": missed_rations(schedule),
        "left_in_depots": _left(schedule),
        "fleet": fleet_figures(schedule),
    }


def _by_day(schedule: Schedule) -> Records:
    """`share_met` is of the need in all the days, so far. `ration_met` is of that day's rations."""
    horizon, shares, start = schedule.horizon, schedule.shares, schedule.horizon.clock.start
    weight, daily = horizon.scenario.importance * horizon.need, horizon.is_daily
    rations = weight[daily] @ shares[daily]
    whole = (horizon.whole_need @ horizon.scenario.importance).sum()
    so_far = met_so_far(horizon, shares).sum(axis=0)
    loads = horizon.scenario.unit_load @ schedule.delivered.sum(axis=0)
    return [
        {
            "day": at + 1,
            "date": start and (start + timedelta(at)).date().isoformat(),
            "share_met": float(so_far[at] / whole) if whole else 1.0,
            "ration_met": float(rations[at] / weight[daily].sum()) if weight[daily].any() else None,
            "delivered": float(loads[at]),
            "trips": len(costs := [it.trip.cost for it in schedule.driven if it.day == at + 1]),
            "cost": float(sum(costs)),
        }
        for at in range(horizon.days)
    ]


def _sites(schedule: Schedule) -> Records:
    """The sites with a need. The times are None where nothing arrives."""
    horizon, arrivals = schedule.horizon, defaultdict(list)
    for trip in (trip for at, trip in enumerate(schedule.trips) if at not in schedule.lost):
        for drop in (drop for drop in trip.drops if drop.arrive < DAY * horizon.days):
            arrivals[drop.place].append(drop.arrive)
    shares = share_met(horizon, schedule.delivered).by_site
    return [
        {
            "site": schedule.given.sites[site],
            "share_met": float(shares[site]),
            "first_arrival": min(arrivals[site], default=None),
            "last_arrival": max(arrivals[site], default=None),
        }
        for site in np.flatnonzero(horizon.need @ horizon.scenario.importance).tolist()
    ]


def _behind(schedule: Schedule, sites: Records, attrs: dict[str, Any]) -> Records:
    """These sites, the least served first, each with its chief lack as `explain` gives it."""
    if not sites:
        return []
    short, given, rows = schedule_shortfalls(schedule, attrs), schedule.given, []
    for it in sorted(sites, key=lambda it: it["share_met"]):
        item, cause = short.chief_lack(given.sites.index(it["site"]))
        row = it["site"], it["share_met"], given.items[item], *CAUSES[cause]
        rows.append(dict(zip(("site", "share_met", "item", "reason", "why"), row, strict=True)))
    return rows


def missed_rations(schedule: Schedule) -> Records:
    """The daily needs that are not met in full every day, the longest without any first."""
    shares, days = schedule.shares, np.arange(1, schedule.horizon.days + 1)
    is_short, is_none = shares < 1 - ROUNDING, shares == 0
    rows: Records = [
        {
            "site": schedule.given.sites[site],
            "item": schedule.given.items[item],
            "days_without": days[is_none[site, item]].tolist(),
            "days_short": days[is_short[site, item] & ~is_none[site, item]].tolist(),
            "share_met": float(shares[site, item].mean()),
        }
        for site, item in np.argwhere(schedule.horizon.is_daily & is_short.any(axis=2))
    ]
    return sorted(rows, key=lambda it: (-len(it["days_without"]), it["share_met"]))


def _left(schedule: Schedule) -> Records:
    """The stock after the last day, the heaviest first."""
    given, left = schedule.given, schedule.stock[..., -1].clip(0) / schedule.given.parts
    obstacles = Obstacles(schedule)
    rows: Records = [
        {
            "depot": given.depots[depot],
            "item": given.items[item],
            "quantity": float(left[depot, item]),
            "load": float(left[depot, item] * given.unit_load[item]),
            "reason": reason,
        }
        for depot in np.flatnonzero(left.any(axis=1)).tolist()
        for item, reason in enumerate(obstacles.at_depot(depot))
        if left[depot, item]
    ]
    return sorted(rows, key=lambda it: -it["load"])


def fleet_figures(schedule: Schedule) -> Records:
    """`busy` is the share of their hours in the days that they work, and `fill` the mean load."""
    horizon, scenario = schedule.horizon, schedule.horizon.scenario
    shifts, sizes = horizon.clock.shifts(scenario), TripCosts.of(scenario)
    groups: dict[tuple[int, int], list[Trip]] = defaultdict(list)
    groups |= {(depot, kind): [] for depot, kind in np.argwhere(sizes.stationed).tolist()}
    for trip in schedule.trips:
        groups[trip.vehicle[:2]].append(trip)
    rows = []
    for at, trips in sorted(groups.items()):
        hours, _, first_day, last_day = (it[at] for it in shifts)
        count, used = scenario.vehicle_count[at], {trip.vehicle.number for trip in trips}
        ends = DAY * (first_day - 1), DAY * min(last_day, horizon.days)
        theirs = [trip for trip in trips if trip.vehicle.number <= count]
        times = np.reshape([(trip.start, trip.back) for trip in theirs], (-1, 2)).clip(*ends)
        on_duty = (len(used) if math.isinf(count) else count) * hours * (ends[1] - ends[0]) / DAY
        at_work = np.diff(worked(times, hours)).sum()
        fills = [(trip.load @ sizes.size / sizes.room[at]).max() for trip in theirs]
        rows.append(
            {
                "depot": scenario.depots[at[0]],
                "vehicle": scenario.vehicles[at[1]],
                "available": None if math.isinf(count) else int(count),
                "used": len(used),
                "trips": len(trips),
                "busy": float(at_work / on_duty) if on_duty > 0 else None,
                "fill": float(np.mean(fills)) if fills else None,
                "cost": float(sum(trip.cost for trip in trips)),
            }
        )
    return rows
