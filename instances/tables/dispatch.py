"""Reading a dispatch list as a plan."""

import os
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout.context import Choices, Context, Known
from aidfront.instances.layout.header import has_columns
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import axis_of
from aidfront.instances.quantities import is_whole, rounded
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS, DISPATCH
from aidfront.instances.sheets.decoding import check_encoding
from aidfront.instances.sheets.findings import MOST_LISTED, Findings, listed
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.size_limits import MOST_UNITS
from aidfront.instances.tables.amounts import warn_of_double_rows
from aidfront.instances.tables.axes import imply, refuse_unknown
from aidfront.instances.tables.scenario_files import open_sheets
from aidfront.instances.tables.unit_checks import item_units

MAIN_SHEET, TRIPS_SHEET, LACKING_SHEET = "dispatch", "trips", "still lacking"
RULES_SHEET = "rules"
# The sheets that are only for print, with the words that open them. A depot may have such a title.
SUMMARY_SHEET, SHARES_SHEET, WAYBILLS_SHEET = "summary", "share met", "waybills"
OPENING_WORDS = {
    SUMMARY_SHEET: "Summary",
    SHARES_SHEET: "Share of need met",
    WAYBILLS_SHEET: "Waybill",
}


class ListedRows:
    """The rows of some sheets, added up in a flattened plan."""

    def __init__(
        self, sheets: list[Sheet], scenario: Scenario, context: Context, *, any_fractions: bool
    ) -> None:
        self.parts = [(it, *_read_rows(it, scenario, context, any_fractions)) for it in sheets]
        self.plan = np.zeros(np.prod(scenario.shape))
        for sheet, rows, cells, quantities in self.parts:
            text = "an earlier sheet has the same depot, site and item. The quantities are added."
            sheet.warn(text, rows[self.plan[cells] > 0])
            np.add.at(self.plan, cells, quantities)
            self.plan[cells] = rounded(self.plan[cells])

    def source_of(self, wanted: Ints | int) -> tuple[Sheet, int] | None:
        """The first sheet and row that send anything in these cells of the plan."""
        for sheet, rows, cells, _ in self.parts:
            if len(found := rows[np.isin(cells, wanted)]):
                return sheet, found[0]
        return None


