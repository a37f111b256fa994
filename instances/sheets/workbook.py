"""Cells from an .xlsx workbook."""

import contextlib
import datetime
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from aidfront.instances import size_limits
from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import record_read
from aidfront.instances.labels import quoted
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.sheets.guarding import guard, unescape_from_workbook, verbatim
from aidfront.instances.sheets.sheet import Cell, Sheet, Unreadable, text_of

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx")

NO_STORED_VALUE = Unreadable(
    "is a formula with no stored value. Open the workbook in a spreadsheet program and save it"
)
_MERGED_NUMBER = "is merged with another cell. Give each cell its own figure"
_DATE = "is a date or a clock time. Type a plain number (2.5 for 2:30), or a label as text"

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_HIDDEN = re.compile(rb"<(?:\w+:)?(?:row|col)\s[^<>]*hidden=[\"'](?:1|true)")
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_BLOCK_BYTES = 1 << 20
_LONGEST_TAG = 300


class _Features(NamedTuple):
    """What openpyxl's fast mode hides of a sheet. `merged` is {top row: [(columns, last row)]}."""

    has_formulas: bool
    has_hidden: bool
    merged: dict[int, list[tuple[range, int]]]


class Workbook:
    """An open workbook, whose sheets are read only when they are asked for."""

    def __init__(self, path: Path, closing: contextlib.ExitStack) -> None:
        record_read(path)
        self._path, self._closing = path, closing
        with _explained(path):
            size_limits.check_file_size(path)
            self._archive = closing.enter_context(zipfile.ZipFile(path))
            size_limits.check_unpacked_size(
                path, sum(part.file_size for part in self._archive.filelist)
            )
            self._values = self._load(data_only=True)
        self._formulas: Any = None
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def read(self, title: str, findings: Findings) -> Sheet:
        """The cells of one sheet, with the stored values of its formulas."""
        with _explained(self._path):
            name = f"{self._path.name}, sheet {quoted(title)}"
            features = self._scan(title)
            if features.has_hidden:
                findings.warn(name, "hidden or filtered rows and columns are read like the rest.")
            return Sheet(name, self._rows(title, features), findings)

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl

        # An open file, since openpyxl would judge a path by its suffix.
        file = self._closing.enter_context(self._path.open("rb"))
        return openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    def _rows(self, title: str, features: _Features) -> Iterator[list[Cell]]:
        unsaved = self._unsaved_formulas(title) if features.has_formulas else {}
        carried: dict[int, tuple[int, Cell]] = {}
        for number, row in enumerate(self._cells(self._values, title), 1):
            cells = ["" if cell.value is None else _content(cell) for cell in row]
            carried = {column: held for column, held in carried.items() if held[0] >= number}
            _put(cells, {column: cell for column, (_, cell) in carried.items()})
            _put(cells, dict.fromkeys(unsaved.get(number, ()), NO_STORED_VALUE))
            # A label merged down holds for each row. A figure could be each cell's, or their sum.
            for columns, last_row in features.merged.get(number, ()):
                top = cells[columns[0]] if columns[0] < len(cells) else ""
                if isinstance(top, float):
                    top = Unreadable(_MERGED_NUMBER, label=text_of(top))
                    _put(cells, dict.fromkeys(columns[1:], Unreadable(_MERGED_NUMBER)))
                carried[columns[0]] = last_row, top
            while cells and cells[-1] == "":
                cells.pop()
            yield cells

    def _cells(self, book: Any, title: str) -> Iterator[tuple[Any, ...]]:
        sheet = book[title]
        # Some programs state a wrong size, and the rows beyond it would be lost.
        sheet.reset_dimensions()
        count = 0
        for row in sheet.iter_rows():
            count += len(row) + 1
            if count > size_limits.MOST_SHEET_CELLS:
                raise InputError(
                    f"Sheet {quoted(title)} of {self._path} spans more than "
                    f"{size_limits.MOST_SHEET_CELLS:,} cells. Copy its table to a new sheet."
                )
            yield row

    def _scan(self, title: str) -> _Features:
        from openpyxl.utils import range_boundaries

        has_formulas, has_hidden, ranges, block = False, False, set(), b""
        with self._values[title]._get_source() as xml:
            while more := xml.read(_BLOCK_BYTES):
                block = block[-_LONGEST_TAG:] + more
                has_formulas = has_formulas or bool(_FORMULA.search(block))
                has_hidden = has_hidden or (b"hidden=" in block and bool(_HIDDEN.search(block)))
                ranges.update(_MERGED.findall(block))
        merged = defaultdict(list)
        for cell_range in ranges:
            left, top, right, bottom = range_boundaries(cell_range.decode())
            merged[top].append((range(left - 1, right), bottom))
        return _Features(has_formulas, has_hidden, merged)

    def _unsaved_formulas(self, title: str) -> dict[int, list[int]]:
        """The formulas that no program has worked out: {row number: columns}."""
        self._formulas = self._formulas or self._load(data_only=False)
        rows = zip(
            self._cells(self._formulas, title), self._cells(self._values, title), strict=True
        )
        stored = {
            (number, column): "" if value.data_type == "str" else value.value
            for number, (formulas, values) in enumerate(rows, 1)
            for column, (formula, value) in enumerate(zip(formulas, values, strict=True))
            if formula.data_type == "f"
        }
        # Libraries that cannot calculate store 0 everywhere, and ask the next reader to do it.
        are_stand_ins = not any(stored.values()) and any(
            _TO_BE_CALCULATED.search(self._archive.read(part))
            for part in self._archive.namelist()
            if part.endswith("/workbook.xml")
        )
        unsaved = defaultdict(list)
        for (number, column), value in stored.items():
            if value is None or (are_stand_ins and value == 0):
                unsaved[number].append(column)
        return unsaved


def _put(cells: list[Cell], changes: Mapping[int, Cell]) -> None:
    for column, cell in changes.items():
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell


def _content(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        text = unescape_from_workbook(value)
        return guard(text) if cell.style_array.quotePrefix else verbatim(text)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unreadable(_DATE, date=str(value))
    if isinstance(value, int) and value >= 0:
        shown_as = cell.number_format
        if value >= size_limits.MOST_UNITS or (len(shown_as) > 1 and not shown_as.strip("0")):
            return str(value).zfill(0 if shown_as.strip("0") else len(shown_as))
    return float(value)


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl remarks on styles and extensions, which hold no data.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError):
        raise
    except PermissionError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    # A damaged archive fails in the zip, XML or openpyxl layer, each with errors of its own.
    except Exception as error:
        raise InputError(
            f"Cannot read {path}: it is damaged, protected by a password, or not an .xlsx "
            "workbook. Open it in a spreadsheet program and save it as .xlsx."
        ) from error
