"""One plan in figures that a planner can read, and what they would object to in it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.notices import stored_notices
from aidfront.instances.scenario import Scenario
from aidfront.models.definition.floors import even_parts
from aidfront.models.definition.objectives import share_met
from aidfront.models.problem import Problem
from aidfront.models.run_control import StopReason
from aidfront.models.transport.roads import lane_rates
from aidfront.summary.document import Figure, Section
from aidfront.summary.formats import counted, number, percent, quantity
from aidfront.summary.rules import plan_rules

# A site, or its need of one item, is starved below this share of what an even split would give it.
STARVED = 0.1
# A lane is tiny below this share of the mean lane's load.
TINY = 0.05
# Tiny lanes are worth a word from this many on, if they are also this share of all lanes.
MANY_LANES, MANY_LANES_SHARE = 3, 0.1
# An item is uneven if this share of what is sent goes beyond the sites' even parts.
UNEVEN = 0.2
_MOST_SITES_NAMED, _MOST_ITEMS_NAMED = 5, 3
CUT_SHORT = {
    StopReason.TIME_LIMIT: "The run stopped at its time limit",
    StopReason.INTERRUPTED: "The run was interrupted",
    StopReason.SOLVER_FAILURE: "The solver failed on part of the work",
}


def plan_figures(problem: Problem, plan: Ints) -> dict[str, Any]:
    """Plain data. A figure is None where the scenario cannot give it.

    Shares of need are by importance, and count what was received before.
    """
    scenario = problem.scenario
    shares = share_met(scenario, problem.shortage(plan))
    need = scenario.demand @ scenario.importance
    overall = float(np.nansum(shares * need) / need.sum()) if need.any() else None
    least = int(np.nanargmin(shares)) if need.any() else None
    lane_loads = (plan @ scenario.unit_load)[np.asarray(plan.any(axis=2))]
    trips, haulage = _trips_and_haulage(problem, plan)
    return {
        "share_met": overall,
        "least_share_met": None if least is None else float(shares[least]),
        "least_served_site": None if least is None else scenario.sites[least],
        "tonnes": None if problem.given.load is None else float(lane_loads.sum()),
        "lanes": len(lane_loads),
        "trips": trips,
        "haulage": haulage,
        **_starved(problem, plan, shares < STARVED * (overall or 0)),
        "uneven_items": _uneven_items(problem, plan),
        "tiny_lanes": int((lane_loads * len(lane_loads) < TINY * lane_loads.sum()).sum()),
        "rules": plan_rules(problem, plan),
    }


def figures_section(
    lead: str, problem: Problem, figures: dict[str, Any], attributes: Mapping[str, Any]
) -> Section:
    """The head of every summary, from `plan_figures` and the attributes of the plan's result."""
    given, timetable = problem.given, figures.get("timetable") or {}

    def shown(name: str, key: str, show: Callable[[float], str], detail: str) -> Figure:
        value = timetable.get(key, figures[key])
        return Figure(name, None if value is None else show(value), detail)

    holder = "version 1 result" if attributes["format_version"] == 1 else "scenario"
    loads = f"the {holder} holds no loads" if given.load is None else "or your unit of load"
    trips = "each to one site" if given.vehicles else "one on each lane, with no vehicles given"
    if timetable.get("tours"):
        trips = f"{timetable['tours']:,} with several stops"
    elif figures["trips"] is None:
        trips = "some goods fit no vehicle"
    overall = "with what came before" if given.received.any() else "overall"
    tiles = [
        shown("Need met", "share_met", percent, overall),
        shown("Least served", "least_share_met", percent, figures["least_served_site"] or ""),
        shown("Tonnes", "tonnes", number, loads),
        shown("Lanes", "lanes", number, "from a depot to a site"),
        shown("Trips", "trips", number, trips),
        shown("Haulage", "haulage", number, _haulage_meaning(given)),
    ]
    if timetable:
        # Haulage prices direct trips, and is only the measure by which the list was chosen.
        cost = Figure("Trip cost", number(timetable["cost"]), "of those trips, out and back")
        tiles = [tiles[4], cost, *tiles[:4], tiles[5]]
    # The remedy for tiny lanes is the command that made a dispatch.
    tiny = {"tiny_lanes": 0} if attributes["method"] == "dispatch" else {}
    either = "" if problem.settings.fairness == "share" else "--fairness share or "
    remedy = f"solve with {either}--min-share 0.5"
    if attributes.get("least_share") == 0 and not attributes.get("keep_receipts"):
        remedy = f"dispatch with --least-share 0.5, or {remedy}"
    notes = _cautions(figures | tiny, remedy)
    if why := CUT_SHORT.get(attributes["stop_reason"]):
        best = "this is the best valid plan" if tiny else "its plans are the best"
        notes.insert(0, f"{why}; {best} so far.")
    return Section(lead, tiles, notes=notes)


def objective_label(problem: Problem, name: str) -> str:
    return name if name in problem.objectives else f"{name} (not optimised)"


def by_objective(problem: Problem, values: ArrayLike) -> dict[str, Any]:
    return dict(zip(problem.scored, np.ravel(values).tolist(), strict=True))


