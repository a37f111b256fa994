"""Running `aidfront` as a user does, and measuring the whole process."""

import contextlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import psutil

# Memory is sampled: the system's own peak would count this process's memory at the fork too.
SAMPLE_SECONDS = 0.02


class Timed(NamedTuple):
    seconds: float
    mebibytes: float
    summary: dict[str, Any]


def run_once(*arguments: object, environment: Mapping[str, str] | None = None) -> Timed:
    """One command's wall time, peak resident memory and `--json` summary."""
    command = [sys.executable, "-m", "aidfront", *map(str, arguments), "--json"]
    peak = 0
    with tempfile.TemporaryFile() as printed:
        started = time.perf_counter()
        process = psutil.Popen(command, stdout=printed, env={**os.environ, **(environment or {})})
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
            time.sleep(SAMPLE_SECONDS)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        printed.seek(0)
        return Timed(seconds, peak / 2**20, json.load(printed))


def run_median(*arguments: object, repeats: int) -> Timed:
    """The run of median wall time."""
    runs = {run.seconds: run for run in (run_once(*arguments) for _ in range(repeats))}
    return runs[statistics.median_high(runs)]
