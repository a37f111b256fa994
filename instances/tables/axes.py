"""Collecting a scenario's depots, sites and items, and checking labels across its tables.

A label that the tables agree on is sound. One that stands in a single table may be meant, as a
cut-off site is, or may be a typing error. It is refused where there is a sign of error, and
otherwise accepted with a warning.
"""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.labels import Lookalikes, fold, quoted
from aidfront.instances.layout import units, vocabulary
from aidfront.instances.layout.context import Context, Known
from aidfront.instances.layout.header import refuse_missing
from aidfront.instances.layout.records import Records, axis_of
from aidfront.instances.layout.rows import may_be_no_name
from aidfront.instances.schema import ARC_DIMS
from aidfront.instances.sheets.findings import MOST_LISTED, also, listed
from aidfront.instances.sheets.numbers import is_words
from aidfront.instances.sheets.sheet import text_of


class Mention(NamedTuple):
    """A label, with the table and position of its first occurrence."""

    name: str
    records: Records
    role: str
    position: int

    def rows(self) -> np.ndarray:
        labels = self.records.labels[self.role]
        return np.unique(labels.rows[labels.index == self.position])


Mentions = dict[str, Mention]


def mentions(role: str, tables: Iterable[Records | None]) -> Mentions:
    """The labels of one role by their folded form, in order of first appearance."""
    found: Mentions = {}
    for records in tables:
        if records is not None and (column := records.labels.get(role)):
            for position, (key, name) in enumerate(zip(column.keys, column.names, strict=True)):
                found.setdefault(key, Mention(name, records, role, position))
    return found


def refuse(strangers: Sequence[Mention], why: str, known: Iterable[str], remedy: str = "") -> None:
    """Record a fault for each label. `why` follows the label, and a guess at what was meant."""
    if not strangers:
        return
    lookalikes = Lookalikes(known)
    for mention in strangers[:MOST_LISTED]:
        sheet = mention.records.sheet
        first, *later = mention.rows().tolist() or [None]
        text = f"{mention.role} {quoted(mention.name)} {why}.{lookalikes.hint(mention.name)}"
        sheet.fault(f"{text} {remedy}".strip() + also([*map(sheet.number_of, later)]), first)
    if rest := strangers[MOST_LISTED:]:
        rest[0].records.sheet.fault(f"{len(rest):,} more {rest[0].role}s have that fault.")


def refuse_unknown(
    records: Records, role: str, known: Sequence[str], where: str, remedy: str = ""
) -> None:
    """Record a fault for each label of a table that is not among those known."""
    strangers = _without(mentions(role, [records]), axis_of(known))
    refuse(strangers, f"is unknown: it is {where}", known, remedy)


def turn_grids(tables: Sequence[Records]) -> None:
    """Transpose each grid whose column headings match the other tables' labels for its rows."""
    for grid in tables:
        if grid.is_grid and len(grid.labels) == 2:
            (down, side), (across, top) = grid.labels.items()
            elsewhere = mentions(down, [table for table in tables if table is not grid]).keys()
            if elsewhere.isdisjoint(side.keys) and not elsewhere.isdisjoint(top.keys):
                grid.labels = {down: top, across: side}


