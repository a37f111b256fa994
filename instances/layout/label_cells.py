"""Finding each row's labels where its own cell is empty: above it, or in a column of codes."""

import re

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.labels import quoted
from aidfront.instances.layout import vocabulary
from aidfront.instances.layout.context import Context, Known, Layout
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.sheets.sheet import EMPTY, Cell, Sheet, text_of

# `Warehouse: North (12)`, as a report heads a group with its size.
_AROUND_NAME = re.compile(r"^[^:]*:\s*|\s*\(\d+\)$")


def label_cells(
    sheet: Sheet, layout: Layout, rows: Ints, context: Context
) -> tuple[Ints, dict[str, Ints]]:
    """The rows without those that only head a group, and by role the codes of their labels."""
    labels = {role: sheet.codes(rows, column) for role, column in layout.keys.items()}
    for role, codes in labels.items():
        _take_name_or_code(sheet, layout, rows, role, codes)
    if layout.across or not len(rows) or layout.spec.table not in ("stock", "demand", "routes"):
        return rows, labels
    # A place may head its group from any column. Other labels do so only from the first.
    place, first = layout.spec.keys[0], min(layout.keys, key=layout.keys.__getitem__)
    is_bare = [int(codes[0]) for codes in labels.values()].count(EMPTY) == len(labels) - 1
    roles = [place] * (is_bare or place not in labels)
    for role in roles + [first] * (len(labels) > 1 and first not in layout.spec.general):
        heads = _heads(sheet, layout, rows, labels.get(role), context.known.get(role))
        # One label above empty cells may be a slip, unless it has a row of its own.
        if len(heads) > 1 or (heads and (is_bare or min(heads) < rows[0])):
            break
    else:
        return rows, labels
    starts, names = np.array(list(heads)), list(heads.values())
    others = np.any([codes for other, codes in labels.items() if other != role], axis=0)
    is_head = np.isin(rows, starts) & (~others | (role not in labels))
    labels[role] = sheet.codes_for(names)[np.searchsorted(starts, rows, "right") - 1]
    text = f"each row takes the {role} that heads its group, as {quoted(names[0])} does here."
    sheet.warn(text, starts[:1], layout.heading(role))
    layout.omitted["heads a group"] = rows[is_head]
    return rows[~is_head], {role: codes[~is_head] for role, codes in labels.items()}


def _heads(
    sheet: Sheet, layout: Layout, rows: Ints, codes: Ints | None, known: Known | None
) -> dict[int, str]:
    """By row, the labels that hold for the rows below, if the whole table is laid out so."""
    if codes is not None and codes.all():
        return {}

    def name(cell: Cell) -> str:
        text = text_of(cell)
        return text if known and known.has(text) else _AROUND_NAME.sub("", text)

    below = sheet.rows_below(layout.header)
    alone = {row: name(*sheet.row(row).values()) for row in below[sheet.filled_counts[below] == 1]}
    heads = {row: text for row, text in alone.items() if known and known.has(text)}
    if codes is not None:
        heads |= {rows[at]: name(sheet.cells[codes[at]]) for at in np.flatnonzero(codes)}
    # A label that is typed twice shows that the others should have been typed too.
    is_regular = heads and min(heads) <= rows[0] and len({*heads.values()}) == len(heads)
    return dict(sorted(heads.items())) if is_regular else {}


def _take_name_or_code(sheet: Sheet, layout: Layout, rows: Ints, role: str, codes: Ints) -> None:
    """Fill empty names from a column of codes, or the reverse. Rows with both link the two."""
    own = layout.heading(role)
    for column, heading in layout.spare.items() if role not in layout.spec.general else ():
        is_pair = lexicon.says(heading, lexicon.CODE) != lexicon.says(own, lexicon.CODE)
        is_same = role in vocabulary.column_roles(heading, layout.spec.columns)
        others = sheet.codes(rows, column)
        is_gap = (codes == EMPTY) & (others != EMPTY)
        if is_pair and is_same and is_gap.any():
            linked = dict(zip(others[codes != EMPTY], codes[codes != EMPTY], strict=True))
            codes[is_gap] = [linked.get(code, code) for code in others[is_gap]]
            layout.uses[column] = f"the {role}, where {quoted(own)} is empty"
            sheet.warn(f"{quoted(heading)} gives {layout.uses[column]}.", rows[is_gap], heading)
