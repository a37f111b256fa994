"""The summary of `solve` and `exact`: what is short, who is cut off, and what the plans offer."""

from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.quantities import to_units
from aidfront.models.definition.rules import FlowLimits
from aidfront.models.problem import Problem
from aidfront.models.run_control import StopReason
from aidfront.summary.document import Section, Summary, Table
from aidfront.summary.figures import (
    attributes_of,
    by_objective,
    figures_section,
    objective_label,
    plan_figures,
)
from aidfront.summary.formats import counted, number, percent, quantity
from aidfront.summary.rules import rules_section
from aidfront.validation.results.balance import balance_ranks
from aidfront.validation.results.result import plan_at, problem_of
from aidfront.validation.verdict.wording import at_most, rounded

_MOST_SITES_LISTED = 15
_HOW_IT_ENDED = {
    StopReason.COMPLETE: "The front is complete.",
    StopReason.PLAN_LIMIT: "The front has more; --plans sets how many.",
}


def front_summary(result: xr.Dataset, output: str) -> Summary:
    problem, scores = problem_of(result), result["score"].values
    row = int(balance_ranks(scores[:, problem.columns]).argmin())
    balanced = {
        "plan": int(result["plan"].values[row]),
        "score": by_objective(problem, scores[row]),
        **plan_figures(problem, plan_at(result, problem, row)),
    }
    data = {
        **attributes_of(result),
        "plans": len(scores),
        **dict(zip(("depots", "sites", "items"), problem.scenario.shape, strict=True)),
        "objectives": list(problem.objectives),
        "shortages": shortages(problem),
        "unreachable": unreachable_sites(problem),
        "best": by_objective(problem, scores.min(axis=0)),
        "worst": by_objective(problem, scores.max(axis=0)),
        "balanced": balanced,
        "output": output,
    }
    sizes = [counted(data[f"{noun}s"], noun) for noun in ("plan", "depot", "site", "item")]
    lead = f"Plan {balanced['plan']} is the most balanced:"
    sections = {
        "size": Section("{} for {}, {} and {}, by the {} method.".format(*sizes, data["method"])),
        "figures": figures_section(lead, problem, balanced, data),
        "rules": rules_section(balanced["rules"]),
        "shortages": _shortages(data["shortages"], data["items"]),
        "unreachable": _unreachable(data["unreachable"]),
        "scores": _scores(problem, data),
        "proof": _proof(data),
        "saved": Section(f"Saved to {output}."),
    }
    return Summary(data, sections)


def _shortages(short: list[dict[str, Any]], items: int) -> Section:
    if not short:
        return Section("Every need can be met in full.")
    rows = [
        [
            f"{row['item']} ({row['unit']})" if row["unit"] else row["item"],
            *(quantity(row[name]) for name in ("needed", "held", "deliverable", "short")),
            percent(row["share_met"], decimals=0),
        ]
        for row in short
    ]
    table = Table(["item", "needed", "held", "deliverable", "short by", "need met"], rows)
    return Section(f"Short in every plan: {len(short):,} of {counted(items, 'item')}.", table=table)


def _unreachable(sites: list[dict[str, Any]]) -> Section:
    lines = [
        f"  {row['site']}: no route from a depot that holds "
        + ("anything it needs" if row["cut_off"] else ", ".join(row["items"]))
        for row in sites[:_MOST_SITES_LISTED]
    ]
    if (more := len(sites) - _MOST_SITES_LISTED) > 0:
        lines.append(f"  and {more:,} more; --json lists them all")
    return Section("Cannot be reached:" if sites else "Every site can be reached.", notes=lines)


def _scores(problem: Problem, data: dict[str, Any]) -> Section:
    columns = data["best"], data["worst"], data["balanced"]["score"]
    rows = [
        [objective_label(problem, name), *(number(column[name]) for column in columns)]
        for name in problem.scored
    ]
    header = ["objective", "best", "worst", f"plan {data['balanced']['plan']}"]
    return Section("Scores, lower is better:", table=Table(header, rows))


def _proof(data: dict[str, Any]) -> Section:
    if "score_bound" in data:
        (name,), gap = data["objectives"], at_most(data["relative_gap"])
        bound = number(float(rounded(data["score_bound"], 5, ROUND_FLOOR)))
        return Section(
            f"The plan is the best found, and is not proven best: no plan has {name} below "
            f"{bound}, a gap of at most {gap}. --time-limit allows a longer search."
        )
    if "proven_plans" not in data:
        return Section()
    ending = _HOW_IT_ENDED.get(data["stop_reason"], "The front may have more.")
    coarse = ", ".join(
        f"{float(rounded(step, 2, ROUND_CEILING)):.2g} in {name}"
        for name in data["objectives"]
        if (step := data[f"resolution_{name}"])
    )
    notes = [f"The proof ignores differences below {coarse}."] if coarse else []
    return Section(f"Each plan is proven non-dominated. {ending}", notes=notes)


def shortages(problem: Problem) -> list[dict[str, Any]]:
    """The items whose outstanding need cannot be met, the least covered first."""
    scenario, parts = problem.scenario, problem.given.parts
    needed = problem.outstanding.sum(axis=0)
    amounts = {
        "needed": needed,
        "held": scenario.stock.sum(axis=0),
        "deliverable": problem.deliverable,
        "short": needed - problem.deliverable,
    }
    rows: list[dict[str, Any]] = [
        {
            "item": scenario.items[item],
            **{name: to_units(values, parts)[item].item() for name, values in amounts.items()},
            "share_met": float(problem.deliverable[item] / needed[item]),
            "unit": scenario.unit[item] if scenario.unit else "",
        }
        for item in np.flatnonzero(amounts["short"])
    ]
    return sorted(rows, key=lambda row: row["share_met"])


def unreachable_sites(problem: Problem) -> list[dict[str, Any]]:
    """Sites that need items which are in stock but have no route to them.

    `cut_off` marks a site that can get nothing at all.
    """
    scenario = problem.scenario
    needed, served = problem.outstanding > 0, FlowLimits.of(scenario, ()).reachable
    has_route = np.asarray(scenario.route_open.any(axis=(0, 2)))
    blocked = needed & ~served & ((scenario.stock.sum(axis=0) > 0) | ~has_route[:, None])
    return [
        {
            "site": scenario.sites[site],
            "items": [scenario.items[item] for item in np.flatnonzero(blocked[site])],
            "cut_off": not (needed[site] & served[site]).any(),
        }
        for site in np.flatnonzero(blocked.any(axis=1))
    ]