def imply(records: Records, role: str, labels: Sequence[str]) -> bool:
    """Give a table without a column for a role the one label that there is. False after a fault."""
    if role in records.labels:
        return True
    sheet, layout, known = records.sheet, records.layout, Known({fold(name) for name in labels})
    # A column of words that differ may be the missing one, under a heading that is not known.
    texts = {
        heading: {text_of(cell) for cell in sheet.below(layout.header, column) if is_words(cell)}
        for column, heading in layout.spare.items()
        if role not in layout.waived and column not in layout.uses
    }
    holding = [cells for cells in texts.values() if any(map(known.has, cells))]
    suspects = [
        heading
        for heading, cells in texts.items()
        if cells and not holding and not vocabulary.is_reference(heading)
    ]
    # One warehouse has many shelves, so there the words may differ from lot to lot.
    if suspects and (role == "item" or layout.spec.is_of_routes) and len(records.repeats()[0]):
        holding = [texts[heading] for heading in suspects]
    if len(labels) > 1 or any(len(cells) > 1 for cells in holding):
        otherwise = f'say --columns {layout.spec.table}.{role}=""'
        if len(labels) > 1:
            otherwise = f"add it: each row could be for {listed(map(quoted, labels), 'or')}"
        context = Context(known={role: known})
        refuse_missing(sheet, layout, [role], context, f" If there is none, {otherwise}.")
        return False
    if suspects:
        sheet.warn(
            f"there is no column {quoted(role)}, so every row is taken to be for "
            f"{quoted(labels[0])}, whatever stands under {listed(map(quoted, suspects))}."
        )
    records.imply(role, labels[0])
    return True


def check_places(
    role: str,
    home: Records,
    routes: Sequence[Records],
    listing: Records | None,
    partners: int,
    hubs: Container[str] = (),
) -> None:
    """Compare the depots of stock, or the sites of demand, with those of the routes.

    Routes may also lead to `hubs`.
    """
    table = "stock" if role == "depot" else "demand"
    at_home, routed = mentions(role, [home]), mentions(role, routes)
    declared = mentions(role, [listing])
    unrouted = _without(at_home, routed) if routed.keys() & at_home.keys() else []
    remedy = 'If it is meant, give it a route that is marked "closed".'
    vouched = [mention for mention in unrouted if fold(mention.name) in declared]
    unrouted = [mention for mention in unrouted if fold(mention.name) not in declared]
    meant = refuse_slips(unrouted, "has no route", _names(routed, declared), remedy) + vouched
    outcome = "nothing can be sent from there" if role == "depot" else "taken to be cut off"
    warn(meant, f"no route is given, so {outcome}", _names(routed))

    strangers = _without(routed, at_home, declared, hubs)
    lookalikes = Lookalikes(_names(at_home) if strangers else [])
    # A place with a fair set of routes is part of the network, unless it is another's alias.
    has_alias = bool(_without(at_home, routed))
    is_idle = {
        mention.name: not has_alias
        and not lookalikes.slip_for(mention.name)
        and _partner_count(mention) >= max(2, partners / 2)
        for mention in strangers[:MOST_LISTED]
    }
    refuse(
        [mention for mention in strangers if not is_idle.get(mention.name)],
        f"is unknown: it is not in {table}",
        _names(at_home),
        'If roads only meet or pass there, name this table "network". If it is a '
        f"{role} with no {table}, add it to {table} with a 0. If it passes goods on, mark it as a "
        '"hub" in depots.',
    )
    idle = [mention for mention in strangers if is_idle.get(mention.name)]
    warn(idle, f"in the routes but not in {table}, so taken to have none", _names(at_home))


def check_severities(
    demand: Records, routes: Sequence[Records], listing: Records, hubs: Container[str]
) -> None:
    """Every site needs a severity, if any has one."""
    at_home, declared = mentions("site", [demand]), mentions("site", [listing])
    lookalikes = Lookalikes(_names(at_home))
    routed = _without(mentions("site", routes), at_home, declared, hubs)
    unlisted = _without(at_home, declared)
    unlisted += [site for site in routed[:MOST_LISTED] if not lookalikes.slip_for(site.name)]
    why, known = f"has no severity in {listing.sheet.name}", listing.set_aside + _names(declared)
    remedy = "Give it a row there, or delete that table for all to count alike."
    refuse(unlisted, why, known, remedy)


