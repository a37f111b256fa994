"""Writing a plan as the lists that depots and sites work from, in the user's own units."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.files.table_writer import (
    Banner,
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
from aidfront.outputs.manifests import Line, Manifests
from aidfront.outputs.summary_sheet import shares_sheet, summary_sheet
from aidfront.outputs.waybills import waybills
from aidfront.summary.document import Summary

LIST_SUFFIXES = (".csv", ".xlsx")
_TRIP_COLUMNS = Line._fields[: Line._fields.index("back")]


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
        sheets[TRIPS_SHEET] = sheets.get(TRIPS_SHEET) or _trips_table(manifests)
        by_depot = _loading_orders(manifests)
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


def _trips_table(manifests: Manifests) -> PrintedSheet:
    """A row for each item at each stop. A clock adds its two times as people read them."""
    lines, when = (line for trip in manifests.trips for line in trip), manifests.when
    header, count = _TRIP_COLUMNS, len(_TRIP_COLUMNS)
    if not manifests.has_clock:
        return table_sheet(header, (line[:count] for line in lines), manifests.decimals)
    rows = ((*line[:count], when(line.depart), when(line.arrive)) for line in lines)
    return table_sheet((*header, "depart_clock", "arrive_clock"), rows, manifests.decimals)


def _loading_orders(manifests: Manifests) -> dict[str, PrintedSheet]:
    """For each depot that ships, its trips in order of departure, each day on a new page."""
    units, when = manifests.given.unit is not None, manifests.when
    goods = "item", "quantity", *["unit"] * units, *manifests.measures
    header = "trip", "depot", "stop", "site", "arrive", *goods, "loaded"
    orders: dict[str, list[Sequence[Any]]] = {}
    for lines in manifests.trips:
        rows = orders.setdefault(lines[0].depot, [])
        rows.append(_banner(manifests, lines[-1]))
        for line in lines:
            arrive = when(line.arrive) if manifests.has_clock else line.arrive
            where = line.trip, line.depot, line.stop, line.place, arrive
            rows.append((*where, line.item, line.quantity, *[line.unit] * units, *line.sizes))
    return {depot: table_sheet(header, rows, manifests.decimals) for depot, rows in orders.items()}


def _banner(manifests: Manifests, last: Line) -> Banner:
    depart, back = manifests.when(last.depart), manifests.when(last.back)
    order = f" {last.stop} stops: load the last one first." if last.stop > 1 else ""
    at = "on " if manifests.has_clock else "at "
    title = f"Trip {last.trip}: {last.vehicle} departs {at}{depart} and is back {at}{back}"
    day, start = manifests.day(last.trip), manifests.numbered[last.trip].start
    if day and start < last.depart:
        order += f" Loading from {manifests.when(start)}."
    return Banner(title, manifests.load(last.trip) + order, day)
