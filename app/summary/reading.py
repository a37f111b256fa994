"""The summary of `check`: what each heading and row became, the totals, notices and faults."""

from typing import Any

import numpy as np

from aidfront.instances.layout import units
from aidfront.instances.layout.context import Layout, Log
from aidfront.instances.notices import Notice
from aidfront.instances.schema import SCALES
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.sheet import Sheet
from aidfront.summary.document import Figure, Section, Summary, Table
from aidfront.summary.formats import counted, quantity

_AMOUNTS = ("stock", "demand", "received", "per_day")
_MEASURES = {"load": "weight", "max_weight": "weight"}


def reading_data(log: Log, notices: list[Notice], faults: list[Notice]) -> dict[str, Any]:
    arrays = {name: it for name, it in log.arrays.items() if it is not None}
    sums = {name: np.sum(arrays[name], axis=0).round(3) for name in _AMOUNTS if name in arrays}
    return {
        "ok": not faults,
        "tables": [_table(sheet, layout) for sheet, layout in log.layouts.items()],
        **{axis: list(arrays.get(axis, ())) for axis in ("depots", "sites", "items", "vehicles")},
        "totals": [
            {"item": item, "unit": (arrays["unit"][at] or None) if "unit" in arrays else None}
            | {name: sums[name][at].item() if name in sums else 0 for name in _AMOUNTS}
            for at, item in enumerate(arrays.get("items", ()))
        ],
        "units": {
            role: units.name_of(float(size), _MEASURES.get(role, role))
            for role, name in SCALES.items()
            if (size := arrays.get(name, log.scales.get(role)))
        },
        "choices": {"columns": log.choices.columns, "only": log.choices.only, "saved": None},
        "notices": [notice._asdict() for notice in dict.fromkeys(notices)],
        "faults": [fault._asdict() for fault in faults],
    }


def _table(sheet: Sheet, layout: Layout) -> dict[str, Any]:
    roles = {at: role for role, at in layout.columns.items()}
    roles |= dict.fromkeys(layout.grid_columns, f"{layout.grid_value} by {layout.across}")
    uses = {layout.margin: "a margin"} | layout.uses
    return {
        "table": layout.spec.table,
        "source": sheet.name,
        "header_row": sheet.number_of(layout.header),
        "roles": list(layout.spec.roles),
        "columns": [
            {
                "heading": heading,
                "role": roles.get(at),
                "use": roles.get(at) or uses.get(at, "set aside"),
            }
            for at, heading in layout.headings.items()
        ],
        "rows_used": 0 if layout.rows is None else len(layout.rows),
        "rows_left_out": [
            {"reason": why, "rows": [sheet.number_of(row) for row in rows]}
            for why, rows in layout.omitted.items()
            if len(rows)
        ],
    }


def reading_summary(data: dict[str, Any]) -> Summary:
    sections = {}
    for table in data["tables"]:
        sections[f"{table['table']}: {table['source']}"] = Section(
            f"{table['table']}, from {table['source']}: {counted(table['rows_used'], 'row')} used",
            [Figure(it["heading"], "->", it["use"]) for it in table["columns"]],
            notes=[
                f"  left out ({it['reason']}): rows {listed(it['rows'])}"
                for it in table["rows_left_out"]
            ],
        )
    if totals := data["totals"]:
        names = [
            name for name in _AMOUNTS if name in _AMOUNTS[:2] or any(it[name] for it in totals)
        ]
        sizes = [counted(len(data[f"{it}s"]), it) for it in ("depot", "site", "item")]
        rows = [
            [
                it["item"] + f" ({it['unit']})" * bool(it["unit"]),
                *(quantity(it[name]) for name in names),
            ]
            for it in totals
        ]
        stated = listed(f"{role} in {unit}" for role, unit in data["units"].items())
        lead = f"{listed(sizes)}{', as far as they can be read' * (not data['ok'])}:"
        sections["totals"] = Section(
            lead, (), Table(["item", *names], rows), [f"Units: {stated}."] * bool(stated)
        )
    if rules := data["rules"]:
        idle = {True: "", False: ", which matches no route and need"}
        lines = [f"  {it['source']}: {it['text']}{idle[it['matches']]}" for it in rules]
        sections["rules"] = Section(f"{counted(len(rules), 'rule')}:", notes=lines)
    for kind in ("notices", "faults"):
        lines = [f"  {Notice(**it)}" for it in data[kind]]
        sections[kind] = Section(
            f"{counted(len(lines), kind[:-1])}{':' if lines else '.'}", notes=lines
        )
    if saved := data["choices"]["saved"]:
        sections["saved"] = Section(f"The choices are saved in {saved}.")
    return Summary(data, sections)
