"""Sheets that are laid out for print, as an .xlsx file.

openpyxl makes the package, with its styles and page set-up. The rows are spliced in as text, since
an object for each cell would take most of the time of a large dispatch.
"""

import functools
import io
import itertools
import math
import operator
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from aidfront.instances.sheets.guarding import escape_for_workbook, needs_guard

# Excel's own limits. It calls a file with a longer text, in UTF-16 units, damaged.
MOST_PAGE_BREAKS, _LONGEST_TEXT = 1023, 32_767
# In points. The printable part of an upright page fits both A4 and Letter.
_PAPER = 595, 792
_SIDE_MARGIN, _END_MARGIN = 36, 54
# A wider font only shrinks the page, which then takes more rows.
_CHARACTER_WIDTH = 5.25
_LEAST_UPRIGHT_SCALE = 0.9
# Excel refuses a footer of more than 255 characters, and each ampersand counts twice.
_LONGEST_FOOTER = 110
_NO_ROWS = re.compile(rb"<sheetData\s*/>|<sheetData>\s*</sheetData>")
_ROWS_AT_ONCE = 2000
# A character that no escaped text holds.
_ROW_NUMBER = "\0"


class Style(NamedTuple):
    """`box` and `top` are Excel's names of lines, such as `thin`, and `fill` is RRGGBB.

    Prose is always guarded as text, which spares testing each sentence.
    """

    number: str = "General"
    align: str | None = None
    indent: int = 0
    wrap: bool = False
    is_at_top: bool = False
    is_prose: bool = False
    bold: bool = False
    size: int = 11
    fill: str | None = None
    box: str | None = None
    top: str | None = None


class Row(NamedTuple):
    """A style for each cell, filled or not. `merged` has the first and last columns, from 0."""

    values: Sequence[Any]
    styles: tuple[Style, ...]
    height: float = 0
    merged: tuple[tuple[int, int], ...] = ()
    starts_page: bool = False


class PrintedSheet(NamedTuple):
    """`widths` are in characters. The first row of a table stays in view, and heads each page."""

    widths: Sequence[float]
    rows: Sequence[Row]
    is_table: bool = False
    # How many columns go on paper, from the first. By default, all.
    printed: int | None = None


def page_of(widths: Sequence[float]) -> tuple[str, float]:
    """The orientation that puts these columns on one page's width, and the rows' room in points."""
    needed, (across, down) = sum(widths) * _CHARACTER_WIDTH, _PAPER
    if is_wide := across - 2 * _SIDE_MARGIN < _LEAST_UPRIGHT_SCALE * needed:
        across, down = down, across
    scale = min(1.0, (across - 2 * _SIDE_MARGIN) / needed)
    return "landscape" if is_wide else "portrait", (down - 2 * _END_MARGIN) / scale


def fill_workbook(draft: Path, sheets: Mapping[str, PrintedSheet], footer: str) -> None:
    """Write the sheets by title. Strings stay text, whatever they look like."""
    from openpyxl import Workbook

    book, package = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    parts = {}
    for title, sheet in sheets.items():
        _set_up(made := book.create_sheet(title), sheet, footer)
        parts[made] = sheet.rows, _style_numbers(made, sheet.rows)
    book.save(package)
    by_name = {made.path.lstrip("/"): part for made, part in parts.items()}
    with (
        zipfile.ZipFile(package) as empty,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as filled,
    ):
        for name in empty.namelist():
            with filled.open(name, "w") as part:
                if name not in by_name:
                    part.write(empty.read(name))
                    continue
                head, tail = _NO_ROWS.split(empty.read(name))
                rows, numbers = by_name[name]
                letters = _letters(rows)
                lines = _row_elements(rows, letters, numbers)
                corner = f"{letters[-1]}{len(rows)}".encode()
                part.write(head.replace(b'ref="A1:A1"', b'ref="A1:%s"' % corner) + b"<sheetData>")
                while batch := "".join(itertools.islice(lines, _ROWS_AT_ONCE)):
                    part.write(batch.encode(errors="replace"))
                part.write(b"</sheetData>" + _merged_element(rows, letters) + tail)


