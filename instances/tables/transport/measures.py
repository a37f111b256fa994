"""Time, cost and distance, and the user's own rates, alike for routes and for a network."""

from collections.abc import Collection

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.instances.labels import fold
from aidfront.instances.layout.context import Context
from aidfront.instances.layout.records import Records
from aidfront.instances.schema import MEASURES
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.numbers import CLOSED, FAULTY
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.size_limits import MOST_VARIABLES

HOW_TO_CLOSE = 'Give a number, or write "closed" if the route cannot be used.'


def modes_of(records: Records) -> np.ndarray | None:
    """Each record's mode as typed, unless none names one."""
    modes = records.texts.get("mode")
    return modes if modes is not None and any(modes) else None


def is_restricted(records: Records) -> bool:
    """Whether some row names a mode or a weight limit."""
    return modes_of(records) is not None or bool(np.isfinite(records.figures("max_weight")).any())


def stand_ins(given: Collection[str], sheet: Sheet, context: Context) -> dict[str, str | None]:
    """Which of the given measures is the time, and which the cost. None is 0."""
    distance = "distance" if "distance" in given else None
    is_unused = "cost" in given and not context.has_speeds
    time = "time" if "time" in given else None if is_unused else distance
    cost = "cost" if "cost" in given else distance
    assumptions = {
        ("time", None): "no cost or distance is given, so transport is free.",
        ("time", "distance"): "no cost is given, so the distance stands in for it.",
        (None, "cost"): "no time is given, so every time is 0.",
        ("distance", "distance"): "no time or cost is given, so the distance stands in for both.",
    }
    if (time, cost) in assumptions:
        sheet.warn(assumptions[time, cost])
    return {"time": time, "cost": cost}


def settle_empty_cells(records: Records) -> None:
    """In a list, a row with no figure at all is a closed route, and half a row is a fault.

    A row for one item that gives only a capacity keeps the general row's figures.
    """
    if records.is_grid:
        return
    measures = {role: records.values[role] for role in MEASURES if role in records.values}
    values = np.stack(list(measures.values()))
    empty, closed = np.isnan(values), (values == CLOSED).any(axis=0)
    blank = empty.all(axis=0)
    limits_only = np.zeros_like(blank)
    if "capacity" in records.values and "item" in records.labels:
        limits_only = blank & (records.labels["item"].index >= 0)
        limits_only &= ~np.isnan(records.values["capacity"])
    records.sheet.warn(
        f"no {listed(measures, 'or')} is given, so the route is taken to be closed.",
        records.rows[blank & ~limits_only],
    )
    for (measure, column), gaps in zip(measures.items(), empty, strict=True):
        column[gaps & ~blank] = FAULTY
        column[(blank & ~limits_only) | closed] = CLOSED
        records.refuse(gaps & ~blank & ~closed, f"{measure} has no figure. {HOW_TO_CLOSE}")


def open_rows(records: Records) -> Bools:
    """The records that have a sound figure for every measure."""
    measures = [records.values[role] for role in MEASURES if role in records.values]
    return np.asarray(np.isfinite(measures).all(axis=0))


def whole_rates(records: Records, context: Context, variables: int) -> dict[str, Floats]:
    """The rates that every open route has. A gap in one that the user has named is a fault."""
    named, is_open = set(map(fold, context.objectives)), open_rows(records)
    # Each rate takes as much memory as the times, so those that nobody named must fit.
    most_unnamed = MOST_VARIABLES // variables - 1
    rates: dict[str, Floats] = {}
    for name, values in records.rates.items():
        gaps = is_open & (np.isnan(values) | (values == CLOSED))
        if fold(name) in named:
            text = f"{name} has no figure, which an objective needs for every open route."
            records.refuse(gaps, f"{text} Give a number, which may be 0.")
        if fold(name) in named or (not gaps.any() and len(rates) < most_unnamed):
            rates[name] = values
    return rates
