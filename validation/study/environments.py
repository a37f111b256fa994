"""Environments: named groups of scenarios, drawn from a preset or given by the user."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.examples.presets import PRESETS, generate_scenario
from aidfront.instances.labels import fold
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import DATA
from aidfront.instances.sources import EXAMPLE_PREFIX, ScenarioSource, load_scenario
from aidfront.models.objective_names import OBJECTIVES, choose_objectives

Sources = ScenarioSource | Iterable[ScenarioSource]
Environments = Sources | Mapping[str, Sources]

# All of them are held in memory, and each needs its own bounds.
MOST_INSTANCES = 10_000
# The optional data that change the plans. Loads, places and vehicles do not.
_BEARING_ON_PLANS = ("received", "route_capacity", "route_rate")


def load_environments(
    given: Environments,
    instances: int,
    objectives: Iterable[str] = OBJECTIVES,
    load: Callable[[ScenarioSource], Scenario] = load_scenario,
) -> dict[str, tuple[Scenario, ...]]:
    """A preset's name gives `instances` scenarios, at seeds 0, 1, …; any other source gives one.

    Every scenario keeps the rates among `objectives`, in the first one's order and spelling.
    """
    if instances > MOST_INSTANCES:
        raise InputError(f"An environment holds at most {MOST_INSTANCES:,} instances.")
    if isinstance(given, Mapping) and not isinstance(given, xr.Dataset):
        named = [(str(name), _each(sources)) for name, sources in given.items()]
    else:
        named = [(default_name(source), [source]) for source in _each(given)]
    if not named:
        raise InputError("Name at least one environment.")
    loaded: dict[str, tuple[Scenario, ...]] = {}
    wanted = list(objectives)
    for name, sources in named:
        if name in loaded:
            raise InputError(f"Two environments are called {name!r}. Give each its own name.")
        if not sources or not name.strip() or not name.isprintable():
            raise InputError(f"The environment {name!r} needs a printable name and a scenario.")
        scenarios = []
        for source in sources:
            if preset := _preset(source):
                scenarios += [generate_scenario(preset, seed=seed) for seed in range(instances)]
            else:
                scenarios.append(load(source))
        if not loaded:
            wanted = list(_chosen(name, scenarios[0], wanted))
        loaded[name] = tuple(_with_rates(name, scenario, wanted) for scenario in scenarios)
        if len(set(map(digest, loaded[name]))) < len(loaded[name]):
            raise InputError(
                f"The environment {name!r} holds one scenario twice, and the tests would count "
                "it as two."
            )
    return loaded


def default_name(source: ScenarioSource) -> str:
    """A preset's or example's name, or that of the file or folder."""
    if not isinstance(source, str | os.PathLike):
        return "scenario"
    text = os.fspath(source)
    if _preset(source) or text.lower().startswith(EXAMPLE_PREFIX):
        return text.strip().lower().removeprefix(EXAMPLE_PREFIX)
    return Path(os.path.abspath(text)).stem  # noqa: PTH100 (a link keeps its own name)


def digest(scenario: Scenario) -> str:
    """A fingerprint of the numbers. Labels have no part in a study's outcome."""
    fingerprint = hashlib.sha256(str(scenario.shape).encode())
    for name in DATA:
        fingerprint.update(np.ascontiguousarray(getattr(scenario, name), "<f8").tobytes())
    arrays = scenario.arrays
    for name in filter(arrays.__contains__, _BEARING_ON_PLANS):
        fingerprint.update(name.encode() + np.ascontiguousarray(arrays[name], "<f8").tobytes())
    return fingerprint.hexdigest()[:16]


def _chosen(environment: str, scenario: Scenario, objectives: list[str]) -> tuple[str, ...]:
    try:
        return choose_objectives(objectives, scenario.rate_names)
    except InputError as error:
        raise InputError(f"In {environment}: {error.message}") from None


def _with_rates(environment: str, scenario: Scenario, objectives: list[str]) -> Scenario:
    _chosen(environment, scenario, objectives)
    if scenario.route_rate is None:
        return scenario
    own = tuple(name for name in objectives if name not in OBJECTIVES)
    rows = [list(map(fold, scenario.rate_names)).index(fold(name)) for name in own]
    rates = {"rate_names": own, "route_rate": scenario.route_rate[rows] if own else None}
    return replace(scenario, **rates)  # type: ignore[arg-type]


def _each(sources: Any) -> list[ScenarioSource]:
    is_several = isinstance(sources, Iterable) and not isinstance(sources, str | xr.Dataset)
    return list(sources) if is_several else [sources]


def _preset(source: ScenarioSource) -> str | None:
    name = source.strip().lower() if isinstance(source, str) else None
    return name if name in PRESETS else None
