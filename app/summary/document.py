"""The form of a summary, which the terminal, JSON, the workbook and the page each render."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Figure(NamedTuple):
    """`value` is None where the scenario cannot give it, and `detail` then says why."""

    name: str
    value: str | None
    detail: str = ""


class Table(NamedTuple):
    """The first column names the row, and the others hold figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Section(NamedTuple):
    """A lead sentence, with what follows it in this order."""

    lead: str = ""
    figures: Sequence[Figure] = ()
    table: Table | None = None
    notes: Sequence[str] = ()


class Summary(NamedTuple):
    """`data` is what `--json` prints, and `sections` put it in words, each under a fixed name."""

    data: dict[str, Any]
    sections: dict[str, Section]
