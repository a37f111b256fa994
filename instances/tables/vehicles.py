"""The fleet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.labels import quoted
from aidfront.instances.layout import units
from aidfront.instances.layout.context import Context, Known
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import Records, axis_of
from aidfront.instances.quantities import is_whole
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.axes import mentions, refuse_unknown
from aidfront.instances.tables.columns import TABLES
from aidfront.instances.tables.listings import left_over

_DEFAULTS = {"capacity": 1.0, "volume": np.inf, "count": np.inf, "handling": 0.0}


def read_vehicles(
    sheet: Sheet, depots: Sequence[str], context: Context, items: Records | None = None
) -> dict[str, Any]:
    """The arguments of `Scenario.from_arrays` that a vehicles table gives."""
    axes = {"depot": axis_of(depots)}
    context = replace(context, known={"depot": Known(axes["depot"])})
    if (records := read_records(sheet, TABLES["vehicles"], context)) is None:
        return {}
    bases = mentions("depot", [records])
    if len(bases) > 1 and bases.keys().isdisjoint(axes["depot"]):
        sheet.fault(left_over("depot", [base.name for base in bases.values()]))
    else:
        remedy = "Mend or delete the row. A vehicle of every depot leaves this cell empty."
        refuse_unknown(records, "depot", depots, "not in stock", remedy)
    records.refuse_repeats(
        "Give vehicles that differ their own names, and those alike one row with their count."
    )
    _check_figures(records)
    if items:
        _refuse_other_units(records, items)

    names = records.labels["vehicle"].names
    axes["vehicle"] = axis_of(names)
    arrays: dict[str, Any] = {"vehicles": tuple(names)}
    for role, default in _DEFAULTS.items():
        values = records.values.get(role, np.full(len(records.rows), np.nan))
        values = np.where(np.isnan(values), default, values)
        own, general = records.scatter(values, axes, "vehicle", "depot")
        # Where a vehicle does not stand its count is 0, and any of its figures will do.
        elsewhere = 0 if role == "count" else np.fmax.reduce(own, axis=1, initial=0)
        general = np.where(np.isnan(general), elsewhere, general)
        arrays[f"vehicle_{role}"] = np.where(np.isnan(own.T), general, own.T)
    return arrays if names else {}


def _check_figures(records: Records) -> None:
    sheet, rows, values = records.sheet, records.rows, records.values
    if not len(rows):
        sheet.warn("the table has no rows, so there are no vehicles.")
    capacity = values["capacity"]
    message = "capacity must be a number above 0, in the unit of the items' load."
    sheet.faults(rows[np.isnan(capacity) | (capacity == 0) | (capacity == np.inf)], message)
    if "volume" in values:
        sheet.faults(rows[values["volume"] == 0], "volume is 0. Leave it empty for no limit.")
    if "count" in values:
        count = values["count"]
        sheet.faults(rows[np.isfinite(count) & ~is_whole(count)], "count is not a whole number.")
    records.warn_of_empty({"volume": "no limit", "count": "no limit", "handling": 0})


def _refuse_other_units(vehicles: Records, items: Records) -> None:
    for ours, theirs in (("capacity", "load"), ("volume", "volume")):
        headings = vehicles.layout.heading(ours), items.layout.heading(theirs)
        first, second = map(units.unit_in, headings)
        if all(map(units.is_measure, (first, second))) and not units.same_unit(first, second):
            vehicles.sheet.fault(
                f"{quoted(headings[0])} is not in the unit of {quoted(headings[1])} in "
                f"{items.sheet.name}. Units are not converted: give both in one unit.",
                vehicles.layout.header,
            )
