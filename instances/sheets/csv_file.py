"""Cells from delimited text."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from aidfront.instances.files.safe_write import record_read
from aidfront.instances.sheets.decoding import choose_encoding
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.size_limits import check_file_size

_DELIMITERS = ",;\t|"
_LINES_SAMPLED = 100
_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[,;\t\s]*', re.IGNORECASE)
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x89HDF", b"%PDF", b"\x1f\x8b")
# The end-of-file mark of old programs, and the padding that a failed copy leaves.
_PADDING = "\x1a\x00"


def read_csv(
    path: Path, encoding: str | None, findings: Findings, is_heading: Callable[[str], bool]
) -> Sheet | None:
    """The file's cells, or None after a fault. Known headings help to tell the delimiter."""
    record_read(path)
    try:
        check_file_size(path)
        data = path.read_bytes()
    except OSError as error:
        findings.fault(path.name, f"cannot be read: {error.strerror or error}.")
        return None
    if data.startswith(_NOT_TEXT):
        findings.fault(path.name, "this is not a text file. Save it as CSV or as .xlsx.")
        return None
    if (encoding := choose_encoding(data, path.name, encoding, findings)) is None:
        return None

    lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    head = list(itertools.islice(lines, _LINES_SAMPLED)) or [""]
    head[0] = head[0].lstrip("\ufeff")
    if declared := _DECLARATION.fullmatch(head[0]):
        delimiter, head[0] = declared[1], "\n"
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(head, candidate, is_heading))
    rows = _rows((line.rstrip(_PADDING) for line in itertools.chain(head, lines)), delimiter)
    try:
        sheet = Sheet(path.name, rows, findings, delimiter=delimiter)
    except csv.Error:
        findings.fault(path.name, "a cell runs on and on. Look for a quote that is not closed.")
        return None
    return sheet if b'"' not in data or _quotes_close(sheet, delimiter) else None


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")


def _fit(lines: list[str], delimiter: str, is_heading: Callable[[str], bool]) -> tuple[int, int]:
    """How many headings this delimiter reveals, and how many rows it gives one same width."""
    try:
        rows = [row for row in _rows(lines, delimiter) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return 0, 0
    headings = max(sum(map(is_heading, row[:_LINES_SAMPLED])) for row in rows)
    return headings if headings > 1 else 0, max(Counter(map(len, rows)).values())


def _quotes_close(sheet: Sheet, delimiter: str) -> bool:
    """An open quote, even in a column of notes, swallows the rows below it without a trace."""
    broken = [it for it in sheet.cells if isinstance(it, str) and ("\n" in it or "\r" in it)]
    mark = re.escape(delimiter)
    like_a_row = re.compile(
        rf"[\r\n][^\r\n{mark}]*{mark}([^\r\n{mark}]*{mark})* ?\d[\d.]*({mark}|[\r\n]|$)"
    )
    swallowing = {cell for cell in broken if like_a_row.search(cell)}
    for row in sheet.filled_rows() if swallowing else ():
        if swallowing.intersection(sheet.row(row).values()):
            text = 'a quote (") opens here and takes in the rows below. Close or remove it.'
            sheet.fault(text, row)
            return False
    return True
