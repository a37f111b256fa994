"""Opening a list of trips as a schedule, to check it or to plan again from one of its days."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aidfront.instances.errors import InputError
from aidfront.instances.labels import fold, quoted
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.trips import Status, TripRow
from aidfront.models.periods.schedule import Schedule
from aidfront.models.run_control import whole_number
from aidfront.models.transport.clock import DAY, Clock
from aidfront.models.transport.replay import Breach
from aidfront.planning.schedule.listing import ListedTrip, Source
from aidfront.planning.schedule.terms import Terms
from aidfront.planning.schedule.timing import timed_entries, warn_of_copies
from aidfront.summary.formats import quantity
from aidfront.validation.results.schedule import in_order


class RowBreach(NamedTuple):
    """`row` is a position in the sheet."""

    row: int
    breach: Breach


class Opened(NamedTuple):
    """A list as a schedule, with the rows of each trip by its number."""

    schedule: Schedule
    sheet: Sheet
    listed: dict[int, ListedTrip]

    @classmethod
    def of(
        cls,
        source: Source,
        given: Scenario,
        terms: Terms,
        from_day: int,
        encoding: str | None,
        columns: Mapping[str, str] | None,
    ) -> "Opened":
        terms.empty_schedule(given)
        sheet, with_gone, listed = source.read(given, encoding, columns)
        empty = terms.empty_schedule(with_gone)
        entries = timed_entries(empty.stated, listed, from_day)
        warn_of_copies(sheet, terms.clock, listed, entries)
        schedule = replace(empty, entries=in_order(entries), from_day=from_day)
        return cls(schedule, sheet, {it.number: it for it in listed})

    def breaches(self) -> list[RowBreach]:
        """All that the list breaks. It is refused if some trip cannot be read."""
        found = [self._placed(it) for it in self.schedule.breaches()] + self._impossible_edits()
        for it in self.listed.values():
            for row, text in it.flaws if it.status != Status.CANCELLED else ():
                if it.trip is None:
                    self.sheet.fault(text, row)
                found.append(RowBreach(row, Breach(it.number, "rows", text.removesuffix("."))))
        self.sheet.findings.conclude("the trips")
        return sorted(found)

    def check_resumable(self, terms: Terms) -> None:
        """Refuse a past that cannot have been. A change of the scenario is no fault in it."""
        schedule, sheet = self.schedule, self.sheet
        opening, left = DAY * (schedule.from_day - 1), {it.number for it in schedule.past.entries}
        for it in self.listed.values():
            is_past = it.stated("depart") < opening or it.stated("day") < schedule.from_day
            if it.number in left or (it.trip is None and is_past and it.status != Status.CANCELLED):
                for row, text in it.flaws:
                    sheet.fault(text, row)
        for entry in schedule.past.entries:
            row, vehicle = self.listed[entry.number].rows[0].row, entry.trip.vehicle
            if entry.day >= schedule.from_day:
                text = (
                    f"trip {entry.number} is marked {entry.status}, but begins on day {entry.day}. "
                    "Plan from a later day, or mark it cancelled."
                )
                sheet.fault(text, row)
            if min(drop.arrive for drop in entry.trip.drops) < entry.trip.depart:
                sheet.fault(f"trip {entry.number} arrives before it departs.", row)
            name = schedule.given.vehicles[vehicle.kind]
            is_gone = not schedule.given.vehicle_count[:, vehicle.kind].any()
            if is_gone and terms.vehicles and f";{fold(name)};" not in f";{fold(terms.vehicles)};":
                sheet.fault(f"there is no vehicle {quoted(name)}, and was none.", row)
        overlaps = map(self._placed, schedule.past.breaches())
        for row, (number, _, text) in (*overlaps, *self._impossible_edits()):
            sheet.fault(f"as trip {number} now stands, {text}.", row)
        sheet.findings.conclude("the earlier trips")

    def _impossible_edits(self) -> list[RowBreach]:
        """Of the trips that have left, those that were edited beyond their vehicle or depot."""
        past, count = self.schedule.past, self.schedule.given.vehicle_count
        vehicles = {entry.number: entry.trip.vehicle for entry in past.entries}
        overloads = [
            self._placed(it)
            for it in past.replayed()
            if it.rule == "load"
            and count[vehicles[it.trip][:2]]
            and not all(row.quantity <= row.as_planned for row in self.listed[it.trip].rows)
        ]
        return overloads + list(self._overdrafts())

    def _overdrafts(self) -> Iterator[RowBreach]:
        """Where no edit explains that a depot gave more than it had, its stock has changed."""
        schedule, given = self.schedule, self.schedule.given
        gone = [
            (it, row)
            for it in schedule.entries
            if it.day < schedule.from_day or it.has_left
            for row in self.listed[it.number].rows
        ]
        has_plan = any(row.as_planned > 0 for _, row in gone)
        for depot, item in np.argwhere(schedule.overdrawn[..., -1]):
            here, what = given.depots[depot], given.items[item]
            excess = quantity(schedule.overdrawn[depot, item, -1] / given.parts[item])
            text = f"the trips that have left took {excess} more {what} than {here} had"
            rows = [(it, row) for it, row in gone if fold(row.item) == fold(what)]
            taken = [row for it, row in rows if it.has_left and it.trip.vehicle.depot == depot]
            edited = [row for row in taken if has_plan and not row.quantity <= row.as_planned] + [
                row
                for it, row in rows
                if fold(row.site) == fold(here)
                and (it.status != Status.DEPARTED or row.quantity < row.as_planned)
            ]
            if edited:
                yield RowBreach(edited[0].row, Breach(int(edited[0].trip), "stock", text))
            else:
                advice = "Give the stock as it was before any trip left, with all that has come."
                self.sheet.warn(f"{text}, so it has none left. {advice}", [taken[-1].row])

    def _placed(self, breach: Breach) -> RowBreach:
        """At the row of the trip that is likeliest to be the cause."""

        def likelihood(row: TripRow) -> tuple[int, bool, int]:
            named = (row.item in breach.text) + (row.site in breach.text)
            return named, not row.quantity <= row.as_planned, -row.row

        return RowBreach(max(self.listed[breach.trip].rows, key=likelihood).row, breach)


def resumed(
    source: Source,
    given: Scenario,
    terms: Terms,
    from_day: object,
    encoding: str | None,
    columns: Mapping[str, str] | None,
) -> tuple[Schedule, Terms]:
    """The earlier trips on the scenario as it now is, and the terms with their highest number."""
    if (day := whole_number("from_day", from_day, least=1)) > terms.days:
        raise InputError(f"--from-day {day} is after the last day, {terms.days}. Give more --days.")
    earlier_start = Clock.of(start=source.settings.get("start")).start
    if earlier_start not in (None, terms.clock.start):
        raise InputError(
            f"The earlier trips count their hours from {earlier_start}. Leave out --start: it says "
            "when day 1 opens, whichever day is planned from."
        )
    if not source.settings:
        start = f"opens at {terms.clock.start}" if terms.clock.start else "has no date"
        notify(
            f"The earlier trips record no settings. Check that they too had {terms.clock.hours:g} "
            f"working hours, and a day 1 that {start}."
        )
    opened = Opened.of(source, given, terms, day, encoding, columns)
    opened.check_resumable(terms)
    return opened.schedule, terms._replace(last_trip=max([terms.last_trip, *opened.listed]))
