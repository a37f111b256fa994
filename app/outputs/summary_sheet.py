"""A summary as a sheet of a workbook."""

import textwrap
from collections.abc import Iterator, Sequence

from aidfront.instances.files.table_writer import Table
from aidfront.summary.document import Section, Summary

# Characters that a line of text may run on over the empty cells beside it.
_LINE = 90


def summary_sheet(summary: Summary) -> Table:
    sections = (section for name, section in summary.sections.items() if name != "saved")
    return ("Summary", "", "", ""), [row for section in sections for row in _rows(section)]


def _rows(section: Section) -> Iterator[Sequence[str]]:
    yield from ([line] for line in textwrap.wrap(section.lead, _LINE))
    yield from ((name, value, detail) for name, value, detail in section.figures if value)
    if section.table:
        yield from (section.table.header, *section.table.rows)
    yield from ([line] for note in section.notes for line in textwrap.wrap(note, _LINE))
    yield ()