def read_dispatch(
    source: PathLike | pd.DataFrame,
    scenario: Scenario,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Ints | Floats:
    """The plan (depot, site, item) in a CSV file, a workbook or a data frame, in the user's units.

    Whether the plan is feasible is not checked here.
    """
    findings = Findings()
    plan = read_shipments(source, scenario, encoding, Choices(columns), findings).plan
    name = f" {source}" if isinstance(source, str | os.PathLike) else ""
    findings.conclude(f"the dispatch list{name}")
    return (plan if (scenario.parts > 1).any() else plan.astype(np.int64)).reshape(scenario.shape)


def read_shipments(
    source: PathLike | pd.DataFrame,
    scenario: Scenario,
    encoding: str | None,
    choices: Choices,
    findings: Findings,
    *,
    any_fractions: bool = False,
) -> ListedRows:
    """A dispatch list, with its faults recorded. `any_fractions` allows them in every item."""
    check_encoding(encoding)
    known = {role: Known(axis_of(scenario.labels[role])) for role in ARC_DIMS}
    context = Context(choices, known=known, has_fractions=bool((scenario.parts > 1).any()))
    sheets = open_sheets(source, encoding, findings, MAIN_SHEET)
    main, copies, trips = _sort_sheets(sheets, scenario, context)
    if sheets and not main:
        findings.fault(str(source), f"no sheet has the columns {listed((*ARC_DIMS, 'quantity'))}.")

    def add_up(part: list[Sheet]) -> ListedRows:
        return ListedRows(part, scenario, context, any_fractions=any_fractions)

    shipments = add_up(main)
    if copies:
        by_depot = add_up(copies)
        if not findings and _refuse_differences(shipments, by_depot, scenario):
            main[0].fault(
                f"the sheet {quoted(MAIN_SHEET)} and the depots' sheets disagree. Make the same "
                f"change in both, or delete the side that is out of date: either the sheet "
                f"{quoted(MAIN_SHEET)} or all the depots' sheets."
            )
    if trips and not findings and (add_up([trips.on_trial()]).plan != shipments.plan).any():
        findings.warn(trips.name, "the trips do not add up to the list, and are not read.")
    if vast := shipments.source_of(np.flatnonzero(shipments.plan >= MOST_UNITS)):
        vast[0].fault("the quantities of repeated rows add up to too much.", vast[1])
    return shipments


def _sort_sheets(
    sheets: Mapping[str, Sheet], scenario: Scenario, context: Context
) -> tuple[list[Sheet], list[Sheet], Sheet | None]:
    """The sheets that hold the list, those that must say the same, and the sheet of trips."""
    if len(sheets) < 2:
        return list(sheets.values()), [], None
    single = tuple(role for role in DISPATCH.implied if len(scenario.labels[role]) == 1)
    spec = replace(DISPATCH, implied=single)
    by_title = {fold(title): it for title, it in sheets.items() if not _is_printed(title, it)}
    main = by_title.pop(MAIN_SHEET, None)
    # What is still lacking has a column `sent`, and with one depot would pass for a list.
    by_title.pop(fold(LACKING_SHEET), None)
    if RULES_SHEET not in context.known["depot"].labels:
        by_title.pop(RULES_SHEET, None)
    is_depot = TRIPS_SHEET in context.known["depot"].labels and "trips(2)" not in by_title
    trips = None if is_depot else by_title.pop(TRIPS_SHEET, None)
    lists = [sheet for sheet in by_title.values() if has_columns(sheet, spec, context)]
    unquantified = replace(DISPATCH.with_values(), implied=())
    for sheet in by_title.values():
        if sheet not in lists and (main or lists) and has_columns(sheet, unquantified, context):
            sheet.warn('not read, since it has no column "quantity".')
    if main is not None:
        return [main], lists, trips
    return (lists, [], trips) if lists or not trips else ([trips], [], None)


def _is_printed(title: str, sheet: Sheet) -> bool:
    words = OPENING_WORDS.get(title.partition(" (")[0])
    # A sheet's cells stand in the order in which they were met, after the empty one.
    return bool(words and sheet.cells[1:] and str(sheet.cells[1]).startswith(words))


def _read_rows(
    sheet: Sheet, scenario: Scenario, context: Context, any_fractions: bool
) -> tuple[Ints, Ints, Floats]:
    """The sound rows of a sheet that send anything: their row, place in the plan and quantity."""
    labels = {role: scenario.labels[role] for role in ARC_DIMS}
    axes = {role: axis_of(names) for role, names in labels.items()}
    records = read_records(sheet, DISPATCH, context)
    if records is None or not all(imply(records, role, labels[role]) for role in DISPATCH.implied):
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    for role, names in labels.items():
        refuse_unknown(records, role, names, "not in the scenario")
    item_units([records], axes, scenario.items, scenario.unit)
    quantity, places = records.values["quantity"], records.places(axes, *ARC_DIMS)
    records.warn_of_empty("quantity")
    warn_of_double_rows(records, quantity)
    sound = (places >= 0).all(axis=0) & (quantity > 0)
    if not any_fractions:
        is_split = sound & ~is_whole(quantity) & (scenario.parts[places[2].clip(0)] == 1)
        records.refuse(is_split, lambda n: f'quantity "{quantity[n]:.15g}" is not a whole number.')
    cells = np.ravel_multi_index(tuple(places[:, sound]), scenario.shape)
    return records.rows[sound], cells, quantity[sound]


def _refuse_differences(main: ListedRows, copies: ListedRows, scenario: Scenario) -> bool:
    different = np.flatnonzero(main.plan != copies.plan)
    for cell in different[:MOST_LISTED]:
        depot, site, item = np.unravel_index(cell, scenario.shape)
        ends = f"{quoted(scenario.depots[depot])} to {quoted(scenario.sites[site])}"
        what = f"{ends}, {quoted(scenario.items[item])}"
        here, there = main.source_of(cell), copies.source_of(cell)
        if here:
            other = "is on no depot's sheet"
            if there:
                sheet, row = there
                other = f"{copies.plan[cell]:.15g} in {sheet.name}, row {sheet.number_of(row)}"
            here[0].fault(f"{what} is {main.plan[cell]:.15g} here, but {other}.", here[1])
        elif there:
            other = f"is not on the sheet {quoted(MAIN_SHEET)}"
            there[0].fault(f"{what} is {copies.plan[cell]:.15g} here, but {other}.", there[1])
    return bool(len(different))
