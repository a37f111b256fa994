"""Classifying the rows under a header as data, totals, HXL tags or notes."""

import re

import numpy as np

from aidfront.instances.arrays import Bools, Ints
from aidfront.instances.labels import fold, words
from aidfront.instances.layout.context import Context, Layout
from aidfront.instances.layout.vocabulary import HASHTAG, is_reference
from aidfront.instances.sheets.guarding import ERROR_VALUE, TOTAL_WORDS, is_guarded, unguard
from aidfront.instances.sheets.numbers import is_number, is_words
from aidfront.instances.sheets.sheet import EMPTY, Cell, Sheet, text_of

# The rest of a label such as `Total stock` or `All depots total`.
_WHAT_IS_TOTALLED = frozenset(
    words("all of for stock demand need needs needed required available held units quantity qty")
    + words("depots warehouses sites items column")
)
_NOTE_MARK = re.compile(r"^(\*|#\D|```)|:")
_SENTENCE_WORDS = 5
_UNIT = re.compile(r"[(\[]\D|[$€£¥%]\D*$")
# What a template's formulas show in the rows that are not yet filled in.
_NOTHING = ("-", "0")
_DIGITS = re.compile(r"\d+(\.\d+)?")
# The halves of a number that was split at its thousands separator.
_HEAD, _TAIL = re.compile(r"[1-9]\d{0,2}"), re.compile(r"\d{3}")


def data_rows(sheet: Sheet, layout: Layout, context: Context, end: int | None) -> Ints:
    """The rows to read, above row `end`."""
    rows = sheet.rows_below(layout.header)
    rows = rows if end is None else rows[rows < end]
    if layout.spec.table == "rules":
        # A rule may have no label at all, so none is taken for a total.
        return rows[~_notes(sheet, layout, rows)]
    rows = rows[~_headings(sheet, layout, rows)]
    if layout.spec.table == "dispatch" and "site" in layout.keys:
        # Loading orders have a banner over each trip, and lines to sign.
        figures = sheet.codes(rows[:, None], np.array(_value_columns(layout)))
        has_figure = sheet.where(figures, is_number).any(axis=1)
        rows = rows[has_figure | (sheet.codes(rows, layout.keys["site"]) != EMPTY)]
    rows = rows[~_notes(sheet, layout, rows)]
    is_total = _totals(sheet, layout, rows)
    # The scenario of a dispatch list tells whether `Total` is a name.
    for at in np.flatnonzero(is_total) if layout.spec.table == "dispatch" else ():
        cells = sheet.row(rows[at])
        is_total[at] = not all(
            context.known[role].has(unguard(text_of(cells.get(column, ""))))
            for role, column in layout.keys.items()
        )
    rows = rows[~is_total]
    if "quantity" in layout.columns:
        rows = rows[~_subtotals(sheet, layout, rows)]
    if sheet.delimiter == ",":
        _refuse_split_numbers(sheet, layout, rows)
    return rows


def _value_columns(layout: Layout) -> list[int]:
    return [*layout.values.values(), *layout.grid_columns]


