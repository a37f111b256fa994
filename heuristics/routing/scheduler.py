"""From a plan to a schedule: loads, then tours, then each depot's timetable."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aidfront.heuristics.routing import tours
from aidfront.heuristics.routing.depot_problem import DepotProblem
from aidfront.heuristics.routing.loading import without_scraps
from aidfront.heuristics.routing.timetabling import (
    savings_of_one_more,
    timetable,
    weighted_arrival,
)
from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.labels import quoted
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, StopReason
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.replay import timed as priced
from aidfront.models.transport.roads import Roads, lane_rates
from aidfront.models.transport.trips import Timetable, Trip

MOST_TRIPS = 200_000
# Of routing, in all the depots together.
_MOST_ITERATIONS = 100_000
# The rest of a time limit is for the timetables.
_SHARE_FOR_TOURS = 0.9
_ITERATIONS_BETWEEN_REPORTS = 200


def schedule_trips(
    problem: Problem, plan: Ints, control: RunControl | None = None, seed: int = 0
) -> Timetable:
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
    problems = {at: _depot_problem(trip_costs, at, plan[at], lanes[:, at]) for at in depots}
    loads = {at: _loads(trip_costs, problems[at], plan[at]) for at in depots}
    wanted = sum(tours.iterations_for(len(parts)) for _, parts in loads.values())
    share = min(1.0, _MOST_ITERATIONS / max(1, wanted))
    run.iterations = wanted * share

    rng = np.random.default_rng(seed)
    for depot, (direct, parts) in loads.items():
        if parts:
            limit = run.routing_limit(share * tours.iterations_for(len(parts)))
            direct += tours.join(problems[depot], parts, int(rng.integers(2**31)), limit)

    scheduled: list[Trip] = []
    saved, total = np.zeros(trip_costs.stationed.shape), 0.0
    for done, (depot, (trips, _)) in enumerate(loads.items()):
        run.control.report(done / len(loads), "making the timetable")
        timed = timetable(problems[depot], trips, rng, run.should_stop)
        saved[depot] = savings_of_one_more(problems[depot], timed, run.should_stop)
        total += weighted_arrival(problems[depot], timed)
        timed = (
            [priced(scenario, Clock(), it.vehicle, it.start, it.drops) for it in timed]
            if scenario.trip_cost is not None
            else timed
        )
        scheduled += sorted(timed, key=lambda trip: (trip.depart, trip.vehicle))
    return Timetable(tuple(scheduled), saved / (total or 1), run.stop_reason)


class _Run:
    """Shares out the time that is left, and notes whether any search was cut short."""

    def __init__(self, control: RunControl) -> None:
        self.control = control
        self.iterations = self.iterations_given = 0.0
        self.stop_reason: StopReason | None = None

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
                self.stop_reason = StopReason.TIME_LIMIT
            return self.should_stop() or control.elapsed >= deadline

        return is_reached


def _depot_problem(trip_costs: TripCosts, depot: int, sent: Ints, lanes: Floats) -> DepotProblem:
    scenario, sites = trip_costs.scenario, np.flatnonzero(sent.any(axis=1))
    roads = Roads.of(scenario)
    known = roads.legs(0, np.append(len(scenario.sites) + depot, sites)) if roads.has_legs else None
    if known is not None and len(trapped := sites[np.isinf(known.time[1:, 0] + known.time[0, 1:])]):
        home = quoted(scenario.depots[depot])
        faults = [
            f"no road leads from {quoted(scenario.sites[j])} back to {home}." for j in trapped
        ]
        raise InputError("A vehicle could not return. Check the network's one_way column:", faults)
    return DepotProblem(
        scenario,
        depot,
        sites,
        trip_costs.size,
        trip_costs.room[depot],
        np.asarray(scenario.vehicle_count)[depot],
        np.asarray(scenario.vehicle_handling)[depot],
        scenario.fleet.array("pace")[depot],
        np.pad(lanes[:, sites], ((0, 0), (1, 0))),
        known,
    )


def _loads(trip_costs: TripCosts, depot: DepotProblem, sent: Ints) -> tuple[list[Trip], list[Trip]]:
    """The trips that go direct, and the part loads that may be joined into tours."""
    lanes = []
    for site in depot.sites.tolist():
        kinds, loads = trip_costs.loads(depot.depot, site, sent[site])
        if depot.legs is not None and len(loads) > 1 and np.count_nonzero(depot.count) > 1:
            # Tours count the distance driven, whatever the vehicle's size.
            even = np.broadcast_to(1.0, trip_costs.trip_price.shape)
            fewer = replace(trip_costs, trip_price=even).loads(depot.depot, site, sent[site])
            kinds, loads = fewer if len(fewer[0]) < len(kinds) else (kinds, loads)
        lane = list(map(depot.trip, kinds.tolist(), np.full((len(kinds), 1), site), loads[:, None]))
        lanes.append(without_scraps(depot, lane))
    if depot.legs is None:
        return [trip for lane in lanes for trip in lane], []
    return tours.split_off_part_loads(depot, lanes)
