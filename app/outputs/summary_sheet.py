"""The sheets that a planner signs off: the summary, and the share met by site and item."""

import functools
import itertools
import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from aidfront.instances.files.forms import BOX, HEADING, TEXT, TITLE, form_row
from aidfront.instances.files.xlsx import PrintedSheet, Row, Style, page_of
from aidfront.instances.tables.dispatch import OPENING_WORDS, SHARES_SHEET, SUMMARY_SHEET
from aidfront.models.totals import Totals
from aidfront.summary.document import Section, Summary, run_title

_WIDTH, _LEAST_COLUMNS = 98, 4
_RULED, _HEADING = BOX._replace(box="hair"), HEADING._replace(box="hair")
_FIGURE = _RULED._replace(align="right")
_END_OF_REVERSED = re.compile(r"[\u0590-\u08ff\ufb1d-\ufefc][\d ]*?(?= [(A-Za-z]|[,:;.])")
# More items than this would print too small, and go on in a table below.
_ITEMS_ACROSS = 8
# In points, for the title and its key.
_SPARE = 75
_SHARE = _FIGURE._replace(number='[=0]0%;[<0.001]"<0.1%";0.0%', wrap=False)
# For a site that gets none of an item, and for one that gets under half the item's overall share.
_NOTHING, _BEHIND = _SHARE._replace(fill="F4B183", bold=True), _SHARE._replace(fill="FDEBDD")


def summary_sheet(summary: Summary) -> PrintedSheet:
    sections = [it for name, it in summary.sections.items() if name != "saved" and any(it)]
    return pages_sheet([(OPENING_WORDS[SUMMARY_SHEET], sections)], run_title(summary.data))


def pages_sheet(
    pages: Sequence[tuple[str, Sequence[Section]]], run: str, first: float = 26
) -> PrintedSheet:
    """Each title, with its sections, starts a page. `first` is the width of the first column."""
    tables = (it.table for _, sections in pages for it in sections if it.table)
    count = max(_LEAST_COLUMNS, *(len(it.header) for it in tables), 0)
    widths, rows = [first, *[(_WIDTH - first) / (count - 1)] * (count - 1)], list[Row]()
    for title, sections in pages:
        rows.append(form_row(widths, (title, TITLE, count))._replace(starts_page=bool(rows)))
        rows.append(form_row(widths, (run, TEXT, count)))
        rows += [row for it in filter(any, sections) for row in _rows(it, widths)]
    return PrintedSheet(widths, rows)


def _rows(section: Section, widths: list[float]) -> Iterator[Row]:
    row, count = functools.partial(form_row, widths), len(widths)
    yield row((None, TEXT, 1), height=9)
    if section.lead:
        yield row((section.lead, TEXT._replace(bold=True), count))
    for name, value, detail in section.figures:
        if value:
            strong = _FIGURE._replace(bold=True)
            yield row((name, _RULED, 1), (value, strong, 1), (detail, _RULED, count - 2))
    if section.table:
        # The last columns, which hold the dates, take the room that is over.
        others = len(section.table.header) - 1
        spans = [(count - 1 + at) // others for at in range(others)]
        for at, (name, *cells) in enumerate((section.table.header, *section.table.rows)):
            style = _RULED if at else _HEADING
            right = itertools.repeat(style._replace(align="right"))
            yield row((name, style, 1), *zip(cells, right, spans, strict=False))
    yield from (row((_kept_in_order(note), TEXT, count)) for note in section.notes)


def _kept_in_order(sentence: str) -> str:
    """Left-to-right marks keep an Arabic or Hebrew name from drawing figures into its own order."""
    marked, count = _END_OF_REVERSED.subn("\\g<0>\u200e", sentence)
    return f"\u200e{marked}" if count else sentence


def shares_sheet(totals: Totals) -> PrintedSheet:
    scenario, shares = totals.given, totals.shares()
    # Rounded down, as everywhere, so that a need which is not met in full never shows 100%.
    shown = np.where(shares < 0.001, shares, np.floor(shares * 1000 * (1 + 1e-14)) / 1000).tolist()
    marks = ((shares < shares[-1] / 2).astype(int) + ((shares == 0) & (shares[-1] > 0))).tolist()
    styles: tuple[Style, ...] = _SHARE, _BEHIND, _NOTHING
    items, sites = (*scenario.items, "all items"), (*scenario.sites, "all sites")
    across = math.ceil(len(items) / math.ceil(len(items) / (_ITEMS_ACROSS + 1)))
    widths = [26, *[max(14, 56 / across)] * across]
    key = "Pale: under half the share of all sites. Dark: nothing, while others get some."
    title = OPENING_WORDS[SHARES_SHEET]
    rows = [
        form_row(widths, (it, style, across + 1)) for it, style in ((title, TITLE), (key, TEXT))
    ]
    on_a_page = page_of(widths)[1] - _SPARE
    for start in range(0, len(items), across):
        part, right = slice(start, start + across), _HEADING._replace(align="right")
        heading = form_row(widths, ("site", _HEADING, 1), *((it, right, 1) for it in items[part]))
        used = math.inf
        for site, figures, marked in zip(sites, shown, marks, strict=True):
            name = form_row(widths, (site, _RULED, 1))
            if used + name.height > on_a_page:
                rows.append(heading._replace(starts_page=len(rows) > 2))
                used = heading.height
            kinds = _RULED, *(styles[mark] for mark in marked[part])
            rows.append(Row((site, *figures[part]), kinds, name.height))
            used += name.height
    return PrintedSheet(widths, rows)
