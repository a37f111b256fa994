"""A scenario as a Pyomo model, to extend, solve or export."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from aidfront.instances.errors import InputError
from aidfront.instances.layout.context import Only
from aidfront.instances.sources import ScenarioSource
from aidfront.models.formulation.extension import define_own_units
from aidfront.models.formulation.pyomo_model import build_model
from aidfront.models.formulation.relief_model import ReliefModel
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.planning.question import Question, Sent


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
    extend: Callable[[Any], object] | None = None,
) -> ReliefModel:
    """The MILP that `exact` solves, as a Pyomo `ConcreteModel`.

    `model.ship[depot, site, item]` is a shipment on an open route, and `model.score[name]` is an
    objective's expression. `model.objective` minimises the first of them, in a unit that suits a
    solver, and `model.minimize({"cost": 1, "loss": 10})` does so for a weighted sum. After a solve,
    `model.plan()` gives the shipments as an array. Where `loss` counts, solve again until
    `model.cut_loss()` returns 0. `model.write("relief.lp")` writes LP or MPS.

    Args:
        scenario: A CSV folder, workbook, NetCDF file, "example:NAME", dataset or `Scenario`.
        objectives: The scores to include; by default all but "panic", which is not convex.
        min_share: The share of its proportional part of each item that every site must get.
        settings: A value for theta, the power in `loss`.
        encoding: The text encoding of CSV files, where it should not be detected.
        fairness: Whether `envy` and `loss` compare the "amount" that sites lack, or the "share".
        columns: Your own headings by what they hold, such as `{"quantity": "Counted QOH"}`.
        only: The rows to keep, by a value in one column, such as `{"stock.Status": "Good"}`.
        sent: Dispatch lists that have gone out. They come off the stock, and count as received.
        extend: Called with the Pyomo model, to add variables and linear constraints to it.

    Raises:
        InputError: The scenario or an option is at fault, or the extension is not linear.
    """
    question = Question(objectives, min_share, settings, encoding, fairness, columns, sent, only)
    problem = question.problem(scenario, LINEARIZABLE)
    if "panic" in problem.objectives:
        raise InputError("panic is not convex, so it has no place in a linear model.")
    model = build_model(problem, extend=extend)
    define_own_units(model, problem)
    return model
