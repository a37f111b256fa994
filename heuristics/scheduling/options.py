"""What may be asked of a schedule, how hard it is searched for, and what the search gives back."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from aidfront.models.run_control import StopReason
from aidfront.models.transport.trips import Trip

MOST_TRIPS = 20_000


@dataclass(frozen=True)
class Effort:
    """How long each chain runs. Work counts the stops, items and days that moves look at."""

    moves_a_stop: float = 2_000
    most_work: float = 6e8
    work_a_stop: float = 3e6
    work_ceiling: float = 4e9
    rounds: int = 400
    # Of all that, the share for the most relief. The rest is for the least cost.
    for_relief: float = 0.65
    # Temperatures, as shares of the mean trip's relief.
    hottest: float = 0.05
    coldest: float = 0.002
    # A planned trip is changed only to gain this share of the mean trip's relief.
    keeping: float = 0.04
    # A tenth of a plan that still holds is changed only to gain these shares of relief or cost.
    relief_to_replan: float = 0.015
    cost_to_replan: float = 0.1


@dataclass(frozen=True)
class ScheduleOptions:
    """`budget` is for all trips, those that stand included."""

    least_share: float = 0.5
    tolerance: float = 0.01
    budget: float = math.inf
    seed: int = 0
    workers: int = 1
    effort: Effort = field(default_factory=Effort)


class Earlier(NamedTuple):
    """The trips that began before `from_day`, the positions of those `lost` among them, and the
    trips that were only `planned`, which may no longer be valid. `forfeited` are the positions of
    the rules whose promise the trips that began have put out of reach."""

    from_day: int = 1
    standing: tuple[Trip, ...] = ()
    lost: frozenset[int] = frozenset()
    planned: tuple[Trip, ...] = ()
    forfeited: frozenset[int] = frozenset()


class Found(NamedTuple):
    """The trips planned now, in order of departure, and for each its position among those planned
    earlier if it is unchanged. `best_relief` is the most found, before cost was cut."""

    trips: tuple[Trip, ...]
    origin: tuple[int | None, ...]
    best_relief: float
    stop_reason: StopReason | None
