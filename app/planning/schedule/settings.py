"""The settings of a schedule: those asked for, over those that an earlier one recorded."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from aidfront.instances.errors import InputError
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.horizon import USUAL_HOURS, Horizon
from aidfront.models.periods.schedule import Schedule
from aidfront.models.run_control import whole_number
from aidfront.models.transport.clock import Clock
from aidfront.planning.arguments import (
    DEFAULT_LEAST_SHARE,
    checked_by_objective,
    checked_least_share,
    plain_number,
)

DEFAULT_TOLERANCE = 0.01


class ScheduleSettings(NamedTuple):
    """`last_trip` is the highest trip number used so far."""

    days: int
    clock: Clock
    least_share: float
    tolerance: float
    budget: float
    last_trip: int

    @classmethod
    def of(
        cls, recorded: Mapping[str, Any], at_most: Any = None, **asked: Any
    ) -> "ScheduleSettings":
        """An argument that is None was not asked for."""
        if at_most:
            if isinstance(at_most, Mapping) and {str(it).lower() for it in at_most} != {"cost"}:
                raise InputError("A schedule takes a limit on cost alone, such as cost=20000.")
            asked["budget"] = checked_by_objective("at_most", at_most, ("cost",))["cost"]
        asked = {name: value for name, value in asked.items() if value is not None}
        if not recorded:
            return cls._checked(asked)
        try:
            before = cls._checked(recorded)
        except InputError as error:
            raise InputError(f"The recorded settings are at fault: {error.message}") from None
        settings = cls._checked({**recorded, **asked})
        if before.clock.start not in (None, settings.clock.start):
            raise InputError(
                f"The trips count their hours from {before.clock.start:%Y-%m-%d %H:%M}. Leave out "
                "--start: it says when day 1 opens, whichever day is planned from."
            )
        for name in ("days", "hours"):
            if name in asked and name in recorded and asked[name] != recorded[name]:
                notify(
                    f"The trips were planned for {recorded[name]:g} {name}, not {asked[name]:g}."
                )
        return settings

    @classmethod
    def _checked(cls, given: Mapping[str, Any]) -> "ScheduleSettings":
        if "days" not in given:
            raise InputError("Say how many days there are, as in --days 7.")
        tolerance = plain_number(given.get("tolerance", DEFAULT_TOLERANCE))
        if not isinstance(tolerance, int | float) or not 0 <= tolerance < 1:
            raise InputError(
                f"The tolerance is a share of the relief, from 0 to under 1: not {tolerance}."
            )
        if not isinstance(budget := given.get("budget", math.inf), int | float) or budget < 0:
            raise InputError(f"The limit on cost must be 0 or more, not {budget}.")
        return cls(
            whole_number("days", given["days"], least=1),
            Clock.of(given.get("hours", USUAL_HOURS), given.get("start")),
            checked_least_share(given.get("least_share", DEFAULT_LEAST_SHARE)) or 0.0,
            float(tolerance),
            float(budget),
            whole_number("last_trip", given.get("last_trip", 0), least=0),
        )

    def empty_schedule(self, given: Scenario) -> Schedule:
        horizon = Horizon.of(given.in_parts(), self.days, self.clock)
        return Schedule(given, horizon, budget=self.budget)
