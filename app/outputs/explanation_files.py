"""The files of `explain`: a page without scripts, and a workbook. Each statement prints apart."""

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from aidfront.instances.files.safe_write import PathLike, replacing
from aidfront.instances.files.table_writer import write_workbook
from aidfront.outputs.page.document import read_part, security_policy
from aidfront.outputs.summary_sheet import pages_sheet
from aidfront.summary.document import Section, run_title
from aidfront.summary.explanation import Page, donors_page, statements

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
        with replacing(path) as draft:
            draft.write_bytes(_html([it for some in pages.values() for it in some], run).encode())
        return
    sheets: dict[str, Any] = {
        name: pages_sheet(it, run, _FIRST_WIDTH[name]) for name, it in pages.items() if it
    }
    for name, header in ((name, it.split()) for name, it in _COLUMNS.items()):
        if data[name] is not None:
            sheets[name] = header, [[row[key] for key in header] for row in data[name]]
    write_workbook(path, sheets, run)


def _html(pages: Sequence[Page], run: str) -> str:
    links = (f'<a href="#page-{at}">{_text(it.title)}</a>' for at, it in enumerate(pages))
    articles = (
        f'<article id="page-{at}" style="--fit: {_fit(sections):.2f}">'
        f'<h1>{_text(title)}</h1><p class="quiet">{_text(run)}</p>\n'
        f"{''.join(part for section in sections for part in _parts(section))}</article>"
        for at, (title, sections) in enumerate(pages)
    )
    return Template(read_part("explanation.html")).substitute(
        policy=security_policy(),
        style="\n".join(
            read_part(f"styles/{name}.css") for name in ("base", "print", "explanation")
        ),
        links="\n".join(links) * (len(pages) > 1),
        articles="\n".join(articles),
    )


def _fit(sections: Sequence[Section]) -> float:
    """The scale at which a page fits one sheet of paper, as long as it can still be read."""
    rows = sum(len(it.table.rows) for it in sections if it.table)
    lines = sum(1 + len(note) // _LETTERS_A_LINE for it in sections for note in it.notes)
    return min(max(_LINES_A_SHEET / (rows + lines + _LINES_OF_HEADINGS), 0.6), 1)


def _parts(section: Section) -> Iterator[str]:
    yield f"<h2>{escape(section.lead)}</h2>\n" * bool(section.lead)
    tiles = "".join(
        f'<div class="tile"><dt>{name}</dt><dd>{value}</dd><dd class="quiet">{detail}</dd></div>'
        for name, value, detail in (map(_text, it) for it in section.figures if it.value)
    )
    yield f'<dl class="tiles">{tiles}</dl>\n' * bool(tiles)
    if table := section.table:
        head, body = _row("th", table.header), "".join(_row("td", it) for it in table.rows)
        yield f'<div class="scroller"><table><thead>{head}</thead>{body}</table></div>'
    yield from (f"<p>{escape(note)}</p>\n" for note in section.notes)


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(it)}</{tag}>' for it in cells)}</tr>\n"


def _text(text: str | None) -> str:
    return f"<bdi>{escape(text or '')}</bdi>"
