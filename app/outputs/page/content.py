"""What the page shows of a result, as plain data. Quantities are in parts, as plans are."""

import base64
import json
import zlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS
from aidfront.instances.sheets.guarding import guard
from aidfront.instances.version import VERSION
from aidfront.models.dominance import SCORE_TOLERANCE
from aidfront.models.objective_names import MEANING
from aidfront.models.problem import Problem
from aidfront.models.transport.clock import OPENING, Clock
from aidfront.models.transport.trips import Timetable, Trip
from aidfront.outputs.geojson import positions
from aidfront.summary.dispatch import dispatch_summary
from aidfront.summary.document import Summary, run_title
from aidfront.summary.figures import figures_section, plan_figures
from aidfront.summary.front import shortages, unreachable_sites
from aidfront.summary.rules import rules_section
from aidfront.validation.results.balance import TIE, balance_ranks
from aidfront.validation.results.result import plan_at, scored_objectives
from aidfront.validation.results.trips import timetable_of

# With the charting library this keeps a page small enough to send by e-mail and open on a phone.
MOST_PACKED_BYTES = 12_000_000
_MEANING_BY_SHARE = {
    "unmet": "share of all need left unmet, weighted by how hard each site is hit (0 to 1)",
    "envy": "how much larger a share of their need sites lack than other sites do",
    "loss": "harm from shortages, which grows faster the larger the share that one site lacks",
}
_OWN_MEANING = "your own rate on each route, summed over every load moved"


def page_content(
    result: xr.Dataset,
    problem: Problem,
    timetable: Timetable | None = None,
    summary: Summary | None = None,
) -> dict[str, Any]:
    """Everything but the reference. Lists by plan are in the order of the result's rows.

    A caller that has the result's timetable and summary passes them, to save making them again.
    """
    scores, attributes = result["score"].values, result.attrs
    ranks = balance_ranks(scores[:, problem.columns])
    meanings = MEANING | (_MEANING_BY_SHARE if problem.settings.fairness == "share" else {})
    if attributes["method"] == "dispatch" and len(scores) == 1:
        timetable = timetable or timetable_of(result, problem)
        summary = summary or dispatch_summary(result, problem, timetable)
    return {
        **common_content(result, problem.scenario, problem.given, summary),
        **_plans(result, problem, ranks),
        **(timetable_content(problem.given, timetable.clock, timetable.trips) if timetable else {}),
        "isExtended": bool(attributes.get("extended")),
        "hasRules": bool(problem.given.rules),
        "minShare": problem.settings.min_share,
        "fairness": problem.settings.fairness,
        "shortages": shortages(problem),
        "unreachable": unreachable_sites(problem),
        "objectives": [
            {"name": it, "meaning": meanings.get(it, _OWN_MEANING)} for it in problem.scored
        ],
        "optimized": problem.objectives,
        "scoreTolerance": SCORE_TOLERANCE,
        "tie": TIE,
        "numbers": result["plan"].values.tolist(),
        "scores": scores.tolist(),
        "balanceRanks": ranks.tolist(),
        "bounded": str(attributes.get("bounded_objectives", "")).replace(",", ", "),
        "gaps": _finite(result["gap"].values) if "gap" in result else None,
        "aim": [*summary.data["aim"].values()] if summary and "proof" in summary.sections else None,
    }


def reference_content(reference: xr.Dataset, theirs: Problem, ours: Problem) -> dict[str, Any]:
    """The result that the plans are drawn over. Its scores stand in our columns, or are None."""
    attributes, count = reference.attrs, reference.sizes["plan"]
    scores = dict(zip(scored_objectives(reference), reference["score"].values.T, strict=True))
    columns = [scores.get(name, np.full(count, np.nan)) for name in ours.scored]
    return {
        "method": str(attributes["method"]),
        "isExact": "proven_plans" in attributes,
        "isExtended": bool(attributes.get("extended")),
        "isWhole": bool(attributes["complete"] and attributes.get("proven_plans") == count),
        "optimized": theirs.objectives,
        "numbers": reference["plan"].values.tolist(),
        "scores": [_finite(row) for row in np.column_stack(columns)],
    }


