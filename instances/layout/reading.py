"""Parsing a sheet into `Records`: find its layout, then read its labels, texts and figures."""

from collections.abc import Container
from dataclasses import replace

import numpy as np
import pandas as pd

from aidfront.instances import size_limits
from aidfront.instances.arrays import Ints
from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout import units, vocabulary
from aidfront.instances.layout.context import Context, Layout
from aidfront.instances.layout.grid import margin_role
from aidfront.instances.layout.header import find_layout
from aidfront.instances.layout.label_cells import label_cells
from aidfront.instances.layout.leftovers import movements
from aidfront.instances.layout.leftovers.setting_aside import read_rates, set_aside
from aidfront.instances.layout.leftovers.sieve import Sieve
from aidfront.instances.layout.leftovers.sifting import sift
from aidfront.instances.layout.records import Labels, Records, read_labels
from aidfront.instances.layout.rows import data_rows
from aidfront.instances.layout.stated_units import add_units_of_headings, settle_units
from aidfront.instances.schema import DEGREES, DISPATCH, MEASURES
from aidfront.instances.sheets.numbers import CLOSED, Numbers, is_number, is_words
from aidfront.instances.sheets.sheet import Sheet, is_broken, text_of
from aidfront.instances.specs import Kind, TableSpec

_NO_TEXT = ("-", "null", "n/a", "na", "none")
_VAST = 100_000
_STAND_INS = [10.0**n - 1 for n in range(3, 16)] + [2.0**n - 1 for n in (15, 16, 31, 32, 63, 64)]


def read_records(
    sheet: Sheet, spec: TableSpec, context: Context, only: Container[str] | None = None
) -> Records | None:
    """The records of a sheet, with the faults of single cells recorded. None if it has no layout.

    With `only`, the rows whose first label is not among these are set aside unread.
    """
    if (layout := find_layout(sheet, spec, context)) is None:
        return None
    layout.chosen, layout.date_order = context.choices.of(spec), context.choices.date_order
    _settle_measures(sheet, layout, context.has_speeds)
    margin_row = _margin_row(sheet, layout, context)
    rows = data_rows(sheet, layout, context, end=margin_row)
    below = sheet.rows_below(layout.header)
    layout.omitted["a total, a note or a heading"] = np.setdiff1d(below, rows, True)
    for column in sheet.filled_columns(layout.header + 1) if not layout.across else ():
        if column not in layout.headings and sheet.where(sheet.codes(rows, column), is_words).any():
            layout.headings[column] = f"unnamed {column + 1}"
    _warn_of_formulas(sheet, layout, rows)
    layout.first_row = rows[0] if len(rows) else 0
    sieve = Sieve(sheet, layout, *label_cells(sheet, layout, rows, context))
    every_label, strangers = sieve.labels, []
    if only is not None:
        role, cells = next(iter(sieve.labels.items()))
        listed = read_labels(sheet, role, sieve.rows, cells)
        strangers = [name for name in listed.names if fold(name) not in only]
        is_ours = np.array([*(key in only for key in listed.keys), True, True])[listed.index]
        sieve.drop(~is_ours, "in no other table")
    if spec.table != "dispatch":
        sift(sieve, context.choices.values_for(layout))
    layout.rows = rows = sieve.rows
    if layout.across:
        records, codes = _grid_records(sheet, layout, rows, context)
        records.margins = _margins(sheet, layout, rows, margin_row)
    else:
        records, codes = Records(sheet, layout, rows, {}, set_aside=strangers), {}
    rows, copies = records.rows, len(layout.grid_columns) or 1
    records.labels = {
        role: read_labels(sheet, role, rows, np.repeat(cells, copies), role not in spec.general)
        for role, cells in sieve.labels.items()
    } | records.labels
    if spec.table in ("stock", "demand") and sieve.labels is not every_label:
        _keep_known_labels(records, every_label, context)
    for role in layout.columns.keys() & spec.roles_of(Kind.TEXT | Kind.FLAG | Kind.DAY):
        records.texts[role] = _texts(sheet, rows, layout.columns[role])
    add_units_of_headings(records)

    numbers = _read_figures(records, codes, context)
    movements.apply_movements(records, numbers, sieve)
    for role in records.values.keys() & MEASURES:
        records.when_open[role] = records.values[role].copy()
        records.values[role][np.isin(rows, sieve.closed)] = CLOSED
    has_rates = spec.is_of_routes and not layout.across
    in_use = read_rates(records, numbers, context.objectives) if has_rates else set()
    for role in layout.columns:
        if taken := vocabulary.caution(heading := layout.heading(role), spec.column(role)):
            records.warn(role, f"{quoted(heading)} is read as {taken}.", [layout.header])
    if spec.table != "dispatch" or layout.left_out:
        set_aside(records, in_use)
    return records


