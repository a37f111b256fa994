"""Writing a plan as the lists that depots and sites work from, in the user's own units."""

from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.files.table_writer import (
    Table,
    sheet_titles,
    table_sheet,
    write_csv,
    write_workbook,
)
from aidfront.instances.files.xlsx import PrintedSheet
from aidfront.instances.quantities import to_units
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS
from aidfront.instances.tables.dispatch import (
    LACKING_SHEET,
    MAIN_SHEET,
    SHARES_SHEET,
    SUMMARY_SHEET,
    TRIPS_SHEET,
    WAYBILLS_SHEET,
)
from aidfront.models.shortfalls import Shortfalls
from aidfront.models.totals import Totals
from aidfront.outputs.manifests import Manifests
from aidfront.outputs.summary_sheet import shares_sheet, summary_sheet
from aidfront.outputs.timetable_sheets import loading_orders, trips_table
from aidfront.outputs.waybills import waybills
from aidfront.summary.document import Summary

LIST_SUFFIXES = (".csv", ".xlsx")


def check_list_name(path: PathLike) -> None:
    """Refuse a name under which a spreadsheet program would not open the list."""
    if Path(path).suffix.lower() not in LIST_SUFFIXES:
        raise InputError(f"Cannot write {path}: a dispatch list ends in .csv or .xlsx.")


def write_dispatch(
    path: PathLike,
    totals: Totals,
    footer: str = "",
    manifests: Manifests | None = None,
    summary: Summary | None = None,
    own: Mapping[str, Table | PrintedSheet] | None = None,
    short: Shortfalls | None = None,
) -> None:
    """Write a CSV file, or a workbook that adds loading sheets and what is still lacking.

    With manifests, the workbook also has the trips, and the loading sheets go trip by trip. With a
    summary, it ends with the sheets for print. It opens with the caller's `own`, such as `trips`.
    """
    header, rows = _table(totals.given, ARC_DIMS, totals.plan != 0, {"quantity": totals.plan})
    if Path(path).suffix.lower() == ".csv":
        write_csv(path, header, rows)
        return
    sheets: dict[str, Table | PrintedSheet] = {**(own or {}), MAIN_SHEET: (header, rows)}
    by_depot: Mapping[str, Table | PrintedSheet]
    if manifests is None:
        by_depot = {depot: (header, list(load)) for depot, load in groupby(rows, itemgetter(0))}
    else:
        sheets[TRIPS_SHEET] = sheets.get(TRIPS_SHEET) or trips_table(manifests)
        by_depot = loading_orders(manifests)
    # Our names go first, so that a depot of the same name is the one to be renamed.
    ours = list(dict.fromkeys([*sheets, TRIPS_SHEET, LACKING_SHEET]))
    titles = sheet_titles([*ours, *by_depot])[len(ours) :]
    sheets |= dict(zip(titles, by_depot.values(), strict=True))
    sheets[LACKING_SHEET] = _lacking(totals, short)
    # Depots had their sheets' names before these came, and keep them.
    printed = {}
    if summary:
        printed = {SUMMARY_SHEET: summary_sheet(summary), SHARES_SHEET: shares_sheet(totals)}
        if manifests and manifests.trips:
            printed[WAYBILLS_SHEET] = waybills(manifests, footer)
    write_workbook(path, [*sheets.items(), *printed.items()], footer)


def _lacking(totals: Totals, short: Shortfalls | None) -> Table | PrintedSheet:
    received = {"received": totals.scenario.received} if totals.given.received.any() else {}
    columns = {"needed": totals.needed, **received, "sent": totals.plan.sum(axis=0)}
    lacking = totals.lacking
    header, rows = _table(
        totals.given, ("site", "item"), lacking > 0, columns | {"lacking": lacking}
    )
    if short is None:
        return header, rows
    shares = np.broadcast_arrays(totals.shares()[:-1, :-1], short.even_share)
    met, even = (((1000 * it[lacking > 0] + 1e-9) // 1 / 10).tolist() for it in shares)
    added = zip(met, even, short.reasons[lacking > 0].tolist(), strict=True)
    rows = [own + more for own, more in zip(rows, added, strict=True)]
    shown = dict.fromkeys(("% met", "even share %"), 1)
    return table_sheet([*header, *shown, "reason"], rows, shown)


def _table(
    given: Scenario, axes: tuple[str, ...], listed: np.ndarray, quantities: dict[str, Ints]
) -> tuple[list[str], list[tuple[Any, ...]]]:
    """A row for each `listed` cell of arrays in parts, whose last axis is the item."""
    cells = np.nonzero(listed)
    items = cells[-1]
    columns = {
        axis: np.array(given.labels[axis], object)[at] for axis, at in zip(axes, cells, strict=True)
    }
    columns |= {name: to_units(of[cells], given.parts[items]) for name, of in quantities.items()}
    if given.unit is not None:
        columns["unit"] = np.array([unit or None for unit in given.unit], object)[items]
    return list(columns), list(zip(*(column.tolist() for column in columns.values()), strict=True))
