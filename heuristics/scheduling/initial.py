"""A horizon and the trips that stand, as the arrays from which every chain sets out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aidfront.heuristics.routing.export import trips_of
from aidfront.heuristics.routing.roster import Roster, new_roster
from aidfront.heuristics.routing.transport import beginning_at, transport_of, worked_by
from aidfront.heuristics.scheduling.annealing import adopt
from aidfront.heuristics.scheduling.ledger import DEPOT, EPOCH, Ledger
from aidfront.heuristics.scheduling.needs import Needs, new_needs
from aidfront.heuristics.scheduling.options import MOST_TRIPS, Earlier
from aidfront.heuristics.scheduling.quotas import with_quotas
from aidfront.heuristics.scheduling.workspace import OFFER, TERMS, Workspace
from aidfront.instances.arrays import Floats
from aidfront.instances.errors import InputError
from aidfront.models.jit import scratch
from aidfront.models.jit.kernel_types import Stream
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import delivered_by_day, movements, under_way
from aidfront.models.transport.clock import DAY
from aidfront.models.transport.trips import Trip, units_carried

_MOST_OPEN, _MOST_STOPS_LOADED = 64, 512
# Of a kind's starts that arrive just after a cap has ended.
_MOST_DELAYS = 4


class Chain(NamedTuple):
    roster: Roster
    needs: Needs
    ledger: Ledger
    work: Workspace


class InitialState:
    def __init__(self, horizon: Horizon, earlier: Earlier) -> None:
        self.horizon, self.earlier, scenario = horizon, earlier, horizon.scenario
        depots, self.sites, _ = scenario.shape
        self.places, self.opening = np.arange(self.sites + depots), DAY * (earlier.from_day - 1)
        most_trips = np.full(depots, MOST_TRIPS)
        self.transport = transport_of(scenario, horizon.clock, self.places, most_trips)
        kinds = self.transport.kinds
        kinds["opens"] = np.maximum(kinds["opens"], (earlier.from_day - 1) * kinds["hours"])
        self.kind_of = {(int(it["depot"]), int(it["type"])): at for at, it in enumerate(kinds)}

        self.delivered = delivered_by_day(horizon, earlier.standing, earlier.lost)
        arrived = (it for at, it in enumerate(earlier.standing) if at not in earlier.lost)
        self.limit = horizon.route_limit - units_carried(scenario, arrived)
        self.rest = replace(horizon, scenario=under_way(horizon, earlier.standing, earlier.lost))
        self.limit.clip(0, np.where(self.rest.allowed > 0, np.inf, 0), out=self.limit)
        self.lots = self._lots()
        own = np.array([sum(lots.values()) for lots in self.lots], float)
        self.held = np.where(horizon.is_hub[:, None], own.sum(axis=0), own)

        ways = np.array([[self.transport.stride, 1], [1, self.transport.stride]])
        home = kinds["home"][:, None]
        at = [kinds["legs"][:, None] + home * a + self.places * b for a, b in ways]
        legs, handlings = self.transport.legs[at, 0], 1 + (self.places >= self.sites)
        self.lead = legs[0] * kinds["pace"][:, None] + kinds["handling"][:, None] * handlings
        self.hours = legs.sum(axis=0) * kinds["pace"][:, None]
        self.hours += 2 * kinds["handling"][:, None]
        is_served = np.asarray(self.limit.any(axis=2))
        self.hours[~is_served[kinds["depot"]] | (self.hours > kinds["longest"][:, None])] = np.inf
        self.most_trips = self._most_trips() + len(earlier.planned)
        self._add_delays()

    def _add_delays(self) -> None:
        """Trips wait only for lots, so an empty lot lets them wait until a cap has ended."""
        for it in self.rest.tallies:
            if it.rule.most == np.inf or not self.earlier.from_day <= it.due < self.horizon.days:
                continue
            for kind, lead in zip(self.transport.kinds, self.lead[:, it.places], strict=True):
                starts = np.unique(np.floor(it.due * kind["hours"] - lead[lead < np.inf]) + 1)
                if it.depots[kind["depot"]] and len(starts):
                    starts = starts[:: -max(len(starts) // _MOST_DELAYS, 1)]
                    lots = self.lots[kind["depot"]]
                    for start in starts[starts > kind["opens"]]:
                        lots.setdefault(float(beginning_at(start, kind["hours"])), 0 * lots[0.0])
        self.lots = [dict(sorted(lots.items())) for lots in self.lots]

    def _lots(self) -> list[dict[float, np.ndarray]]:
        """For each depot, what comes in by time, less what the standing trips took."""
        horizon, earlier = self.horizon, self.earlier
        lots = [{0.0: np.zeros(len(horizon.even_share), np.int64)} for _ in horizon.is_hub]
        days = np.argwhere(horizon.arrivals.any(axis=1)).tolist()
        changes = [(self.sites + at, DAY * day, horizon.arrivals[at, :, day]) for at, day in days]
        for place, time, units in (*changes, *movements(horizon, earlier.standing, earlier.lost)):
            if place >= self.sites:
                own, when = lots[place - self.sites], time if time > self.opening else 0.0
                when = 0.0 if (units < 0).any() else when
                own[when] = own.get(when, 0) + units
        for at, own in enumerate(lots):
            # Stock that has shrunk since may not even cover what has left.
            times = sorted(own)
            so_far = np.maximum(np.cumsum([own[time] for time in times], axis=0), 0)
            lots[at] = dict(zip(times, np.diff(so_far, axis=0, prepend=0), strict=True))
        return lots

    def _most_trips(self) -> int:
        """Room for the trips: no more than the goods could fill, or the fleet's hours allow."""
        kinds, size = self.transport.kinds, self.transport.size
        goods = np.minimum(self.held, self.horizon.useful)[kinds["depot"]] @ size
        loads = np.maximum(goods[:, 0] / kinds["weight"], goods[:, 1] / kinds["volume"])
        vehicles = np.where(kinds["is_ample"], np.inf, kinds["end"] - kinds["first"])
        closes = np.minimum(kinds["closes"], kinds["hours"] * self.horizon.days)
        hours = np.maximum(closes - kinds["opens"], 0)
        shortest = np.maximum(self.hours.min(axis=1, initial=np.inf), 1e-9)
        turns = np.where(np.isfinite(shortest), 1 + hours / shortest, 0)
        drivable = np.multiply(vehicles, turns, out=np.zeros(len(kinds)), where=turns > 0)
        home = np.where(turns > 0, kinds["depot"], -1)
        depots = (home == depot for depot in np.unique(home[home >= 0]))
        filled = [min(loads[own].min(), drivable[own].sum()) for own in depots]
        if (fewest := sum(filled)) > MOST_TRIPS:
            raise InputError(
                f"The goods would fill {fewest:,.0f} trips, and a schedule holds at most "
                f"{MOST_TRIPS:,}. Check that the vehicles' capacity is in the unit of the items' "
                "load, or plan fewer days."
            )
        visits = np.isfinite(self.hours).sum(axis=1) * (1 + self.horizon.days)
        return int(min(np.minimum(2 * loads + visits, drivable).sum(), 2 * MOST_TRIPS)) + 16

    def chain(self, stream: Stream) -> Chain:
        """With no trips yet. Its arrays are its own, but for those that never change."""
        horizon, transport, items = self.horizon, self.transport, len(self.transport.size)
        stops = self.most_trips + sum(len(trip.drops) for trip in self.earlier.planned)
        stops += (transport.stride > 1) * (2 * self.most_trips + self.sites * horizon.days)
        roster = new_roster(transport, stops, self.most_trips)
        for trip in self.earlier.standing:
            if (seat := self._seat(trip)) and not transport.kinds["is_ample"][seat[0]]:
                free = worked_by(trip.back, transport.kinds["hours"][seat[0]])
                roster.vehicles["free"][seat[1]] = max(roster.vehicles["free"][seat[1]], free)

        depots, counts = scratch.zeros((len(self.lots),), DEPOT), list(map(len, self.lots))
        depots["is_hub"], depots["end_lot"] = horizon.is_hub, np.cumsum(counts)
        depots["first_lot"] = depots["end_lot"] - counts
        epochs = sum(counts) + stops * bool(horizon.is_hub.any())
        ledger = Ledger(
            depots,
            self.sites,
            np.array([time for lots in self.lots for time in lots]),
            np.array([units for lots in self.lots for units in lots.values()]),
            self.limit,
            scratch.zeros((epochs,), EPOCH),
            scratch.ints(epochs, items),
            scratch.ints(len(depots) + 1),
        )
        to_sites = self.hours[:, : self.sites]
        nearest = to_sites.argsort(kind="stable")
        reach = np.column_stack([np.isfinite(to_sites).sum(axis=1), nearest])
        work = Workspace(
            scratch.zeros((1,), TERMS),
            self._bulk(),
            self.held,
            np.ascontiguousarray(reach, np.uint32),
            np.flatnonzero(horizon.is_hub & (np.diff(transport.first_kind) > 0)),
            scratch.ints(len(self.earlier.planned) + 1),
            scratch.zeros((_MOST_STOPS_LOADED * items,), OFFER),
            scratch.floats(items),
            scratch.ints(_MOST_OPEN),
            scratch.ints(_MOST_OPEN),
            scratch.ints(_MOST_OPEN),
            stream,
        )
        needs = with_quotas(new_needs(horizon, self.delivered), self.rest, self.earlier.forfeited)
        return Chain(roster, needs, ledger, work)

    def _bulk(self) -> Floats:
        kinds, size = self.transport.kinds, self.transport.size
        bulk = np.maximum(size[:, :1] / kinds["weight"], size[:, 1:] / kinds["volume"])
        bulk = (bulk * kinds["weight"]).sum(axis=1)
        return np.maximum(bulk / (bulk.max() or 1), 1e-12)

    def _seat(self, trip: Trip) -> tuple[int, int] | None:
        """The kind and the vehicle of a trip, if the fleet still has them."""
        if (number := self.kind_of.get(trip.vehicle[:2])) is None:
            return None
        kind = self.transport.kinds[number]
        vehicle = int(kind["first"]) + (0 if kind["is_ample"] else trip.vehicle.number - 1)
        return (number, vehicle) if vehicle < kind["end"] else None

    def adopt_planned(self, chain: Chain) -> None:
        """Put in the planned trips, less the stops and goods that are now ruled out."""
        planned, limit = self.earlier.planned, self.limit.copy()
        wanted = np.maximum(self.horizon.wanted - self.delivered.sum(axis=2), 0)
        for at in sorted(range(len(planned)), key=lambda at: (planned[at].start, planned[at].back)):
            trip, stops = planned[at], {}
            if not (seat := self._seat(trip)):
                continue
            for place, units, *_ in trip.drops:
                if np.isfinite(self.hours[seat[0], place]) and place not in stops:
                    room = limit[trip.vehicle.depot, place]
                    room = np.minimum(room, wanted[place]) if place < self.sites else room
                    stops[place] = np.clip(units, 0, room).astype(np.int64)
                    limit[trip.vehicle.depot, place] -= stops[place]
                    wanted[place : place + 1] -= stops[place]
            if stops and (len(stops) == 1 or self.transport.stride > 1):
                start = float(worked_by(trip.start, self.transport.kinds["hours"][seat[0]]))
                goods = np.array(list(stops), np.int64), np.array(list(stops.values()))
                adopt(self.transport, chain.roster, chain.work, at + 1, *seat, start, *goods)

    def trips(self, roster: Roster) -> tuple[tuple[Trip, ...], tuple[int | None, ...]]:
        """The roster's trips, and the position of each among the planned if it is unchanged."""
        scenario, earlier = self.horizon.scenario, self.earlier
        found = trips_of(scenario, self.transport, roster, self.places, earlier.standing)
        origins = [int(roster.trips["planned"][row]) - 1 for row in found]
        return tuple(found.values()), tuple(
            at if at >= 0 and _is_same(trip, earlier.planned[at]) else None
            for trip, at in zip(found.values(), origins, strict=True)
        )


def _is_same(trip: Trip, other: Trip) -> bool:
    """But for times that a spreadsheet has rounded."""
    goods = ([(stop.place, stop.units.tolist()) for stop in each.drops] for each in (trip, other))
    is_alike = trip.vehicle == other.vehicle and abs(trip.start - other.start) < 1 / 60
    return is_alike and next(goods) == next(goods)
