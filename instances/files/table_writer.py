"""Writing tables that open correctly in a spreadsheet, and that the reader gets back unchanged."""

import csv
import functools
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from aidfront.instances.errors import InputError
from aidfront.instances.files.forms import BANNER_FILL, HEADING_FILL, ROW_HEIGHT, text_width
from aidfront.instances.files.safe_write import PathLike, replacing
from aidfront.instances.files.xlsx import (
    PrintedSheet,
    Row,
    Style,
    fill_workbook,
    page_of,
    plain_number,
)
from aidfront.instances.sheets.guarding import guard

Rows = Iterable[Sequence[Any]]
Table = tuple[Sequence[str], Rows]

# Excel's own limits.
MOST_SHEET_ROWS = 1_048_576
LONGEST_SHEET_NAME = 31
_ILLEGAL_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]")

_COLUMN_WIDTHS = (7, 60)
_ROWS_MEASURED = 2000


class Banner(NamedTuple):
    """A row of a workbook that opens a block: a bold line, and a plain one below it.

    A block is ruled, and printed on one page if it fits on one. Each `group` starts a page.
    """

    title: str
    detail: str
    group: int = 0


def write_csv(path: PathLike, header: Sequence[str], rows: Rows) -> None:
    """Write UTF-8 with the mark that Excel needs. Strings are text; None is an empty cell."""
    with replacing(path) as draft:
        fill_csv(draft, header, rows)


def fill_csv(draft: Path, header: Sequence[str], rows: Rows) -> None:
    """`write_csv` into a draft that the caller puts in place."""
    guarded = functools.cache(guard)
    with draft.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(
            [guarded(cell) if isinstance(cell, str) else plain_number(cell) for cell in row]
            for row in itertools.chain([header], rows)
        )


def write_workbook(
    path: PathLike,
    sheets: Mapping[str, Table | PrintedSheet] | Iterable[tuple[str, Table | PrintedSheet]],
    footer: str = "",
) -> None:
    """Write one sheet for each `name: (header, rows)`. Give pairs where names may repeat."""
    named = list(sheets.items() if isinstance(sheets, Mapping) else sheets)
    laid_out = [it if isinstance(it, PrintedSheet) else table_sheet(*it) for _, it in named]
    if any(len(sheet.rows) > MOST_SHEET_ROWS for sheet in laid_out):
        raise InputError(
            f"Cannot write {path}: a sheet holds at most {MOST_SHEET_ROWS:,} rows. Use CSV."
        )
    titles = sheet_titles(name for name, _ in named)
    with replacing(path) as draft:
        fill_workbook(draft, dict(zip(titles, laid_out, strict=True)), footer)


def sheet_titles(names: Iterable[str]) -> list[str]:
    """Legal and distinct sheet names, as close to those given as Excel allows."""
    taken, titles = {"history"}, []
    for name in names:
        legal = _ILLEGAL_IN_SHEET_NAME.sub("_", name)
        for copy in itertools.count(1):
            suffix = f" ({copy})" if copy > 1 else ""
            # Excel counts UTF-16 units, of two bytes each.
            cut = legal.encode("utf-16-le")[: 2 * (LONGEST_SHEET_NAME - len(suffix))]
            title = (cut.decode("utf-16-le", "ignore").strip("' ") or "sheet") + suffix
            if title.casefold() not in taken:
                break
        taken.add(title.casefold())
        titles.append(title)
    return titles


def number_format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")


def table_sheet(
    header: Sequence[str], rows: Rows, decimals: Mapping[str, int] | None = None
) -> PrintedSheet:
    """A column named in `decimals` holds its figures in full, and shows so many."""
    body, decimals = list(itertools.islice(rows, MOST_SHEET_ROWS)), decimals or {}
    has_blocks = bool(body) and isinstance(body[0], Banner)
    # Numbers and times grow down a table, so its end is measured as well.
    sample = body[:_ROWS_MEASURED] + body[_ROWS_MEASURED:][-_ROWS_MEASURED:]
    measured = (row for row in sample if not isinstance(row, Banner))
    widths, headings, styles, follows_figures = [], [], [], False
    for name, *column in itertools.zip_longest(header, *measured):
        figures = [value for value in column if not isinstance(value, str | None)]
        style = Style(box="hair" if has_blocks else None, align="right" if figures else "left")
        if figures and name in decimals:
            style = style._replace(number=number_format(decimals[name]))
            column = [f"{value:,.{decimals[name]}f}" for value in figures]
        # Text that follows a column of figures would touch them.
        elif not figures and (follows_figures or has_blocks):
            style = style._replace(indent=1)
        longest = max(text_width(str(value or "")) for value in {name, *column})
        widths.append(min(max(_COLUMN_WIDTHS[0], longest + 3), _COLUMN_WIDTHS[1]))
        follows_figures = bool(figures)
        headings.append(style._replace(box=None, bold=True, fill=HEADING_FILL))
        styles.append(style)
    kind, top = tuple(styles), Row(header, tuple(headings), ROW_HEIGHT)
    laid_out = _blocks(body, kind, widths) if has_blocks else [Row(row, kind) for row in body]
    return PrintedSheet(widths, [top, *laid_out], is_table=True)


def _blocks(
    body: Sequence[Sequence[Any]], styles: tuple[Style, ...], widths: Sequence[float]
) -> list[Row]:
    # A banner's text runs on over the empty cells beside it.
    detail = (Style(align="left", indent=1, fill=BANNER_FILL, is_prose=True),) * len(styles)
    title = (detail[0]._replace(bold=True, top="medium"),) * len(styles)
    starts = [at for at, row in enumerate(body) if isinstance(row, Banner)]
    rows, used, room = [], 0, int(page_of(widths)[1] / ROW_HEIGHT) - 2
    for before, start, end in zip([0, *starts], starts, [*starts[1:], len(body)], strict=False):
        lines = end - start + 1
        turns = used > 0 and (used + lines > room or body[start][2] != body[before][2])
        used = lines if turns else used + lines
        rows.append(Row(body[start][:1], title, ROW_HEIGHT, (), turns))
        rows.append(Row(body[start][1:2], detail, ROW_HEIGHT))
        rows += [Row(row, styles, ROW_HEIGHT) for row in body[start + 1 : end]]
    return rows
