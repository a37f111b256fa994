"""The files that `schedule` writes: those of `dispatch`, with the days."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.files.table_writer import Table, table_sheet, write_csv, write_workbook
from aidfront.instances.files.xlsx import PrintedSheet
from aidfront.instances.labels import fold
from aidfront.instances.tables.dispatch import TRIPS_SHEET
from aidfront.instances.tables.trips import SETTINGS_HEADER, SETTINGS_SHEET, Status
from aidfront.models.periods.schedule import Schedule
from aidfront.outputs.dispatch_files import MAP_SUFFIX, write_each
from aidfront.outputs.dispatch_list import dispatch_sheets
from aidfront.outputs.geojson import write_geojson
from aidfront.outputs.manifests import Manifests
from aidfront.outputs.page.document import PAGE_SUFFIXES, write_page
from aidfront.outputs.page.schedule_content import schedule_content
from aidfront.outputs.totals import Totals
from aidfront.summary.document import Summary, run_of, run_title
from aidfront.summary.schedule import schedule_summary
from aidfront.validation.results.schedule import schedule_columns, settings_of

# What a planner reads and edits, and then what planning again needs of the trips that have left.
_TRIP_COLUMNS = (
    *("trip", "day", "status", "vehicle", "depot", "stop", "site", "to_hub", "item", "quantity"),
    *("depart", "arrive", "depart_clock", "arrive_clock", "back", "cost", "driven", "as_planned"),
)
_DECIMALS = dict.fromkeys(("depart", "arrive", "back", "cost", "driven"), 2)


def write_schedule(paths: Sequence[PathLike], result: xr.Dataset, schedule: Schedule) -> None:
    summary = functools.cache(lambda: schedule_summary(result, schedule))

    def write(path: PathLike) -> None:
        if (suffix := Path(path).suffix.lower()) == ".csv":
            write_csv(path, *_trips_table(schedule))
        elif suffix == ".xlsx":
            write_workbook(path, _sheets(result, schedule, summary()), run_title(result.attrs))
        elif suffix in PAGE_SUFFIXES:
            write_page(schedule_content(result, schedule, summary()), path)
        elif suffix == MAP_SUFFIX:
            write_geojson(path, Totals.of_schedule(schedule), run_of(result.attrs))
        else:
            write_netcdf(result, path)

    write_each(paths, write)


def _sheets(
    result: xr.Dataset, schedule: Schedule, summary: Summary
) -> list[tuple[str, Table | PrintedSheet]]:
    """Only the trips that are still to go have loading orders and waybills."""
    planned = dict(entry[:2] for entry in schedule.entries if entry.status == Status.PLANNED)
    manifests = Manifests(schedule.given, schedule.horizon.clock, planned)
    shares, stock = (1000 * result["share_met"] + 1e-9) // 1 / 10, result["stock_by_day"]
    totals = Totals.of_schedule(schedule)
    own: dict[str, Table | PrintedSheet] = {
        TRIPS_SHEET: table_sheet(*_trips_table(schedule), _DECIMALS),
        "% met by day": _by_day(shares, shares.notnull().any("day")),
        "stock by day": _by_day(stock, stock.any("day") | (result["stock"] > 0)),
        SETTINGS_SHEET: (SETTINGS_HEADER, list(settings_of(result).items())),
    }
    return dispatch_sheets(totals, manifests, summary, run_title(result.attrs), own)


def _trips_table(schedule: Schedule) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """`to_hub` is there only where a name does not tell a hub from a site."""
    given, columns = schedule.given, schedule_columns(schedule)
    is_ambiguous = not set(map(fold, given.sites)).isdisjoint(map(fold, given.depots))
    header = [
        it
        for it in _TRIP_COLUMNS
        if it != "to_hub" or (is_ambiguous and schedule.horizon.is_hub.any())
    ]
    if not columns:
        return header, iter(())
    moment = functools.cache(schedule.horizon.clock.moment)
    columns |= {f"{name}_clock": tuple(map(moment, columns[name])) for name in ("depart", "arrive")}
    columns |= {"driven": columns["trip_cost"], "as_planned": columns["quantity"]}
    columns["to_hub"] = tuple("yes" if it else "no" for it in columns["to_hub"])
    return header, zip(*(columns[name] for name in header), strict=True)


def _by_day(values: xr.DataArray, is_listed: xr.DataArray) -> Table:
    """A row for each listed place and item, with a column for each day."""
    places, items = (values[axis].values for axis in values.dims[1:])
    header = [*map(str, values.dims[1:]), *(f"day {day}" for day in values["day"].values)]
    figures = values.values
    return header, [
        (places[place], items[item], *figures[:, place, item].tolist())
        for place, item in np.argwhere(is_listed.values)
    ]