def plain_number(value: Any) -> Any:
    """A cell's number as Python's own: whole where it can be, and None for NaN."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        if math.isnan(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e16 else value
    return value


def _set_up(made: Any, sheet: PrintedSheet, footer: str) -> None:
    from openpyxl.worksheet.pagebreak import Break

    for letter, width in zip(_letters(sheet.rows), sheet.widths, strict=False):
        made.column_dimensions[letter].width = width
    if sheet.is_table:
        made.freeze_panes, made.print_title_rows = "A2", "1:1"
    if sheet.printed:
        made.print_area = f"A1:{_letters(sheet.rows)[sheet.printed - 1]}{len(sheet.rows)}"
    made.sheet_view.showGridLines = sheet.is_table
    made.page_setup.orientation, made.page_setup.fitToHeight = (
        page_of(sheet.widths[: sheet.printed])[0],
        0,
    )
    made.sheet_properties.pageSetUpPr.fitToPage = True
    margins = made.page_margins
    margins.left = margins.right = _SIDE_MARGIN / 72
    margins.top = margins.bottom = _END_MARGIN / 72
    margins.header = margins.footer = 0.4
    made.oddHeader.left.text, made.oddFooter.right.text = "&A", "page &P"
    shown = "".join(letter if letter.isprintable() else " " for letter in footer)
    made.oddFooter.left.text = shown[-_LONGEST_FOOTER:].replace("&", "&&") or None
    starts = [at for at, row in enumerate(sheet.rows) if row.starts_page and at]
    made.row_breaks.brk = [Break(id=at) for at in starts[:MOST_PAGE_BREAKS]]


def _style_numbers(made: Any, rows: Sequence[Row]) -> dict[tuple[Style, bool], int]:
    """Register each style with the workbook, with and without the prefix that guards text."""
    from openpyxl.cell import Cell
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    numbers = {}
    kinds = {id(row.styles): row.styles for row in rows}.values()
    for style in dict.fromkeys(itertools.chain.from_iterable(kinds)):
        cell, side = Cell(made), Side(style.box)
        cell.number_format, cell.font = style.number, Font("Calibri", style.size, style.bold)
        vertical = "top" if style.is_at_top else "center"
        cell.alignment = Alignment(style.align, vertical, indent=style.indent, wrap_text=style.wrap)
        cell.border = Border(side, side, Side(style.top or style.box), side)
        if style.fill:
            cell.fill = PatternFill("solid", fgColor=style.fill)
        for is_guarded in (False, True):
            cell.quotePrefix = is_guarded
            numbers[style, is_guarded] = cell.style_id
    return numbers


def _row_elements(
    rows: Sequence[Row], letters: list[str], numbers: dict[tuple[Style, bool], int]
) -> Iterator[str]:
    @functools.cache
    def writer(letter: str, style: Style) -> Callable[[Any], str]:
        """A column's values come again and again, so each is spelt once."""
        start = f'<c r="{letter}{_ROW_NUMBER}" s="'
        plain, guarded = (f'{start}{numbers[style, it]}"' for it in (style.is_prose, True))
        return functools.cache(functools.partial(_cell, plain, guarded))

    @functools.cache
    def layout(kind: int, filled: int) -> tuple[list[Callable[[Any], str]], str]:
        writers = list(map(writer, letters, kinds[kind]))
        return writers, "".join(write(None) for write in writers[filled:])

    kinds = {id(row.styles): row.styles for row in rows}
    for at, (values, styles, height, _, _) in enumerate(rows, 1):
        writers, blanks = layout(id(styles), len(values))
        cells = "".join(map(operator.call, writers, values)) + blanks
        tall = f' ht="{height}" customHeight="1"' if height else ""
        yield f'<row r="{at}"{tall}>{cells.replace(_ROW_NUMBER, str(at))}</row>'


def _cell(plain: str, guarded: str, value: Any) -> str:
    """From the two openings of the cell. A guarded cell stays text even after someone edits it."""
    if not isinstance(value, str):
        if (value := plain_number(value)) is None:
            return f"{plain}/>"
        if math.isfinite(value):
            return f"{plain}><v>{+value}</v></c>"
    if not (text := str(value)):
        return f"{plain}/>"
    start = guarded if plain == guarded or needs_guard(text) else plain
    if len(text.encode("utf-16-le", "replace")) > 2 * _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT // 2] + "…"
    inner = escape(escape_for_workbook(text))
    return f'{start} t="inlineStr"><is><t xml:space="preserve">{inner}</t></is></c>'


def _merged_element(rows: Sequence[Row], letters: list[str]) -> bytes:
    ranges = "".join(
        f'<mergeCell ref="{letters[first]}{at}:{letters[last]}{at}"/>'
        for at, row in enumerate(rows, 1)
        for first, last in row.merged
    )
    return f"<mergeCells>{ranges}</mergeCells>".encode() if ranges else b""


def _letters(rows: Sequence[Row]) -> list[str]:
    from openpyxl.utils import get_column_letter

    return [get_column_letter(at + 1) for at in range(max(len(row.styles) for row in rows))]
