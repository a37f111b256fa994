"""What no plan can change: which items are short, and who cannot be reached."""

from typing import Any

import numpy as np

from aidfront.instances.quantities import to_units
from aidfront.models.definition.rules import FlowLimits
from aidfront.models.problem import Problem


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
