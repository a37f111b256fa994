"""A planner's table of trips as a schedule, to evaluate it or to plan again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.labels import quoted
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.trips import Status, TripRow
from aidfront.models.periods.schedule import Schedule
from aidfront.models.run_control import StopReason, whole_number
from aidfront.models.transport.clock import DAY
from aidfront.models.transport.replay import Breach
from aidfront.planning.schedule.rules import refuse_new_conflicts, with_earlier_rules
from aidfront.planning.schedule.settings import ScheduleSettings
from aidfront.planning.schedule.timing import timed_entries, warn_of_unread_times
from aidfront.planning.schedule.trip_table import ListedTrip, TripTable
from aidfront.validation.results.schedule import build_schedule, in_order

_VIOLATION = {
    "violation_row": (int, "row of the list"),
    "violation_trip": (int, "trip number"),
    "constraint": (str, "name of the broken rule"),
    "violation_text": (str, "how it is broken"),
}
_NO_ROW = -1
_ON_STOCK = (
    " Correct or cancel the trip, or give the stock as it was before any trip left, less what "
    "was spoilt."
)


class _ListedSchedule(NamedTuple):
    """A schedule with the rows that it was read from, by trip number."""

    schedule: Schedule
    sheet: Sheet
    trips: dict[int, ListedTrip]

    @classmethod
    def read(
        cls, table: TripTable, given: Scenario, settings: ScheduleSettings, from_day: int = 1
    ) -> "_ListedSchedule":
        empty = settings.empty_schedule(given)
        sheet, extended, trips = table.read(given)
        if extended is not given:
            empty = settings.empty_schedule(extended)
        entries = timed_entries(empty.horizon, trips, from_day)
        warn_of_unread_times(sheet, settings.clock, trips, entries)
        schedule = replace(empty, entries=in_order(entries), from_day=from_day)
        return cls(schedule, sheet, {it.number: it for it in trips})

    def breaches(self) -> list[tuple[int, Breach]]:
        """Each with its row. A trip that has left is overloaded only if its quantity was raised.

        It may break a user's rule.
        """
        past, count = self.schedule.past, self.schedule.given.vehicle_count
        raised = {
            number
            for number, trip, _ in past.entries
            if count[trip.vehicle[:2]] and any(row.is_raised for row in self.trips[number].rows)
        }
        blamed = {"load": raised, "rule": {entry.number for entry in past.entries}}
        found = [it for it in past.replayed() if it.trip in blamed.get(it.rule, ())]
        return [(self._likeliest_row(it), it) for it in self.schedule.breaches() + found]

    def _likeliest_row(self, breach: Breach) -> int:
        def likelihood(row: TripRow) -> tuple[int, bool, int]:
            return (row.item in breach.text) + (row.site in breach.text), row.is_raised, -row.row

        return max(self.trips[breach.trip].rows, key=likelihood).row if breach.trip else _NO_ROW


def evaluated(table: TripTable, given: Scenario, settings: ScheduleSettings) -> xr.Dataset:
    """The trips as a schedule's result, with what they break along `violation`."""
    given = with_earlier_rules(given, table.rules(given))
    schedule, sheet, trips = listed = _ListedSchedule.read(table, given, settings)
    found = listed.breaches()
    for it in (it for it in trips.values() if it.status != Status.CANCELLED):
        for row, text in it.flaws:
            if it.trip is None:
                sheet.fault(text, row)
            found.append((row, Breach(it.number, "rows", text.removesuffix("."))))
    sheet.findings.conclude("the trips")
    broken = [
        (0 if row == _NO_ROW else sheet.number_of(row), *breach) for row, breach in sorted(found)
    ]
    run = {"method": "trips list", "stop_reason": str(StopReason.GIVEN)}
    result = build_schedule(
        schedule, run | {"feasible": int(not broken), "least_share": settings.least_share}
    )
    for at, (name, (kind, words)) in enumerate(_VIOLATION.items()):
        result[name] = "violation", np.array([it[at] for it in broken], kind), {"long_name": words}
    return result


def resumed(
    table: TripTable, given: Scenario, settings: ScheduleSettings, from_day: object
) -> tuple[Schedule, ScheduleSettings]:
    """The earlier trips on the scenario as it now is, and the settings with their last number.

    It refuses a past that cannot have been. What a planned trip breaks is for the search to mend.
    """
    if (day := whole_number("from_day", from_day, least=1)) > settings.days:
        raise InputError(
            f"--from-day {day} is after the last day, {settings.days}. Give more --days."
        )
    given = with_earlier_rules(given, rules := table.rules(given))
    schedule, sheet, trips = listed = _ListedSchedule.read(table, given, settings, day)
    if not table.settings:
        notify(
            f"The earlier trips record no settings. Check that they too had "
            f"{settings.clock.hours:g} working hours, from {settings.clock.moment(0)}."
        )
    left = {entry.number: entry for entry in schedule.past.entries}
    for it in trips.values():
        is_past = it.stated("depart") < DAY * (day - 1) or it.stated("day") < day
        if it.number in left or (it.trip is None and is_past and it.status != Status.CANCELLED):
            for row, text in it.flaws:
                sheet.fault(text, row)
    # A type that the earlier scenario had is out of use. Any other is a slip of the pen.
    known_types = "; ".join([*given.vehicles, str(table.settings.get("vehicles", ""))])
    for number, trip, status in left.values():
        row, vehicle = trips[number].rows[0].row, schedule.given.vehicles[trip.vehicle.kind]
        if left[number].day >= day:
            text = f"trip {number} is marked {status}, but begins on day {left[number].day}."
            sheet.fault(f"{text} Plan from a later day, or mark it cancelled.", row)
        if min(drop.arrive for drop in trip.drops) < trip.depart:
            sheet.fault(f"trip {number} arrives before it departs.", row)
        if table.settings and f"; {vehicle}; ".lower() not in f"; {known_types}; ".lower():
            sheet.fault(f"there is no vehicle {quoted(vehicle)}, and was none.", row)
    count, depots = schedule.given.vehicle_count, schedule.given.depots
    if gone := sorted(
        {it.vehicle for it in schedule.past.trips if it.vehicle.number > count[it.vehicle[:2]]}
    ):
        names = (f"{it.label(schedule.given)} of {depots[it.depot]}" for it in gone)
        notify(f"Out of use, since the scenario no longer has them: {', '.join(names)}.")
    for row, (number, rule, text) in listed.breaches():
        if number in left and rule != "rule":
            sheet.fault(f"trip {number} has left, but {text}.{_ON_STOCK * (rule == 'stock')}", row)
    sheet.findings.conclude("the earlier trips")
    refuse_new_conflicts(schedule, rules)
    return schedule, settings._replace(last_trip=max([settings.last_trip, *trips]))
