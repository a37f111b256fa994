"""The form of a summary, which the terminal, JSON, the workbook and the page each render."""

from collections.abc import Mapping, Sequence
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


def run_of(attributes: Mapping[str, Any]) -> dict[str, str | None]:
    """The scenario's name and the time of the run, of a result's attributes or a summary's data."""
    return {name: attributes.get(name) for name in ("scenario_name", "run_at")}


def run_title(attributes: Mapping[str, Any]) -> str:
    """Such as `villages, run 2027-03-02 06:40 UTC+03:00`, with whichever of the two is known."""
    name, at = (str(value or "") for value in run_of(attributes).values())
    when = at and f"run {at[:10]} {at[11:16]} UTC{at[19:].removeprefix('+00:00')}"
    return ", ".join(filter(None, (name, when)))
