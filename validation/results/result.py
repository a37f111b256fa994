"""The result dataset: plans, their scores, the scenario and the settings, all in one."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np
import xarray as xr

from aidfront.instances.arrays import Ints
from aidfront.instances.files.lazy_plans import plans_variable
from aidfront.instances.notices import notices_attribute
from aidfront.instances.plans import Plans, Shipments, SparsePlans
from aidfront.instances.quantities import to_parts
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS
from aidfront.instances.version import FORMAT_VERSION, VERSION
from aidfront.models.definition.objectives import share_met
from aidfront.models.definition.rules import rule_totals
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings
from aidfront.validation.results.annotation import annotate

# name: (dimensions, long_name)
RESULT_DATA = {
    "allocation": (("plan", *ARC_DIMS), "units shipped"),
    "score": (("plan", "objective"), "score, lower is better"),
    "optimized": (("objective",), "whether the objective was optimised"),
}
SHARES = {
    "share_met": (("plan", "site"), "share of the site's need, by importance, that is met"),
    "item_share_met": (("plan", "site", "item"), "share of the need for the item that is met"),
}


def build_result(
    problem: Problem,
    plans: Plans,
    *,
    method: str,
    stop_reason: str,
    seed: int = 0,
    complete: bool = False,
    work: Mapping[str, int | float | str | None] | None = None,
) -> xr.Dataset:
    """Label plans (plan, depot, site, item) as they are given, scored by the NumPy definition."""
    result = problem.given.to_dataset().assign_coords(
        plan=("plan", np.arange(len(plans)), {"long_name": "plan number"}),
        objective=("objective", np.array(problem.scored, object), {"long_name": "objective"}),
    )
    result["allocation"] = plans_variable(_in_units(plans, problem.given.parts))
    result["score"] = RESULT_DATA["score"][0], problem.score(plans)
    result["optimized"] = "objective", np.isin(problem.scored, problem.objectives)
    for name, (_, long_name) in RESULT_DATA.items():
        result[name].attrs = {"long_name": long_name}
    result.update(shares_met(problem, plans))
    if problem.given.rules:
        totals = [rule_totals(problem.given, plans[row]) for row in range(len(plans))]
        result["rule_total"] = ("plan", "rule"), totals, {"long_name": "what counts for the rule"}
    result.attrs = {
        "format_version": FORMAT_VERSION,
        "aidfront_version": VERSION,
        "method": method,
        "seed": seed,
        **asdict(problem.settings),
        **{name: value for name, value in (work or {}).items() if value is not None},
        "stop_reason": str(stop_reason),
        "complete": int(complete),
        **notices_attribute({}),
    }
    return annotate(result)


def optimized_objectives(result: xr.Dataset) -> tuple[str, ...]:
    """The names of the objectives that the result's plans were chosen for."""
    return tuple(str(name) for name in result["objective"].values[result["optimized"].values])


def scored_objectives(result: xr.Dataset) -> tuple[str, ...]:
    """The names along `objective`: the six, and then any of the user's own."""
    return tuple(str(name) for name in result["objective"].values)


def problem_of(result: xr.Dataset) -> Problem:
    """The problem that a result answers, from the result alone."""
    scenario, settings = Scenario.from_dataset(result), Settings.stored_in(result.attrs)
    problem = Problem.build(
        scenario, optimized_objectives(result), settings, scored_objectives(result)
    )
    holds_back = result.attrs.get("holds_back")
    if not result.sizes.get("plan") or not (holds_back or problem.witness is not None):
        return problem
    first = plan_at(result, problem, 0)
    return problem.holding_back(first) if holds_back else problem.sending_like(first)


def plan_at(result: xr.Dataset, problem: Problem, row: int) -> np.ndarray:
    """One of a result's plans as the problem counts it. Only a faulty one has fractions."""
    return to_parts(result["allocation"].variable[row].values, problem.given.parts)


def plans_of(result: xr.Dataset, problem: Problem) -> Iterator[np.ndarray]:
    """Each plan in turn, so that they need never all be in memory."""
    return (plan_at(result, problem, row) for row in range(result.sizes["plan"]))


def shares_met(problem: Problem, plans: Plans) -> dict[str, xr.Variable]:
    """The variables of `SHARES`. They are NaN where nothing is needed."""
    short, demand = problem.shortage(plans), problem.scenario.demand
    by_item = 1 - np.maximum(short, 0) / np.where(demand > 0, demand, np.nan)
    shares = share_met(problem.scenario, short), by_item
    return {
        name: xr.Variable(dims, values, {"long_name": long_name, "units": "1"})
        for (name, (dims, long_name)), values in zip(SHARES.items(), shares, strict=True)
    }


def _in_units(plans: Plans, parts: Ints) -> Plans:
    if (parts == 1).all():
        return plans
    if not isinstance(plans, SparsePlans):
        return plans / parts
    shipments = [
        Shipments(cells, units / parts[cells % len(parts)]) for cells, units in plans.shipments
    ]
    return SparsePlans(plans.plan_shape, shipments)
