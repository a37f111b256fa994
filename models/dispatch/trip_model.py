"""Whole trips on each lane, added to a subproblem: a fixed-charge network design MILP."""

import itertools
from typing import Literal

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dispatch.subproblem import Subproblem
from aidfront.models.transport.haulage import TripCosts
from aidfront.models.transport.packing import ROUNDING, measures

# The room left in a vehicle for each packing failure, as a share of the lane's largest unit.
SPARE_ROOM = 0.35

# How much of a vehicle may be filled: all, what has been seen to fit, or that less a little more.
Room = Literal["all", "known", "spare"]


class Lanes:
    """The lanes of a subproblem's free arcs, with what the fixed arcs put on them."""

    def __init__(self, sub: Subproblem) -> None:
        sites = sub.plan.shape[1]
        flat, self.of_arc = np.unique(sub.depot * sites + sub.site, return_inverse=True)
        self.at = self.depot, self.site = np.divmod(flat, sites)
        self._arcs = self.of_arc, sub.item
        self.fixed = sub.plan[self.at]
        self.fixed[self._arcs] = 0

    def cargo(self, units: np.ndarray) -> np.ndarray:
        """What the lanes carry if the free arcs carry `units`: (lane, item)."""
        cargo = self.fixed.astype(units.dtype)
        cargo[self._arcs] = units
        return cargo


class PackingFailures:
    """`times` (depot, site) counts how often a lane took more haulage than a model claimed."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.times = np.zeros(shape, np.int64)
        self._tables: dict[tuple[int, int, bytes], Ints] = {}

    def trips(self, costs: TripCosts, depot: int, site: int, cargoes: Ints) -> Ints:
        """The trips (cargo, vehicle) of a lane's cargoes, which are packed only once."""
        if (key := (depot, site, cargoes.tobytes())) not in self._tables:
            each = np.ones(len(cargoes), np.int64)
            self._tables[key] = costs.trips(depot * each, site * each, cargoes)
        return self._tables[key]


