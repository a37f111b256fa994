"""Default `solve` beside weighted sums of the relaxation in HiGHS."""

import math
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from scipy import sparse

import aidfront
from aidfront.models.bounds.dual_bounds import DualBounds
from aidfront.models.problem import Problem
from aidfront.validation.results.result import problem_of
from aidfront.validation.results.storage import load_result
from benchmarks.bench import REPEATS, Bench, Row

PEER = Path(__file__).parent / "peers" / "weighted_sums.py"
# Depots, sites and items. The first is `en1` itself.
SHAPES = ((20, 10, 50), (40, 25, 100))
# The two run in turn, until they have taken this long or had their repeats.
SECONDS_OF_REPEATS = 60
LIBRARIES = "import gc, os; gc.disable(); import click, h5netcdf, h5py, numba, xarray; os._exit(0)"


def against_weighted_sums(
    bench: Bench, shapes: Iterable[tuple[int, int, int]] = SHAPES
) -> Iterator[Row]:
    """Both have two cores and return 100 plans. Regret is over weightings that neither was told."""
    bench.warm_up("guided")
    scenario, model, plans = (bench.scratch / name for name in ("en1.nc", "lp.npz", "plans.npz"))
    for shape in shapes:
        aidfront.generate("en1", scenario, depots=shape[0], sites=shape[1], items=shape[2])
        bench.solve(scenario)
        result = load_result(bench.plans)
        problem = problem_of(result)
        bounds = DualBounds(problem).bounds()
        _write_model(problem, bounds.nadir - bounds.ideal, model)
        turns: list[tuple[float, ...]] = []
        while len(turns) < 2 * REPEATS and np.sum(turns) < SECONDS_OF_REPEATS:
            searches = bench.solve(scenario), bench.solve(scenario, "--evaluations", 1)
            others = _seconds("-c", LIBRARIES), _seconds(PEER, model, plans)
            turns.append((*(search.seconds for search in searches), *others))
        ours, unsearched, libraries, peer = map(statistics.median, zip(*turns, strict=True))
        theirs = problem.score(sparse.load_npz(plans).toarray().reshape(-1, *shape))
        yield {
            "variables": f"{math.prod(shape):,}",
            "solve, seconds": f"{ours:.2f}",
            "with no search": f"{unsearched:.2f}",
            "importing libraries": f"{libraries:.2f}",
            "peer, seconds": f"{peer:.2f}",
            "times as fast": f"{peer / ours:.2f}",
            "mean regret": f"{bounds.regret(result['score'].values).mean:.4f}",
            "peer's mean regret": f"{bounds.regret(theirs).mean:.4f}",
        }


def _seconds(*arguments: str | Path) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True)
    return time.perf_counter() - started


def _write_model(problem: Problem, ranges: np.ndarray, path: Path) -> None:
    """The peer is spared reading tables, and is told each range to the nearest power of ten."""
    np.savez(
        path,
        stock=problem.stock,
        demand=problem.outstanding,
        deliverable=problem.deliverable,
        usable=problem.usable,
        importance=problem.scenario.importance,
        site_weight=problem.fairness.site_weight,
        theta=problem.settings.theta,
        time=problem.arc_rates["time"],
        cost=problem.arc_rates["cost"],
        unmet=problem.shortage_rates["unmet"],
        rough_scale=10 ** np.log10(ranges).round(),
    )
