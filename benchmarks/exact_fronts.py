"""Complete fronts, by `aidfront exact` and by pyaugmecon: whole processes, two workers each."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from aidfront.instances.arrays import Floats
from aidfront.instances.netcdf import read_netcdf
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.models.lattice import common_measure
from aidfront.models.objectives import delivered_cost

PEER = Path(__file__).parent / "peers" / "pyaugmecon_front.py"
# The peer is stopped after this many seconds, and its time is then a lower bound.
PEER_CAP = 120.0
# Our runs are short, so the median of several counts.
OUR_REPEATS = 3
# The peer's points carry the solver's rounding.
DECIMALS = 3


def measure(data: Path, peer_python: Path, scratch: Path) -> list[dict[str, Any]]:
    """One record for each case. `None` stands for what is unknown, or has no published front."""
    scratch = scratch.resolve()
    scratch.mkdir(parents=True, exist_ok=True)
    records = []
    for name in ("assignment-30", "assignment-50"):
        published = np.loadtxt(data / f"{name}.front.csv", delimiter=",", skiprows=1)
        records.append(_compare(name, data / name, "time,cost", peer_python, scratch, published))

    records.append(_compare("small", "example:small", "time,envy,cost", peer_python, scratch))
    return records


def _compare(
    name: str,
    source: Path | str,
    objectives: str,
    peer_python: Path,
    scratch: Path,
    published: Floats | None = None,
) -> dict[str, Any]:
    scenario = load_scenario(source)
    seconds, ours = _our_front(source, objectives, scratch / f"{name}.exact.nc")
    peer_seconds, theirs = _peer_front(scenario, objectives, peer_python, scratch / name)
    corrected = None if published is None else _with_true_ends(scenario, published)
    return {
        "name": name,
        "objectives": objectives,
        "seconds": seconds,
        "peer_seconds": peer_seconds,
        "peer_capped": theirs is None,
        "speedup": peer_seconds / seconds,
        "points": len(ours),
        "peer_points": None if theirs is None else len(theirs),
        "equals_peer": _same(ours, theirs),
        "equals_published": _same(ours, published),
        "peer_equals_published": _same(theirs, published),
        "equals_corrected": _same(ours, corrected),
        "peer_equals_corrected": _same(theirs, corrected),
    }


def _our_front(source: Path | str, objectives: str, output: Path) -> tuple[float, Floats]:
    command = [sys.executable, "-m", "aidfront", "exact", str(source), "-o", str(output)]
    options = ["--objectives", objectives, "--plans", "all", "--workers", "2"]
    times = []
    for _ in range(OUR_REPEATS):
        started = time.perf_counter()
        subprocess.run(command + options, check=True, stdout=subprocess.DEVNULL)
        times.append(time.perf_counter() - started)
    result = read_netcdf(output)
    if not result.attrs["complete"]:
        raise RuntimeError(f"The front of {source} is not complete.")
    names, severity = objectives.split(","), _whole(result["severity"].values)
    as_whole = [severity.sum() if name == "envy" else 1 for name in names]
    return float(np.median(times)), result["score"].sel(objective=names).values * as_whole


def _peer_front(
    scenario: Scenario, objectives: str, python: Path, stem: Path
) -> tuple[float, Floats | None]:
    """The seconds taken, and the front unless the peer reached the cap."""
    source, target = stem.with_suffix(".json"), stem.with_suffix(".peer.json")
    data = {
        "objectives": objectives.split(","),
        "stock": scenario.stock.tolist(),
        "demand": scenario.demand.tolist(),
        "severity": _whole(scenario.severity).tolist(),
        "time": scenario.unit_time.tolist(),
        "cost": delivered_cost(scenario).tolist(),
    }
    source.write_text(json.dumps(data))
    started = time.perf_counter()
    peer = subprocess.Popen([python, PEER, source, target], start_new_session=True)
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


def _with_true_ends(scenario: Scenario, front: Floats) -> Floats:
    """A published assignment front, with its two ends worked out again by SciPy.

    The front of assignment-30 begins at (12, 255), though an assignment scores (12, 227).
    """
    rates = np.stack([scenario.unit_time[..., 0], delivered_cost(scenario)[..., 0]])
    ends = []
    for first, second in (rates, rates[::-1]):
        depots, sites = linear_sum_assignment(first * (second.sum() + 1) + second)
        ends.append(rates[:, depots, sites].sum(axis=1))
    return np.vstack([ends[0], front[1:-1], ends[1]])


def _same(first: Floats | None, second: Floats | None) -> bool | None:
    if first is None or second is None:
        return None
    return sorted(first.round(DECIMALS).tolist()) == sorted(second.round(DECIMALS).tolist())
