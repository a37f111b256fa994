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
from aidfront.planning.dispatch.request import DEFAULT_LEAST_SHARE, checked_least_share
from aidfront.planning.ranking import by_objective, plain_number

DEFAULT_TOLERANCE = 0.01
ARGUMENTS = "days", "hours", "start", "least_share", "tolerance", "at_most"


class Terms(NamedTuple):
    """`last_trip` is the highest number used so far, and `vehicles` the types that there were."""

    days: int
    clock: Clock
    least_share: float
    tolerance: float
    budget: float
    last_trip: int
    vehicles: str | None

    @classmethod
    def of(cls, asked: Mapping[str, Any], recorded: Mapping[str, Any]) -> "Terms":
        """None in `asked` is not given. A clock that differs from the recorded one is told."""
        if limits := asked.get("at_most"):
            if isinstance(limits, Mapping) and {str(it).lower() for it in limits} != {"cost"}:
                raise InputError("A schedule takes a limit on cost alone, such as cost=20000.")
            asked = {**asked, "budget": by_objective("at_most", limits, ("cost",))["cost"]}
        try:
            before = cls._checked(recorded) if recorded else None
        except InputError as error:
            raise InputError(f"The recorded settings are at fault: {error.message}") from None
        terms = cls._checked(
            {**recorded, **{key: it for key, it in asked.items() if it is not None}}
        )
        if before:
            pairs = (
                (before.days, *vars(before.clock).values()),
                (terms.days, *vars(terms.clock).values()),
            )
            for name, old, new in zip(("days", "hours", "start"), *pairs, strict=True):
                if old is not None and old != new:
                    old, new = (str(it).removesuffix(".0") for it in (old, new))
                    notify(f"The trips were planned with {name} {old}, and now {name} is {new}.")
        return terms

    @classmethod
    def _checked(cls, given: Mapping[str, Any]) -> "Terms":
        if "days" not in given:
            raise InputError("Say how many days there are, as in --days 7.")
        tolerance, budget = (
            plain_number(given.get(*it))
            for it in (("tolerance", DEFAULT_TOLERANCE), ("budget", math.inf))
        )
        if not isinstance(tolerance, int | float) or not 0 <= tolerance < 1:
            raise InputError(
                f"The tolerance is a share of the relief, from 0 to under 1: not {tolerance}."
            )
        if not isinstance(budget, int | float) or not budget >= 0:
            raise InputError(f"The limit on cost must be 0 or more, not {budget}.")
        return cls(
            whole_number("days", _whole(given["days"]), least=1),
            Clock.of(given.get("hours", USUAL_HOURS), given.get("start")),
            checked_least_share(given.get("least_share", DEFAULT_LEAST_SHARE)) or 0.0,
            float(tolerance),
            float(budget),
            whole_number("last_trip", _whole(given.get("last_trip", 0)), least=0),
            str(given["vehicles"]) if "vehicles" in given else None,
        )

    def empty_schedule(self, given: Scenario) -> Schedule:
        horizon = Horizon.of(given.in_parts(), self.days, self.clock)
        return Schedule(given, horizon, budget=self.budget)


def _whole(value: Any) -> Any:
    """A cell holds every number as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
