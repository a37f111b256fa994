"""A planner's table of trips, with its rows gathered into trips of the scenario."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aidfront.instances.labels import Lookalikes, fold, quoted
from aidfront.instances.layout.records import axis_of
from aidfront.instances.quantities import is_whole
from aidfront.instances.rules import Rule
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import VARIABLES
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.sources import with_rules
from aidfront.instances.tables.dispatch import RULES_SHEET
from aidfront.instances.tables.scenario_files import open_sheets
from aidfront.instances.tables.trips import Status, TripRow, read_trips, recorded_settings
from aidfront.models.transport.trips import Stop, Trip, Vehicle
from aidfront.planning.rescoring import is_stored
from aidfront.validation.results.schedule import RULE_COLUMNS, rule_rows, settings_of
from aidfront.validation.results.storage import load_result
from aidfront.validation.results.trips import stored_deliveries

# In hours: how far a time is off when a spreadsheet has rounded it to one decimal.
SLACK = 0.0501
_NUMBERED = re.compile(r"(.+?) ?(\d{1,6})")


class ListedTrip(NamedTuple):
    """A trip with the times and costs that its rows give, and NaN for the others.

    `trip` is None where a label is unknown. `flaws` are rows at odds with the rest, and why.
    """

    number: int
    status: Status
    trip: Trip | None
    rows: list[TripRow]
    flaws: list[tuple[int, str]]

    def stated(self, column: str) -> float:
        """The least figure in a column of its rows, or NaN."""
        return _least(self.rows, column)


class TripTable(NamedTuple):
    """A file or frame of trips, how to read it, and the settings that it records."""

    source: Any
    settings: dict[str, Any]
    encoding: str | None = None
    columns: Mapping[str, str] | None = None
    stored_rules: tuple[Rule, ...] = ()

    @classmethod
    def of(
        cls, source: Any, encoding: str | None = None, columns: Mapping[str, str] | None = None
    ) -> "TripTable":
        if not is_stored(source):
            return cls(source, recorded_settings(source), encoding, columns)
        result = load_result(source, "schedule")
        frame = pd.DataFrame(stored_deliveries(result), columns=[*TripRow._fields[1:], "trip_cost"])
        frame = frame.assign(driven=frame.pop("trip_cost"), as_planned=frame["quantity"])
        return cls(frame, settings_of(result), stored_rules=Scenario.from_dataset(result).rules)

    def rules(self, given: Scenario) -> tuple[Rule, ...]:
        """Those that the trips were planned under, read against the scenario as it now is."""
        if self.stored_rules:
            frame = pd.DataFrame(rule_rows(self.stored_rules), columns=RULE_COLUMNS)
            read = zip(with_rules(given.under(()), frame).rules, self.stored_rules, strict=True)
            return tuple(rule._replace(source=stored.source) for rule, stored in read)
        has_sheet = "rules" in self.settings and open_sheets(
            self.source, None, Findings(), RULES_SHEET, is_alone=True
        )
        return with_rules(given.under(()), self.source).rules if has_sheet else ()

    def read(self, given: Scenario) -> tuple[Sheet, Scenario, list[ListedTrip]]:
        """The scenario gains, with a count of 0, the types of vehicle that only the trips have."""
        sheet, rows = read_trips(self.source, given, self.encoding, self.columns)
        if self.settings and isinstance(self.source, pd.DataFrame):
            sheet.name = "the result's deliveries"
        rows.sort(key=lambda it: np.nan_to_num([it.stop, it.arrive], nan=np.inf).tolist())
        by_trip, types = defaultdict(list), set(map(fold, given.vehicles))
        for row in rows:
            by_trip[int(row.trip)].append(row)
        vehicles = {row.vehicle: _type_and_number(row.vehicle, types) for row in rows}
        if gone := {fold(name): name for name, _ in vehicles.values() if fold(name) not in types}:
            given = _with_absent_types(given, tuple(gone.values()))
        labels = _Labels(given, vehicles)
        return sheet, given, [_gathered(*it, labels, sheet) for it in sorted(by_trip.items())]


class _Labels:
    """Positions in a scenario. A label that it lacks is None, and leaves a flaw."""

    def __init__(self, given: Scenario, vehicles: dict[str, tuple[str, int]]) -> None:
        self.given, self._vehicles = given, vehicles
        self._axes = {axis: axis_of(names) for axis, names in given.labels.items()}
        self._likes = {axis: Lookalikes(names) for axis, names in given.labels.items()}

    def find(self, row: TripRow, flaws: list[tuple[int, str]]) -> tuple[Vehicle, int, int] | None:
        """The row's vehicle, place and item."""
        is_site = fold(row.site) in self._axes["site"] and row.to_hub != 1
        is_hub = not is_site and fold(row.site) in self._axes["depot"]
        wanted = ("depot", row.depot), ("depot" if is_hub else "site", row.site), ("item", row.item)
        if unknown := [(axis, name) for axis, name in wanted if fold(name) not in self._axes[axis]]:
            for axis, name in unknown:
                hint = self._likes[axis].hint(name)
                flaws.append((row.row, f"{axis} {quoted(name)} is not in the scenario.{hint}"))
            return None
        depot, place, item = (self._axes[axis][fold(name)] for axis, name in wanted)
        if not is_whole(np.array(row.quantity), self.given.parts[item]):
            text = f'quantity "{row.quantity:.15g}" splits a unit more finely than the scenario.'
            flaws.append((row.row, text))
            return None
        name, number = self._vehicles[row.vehicle]
        found = self.given.fleet.find(depot, self._axes["vehicle"][fold(name)], number)
        vehicle = Vehicle(depot, *found)
        return vehicle, place + is_hub * len(self.given.sites), item


