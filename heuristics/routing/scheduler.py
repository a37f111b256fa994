"""From a plan to a schedule: loads, then tours, then each depot's timetable."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aidfront.heuristics.routing import tours
from aidfront.heuristics.routing.itinerary import Itinerary, Yard
from aidfront.heuristics.routing.loading import without_scraps
from aidfront.heuristics.routing.schedule import Schedule, Stop, Trip
from aidfront.heuristics.routing.timetabling import (
    Slot,
    savings_of_one_more,
    timetable,
    weighted_arrival,
)
from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.labels import quoted
from aidfront.instances.roads import legs
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.transport.haulage import TripCosts, lane_rates

MOST_TRIPS = 200_000
# Of routing, in all the depots together.
_MOST_ITERATIONS = 100_000
# The rest of a time limit is for the timetables.
_SHARE_FOR_TOURS = 0.9
_ITERATIONS_BETWEEN_REPORTS = 200


def schedule_trips(
    problem: Problem, plan: Ints, control: RunControl | None = None, seed: int = 0
) -> Schedule:
    """The trips that carry a plan, in a scenario with vehicles.

    Every search ends by work done, so a seed gives the same schedule unless `control` cuts it
    short. It is then the best so far, and still valid.
    """
    scenario, run = problem.scenario, _Run(control or RunControl())
    trip_costs, lanes = TripCosts.of(scenario), np.array(lane_rates(scenario))
    if (count := trip_costs.haulage(plan).trips) > MOST_TRIPS:
        raise InputError(
            f"The plan takes {count:,} trips, and a timetable holds at most {MOST_TRIPS:,}. "
            "Check that the vehicles' capacity is in the unit of the items' load."
        )
    depots = np.flatnonzero(plan.any(axis=(1, 2))).tolist()
    yards = {depot: _yard(trip_costs, depot, plan[depot], lanes[:, depot]) for depot in depots}
    loads = {depot: _loads(trip_costs, depot, yards[depot], plan[depot]) for depot in depots}
    wanted = sum(tours.iterations_for(len(parts)) for _, parts in loads.values())
    share = min(1.0, _MOST_ITERATIONS / max(1, wanted))
    run.iterations = wanted * share

    rng = np.random.default_rng(seed)
    for depot, (direct, parts) in loads.items():
        if parts:
            limit = run.routing_limit(share * tours.iterations_for(len(parts)))
            direct += tours.join(yards[depot], parts, int(rng.integers(2**31)), limit)

    scheduled: list[Trip] = []
    saved, total = np.zeros(trip_costs.stationed.shape), 0.0
    for done, (depot, (trips, _)) in enumerate(loads.items()):
        run.control.report(done / len(loads), "making the timetable")
        yard = yards[depot]
        slots = timetable(yard, trips, rng, run.should_stop)
        saved[depot] = savings_of_one_more(yard, trips, slots, run.should_stop)
        total += weighted_arrival(yard, trips, slots)
        timed = [_timed(depot, yard, trips[slot.trip], slot) for slot in slots]
        scheduled += sorted(timed, key=lambda trip: trip.depart)
    return Schedule(tuple(scheduled), saved / (total or 1), run.stop_reason)


class _Run:
    """Shares out the time that is left, and notes whether any search was cut short."""

    def __init__(self, control: RunControl) -> None:
        self.control = control
        self.iterations = self.iterations_given = 0.0
        self.stop_reason: str | None = None

    def should_stop(self) -> bool:
        self.stop_reason = self.control.stop_reason or self.stop_reason
        return self.control.stop_reason is not None

    def routing_limit(self, iterations: float) -> Callable[[int], bool]:
        control, before = self.control, self.iterations_given
        self.iterations_given += iterations
        share = _SHARE_FOR_TOURS * iterations / max(iterations, self.iterations - before)
        deadline = control.elapsed + share * control.remaining

        def is_reached(done: int) -> bool:
            if done >= iterations:
                return True
            if done % _ITERATIONS_BETWEEN_REPORTS == 0:
                control.report((before + done) / self.iterations, "joining part loads into tours")
            if control.elapsed >= deadline:
                self.stop_reason = "time_limit"
            return self.should_stop() or control.elapsed >= deadline

        return is_reached


def _yard(trip_costs: TripCosts, depot: int, sent: Ints, lanes: Floats) -> Yard:
    scenario, sites = trip_costs.scenario, np.flatnonzero(sent.any(axis=1))
    known = legs(scenario, np.append(depot, len(scenario.depots) + sites))
    if known is not None and len(trapped := sites[np.isinf(known.time[1:, 0] + known.time[0, 1:])]):
        home = quoted(scenario.depots[depot])
        faults = [
            f"no road leads from {quoted(scenario.sites[j])} back to {home}." for j in trapped
        ]
        raise InputError("A vehicle could not return. Check the network's one_way column:", faults)
    return Yard(
        sites,
        np.append(0.0, scenario.severity[sites]),
        scenario.importance,
        trip_costs.size,
        trip_costs.room[depot],
        np.asarray(scenario.vehicle_count)[depot],
        np.asarray(scenario.vehicle_handling)[depot],
        np.pad(lanes[:, sites], ((0, 0), (1, 0))),
        known,
    )


def _loads(
    trip_costs: TripCosts, depot: int, yard: Yard, sent: Ints
) -> tuple[list[Itinerary], list[Itinerary]]:
    """The trips that go direct, and the part loads that may be joined into tours."""
    lanes = []
    for place, site in enumerate(yard.sites.tolist(), 1):
        loads = trip_costs.loads(depot, site, sent[site])
        if yard.legs is not None and len(loads) > 1 and np.count_nonzero(yard.count) > 1:
            # Tours count the distance driven, whatever the vehicle's size.
            by_trips = replace(
                trip_costs, trip_price=np.broadcast_to(1.0, trip_costs.trip_price.shape)
            )
            loads = min(loads, by_trips.loads(depot, site, sent[site]), key=len)
        lane = [Itinerary(kind, np.array([place]), units[None]) for kind, units in loads]
        lanes.append(without_scraps(yard, lane))
    if yard.legs is None:
        return [trip for lane in lanes for trip in lane], []
    return tours.split_off_part_loads(yard, lanes)


def _timed(depot: int, yard: Yard, trip: Itinerary, slot: Slot) -> Trip:
    *arrivals, back = slot.clock.tolist()
    stops = tuple(map(Stop, yard.sites[trip.places - 1].tolist(), trip.units, arrivals))
    depart = slot.start + float(yard.handling[slot.vehicle])
    cost = float(yard.drive(trip.places)[1].sum())
    return Trip(depot, slot.vehicle, slot.number, stops, depart, back, cost)