def _headings(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """HXL hashtags, units, the header pasted in again, and rows with neither label nor figure."""
    header = sheet.row(layout.header)
    labels = np.stack([sheet.codes(rows, column) for column in layout.keys.values()])
    heading_texts = {fold(text_of(header.get(column, ""))) for column in layout.keys.values()}
    heading_texts.discard("")

    def may_be_heading(cell: Cell) -> bool:
        text = text_of(cell)
        return cell == "" or fold(text) in heading_texts or text == "-" or _is_hashtag(cell)

    def is_no_figure(cell: Cell) -> bool:
        text = text_of(cell)
        return is_words(cell) or _is_hashtag(cell) or text in _NOTHING or bool(_UNIT.match(text))

    found = np.logical_and.reduce(sheet.where(labels, may_be_heading))
    for at in np.flatnonzero(found):
        cells = sheet.row(rows[at])
        values = [cells[column] for column in _value_columns(layout) if column in cells]
        found[at] = cells == header or all(map(is_no_figure, values))
    return found


def _is_hashtag(cell: Cell) -> bool:
    text = text_of(cell)
    return bool(HASHTAG.fullmatch(text)) and not ERROR_VALUE.fullmatch(text)


def _notes(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """Remarks that stand alone in a row or under the table, such as `Source: field survey`."""
    found = np.zeros(len(rows), bool)
    if not (columns := _value_columns(layout)):
        return found
    has_value = sheet.codes(rows[:, None], np.array(columns)).any(axis=1)
    alone = sheet.filled_counts[rows] == 1
    last_data = rows[has_value & ~alone].max(initial=layout.header)
    for at in np.flatnonzero(alone | (rows > last_data)):
        cell = next(iter(sheet.row(rows[at]).values()))
        if isinstance(cell, str) and not is_number(cell) and not ERROR_VALUE.fullmatch(cell):
            is_footer = alone[at] and rows[at] > last_data + 1 and len(layout.keys) > 1
            # A name can be as long as a sentence, so beside other cells only the marks count.
            is_sentence = alone[at] and len(cell.split()) >= _SENTENCE_WORDS
            found[at] = is_footer or is_sentence or bool(_NOTE_MARK.search(cell))
    return found


def _totals(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """Rows of `Total`, and of `North total` or `Total water` where that is no name."""
    labels = np.stack([sheet.codes(rows, column) for column in layout.keys.values()])
    says_total = sheet.where(labels, lambda cell: totalled(cell) is not None)
    found = np.logical_or.reduce(says_total)
    # The word may stand in a column that is not read, such as one of row numbers.
    for at in np.flatnonzero((labels == EMPTY).all(axis=0)):
        found[at] = any(totalled(cell) is not None for cell in sheet.row(rows[at]).values())
        if not found[at] and at == len(rows) - 1 and at > 1:
            found[at] = True
            sheet.warn("the last row has no label, so it is taken for a total.", rows[at:])
    if not says_total.any():
        return found

    names = {" ".join(words(text_of(sheet.cells[code]))) for code in np.unique(labels).tolist()}
    taken = []
    for at in np.flatnonzero(says_total.any(axis=0)):
        cells = [sheet.cells[code] for code in labels[:, at]]
        rests = [rest for cell in cells if (rest := totalled(cell)) is not None]
        by_role = zip(layout.keys, cells, strict=True)
        needed = [cell for role, cell in by_role if role != "item" or len(cells) < 3]
        found[at] = "" in needed or any(
            set(rest) <= _WHAT_IS_TOTALLED or " ".join(rest).removeprefix("for ") in names
            for rest in rests
        )
        is_route = layout.spec.is_of_routes and not layout.across
        if found[at] and "" not in needed and len(rests) < len(needed) and is_route:
            taken.append(rows[at])
    sheet.warn("taken for a total and not read. If it is a name, type it as 'Total.", taken)
    return found


def _subtotals(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """Rows that add up the lots of one item, and say `Total` where the lot would stand."""
    found = np.zeros(len(rows), bool)
    for column, heading in layout.spare.items():
        # Groups of people may overlap, so there it is the total that stands.
        if layout.spec.table != "demand" or is_reference(heading):
            found |= sheet.where(sheet.codes(rows, column), lambda cell: totalled(cell) == [])
    if found.any():
        labels = np.stack([sheet.codes(rows, column) for column in layout.keys.values()])
        groups = np.unique(labels, axis=1, return_inverse=True)[1].ravel()
        found &= np.isin(groups, groups[~found])
    return found


def may_be_no_name(label: str) -> bool:
    """Whether a label reads like a total or a ditto mark: `Total for May`, `All sites`, `"`."""
    return totalled(label) is not None or words(label)[:1] in ([], ["all"], ["ditto"], ["idem"])


def totalled(cell: Cell) -> list[str] | None:
    """The other words of a label that starts or ends with `total`. None for any other label."""
    if not isinstance(cell, str) or is_guarded(cell.strip()):
        return None
    parts = words(cell)
    if "".join(parts) in TOTAL_WORDS:
        return []
    for length in (2, 1):
        if "".join(parts[:length]) in TOTAL_WORDS:
            return parts[length:]
        if "".join(parts[-length:]) in TOTAL_WORDS:
            return parts[:-length]
    return None


def _refuse_split_numbers(sheet: Sheet, layout: Layout, rows: Ints) -> None:
    """Refuse numbers split by an unquoted comma: `North,water,1,200` must not be read as 1."""
    if not (columns := _value_columns(layout)) or not len(rows):
        return
    header = sheet.row(layout.header)
    after = max(columns) + 1
    lengths = sheet.lengths[rows]
    too_long = rows[lengths > max(sheet.lengths[layout.header], lengths.min())]
    suspects = too_long if after in header else rows[lengths > after]
    halves = sheet.codes(suspects, np.array([[after - 1], [after]]))
    is_split = sheet.where(halves, lambda cell: _DIGITS.fullmatch(text_of(cell))).all(axis=0)
    sheet.faults(
        np.union1d(suspects[is_split], too_long[_pushed_along(sheet, layout, too_long)]),
        "the row has more cells than the header. If a comma splits a number, remove it or put the "
        "number in quotes. Otherwise give the column a heading.",
    )


def _pushed_along(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """Rows like `North,water,1,200,`, where a split number shifts the later cells right."""
    quantities = [layout.values["quantity"]] if "quantity" in layout.values else layout.grid_columns
    columns = np.array(quantities, np.int64)
    heads, tails = (sheet.codes(rows[:, None], columns + step) for step in (0, 1))
    splits = sheet.where(heads, lambda cell: _HEAD.fullmatch(text_of(cell)))
    splits &= sheet.where(tails, lambda cell: _TAIL.fullmatch(text_of(cell)))
    last = sheet.codes(rows, sheet.lengths[rows] - 1)
    return splits.any(axis=1) & ((last == EMPTY) | sheet.where(last, is_number))
