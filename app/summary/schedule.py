"""The summary of `schedule`: who gets what by when, what stays, and what is proven."""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.sheets.findings import listed
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.schedule import Schedule
from aidfront.summary.document import Figure, Section, Summary, Table
from aidfront.summary.figures import CUT_SHORT, attributes_of, notices_section
from aidfront.summary.formats import counted, number, percent, quantity
from aidfront.summary.rules import rule_figures, rules_section
from aidfront.summary.schedule_figures import schedule_figures

Data = dict[str, Any]

_MOST_LOTS_NAMED = 10
_WHY_LEFT = {
    "need": "No site needs more",
    "access": "No vehicle can reach the sites in need in time",
    "route": "The routes to the sites in need can take no more",
    "rule": "The rules let no more go",
    "budget": "The rest of the budget pays for no further trip",
    "fleet": "The vehicles have no time left",
    "search": "Some could still be sent, but no trip was found that is worth its cost",
}
_WHY_LEFT_BY_A_LIST = _WHY_LEFT | {"search": "Some could still be sent"}
_FATES = {
    "stood": "Have left",
    "lost": "Lost",
    "cancelled": "Cancelled",
    "kept": "Kept as planned",
    "dropped": "Withdrawn",
    "added": "New",
}


def schedule_summary(result: xr.Dataset, schedule: Schedule, output: Sequence[str] = ()) -> Summary:
    """It serves a planner's own list as well, which has no bound."""
    stored = attributes_of(result)
    data = {
        **{name: it for name, it in stored.items() if name != "changes"},
        **schedule_figures(schedule, stored),
        "rules": rule_figures(schedule.given, schedule.rule_totals),
        "at_most": json.loads(stored["at_most"]),
        "resumed": _resumed(schedule, stored["changes"]) if "changes" in stored else None,
        "output": list(output),
    }
    sections = {
        "figures": _head(data, schedule),
        "resumed": _changes(data, schedule) if data["resumed"] else Section(),
        "rules": rules_section(data["rules"]),
        "days": _days(data, schedule),
        "sites": _sites(data, schedule) if data["sites"] else Section(),
        "rations": _rations(data),
        "depots": _depots(data),
        "fleet": _fleet(data),
        "proof": _proof(data, schedule) if "relief_bound" in data else Section(),
        "notices": notices_section(result),
        "saved": Section(
            f"Saved {counted(data['trips'], 'trip')} in {', '.join(output)}."
            if output
            else "Add -o week.xlsx to save the trips, with their loading orders and waybills."
        ),
    }
    return Summary(data, {name: section for name, section in sections.items() if any(section)})


def _head(data: Data, schedule: Schedule) -> Section:
    site, limit = data["least_served_site"], data["at_most"].get("cost")
    budget = "" if limit is None else f"of a budget of {number(limit)}"
    tours = f"{data['tours']:,} with several stops" if data["tours"] else ""
    tiles = [
        Figure("Need met", percent(data["share_met"]), "overall, by the last day"),
        Figure("Least served", site and percent(data["least_share_met"]), site or ""),
        Figure("Relief", f"{data['relief']:.4f}", "need met, counting more if early and even"),
        Figure("Trips", f"{data['trips']:,}", tours),
        Figure("Cost", number(data["cost"]), budget),
    ]
    why = CUT_SHORT.get(data.get("stop_reason", ""))
    notes = [f"{why}; this is the best schedule so far."] if why else []
    own = ", or a vehicle's own" if np.isfinite(schedule.given.fleet.array("hours")).any() else ""
    lead = f"The schedule for {counted(data['days'], 'day')} of {data['hours']:g} working hours"
    return Section(f"{lead}{own}:", tiles, notes=notes)


def _resumed(schedule: Schedule, changes: str) -> Data:
    def numbers(status: Status) -> list[int]:
        return sorted(entry.number for entry in schedule.entries if entry.status == status)

    past = {"stood": Status.DEPARTED, "lost": Status.LOST, "cancelled": Status.CANCELLED}
    return {name: numbers(status) for name, status in past.items()} | dict(json.loads(changes))


def _changes(data: Data, schedule: Schedule) -> Section:
    tiles = [
        Figure(words, f"{len(numbers):,}", spans(numbers))
        for fate, words in _FATES.items()
        if (numbers := data["resumed"][fate])
    ]
    # A vehicle may have been lost with its load, and the planner have forgotten to say so.
    last = {it.trip.vehicle: it for it in schedule.past.entries}
    next_day = {it.trip.vehicle: it.day for it in reversed(schedule.driven) if not it.has_left}
    notes = [
        f"Trip {number} was lost, and its {vehicle.label(schedule.given)} goes out again on day "
        f'{next_day[vehicle]}. If it cannot, set "back" of trip {number} to the hour when it can.'
        for vehicle, (number, _, status) in last.items()
        if status == Status.LOST and vehicle in next_day
    ]
    lead = f"Planned again from day {data['from_day']}." + " The trips, by number:" * bool(tiles)
    return Section(lead, tiles, notes=notes)


