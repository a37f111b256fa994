"""A schedule as a labelled dataset, with a `day` dimension."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.days import FIRST_DATE, as_date
from aidfront.instances.errors import InputError
from aidfront.instances.notices import notices_attribute
from aidfront.instances.quantities import to_units
from aidfront.instances.rules import Rule
from aidfront.instances.scenario import Scenario
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import share_met
from aidfront.models.periods.schedule import Entry, Schedule
from aidfront.models.run_control import whole_number
from aidfront.models.transport.clock import Clock
from aidfront.validation.results.annotation import annotate
from aidfront.validation.results.trips import stored_trips, trip_columns, with_deliveries

RULE_COLUMNS = list(Rule._fields[:7])


def is_schedule(dataset: xr.Dataset) -> bool:
    """Whether a dataset is the result of `schedule`, or of `evaluate` over some days."""
    return "from_day" in dataset.attrs or "stock_by_day" in dataset


def build_schedule(schedule: Schedule, attributes: Mapping[str, Any]) -> xr.Dataset:
    """The scenario, the trips, and what they come to. Attributes that are None are left out."""
    result, clock = schedule.given.to_dataset(), schedule.horizon.clock
    result = with_deliveries(result.merge(figures_of(schedule)), schedule_columns(schedule))
    attrs = {
        **attributes,
        "days": schedule.horizon.days,
        "hours": clock.hours,
        "start": clock.start and clock.start.isoformat(" "),
        "from_day": schedule.from_day,
        "at_most": json.dumps({"cost": schedule.budget} if schedule.budget < np.inf else {}),
        **totals_of(schedule),
        **notices_attribute({}),
    }
    result.attrs |= {name: value for name, value in attrs.items() if value is not None}
    return annotate(result)


def totals_of(schedule: Schedule) -> dict[str, float]:
    """The attributes that follow from the trips."""
    return {"relief": schedule.relief, "cost": schedule.cost, "trips": len(schedule.trips)}


def figures_of(schedule: Schedule) -> xr.Dataset:
    """The variables that follow from the trips."""
    horizon, parts = schedule.horizon, schedule.given.parts
    shares, delivered, stock = (
        np.moveaxis(it, 2, 0) for it in (schedule.shares, schedule.delivered, schedule.stock)
    )
    by_site = share_met(horizon, schedule.delivered).by_site
    variables: dict[str, tuple[Any, Any, str]] = {
        "share_met": (
            ("day", "site", "item"),
            np.where(horizon.need > 0, shares, np.nan),
            "share of the need, or of the day's ration, that the site has",
        ),
        "delivered": (("day", "site", "item"), to_units(delivered, parts), "units that arrive"),
        "stock_by_day": (
            ("day", "depot", "item"),
            to_units(stock, parts),
            "units held at the end of the day",
        ),
        "site_share_met": (
            "site",
            np.where(horizon.need.any(axis=1), by_site, np.nan),
            "share of the site's need in all the days, by importance, that is met",
        ),
        "even_share": ("item", horizon.even_share, "share of its need that every site could have"),
    }
    if schedule.given.rules:
        variables["rule_total"] = "rule", schedule.rule_totals, "what the trips add to its total"
    return xr.Dataset(
        {
            name: (dims, values, {"long_name": words})
            for name, (dims, values, words) in variables.items()
        },
        {"day": ("day", np.arange(1, horizon.days + 1), {"long_name": "day number"})},
    )


def schedule_columns(schedule: Schedule) -> dict[str, tuple[Any, ...]]:
    """The table of trips, by column: a row for each item at each stop."""
    columns = trip_columns(schedule.given, (entry[:2] for entry in schedule.entries))
    if columns:
        extra = {entry.number: (entry.day, str(entry.status)) for entry in schedule.entries}
        columns["day"], columns["status"] = zip(*(extra[it] for it in columns["trip"]), strict=True)
    return columns


def schedule_of(result: xr.Dataset) -> Schedule:
    """The schedule that a result holds, from its scenario, settings and trips alone."""
    given, attrs = Scenario.from_dataset(result), result.attrs
    try:
        horizon = Horizon.of(
            given.in_parts(), attrs["days"], Clock.of(attrs["hours"], attrs.get("start"))
        )
        budget = float(json.loads(attrs["at_most"]).get("cost", np.inf))
        from_day, entries = whole_number("from_day", attrs["from_day"], least=1), []
        if result.sizes.get("delivery"):
            numbers, words = (result[f"delivery_{it}"].values.tolist() for it in ("trip", "status"))
            statuses = dict(zip(numbers, map(Status, words), strict=True))
            entries = [
                Entry(int(number), trip, statuses[number])
                for number, trip in stored_trips(result, given).items()
            ]
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, AttributeError, OverflowError):
        raise InputError(
            "The schedule is not whole: a filter or an edit has taken some of its attributes, or "
            "of the labels and figures of its trips. Use the result as it was written."
        ) from None
    return Schedule(given, horizon, in_order(entries), from_day, budget)


def in_order(entries: list[Entry]) -> tuple[Entry, ...]:
    """By day, and then by departure."""
    return tuple(sorted(entries, key=lambda it: (it.day, it.trip.depart, it.number)))


def settings_of(result: xr.Dataset) -> dict[str, Any]:
    """What a workbook records, so that its trips can be checked and planned again."""
    names = "days", "hours", "start", "least_share", "tolerance", "last_trip"
    settings = {name: result.attrs[name] for name in names if name in result.attrs}
    if limits := json.loads(result.attrs["at_most"]):
        settings["budget"] = limits["cost"]
    if rules := result.sizes.get("rule"):
        settings["rules"] = rules
    return settings | {"vehicles": "; ".join(result["vehicle"].values.tolist())}


def rule_rows(rules: Iterable[Rule]) -> list[tuple[Any, ...]]:
    """The rules as a table that can be read again, less what sent lists have brought to them."""

    def cells(rule: Rule) -> tuple[Any, ...]:
        most = rule.most if rule.most < np.inf else None
        day = as_date(rule.by_day).isoformat() if rule.by_day >= FIRST_DATE else rule.by_day
        least = rule.least if rule.least or most is None else None
        return *rule[:3], least, most, None if np.isnan(rule.by_day) else day, rule.note

    return list(map(cells, rules))
