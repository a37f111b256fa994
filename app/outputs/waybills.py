"""Waybills: for each trip a numbered page, which the depot, the driver and each site sign."""

import functools
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from aidfront.instances.files.forms import (
    BANNER_FILL,
    BOX,
    HEADING,
    ROW_HEIGHT,
    TEXT,
    TITLE,
    form_row,
)
from aidfront.instances.files.table_writer import number_format
from aidfront.instances.files.xlsx import PrintedSheet, Row, page_of
from aidfront.instances.notices import notify
from aidfront.instances.tables.dispatch import OPENING_WORDS, WAYBILLS_SHEET
from aidfront.outputs.manifests import Line, Manifests

# Excel keeps at most 1,023 page breaks in a sheet.
MOST_PAGES = 1000

_WIDTHS = 14, 14, 11, 15, 12, 12, 20
_WORD = OPENING_WORDS[WAYBILLS_SHEET]
# In points: room to write by hand, and what a page keeps for its title and for printers' whims.
_TO_FILL_IN, _TO_SIGN, _SPARE = 21, 38, 60
_LABEL = BOX._replace(bold=True, fill=BANNER_FILL)
_FIGURE, _FIGURES = BOX._replace(align="right", wrap=False), _LABEL._replace(align="right")
_CAPTION = BOX._replace(size=8, is_at_top=True)

_row = functools.partial(form_row, _WIDTHS)
_GAP = _row((None, TEXT, 1), height=8)


def waybills(manifests: Manifests, run: str) -> PrintedSheet:
    """All in one sheet. Past `MOST_PAGES` it ends with a note, which is also a warning."""
    count, pages = len(manifests.trips), list[list[Row]]()
    for done, (trip, more) in enumerate(waybill_pages(manifests, run)):
        if len(pages) + len(more) > MOST_PAGES:
            note = (
                f"{_WORD}s are left out from trip {trip} on, {count - done:,} in all: a "
                f"sheet holds {MOST_PAGES:,} pages. The depots' loading orders have every trip."
            )
            notify(note)
            pages.append([_row((note, TEXT, len(_WIDTHS)))._replace(starts_page=True)])
            break
        pages += more
    return PrintedSheet(_WIDTHS, [row for page in pages for row in page])


def waybill_pages(manifests: Manifests, run: str) -> Iterator[tuple[int, list[list[Row]]]]:
    """Each trip's number, and the rows of its pages."""
    # Trips that were planned again keep their numbers, which then count nothing.
    count = len(manifests.trips)
    of_all = f" of {count:,}" * (max(manifests.numbered, default=0) == count)
    return ((it[0].trip, _pages(manifests, it, run, of_all)) for it in manifests.trips)


def _pages(manifests: Manifests, lines: list[Line], run: str, of_all: str) -> list[list[Row]]:
    """A stop goes whole onto a page if it fits one, and otherwise runs on under its headings."""
    room, pages = page_of(_WIDTHS)[1] - _SPARE, [_head(manifests, lines[-1], run)]
    for _, at_stop in groupby(lines, attrgetter("stop")):
        gap, name, columns, *goods, signed = stop = list(_stop(manifests, list(at_stop)))
        if _height(stop) <= room < _height(pages[-1] + stop):
            pages.append([])
        opening = [gap, name, columns]
        for row in goods:
            if pages[-1] and _height([*pages[-1], *opening, row, signed]) > room:
                pages.append([])
                opening = [gap, name, columns]
            pages[-1] += [*opening, row]
            opening = []
        pages[-1].append(signed)
    on_day = f"day {day}; " if (day := manifests.day(lines[0].trip)) else ""
    for at, page in enumerate(pages, 1):
        title = f"{_WORD} {lines[0].trip}"
        place = f"{on_day}trip {lines[0].trip}{of_all}; page {at} of {len(pages)}"
        top = _row((title, TITLE, 3), (place, TEXT._replace(align="right"), 4))
        # A later page may come loose, so it repeats the depot and the vehicle.
        page[:0] = [top._replace(starts_page=True), *[_who(lines[0])] * (at > 1)]
    return pages


def _pair(name: str, text: str | None, other: str, its_text: str | None) -> Row:
    fields = (name, _LABEL, 1), (text, BOX, 3), (other, _LABEL, 1), (its_text, BOX, 2)
    return _row(*fields, height=ROW_HEIGHT if text else _TO_FILL_IN)


def _who(line: Line) -> Row:
    return _pair("From depot", line.depot, "Vehicle", line.vehicle)


def _head(manifests: Manifests, last: Line, run: str) -> list[Row]:
    load = f"{manifests.load(last.trip)} Stops: {last.stop}."
    return [
        *([_row(("Reference", _LABEL, 1), (run, BOX, 6))] if run else []),
        _who(last),
        _pair("Departs", manifests.when(last.depart), "Back", manifests.when(last.back)),
        _row(("Load", _LABEL, 1), (load, BOX, 6)),
        _pair("Driver", None, "Plate", None),
        _signatures("Issued"),
    ]


def _stop(manifests: Manifests, lines: list[Line]) -> Iterator[Row]:
    first, has_weight = lines[0], "weight" in manifests.measures
    weight = _FIGURE._replace(number=number_format(manifests.decimals.get("weight", 0)))
    yield _GAP
    yield _row(
        (f"Stop {first.stop}", HEADING, 1),
        (first.place, HEADING, 3),
        ("Arrives", HEADING, 1),
        (manifests.when(first.arrive), HEADING, 2),
    )
    yield _row(
        ("Item", _LABEL, 2),
        ("Sent", _FIGURES, 1),
        ("Unit", _LABEL, 1),
        ("Weight", _FIGURES, 1),
        ("Received", _LABEL, 1),
        ("Lost or damaged", _LABEL, 1),
    )
    for line in lines:
        goods = (line.item, BOX, 2), (line.quantity, _FIGURE, 1), (line.unit, BOX, 1)
        blank, size = (None, BOX, 1), line.sizes[0] if has_weight else None
        yield _row(*goods, (size, weight, 1), blank, blank, height=_TO_FILL_IN)
    yield _signatures("Received")


@functools.cache
def _signatures(act: str) -> Row:
    first, second = f"{act} by: name and signature", "Driver's signature"
    fields = (first, _CAPTION, 3), (second, _CAPTION, 3), ("Date and time", _CAPTION, 1)
    return _row(*fields, height=_TO_SIGN)


def _height(rows: list[Row]) -> float:
    return sum(row.height for row in rows)
