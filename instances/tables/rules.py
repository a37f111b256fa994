"""Reading the rules table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout import units
from aidfront.instances.layout.context import Context, Known
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import NO_LABEL, Records, axis_of
from aidfront.instances.layout.roles import share_known
from aidfront.instances.rules import Rule, rule_variables, rules_in
from aidfront.instances.schema import ARC_DIMS, TABLES
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.axes import refuse_unknown
from aidfront.instances.tables.day_columns import read_days
from aidfront.instances.tables.unit_checks import item_units

_LIMITS = ("at_least", "at_most")


def read_rules(sheet: Sheet, variables: Mapping[str, Any], context: Context) -> dict[str, Any]:
    """The variables of a scenario's rules, with those of this table after any that it has."""
    labels = {role: list(variables[f"{role}s"]) for role in ARC_DIMS}
    if variables.get("hub") is not None:
        hubs = np.array(labels["depot"], object)[np.asarray(variables["hub"], bool)]
        labels["site"] += [hub for hub in hubs if fold(hub) not in axis_of(labels["site"])]
    axes = {role: axis_of(names) for role, names in labels.items()}
    context = replace(context, known={role: Known(axis) for role, axis in axes.items()})
    if (records := read_records(sheet, TABLES["rules"], context)) is None:
        return {}
    _refuse_unread_labels(records, context)
    for role, names in labels.items():
        refuse_unknown(records, role, names, "not in the scenario", "An empty cell matches all.")
    item_units([records], axes, labels["item"], variables.get("unit"))
    places = records.places(axes, *ARC_DIMS)
    _convert_loads(records, places[2] == NO_LABEL, variables.get("load_in_kg"))
    least, most = map(records.figures, _LIMITS)
    records.refuse(np.isnan(least) & np.isnan(most), "a rule needs at_least or at_most.")
    records.refuse((least > most) & (most >= 0), "at_least is more than at_most.")
    named = map(np.take, ([*it, "", ""] for it in labels.values()), places)
    figures = np.nan_to_num(least), np.where(np.isnan(most), np.inf, most)
    notes = records.texts.get("note", [""] * len(most))
    columns = *named, *figures, read_days(records, "by_day"), notes, records.rows
    found = [
        Rule(*fields)._replace(source=f"{sheet.name}, row {sheet.number_of(row)}")
        for *fields, row in zip(*(np.asarray(it).tolist() for it in columns), strict=True)
    ]
    # A result holds the rules of its run, and may be given the same table again.
    held = rules_in(variables)
    stated = set(map(str, held))
    return rule_variables([*held, *(rule for rule in found if str(rule) not in stated)])


def _refuse_unread_labels(records: Records, context: Context) -> None:
    """Without its column of sites, a rule would hold for them all."""
    sheet, layout = records.sheet, records.layout
    for role in (role for role in ARC_DIMS if role not in {*layout.columns, *layout.waived}):
        for column, heading in layout.spare.items():
            if share_known(sheet.below(layout.header, column), context.known[role]):
                option = f"--columns rules.{role}={quoted(heading)}"
                text = (
                    f"{quoted(heading)} names {role}s. Rename it {quoted(role)}, or say {option}."
                )
                sheet.fault(text, layout.header)


def _convert_loads(records: Records, is_load: np.ndarray, load_in_kg: float | None) -> None:
    """Bring a weight such as `12 t`, in a rule without an item, to the unit of the items' load."""
    for role in records.units.keys() & _LIMITS:
        stated = np.where(is_load & np.isfinite(records.values[role]), records.units[role], "")
        for unit in set(stated) - {""}:
            at, size = stated == unit, units.size_of(unit, "weight")
            if size and load_in_kg:
                records.values[role][at] = units.times(records.values[role][at], size / load_in_kg)
            else:
                why = "the items' load states no unit" if size else "with no item it is a load"
                advice = "Give a plain number, in the unit of the items' load."
                records.refuse(at, f"{role} is in {quoted(unit)}, but {why}. {advice}")
