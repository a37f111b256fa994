"""Every family of kernels as plain Python, which is what NUMBA_DISABLE_JIT=1 runs."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pytest

from aidfront.models.jit.interpreting import interpret
from aidfront.models.jit.random_stream import peek


class Tables(NamedTuple):
    rows: Any
    links: Any


def test_records_and_narrow_integers_act_as_when_compiled():
    def change(tables, rate):
        tables.rows[0].item = tables.links[0] + 5
        tables.rows[1] = tables.rows[0]
        return tables.links[0] - 1, tables.rows[1].item - 7, 1.0 / rate

    tables = Tables(np.zeros(2, [("item", np.uint32)]), np.zeros(1, np.uint32))
    assert interpret(change, tables, 0.0) == (-1, -2, np.inf)
    assert tables.rows["item"].tolist() == [5, 5]


@pytest.mark.filterwarnings("error")
def test_the_random_stream_wraps_around():
    # The first output of SplitMix64 for a seed of 0.
    assert interpret(peek, np.uint64(0), 1) == 0xE220A8397B1DCDAF


WITHOUT_JIT = """
import aidfront
from aidfront.heuristics.scheduling.search import Effort, ScheduleOptions, search_schedule
from aidfront.models.periods.relief import delivered_by_day
from aidfront.models.periods.replay import replay_schedule
from support.fronts import two_site_problem
from support.periods import horizon_of

plans = aidfront.solve(two_site_problem(3).scenario, objectives="time,cost", evaluations=50)
assert {3, 6} <= set(plans["score"].sel(objective="time").values) <= {3, 4, 5, 6}
assert aidfront.validate(plans).attrs["passed"]

# One truck of 10, and stock for both sites: an hour and two hours away.
horizon = horizon_of(days=1, stock=[[9]], demand=[[5], [4]], lanes=[[1, 2]])
listed = aidfront.dispatch(horizon.scenario, evaluations=10, plans=1)
assert listed["allocation"].values.ravel().tolist() == [5, 4]

options = ScheduleOptions(effort=Effort(moves_a_stop=5))
trips = search_schedule(horizon, options, aidfront.RunControl()).trips
assert replay_schedule(horizon, trips, ()) == []
assert delivered_by_day(horizon, trips, ()).ravel().tolist() == [5, 4]
"""


@pytest.mark.slow
def test_the_commands_give_right_answers_without_compiling():
    environment = {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(Path(__file__).parents[2])}
    command = sys.executable, "-W", "error::RuntimeWarning", "-c", WITHOUT_JIT
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
