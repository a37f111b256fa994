"""A scenario as a Pyomo model, to extend, solve or export."""

import math
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any

from aidfront.instances.errors import InputError
from aidfront.instances.layout.context import Only
from aidfront.instances.sources import ScenarioSource
from aidfront.models.formulation.extension import define_own_units
from aidfront.models.formulation.pyomo_model import build_model
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.periods.horizon import USUAL_HOURS, Horizon
from aidfront.models.periods.pyomo_model import build_schedule_model
from aidfront.models.periods.runs import Detail
from aidfront.models.transport.clock import Clock
from aidfront.planning.arguments import checked_by_objective
from aidfront.planning.question import Question, Sent, TableSource


def pyomo_model(
    scenario: ScenarioSource,
    *,
    objectives: str | Iterable[str] | None = None,
    min_share: float = 0.0,
    settings: Mapping[str, float] | None = None,
    encoding: str | None = None,
    fairness: str = "amount",
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    sent: Sent = None,
    rules: TableSource = None,
    extend: Callable[[Any], object] | None = None,
    days: int | None = None,
    hours: float | None = None,
    start: str | date | None = None,
    at_most: Mapping[str, float] | None = None,
    step: float | None = None,
    stops: int | None = None,
) -> Any:
    """The MILP that `exact` solves or, with `days`, that of a schedule: a Pyomo `ConcreteModel`.

    `model.ship[depot, site, item]` is a shipment on an open route, and `model.score[name]` is an
    objective's expression. `model.objective` minimises the first of them, in a unit that suits a
    solver, and `model.minimize({"cost": 1, "loss": 10})` does so for a weighted sum. After a solve,
    `model.plan()` gives the shipments as an array. Where `loss` counts, solve again until
    `model.cut_loss()` returns 0. `model.write("relief.lp")` writes LP or MPS.

    With `days` it maximises `model.relief`. `model.solve()` runs HiGHS, `model.trips()` gives the
    solution, and `model.restrictions` is empty where the model is exact.
    docs/reference/pyomo.md lists the components of both.

    Args:
        scenario: A CSV folder, workbook, NetCDF file, "example:NAME", dataset or `Scenario`.
        objectives: The scores to include; by default all but "panic", which is not convex.
        min_share, settings, encoding, fairness, columns, only, sent, rules: As for `solve`. Of the
            settings, only theta counts here.
        extend: Called with the Pyomo model, to add variables and linear constraints to it.
        days: The days to schedule. The arguments below need it.
        hours: The hours of work in a day, for vehicles without their own. 10 unless given.
        start: When day 1 opens, where the tables give dates.
        at_most: A budget for the trips, as in `{"cost": 20000}`.
        step: The hours between the times at which trips may start. By default, chosen by size.
        stops: The most stops of a tour. By default, chosen by size.

    Raises:
        InputError: The scenario or an option is at fault, or the extension is not linear.
    """
    if days is not None:
        given = objectives, min_share or None, settings, None if fairness == "amount" else fairness
        _refuse("is for one round, not for days", "objectives min_share settings fairness", *given)
        loaded = Question.of(locals()).scenario(scenario)
        clock = Clock.of(USUAL_HOURS if hours is None else hours, start)
        budget = checked_by_objective("at_most", at_most, ("cost",)).get("cost", math.inf)
        if budget < 0:
            raise InputError(f"The most that the trips may cost cannot be below 0: {budget:g}.")
        if extend is not None and not callable(extend):
            raise InputError("extend must be a function that takes the Pyomo model.")
        horizon = Horizon.of(loaded.in_parts(), days, clock)
        schedule = build_schedule_model(horizon, budget, Detail(step, stops))
        if extend is not None:
            extend(schedule)
        return schedule
    _refuse("needs days", "hours start at_most step stops", hours, start, at_most, step, stops)
    problem = Question.of(locals()).problem(scenario, LINEARIZABLE)
    if "panic" in problem.objectives:
        raise InputError("panic is not convex, so it has no place in a linear model.")
    model = build_model(problem, extend=extend)
    define_own_units(model, problem)
    return model


def _refuse(why: str, names: str, *values: object) -> None:
    for name, value in zip(names.split(), values, strict=True):
        if value is not None:
            raise InputError(f"{name} {why}.")
