"""What may be asked of the trips of a dispatch, and how hard they are searched for."""

from dataclasses import dataclass, field
from numbers import Real

from aidfront.instances.errors import InputError
from aidfront.models.transport.clock import Clock

MOST_TRIPS = 200_000


@dataclass(frozen=True)
class Effort:
    """How long each chain runs. Work counts the stops and trips that moves look at."""

    # For a depot of n stops: n × (`moves_a_stop` + `moves_a_pair` × n, where there are tours).
    moves_a_stop: float = 150
    moves_a_pair: float = 80
    most_work: float = 1.5e8
    work_a_stop: float = 5e5
    work_ceiling: float = 6e8
    rounds: int = 250
    # Temperatures, as shares of what one leg adds to the objective. A stop moves the wait of all
    # that follow it, so the search starts hotter for each unit of haste.
    hottest: float = 0.3
    hotter: float = 0.7
    coldest: float = 0.005
    # A stop must gain this share of the objective, or `stops_price` ÷ lanes if that is less.
    stop_price: float = 1e-4
    stops_price: float = 0.01
    work_for_spares: float = 3e7


@dataclass(frozen=True)
class TripOptions:
    """What a planner says of the trips, and the means to search for them."""

    haste: float = 0.5
    clock: Clock = field(default_factory=Clock)
    seed: int = 0
    workers: int = 1
    effort: Effort = field(default_factory=Effort)

    def __post_init__(self) -> None:
        haste: object = self.haste
        if isinstance(haste, bool) or not isinstance(haste, Real) or not 0 <= self.haste <= 1:
            raise InputError(f"haste runs from 0, the cheapest, to 1, the soonest: not {haste!r}.")