def _days(data: Data, schedule: Schedule) -> Section:
    has_rations = data["by_day"][0]["ration_met"] is not None
    shares = ["need met so far", *["day's rations"] * has_rations]
    delivered = "units delivered" if schedule.given.load is None else "load delivered"
    rows = [
        [
            f"{it['day']} ({it['date']})" if it["date"] else str(it["day"]),
            *(percent(it[name]) for name in ("share_met", "ration_met")[: 1 + has_rations]),
            *(number(it[name]) for name in ("delivered", "trips", "cost")),
        ]
        for it in data["by_day"]
    ]
    return Section("Day by day:", table=Table(["day", *shares, delivered, "trips", "cost"], rows))


def _sites(data: Data, schedule: Schedule) -> Section:
    def wait(site: Data) -> float:
        unserved = math.inf if site["share_met"] < 1 else -1.0
        return unserved if site["first_arrival"] is None else float(site["first_arrival"])

    def when(time: float | None) -> str:
        return "none" if time is None else schedule.horizon.clock.moment(time)

    rows = [
        [it["site"], percent(it["share_met"]), when(it["first_arrival"]), when(it["last_arrival"])]
        for it in sorted(data["sites"], key=lambda it: (-wait(it), it["share_met"]))
    ]
    behind, aim = defaultdict(list), percent(data.get("least_share", 0) * data["share_met"])
    for it in data["under_least_share"]:
        behind[it["item"], it["why"]].append(f"{it['site']} ({percent(it['share_met'])})")
    notes = [
        f"Under the least share of {aim}, chiefly in {item} ({why}): {', '.join(sites)}."
        for (item, why), sites in behind.items()
    ]
    if data.get("least_share") and data["share_met"] and not notes:
        notes = [
            f"Every site gets at least {aim}, or {data['least_share']:g} of the overall share."
        ]
    table = Table(["site", "need met", "first delivery", "last delivery"], rows)
    return Section("The sites, the longest wait first:", table=table, notes=notes)


def _rations(data: Data) -> Section:
    rows = [
        [
            f"{it['site']}: {it['item']}",
            spans(it["days_without"]),
            spans(it["days_short"]),
            percent(it["share_met"]),
        ]
        for it in data["rations"]
    ]
    if not rows:
        has_rations = data["by_day"][0]["ration_met"] is not None
        return Section("Every daily ration is met in full." * has_rations)
    header = ["site and item", "days with none", "days short", "need met"]
    return Section("Daily rations that are missed:", table=Table(header, rows))


def _depots(data: Data) -> Section:
    lots = defaultdict(list)
    for it in data["left_in_depots"]:
        lots[it["reason"]].append(f"{quantity(it['quantity'])} {it['item']} at {it['depot']}")
    words = _WHY_LEFT if data["method"] == "schedule" else _WHY_LEFT_BY_A_LIST
    notes = [
        f"{words[why]}: {listed(goods, most=_MOST_LOTS_NAMED)}." for why, goods in lots.items()
    ]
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
    header = ["vehicles", "used", "available", "trips", "time busy", "mean fill", "cost"]
    return Section("The fleet, the busiest first:", table=Table(header, rows))


def bound_words(schedule: Schedule, bound: float) -> str:
    """What a bound on the relief proves, with its conditions."""
    conditions = ["this fleet", *["this budget"] * math.isfinite(schedule.budget)]
    conditions += ["these rules"] * bool(schedule.given.rules)
    conditions += [f"the trips begun before day {schedule.from_day}"] * (schedule.from_day > 1)
    share = (
        f" This one gives {percent(schedule.relief / bound)} of that." if schedule.relief else ""
    )
    return (
        f"Proven: with {listed(conditions)}, no schedule of these days gives a relief above "
        f"{math.ceil(bound * 1e4) / 1e4:.4f}.{share}"
    )


def _proof(data: Data, schedule: Schedule) -> Section:
    note, best = "Nothing is proven of the cost.", data.get("best_relief")
    if best and (given_up := 1 - data["relief"] / best) > 5e-4:
        note += f" To cut it, {given_up:.1%} of the relief was given up."
    return Section(bound_words(schedule, data["relief_bound"]), notes=[note])


def spans(numbers: Sequence[int]) -> str:
    """`1-3, 7`, for numbers in order."""
    runs = (
        [it for _, it in run] for _, run in groupby(enumerate(numbers), lambda it: it[1] - it[0])
    )
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
