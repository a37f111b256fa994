"""A scenario's fleet and roads as arrays for compiled code.

A node is a position in the list of places that a search uses. A kind is one type of vehicle at one
depot. A vehicle's times are in its own hours of work, so that nights need no rule of their own.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.memory import check_memory
from aidfront.instances.scenario import Scenario
from aidfront.models.jit.compiling import inlined
from aidfront.models.jit.kernel_types import Float1, Float2, Index2, Int1, records
from aidfront.models.transport.clock import DAY, Clock
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.packing import ROUNDING
from aidfront.models.transport.roads import Roads

# Sums of hours that differ by less than this are the same time.
INSTANT = 1e-10
MOST_NEIGHBOURS = 128

KIND = np.dtype(
    [
        *((name, np.int64) for name in ("depot", "type", "home", "first", "end", "legs", "tolls")),
        ("is_ample", np.bool_),  # one row of vehicles stands for as many as there are trips
        *((name, float) for name in ("weight", "volume", "handling", "pace", "hours")),
        *((name, float) for name in ("cost_factor", "trip_cost", "opens", "closes", "longest")),
    ],
    align=True,
)


class Transport(NamedTuple):
    """A kind has the vehicles `first` to `end`, and one spare. Its trips start from `opens` and
    before `closes`, and take at most `longest`.

    Without legs between sites `stride` is 1 and home is node 0, so that a lane serves both ways.
    """

    kinds: Annotated[Any, records(KIND)]
    first_kind: Int1  # (depot + 1)
    legs: Float2  # (leg, 2): time and cost
    stride: int
    tolls: Float1  # each lane's own cost for a trip
    neighbours: Index2  # (node, rank), from the node itself
    size: Float2  # (item, 2): the weight and volume of a unit


def transport_of(scenario: Scenario, clock: Clock, places: Ints, most_trips: Ints) -> Transport:
    """`places` ascend, and include every depot that has `most_trips` (depot) above 0."""
    roads, loads, shifts = Roads.of(scenario), TripCosts.of(scenario), clock.shifts(scenario)
    count = np.where(most_trips[:, None] > 0, scenario.fleet.array("count"), 0)
    # The smallest vehicles come first, and so win ties.
    depots, types = np.nonzero(count)
    order = np.lexsort((*loads.room[depots, types].T[::-1], depots))
    depots, types = at = depots[order], types[order]

    kinds = np.zeros(len(depots), KIND)
    kinds["depot"], kinds["type"] = at
    kinds["weight"], kinds["volume"] = loads.room[at].T * ROUNDING
    for name in ("handling", "pace", "cost_factor", "trip_cost"):
        kinds[name] = scenario.fleet.array(name)[at]
    kinds["hours"] = hours = shifts.hours[at]
    kinds["opens"] = np.maximum(shifts.first_day[at] - 1, 0) * hours
    kinds["closes"] = shifts.last_day[at] * hours - INSTANT
    # Where work goes on round the clock, midnight belongs to the next day.
    a_day = hours + np.where(hours < DAY, INSTANT, -1e3 * INSTANT)
    kinds["longest"] = np.where(shifts.overnight[at], np.inf, a_day)
    kinds["is_ample"] = count[at] >= most_trips[depots]
    rows = np.where(kinds["is_ample"], 1, count[at]).astype(int)
    kinds["end"] = np.cumsum(rows + 1) - 1
    kinds["first"] = kinds["end"] - rows

    profiles, profile = np.unique(roads.profile[at], return_inverse=True)
    lanes = [roads.lanes(number) for number in profiles.tolist()]
    own = np.zeros((len(kinds), len(places), 3))
    for row, depot in enumerate(depots):
        own[row] = np.column_stack([figure[depot, places] for figure in lanes[profile[row]]])
    kinds["tolls"] = kinds["legs"] = np.arange(len(kinds)) * len(places)
    legs, stride, neighbours = own[..., :2], 1, np.arange(len(places))[:, None]
    if roads.has_legs and len(kinds):
        check_memory(
            (16 * len(profiles) + 56) * len(places) ** 2,
            f"Making tours among {len(places):,} places",
            "Group the sites, or split the scenario.",
        )
        legs, stride = np.empty((len(profiles), len(places), len(places), 2)), len(places)
        for row, number in enumerate(profiles.tolist()):
            legs[row, ..., 0], legs[row, ..., 1] = roads.legs(number, places)
        kinds["home"] = np.searchsorted(places, len(scenario.sites) + depots)
        kinds["legs"], neighbours = profile * stride**2, _nearest(legs)
    return Transport(
        kinds,
        np.searchsorted(depots, np.arange(len(scenario.depots) + 1)),
        np.ascontiguousarray(legs.reshape(-1, 2)),
        stride,
        np.nan_to_num(own[..., 2].ravel(), posinf=0),
        np.ascontiguousarray(neighbours, np.uint32),
        np.ascontiguousarray(loads.size),
    )


def _nearest(legs: np.ndarray) -> Ints:
    """By the time there and back on any roads, or by the cost where no road takes time."""
    time = legs[..., 0]
    apart = (time if (np.isfinite(time) & (time > 0)).any() else legs[..., 1]).min(axis=0)
    apart = apart + apart.T
    np.fill_diagonal(apart, -1)
    return np.argsort(apart, axis=1, kind="stable")[:, :MOST_NEIGHBOURS]


@inlined
def leg(transport: Transport, kind: Any, start: int, end: int) -> tuple[float, float]:
    """The vehicle's time, and the route's cost."""
    at = np.uint64(kind.legs + start * transport.stride + end)
    return transport.legs[at, 0] * kind.pace, transport.legs[at, 1]


@inlined
def detour(
    transport: Transport, kind: Any, start: int, node: int, end: int
) -> tuple[float, float, float]:
    """The time to a new stop between two nodes, and the time and cost that it adds to the trip."""
    there, onward = leg(transport, kind, start, node), leg(transport, kind, node, end)
    time, cost = leg(transport, kind, start, end) if start != end else (0.0, 0.0)
    cost = (there[1] + onward[1] - cost) * kind.cost_factor + transport.tolls[kind.tolls + node]
    return there[0], there[0] + onward[0] - time + kind.handling, cost


@inlined
def units_within(transport: Transport, item: int, most: int, weight: float, volume: float) -> int:
    """How many of `most` units fit in so much room."""
    if most * transport.size[item, 0] > max(weight, 0.0):
        most = int(max(weight, 0.0) / transport.size[item, 0])
    if most * transport.size[item, 1] > max(volume, 0.0):
        most = int(max(volume, 0.0) / transport.size[item, 1])
    return most


@inlined
def ending_at(worked: Any, hours: Any) -> Any:
    """The time on the clock when so many hours of work end."""
    return worked + (DAY - hours) * np.floor(np.maximum(worked - INSTANT, 0.0) / hours)


@inlined
def beginning_at(worked: Any, hours: Any) -> Any:
    """The time on the clock when work goes on after so many hours."""
    days = np.floor((worked + INSTANT) / hours)
    return np.maximum(worked + (DAY - hours) * days, DAY * days)


@inlined
def worked_by(time: float, hours: float) -> float:
    """The hours of work up to a time on the clock."""
    days = np.floor(time / DAY)
    return days * hours + min(time - days * DAY, hours)


@inlined
def first_start(kind: Any, free: float, duration: float) -> float:
    """A vehicle that may not stay out waits for the morning, if the trip would take it past."""
    if kind.longest < np.inf:
        morning = np.floor((free + INSTANT) / kind.hours) * kind.hours
        if free + duration > morning + kind.longest:
            return morning + kind.hours
    return free
