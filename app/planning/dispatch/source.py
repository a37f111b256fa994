"""What `dispatch` starts from: the plans of a result, or those of a scenario once it is solved."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem, known_objectives
from aidfront.models.run_control import RunControl
from aidfront.models.settings import Settings
from aidfront.planning.question import SearchOptions
from aidfront.planning.ranking import rows_numbered
from aidfront.planning.rescoring import load_rescored, stored_part
from aidfront.validation.results.result import plan_at
from aidfront.validation.results.storage import ResultSource


class StoredPlans(NamedTuple):
    """`scores` is (plan, objective), and `plan_at` gives the plan in a row."""

    numbers: Ints
    scores: Floats
    plan_at: Callable[[int], Ints]
    attributes: Mapping[str, Any]

    def numbered(self, number: int) -> Ints:
        return self.plan_at(int(rows_numbered(self.numbers, number).argmax()))


def is_result(source: object) -> bool:
    """Whether a source holds plans. Anything else is taken for a scenario."""
    stored = stored_part(source, names := {"score", "optimized"})
    return stored is not None and bool(names & stored.keys())


def open_result(
    source: ResultSource, options: Mapping[str, Any], is_extended: bool
) -> tuple[Problem, StoredPlans]:
    """`options` are those of `solve`, with None where not given. They may only agree with it."""
    result, problem = load_rescored(source)
    _check_options(problem, {name: value for name, value in options.items() if value is not None})
    if result.attrs["format_version"] == 1:
        notify(
            "This result is of format version 1, which holds no loads, volumes or vehicles, so "
            "each unit counts as a load of 1. For true tonnes and trips, dispatch the scenario."
        )
    if result.attrs.get("extended") and not is_extended:
        notify(
            "This result was made with extend, whose constraints no file holds. Pass the same "
            "extend to dispatch, or the list may break them."
        )
    numbers, scores = result["plan"].values, result["score"].values
    return problem, StoredPlans(
        numbers, scores, lambda row: plan_at(result, problem, row), result.attrs
    )


def plans_hold(solved: Scenario, refitted: Scenario, plan: int | None) -> bool:
    """Whether a result's plans suit another fleet, which modes or weights may give other lanes."""
    lanes = "route_open", "unit_time", "transport_cost"
    if all(np.array_equal(getattr(solved, name), getattr(refitted, name)) for name in lanes):
        return True
    why = "These vehicles take other ways than those that the result's plans were made for"
    if plan is not None:
        raise InputError(f"{why}. Leave out --plan, to have the scenario solved again.")
    notify(f"{why}, so its scenario is solved again.")
    return False


def solve_first(problem: Problem, options: SearchOptions, control: RunControl) -> StoredPlans:
    """The plans that `solve` would store. They may break rules that are no bounds."""
    from aidfront.heuristics.search import search

    if problem.witness is not None and options.algorithm != "guided":
        notify(f"{options.algorithm} cannot hold goods back for these rules, so guided is used.")
        options = replace(options, algorithm="guided")
    outcome = search(problem, **vars(options), control=control)
    plans, attributes = outcome.plans, {"stop_reason": outcome.stop_reason}
    return StoredPlans(np.arange(len(plans)), problem.score(plans), plans.__getitem__, attributes)


def _check_options(problem: Problem, given: dict[str, Any]) -> None:
    stored = asdict(problem.settings)
    named = {name: given.pop(name) for name in ("min_share", "fairness") if name in given}
    settings = given.pop("settings", {})
    Settings.of(settings)
    wanted = asdict(Settings.of(stored | dict(settings) | named))
    faults = [
        f"{name} is {stored[name]} in the result, not {value}"
        for name, value in wanted.items()
        if value != stored[name]
    ]
    if "objectives" in given:
        objectives = known_objectives(given.pop("objectives"), problem.given)
        if objectives != problem.objectives:
            faults.append(f"the result's objectives are {','.join(problem.objectives)}")
    faults += [
        f"{name} applies only to a scenario"
        for name, value in given.items()
        if not isinstance(value, list | tuple | dict) or value
    ]
    if faults:
        raise InputError(
            "A result is solved already, and its settings hold. To change them, dispatch the "
            "scenario.",
            faults,
        )
