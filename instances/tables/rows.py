"""Which rows under a header are data, and which are totals, tags or notes."""

import re
from collections.abc import Container, Mapping

import numpy as np

from aidfront.instances.arrays import Bools, Ints
from aidfront.instances.labels import fold, words
from aidfront.instances.tables.guarding import ERROR_VALUE, TOTAL_WORDS, is_guarded, unguard
from aidfront.instances.tables.layout import Layout, rows_below
from aidfront.instances.tables.numbers import is_number, is_words
from aidfront.instances.tables.sheet import EMPTY, Cell, Sheet, text_of

# {role: folded labels}
Known = Mapping[str, Container[str]]

# The rest of a label such as `Total stock` or `All depots total`.
_WHAT_IS_TOTALLED = frozenset(
    words("all of stock demand need needs needed units quantity qty depots sites items column")
)
_HASHTAG = re.compile(r"#[A-Za-z]\w*(\s*[+-]\w+)*")
_NOTE = re.compile(r"^[#*]|:|(\S+\s+){4}")
_DIGITS = re.compile(r"\d+(\.\d+)?")


def data_rows(sheet: Sheet, layout: Layout, known: Known | None) -> Ints:
    """The rows to read."""
    rows = rows_below(sheet, layout.header)
    rows = rows[~_headings(sheet, layout, rows)]
    rows = rows[~_notes(sheet, layout, rows)]
    is_total = _totals(sheet, layout, rows)
    for at in np.flatnonzero(is_total) if known else ():
        cells = sheet.row(rows[at])
        is_total[at] = not known or any(
            fold(unguard(text_of(cells.get(column, "")))) not in known[role]
            for role, column in layout.keys.items()
        )
    rows = rows[~is_total]
    if sheet.delimiter == ",":
        _refuse_split_numbers(sheet, layout, rows)
    return rows


def _value_columns(layout: Layout) -> list[int]:
    return [*layout.values.values(), *layout.grid_columns]


def _headings(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """HXL hashtags, the header pasted in again, and rows with neither a label nor a figure."""
    header = sheet.row(layout.header)
    labels = np.stack([sheet.codes(rows, column) for column in layout.keys.values()])
    heading_texts = {text_of(header.get(column, "")) for column in layout.keys.values()}

    def may_be_heading(cell: Cell) -> bool:
        return cell == "" or text_of(cell) in heading_texts or _is_hashtag(cell)

    found = sheet.where(labels, may_be_heading).all(axis=0)
    for at in np.flatnonzero(found):
        cells = sheet.row(rows[at])
        values = [cells[column] for column in _value_columns(layout) if column in cells]
        found[at] = cells == header or all(is_words(cell) or _is_hashtag(cell) for cell in values)
    return found


def _is_hashtag(cell: Cell) -> bool:
    text = text_of(cell)
    return bool(_HASHTAG.fullmatch(text)) and not ERROR_VALUE.fullmatch(text)


def _notes(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """Remarks that stand alone in a row, such as `Source: field survey`."""
    alone = sheet.filled_counts[rows] == 1
    if not layout.values and not layout.across:
        return np.zeros(len(rows), bool)
    last_full = rows[~alone].max(initial=layout.header)
    found = np.zeros(len(rows), bool)
    for at in np.flatnonzero(alone):
        (cell,) = sheet.row(rows[at]).values()
        is_footer = rows[at] > last_full + 1 and len(layout.keys) > 1
        found[at] = (
            isinstance(cell, str) and not is_number(cell) and bool(is_footer or _NOTE.search(cell))
        )
        found[at] &= not ERROR_VALUE.fullmatch(text_of(cell))
    return found


def _totals(sheet: Sheet, layout: Layout, rows: Ints) -> Bools:
    """Rows of `Total`, and of `North total` or `Total water` where that is no name."""
    labels = np.stack([sheet.codes(rows, column) for column in layout.keys.values()])
    says_total = sheet.where(labels, lambda cell: _totalled(cell) is not None)
    found = says_total.any(axis=0)
    # The word may stand in a column that is not read, such as one of row numbers.
    for at in np.flatnonzero((labels == EMPTY).all(axis=0)):
        found[at] = any(_totalled(cell) is not None for cell in sheet.row(rows[at]).values())
    if not says_total.any():
        return found

    names = {" ".join(words(text_of(sheet.cells[code]))) for code in np.unique(labels).tolist()}
    doubtful = []
    for at in np.flatnonzero(says_total.any(axis=0)):
        cells = [sheet.cells[code] for code in labels[:, at]]
        rests = [rest for cell in cells if (rest := _totalled(cell)) is not None]
        needed = [
            cell
            for role, cell in zip(layout.keys, cells, strict=True)
            if role != "item" or len(cells) < 3
        ]
        found[at] = "" in needed or any(
            set(rest) <= _WHAT_IS_TOTALLED or " ".join(rest) in names for rest in rests
        )
        if found[at] and "" not in needed and len(rests) < len(needed) and "time" in layout.values:
            doubtful.append(rows[at])
    sheet.doubt("taken for a total and not read. If it is a name, type it as 'Total.", doubtful)
    return found


def _totalled(cell: Cell) -> list[str] | None:
    """The other words of a label that starts or ends with `total`. None for any other label."""
    if not isinstance(cell, str) or is_guarded(cell.strip()):
        return None
    parts = words(cell)
    if "".join(parts) in TOTAL_WORDS:
        return []
    if parts and parts[0] in TOTAL_WORDS:
        return parts[1:]
    return parts[:-1] if parts and parts[-1] in TOTAL_WORDS else None


def _refuse_split_numbers(sheet: Sheet, layout: Layout, rows: Ints) -> None:
    """`North,water,1,200` has one cell too many, and must not be read as 1."""
    if not (columns := _value_columns(layout)) or not len(rows):
        return
    header = sheet.row(layout.header)
    after = max(columns) + 1
    lengths = sheet.lengths[rows]
    suspect = lengths > max(sheet.lengths[layout.header], lengths.min())
    if after not in header:
        suspect = lengths > after
    suspects = rows[suspect]
    halves = sheet.codes(suspects, np.array([[after - 1], [after]]))
    suspects = suspects[
        sheet.where(halves, lambda cell: _DIGITS.fullmatch(text_of(cell))).all(axis=0)
    ]
    sheet.faults(
        suspects,
        lambda _: (
            "the row has more cells than the header. If a comma splits a number, remove "
            "it or put the number in quotes. Otherwise give the column a heading."
        ),
    )
