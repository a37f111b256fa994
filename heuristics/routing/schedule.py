"""A plan as it is driven. Places, items and vehicles are positions in the problem's scenario."""

from typing import NamedTuple

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.scenario import Scenario


class Stop(NamedTuple):
    site: int
    units: Ints  # (item), in parts
    arrive: float


class Trip(NamedTuple):
    """`vehicle` is a type, and `number` counts the depot's vehicles of that type from 1.

    Loading ends at `depart`. `back` is the return to the depot, and `cost` includes the way there.
    """

    depot: int
    vehicle: int
    number: int
    stops: tuple[Stop, ...]
    depart: float
    back: float
    cost: float


class Schedule(NamedTuple):
    """The trips, by depot and then by departure.

    `extra_vehicle_gain` (depot, vehicle) is the share of the weighted arrival time that one more
    such vehicle would save. `stop_reason` is None unless the search was cut short.
    """

    trips: tuple[Trip, ...]
    extra_vehicle_gain: Floats
    stop_reason: str | None = None


def vehicle_label(scenario: Scenario, trip: Trip) -> str:
    """Such as `truck 2`: unique within the depot."""
    return f"{scenario.vehicles[trip.vehicle]} {trip.number}"
