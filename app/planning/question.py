"""From the arguments that the public functions share to the problem that they pose."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import pandas as pd

from aidfront.heuristics.memory import search_bytes
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.memory import check_memory
from aidfront.instances.size_limits import check_size
from aidfront.instances.sources import ScenarioSource, load_scenario
from aidfront.models.objective_names import OBJECTIVES, objective_list
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings

# One dispatch list that has gone out, or several.
Sent: TypeAlias = PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame] | None


def load_problem(
    scenario: ScenarioSource,
    *,
    objectives: str | Iterable[str] | None = None,
    default: tuple[str, ...] = OBJECTIVES,
    min_share: float = 0.0,
    fairness: str = "amount",
    settings: Mapping[str, float] | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    sent: Sent = None,
) -> Problem:
    """The arguments are those of `solve`. `default` stands in where no objectives are named."""
    model_settings = Settings.of(settings, min_share, fairness)
    names = objective_list(default if objectives is None else objectives)
    loaded = load_scenario(
        scenario, encoding=encoding, columns=columns, sent=sent, objectives=names
    )
    return Problem.build(loaded, names, model_settings)


def check_search_fits(problem: Problem, algorithm: str, plans: int, workers: int) -> None:
    """Refuse a search that passes a limit on size, or cannot fit in memory."""
    shape = problem.scenario.shape
    check_size(shape, plans)
    remedy = "Ask for fewer workers or plans" if algorithm == "guided" else "Use --algorithm guided"
    check_memory(
        search_bytes(shape, algorithm, plans, workers, len(problem.arc_rates)),
        f"Searching {problem.arc_limit.size:,} variables with {algorithm}",
        f"{remedy}, or group sites or items, or split the scenario.",
    )
