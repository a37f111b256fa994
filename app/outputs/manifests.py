"""What each trip carries, in the user's labels and units, for the sheets that list trips."""

import functools
import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aidfront.instances.scenario import Scenario
from aidfront.models.transport.clock import Clock, day_of
from aidfront.models.transport.trips import Timetable, Trip
from aidfront.summary.formats import percent
from aidfront.validation.results.trips import trip_columns

Columns = Mapping[str, Sequence[Any]] | None

# Significant digits shown of the largest figure of a kind. Times keep two decimals even so.
_TIME_DIGITS, _SIZE_DIGITS, _LEAST_TIME_DECIMALS = 4, 5, 2


class Line(NamedTuple):
    """An item at a stop. `sizes` has its weight and volume, as far as the scenario gives them."""

    trip: int
    vehicle: str
    depot: str
    stop: int
    site: str
    item: str
    quantity: float
    depart: float
    arrive: float
    back: float
    to_hub: bool
    unit: str | None
    sizes: tuple[float, ...]

    @property
    def place(self) -> str:
        return f"{self.site} (hub)" if self.to_hub else self.site


class Manifests:
    """`trips` has the lines of each numbered trip. A caller that has their `columns` passes them.

    `decimals` says how to show each column, and `measures` names the lines' sizes.
    """

    def __init__(
        self, given: Scenario, clock: Clock, numbered: Mapping[int, Trip], columns: Columns = None
    ) -> None:
        self.given, self.clock, self.has_clock = given, clock, clock.is_on(given)
        self.numbered, columns = numbered, columns or trip_columns(given, numbered.items())
        own = {name: columns.get(name, ()) for name in Line._fields[:-2]}
        position = {name: at for at, name in enumerate(given.items)}
        items = np.array([position[name] for name in own["item"]], int)
        numbers, trips = np.unique(np.array(own["trip"], int), return_inverse=True)
        quantity = np.array(own["quantity"], float)
        per_unit = {"weight": given.load, "volume": given.volume}
        sizes = {name: quantity * it[items] for name, it in per_unit.items() if it is not None}
        self.measures = tuple(sizes)
        totals = {name: np.bincount(trips, size) for name, size in sizes.items()}
        carried = totals["weight"] if "weight" in totals else np.bincount(trips, quantity)
        both = np.column_stack([carried, totals.get("volume", carried)]).tolist()
        self._carried = dict(zip(numbers.tolist(), both, strict=True))
        times = np.concatenate([own[name] for name in ("depart", "arrive", "back")])
        shown = _decimals(times, times, _TIME_DIGITS, _LEAST_TIME_DECIMALS)
        self.decimals = dict.fromkeys(("depart", "arrive"), shown)
        self.decimals |= {
            name: _decimals(sizes[name], totals[name], _SIZE_DIGITS) for name in sizes
        }
        units = np.array(given.unit or [None] * len(position), object)[items].tolist()
        by_line = map(tuple, np.reshape([*sizes.values()], (len(sizes), len(items))).T.tolist())
        lines = map(Line._make, zip(*own.values(), units, by_line, strict=True))
        self.trips = [list(same) for _, same in groupby(lines, attrgetter("trip"))]
        self.when, self._filling = functools.cache(self._when), functools.cache(self._words)

    @classmethod
    def of(cls, given: Scenario, timetable: Timetable, columns: Columns = None) -> "Manifests":
        return cls(given, timetable.clock, dict(enumerate(timetable.trips, 1)), columns)

    def load(self, trip: int) -> str:
        """Such as `Weight 9 of 10 (90%).`, for the trip of this number."""
        return self._filling(*self.numbered[trip].vehicle[:2], *self._carried[trip])

    def day(self, trip: int) -> int:
        """The day on which the loading begins, or 0 with no clock."""
        return int(day_of(self.numbered[trip].start)) if self.has_clock else 0

    def _when(self, time: float) -> str:
        """A date and a time of day, or with no clock the time since the start."""
        if self.has_clock:
            return self.clock.moment(time)
        return f"time {round(time, self.decimals['arrive']):,}".removesuffix(".0")

    def _words(self, depot: int, kind: int, weight: float, volume: float) -> str:
        given, sentences = self.given, []
        limits = [("Weight" if given.load is not None else "Units", weight, given.vehicle_capacity)]
        limits += [("Volume", volume, given.vehicle_volume)] * (given.volume is not None)
        for name, used, rooms in limits:
            room = math.inf if rooms is None else rooms[depot, kind]
            limit = f" of {room:,.12g} ({percent(used / room, 0)})" if 0 < room < math.inf else ""
            sentences.append(f"{name} {float(f'{used:.{_SIZE_DIGITS}g}'):,.12g}{limit}.")
        return " ".join(sentences)


def _decimals(values: np.ndarray, totals: ArrayLike, digits: int, least: int = 0) -> int:
    """The fewest that show every value in full, short of more `digits` of the largest total."""
    largest = np.max(totals, initial=0.0)
    most = max(least, digits - 1 - math.floor(math.log10(largest))) if largest > 0 else 0
    return next((n for n in range(most) if np.allclose(values.round(n), values, 1e-9, 0)), most)
