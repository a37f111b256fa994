"""From the arguments that the public functions share to the problem that they pose."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import pandas as pd

from aidfront.heuristics.memory import search_bytes
from aidfront.heuristics.names import choose_algorithm
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.layout.context import Only
from aidfront.instances.memory import check_memory
from aidfront.instances.size_limits import check_size
from aidfront.instances.sources import ScenarioSource, load_scenario
from aidfront.models.objective_names import OBJECTIVES, objective_list
from aidfront.models.problem import Problem
from aidfront.models.run_control import whole_number, worker_count
from aidfront.models.settings import Settings
from aidfront.models.transport.clock import warn_of_days

# One dispatch list that has gone out, or several.
Sent: TypeAlias = PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame] | None
# A table that is given apart from the scenario.
TableSource: TypeAlias = PathLike | pd.DataFrame | None


class Question(NamedTuple):
    """How to read a scenario, and what to ask of it: the arguments of `solve` of these names."""

    objectives: str | Iterable[str] | None
    min_share: float
    settings: Mapping[str, float] | None
    encoding: str | None
    fairness: str
    columns: Mapping[str, str] | None
    sent: Sent
    only: Only = None
    rules: TableSource = None

    def problem(self, scenario: ScenarioSource, default: tuple[str, ...] = OBJECTIVES) -> Problem:
        """`default` stands in where no objectives are named."""
        settings = Settings.of(self.settings, self.min_share, self.fairness)
        names = objective_list(default if self.objectives is None else self.objectives)
        loaded = load_scenario(
            scenario,
            encoding=self.encoding,
            columns=self.columns,
            only=self.only,
            sent=self.sent,
            rules=self.rules,
            objectives=names,
        )
        warn_of_days(loaded)
        return Problem.build(loaded, names, settings)


@dataclass
class SearchOptions:
    """The checked arguments of `solve` that steer its search."""

    algorithm: str
    plans: int
    evaluations: int | None
    seed: int
    workers: int

    @classmethod
    def of(
        cls, algorithm: str, plans: int, evaluations: int | None, seed: int, workers: int | None
    ) -> "SearchOptions":
        return cls(
            choose_algorithm(algorithm),
            whole_number("plans", plans, least=1),
            None if evaluations is None else whole_number("evaluations", evaluations, least=1),
            whole_number("seed", seed, least=0),
            worker_count(workers),
        )

    def check_fits(self, problem: Problem) -> None:
        """Refuse a search that passes a limit on size, or cannot fit in memory."""
        shape, algorithm = problem.scenario.shape, self.algorithm
        check_size(shape, self.plans)
        fewer = "Ask for fewer workers or plans"
        check_memory(
            search_bytes(shape, algorithm, self.plans, self.workers, len(problem.arc_rates)),
            f"Searching {problem.arc_limit.size:,} variables with {algorithm}",
            f"{fewer if algorithm == 'guided' else 'Use --algorithm guided'}, or group sites or "
            "items, or split the scenario.",
        )
