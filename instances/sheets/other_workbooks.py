"""Cells from .xls and .ods workbooks. An error value stays its text, and so is never a zero."""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from aidfront.instances.sheets.guarding import verbatim
from aidfront.instances.sheets.sheet import NO_STORED_VALUE, Cell, dated
from aidfront.instances.size_limits import check_sheet_size

_NO_FIGURE = re.compile(r"0\d+|#[A-Z].*|Err:\d+")
_NAMESPACE = re.compile(r"\{.*\}")


@dataclass
class Tab:
    """A sheet. `merged` is {top row: [(columns, last row)]}, with rows that count from 1."""

    is_hidden: bool = False
    hides_cells: bool = False
    has_blank_formulas: bool = False
    rows: list[list[Cell]] = field(default_factory=list)
    merged: dict[int, list[tuple[range, int]]] = field(default_factory=lambda: defaultdict(list))


def read_xls(data: bytes) -> dict[str, Tab]:
    """The sheets of an Excel 97 workbook, by title."""
    import xlrd

    def content(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 32:
            return dated(hours=24 * cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return dated(str(xlrd.xldate_as_datetime(cell.value, book.datemode)))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value)).upper()
        return verbatim(cell.value) if isinstance(cell.value, str) else float(cell.value)

    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    book, tabs = xlrd.open_workbook(file_contents=data, **options), {}
    for sheet in book.sheets():
        lines = (*sheet.rowinfo_map.values(), *sheet.colinfo_map.values())
        tabs[sheet.name] = tab = Tab(bool(sheet.visibility), any(it.hidden for it in lines))
        for row in sheet.get_rows():
            tab.rows.append(list(map(content, row)))
            tab.has_blank_formulas |= any(it.ctype == 1 and not it.value for it in row)
        for top, bottom, left, right in sheet.merged_cells:
            tab.merged[top + 1].append((range(left, right), bottom))
    return tabs


def read_ods(archive: zipfile.ZipFile) -> dict[str, Tab]:
    """The sheets of an OpenDocument workbook, by title. Runs of empty cells take no memory."""
    tabs, tab, hidden_styles, row_count, size = {}, Tab(), set(), 0, 0
    for _, node in ElementTree.iterparse(archive.open("content.xml")):
        kind, own = _NAMESPACE.sub("", node.tag), _attributes(node)
        tab.hides_cells |= own.get("visibility") in ("collapse", "filter")
        if kind == "style" and any(_attributes(it).get("display") == "false" for it in node):
            hidden_styles.add(own["name"])
        elif kind == "table-row":
            cells: list[Cell] = []
            at, copies = 0, int(own.get("number-rows-repeated", 1))
            for child in node:
                its = _attributes(child)
                run = int(its.get("number-columns-repeated", 1))
                if (cell := _ods_content(child, its)) != "":
                    check_sheet_size(archive.filename, size + row_count + (at + run) * copies)
                    cells += [""] * (at - len(cells)) + [cell] * run
                    wide, high = (
                        int(its.get(f"number-{it}-spanned", 1)) for it in ("columns", "rows")
                    )
                    if wide * high > 1:
                        tab.merged[row_count + 1].append((range(at, at + wide), row_count + high))
                at += run
            if cells:
                tab.rows += [[]] * (row_count - len(tab.rows)) + [cells] * copies
            row_count, size = row_count + copies, size + len(cells) * copies
            node.clear()
        elif kind == "table":
            tab.is_hidden = own.get("style-name") in hidden_styles
            tabs[own.get("name", "")], tab, row_count = tab, Tab(), 0
    return tabs


def _attributes(node: ElementTree.Element) -> dict[str, str]:
    return {_NAMESPACE.sub("", name): value for name, value in node.items()}


def _ods_content(cell: ElementTree.Element, own: dict[str, str]) -> Cell:
    lines = ["".join(it.itertext()) for it in cell if it.tag.endswith("}p")]
    if "date-value" in own:
        return dated(own["date-value"])
    if time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", own.get("time-value", "")):
        return dated(hours=int(time[1]) + int(time[2]) / 60 + float(time[3]) / 3600)
    text = own.get("boolean-value", "").upper() or "\n".join(lines)
    # Some programs store 0 beside an error, and leading zeros belong to a label.
    if "value" in own and own.get("value-type") != "error" and not _NO_FIGURE.fullmatch(text):
        return float(own["value"])
    return NO_STORED_VALUE if "formula" in own and not lines else verbatim(text)