def _gathered(number: int, rows: list[TripRow], labels: _Labels, sheet: Sheet) -> ListedTrip:
    """The `rows` are in the order of their stops, and those without one come last."""
    given, flaws = labels.given, list[tuple[int, str]]()
    listed = ListedTrip(number, _status(rows, sheet), None, rows, flaws)
    found = [it for row in rows if (it := labels.find(row, flaws))]
    if flaws:
        return listed
    stops: dict[tuple[float, int], list[tuple[TripRow, int]]] = {}
    for row, (vehicle, place, item) in zip(rows, found, strict=True):
        if vehicle != found[0][0]:
            flaws.append((row.row, f"trip {number} has another depot or vehicle in another row."))
        # A row without a stop number joins an earlier stop at its place.
        calls = (key for key in stops if key[1] == place and math.isnan(row.stop))
        if row.quantity:
            stops.setdefault(next(calls, (row.stop, place)), []).append((row, item))
    drops = []
    for (_, place), lines in stops.items():
        units, at_stop = np.zeros(len(given.items), np.int64), [row for row, _ in lines]
        for row, item in lines:
            units[item] += round(row.quantity * given.parts[item])
        flaws += _differing(at_stop, "arrive", "stop")
        drops.append(Stop(place, units, _least(at_stop, "arrive"), _least(at_stop, "leave")))
    flaws += _differing(rows, "depart", "trip")
    if not drops:
        sheet.warn(f"trip {number} carries nothing, and is left out.", [rows[0].row])
        return listed
    start, depart, *rest = map(listed.stated, ("start", "depart", "back", "cost", "driven"))
    return listed._replace(trip=Trip.delivering(given, found[0][0], drops, (start, depart), *rest))


def _status(rows: list[TripRow], sheet: Sheet) -> Status:
    """One row may mark the whole trip."""
    status = max((row.status for row in rows), key=list(Status).index)
    others = [row.row for row in rows if row.status != status]
    if others and status != Status.DEPARTED:
        text = f"another row says that trip {rows[0].trip:.0f} is {status}, so all of it is."
        sheet.warn(f"{text} If only some goods are, lower their quantity.", others[:1])
    return status


def _least(rows: Iterable[TripRow], column: str) -> float:
    return min((it for row in rows if not math.isnan(it := getattr(row, column))), default=math.nan)


def _differing(rows: list[TripRow], column: str, whole: str) -> list[tuple[int, str]]:
    """The first row whose time is not that of most rows."""
    times = [it for row in rows if not math.isnan(it := getattr(row, column))]
    usual = max(times, key=times.count, default=math.nan)
    text = f"{column} is {usual:.6g} in another row of this {whole}. Give all the same time."
    return [(row.row, text) for row in rows if abs(getattr(row, column) - usual) > SLACK][:1]


def _type_and_number(label: str, types: set[str]) -> tuple[str, int]:
    """`truck 2`. A type's bare name is its first vehicle."""
    found = _NUMBERED.fullmatch(label)
    if found and (fold(found[1]) in types or fold(label) not in types):
        return found[1], int(found[2])
    return label, 1


def _with_absent_types(given: Scenario, names: tuple[str, ...]) -> Scenario:
    plain: dict[str, Any] = {name: VARIABLES[name].default for name in given.fleet.given}
    plain |= {"vehicle_count": 0, "vehicle_capacity": 1, "vehicle_mode": "", "vehicle_hours": 24}
    arrays: dict[str, Any] = {
        name: np.hstack([it, np.full((len(it), len(names)), plain[name], it.dtype)])
        for name, it in given.fleet.given.items()
        if it is not None
    }
    return replace(given, **arrays | {"vehicles": given.vehicles + names})
