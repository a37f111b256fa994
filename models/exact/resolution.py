"""The final front, and the resolution that it may claim in each objective.

Scores within `SCORE_TOLERANCE` count as equal, and that is not transitive. A plan may be beaten by
one that trails it by a hair, and that one by a third. Only the last of such a chain is returned,
so the resolution must be wide enough to reach from it to the first.
"""

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dominance import SCORE_TOLERANCE, front_of
from aidfront.models.exact.scales import Scales
from aidfront.models.exact.search_region import SLACK


def final_front(
    scales: Scales, proven: Floats, superseded: Floats, margins: Floats
) -> tuple[Ints, Floats]:
    """The rows of `proven` to return, and each objective's resolution: 0 where all is seen.

    No plan beats a proven point by its `margins` while it ties in the rest. The search passed over
    what a point of either kind covers, so a returned one must stand in for each that is not.
    """
    rows = front_of(proven)
    front, dropped = proven[rows], np.vstack([np.delete(proven, rows, axis=0), superseded])
    beyond = np.zeros(len(margins))
    for scores in dropped:
        excess = front - scores
        # On a lattice, less than a step is rounding error.
        excess[excess < SLACK * scales.steps * scales.on_lattice] = 0.0
        beyond = np.maximum(beyond, excess[(excess / scales.spans).max(axis=1).argmin()])
    steps = scales.steps_at(np.vstack([front, dropped])).max(axis=0)
    resolution = np.maximum(steps + beyond, margins)
    # Rounding error can pass for a difference where it is above the tolerance.
    noise = scales.noise * (scales.noise > SCORE_TOLERANCE * np.maximum(front.min(axis=0), steps))
    return rows, np.where(scales.on_lattice & (resolution == scales.steps), noise, resolution)
