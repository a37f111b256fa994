"""What the `Dispatcher` is asked, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dispatch.parameters import Parameters
from aidfront.models.dominance import no_worse
from aidfront.models.run_control import StopReason

# As in `formulation.extension`, which imports Pyomo.
Extension = Callable[[Any], object]

# Where the planner states no priorities, a range counts as at least this share of its score.
LEAST_RANGE = 0.05


@dataclass(frozen=True, eq=False)
class Request:
    """`weights` and `limits` are by `problem.scored`, with 0 and infinity for none.

    `stored` are the scores (plan, objective) that set the ranges, and `preferred` their rows, the
    most suitable first. With `as_stored`, the aim is the scores of the first of those.
    """

    stored: Floats
    plan_at: Callable[[int], Ints]
    preferred: Sequence[int]
    as_stored: bool
    weights: Floats
    limits: Floats
    tolerance: float
    least_share: float = 0.0  # of the overall share, for each site within reach, where it can be
    keep_receipts: bool = False
    default_aim: bool = False  # negligible ranges do not sway it
    default_tolerance: bool = False  # nor do they, or `time` and `cost`, bar a fairer plan
    extend: Extension | None = None
    seed: int = 0
    workers: int = 1
    parameters: Parameters = field(default_factory=Parameters)

    def is_within_limits(self, row: int) -> bool:
        return bool(no_worse(self.stored[row], np.minimum(self.limits, 1e308)).all())

    def spans(self, scores: Floats, is_widened: bool) -> Floats:
        """Each objective's range among the stored plans. Where it has none, `scores` stand in."""
        best, worst = self.stored.min(axis=0), self.stored.max(axis=0)
        ranges = np.maximum(worst - best, is_widened * LEAST_RANGE * np.abs(best))
        return np.where(no_worse(worst, best), np.abs(scores), ranges)


@dataclass(frozen=True, eq=False)
class Dispatched:
    """`plan` scores no more than `ceilings`, and has no more haulage than `start`.

    `bound` has been checked against its haulage, and equals that only if it is proven the least.
    It is for plans that meet `least_shares` (site) of the need.
    """

    plan: Ints
    start: Ints
    aim: Floats
    ceilings: Floats
    least_shares: Floats
    bound: float
    stop_reason: StopReason
    notes: list[str]


class LimitsOutOfReach(Exception):
    """No plan was found within the limits. `scores` (plan, objective) are of the nearest ones."""

    def __init__(self, scores: Floats) -> None:
        self.scores = scores
