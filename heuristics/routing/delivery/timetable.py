"""From a plan to its timetable: a greedy start, then annealing on two chains."""

import math

import numpy as np

from aidfront.heuristics.routing.cooling import CHAINS, Cooling, copied, overwrite, temperature
from aidfront.heuristics.routing.delivery.annealing import anneal, construct, wait_with_spare
from aidfront.heuristics.routing.delivery.options import MOST_TRIPS, TripOptions
from aidfront.heuristics.routing.delivery.workspace import (
    Workspace,
    energy,
    new_workspace,
    set_prices,
)
from aidfront.heuristics.routing.export import trips_of
from aidfront.heuristics.routing.roster import Roster, has_room, new_roster
from aidfront.heuristics.routing.transport import transport_of
from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.labels import quoted
from aidfront.instances.scenario import Scenario
from aidfront.models.jit.precompile import compile_kernels
from aidfront.models.jit.random_stream import new_streams
from aidfront.models.run_control import RunControl
from aidfront.models.transport.trips import Timetable, Trip


def make_timetable(
    scenario: Scenario, plan: Ints, options: TripOptions, control: RunControl
) -> Timetable:
    """The trips that carry a plan, in a scenario with vehicles that counts in parts.

    The search ends by work done, so a seed gives the same trips unless `control` cuts it short.
    They are then the best so far, and still valid.
    """
    gains = np.zeros(scenario.fleet.array("count").shape)
    if not plan.any():
        return Timetable((), gains, None, options.clock, options.haste)
    compile_kernels(__name__, options.workers)
    control.restart_clock()
    search, cooling = _Search(scenario, plan, options), Cooling(control, options.workers)
    best = search.annealed(search.constructed(), cooling)
    search.refuse_late(best)
    trips = trips_of(scenario, search.transport, best, search.places).values()
    search.try_spares(best, gains, control)
    reason = cooling.stop_reason or control.stop_reason
    ordered = sorted(_renumbered(list(trips)), key=lambda trip: trip.vehicle.depot)
    return Timetable(tuple(ordered), gains, reason, options.clock, options.haste)


