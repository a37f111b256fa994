"""The summary of `schedule`: who gets what by when, what stays, and what is proven."""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import xarray as xr

from aidfront.instances.notices import stored_notices
from aidfront.instances.sheets.findings import listed
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.schedule import Schedule
from aidfront.summary.document import Figure, Section, Summary, Table
from aidfront.summary.figures import CUT_SHORT, attributes_of
from aidfront.summary.formats import counted, number, percent, quantity
from aidfront.summary.schedule_figures import schedule_figures

Data = dict[str, Any]

_MOST_NOTES = 10
_WHY_BEHIND = {
    "access": "no vehicle can get there in the days that are left",
    "goods": "nothing that it lacks can reach it in time",
    "stock": "all that it lacks, and that could reach it in time, is given out",
    "route": "its routes can take no more",
    "budget": "the rest of the budget pays for no trip there",
    "fleet": "after their last trips, the vehicles that could go have no time left",
    "search": "no further trip is planned, though goods and a vehicle are left",
}
_WHY_LEFT = {
    "need": "No site lacks it",
    "access": "No vehicle can take it to a site that lacks it in time",
    "route": "The routes to the sites that lack it can take no more",
    "budget": "The rest of the budget pays for no trip with it",
    "fleet": "After their last trips, the vehicles have no time to deliver it",
    "search": "A vehicle is free, but no trip was found that is worth its cost",
}
_WHY_LEFT_BY_A_LIST = _WHY_LEFT | {"search": "A vehicle is free to take it"}


def schedule_summary(result: xr.Dataset, schedule: Schedule, output: Sequence[str] = ()) -> Summary:
    """It serves a planner's own list as well, which has no bound."""
    stored = attributes_of(result)
    data = {
        **{name: it for name, it in stored.items() if name != "changes"},
        **schedule_figures(schedule, stored.get("least_share", 0.0)),
        "at_most": json.loads(stored["at_most"]),
        "resumed": _resumed(schedule, stored["changes"]) if "changes" in stored else None,
        "output": list(output),
    }
    notices = list(map(str, stored_notices(result.attrs)))
    trips = counted(data["trips"], "trip")
    sections = {
        "figures": _head(data, schedule),
        "resumed": _changes(data, schedule) if data["resumed"] else Section(),
        "days": _days(data, schedule),
        "sites": _sites(data, schedule),
        "rations": _rations(data),
        "depots": _depots(data),
        "fleet": _fleet(data),
        "proof": _proof(data) if "relief_bound" in data else Section(),
        "notices": Section("Assumed in reading the input:" * bool(notices), notes=notices),
        "saved": Section(
            f"Saved {trips} in {', '.join(output)}."
            if output
            else "Add -o week.xlsx to save the trips, with their loading orders and waybills."
        ),
    }
    return Summary(data, {name: section for name, section in sections.items() if any(section)})


def _head(data: Data, schedule: Schedule) -> Section:
    least, limit = data["least_share_met"], data["at_most"].get("cost")
    tiles = [
        Figure("Need met", percent(data["share_met"]), "overall, by the last day"),
        Figure(
            "Least served",
            None if least is None else percent(least),
            data["least_served_site"] or "",
        ),
        Figure("Relief", f"{data['relief']:.4f}", "need met, counting more if early and even"),
        Figure("Trips", f"{data['trips']:,}", f"{data['tours']:,} with several stops"),
        Figure(
            "Cost", number(data["cost"]), "" if limit is None else f"of a budget of {number(limit)}"
        ),
    ]
    why = CUT_SHORT.get(data.get("stop_reason", ""))
    notes = [f"{why}; this is the best schedule so far."] if why else []
    lead = f"The schedule for {counted(data['days'], 'day')} of {data['hours']:g} working hours:"
    return Section(lead, tiles, notes=notes)


def _resumed(schedule: Schedule, changes: str) -> Data:
    def numbers(status: Status) -> list[int]:
        return sorted(entry.number for entry in schedule.entries if entry.status == status)

    past = {"stood": Status.DEPARTED, "lost": Status.LOST, "cancelled": Status.CANCELLED}
    return {name: numbers(status) for name, status in past.items()} | dict(json.loads(changes))


def _changes(data: Data, schedule: Schedule) -> Section:
    told = data["resumed"]
    meanings = {
        "stood": "Have left",
        "lost": "Lost",
        "cancelled": "Cancelled",
        "kept": "Kept as planned",
        "changed": "Changed",
        "dropped": "Dropped",
        "added": "New",
    }
    which = {name: _spans(told[name]) for name in meanings if name != "changed"}
    which["changed"] = listed(f"{it['was']} is now {it['now']}" for it in told["changed"])
    tiles = [
        Figure(words, f"{len(told[name]):,}", which[name])
        for name, words in meanings.items()
        if told[name]
    ]
    going = {it.trip.vehicle for it in schedule.entries if it.status == Status.PLANNED}
    first_day = schedule.horizon.clock.shifts(schedule.given).first_day
    going = {it for it in going if first_day[it[:2]] < schedule.from_day}
    notes = [
        f"Trip {number} was lost, and {trip.vehicle.label(schedule.given)} of "
        f"{schedule.given.depots[trip.vehicle.depot]} goes out again. If it cannot, change its "
        "count, first_day or last_day in the vehicles."
        for number, trip, status in schedule.entries
        if status == Status.LOST and trip.vehicle in going
    ]
    lead = f"Planned again from day {data['from_day']}. The trips, by number:"
    return Section(lead, tiles, notes=notes)


