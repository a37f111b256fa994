"""The unit of each figure: from its own cell, its heading, a row under that, or a column."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from aidfront.instances.labels import quoted
from aidfront.instances.layout import units
from aidfront.instances.layout.leftovers.lexicon import says
from aidfront.instances.layout.records import Records
from aidfront.instances.sheets.numbers import CLOCK
from aidfront.instances.sheets.sheet import text_of


def add_units_of_headings(records: Records) -> None:
    """A unit in the heading of the quantities, or in a row under it, wins over a unit column."""
    layout = records.layout
    columns = layout.grid_columns or [layout.columns.get("quantity", -1)]
    if "unit" not in layout.spec.optional or columns == [-1] or not len(records.rows):
        return
    found = []
    for column in columns:
        heading, texts = layout.headings[column], _under(records, column)
        # In an item's name only brackets can hold a unit: `Hygiene kit` is no kit of hygiene.
        if layout.across == "item":
            texts.insert(0, "".join(heading.partition("(")[1:]))
        own = "" if layout.across else units.unit_in(heading, any_plural=True)
        found.append(own or next(filter(None, map(units.unit_in, texts)), ""))
    if any(found):
        stated = np.resize(np.array(found, object), len(records.rows))
        records.texts["unit"] = np.where(stated != "", stated, records.texts.get("unit", ""))


def _under(records: Records, column: int) -> list[str]:
    """What stands between a heading and the first row, in brackets."""
    rows = range(records.layout.header + 1, records.layout.first_row)[:2]
    return [f"({text_of(records.sheet.row(row).get(column, '')).strip('()[]')})" for row in rows]


def settle_units(records: Records, in_cells: Mapping[str, np.ndarray]) -> None:
    """Note the units of amounts, which vary by item, and bring each other column to one unit."""
    layout = records.layout
    if layout.columns.get("unit") == layout.columns.get("load", -2) + 1 and _is_of_loads(records):
        records.warn("unit", f"{quoted(layout.heading('unit'))} is read as the unit of the load.")
        del layout.columns["unit"], records.texts["unit"]
    for role in records.values:
        measure = layout.column(role).measure
        own = in_cells.get(role, np.broadcast_to(np.array("", object), len(records.rows)))
        if measure == "amount":
            stated = records.texts.get("unit", "")
            if role == "pack_size":
                stated = ""
            elif role != "quantity":
                stated = units.unit_in(layout.heading(role)) or stated
            records.units[role] = np.where(own != "", own, stated)
            _refuse_unknown(records, role, own, {it for it in set(own) if not units.standard(it)})
        elif measure:
            _bring_to_one(records, role, measure, own)


def _is_of_loads(items: Records) -> bool:
    """Whether `Unit` cannot be the items' own: what is counted in kilograms weighs about one."""
    sizes = np.array([units.size_of(it, "weight") for it in items.texts["unit"]], float)
    if np.isnan(sizes).any() or units.size_in(items.layout.heading("load"), "weight"):
        return False
    ratios = (items.values["load"] / sizes)[:, None] / [1e-3, 1, 1e3]
    return "unit" not in items.layout.chosen and not (abs(ratios - 1.2) < 0.6).all(axis=0).any()


def _bring_to_one(records: Records, role: str, measure: str, own: np.ndarray) -> None:
    layout, sheet = records.layout, records.sheet
    column = layout.columns.get(role, -1)
    texts = [layout.heading(role) or layout.caption, *_under(records, column)]
    target = next(filter(None, (units.size_in(text, measure) for text in texts)), None)
    rivals = [at for name, at in layout.values.items() if layout.column(name).measure == measure]
    for at, heading in layout.spare.items() if column >= 0 else ():
        # A column of units serves the nearest figures of its kind before it.
        is_ours = column == max((it for it in rivals if it < at), default=min(rivals))
        cells = sheet.below(layout.header, at) if is_ours and at not in layout.uses else []
        sizes = [isinstance(cell, str) and units.size_of(cell, measure) for cell in cells]
        if any(sizes) and (all(sizes) or says(heading, "unit uom unidad")):
            own = np.where(own != "", own, sheet.texts(records.rows, at))
            layout.uses[at] = f"the unit of {quoted(layout.heading(role))}"
    is_given = np.isfinite(records.values[role])
    index, names = pd.factorize(np.where(is_given, own, "")) if own.any() else (0, [])
    sizes_of = {name: units.size_of(name, measure) for name in names if name}
    if CLOCK in sizes_of:
        sizes_of[CLOCK] = units.MINUTE if target == units.MINUTE else 1.0
    _refuse_unknown(records, role, own, {name for name, size in sizes_of.items() if not size})
    if sizes_of and not target:
        target = 1.0 if measure == "time" else next(iter(sizes_of.values()))
    if target:
        factors = np.array([(sizes_of.get(name) or target) / target for name in names])
        convert(records, role, factors[index] if sizes_of else 1.0, target)


def convert(records: Records, role: str, factors: np.ndarray | float, target: float) -> None:
    """Multiply a column, so that it is in the unit whose size is `target`, and say so."""
    records.scales[role] = target
    if not np.allclose(factors, 1, rtol=1e-12):
        records.values[role] = units.times(records.values[role], factors)
        unit = units.name_of(target, records.layout.column(role).measure)
        rest = " A figure with no unit is taken to be in that." * bool(np.ndim(factors))
        records.warn(role, f"{role} is converted to {unit}.{rest}")


def _refuse_unknown(records: Records, role: str, stated: np.ndarray, unknown: set[str]) -> None:
    if unknown := unknown - {""}:
        text = "{} is given in {}, which is not known as its unit.".format
        records.refuse(np.isin(stated, list(unknown)), lambda at: text(role, quoted(stated[at])))
