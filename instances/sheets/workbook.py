"""Cells from a workbook, whose first bytes tell its format."""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from aidfront.instances import size_limits
from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import record_read
from aidfront.instances.labels import quoted
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.sheets.guarding import guard, unescape_from_workbook, verbatim
from aidfront.instances.sheets.other_workbooks import Tab, read_ods, read_xls
from aidfront.instances.sheets.sheet import NO_STORED_VALUE, Cell, Sheet, Unreadable, dated, text_of

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx")
# A table is often kept beside the spreadsheet that it was exported from, so these come second.
OTHER_SUFFIXES = (".xls", ".ods")

_MERGED_NUMBER = "is merged with another cell. Give each cell its own figure"

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_HIDDEN = re.compile(rb"<(?:\w+:)?(?:row|col)\s[^<>]*hidden=[\"'](?:1|true)")
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_STRICT = re.compile(rb"purl.oclc.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_BLOCK_BYTES = 1 << 20
_LONGEST_TAG = 300
_WIDEST = 16_384


class Workbook:
    """An open workbook, whose sheets are read only when they are asked for."""

    def __init__(self, path: Path, closing: contextlib.ExitStack) -> None:
        record_read(path)
        self._path, self._closing = path, closing
        self._archive: zipfile.ZipFile
        self._values: Any = None
        self._formulas: Any = None
        with _explained(path):
            size_limits.check_file_size(path)
            self._file: IO[bytes] = closing.enter_context(path.open("rb"))
            self._tabs = self._open()
        self.titles = list(self._tabs)
        self.hidden = {title for title, tab in self._tabs.items() if tab.is_hidden}

    def read(self, title: str, findings: Findings) -> Sheet:
        """The cells of one sheet, with the stored values of its formulas."""
        with _explained(self._path):
            name, tab = f"{self._path.name}, sheet {quoted(title)}", self._tabs[title]
            rows: Iterable[list[Cell]] = map(list, tab.rows)
            unsaved = {}
            if self._values is not None:
                unsaved = self._unsaved_formulas(title) if self._scan(title, tab) else {}
                rows = (
                    ["" if cell.value is None else _content(cell) for cell in row]
                    for row in self._cells(self._values, title)
                )
            if tab.is_hidden:
                findings.warn(name, "the sheet is hidden, and is read like the rest.")
            if tab.hides_cells:
                findings.warn(name, "hidden or filtered rows and columns are read like the rest.")
            if tab.has_blank_formulas:
                text = "formulas that show nothing are read as empty. If they should show figures,"
                text += " open the workbook in a spreadsheet program and save it."
                findings.warn(name, text)
            return Sheet(name, _unmerged(rows, tab, unsaved), findings)

    def _open(self) -> dict[str, Tab]:
        if self._file.read(2) != b"PK":
            return read_xls(self._path.read_bytes())
        self._archive = archive = self._closing.enter_context(zipfile.ZipFile(self._file))
        size_limits.check_unpacked_size(self._path, sum(it.file_size for it in archive.filelist))
        if "content.xml" in archive.namelist():
            return read_ods(archive)
        if _STRICT.search(archive.read("_rels/.rels")):
            # Strict Open XML differs by its namespaces, under which openpyxl finds no sheets.
            self._file, usual = io.BytesIO(), rb"schemas.openxmlformats.org/\1/2006/"
            with zipfile.ZipFile(self._file, "w") as copy:
                for part in set(archive.namelist()):
                    copy.writestr(part, _STRICT.sub(usual, archive.read(part)))
        self._values = self._load(data_only=True)
        return {it.title: Tab(it.sheet_state != "visible") for it in self._values.worksheets}

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(
            self._file, read_only=True, data_only=data_only, keep_links=False
        )

    def _cells(self, book: Any, title: str) -> Iterator[tuple[Any, ...]]:
        sheet = book[title]
        # Some programs state a wrong size, and the rows beyond it would be lost.
        sheet.reset_dimensions()
        count = 0
        for row in sheet.iter_rows():
            count += len(row) + 1
            size_limits.check_sheet_size(f"Sheet {quoted(title)} of {self._path}", count)
            yield row

    def _scan(self, title: str, tab: Tab) -> bool:
        """Note what openpyxl's fast mode hides of a sheet, and say whether it has formulas."""
        from openpyxl.utils import range_boundaries

        has_formulas, ranges, block = False, set(), b""
        with self._values[title]._get_source() as xml:
            while more := xml.read(_BLOCK_BYTES):
                block = block[-_LONGEST_TAG:] + more
                has_formulas = has_formulas or bool(_FORMULA.search(block))
                tab.hides_cells |= b"hidden=" in block and bool(_HIDDEN.search(block))
                ranges.update(_MERGED.findall(block))
        for cell_range in ranges:
            left, top, right, bottom = range_boundaries(cell_range.decode())
            tab.merged[top].append((range(left - 1, right), bottom))
        return has_formulas

    def _unsaved_formulas(self, title: str) -> dict[int, list[int]]:
        """The formulas that no program has worked out: {row number: columns}."""
        self._formulas = self._formulas or self._load(data_only=False)
        formulas, values = (self._cells(book, title) for book in (self._formulas, self._values))
        stored = {
            (number, column): "" if value.data_type == "str" else value.value
            for number, rows in enumerate(zip(formulas, values, strict=True), 1)
            for column, (formula, value) in enumerate(zip(*rows, strict=True))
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


def _unmerged(
    rows: Iterable[list[Cell]], tab: Tab, unsaved: Mapping[int, list[int]]
) -> Iterator[list[Cell]]:
    carried: dict[int, tuple[int, Cell]] = {}
    for number, cells in enumerate(rows, 1):
        carried = {column: held for column, held in carried.items() if held[0] >= number}
        _put(cells, {column: cell for column, (_, cell) in carried.items()})
        _put(cells, dict.fromkeys(unsaved.get(number, ()), NO_STORED_VALUE))
        # A label merged down holds for each row. A figure could be each cell's, or their sum.
        for columns, last_row in tab.merged.get(number, ()):
            top = cells[columns[0]] if columns[0] < len(cells) else ""
            if isinstance(top, float):
                top = Unreadable(_MERGED_NUMBER, label=text_of(top))
                _put(cells, dict.fromkeys(columns[1:_WIDEST], Unreadable(_MERGED_NUMBER)))
            carried[columns[0]] = last_row, top
        while cells and cells[-1] == "":
            cells.pop()
        yield cells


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
    if isinstance(value, datetime.timedelta):
        return dated(hours=value.total_seconds() / 3600)
    if isinstance(value, datetime.date | datetime.time):
        return dated(str(value))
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
            f"Cannot read {path}: it is damaged, protected by a password, or not a "
            "workbook. Open it in a spreadsheet program and save it as .xlsx."
        ) from error
