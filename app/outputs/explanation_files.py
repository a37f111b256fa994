"""The files of `explain`: a page without scripts, and a workbook. Each statement prints apart."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.files.table_writer import write_workbook
from aidfront.outputs.page.document import write_html
from aidfront.outputs.summary_sheet import pages_sheet
from aidfront.summary.document import Section, run_title
from aidfront.summary.explanation import donors_page, statements

_TITLE = "Why places are short, and what would help"
_LETTERS_A_LINE, _LINES_A_SHEET, _LINES_OF_HEADINGS = 100, 47, 12
_FIRST_WIDTH = {"for donors": 53, "statements": 38}
_COLUMNS = {
    "helps": "kind what where amount gain people people_item",
    "shortfalls": "site item needed received sent lacking share even_share reason why",
}


def write_explanation(path: PathLike, data: dict[str, Any]) -> None:
    run, pages = run_title(data), {"statements": statements(data)}
    if data["helps"] is not None:
        pages = {"for donors": [donors_page(data)], **pages}
    if Path(path).suffix.lower() != ".xlsx":
        shown = {"title": _TITLE, "pages": [*chain(*pages.values())], "run": run, "fit": _fit}
        write_html(path, "explanation.html", ("base", "print", "explanation"), (), **shown)
        return
    sheets: dict[str, Any] = {
        name: pages_sheet(it, run, _FIRST_WIDTH[name]) for name, it in pages.items() if it
    }
    for name, header in ((name, it.split()) for name, it in _COLUMNS.items()):
        if data[name] is not None:
            sheets[name] = header, [[row[key] for key in header] for row in data[name]]
    write_workbook(path, sheets, run)


def _fit(sections: Sequence[Section]) -> float:
    """The scale at which a page fits one sheet of paper, as long as it can still be read."""
    rows = sum(len(it.table.rows) for it in sections if it.table)
    lines = sum(1 + len(note) // _LETTERS_A_LINE for it in sections for note in it.notes)
    return min(max(_LINES_A_SHEET / (rows + lines + _LINES_OF_HEADINGS), 0.6), 1)
