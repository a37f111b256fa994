"""Hand a scenario to pymoo."""

from collections.abc import Iterable, Mapping

from aidfront.heuristics.pymoo_problem import ReliefProblem
from aidfront.instances.sources import ScenarioSource, load_scenario
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings


def pymoo_problem(
    scenario: ScenarioSource,
    *,
    objectives: str | Iterable[str] | None = None,
    min_share: float = 0.0,
    settings: Mapping[str, float] | None = None,
    encoding: str | None = None,
) -> ReliefProblem:
    """A pymoo problem for a scenario. The arguments are those of `solve`.

    Its objectives keep the standard order. Give `problem.repair` to the algorithm, and turn its
    outcome into feasible plans (plan, depot, site, item) with `problem.plans(outcome.X)`.
    """
    loaded = load_scenario(scenario, encoding=encoding)
    chosen = OBJECTIVES if objectives is None else objectives
    return ReliefProblem(Problem.build(loaded, chosen, Settings.of(settings, min_share)))