class TripModel:
    """`trips` are the columns (lane, vehicle).

    Vehicles are filled as if the cargo were divisible, which is a relaxation. A lane on which that
    has proved wrong has all its cargoes listed or, if they are too many, keeps spare room.
    """

    def __init__(
        self, sub: Subproblem, costs: TripCosts, failures: PackingFailures, room: Room
    ) -> None:
        self.sub, self.costs, self.lanes = sub, costs, (lanes := Lanes(sub))
        self._failures, self._is_relaxation = failures, room == "all"
        milp, limit = sub.milp, sub.milp.upper[sub.ship]
        self._most = most = lanes.cargo(limit)
        shares = (most @ costs.size)[:, None, :] / (costs.room[lanes.depot] * ROUNDING)
        # First fit leaves at most one vehicle less than half full in both measures.
        enough = np.where(shares.max(axis=2) <= 1, 1, np.floor(2 * shares.sum(axis=2)) + 1)
        enough = np.minimum(enough, most.sum(axis=1)[:, None]) * costs.allowed[lanes.at]
        self.trips = milp.add_columns(0, enough, integer=True)

        each, loaded = np.arange(len(limit)), np.flatnonzero(lanes.fixed.any(axis=1))
        holds = np.minimum(costs.fit[sub.depot, :, sub.item], limit[:, None])
        links = (each, sub.ship, 1), (each[:, None], self.trips[lanes.of_arc], -holds)
        milp.add_rows("arc_trips", *links, upper=np.zeros(len(each)))
        in_use = np.arange(len(loaded))[:, None], self.trips[loaded], 1
        milp.add_rows("lane_in_use", in_use, lower=np.ones(len(loaded)))

        cargoes = np.bincount(lanes.of_arc, np.log1p(limit.clip(0)))
        is_listed = cargoes <= np.log(1_000 if sub.model.is_tiny else 50)
        times = failures.times[lanes.at]
        if costs.scenario.vehicles:
            spare = times * ~is_listed * SPARE_ROOM * (room != "all")
            for depot in np.unique(lanes.depot):
                self._define_room(depot, spare, room == "spare")
            for lane in np.flatnonzero(times * is_listed).tolist():
                self._define_table(lane)

    def haulage(self) -> Floats:
        """The objective, less what the fixed arcs and the other lanes add."""
        sub, costs = self.sub, self.costs
        cost = sub.milp.costs((self.trips, costs.trip_price[self.lanes.at]))
        if costs.unit_price is not None:
            cost[sub.ship] = costs.unit_price[sub.depot, sub.site, sub.item]
        return cost

    def exclude_dearer(self, haulage: float) -> float:
        """Rule out each trip or unit that alone costs more, and give the least bound to be trusted.

        A prohibitive price would hide the others within the solver's tolerance.
        """
        cost, upper = self.haulage(), self.sub.milp.upper
        upper[cost > haulage * (1 + 1e-9)] = 0
        return 0.01 * float(cost[upper > 0].max(initial=0.0))

    def trips_in(self, values: Floats) -> Ints:
        return np.rint(values[self.trips]).astype(np.int64)

    def fix(self, trips: Ints) -> None:
        self.sub.milp.lower[self.trips] = self.sub.milp.upper[self.trips] = trips

    def keep_trips_few(self) -> None:
        """A lane takes the fewest trips, though more and smaller vehicles might cost less.

        So its vehicles together hold more than one trip fewer of its largest would. Whole
        units and volumes can make exceptions, which a relaxation must allow for.
        """
        costs, depot, milp = self.costs, self.lanes.depot, self.sub.milp
        if self.trips.shape[1] == 1 or costs.unit_price is not None:
            return
        largest = costs.room[depot, costs.largest[self.lanes.at]]
        with np.errstate(invalid="ignore"):
            shares = np.nan_to_num(costs.room[depot] / largest[:, None], nan=0.0, posinf=np.inf)
        size, filled = shares[..., 0], np.ones(len(depot))
        if self._is_relaxation:
            # Rounding a split of divisible cargo overfills a vehicle by at most a unit a measure.
            unit = (costs.size / largest[:, None]).max(axis=2) * (self._most > 0)
            filled -= unit.max(axis=1) * (1 + costs.size[:, 1].any())
            size = shares.max(axis=2).clip(max=1e3)
        is_open = milp.upper[self.trips].any(axis=1)
        lanes = np.flatnonzero(is_open & (filled > 0))
        rates = (filled[:, None] - size)[lanes]
        terms = np.arange(len(lanes))[:, None], self.trips[lanes], rates
        milp.add_rows("fewest_trips", terms, upper=filled[lanes])

    def _define_room(self, depot: int, spare: Floats, rounds: bool) -> None:
        """A row for each measure of each of a depot's lanes, unless one vehicle must suffice."""
        sub, lanes = self.sub, self.lanes
        vehicles = np.flatnonzero(self.costs.stationed[depot])
        if not vehicles.size:
            return
        of_unit, of_vehicle = measures(self.costs.size, self.costs.room[depot, vehicles])
        own, arcs = np.flatnonzero(lanes.depot == depot), np.flatnonzero(sub.depot == depot)
        most = self._most[own] @ of_unit.T
        for measure, (unit, holds) in enumerate(zip(of_unit, of_vehicle * ROUNDING, strict=True)):
            is_tight = most[:, measure] > holds.min()
            if not is_tight.any():
                continue
            tight = own[is_tight]
            largest = ((self._most[tight] > 0) * unit).max(axis=1)
            kept = np.minimum(spare[tight] * largest, holds.min() / 2)
            lost = kept + rounds * np.minimum(SPARE_ROOM * largest, holds.min() / 20)
            holds = np.minimum(holds - lost[:, None], most[is_tight, measure, None])
            on = arcs[np.isin(lanes.of_arc[arcs], tight)]
            sub.milp.add_rows(
                "vehicle_room",
                (np.searchsorted(tight, lanes.of_arc[on]), sub.ship[on], unit[sub.item[on]]),
                (np.arange(len(tight))[:, None], self.trips[tight][:, vehicles], -holds),
                upper=kept - lanes.fixed[tight] @ unit,
            )

    def _define_table(self, lane: int) -> None:
        """Choose one of all the cargoes of a lane, each with its trips by the definition."""
        sub, lanes, items = self.sub, self.lanes, len(self.costs.size)
        arcs = np.flatnonzero(lanes.of_arc == lane)
        counts = sub.milp.upper[sub.ship[arcs]].astype(np.int64) + 1
        units = np.array(list(itertools.product(*map(range, counts))))
        cargo = np.broadcast_to(lanes.fixed[lane], (len(units), items)).copy()
        cargo[:, sub.item[arcs]] = units
        trips = self._failures.trips(self.costs, lanes.depot[lane], lanes.site[lane], cargo)
        chosen = sub.milp.add_columns(0, np.ones(len(units)), integer=True)
        sub.milp.add_rows("one_cargo", (0, chosen, 1), lower=1, upper=1)
        columns = np.concatenate([sub.ship[arcs], self.trips[lane]])
        each = np.arange(len(columns))
        table = each, chosen[:, None], np.hstack([units, trips])
        sub.milp.add_rows("cargo_table", table, (each, columns, -1), lower=0.0 * each, upper=0)
