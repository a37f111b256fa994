"""Bringing each item to one unit in all the tables: by pack size, by conversion, or as a fault."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Ints
from aidfront.instances.labels import quoted, words
from aidfront.instances.layout import units
from aidfront.instances.layout.records import NO_LABEL, Axes, Records
from aidfront.instances.quantities import DECIMALS

HOW_TO_MEND = "These units are not converted: give all its quantities in one unit."


class Statement(NamedTuple):
    """The records (`at`) of one table that give an item's figures for a role in one unit."""

    records: Records
    role: str
    unit: str
    at: Ints

    def multiply(self, factors: np.ndarray | float, unit: str, text: str) -> "Statement":
        """Count these figures in another unit. The price of one unit goes the other way."""
        values, rows = self.records.values, self.records.rows[self.at[:1]]
        if self.role in values:
            exact = units.times(values[self.role][self.at], factors)
            values[self.role][self.at] = rounded = exact.round(DECIMALS)
            is_exact = np.allclose(exact, rounded, rtol=1e-12, equal_nan=True)
            if text := text + " Figures are rounded to three decimals." * (not is_exact):
                self.records.warn(self.role, text.strip(), rows)
        if self.role == "quantity" and "unit_cost" in values:
            values["unit_cost"][self.at] /= factors
        return self._replace(unit=unit)


def item_units(
    tables: Iterable[Records | None],
    axes: Axes,
    items: Sequence[str],
    known: Sequence[str] | None = None,
) -> list[str] | None:
    """Each item's unit, or None if none has one. The tables' figures are converted to it."""
    stated: dict[int, list[Statement]] = defaultdict(list)
    for records in filter(None, tables):
        for item, statement in _statements(records, axes):
            stated[item].append(statement)
    found = list(known or [""] * len(items))
    for item, statements in stated.items():
        name = items[item]
        statements = [_unpacked(it, statements, name) for it in statements]
        # The items table has the last word, since its loads are for its own unit.
        weights: Counter[str] = Counter({found[item]: 10**18} if found[item] else {})
        for it in statements:
            weights[it.unit] += 10**9 if it.records.layout.spec.table == "items" else len(it.at)
        target, seen = max(weights, key=weights.__getitem__), {found[item]: "the scenario"}
        for it in statements:
            if (factor := units.ratio(it.unit, target) or 1) != 1:
                text = f"{quoted(name)} is converted from {quoted(it.unit)} to {quoted(target)}, "
                it = it.multiply(factor, target, f"{text}which is the unit of all its figures.")
            sheet, row = it.records.sheet, it.records.rows[it.at[0]]
            if clash := [one for one in seen if one and not units.same_unit(it.unit, one, name)]:
                sheet.fault(
                    f"item {quoted(name)} is counted in {quoted(it.unit)} here, but in "
                    f"{quoted(clash[0])} in {seen[clash[0]]}. {HOW_TO_MEND}",
                    row,
                )
            else:
                seen.setdefault(it.unit, f"{sheet.name}, row {sheet.number_of(row)}")
        found[item] = next(filter(None, seen), "")
    return found if any(found) else None


def _unpacked(it: Statement, statements: list[Statement], item: str) -> Statement:
    """Packs times their size, unless every table counts the item in such packs."""
    records, layout = it.records, it.records.layout
    if "pack_size" not in records.values or it.role == "capacity":
        return it
    heading, sizes = layout.heading("pack_size"), records.values["pack_size"][it.at]
    content, pack = units.parts_of_pack(heading)
    contents = {*records.units["pack_size"][it.at]} - {""}
    is_pack = units.same_unit(it.unit, pack, item) if pack else units.is_pack(it.unit)
    is_pack |= "pack_size" in layout.chosen and not units.standard(it.unit)
    others = [other.unit for other in statements if "pack_size" not in other.records.values]
    is_shared = any(others) and all(units.same_unit(it.unit, unit, item) for unit in others)
    is_loose = units.standard(it.unit) == "piece" or units.is_measure(it.unit)
    option = f"--columns {layout.spec.table}.pack_size="
    if not (is_pack or is_loose) and (sizes > 1).any():
        advice = f"If the quantities are packs of this size, say {option}{quoted(heading)}."
        records.sheet.unread(heading, advice)
    if not is_pack or is_shared:
        return it
    is_unsized = ~(sizes > 0) & (records.values[it.role][it.at] > 0)
    text = f"{quoted(heading)} must be above 0, and in one unit for each item."
    records.sheet.faults(records.rows[it.at[is_unsized | (len(contents) > 1)]], text)
    unit = min(contents, default=content or next(filter(None, others), "piece"))
    text = f"{it.role} counts packs, so it is multiplied by {quoted(heading)}."
    records.warn(it.role, f"{text} If it should not be, say {option}")
    return it.multiply(np.where(sizes > 0, sizes, 1), unit, "")


def _statements(records: Records, axes: Axes) -> list[tuple[int, Statement]]:
    """What a table says of each item's unit. Beside a pack size, to say nothing counts too."""
    places = records.places(axes, "item")[0]
    if len(axes["item"]) == 1:
        places[places == NO_LABEL] = 0
    stated = {"quantity": np.broadcast_to(records.texts.get("unit", ""), places.shape)}
    found = []
    for role, texts in (stated | records.units).items():
        is_sized = role in records.values and "pack_size" in records.values
        is_stated = ((texts != "") | is_sized) & ~np.isnan(records.values.get(role, 0))
        at = np.flatnonzero(is_stated & (places >= 0) & (role != "pack_size"))
        groups = pd.Series(at).groupby([places[at], texts[at]], sort=False)
        for (item, unit), own in groups:
            found.append((item, Statement(records, role, unit, own.to_numpy())))
    pairs = {(item, it.unit) for item, it in found if it.unit}
    said = (text for _, unit in pairs for text in (unit, *words(unit)))
    # A column `Unit` of strange words that change from row to row names teams or wards.
    if len(dict(pairs)) < len(pairs) and not any(map(units.standard, said)):
        advice = "No unit of measure is recognised in it: check that each item has just one."
        records.sheet.unread(records.layout.heading("unit"), advice)
        return []
    return sorted(found, key=lambda it: it[1].at[0])