def common_content(
    result: xr.Dataset, scenario: Scenario, given: Scenario, summary: Summary | None
) -> dict[str, Any]:
    """What the pages of plans and of schedules share."""
    labels = {axis: scenario.labels[axis] for axis in ARC_DIMS}
    in_list = labels | ({"unit": given.unit} if given.unit else {})
    sections = summary.sections if summary else {}
    return {
        "version": VERSION,
        "method": str(result.attrs.get("method")),
        "run": run_title(result.attrs),
        "verdict": _verdict(result),
        "sections": {name: it._asdict() for name, it in sections.items() if any(it)},
        "trips": [],
        "labels": labels,
        "csvLabels": {axis: [guard(name) for name in names] for axis, names in in_list.items()},
        "units": given.unit,
        "parts": given.parts.tolist(),
        "demand": scenario.demand.ravel().tolist(),
        "received": scenario.received.ravel().tolist() if scenario.received.any() else None,
        "importance": scenario.importance.tolist(),
        "load": scenario.unit_load.tolist(),
        "hasLoads": given.load is not None,
        "positions": positions(given),
    }


def _verdict(result: xr.Dataset) -> dict[str, Any]:
    """What `validate` said, unless the plans are no longer those of which it said so."""
    attrs, count = result.attrs, result.sizes.get("plan")
    if "verdict" not in attrs:
        return {"text": "Not checked yet." if count and attrs["method"] != "dispatch" else ""}
    if attrs.get("validated_plans") != count:
        text = "The set of plans has changed since it was validated: that verdict no longer holds."
        return {"text": text}
    lines = {name: str(attrs.get(name, "")).splitlines() for name in ("faults", "notes")}
    return {"holds": True, "text": str(attrs["verdict"]), **lines}


def _plans(result: xr.Dataset, problem: Problem, ranks: Ints) -> dict[str, list[Any]]:
    """What only the shipments tell. One plan is held at a time, the most wanted first."""
    by_balance, extremes = np.argsort(ranks).tolist(), result["score"].values.argmin(axis=0)
    faults, figures, packed = (list[Any]([None] * len(ranks)) for _ in range(3))
    size = 0
    for row in dict.fromkeys([by_balance[0], *extremes.tolist(), *by_balance]):
        plan = plan_at(result, problem, row)
        if size <= MOST_PACKED_BYTES:
            size += len(text := _pack(plan))
            packed[row] = text if size <= MOST_PACKED_BYTES or size == len(text) else None
        if broken := problem.violations(plan):
            faults[row] = str(broken[0])
        # Loads cannot be made of the negative quantities that a faulty plan may hold.
        found = plan_figures(problem, np.maximum(plan, 0) if broken else plan)
        figures[row] = {name: found[name] for name in ("least_share_met", "lanes")}
        figures[row] |= figures_section("", problem, found, result.attrs)._asdict()
        if (rules := rules_section(found["rules"])).lead:
            figures[row]["rules"] = [rules.lead, *rules.notes]
    if left_out := packed.count(None):
        notify(
            f"The page has room for the shipments of {len(ranks) - left_out:,} of the "
            f"{len(ranks):,} plans. It shows the scores and figures of all, and pick writes the "
            "list of any."
        )
    return {"faults": faults, "figures": figures, "packed": packed}


def timetable_content(given: Scenario, clock: Clock, trips: Sequence[Trip]) -> dict[str, Any]:
    """The trips, in the order in which the workbook numbers them."""
    hours = clock.shifts(given).hours
    # With no date, the days count from the first that a browser's calendar has.
    opening = clock.start or datetime(1970, 1, 1, OPENING)
    days = {"opening": opening.isoformat(), "hasDates": bool(clock.start)}
    return {
        "trips": [_trip(given, trip, float(hours[trip.vehicle[:2]])) for trip in trips],
        "clock": days if clock.is_on(given) else None,
        "timesAreDistances": given.times_are_distances,
    }


def _trip(given: Scenario, trip: Trip, hours: float) -> dict[str, Any]:
    return {
        "depot": int(trip.vehicle.depot),
        "vehicle": trip.vehicle.label(given),
        "hours": hours,
        **{name: float(getattr(trip, name)) for name in ("start", "depart", "back")},
        "stops": [
            {
                "place": int(place),
                "arrive": float(arrive),
                "goods": [[item, int(units[item])] for item in np.flatnonzero(units).tolist()],
            }
            for place, units, arrive, _ in trip.drops
        ],
    }


def _finite(values: Floats) -> list[float | None]:
    return [float(value) if np.isfinite(value) else None for value in values]


def _pack(plan: Ints) -> str:
    """Deflated JSON: the steps between the filled cells of the flat plan, and their quantities.

    shipments.js unpacks it.
    """
    cells = np.flatnonzero(plan != 0)
    columns = [np.diff(cells, prepend=0).tolist(), plan.ravel()[cells].tolist()]
    text = json.dumps(columns, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode())).decode()
