"""The pages of `explain`, put into words from its data: one for donors, and one for each site."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from aidfront.instances.sheets.findings import listed
from aidfront.summary.document import Figure, Section, Table
from aidfront.summary.figures import CUT_SHORT
from aidfront.summary.formats import counted, number, percent, quantity
from aidfront.summary.schedule import spans
from aidfront.summary.timetable import extra_vehicle_words

Data = dict[str, Any]

_MOST_NAMED = 3


class Page(NamedTuple):
    title: str
    sections: list[Section]


def statements(data: Data) -> list[Page]:
    return [Page(it["site"], _statement(it, data)) for it in data["sites"]]


def _statement(site: Data, data: Data) -> list[Section]:
    needs, span = site["needs"], f" in {counted(data['days'], 'day')}" if data["days"] else ""
    if not needs:
        return [Section(f"No need is recorded for {site['site']}.")]
    first = site["deliveries"][0]["when"].partition(" to ")[0] if site["deliveries"] else None
    tiles = [
        Figure("Need met here", _share(site["share_met"]), "of all items, by importance"),
        Figure("In all places", _share(data["share_met"]), "counted in the same way"),
        Figure("First delivery", first),
    ]
    amounts = ["needed", *["received"] * any(it["received"] for it in needs), "sent"]
    words = {"needed": "needs", "received": "had before", "sent": "gets"}
    rows = [
        [
            _named(it),
            *(quantity(it[name]) for name in amounts),
            *(percent(it[name]) for name in ("share", "even_share")),
        ]
        for it in needs
    ]
    table = Table(["item", *map(words.get, amounts), "need met", "even share"], rows)  # type: ignore[list-item]
    key = "The even share is the part of its need that every place would get, were all the stock "
    key += "shared out in proportion to need."
    causes = defaultdict(list)
    for it in sorted(needs, key=lambda it: it["share"] - it["even_share"]):
        causes[it["why"]].append(it)
    why = [_because(text, alike) for text, alike in causes.items() if text]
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


def _because(text: str, needs: list[Data]) -> str:
    ahead = Counter(it["ahead"] for it in needs if it["ahead"]).most_common(_MOST_NAMED)
    others = f" More than the even share goes to {listed(name for name, _ in ahead)}."
    items = listed([it["item"] for it in needs], most=len(needs))
    return f"{text} This is so for {items}.{others * bool(ahead)}"


def _named(it: Data) -> str:
    has_unit = it["unit"] and it["unit"] not in it["item"].split()
    return f"{it['item']}, {it['unit']}" if has_unit else str(it["item"])


def donors_page(data: Data) -> Page:
    helps, is_schedule = data["helps"], bool(data["days"])
    lacks = [
        [_named(it), *(quantity(it[name]) for name in ("needed", "lacking", "left"))]
        for it in data["items"]
        if it["lacking"]
    ]
    relief = f"{data['relief']:.4f}" if is_schedule else None
    tiles = [
        Figure("Need met", _share(data["share_met"]), "in all places, by importance"),
        Figure("Relief", relief, "need met, counting more if early and even"),
    ]
    has_people = any(it["people"] for it in helps)
    header = [
        "change",
        *["people helped"] * has_people,
        "more relief" if is_schedule else "more need met",
    ]
    rows = [
        [
            _change(it, data),
            *[f"{it['people']:,} with {it['people_item']}" if it["people"] else ""] * has_people,
            _gain(it["gain"], data),
        ]
        for it in helps
    ]
    notes = [f"{counted(data['tried'], 'change')} tried, one at a time: the gains do not add up."]
    if any(it["kind"] == "stock" for it in helps):
        notes.append("An amount is one load of the depot's largest vehicle, or all that lacks.")
    if is_schedule:
        notes.append(
            "Each gain is that of a schedule found with the change, less "
            f"{_gain(data['noise'], data).lstrip('+')} that may be chance."
        )
    if has_people:
        when = " on an average day" * is_schedule
        notes.append(f"People helped are the further people who have that item{when}.")
    if extra := data["extra_vehicle"]:
        notes.append(extra_vehicle_words(extra))
    if why := CUT_SHORT.get(data["stop_reason"]):
        notes.append(f"{why}, so other changes may help more.")
    lead = "The changes that help most" if helps else "No single change was found to help."
    ranking = Section(lead, table=Table(header, rows) if rows else None, notes=notes)
    stock = Table(["item", "needed", "still lacking", "left in depots"], lacks)
    lacking = Section("What the plan leaves lacking", table=stock) if lacks else Section()
    return Page("What would help most", [Section(figures=tiles), ranking, lacking])


def _change(it: Data, data: Data) -> str:
    what, where, amount = it["what"], it["where"], it["amount"]
    day = f" by day {data['from_day']}" if data["days"] else ""
    if it["kind"] == "stock":
        unit = f" × {it['unit']}" if it["unit"] else ""
        return f"Send {what} to {where}{day}: {quantity(amount)}{unit}"
    if it["kind"] == "road":
        assumed = f", if its time is then {number(amount)}" * (it["is_assumed"] and bool(day))
        return f"Reopen the {what if what == 'road' else f'{what} route'} from {where}{assumed}"
    return f"Add one {what} at {where}" if it["kind"] == "vehicle" else f"Lift the rule: {what}"


def _gain(gain: float, data: Data) -> str:
    if data["days"] and data["relief"]:
        return f"+{gain / data['relief']:.1%}"
    return (
        f"+{gain:.4f}"
        if data["days"]
        else f"+{100 * gain:{'.1f' if gain > 1e-3 else '.1g'}} points"
    )


def _share(share: float | None) -> str | None:
    return None if share is None else percent(share)
