"""From the arguments that the public functions share to the problem that they pose."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from aidfront.heuristics.memory import search_bytes
from aidfront.heuristics.names import choose_algorithm
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.layout.context import Only
from aidfront.instances.memory import check_memory
from aidfront.instances.scenario import Scenario
from aidfront.instances.size_limits import check_size
from aidfront.instances.sources import ScenarioSource, load_scenario, with_vehicles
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

    objectives: str | Iterable[str] | None = None
    min_share: float = 0.0
    settings: Mapping[str, float] | None = None
    encoding: str | None = None
    fairness: str = "amount"
    columns: Mapping[str, str] | None = None
    sent: Sent = None
    only: Only = None
    rules: TableSource = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Question":
        """From the `locals()` of a public function, which may take only some of them."""
        return cls(**{name: arguments[name] for name in cls._fields if name in arguments})

    def scenario(
        self, source: ScenarioSource, objectives: Iterable[str] = (), vehicles: TableSource = None
    ) -> Scenario:
        """With the columns of routes that `objectives` name, and any `vehicles` for its fleet."""
        reading = {name: getattr(self, name) for name in ("encoding", "columns", "only")}
        given = load_scenario(
            source, sent=self.sent, rules=self.rules, objectives=objectives, **reading
        )
        return given if vehicles is None else with_vehicles(given, vehicles, **reading)

    def problem(self, source: ScenarioSource, default: tuple[str, ...] = OBJECTIVES) -> Problem:
        """`default` stands in where no objectives are named."""
        settings = Settings.of(self.settings, self.min_share, self.fairness)
        names = objective_list(default if self.objectives is None else self.objectives)
        warn_of_days(given := self.scenario(source, names))
        return Problem.build(given, names, settings)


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
