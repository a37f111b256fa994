"""How long HiGHS takes to reach a given relief on the Pyomo model of several days.

Run as `python -m benchmarks.peers.week_milp SCENARIO DAYS RELIEF SECONDS`. It prints one line of
JSON. The comparison favours HiGHS: it has its own defaults on one core, loads may be fractions,
building the model is not counted, and it is spared what the chords understate.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import highspy
import pyomo.core as pyo

import aidfront
from aidfront.models.periods.pyomo_model import OBJECTIVE_SCALE
from aidfront.models.periods.runs import Detail


def time_to_reach(scenario: str, days: int, relief: float, seconds: float) -> dict[str, object]:
    """`seconds` is a lower limit on the time where `reached` is false."""
    model = aidfront.pyomo_model(scenario, days=days)
    model.unload.domain = pyo.Reals
    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        model.write(path := str(Path(folder) / "week.lp"))
        highs.readModel(path)
    even_share = float((model.horizon.weight * model.horizon.even_share).sum())
    target = OBJECTIVE_SCALE * (relief - Detail().chord_error * even_share)
    for name, value in {"threads": 1, "time_limit": seconds, "objective_target": target}.items():
        highs.setOptionValue(name, value)
    started, cpu = time.perf_counter(), time.process_time()
    highs.run()
    best = max(highs.getObjectiveValue(), 0.0) if highs.getSolution().value_valid else 0.0
    return {
        "seconds": round(time.perf_counter() - started, 1),
        "cpu_seconds": round(time.process_time() - cpu, 1),
        "reached": best >= target,
        "relief": best / OBJECTIVE_SCALE,
        "model_bound": highs.getInfo().mip_dual_bound / OBJECTIVE_SCALE,
        "columns": highs.getNumCol(),
        "rows": highs.getNumRow(),
        "restrictions": model.restrictions,
    }


if __name__ == "__main__":
    source, days, relief, seconds = sys.argv[1:]
    print(json.dumps(time_to_reach(source, int(days), float(relief), float(seconds))))
