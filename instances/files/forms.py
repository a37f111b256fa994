"""Rows of a printed form: cells that span columns, and are as tall as their wrapped text."""

import functools
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

from aidfront.instances.files.xlsx import Row, Style

HEADING_FILL, BANNER_FILL = "DCE6F1", "EDEDED"
# In points. The last is Excel's own limit.
ROW_HEIGHT, _LINE_HEIGHT, _TALLEST = 18, 15, 409

TEXT = Style(align="left", wrap=True)
TITLE = TEXT._replace(bold=True, size=18)
BOX = TEXT._replace(box="thin", indent=1)
HEADING = BOX._replace(bold=True, fill=HEADING_FILL)

# A value, its style, and how many columns it takes.
Field = tuple[Any, Style, int]


def form_row(widths: Sequence[float], *fields: Field, height: float = ROW_HEIGHT) -> Row:
    """No spreadsheet program fits a row to its merged cells, so the lines are counted here."""
    values: list[Any] = []
    styles: list[Style] = []
    merged = []
    for value, style, span in fields:
        first = len(values)
        values += [value, *[None] * (span - 1)]
        styles += [style] * span
        merged += [(first, first + span - 1)] * (span > 1)
        if isinstance(value, str):
            scale = style.size / TEXT.size
            lines = _lines(value, sum(widths[first : first + span]) / scale - style.indent)
            height = max(height, ROW_HEIGHT + _LINE_HEIGHT * (lines * scale - 1))
    return Row(values, tuple(styles), min(round(height), _TALLEST), tuple(merged))


@functools.lru_cache(4096)
def text_width(text: str) -> int:
    """In characters, of which an East Asian one counts for two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


@functools.lru_cache(4096)
def _lines(text: str, width: float) -> int:
    letters = int((width - 1) * len(text) / (text_width(text) or 1))
    return len(textwrap.wrap(text, max(letters, 1)))
