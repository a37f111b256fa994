"""The clock: working hours, day numbers and dates. Times are hours from the opening of day 1.

Work that ends exactly at closing time ends on that day. Work begun at or after closing time
begins at the next opening.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.days import FIRST_DATE, as_date
from aidfront.instances.errors import InputError
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario

DAY = 24.0
# The hour at which a day opens unless `start` gives one.
OPENING = 7
ROUNDING = 1e-9


class Shifts(NamedTuple):
    """When each vehicle works: (depot, vehicle). With no limit, 24 hours from day 1 to infinity."""

    hours: Floats
    overnight: Bools
    first_day: Floats
    last_day: Floats

    @property
    def longest_trip(self) -> Floats:
        """In hours of work, a rounding over."""
        return np.where(self.overnight, np.inf, self.hours + ROUNDING)


@dataclass(frozen=True)
class Clock:
    """The `hours` of work in a day, for vehicles without their own, and when day 1 opens."""

    hours: float | None = None
    start: datetime | None = None

    @classmethod
    def of(cls, hours: float | None = None, start: str | date | None = None) -> Clock:
        """The clock of a user's arguments. A `start` that is only a date opens at 07:00."""
        if hours is not None and (
            isinstance(hours, bool) or not isinstance(hours, Real) or not 0 < float(hours) <= DAY
        ):
            raise InputError(f"hours must be above 0 and at most 24, not {hours!r}.")
        return cls(None if hours is None else float(hours), None if start is None else _when(start))

    def is_on(self, scenario: Scenario) -> bool:
        """Whether times are hours of numbered days, and not the routes' own unit."""
        return self.hours is not None or self.start is not None or scenario.fleet.has_shifts

    def check(self, scenario: Scenario) -> None:
        """Refuse a scenario whose times or days this clock cannot count."""
        if not self.is_on(scenario):
            return
        if scenario.times_are_distances and np.isnan(scenario.fleet.array("speed")).all():
            raise InputError(
                "A clock counts hours, and the scenario gives only distances. Add a column "
                '"speed" to the vehicles, or give the routes a "time" in hours.'
            )
        self.shifts(scenario)

    def shifts(self, scenario: Scenario) -> Shifts:
        """Each vehicle's hours and days. Its own hours win over the clock's."""
        own = scenario.fleet.array
        first, last = (self.days(own(role), f"A vehicle's {role}") for role in Shifts._fields[2:])
        hours = np.nan_to_num(own("hours"), nan=self.hours or DAY)
        last = np.where(np.isnan(last), np.inf, last)
        return Shifts(hours, own("overnight"), np.fmax(first, 1), last)

    def arrivals(self, scenario: Scenario, days: int) -> Ints:
        """The stock that can first be loaded on each day: (depot, item, day).

        Lots after the last day are left out. What was sent has come off the earliest lots.
        """
        held = np.repeat(scenario.stock[..., None], days, axis=2)
        if scenario.arriving is not None:
            arrives = self.days(scenario.arrival_day, "A lot's arrives")
            is_later = arrives[:, None] > np.arange(1, days + 1)
            held = np.maximum(held - np.tensordot(scenario.arriving, is_later, (0, 0)), 0)
        return np.diff(held, prepend=0)

    def days(self, figures: Floats, subject: str) -> Floats:
        """Stored days with each date as its day's number, which is below 1 before the start."""
        days = np.array(figures, float)
        for figure in np.unique(days[days >= FIRST_DATE]):
            if self.start is None:
                raise InputError(
                    f"{subject} is the date {as_date(figure)}. Say when day 1 opens, as in "
                    f'--start "{as_date(figure)} 07:00", or give days as numbers from 1.'
                )
            days[days == figure] = (as_date(figure) - self.start.date()).days + 1
        return days

    def show(self, scenario: Scenario, time: float) -> str:
        """`Tue 2 Mar 2027, 09:30`, or `day 2, 09:30`, or with no clock on the plain number."""
        return self.moment(time) if self.is_on(scenario) else f"{time:,.10g}"

    def moment(self, time: float) -> str:
        """A time as its date or day, and its hour and minute."""
        minutes = round(time * 60)
        if self.start is not None and minutes < (datetime.max - self.start) / timedelta(minutes=1):
            when = self.start + timedelta(minutes=minutes)
            return f"{when:%a} {when.day} {when:%b %Y, %H:%M}"
        day, minute = divmod(minutes + 60 * OPENING, 24 * 60)
        return f"day {day + 1}, {minute // 60:02}:{minute % 60:02}"


def day_of(time: ArrayLike) -> Any:
    """The number of the day, from 1, that a time falls in."""
    return np.floor(np.add(time, ROUNDING) / DAY).astype(np.int64) + 1


def warn_of_days(scenario: Scenario) -> None:
    """Say what a command that plans one round makes of a scenario for several days."""
    rules = scenario.rules
    taken = [
        text
        for text, is_so in (
            ("every lot counts as held now, whenever it arrives", scenario.arriving is not None),
            ("per_day needs are not read", scenario.per_day is not None),
            ("nothing passes through a hub", scenario.hub is not None and scenario.hub.any()),
            ("each rule's by_day is ignored", any(it.by_day > 0 for it in rules)),
            ("a rule on what a hub gets is ignored", any(it.is_on_hub(scenario) for it in rules)),
        )
        if is_so
    ]
    if taken:
        notify(f"This is one round: {'; '.join(taken)}. To plan day by day, use schedule.")


def begun(at: ArrayLike, hours: ArrayLike) -> Any:
    """When work that could begin at `at` does begin."""
    next_opening = DAY * day_of(at)
    return np.where(np.add(at, ROUNDING) >= next_opening - DAY + hours, next_opening, at)


def worked(time: Floats | float, hours: Floats | float) -> Any:
    """The working hours from time 0 up to `time`."""
    days = np.floor(np.divide(time, DAY))
    return days * hours + np.minimum(time - DAY * days, hours)


def advance(at: ArrayLike, work: ArrayLike, hours: ArrayLike) -> Any:
    """When `work` that can begin at `at` ends, in days of `hours`. No work ends at once."""
    start = begun(at, hours)
    done = start - DAY * (day_of(start) - 1) + work
    nights = np.maximum(np.ceil((done - ROUNDING) / hours) - 1, 0)
    return np.where(np.greater(work, 0), start + work + nights * np.subtract(DAY, hours), at)


def _when(start: str | date) -> datetime:
    if isinstance(start, datetime):
        return start.replace(tzinfo=None)
    day, _, hour = str(start).strip().replace("T", " ").partition(" ")
    hour = hour.strip() or f"{OPENING}:00"
    try:
        return _when(datetime.fromisoformat(f"{day} {'0' * (hour[1:2] == ':')}{hour}"))
    except ValueError:
        raise InputError(
            f'start must be a date and a time, as in "2027-03-02 07:00", not {start!r}.'
        ) from None
