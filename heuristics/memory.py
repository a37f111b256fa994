"""An estimate of a search's peak memory, made before anything heavy is imported or built."""

import math

from aidfront.heuristics.names import POPULATION

WORD = 8
# The compiled code, the compiler that loads it, and everything that does not grow with a scenario.
FIXED_BYTES = 100 * 2**20


def search_bytes(
    shape: tuple[int, int, int], algorithm: str, plans: int, workers: int, linear_objectives: int
) -> int:
    """An estimate of a search's peak, beyond the `Problem` that it is given.

    `linear_objectives` counts the scores with a rate on each arc: 2, and the user's own.
    """
    depots, sites, items = shape
    cells, nodes = (depots + 1) * (sites + 1) * items, (depots + sites + 2) * items
    archive, workers = max(POPULATION, plans), min(workers, POPULATION)
    if algorithm == "guided":
        # A plan fills about one cell a node. Arc capacities that are tight can add to that.
        individuals = 5 * nodes + 100
        network, workspace = (linear_objectives + 3) * cells, cells + 50 * nodes
        words = network + workers * workspace + math.ceil(2.2 * archive) * individuals
    elif algorithm.startswith("pymoo"):
        # pymoo copies its population many times over, and compares every pair.
        words = (linear_objectives + 4 + 12 * archive) * cells + 16 * archive**2
    else:
        returned = 2 * min(plans, archive)
        words = (linear_objectives + 3 + workers + archive + POPULATION + returned) * cells
    return FIXED_BYTES + WORD * words
