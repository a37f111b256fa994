import tracemalloc

import pytest

from aidfront.heuristics.memory import FIXED_BYTES, search_bytes
from aidfront.heuristics.search import search
from aidfront.instances.examples.presets import generate_scenario
from aidfront.models.problem import Problem
from support.sweeps import slow


@pytest.mark.parametrize(
    "algorithm", ["guided", "spea2-sde-air", slow("gsmoga"), slow("pymoo-nsga2")]
)
def test_the_estimate_is_above_what_a_search_allocates_but_not_far(algorithm):
    problem = Problem.build(generate_scenario("en1", items=50 if algorithm == "guided" else 25))
    search(problem, algorithm, evaluations=1)
    tracemalloc.start()
    try:
        search(problem, algorithm, evaluations=300)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    estimate = search_bytes(problem.scenario.shape, algorithm, 100, 1, 2) - FIXED_BYTES
    assert peak <= estimate <= 3 * peak
