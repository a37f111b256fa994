"""Complete fronts, by `aidfront exact` and by pyaugmecon: whole processes, two workers each."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Floats
from aidfront.instances.files.netcdf import read_netcdf
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.models.definition.objectives import arc_rates
from aidfront.models.formulation.lattice import common_measure
from benchmarks.bench import REPEATS, WORKERS, Bench, Row
from benchmarks.processes import run_median

PEER = Path(__file__).parent / "peers" / "pyaugmecon_front.py"
# The peer is stopped after this many seconds, and its time is then a lower bound.
PEER_CAP = 600.0
# The peer's points carry the solver's rounding.
DECIMALS = 3
PUBLISHED = {
    "assignment-30": "time,cost",
    "assignment-50": "time,cost",
    "assignment3-10": "time,cost,risk",
    "assignment3-15": "time,cost,risk",
}


def against_pyaugmecon(bench: Bench) -> Iterator[Row]:
    for name, objectives in PUBLISHED.items():
        published = np.loadtxt(bench.data / f"{name}.front.csv", delimiter=",", skiprows=1)
        yield _compare(bench, name, bench.data / name, objectives, published)
    yield _compare(bench, "assignment-35", _corner(bench, "assignment-50", 35), "time,cost")
    yield _compare(bench, "small", "example:small", "time,envy,cost")


def _corner(bench: Bench, name: str, size: int) -> Path:
    """The first depots and sites of an assignment problem, as a folder of tables."""
    (folder := bench.scratch / f"{name}-first-{size}").mkdir(exist_ok=True)
    for path in (bench.data / name).glob("*.csv"):
        table = pd.read_csv(path)
        places = table.filter(["depot", "site"]).rank(method="dense")
        table[(places <= size).all(axis=1)].to_csv(folder / path.name, index=False)
    return folder


def _compare(
    bench: Bench, name: str, source: Path | str, objectives: str, published: Floats | None = None
) -> Row:
    seconds, subproblems, ours = _our_front(bench, source, objectives)
    scenario = load_scenario(source, objectives=objectives.split(","))
    peer_seconds, theirs = _peer_front(bench, scenario, objectives)
    at_least = "over " if theirs is None else ""
    return {
        "scenario": name,
        "objectives": objectives.replace(",", ", "),
        "seconds": f"{seconds:.1f}",
        "peer, seconds": f"{at_least}{peer_seconds:.1f}",
        "times as fast": f"{at_least}{peer_seconds / seconds:.1f}",
        "points": f"{len(ours)}",
        "subproblems a point": f"{subproblems / len(ours):.2f}",
        "shared with the peer": _shared(ours, theirs),
        "with the published front": _shared(ours, published),
    }


def _our_front(bench: Bench, source: Path | str, objectives: str) -> tuple[float, int, Floats]:
    options = "--objectives", objectives, "--plans", "all", "--workers", WORKERS
    run = run_median("exact", source, "-o", bench.plans, *options, repeats=REPEATS)
    result = read_netcdf(bench.plans)
    if not result.attrs["complete"]:
        raise RuntimeError(f"The front of {source} is not complete.")
    names, severity = objectives.split(","), _whole(result["severity"].values)
    as_whole = [severity.sum() if name == "envy" else 1 for name in names]
    scores = result["score"].sel(objective=names).values
    return run.seconds, int(result.attrs["subproblems"]), scores * as_whole


def _peer_front(bench: Bench, scenario: Scenario, objectives: str) -> tuple[float, Floats | None]:
    """The seconds taken, and the front unless the peer reached the cap."""
    source, target = bench.scratch / "scenario.json", bench.scratch / "front.json"
    rates = arc_rates(scenario, scenario.rate_names)
    data = {
        "objectives": objectives.split(","),
        "stock": scenario.stock.tolist(),
        "demand": scenario.demand.tolist(),
        "severity": _whole(scenario.severity).tolist(),
        "rates": {name: rate.tolist() for name, rate in rates.items()},
    }
    source.write_text(json.dumps(data))
    started = time.perf_counter()
    peer = subprocess.Popen([str(bench.peer_python), PEER, source, target], start_new_session=True)
    try:
        status = peer.wait(PEER_CAP)
    except subprocess.TimeoutExpired:
        return PEER_CAP, None
    finally:
        seconds = time.perf_counter() - started
        _end_with_workers(peer)
    if status:
        raise subprocess.CalledProcessError(status, peer.args)
    return seconds, np.array(json.loads(target.read_text()))


def _whole(values: Floats) -> Floats:
    """The least whole numbers in the same proportions."""
    return np.rint(values / common_measure(values))


def _end_with_workers(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], check=False)
        else:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _shared(ours: Floats, theirs: Floats | None) -> str:
    if theirs is None:
        return ""
    first, second = (set(map(tuple, points.round(DECIMALS).tolist())) for points in (ours, theirs))
    return f"{len(first & second)} of {len(second)}"
