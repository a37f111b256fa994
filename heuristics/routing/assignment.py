"""Trips to vehicles, for the least weighted arrival time: scheduling on unrelated machines.

Smith's ratio rule orders one vehicle's trips optimally. Under it, two trips that share a vehicle
cost the lesser of the waits that each would cause the other, so only the partition is searched.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints

# Local search is for as many trips as these allow. Past them, list scheduling stands.
_MOST_SWEEPS, _MOST_PAIRS_TRIED, _MOST_PRICES_KEPT = 20, 2e7, 1e7
# With few trips, one in the wrong place matters, so the search is restarted from shaken copies.
_FEW_TRIPS, _KICKS, _TRIPS_KICKED = 40, 40, 4
_NOISE = 1e-12


class Jobs(NamedTuple):
    """A depot's trips. `own` is a trip's weighted arrival time if its loading starts at 0."""

    weight: Floats  # (trip), above 0
    duration: Floats  # (trip, vehicle): from the start of loading to the return
    own: Floats  # (trip, vehicle), infinite where the vehicle cannot hold the load


class Roster(NamedTuple):
    """For each vehicle in use, its type and its trips in order. `cost` is the weighted arrival."""

    duties: list[tuple[int, list[int]]]
    cost: float
    machine_of: Ints


def assign(
    jobs: Jobs,
    count: Floats,
    rng: np.random.Generator | None,
    should_stop: Callable[[], bool],
    start: Roster | None = None,
) -> Roster:
    """Share the trips among `count` (vehicle) vehicles. Without `rng` there are no restarts."""
    machines = _Machines(jobs, count)
    first = machines.list_schedule() if start is None else start.machine_of.copy()
    best = machines.descend(first, should_stop)
    roster = machines.roster(best)
    trips = len(best)
    if rng is None or trips > _FEW_TRIPS or len(machines.kind) == 1:
        return roster
    unhindered = jobs.own.min(axis=1).sum()
    for _ in range(_KICKS):
        if roster.cost <= unhindered * (1 + _NOISE) or should_stop():
            break
        shaken = best.copy()
        for trip in rng.integers(trips, size=_TRIPS_KICKED):
            shaken[trip] = rng.choice(np.flatnonzero(np.isfinite(machines.own(trip))))
        shaken = machines.descend(shaken, should_stop)
        if (other := machines.roster(shaken)).cost < roster.cost * (1 - _NOISE):
            best, roster = shaken, other
    return roster


class _Machines:
    """One machine for each vehicle. A type with a vehicle for every trip is one, with no waits."""

    def __init__(self, jobs: Jobs, count: Floats) -> None:
        self.jobs = jobs
        self.is_ample = count >= len(jobs.weight)
        self.kind = np.repeat(np.arange(len(count)), np.where(self.is_ample, 1, count).astype(int))
        self.blocks = np.where(self.is_ample, 0.0, jobs.duration)

    def own(self, trip: int) -> Floats:
        return np.asarray(self.jobs.own[trip, self.kind])

    def list_schedule(self) -> Ints:
        """Each trip, by Smith's rule, goes where it arrives soonest. Gives its machine."""
        weight, duration, own = self.jobs
        quickest = np.where(np.isfinite(own), duration, np.inf).min(axis=1)
        machine_of, free = np.zeros(len(weight), np.int64), np.zeros(len(self.kind))
        for trip in np.argsort(quickest / weight, kind="stable").tolist():
            machine_of[trip] = machine = np.argmin(weight[trip] * free + self.own(trip))
            free[machine] += self.blocks[trip, self.kind[machine]]
        return machine_of

    def descend(self, machine_of: Ints, should_stop: Callable[[], bool]) -> Ints:
        """Move and swap trips, in place, while that helps."""
        trips = np.arange(len(machine_of))
        sweeps = min(_MOST_SWEEPS, int(_MOST_PAIRS_TRIED / len(trips) ** 2))
        if not sweeps or not 1 < len(self.kind) <= _MOST_PRICES_KEPT / len(trips):
            return machine_of
        # What each trip would cost on each machine, with the other trips where they are.
        price = self.jobs.own[:, self.kind]
        for trip, machine in enumerate(machine_of):
            price[:, machine] += self._clashes(trip, self.kind[machine])
        noise = _NOISE * price[trips, machine_of].sum()

        def move(trip: int, to: int) -> None:
            left = machine_of[trip]
            price[:, left] -= self._clashes(trip, self.kind[left])
            price[:, to] += self._clashes(trip, self.kind[to])
            machine_of[trip] = to

        settled = 0
        for trip in np.tile(trips, sweeps).tolist():
            if settled == len(trips) or should_stop():
                break
            here = machine_of[trip]
            by_move = price[trip] - price[trip, here]
            by_swap = by_move[machine_of] + price[:, here] - price[trips, machine_of]
            by_swap -= self._clashes(trip, self.kind[here])
            by_swap -= self._clashes(trip, self.kind[machine_of])
            by_swap[machine_of == here] = 0
            to, other = int(by_move.argmin()), int(by_swap.argmin())
            settled = settled + 1 if min(by_move[to], by_swap[other]) >= -noise else 0
            if not settled and by_move[to] <= by_swap[other]:
                move(trip, to)
            elif not settled:
                move(trip, machine_of[other])
                move(other, here)
        return machine_of

    def roster(self, machine_of: Ints) -> Roster:
        weight, duration, own = self.jobs
        trips, kind_of = np.arange(len(weight)), self.kind[machine_of]
        takes = duration[trips, kind_of]
        # Trips that take no time need no vehicle of their own: they go ahead on their type's first.
        queues: dict[tuple[int, int], list[int]] = {}
        ahead: dict[int, list[int]] = {}
        for trip in np.argsort(takes / weight, kind="stable").tolist():
            kind = int(kind_of[trip])
            if takes[trip]:
                vehicle = trip if self.is_ample[kind] else machine_of[trip]
                queues.setdefault((kind, vehicle), []).append(trip)
            else:
                ahead.setdefault(kind, []).append(trip)
        duties = [(kind, ahead.pop(kind, []) + queue) for (kind, _), queue in queues.items()]
        duties += ahead.items()
        waits = sum(weight[queue[1:]] @ np.cumsum(takes[queue[:-1]]) for queue in queues.values())
        return Roster(duties, float(own[trips, kind_of].sum() + waits), machine_of)

    def _clashes(self, trip: int, kind: Ints | int) -> Floats:
        """What sharing a vehicle of this type with `trip` would cost each trip."""
        weight, blocks = self.jobs.weight, self.blocks
        theirs = blocks[np.arange(len(weight)), kind]
        clashes = np.minimum(blocks[trip, kind] * weight, theirs * weight[trip])
        clashes[trip] = 0
        return np.asarray(clashes)