def attributes_of(result: xr.Dataset) -> dict[str, Any]:
    """A result's attributes, with its notices as records."""
    return result.attrs | {"notices": [notice._asdict() for notice in stored_notices(result.attrs)]}


def notices_section(result: xr.Dataset) -> Section:
    notices = list(map(str, stored_notices(result.attrs)))
    return Section("Assumed in reading the input:" * bool(notices), notes=notices)


def _haulage_meaning(scenario: Scenario) -> str:
    if scenario.vehicle_cost_factor is not None:
        return "direct trips, one way"
    if scenario.trip_cost is not None:
        return "cost of trips and transport"
    if scenario.vehicles:
        return "direct trips, paid for as if full"
    has_costs = lane_rates(scenario)[1][scenario.route_open.any(axis=2)].any()
    return "summed cost of those lanes" if has_costs else "lanes, since none has a cost"


def _cautions(figures: dict[str, Any], remedy: str) -> list[str]:
    """What a planner would object to in a plan with these figures, each with its remedy."""
    said = []
    if starved := figures["starved_sites"]:
        names = ", ".join(starved[:_MOST_SITES_NAMED])
        if (more := len(starved) - _MOST_SITES_NAMED) > 0:
            names += f" and {more:,} more"
        said.append(f"Within reach, but sent almost nothing: {names}. To mend that, {remedy}.")
    elif needs := figures["starved_needs"]:
        site, item = figures["worst_starved_need"]
        others = f" So it is for {needs:,} pairs of site and item." if needs > 1 else ""
        said.append(
            f"{site} is sent almost no {item}, though some could reach it.{others} With "
            "--min-share 0.5, every site gets a part of each item."
        )
    if uneven := figures["uneven_items"]:
        named = "; ".join(map(_unevenness, uneven[:_MOST_ITEMS_NAMED]))
        said.append(f"Shared most unevenly: {named}.")
    tiny, lanes = figures["tiny_lanes"], figures["lanes"]
    if tiny >= max(MANY_LANES, MANY_LANES_SHARE * lanes):
        said.append(
            f"{tiny:,} of the {lanes:,} lanes carry under {TINY:.0%} of the average lane's load. "
            "The dispatch command joins them into fewer trips."
        )
    return said


def _unevenness(item: dict[str, Any]) -> str:
    none = item["sites_with_none"]
    even = quantity(item["even_part"]) if item["even_part"] else "under 1"
    left_out = f", and none goes to {counted(none, 'site')} in need" if none else ""
    return (
        f"{item['item']}, of which {item['site']} gets {quantity(item['gets'])} of "
        f"{quantity(item['sent'])} (an even part is {even}){left_out}"
    )


def _uneven_items(problem: Problem, plan: Ints) -> list[dict[str, Any]]:
    """By the Hoover index, the worst first. Rounding to whole units is not counted."""
    scenario, sent, parts = problem.scenario, plan.sum(axis=0), problem.given.parts
    even = even_parts(scenario, problem.limits, sent.sum(axis=0))
    excess = (sent - np.ceil(even - 1e-9)).clip(0)
    index = excess.sum(axis=0) / np.maximum(sent.sum(axis=0), 1)
    return [
        {
            "item": scenario.items[item],
            "unevenness": float(index[item]),
            "site": scenario.sites[site],
            "gets": _units(sent[site, item], parts[item]),
            "even_part": _units(round(even[site, item]), parts[item]),
            "sent": _units(sent[:, item].sum(), parts[item]),
            "sites_with_none": int(((even > 0) & (sent == 0))[:, item].sum()),
        }
        for item in np.argsort(-index, kind="stable")[: np.count_nonzero(index >= UNEVEN)]
        for site in [excess[:, item].argmax()]
    ]


def _units(count: int, parts: int) -> float:
    return int(count) if parts == 1 else int(count) / int(parts)


def _trips_and_haulage(problem: Problem, plan: Ints) -> tuple[int | None, float | None]:
    try:
        hauled = problem.trip_costs.haulage(plan)
    except InputError:
        # Goods that no vehicle can carry are for `dispatch` to name: the allocation still stands.
        return None, None
    return int(hauled.trips), float(hauled.haulage)


def _starved(problem: Problem, plan: Ints, is_behind: np.ndarray) -> dict[str, Any]:
    scenario, sent = problem.scenario, plan.sum(axis=0)
    wanted = problem.ceiling * problem.limits.reachable
    even: Floats = wanted * (problem.deliverable / np.maximum(wanted.sum(axis=0), 1))
    is_slighted = sent @ scenario.importance < STARVED * (even @ scenario.importance)
    # Under two units there is no fair half to give.
    withheld = (
        (sent + scenario.received < STARVED * even) * (even >= 2) * even * scenario.importance
    )
    site, item = np.unravel_index(withheld.argmax(), withheld.shape)
    worst = [scenario.sites[site], scenario.items[item]] if withheld.any() else None
    return {
        "starved_sites": [scenario.sites[at] for at in np.flatnonzero(is_behind & is_slighted)],
        "starved_needs": int(np.count_nonzero(withheld)),
        "worst_starved_need": worst,
    }
