"""Default `solve` beside weighted sums of the relaxation in HiGHS."""

import math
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


def against_weighted_sums(
    bench: Bench, shapes: Iterable[tuple[int, int, int]] = SHAPES
) -> Iterator[Row]:
    """Both have two cores and return 100 plans. Regret is over weightings that neither was told."""
    bench.warm_up("guided")
    scenario, model, plans = (bench.scratch / name for name in ("en1.nc", "lp.npz", "plans.npz"))
    for shape in shapes:
        aidfront.generate("en1", scenario, depots=shape[0], sites=shape[1], items=shape[2])
        ours = bench.solve(scenario, repeats=REPEATS)
        result = load_result(bench.plans)
        problem = problem_of(result)
        bounds = DualBounds(problem).bounds()
        _write_model(problem, bounds.nadir - bounds.ideal, model)
        started = time.perf_counter()
        subprocess.run([sys.executable, PEER, model, plans], check=True)
        seconds = time.perf_counter() - started
        theirs = problem.score(sparse.load_npz(plans).toarray().reshape(-1, *shape))
        yield {
            "variables": f"{math.prod(shape):,}",
            "solve, seconds": f"{ours.seconds:.1f}",
            "peer, seconds": f"{seconds:.1f}",
            "times as fast": f"{seconds / ours.seconds:.1f}",
            "mean regret": f"{bounds.regret(result['score'].values).mean:.4f}",
            "peer's mean regret": f"{bounds.regret(theirs).mean:.4f}",
        }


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
