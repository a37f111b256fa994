"""Default `solve` and `validate` as scenarios of the `en1` kind grow."""

import math
from collections.abc import Iterator

import aidfront
from benchmarks.bench import REPEATS, Bench, Row

# Depots, sites and items. The first is `en1` itself, which the others are measured against.
SHAPES = (
    (20, 10, 50),
    (40, 25, 100),
    (20, 500, 10),
    (500, 20, 10),
    (100, 100, 100),
    (200, 200, 250),
)


def scaling(bench: Bench) -> Iterator[Row]:
    bench.warm_up("guided")
    bench.validate()
    scenario, en1_seconds = bench.scratch / "scenario.nc", None
    for shape in SHAPES:
        depots, sites, items = shape
        aidfront.generate("en1", scenario, depots=depots, sites=sites, items=items)
        solved = bench.solve(scenario, repeats=1 if en1_seconds else REPEATS)
        en1_seconds = en1_seconds or solved.seconds
        validated = bench.validate()
        yield {
            "depots × sites × items": " × ".join(map(str, shape)),
            "variables": f"{math.prod(shape):,}",
            "solve, seconds": f"{solved.seconds:.1f}",
            "times en1's": f"{solved.seconds / en1_seconds:.1f}",
            "solve, MiB": f"{solved.mebibytes:,.0f}",
            "validate, seconds": f"{validated.seconds:.1f}",
            "validate, MiB": f"{validated.mebibytes:,.0f}",
            "mean regret": f"{validated.summary['regret_mean']:.4f}",
            "regret found": f"{validated.summary['regret_found']:.4f}",
            "regret bound": f"{validated.summary['regret_bound']:.4f}",
        }
