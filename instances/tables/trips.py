"""Reading a sheet of trips, and the settings that its workbook records."""

import os
from collections.abc import Mapping
from enum import StrEnum, auto
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.errors import InputError
from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout.context import Choices, Context, Known
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import axis_of
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS, DISPATCH
from aidfront.instances.sheets.findings import Findings, listed
from aidfront.instances.sheets.guarding import unguard
from aidfront.instances.sheets.sheet import Cell, Sheet, shown, text_of
from aidfront.instances.specs import Column, Kind, TableSpec
from aidfront.instances.tables.axes import imply
from aidfront.instances.tables.dispatch import TRIPS_SHEET
from aidfront.instances.tables.scenario_files import TEXT_SUFFIXES, open_sheets
from aidfront.instances.tables.unit_checks import item_units

SETTINGS_SHEET, SETTINGS_HEADER = "settings", ("setting", "value")
# Days and hours beyond this are a slip, such as a date that has lost its format.
_LATEST = 20_000
_TIMES = ("day", "start", "depart", "arrive", "leave", "back")


class Status(StrEnum):
    """What has become of a trip."""

    PLANNED = auto()
    DEPARTED = auto()
    LOST = auto()
    CANCELLED = auto()


_STATUS_WORDS = {
    fold(word): status
    for status, words in {
        Status.PLANNED: "planned,,pending,scheduled",
        Status.DEPARTED: "departed,left,sent,dispatched,under way,in transit,arrived,delivered,"
        "done,completed",
        Status.LOST: "lost",
        Status.CANCELLED: "cancelled,canceled,cancel",
    }.items()
    for word in words.split(",")
}
_SPEC = TableSpec(
    DISPATCH.table,
    "",
    (
        *DISPATCH.columns,
        Column("vehicle", Kind.LABEL, "truck"),
        Column("trip", Kind.WHOLE | Kind.POSITIVE, "trip number, trip no"),
        Column("depart", synonyms="departs, departure"),
        Column("arrive", synonyms="arrives, arrival"),
        Column("as_planned", Kind.QUANTITY),
        Column("to_hub", Kind.FLAG),
        *map(Column, ("stop", "day", "start", "leave", "back", "cost", "driven")),
        *(Column(role, Kind.TEXT) for role in ("status", "depart_clock", "arrive_clock")),
    ),
    values=("quantity",),
    implied=DISPATCH.implied,
)


class TripRow(NamedTuple):
    """An item at a stop, as it was typed. An empty figure is NaN."""

    row: int
    depot: str
    site: str
    item: str
    vehicle: str
    status: Status
    depart_clock: str
    arrive_clock: str
    trip: float
    stop: float
    quantity: float
    as_planned: float
    to_hub: float
    day: float
    start: float
    depart: float
    arrive: float
    leave: float
    back: float
    cost: float
    driven: float

    @property
    def is_raised(self) -> bool:
        """Whether the quantity is above the planned one, or no planned one is given."""
        return not self.quantity <= self.as_planned


def read_trips(
    source: Any, scenario: Scenario, encoding: str | None, columns: Mapping[str, str] | None
) -> tuple[Sheet, list[TripRow]]:
    """The rows of a CSV file, a data frame or a workbook's sheet. Labels are not looked up."""
    findings = Findings()
    sheets = open_sheets(source, encoding, findings, TRIPS_SHEET, is_alone=True)
    if len(sheets) != 1 and not findings:
        findings.fault(str(source), f'it needs one sheet "{TRIPS_SHEET}".')
    rows = [row for sheet in sheets.values() for row in _rows(sheet, scenario, columns)]
    findings.conclude("the trips")
    (sheet,) = sheets.values()
    sheet.findings = Findings()
    return sheet, rows


def recorded_settings(source: Any) -> dict[str, float | str]:
    """Those of a schedule's workbook. Any other source has none."""
    if not isinstance(source, str | os.PathLike):
        return {}
    if not os.path.isfile(Path(source).expanduser()):  # noqa: PTH113 (it never raises)
        raise InputError(f"There is no file {source}. Give the list as a CSV or .xlsx file.")
    if Path(source).suffix.lower() in TEXT_SUFFIXES:
        return {}
    sheets = open_sheets(source, None, Findings(), SETTINGS_SHEET, is_alone=True)
    rows = [sheet.row(at) for sheet in sheets.values() for at in sheet.filled_rows()]
    if not rows or tuple(rows[0].values()) != SETTINGS_HEADER:
        return {}
    return {text_of(row[0]): _value(row[1]) for row in rows[1:] if {0, 1} <= row.keys()}


def _value(cell: Cell) -> float | str:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell
    return unguard(shown(cell))


def _rows(sheet: Sheet, scenario: Scenario, columns: Mapping[str, str] | None) -> list[TripRow]:
    labels = scenario.labels | {"site": scenario.sites + scenario.depots}
    axes = {role: axis_of(labels[role]) for role in (*ARC_DIMS, "vehicle")}
    known = {role: Known(axis) for role, axis in axes.items()}
    context = Context(Choices(columns), known=known, has_fractions=bool((scenario.parts > 1).any()))
    records = read_records(sheet, _SPEC, context)
    if records is None or not all(imply(records, role, labels[role]) for role in _SPEC.implied):
        return []
    if "trip" not in records.values:
        sheet.fault('the column "trip" is missing. It numbers the trips.', records.layout.header)
    item_units([records], axes, scenario.items, scenario.unit)
    records.warn_of_empty("quantity")
    cells: dict[str, Any] = {"row": records.rows}
    for role, column in records.labels.items():
        cells[role] = np.array([*column.names, "", ""], object)[column.index]
    for role in ("status", "depart_clock", "arrive_clock"):
        cells[role] = records.texts.get(role, np.full(len(records.rows), ""))
    cells |= {role: records.figures(role) for role in TripRow._fields if role not in cells}
    for role in _TIMES:
        text = f"{role} is too large: it counts from the opening of day 1."
        sheet.faults(records.rows[cells[role] > _LATEST], text)
    typed = cells["status"]
    cells["status"] = np.array([_STATUS_WORDS.get(fold(text)) for text in typed], object)
    odd = [at for at, status in enumerate(cells["status"]) if status is None]
    choices = listed(map(quoted, Status), "or")
    sheet.faults(records.rows[odd], lambda n: f"status {quoted(typed[odd[n]])} is not {choices}.")
    cells["quantity"] = np.nan_to_num(cells["quantity"])
    return list(map(TripRow, *(cells[role].tolist() for role in TripRow._fields)))
