"""The summary of `dispatch`: the plan to drive, what is proven of it, and its timetable."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.sheets.findings import listed
from aidfront.models.problem import Problem
from aidfront.models.transport.trips import Timetable
from aidfront.summary.document import Section, Summary, Table
from aidfront.summary.figures import (
    attributes_of,
    by_objective,
    figures_section,
    notices_section,
    objective_label,
    plan_figures,
)
from aidfront.summary.formats import counted, number, quantity
from aidfront.summary.rules import rules_section
from aidfront.summary.timetable import timetable_figures, timetable_section
from aidfront.validation.results.result import plan_at

_MOST_MOVES_LISTED = 10


def dispatch_summary(
    result: xr.Dataset, problem: Problem, timetable: Timetable | None, output: Sequence[str] = ()
) -> Summary:
    """It has no proof or aim where an edit has outdated the stored haulage and its bound."""
    plan, stored = plan_at(result, problem, 0), attributes_of(result)
    # A result of 0.2.0 has only `notes`, which `validate` replaced with its own.
    notes = stored.pop("dispatch_notes", "" if "verdict" in stored else stored.get("notes", ""))
    data = {
        **stored,
        **plan_figures(problem, np.maximum(plan, 0)),
        "notes": notes.splitlines(),
        "objectives": list(problem.objectives),
        **{name: json.loads(stored.get(name, "{}")) for name in ("weights", "at_most")},
        **{
            name: by_objective(problem, result[name])
            for name in ("score", "aim", "allowed")
            if name in result
        },
        "shipments": int(np.count_nonzero(plan)),
        "timetable": timetable and timetable_figures(problem, timetable),
        "output": list(output),
    }
    sections = {"figures": figures_section("The plan to drive:", problem, data, data)}
    sections["rules"] = rules_section(data["rules"])
    if "aim" in data and math.isclose(data["haulage"] or 0, stored["haulage"]):
        data |= {
            "bound_conditions": _conditions(result, data["share_met"]),
            "moved": _moved(result),
        }
        sections |= {"proof": _proof(data), "scores": _scores(problem, data)}
        if data["moved"]:
            sections["moved"] = _moves(data)
    elif data.get("chosen_by") == "list":
        sections["given"] = Section("The list was not changed.", notes=data["notes"])
    if data["timetable"]:
        sections["timetable"] = timetable_section(data["timetable"])
    sections["notices"] = notices_section(result)
    shipments = counted(data["shipments"], "shipment")
    sections["saved"] = Section(
        f"Saved {shipments} in {', '.join(output)}."
        if output
        else f"It has {shipments}. Add -o orders.xlsx or -o orders.csv to save the list."
    )
    return Summary(data, sections)


def _conditions(result: xr.Dataset, overall: float) -> list[str]:
    """What a plan must do, beyond keeping to the allowed scores, for the bound to hold of it."""
    stored, conditions = result.attrs, ["sends as much as this one"]
    if not stored.get("holds_back"):
        conditions = ["sends all that can be delivered"]
    if stored.get("min_share"):
        conditions.append(f"keeps the minimum share of {stored['min_share']:g} of each item")
    conditions += ["keeps the rules"] * ("rule" in result.dims)
    if stored.get("keep_receipts"):
        conditions.append("gives each site just what this one does")
    elif "least_allowed" in result and (floors := result["least_allowed"].values).any():
        ratio = stored["least_share"]
        eased = ", or its lowered share" * bool(floors[floors > 0].min() < ratio * overall - 1e-9)
        conditions.append(f"gives each site within reach {ratio:g} times the overall share{eased}")
    elif "least_share" not in stored and "below half the overall" in stored.get("notes", ""):
        conditions.append("takes no site below half the overall share")
    return conditions + ["keeps the constraints of extend"] * bool(stored.get("extended"))


def _moved(result: xr.Dataset) -> list[dict[str, Any]]:
    """What sites get, where that differs from the stored plan: the gravest losses first."""
    if "aim_receipts" not in result:
        return []
    before, after = result["aim_receipts"].values, result["allocation"].values[0].sum(axis=0)
    moves = [
        {
            "site": str(result["site"].values[site]),
            "item": str(result["item"].values[item]),
            "before": before[site, item].item(),
            "after": round(after[site, item].item(), 9),
        }
        for site, item in np.argwhere(~np.isclose(before, after, rtol=1e-12))
    ]
    return sorted(moves, key=lambda it: (it["after"] / (it["before"] or 1e-9), -it["before"]))


def _moves(data: dict[str, Any]) -> Section:
    moves = data["moved"]
    rows = [
        [f"{it['site']}: {it['item']}", quantity(it["before"]), quantity(it["after"])]
        for it in moves[:_MOST_MOVES_LISTED]
    ]
    lead = (
        f"What sites get differs from plan {data['aim_plan']} in {counted(len(moves), 'case')}, "
        "the gravest losses first. To hold it, add --keep-receipts."
    )
    more = [f"With --json, all {len(moves):,} are listed."] * (len(moves) > len(rows))
    return Section(lead, table=Table(["site and item", "before", "now"], rows), notes=more)


def _proof(data: dict[str, Any]) -> Section:
    bound = data["haulage_bound"]
    less = "less haulage" if bound >= data["haulage"] else f"a haulage under {number(bound)}"
    before = (
        f"Before consolidation: {counted(data['start_lanes'], 'lane')}, "
        f"{counted(data['start_trips'], 'trip')} and a haulage of {number(data['start_haulage'])}."
    )
    sends, *others = data["bound_conditions"]
    which = f" that {listed(others)}" if others else ""
    lead = (
        f"Proven: no plan within the allowed scores{which} has {less}. That counts direct trips, "
        f"and holds of any plan that {sends}."
    )
    return Section(lead, notes=[*data["notes"], before])


def _scores(problem: Problem, data: dict[str, Any]) -> Section:
    aim = "the best plan for the weights" if data["weights"] else "the most balanced plan"
    aim += " within the limits" if data["at_most"] else ""
    aim = f"stored plan {data['aim_plan']}" if "aim_plan" in data else aim
    rows = [
        [
            objective_label(problem, name),
            *(number(data[column][name]) for column in ("score", "aim")),
            number(allowed) if allowed < math.inf else "any",
        ]
        for name, allowed in data["allowed"].items()
    ]
    table = Table(["objective", "this plan", "aim", "allowed"], rows)
    return Section(f"Scores, lower is better. The aim is {aim}.", table=table)