def _keep_known_labels(records: Records, cells: dict[str, Ints], context: Context) -> None:
    """A depot whose every lot is left out is still the depot that the routes speak of."""
    for role in cells.keys() & context.known.keys():
        ours, codes = records.labels[role], pd.unique(cells[role])
        every = read_labels(records.sheet.on_trial(), role, np.zeros_like(codes), codes)
        for key in (it for it in every.keys if it not in ours.keys and context.known[role].has(it)):
            ours.names.append(every.names[every.keys.index(key)])
            ours.keys.append(key)


def _read_figures(records: Records, codes: dict[str, Ints], context: Context) -> Numbers:
    sheet, layout = records.sheet, records.layout
    codes |= {role: sheet.codes(records.rows, column) for role, column in layout.values.items()}
    is_bulk = {"t", "m3"} & set(map(units.standard, set(records.texts.get("unit", ()))))
    has_fractions = context.has_fractions or bool(is_bulk)
    # An optional column that cannot be read only costs the table that column.
    for role in codes.keys() & {*layout.spec.lenient, "pack_size"}:
        Numbers(trial := sheet.on_trial(), records.rows, {layout.column(role): codes[role]}, str)
        if trial.findings:
            advice = "Give lat and lon in degrees." if role in DEGREES else "Give plain numbers."
            sheet.unread(layout.heading(role), advice)
            layout.uses[layout.columns.pop(role)] = "set aside"
            del codes[role]
    points = {role: codes.pop(role) for role in layout.spec.lenient if role in codes}
    columns = {layout.column(role): cells for role, cells in codes.items()}
    if movements.DIRECTION in layout.uses.values():
        quantity = layout.column("quantity")
        columns[replace(quantity, kind=quantity.kind | Kind.SIGNED)] = columns.pop(quantity)
    numbers = Numbers(sheet, records.rows, columns, layout.heading, has_fractions)
    records.values = numbers.values
    records.values |= {it: numbers.read(layout.column(it), points[it]) for it in points}
    if layout.spec.is_of_routes:
        _close_stand_ins(records)
    settle_units(records, numbers.units)
    records.check_kinds()
    return numbers


def _settle_measures(sheet: Sheet, layout: Layout, has_speeds: bool) -> None:
    """A measure that is empty throughout is absent, and a distance is spare unless it stands in."""
    measures = layout.columns.keys() & MEASURES
    cells = {role: sheet.below(layout.header, layout.columns[role]) for role in measures}
    if any(is_number(cell) for column in cells.values() for cell in column):
        layout.columns = {role: at for role, at in layout.columns.items() if cells.get(role, True)}
    given, wanted = layout.columns, layout.spec.values
    is_timed = has_speeds and "time" in wanted and "time" not in given
    if not is_timed and ("cost" in given or ("time" in given and "cost" not in wanted)):
        given.pop("distance", None)


def _texts(sheet: Sheet, rows: Ints, column: int) -> np.ndarray:
    is_void = sheet.where(sheet.codes(rows, column), lambda it: fold(text_of(it)) in _NO_TEXT)
    return np.where(is_void, "", sheet.texts(rows, column))


def _warn_of_formulas(sheet: Sheet, layout: Layout, rows: Ints) -> None:
    """A broken formula is a fault among labels and figures. Elsewhere it may be a mark."""
    strict = {*layout.keys.values(), *layout.values.values(), *layout.grid_columns}
    for column in sorted(layout.headings.keys() - strict):
        heading = layout.headings[column]
        is_lost = sheet.where(sheet.codes(rows, column), is_broken)
        text = "is an error or a formula with no stored value, and so says nothing of its row."
        sheet.warn(f"{quoted(heading)} {text}", rows[is_lost], heading)


