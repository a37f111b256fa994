"""A study's factorial design: instances, algorithms and seeds, and the order of the runs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any, NamedTuple

from aidfront.heuristics.names import ALGORITHMS, choose_algorithm
from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.objective_names import OBJECTIVES, choose_objectives
from aidfront.models.settings import Settings
from aidfront.validation.study.environments import digest

# The paper's first and second experiments: each algorithm on its own objectives, and all on the
# study's, which are the six unless others are named.
OWN, SIX = EXPERIMENTS = ("own", "six")
OWN_OBJECTIVES = {"erns-de": ("time", "cost"), "gsmoga": ("time", "unmet", "cost")}
PAPER_ALGORITHMS = ("spea2-sde-air", "erns-de", "gsmoga")
# Its evaluations each include a local search, so equal evaluations would flatter it.
EQUAL_TIME_ONLY = "guided"
# The dataset holds about 10 kB for each run, in memory.
MOST_RUNS = 500_000


class StudyPreset(NamedTuple):
    instances: int
    runs: int
    evaluations: int
    environments: tuple[str, ...] = ("en1", "en2")


PRESETS = {"quick": StudyPreset(2, 3, 5_000), "paper": StudyPreset(30, 30, 50_000)}


class Instance(NamedTuple):
    """Positions: of an environment in the study, and of a scenario in that environment."""

    environment: int
    number: int


class RunKey(NamedTuple):
    instance: Instance
    algorithm: str
    seed: int
    objectives: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    """One of `evaluations` and `time_limit` is set. The first algorithm is the tables' subject."""

    environments: Mapping[str, tuple[Scenario, ...]]
    algorithms: tuple[str, ...]
    runs: int
    experiments: tuple[str, ...]
    evaluations: int | None
    time_limit: float | None
    settings: Settings
    objectives: tuple[str, ...] = OBJECTIVES

    def __post_init__(self) -> None:
        if len(self.instances) * self.runs * len(self.algorithms) > MOST_RUNS:
            raise InputError(f"A study holds at most {MOST_RUNS:,} runs. Split it into several.")

    @property
    def scored(self) -> tuple[str, ...]:
        """The names of a run's scores: the six, and then any of the user's own."""
        return choose_objectives([*OBJECTIVES, *self.objectives], self.objectives)

    @property
    def scenarios(self) -> dict[Instance, Scenario]:
        return {
            Instance(environment, number): scenario
            for environment, scenarios in enumerate(self.environments.values())
            for number, scenario in enumerate(scenarios)
        }

    @property
    def instances(self) -> list[Instance]:
        """Each environment's first instance, then each one's second, and so on."""
        return sorted(self.scenarios, key=lambda instance: instance.number)

    def key(self, experiment: str, instance: Instance, algorithm: str, seed: int) -> RunKey:
        """An algorithm with no objectives of its own has one run that serves both experiments."""
        own = OWN_OBJECTIVES.get(algorithm, self.objectives)
        return RunKey(instance, algorithm, seed, own if experiment == OWN else self.objectives)

    def block(self, instance: Instance, seed: int) -> list[RunKey]:
        """The runs that are compared with each other: every algorithm on one instance and seed."""
        pairs = product(self.algorithms, self.experiments)
        return list(dict.fromkeys(self.key(kind, instance, name, seed) for name, kind in pairs))

    def run_keys(self) -> Iterator[RunKey]:
        """Whole blocks, seed by seed, so that a study stopped at any time is balanced."""
        for seed, instance in product(range(self.runs), self.instances):
            yield from self.block(instance, seed)

    def describe(self, instance: Instance) -> str:
        return f"{list(self.environments)[instance.environment]} instance {instance.number}"

    def recorded(self) -> dict[str, Any]:
        """Everything that decides the outcome, as JSON values."""
        groups = self.environments.values()
        return {
            "environments": list(self.environments),
            "instances": [len(scenarios) for scenarios in groups],
            "algorithms": list(self.algorithms),
            "runs": self.runs,
            "experiments": list(self.experiments),
            "objectives": list(self.objectives),
            "evaluations": self.evaluations,
            "time_limit": self.time_limit,
            **asdict(self.settings),
            "scenarios": [[digest(scenario) for scenario in scenarios] for scenarios in groups],
        }


def choose_preset(name: str) -> StudyPreset:
    if (chosen := str(name).strip().lower()) not in PRESETS:
        raise InputError(f"There is no study preset {name!r}. Choose from {', '.join(PRESETS)}.")
    return PRESETS[chosen]


def choose_algorithms(names: str | Iterable[str] | None, *, equal_time: bool) -> tuple[str, ...]:
    """Check the names, keeping their order. By default the paper's, and `guided` at equal time."""
    if names is None:
        return (EQUAL_TIME_ONLY, *PAPER_ALGORITHMS) if equal_time else PAPER_ALGORITHMS
    comparable = [name for name in ALGORITHMS if equal_time or name != EQUAL_TIME_ONLY]
    chosen = []
    for name in _listed(names, "algorithm"):
        chosen += comparable if name == "all" else [choose_algorithm(name)]
    return tuple(dict.fromkeys(chosen))


def choose_experiments(names: str | Iterable[str] | None) -> tuple[str, ...]:
    wanted = _listed(EXPERIMENTS if names is None else names, "experiment")
    if unknown := [name for name in wanted if name not in EXPERIMENTS]:
        raise InputError(f"There is no experiment {unknown[0]!r}. Choose from {OWN}, {SIX}.")
    return tuple(name for name in EXPERIMENTS if name in wanted)


def _listed(names: str | Iterable[str], kind: str) -> list[str]:
    given = names.split(",") if isinstance(names, str) else names
    if not (listed := [str(name).strip().lower() for name in given if str(name).strip()]):
        raise InputError(f"Name at least one {kind}.")
    return listed
