"""Run the benchmarks one after another, and print their tables in Markdown."""

import argparse
import os
import platform
import tempfile
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from aidfront.models.run_control import worker_count
from benchmarks import (
    dispatch,
    exact_fronts,
    heuristic_speed,
    lp_peer,
    quality,
    routing,
    scaling,
    schedule,
    serving,
    workbook,
)
from benchmarks.bench import Bench, Row

TABLES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "lp": lp_peer.against_weighted_sums,
    "pymoo": heuristic_speed.against_pymoo,
    "workers": heuristic_speed.two_workers,
    "compile": heuristic_speed.first_run,
    "exact": exact_fronts.against_pyaugmecon,
    "scaling": scaling.scaling,
    "regret": quality.against_bounds,
    "priorities": quality.every_priority,
    "shares": quality.by_shares,
    "fronts": quality.against_fronts,
    "dispatch": dispatch.against_solve,
    "haulage": dispatch.against_branch_and_bound,
    "aims": dispatch.aims,
    "sizes": dispatch.sizes,
    "tours": routing.tours,
    "week": schedule.against_highs,
    "explain": schedule.explanation,
    "weeks": schedule.sizes,
    "workbook": workbook.against_openpyxl,
    "serve": serving.while_planning,
}
NEED_DATA = {
    "exact",
    "regret",
    "priorities",
    "shares",
    "fronts",
    "dispatch",
    "haulage",
    "aims",
    "tours",
    "week",
}
LIBRARIES = ("numpy", "numba", "pymoo", "pyomo", "highspy", "pyvrp")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; all by default")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="reference data")
    parser.add_argument("--peer-python", type=Path, help="a Python that has pyaugmecon")
    given = parser.parse_args()
    if unknown := set(given.tables) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()!r}")

    # An installation has its bytecode, and so must a checkout that stands in for one.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    versions = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    print(f"{worker_count(None)} cores, Python {platform.python_version()}, {versions}")
    for name in given.tables or TABLES:
        print(f"\n## {name}\n", flush=True)
        if name in NEED_DATA and not given.data.is_dir():
            print(f"Skipped: there is no reference data in {given.data}.")
        elif name == "exact" and not given.peer_python:
            print("Skipped: it needs --peer-python.")
        else:
            with tempfile.TemporaryDirectory() as scratch:
                _print_table(TABLES[name](Bench(given.data, Path(scratch), given.peer_python)))


def _print_table(rows: Iterator[Row]) -> None:
    for number, row in enumerate(rows):
        if number == 0:
            print(f"| {' | '.join(row)} |\n|{'---|' * len(row)}")
        print(f"| {' | '.join(row.values())} |", flush=True)


if __name__ == "__main__":
    main()
