"""Checking that each item has one unit in all the tables, since none is converted."""

from collections.abc import Iterable, Sequence

import numpy as np

from aidfront.instances.labels import quoted
from aidfront.instances.layout import units
from aidfront.instances.layout.records import NO_LABEL, Axes, Records

HOW_TO_MEND = "Units are not converted: give all its quantities in one unit."


def item_units(
    tables: Iterable[Records | None],
    axes: Axes,
    items: Sequence[str],
    known: Sequence[str] | None = None,
) -> list[str] | None:
    """Each item's unit, or None if none has one. Two units for one item are a fault."""
    stated = [{unit: "the scenario"} if unit else {} for unit in known or [""] * len(items)]
    for records in filter(None, tables):
        for item, unit, row in _statements(records, axes):
            clash = (
                other for other in stated[item] if not units.same_unit(unit, other, items[item])
            )
            if other := next(clash, None):
                records.sheet.fault(
                    f"item {quoted(items[item])} is counted in {quoted(unit)} here, but in "
                    f"{quoted(other)} in {stated[item][other]}. {HOW_TO_MEND}",
                    row,
                )
            else:
                where = f"{records.sheet.name}, row {records.sheet.number_of(row)}"
                stated[item].setdefault(unit, where)
    return [next(iter(found), "") for found in stated] if any(stated) else None


def _statements(records: Records, axes: Axes) -> list[tuple[int, str, int]]:
    """Each item and unit that a table states, with the row where it first does."""
    places = records.places(axes, "item")[0]
    if len(axes["item"]) == 1:
        places[places == NO_LABEL] = 0
    stated: dict[str, np.ndarray | str] = {"quantity": records.texts.get("unit", "")}
    stated |= {
        role: units.unit_in(records.layout.heading(role)) for role in ("received", "capacity")
    }
    found: dict[tuple[int, str], int] = {}
    for role, unit in stated.items():
        texts = np.broadcast_to(unit, places.shape)
        is_stated = (texts != "") & (places >= 0) & ~np.isnan(records.values.get(role, 0))
        for at in np.flatnonzero(is_stated).tolist():
            found.setdefault((int(places[at]), str(texts[at])), int(records.rows[at]))
    # A column `Unit` of strange words that change from row to row names teams or wards.
    if len({item for item, _ in found}) < len(found) and not any(
        units.is_familiar(unit) for _, unit in found
    ):
        advice = "No unit of measure is recognised in it: check that each item has just one."
        records.sheet.findings.unread(records.sheet.name, records.layout.heading("unit"), advice)
        return []
    return [(item, unit, row) for (item, unit), row in found.items()]