def _days(data: Data, schedule: Schedule) -> Section:
    has_rations = data["by_day"][0]["ration_met"] is not None
    delivered = "units delivered" if schedule.given.load is None else "load delivered"
    header = [
        "day",
        "need met so far",
        *["day's rations"] * has_rations,
        delivered,
        "trips",
        "cost",
    ]
    rows = [
        [
            f"{it['day']} ({it['date']})" if it["date"] else str(it["day"]),
            *(percent(it[name]) for name in ("share_met", "ration_met")[: 1 + has_rations]),
            *(number(it[name]) for name in ("delivered", "trips", "cost")),
        ]
        for it in data["by_day"]
    ]
    return Section("Day by day:", table=Table(header, rows))


def _sites(data: Data, schedule: Schedule) -> Section:
    def first(site: Data) -> float:
        waits = math.inf if site["share_met"] < 1 else -1.0
        return waits if site["first_arrival"] is None else float(site["first_arrival"])

    def when(time: float | None) -> str:
        return "none" if time is None else schedule.horizon.clock.moment(time)

    rows = [
        [it["site"], percent(it["share_met"]), when(it["first_arrival"]), when(it["last_arrival"])]
        for it in sorted(data["sites"], key=lambda it: (-first(it), it["share_met"]))
    ]
    behind, aim = defaultdict(list), percent(data.get("least_share", 0) * data["share_met"])
    for it in data["under_least_share"]:
        behind[it["reason"]].append(f"{it['site']} ({percent(it['share_met'])})")
    notes = [
        f"Under the least share of {aim}, since {_WHY_BEHIND[reason]}: {', '.join(sites)}."
        for reason, sites in behind.items()
    ]
    if data.get("least_share") and not notes:
        notes = [f"Every site gets at least {aim}: {data['least_share']:g} of the overall share."]
    table = Table(["site", "need met", "first delivery", "last delivery"], rows)
    return (
        Section("The sites, the longest wait first:", table=table, notes=notes)
        if rows
        else Section()
    )


def _rations(data: Data) -> Section:
    rows = [
        [
            f"{it['site']}: {it['item']}",
            _spans(it["days_without"]),
            _spans(it["days_short"]),
            percent(it["share_met"]),
        ]
        for it in data["rations"]
    ]
    if not rows:
        has_rations = data["by_day"][0]["ration_met"] is not None
        return Section("Every daily ration is met in full." * has_rations)
    header = ["site and item", "days with none", "days with less", "need met"]
    return Section("Daily rations that are missed:", table=Table(header, rows))


def _depots(data: Data) -> Section:
    lots = defaultdict(list)
    for it in data["left_in_depots"]:
        lots[it["reason"]].append(f"{quantity(it['quantity'])} {it['item']} at {it['depot']}")
    words = _WHY_LEFT if data["method"] == "schedule" else _WHY_LEFT_BY_A_LIST
    notes = [f"{words[why]}: {listed(goods, most=_MOST_NOTES)}." for why, goods in lots.items()]
    return Section("What stays in the depots:" if notes else "No stock is left.", notes=notes)


def _fleet(data: Data) -> Section:
    rows = [
        [
            f"{it['depot']}: {it['vehicle']}",
            f"{it['used']:,}",
            "any" if it["available"] is None else f"{it['available']:,}",
            f"{it['trips']:,}",
            *("" if it[name] is None else f"{it[name]:.0%}" for name in ("busy", "fill")),
            number(it["cost"]),
        ]
        for it in sorted(data["fleet"], key=lambda it: -(it["busy"] or 0))
    ]
    header = ["vehicles", "used", "held", "trips", "hours at work", "mean load", "cost"]
    return Section("The fleet, the busiest first:", table=Table(header, rows))


def bound_words(data: Data) -> str:
    """What `relief_bound` proves, with its conditions."""
    bound, relief = data["relief_bound"], data["relief"]
    conditions = ["keeps the trips that have left"] * (data["from_day"] > 1)
    conditions += ["stays within the budget"] * bool(data["at_most"])
    which = f" that {listed(conditions)}" if conditions else ""
    share = f" This one gives {percent(relief / bound)} of that." if bound > 0 else ""
    return (
        f"Proven: no schedule of these days and this fleet{which} gives a relief above "
        f"{math.ceil(bound * 1e4) / 1e4:.4f}, with any tours and hubs.{share}"
    )


def _proof(data: Data) -> Section:
    notes = ["The bound asks for no least share. Nothing is proven of the cost."]
    best = data.get("best_relief")
    if best and (given_up := 1 - data["relief"] / best) > 5e-4:
        notes.append(f"To cut the cost, {given_up:.1%} of the relief that was found was given up.")
    return Section(bound_words(data), notes=notes)


def _spans(numbers: Sequence[int]) -> str:
    """`1-3, 7`, for numbers in order."""
    runs = (
        [it for _, it in run] for _, run in groupby(enumerate(numbers), lambda it: it[1] - it[0])
    )
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
