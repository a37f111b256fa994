"""Hand a scenario to pymoo."""

from collections.abc import Iterable, Mapping

from aidfront.heuristics.pymoo_problem import ReliefProblem
from aidfront.instances.layout.context import Only
from aidfront.instances.sources import ScenarioSource
from aidfront.models.definition.rules import check_only_bounds
from aidfront.planning.question import Question, Sent, TableSource


def pymoo_problem(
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
) -> ReliefProblem:
    """A pymoo problem for a scenario. The arguments are those of `solve`.

    Its objectives keep the standard order. Give `problem.repair` to the algorithm, and turn its
    outcome into feasible plans (plan, depot, site, item) with `problem.plans(outcome.X)`.
    """
    problem = Question.of(locals()).problem(scenario)
    check_only_bounds(problem.given)
    return ReliefProblem(problem)
