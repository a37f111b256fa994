"""The summary of `pick`: the chosen plan, and what it gives up."""

from typing import Any

import numpy as np
import xarray as xr

from aidfront.models.dominance import no_worse
from aidfront.summary.document import Section, Summary, Table, run_of
from aidfront.summary.figures import attributes_of, by_objective, figures_section, plan_figures
from aidfront.summary.formats import counted, number
from aidfront.summary.rules import rules_section
from aidfront.validation.results.balance import share_of_range
from aidfront.validation.results.result import plan_at, problem_of


def choice_summary(chosen: xr.Dataset, asked: dict[str, Any]) -> Summary:
    """`asked` has the keys `chosen_by`, `weights`, `at_most` and `output`."""
    problem = problem_of(chosen)
    plan = plan_at(chosen.expand_dims("plan"), problem, 0)
    served, in_need = plan.any(axis=(0, 2)), problem.outstanding.any(axis=1)
    score, best, _ = ends = np.array([chosen[name] for name in ("score", "best", "worst")])
    data = {
        **run_of(chosen.attrs),
        "plan": int(chosen["plan"]),
        **plan_figures(problem, plan),
        **{name: attributes_of(chosen)[name] for name in ("candidates", "notices")},
        "fairness": problem.settings.fairness,
        **{
            name: by_objective(problem, chosen[name])
            for name in ("score", "best", "worst", "best_plan")
        },
        "gives_up": by_objective(problem, np.where(no_worse(score, best), 0.0, score - best)),
        "share_of_range": by_objective(problem, share_of_range(ends)[0]),
        "shipments": int(np.count_nonzero(plan)),
        "depots_used": int(plan.any(axis=(1, 2)).sum()),
        "sites_served": int(served.sum()),
        "sites_left_out": chosen["site"].values[in_need & ~served].tolist(),
        **asked,
    }
    header = ["objective", "this plan", "best", "gives up", "of the range", "best plan"]
    sections = {
        "figures": figures_section(_headline(data), problem, data, chosen.attrs),
        "rules": rules_section(data["rules"]),
        "scores": Section(
            "What it gives up against each objective's best (lower is better):",
            table=Table(header, [_trade_off(data, name) for name in problem.scored]),
        ),
        "saved": Section(notes=_closing(data)),
    }
    return Summary(data, sections)


def _headline(data: dict[str, Any]) -> str:
    plan, among = f"Plan {data['plan']}", counted(data["candidates"], "plan")
    where = " within the limits" if data["at_most"] else ""
    if data["chosen_by"] == "number":
        return f"{plan}, as asked."
    if data["candidates"] == 1:
        return f"{plan} is the only plan{where}."
    if data["chosen_by"] == "weights":
        return f"{plan} suits the weights best, of {among}{where}."
    return f"{plan} is the most balanced of {among}{where}."


def _trade_off(data: dict[str, Any], name: str) -> list[str]:
    scores = [name, number(data["score"][name]), number(data["best"][name])]
    if not data["gives_up"][name]:
        return [*scores, "nothing", "", ""]
    share = f"{data['share_of_range'][name]:.1%}"
    return [*scores, number(data["gives_up"][name]), share, str(data["best_plan"][name])]


def _closing(data: dict[str, Any]) -> list[str]:
    said = []
    if left_out := data["sites_left_out"]:
        said.append(f"In need, and sent nothing: {', '.join(left_out)}.")
    if left_out and not data["starved_sites"]:
        said.append(
            "With solve --min-share, every site that can be reached gets a part of each item."
        )
    contents = (
        f"{counted(data['shipments'], 'shipment')} from {counted(data['depots_used'], 'depot')} "
        f"to {counted(data['sites_served'], 'site')}"
    )
    if data["output"]:
        return [*said, f"Saved {contents} in {data['output']}."]
    return [*said, f"It has {contents}. Add -o orders.csv or -o orders.xlsx to save the list."]
