"""Joining the files or sheets that each hold one depot's stock, or one site's needs."""

from collections.abc import Mapping
from dataclasses import replace

from aidfront.instances.labels import fold, words
from aidfront.instances.layout.context import Context
from aidfront.instances.layout.header import find_layout
from aidfront.instances.layout.rows import data_rows
from aidfront.instances.layout.units import unit_in
from aidfront.instances.sheets.sheet import Cell, Sheet, text_of
from aidfront.instances.specs import TableSpec


def place_in(title: str, places: Mapping[str, str]) -> str | None:
    """The longest of these names, by their folded form, that stands in a title."""
    said = f" {' '.join(words(title))} "
    found = [it for it in places.values() if words(it) and f" {' '.join(words(it))} " in said]
    return max(found, key=len, default=None)


def joined(
    parts: Mapping[str, Sheet], spec: TableSpec, context: Context, places: Mapping[str, str]
) -> Sheet | None:
    """One sheet of the parts, by their titles. None unless each is plainly for other places."""
    role, seen = spec.keys[0], set[str]()
    headings: dict[str, Cell] = {role: role}
    rows: list[dict[str, Cell]] = []
    origins, context = [], Context(context.choices)
    for title, sheet in parts.items():
        layout = find_layout(sheet.on_trial(), replace(spec, implied=spec.keys), context)
        if layout is None or layout.across:
            return None
        roles = {column: name for name, column in layout.columns.items()}
        place = place_in(title, places)
        # `Location` in one warehouse's sheet is a shelf.
        if place and role in layout.columns:
            cells = sheet.below(layout.header, layout.columns[role])
            if not any(fold(text_of(cell)) in places for cell in cells):
                del roles[layout.columns.pop(role)]
        keys = {at: roles.get(at, f" {fold(text)}") for at, text in layout.headings.items()}
        for at, key in keys.items():
            headings.setdefault(key, layout.headings[at])
        # The unit of a heading, or of a row under it, holds for its own part alone.
        unit = unit_in(layout.heading("quantity"))
        if not layout.keys or unit != unit_in(str(headings.get("quantity", ""))):
            return None
        numbers = data_rows(sheet, layout, context, None)
        if len(numbers) and (sheet.rows_below(layout.header) < numbers[0]).any():
            return None
        own = [{keys[at]: it for at, it in sheet.row(row).items() if at in keys} for row in numbers]
        names = {fold(text_of(row.setdefault(role, place or ""))) for row in own}
        if "" in names or names & seen:
            return None
        seen, rows = seen | names, rows + own
        origins += [(sheet.name, sheet.number_of(row)) for row in numbers]
    table = [[row.get(key, "") for key in headings] for row in (headings, *rows)]
    first, delimiters = next(iter(parts.values())), {it.delimiter for it in parts.values()}
    name = " + ".join(it.name for it in parts.values())
    delimiter = delimiters.pop() if len(delimiters) == 1 else None
    whole = Sheet(name, table, first.findings, delimiter=delimiter)
    whole.origins = [(name, -1), *origins]
    return whole
