"""The pages of `explain`, put into words from its data: one for donors, and one for each site."""

from collections import defaultdict
from typing import Any

from aidfront.instances.sheets.findings import listed
from aidfront.summary.document import Figure, Section, Table
from aidfront.summary.figures import CUT_SHORT
from aidfront.summary.formats import counted, number, percent, quantity
from aidfront.summary.schedule import spans
from aidfront.summary.timetable import extra_vehicle_words

_SHARES = "share", "even_share"
# How the changes that did not help are listed, and what joins each to its place.
_TRIED = {
    "stock": ("One more load", " at "),
    "vehicle": ("One more vehicle", " at "),
    "road": ("Reopening", " from "),
    "rule": ("Lifting a rule", ", in "),
}

Data = dict[str, Any]
# A title, and its sections.
Page = tuple[str, list[Section]]


def statements(data: Data) -> list[Page]:
    return [(it["site"], _statement(it, data)) for it in data["sites"]]


def _statement(site: Data, data: Data) -> list[Section]:
    needs, span = site["needs"], f" in {counted(data['days'], 'day')}" if data["days"] else ""
    if not needs:
        return [Section(f"No need is recorded for {site['site']}.")]
    first = site["deliveries"][0]["when"].partition(" to ")[0] if site["deliveries"] else None
    tiles = [
        Figure("Need met here", _share(site), "of all items, by importance"),
        Figure("In all places", _share(data), "counted in the same way"),
        Figure("First delivery", first),
    ]
    had = {"received": "had before"} if any(it["received"] for it in needs) else {}
    amounts = {"needed": "needs", **had, "sent": "gets"}
    rows = [
        [_named(it), *(quantity(it[n]) for n in amounts), *(percent(it[n]) for n in _SHARES)]
        for it in needs
    ]
    table = Table(["item", *amounts.values(), "need met", "even share"], rows)
    key = "The even share is the part of its need that every place would get, were all the stock "
    key += "shared out in proportion to need."
    causes = defaultdict(list)
    for it in sorted(needs, key=lambda it: it["share"] - it["even_share"]):
        causes[it["why"]].append(it["item"])
    why = [f"{listed(items, most=len(items))}: {text}" for text, items in causes.items() if text]
    arrivals = [
        f"{it['when'][0].upper()}{it['when'][1:]}, in {counted(it['trips'], 'trip')}: "
        + ", ".join(f"{quantity(units)} {item}" for item, units in it["goods"].items())
        for it in site["deliveries"]
    ]
    arrivals += [
        f"No {it['item']} on day{'s' * (len(days) > 1)} {spans(days)}"
        for it in data["rations"] or ()
        if it["site"] == site["site"] and (days := it["days_without"])
    ]
    return [
        Section(f"What it needs{span}, and what the plan sends", tiles, table, [key]),
        Section("Why it is short" if why else "Every need is met.", notes=why),
        Section("When it arrives" * bool(arrivals), notes=[f"{it}." for it in arrivals]),
    ]


def _named(it: Data) -> str:
    has_unit = it["unit"] and it["unit"] not in it["item"].split()
    return f"{it['item']}, {it['unit']}" if has_unit else str(it["item"])


def donors_page(data: Data) -> Page:
    relief = f"{data['relief']:.4f}" if data["days"] else None
    tiles = [
        Figure("Need met", _share(data), "in all places, by importance"),
        Figure("Relief", relief, "need met, counting more if early and even"),
    ]
    rows = [
        [_named(it), *(quantity(it[name]) for name in ("needed", "lacking", "left"))]
        for it in data["items"]
        if it["lacking"]
    ]
    stock = Table(["item", "needed", "still lacking", "left in depots"], rows)
    lacking = Section("What the plan leaves lacking", table=stock) if rows else Section()
    return "What would help most", [Section(figures=tiles), _helps(data), _no_help(data), lacking]


def _helps(data: Data) -> Section:
    helps, extra, cut = data["helps"], data["extra_vehicle"], CUT_SHORT.get(data["stop_reason"])
    last = [extra_vehicle_words(extra)] if extra else []
    last += [f"{cut}, so other changes may help more."] if cut else []
    if not helps:
        return Section("No single change was found to help measurably.", notes=last)
    header = ["change", "more relief" if data["days"] else "more need met"]
    rows = [[_change(it, data), f"+{_gain(it['gain'], data)}"] for it in helps]
    notes = ["Each change was tried by itself, so the gains do not add up."]
    if any(it["kind"] == "stock" for it in helps):
        notes.append("An amount is one load of the depot's largest vehicle, or all that lacks.")
    if data["noise"]:
        notes.append(f"From each gain, {_gain(data['noise'], data)} was taken off for chance.")
    if any(it["people"] for it in helps):
        header.insert(1, "people helped")
        for row, it in zip(rows, helps, strict=True):
            row.insert(1, f"{it['people']:,} with {it['people_item']}" if it["people"] else "")
        when = " on an average day" * bool(data["days"])
        notes.append(f"People helped are the further people who have that item{when}.")
    elif not data["counts_people"]:
        notes.append("People are not counted, since the items have no column persons_served.")
    return Section("The changes that help most", table=Table(header, rows), notes=notes + last)


def _no_help(data: Data) -> Section:
    notes = [
        f"{lead}: {'; '.join(it['what'] + link + it['where'] for it in some)}."
        for kind, (lead, link) in _TRIED.items()
        if (some := [it for it in data["no_help"] if it["kind"] == kind])
    ]
    found = "no more relief" if data["days"] else "no more need met"
    if data["noise"]:
        found = f"no clear gain beyond the {_gain(data['noise'], data)} that may be chance"
    return Section(f"Also tried, the likeliest first: {found}" * bool(notes), notes=notes)


def _change(it: Data, data: Data) -> str:
    what, where, amount = it["what"], it["where"], it["amount"]
    day = f" by day {data['from_day']}" if data["days"] else ""
    if it["kind"] == "stock":
        return f"{_named(it | {'item': what})}: send {quantity(amount)} to {where}{day}"
    if it["kind"] == "road":
        assumed = f", if its time is then {number(amount)}" * (it["is_assumed"] and bool(day))
        return f"Reopen the {what if what == 'road' else f'{what} route'} from {where}{assumed}"
    return f"Add one {what} at {where}" if it["kind"] == "vehicle" else f"Lift the rule: {what}"


def _gain(gain: float, data: Data) -> str:
    if not data["days"]:
        return f"{100 * gain:{'.1f' if gain > 1e-3 else '.1g'}} points"
    return percent(gain / data["relief"]) if data["relief"] else f"{gain:.4f}"


def _share(of: Data) -> str | None:
    return None if of["share_met"] is None else percent(of["share_met"])
