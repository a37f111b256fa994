"""The files that `schedule` writes: those of `dispatch`, with the days."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.files.table_writer import Table, table_sheet, write_csv
from aidfront.instances.files.xlsx import PrintedSheet
from aidfront.instances.labels import fold
from aidfront.instances.tables.dispatch import RULES_SHEET, TRIPS_SHEET
from aidfront.instances.tables.trips import SETTINGS_HEADER, SETTINGS_SHEET, Status
from aidfront.models.periods.obstacles import schedule_shortfalls
from aidfront.models.periods.schedule import Schedule
from aidfront.models.totals import Totals
from aidfront.outputs.dispatch_files import Writers, write_each
from aidfront.outputs.dispatch_list import write_dispatch
from aidfront.outputs.manifests import Manifests
from aidfront.outputs.page.document import write_page
from aidfront.outputs.page.schedule_content import schedule_content
from aidfront.summary.document import Summary, run_title
from aidfront.summary.schedule import schedule_summary
from aidfront.validation.results.schedule import (
    RULE_COLUMNS,
    rule_rows,
    schedule_columns,
    settings_of,
)

# What a planner reads, and then the figures for planning again, which would crowd a printed page.
_TRIP_COLUMNS = (
    *("trip", "day", "status", "vehicle", "depot", "stop", "site", "to_hub", "item", "quantity"),
    *("depart_clock", "arrive_clock", "depart", "arrive", "back", "cost", "driven", "as_planned"),
)
_DECIMALS = dict.fromkeys(("depart", "arrive", "back", "cost", "driven"), 2)


def write_schedule(paths: Sequence[PathLike], result: xr.Dataset, schedule: Schedule) -> None:
    summary = functools.cache(lambda: schedule_summary(result, schedule))
    totals = Totals.of_schedule(schedule)
    writers: Writers = {
        ".csv": lambda path: write_csv(path, *_trips_table(schedule)),
        ".xlsx": lambda path: _write_workbook(path, result, schedule, totals, summary()),
        ".html": lambda path: write_page(schedule_content(result, schedule, summary()), path),
    }
    write_each(paths, result, totals, writers)


def _write_workbook(
    path: PathLike, result: xr.Dataset, schedule: Schedule, totals: Totals, summary: Summary
) -> None:
    """Only the trips that are still to go have loading orders and waybills."""
    planned = dict(entry[:2] for entry in schedule.entries if entry.status == Status.PLANNED)
    manifests = Manifests(schedule.given, schedule.horizon.clock, planned)
    shares, stock = (1000 * result["share_met"] + 1e-9) // 1 / 10, result["stock_by_day"]
    header, rows = _trips_table(schedule)
    own: dict[str, Table | PrintedSheet] = {
        TRIPS_SHEET: table_sheet(header, rows, _DECIMALS)._replace(printed=header.index("depart")),
        "% met by day": _by_day(shares, shares.notnull().any("day"), "day", 1),
        "stock by day": _by_day(stock, stock.any("day") | (result["stock"] > 0), "after day"),
        SETTINGS_SHEET: (SETTINGS_HEADER, list(settings_of(result).items())),
    }
    if schedule.given.rules:
        own[RULES_SHEET] = RULE_COLUMNS, rule_rows(schedule.given.rules)
    short = schedule_shortfalls(schedule, result.attrs)
    write_dispatch(path, totals, run_title(result.attrs), manifests, summary, own, short)


def _trips_table(schedule: Schedule) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """`to_hub` is there only where a name does not tell a hub from a site."""
    given, columns = schedule.given, schedule_columns(schedule)
    is_ambiguous = not set(map(fold, given.sites)).isdisjoint(map(fold, given.depots))
    needs_mark = is_ambiguous and schedule.horizon.is_hub.any()
    header = [it for it in _TRIP_COLUMNS if it != "to_hub" or needs_mark]
    if not columns:
        return header, iter(())
    moment = functools.cache(schedule.horizon.clock.moment)
    columns |= {f"{name}_clock": tuple(map(moment, columns[name])) for name in ("depart", "arrive")}
    columns |= {"driven": columns["trip_cost"], "as_planned": columns["quantity"]}
    columns["to_hub"] = tuple("yes" if it else "no" for it in columns["to_hub"])
    return header, zip(*(columns[name] for name in header), strict=True)


def _by_day(
    values: xr.DataArray, is_listed: xr.DataArray, word: str, decimals: int | None = None
) -> PrintedSheet:
    """A row for each listed place and item, with a column for each day."""
    (places, items), figures = (values[axis].values for axis in values.dims[1:]), values.values
    days = [f"{word} {day}" for day in values["day"].values]
    rows = (
        (places[place], items[item], *figures[:, place, item].tolist())
        for place, item in np.argwhere(is_listed.values)
    )
    shown = dict.fromkeys(days, decimals) if decimals else None
    return table_sheet([*map(str, values.dims[1:]), *days], rows, shown)