class _Search:
    def __init__(self, scenario: Scenario, plan: Ints, options: TripOptions) -> None:
        self.scenario, self.options, self.effort = scenario, options, options.effort
        depots, sites = np.nonzero(plan.any(axis=2))
        self.goods, self.places = plan[depots, sites], np.union1d(sites, depots + plan.shape[1])
        self.lanes = np.column_stack([depots, np.searchsorted(self.places, sites)])
        most_trips = np.minimum(plan.sum(axis=(1, 2)), MOST_TRIPS)
        self.transport = transport_of(scenario, options.clock, self.places, most_trips)
        self.severity = np.pad(scenario.severity, (0, len(plan)))[self.places].astype(float)
        self.streams = new_streams(np.random.default_rng(options.seed), CHAINS)

    def workspace(self, chain: int = 0) -> Workspace:
        price = min(self.effort.stop_price, self.effort.stops_price / len(self.lanes))
        figures = self.scenario.importance, self.transport.size[:, 0], self.severity
        return new_workspace(self.options.haste, price, *figures, self.streams[chain])

    def constructed(self) -> Roster:
        """The cheapest greedy trips give the scale of cost and wait, and so a second start."""
        work = self.workspace()
        work.prices["cost"], work.prices["stop"] = 1, 0
        cheapest = self._greedy(work, len(self.lanes) + 8)
        if cheapest is None:
            raise InputError(
                f"The plan takes over {MOST_TRIPS:,} trips, the most that a timetable holds. "
                "Check that the vehicles' capacity is in the unit of the items' load."
            )
        work, totals = self.workspace(), cheapest.totals[0]
        set_prices(work, totals["cost"], totals["wait"])
        starts = filter(None, (cheapest, self._greedy(work, int(totals["trips"]) + 8)))
        return min(starts, key=lambda roster: energy(roster, work))

    def _greedy(self, work: Workspace, trips: int) -> Roster | None:
        """Goods go in order of Smith's ratio: urgency for each hour that they keep a vehicle."""
        transport, (depots, nodes) = self.transport, self.lanes.T
        first, end = transport.first_kind[depots], transport.first_kind[depots + 1]
        for lane in np.flatnonzero(first == end).tolist():
            raise InputError(self._no_vehicle(lane, self.goods[lane]))
        kinds = transport.kinds[first]
        at = kinds["legs"] + kinds["home"] * transport.stride + nodes
        hours = np.nan_to_num(transport.legs[at, 0] * kinds["pace"]) + kinds["handling"] + 1e-9
        worth = self.scenario.importance / np.maximum(transport.size[:, 0], 1e-100)
        parcels = np.argwhere(self.goods)
        ratio = (self.severity[nodes] / hours)[parcels[:, 0]] * worth[parcels[:, 1]]
        parcels = parcels[np.argsort(-ratio, kind="stable")]
        while True:
            trips = min(4 * trips, MOST_TRIPS)
            roster = new_roster(transport, 2 * (trips + len(self.lanes)), trips)
            goods = self.goods.copy()
            stuck = construct(transport, roster, work, self.lanes, goods, parcels)
            if stuck >= 0 and has_room(roster):
                raise InputError(self._no_vehicle(stuck, work.pending[0]))
            if trips == MOST_TRIPS or (stuck < 0 and 2 * roster.totals["trips"][0] < trips):
                return roster if stuck < 0 else None

    def _no_vehicle(self, lane: int, goods: Ints) -> str:
        scenario, (depot, node) = self.scenario, self.lanes[lane]
        return (
            f"No vehicle at {quoted(scenario.depots[depot])} can take "
            f"{quoted(scenario.items[np.flatnonzero(goods)[0]])} to "
            f"{quoted(scenario.sites[self.places[node]])} and return. Check the vehicles' count, "
            "capacity, mode, weight and overnight, and any one-way roads."
        )

    def annealed(self, start: Roster, cooling: Cooling) -> Roster:
        effort, transport, totals = self.effort, self.transport, start.totals[0]
        used = start.stops["trip"][: totals["top_stop"] + 1]
        stops = np.bincount(transport.kinds["depot"][start.trips["kind"][used[used > 0]]])
        pairs = np.bincount(self.lanes[:, 0]) ** 2 * (transport.stride > 1)
        moves = effort.moves_a_stop * stops.sum() + effort.moves_a_pair * pairs.sum()
        work = min(max(effort.most_work, effort.work_a_stop * len(self.lanes)), effort.work_ceiling)
        # Each move may look at every trip of its depot, so with too many none is worth making.
        if stops @ stops > work / 20:
            return start
        chains = [(copied(start), self.workspace(chain)) for chain in range(CHAINS)]
        leg_share = 1 / float(totals["stops"] + totals["trips"])
        hottest = effort.hottest + effort.hotter * self.options.haste
        rounds = int(np.clip(moves / 500, 30, effort.rounds))

        def run(chain: int, done: float) -> None:
            heat = leg_share * temperature(hottest, effort.coldest, done)
            anneal(transport, *chains[chain], math.ceil(moves / rounds), work / rounds, heat)

        best, least = start, energy(start, chains[0][1])
        for _ in cooling.rounds(rounds, (0, 1), "making the trips", run):
            for roster, workspace in chains:
                if (found := energy(roster, workspace)) < least:
                    overwrite(best, roster)
                    least = found
        return best

    def refuse_late(self, roster: Roster) -> None:
        trips = roster.trips[: roster.totals["top_trip"][0] + 1]
        if len(late := self.transport.kinds["depot"][trips["kind"][trips["late"] > 0]]):
            depots, counts = np.unique(late, return_counts=True)
            raise InputError(
                "No way was found to deliver everything before the vehicles' last_day. Give them "
                "more days or hours, or use schedule, which sends what the fleet can carry:",
                [
                    f"{self.scenario.depots[depot]}: trips that would start too late: {count:,}."
                    for depot, count in zip(depots, counts, strict=True)
                ],
            )

    def try_spares(self, roster: Roster, gains: Floats, control: RunControl) -> None:
        """Fill in the share of the wait that one more vehicle of each kind was found to save."""
        kinds, work, wait = self.transport.kinds, self.workspace(), roster.totals["wait"][0]
        set_prices(work, roster.totals["cost"][0], wait)
        trips = roster.trips[: roster.totals["top_trip"][0] + 1]
        waiting = np.flatnonzero((trips["stops"] > 0) & (trips["before"] > 0))
        waiting = waiting[np.argsort(-(trips["urgency"] * trips["start"])[waiting], kind="stable")]
        depots = kinds["depot"][trips["kind"][waiting]]
        for number in np.flatnonzero(~kinds["is_ample"]).tolist():
            own = waiting[depots == kinds["depot"][number]]
            if len(own) and wait and not control.stop_reason:
                effort = self.effort.work_for_spares / len(kinds)
                sooner = wait_with_spare(self.transport, roster, work, number, own, effort)
                saved = 1 - sooner / wait
                gains[kinds["depot"][number], kinds["type"][number]] = saved if saved > 1e-9 else 0


def _renumbered(trips: list[Trip]) -> list[Trip]:
    """With the vehicles of each kind numbered in the order in which they first leave."""
    numbers: dict[tuple[int, int], dict[int, int]] = {}
    for at, trip in enumerate(trips):
        known = numbers.setdefault(trip.vehicle[:2], {})
        number = known.setdefault(trip.vehicle.number, len(known) + 1)
        if number != trip.vehicle.number:
            trips[at] = trip._replace(vehicle=trip.vehicle._replace(number=number))
    return trips