def _close_stand_ins(records: Records) -> None:
    """Routing programs write a figure such as 9999 or 2147483647 where there is no road."""
    for role in (role for role in MEASURES if role in records.values):
        values = records.values[role]
        # A vast cost may be meant as a last resort, but no drive takes that long.
        is_vast = np.isfinite(values) & (values >= _VAST) & (role != "cost")
        is_known = np.isin(values, _STAND_INS)
        usual = values[np.isfinite(values) & ~is_vast & ~is_known].max(initial=0) or np.inf
        is_stand_in = is_known & (values > 10 * usual) | is_vast & (values > 1000 * usual)
        if is_stand_in.any():
            text = f"{role} {text_of(float(values[is_stand_in][0]))} is taken to mean no road"
            records.warn(role, f"{text}, so the route is closed.", records.rows[is_stand_in])
            values[is_stand_in] = CLOSED


def _grid_records(
    sheet: Sheet, layout: Layout, rows: Ints, context: Context
) -> tuple[Records, dict[str, Ints]]:
    """A record for each cell, with the labels across the top, and the codes of the cells."""
    across, columns = str(layout.across), np.array(layout.grid_columns)
    size_limits.check_grid_size(sheet.name, len(rows), len(columns))
    top = _top_labels(sheet, layout, across)
    for position in np.flatnonzero(np.bincount(top.index[top.index >= 0]) > 1):
        remedy = "Keep the right one" if layout.spec.is_of_routes else "Add them up in one"
        text = f"duplicate columns for {across} {quoted(top.names[position])}. {remedy}."
        sheet.fault(text, layout.header)
    if across == "item" and (known := context.known.get(across)):
        # `rice (kg)` is the other table's `rice`, with its unit.
        for at, name in enumerate(top.names):
            bare = vocabulary.without_brackets(name)
            if units.unit_in(name) and not known.has(name) and fold(bare) in known.labels:
                top.names[at], top.keys[at] = bare, fold(bare)
    top = replace(top, index=np.tile(top.index, len(rows)), rows=np.tile(top.rows, len(rows)))
    codes = {layout.grid_value: sheet.codes(rows[:, None], columns).ravel()}
    return Records(sheet, layout, np.repeat(rows, len(columns)), {across: top}), codes


def _top_labels(sheet: Sheet, layout: Layout, role: str) -> Labels:
    header = np.full(len(layout.grid_columns), layout.header)
    return read_labels(sheet, role, header, sheet.codes(header, np.array(layout.grid_columns)))


def _margin_row(sheet: Sheet, layout: Layout, context: Context) -> int | None:
    """The row, such as `Demand`, that ends a transportation tableau."""
    if not (layout.across and layout.spec.is_of_routes and len(layout.keys) == 1):
        return None
    rows = sheet.rows_below(layout.header)
    codes = sheet.codes(rows, *layout.keys.values())
    last_column = vocabulary.margin_role(layout.headings.get(layout.margin or -1, ""))
    wanted = "depot" if last_column == "site" else "site"
    found = rows[sheet.where(codes, lambda cell: margin_role(text_of(cell), context) == wanted)]
    return int(found[0]) if len(found) and (last_column or found[0] == rows[-1]) else None


def _margins(
    sheet: Sheet, layout: Layout, rows: Ints, margin_row: int | None
) -> dict[str, Records]:
    side = next(iter(layout.keys.values()))
    found = []
    if layout.margin is not None:
        role = str(vocabulary.margin_role(layout.headings[layout.margin]))
        places = read_labels(sheet.on_trial(), role, rows, sheet.codes(rows, side))
        found.append((role, rows, places, sheet.codes(rows, layout.margin)))
    if margin_row is not None:
        role = str(vocabulary.margin_role(text_of(sheet.row(margin_row)[side])))
        cell_rows = np.full(len(layout.grid_columns), margin_row)
        codes = sheet.codes(cell_rows, np.array(layout.grid_columns))
        found.append((role, cell_rows, _top_labels(sheet.on_trial(), layout, role), codes))
        text = "the rows from here on stand under the tableau, and are not read."
        sheet.warn(text, sheet.rows_below(margin_row)[:1])
    plain, quantity = replace(layout, headings={}, columns={}), DISPATCH.column("quantity")
    margins = {}
    for role, at, places, codes in found:
        numbers = Numbers(sheet, at, {quantity: codes}, plain.heading)
        margins[role] = Records(sheet, plain, at, {role: places}, numbers.values)
    return margins
