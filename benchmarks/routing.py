"""The trips of `dispatch`, against the best known values and against PyVRP at equal time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.files.table_writer import write_csv
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.roads import Roads
from aidfront.validation.results.result import problem_of
from aidfront.validation.results.storage import load_result
from aidfront.validation.results.trips import timetable_of
from benchmarks.bench import Bench, Row
from benchmarks.peers.pyvrp_tours import Tour, cheapest_tours
from benchmarks.processes import run_once

# The haste, and the best known cost or wait. docs/performance.md names their sources.
PROBLEMS = {
    "routing-101": (0, 27_591),
    "split-51": (0, 1_551),
    "split-101": (0, 2_758),
    "fleet-rates": (0, 1_491.86),
    "fleet-charges": (0, 2_634.96),
    "soonest-50": (1, 2_230.35),
    "fleet-limited": (0.5, None),
}
MANY_SITES = 1000


def tours(bench: Bench) -> Iterator[Row]:
    run_once("dispatch", "example:flood")
    cases = {bench.data / name: figures for name, figures in PROBLEMS.items()}
    cases[_many_sites(bench.scratch / f"{MANY_SITES}-sites")] = 0, None
    for folder, (haste, best) in cases.items():
        run = run_once("dispatch", folder, "--haste", haste, "-o", bench.plans)
        result = load_result(bench.plans)
        problem = problem_of(result)
        scenario, timetable = problem.scenario, timetable_of(result, problem)
        assert timetable is not None
        ours = [
            Tour(trip.vehicle.kind, [(drop.place, drop.units[0]) for drop in trip.drops])
            for trip in timetable.trips
        ]
        roads, fleet = _direct_roads(scenario), list(scenario.fleet.types[0])
        if not haste:
            # Only the cost counts, so a vehicle's further trips are as good as more vehicles.
            fleet = [kind._replace(count=np.inf) for kind in fleet]
        needs, is_split = scenario.demand[:, 0].tolist(), folder.name.startswith("split")
        theirs = cheapest_tours(roads, needs, fleet, run.seconds, is_split)
        vehicles = [trip.vehicle for trip in timetable.trips]
        value = _objective(scenario, roads, ours, vehicles, haste)
        peer = _objective(scenario, roads, theirs, list(range(len(theirs))), haste)
        yield {
            "scenario": folder.name,
            "haste": f"{haste:g}",
            "seconds": f"{run.seconds:.1f}",
            "objective": f"{value:,.1f}",
            "against the best known": f"{value / best - 1:+.2%}" if best else "",
            "PyVRP": f"{peer:,.1f}",
            "ours ÷ PyVRP's": f"{value / peer:.3f}",
        }


def _direct_roads(scenario: Scenario) -> Floats:
    """Each pair's own road, not the quickest path: (place, place). Time and cost are equal."""
    places = {name: at for at, name in enumerate(scenario.sites + scenario.depots)}
    if scenario.road_from is None:
        return Roads.of(scenario).legs(0, list(places.values())).cost
    roads = np.zeros((len(places), len(places)))
    starts, ends = ([places[name] for name in it] for it in (scenario.road_from, scenario.road_to))
    roads[starts, ends] = roads[ends, starts] = scenario.road_cost
    return roads


def _objective(
    scenario: Scenario, roads: Floats, trips: list[Tour], vehicles: list[Any], haste: float
) -> float:
    cost, wait, free = 0.0, 0.0, dict.fromkeys(vehicles, 0.0)
    for (kind, drops), vehicle in zip(trips, vehicles, strict=True):
        sites, units = np.array(drops).T
        driven = np.cumsum(roads[[-1, *sites], [*sites, -1]])
        rates = scenario.fleet.at(0, kind)
        cost += rates.trip_cost + rates.cost_factor * driven[-1]
        wait += (scenario.severity[sites] * units) @ (free[vehicle] + driven[:-1])
        free[vehicle] += driven[-1]
    return float(cost ** (1 - haste) * wait**haste)


def _many_sites(folder: Path) -> Path:
    """One depot with twenty trucks, amid sites scattered over two degrees."""
    rng = np.random.default_rng(0)
    sites = [f"site-{number}" for number in range(MANY_SITES)]
    need = rng.integers(1, 100, MANY_SITES)
    lat, lon = rng.uniform(-1, 1, (2, MANY_SITES))
    tables: dict[str, dict[str, Any]] = {
        "stock": {"depot": ["hub"], "item": ["kit"], "quantity": [need.sum()]},
        "demand": {"site": sites, "item": ["kit"] * MANY_SITES, "quantity": need},
        "depots": {"depot": ["hub"], "lat": [0], "lon": [0]},
        "sites": {"site": sites, "lat": lat, "lon": lon},
        "vehicles": {"vehicle": ["truck"], "capacity": [400], "count": [20]},
    }
    folder.mkdir()
    for name, columns in tables.items():
        write_csv(folder / f"{name}.csv", list(columns), zip(*columns.values(), strict=True))
    return folder