def check_items(
    stock: Records, demand: Records, routes: Sequence[Records], listing: Records | None
) -> None:
    """Compare the items of stock and demand with each other, and with those of the other tables."""
    declared = mentions("item", [listing])
    held, needed = mentions("item", [stock]), mentions("item", [demand])
    if "item" not in demand.labels:
        needed = held | declared
    for table in routes:
        remedy = "A route for every item leaves this cell empty."
        refuse_unknown(table, "item", _names(held, needed), "in neither stock nor demand", remedy)
    if _refuse_two_units(_without(needed, held), _without(held, needed)):
        return

    remedy = (
        "If it is meant, list it in both stock and demand, with quantity 0 where there is none."
    )
    for own, other, lacking in ((held, needed, "demand"), (needed, held, "stock")):
        lone = _without(own, other, declared)
        if not held.keys() & needed.keys():
            refuse(lone, f"is not in {lacking}, nor is any other", _names(other))
            continue
        meant = refuse_slips(lone, f"is not in {lacking}", _names(other, declared), remedy)
        outcome = "needed by no one" if lacking == "demand" else "held by no one"
        warn(meant, f"not in {lacking}, so taken to be {outcome}", _names(other))
    if listing is not None and listing.values:
        why, remedy = f"is not in {listing.sheet.name}", "If it is another, give it a row there."
        unlisted = _without(held | needed, declared)
        if listing.set_aside:
            unlisted = refuse_slips(unlisted, why, listing.set_aside, remedy)
        columns = map(listing.layout.spec.column, listing.values)
        defaults = listed(f"{it.role} {1 if it.default is None else it.default}" for it in columns)
        warn(unlisted, f"not in {listing.sheet.name}, so given {defaults}", listing.set_aside)


def _refuse_two_units(needed: list[Mention], held: list[Mention]) -> bool:
    """Whether an item is `rice (kg)` in one table and `rice (sacks)` in the other."""
    held_by_name, clashes = _by_bare_name(held), False
    for name, item in _by_bare_name(needed).items():
        if other := held_by_name.get(name):
            remedy = "Give it one name in every table, and its unit in a column."
            refuse([item], f"is {quoted(other.name)} in {other.records.sheet.name}", [], remedy)
            clashes = True
    return clashes


def _by_bare_name(items: list[Mention]) -> Mentions:
    """Items named like `rice (kg)`, keyed by `rice`. A size such as `(25 kg)` is no unit."""
    return {
        fold(vocabulary.without_brackets(item.name)): item
        for item in items
        if units.unit_in(item.name) and not any(map(str.isdigit, item.name))
    }


def _without(these: Mentions, *others: Container[str]) -> list[Mention]:
    return [mention for key, mention in these.items() if not any(key in other for other in others)]


def _names(*groups: Mentions) -> list[str]:
    return [mention.name for group in groups for mention in group.values()]


def _partner_count(mention: Mention) -> int:
    """To how many places at the other end a place has routes."""
    labels = mention.records.labels
    other_end = labels["site" if mention.role == "depot" else "depot"]
    return len(np.unique(other_end.index[labels[mention.role].index == mention.position]))


def refuse_slips(lone: list[Mention], why: str, known: list[str], remedy: str) -> list[Mention]:
    """Refuse the labels that are one keystroke from a known one or no name. Return the others."""
    odd = [mention for mention in lone if may_be_no_name(mention.name)]
    refuse(odd, f"{why}, and may be a total or a ditto mark", [], remedy)
    lone = [mention for mention in lone if not may_be_no_name(mention.name)]
    lookalikes = Lookalikes(known if lone else [])
    slips = {mention.name for mention in lone if lookalikes.slip_for(mention.name)}
    refuse([mention for mention in lone if mention.name in slips], why, known, remedy)
    return [mention for mention in lone if mention.name not in slips]


def warn(lone: list[Mention], assumption: str, known: list[str]) -> None:
    """Record one warning that names all these labels."""
    if lone:
        first = lone[0]
        kind = first.role if first.role in ARC_DIMS else "place"
        names = listed(quoted(mention.name) for mention in lone)
        hint = Lookalikes(known).hint(first.name) if len(lone) == 1 else ""
        text = f"{kind}{'s' * (len(lone) > 1)} {names}: {assumption}.{hint}"
        first.records.warn(first.role, text, first.rows()[:1])
