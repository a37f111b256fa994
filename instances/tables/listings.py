"""Reading the optional tables that have one row for each item, site or depot."""

from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.labels import quoted
from aidfront.instances.layout.context import Context
from aidfront.instances.layout.header import has_columns
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import Axes, Records
from aidfront.instances.schema import DEGREES
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.specs import TableSpec


def spec_for(sheet: Sheet, spec: TableSpec, context: Context) -> TableSpec:
    """The table's specification. Where `mode` or `hub` heads its only labels, it is no role."""
    columns = tuple(it for it in spec.columns if it.role not in ("mode", "hub"))
    if columns == spec.columns or has_columns(sheet, spec, context):
        return spec
    plain = replace(spec, columns=columns, values=tuple(it for it in spec.values if it != "hub"))
    return plain if has_columns(sheet, plain, context) else spec


def read_listing(
    sheet: Sheet, spec: TableSpec, context: Context, only: Container[str] | None
) -> Records | None:
    """The records of an optional table, keeping `only` the rows with these labels."""
    spec, is_of_points = spec_for(sheet, spec, context), spec.values[:2] == DEGREES
    if is_of_points and not has_columns(sheet, spec, context):
        sheet.warn(f"not read, since it lacks the columns {listed((*spec.keys, *DEGREES))}.")
        return None
    if len(sheet.filled_rows()):
        if (records := read_records(sheet, spec, context, only)) is None:
            return None
        if records.set_aside and not len(records.rows):
            if "severity" in records.values:
                sheet.fault(left_over("site", records.set_aside))
                return None
            records.warn(spec.keys[0], left_over(spec.keys[0], records.set_aside))
        elif records.set_aside and spec.table != "places":
            names = listed(map(quoted, records.set_aside))
            records.warn(spec.keys[0], f"set aside, since no other table has them: {names}.")
        if len(records.rows) or records.set_aside:
            records.refuse_repeats()
            _settle_empty_cells(records)
            return records
    outcome = "it gives no coordinates" if is_of_points else f"all {spec.table} count alike"
    sheet.warn(f"the table has no rows, so {outcome}.")
    return None


def left_over(role: str, names: list[str]) -> str:
    """The message for an optional table that shares no label with the scenario."""
    return (
        f"none of its {role}s is in stock or demand: {listed(map(quoted, names), most=3)}. "
        f"Put your own {role}s in their place, or delete this table, which is optional."
    )


def _settle_empty_cells(records: Records) -> None:
    sheet, values = records.sheet, records.values
    if len(lacking := set(DEGREES) - values.keys()) == 1:
        tell = sheet.warn if "severity" in values or "hub" in records.texts else sheet.fault
        tell(f'the column "{lacking.pop()}" is missing, so it gives no coordinates.')
    if "severity" in values and "lat" in values and records.given("severity") is None:
        del values["severity"]
    if "severity" in values:
        check_severity(records)
    optional = map(records.layout.spec.column, records.layout.spec.optional)
    others = [it.role for it in optional if it.stored and it.role != "importance"]
    records.warn_of_empty(_importance(records), *others)


def check_severity(records: Records) -> None:
    """Record the faults of a column of severities."""
    severity = records.values["severity"]
    message = "severity is empty. Every site needs one, on the same scale."
    records.refuse(np.isnan(severity), message)
    if len(severity) and (severity == 0).all():
        records.sheet.fault("every severity is 0. At least one must be more.")


def _importance(items: Records) -> str:
    """The role that gives the importance: the persons served, unless a column is named for it."""
    own, served = (items.layout.heading(it).casefold() for it in ("importance", "persons_served"))
    is_own = own.startswith("importance") or (own and "served" not in served)
    return "importance" if is_own or not served else "persons_served"


def listed_arrays(tables: Iterable[Records | None], axes: Axes) -> dict[str, Floats]:
    """The stored columns of the sites, depots and items."""
    arrays: dict[str, Floats] = {}
    for records in filter(None, tables):
        arrays |= records.stored(axes)
        if (role := _importance(records)) != "importance":
            arrays["importance"] = records.array(role, axes, "item", default=1)
    return arrays
