"""Reading stock and demand, by summing the lots and requests that share their labels."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Floats
from aidfront.instances.labels import quoted
from aidfront.instances.layout import units, vocabulary
from aidfront.instances.layout.records import Axes, Records
from aidfront.instances.quantities import DECIMALS, is_whole, parts_of, rounded
from aidfront.instances.schema import NET_NEEDS, TABLES
from aidfront.instances.sheets.dates import read_dates
from aidfront.instances.sheets.findings import listed
from aidfront.instances.size_limits import MOST_UNITS
from aidfront.instances.tables.day_columns import read_days

_STOCK, _DEMAND = ("depot", "item"), ("site", "item")
_AMOUNTS = TABLES["demand"].values
_PER_PERSON = ("persons_served", "per_person", "importance")


def check_amounts(records: Records) -> None:
    """Say what was made of empty cells, repeated rows and old lots."""
    role = next(role for role in _AMOUNTS if role in records.values)
    amounts = records.values[role]
    if role == "per_day" or (daily := records.given("per_day")) is None:
        records.warn_of_empty(role)
    else:
        amounts = np.fmax(amounts, daily)
        text = f"{role} and per_day are both empty, and read as 0."
        records.warn(role, text, records.rows[np.isnan(amounts)])
    if (price := records.given("unit_cost")) is not None:
        unpriced = np.isnan(price) & (amounts > 0)
        records.warn("unit_cost", "unit_cost is empty, and read as 0.", records.rows[unpriced])
    warn_of_double_rows(records, amounts)
    if "expiry" in records.texts:
        _warn_of_expired(records, amounts)


def warn_of_double_rows(records: Records, amounts: Floats) -> None:
    """Rows with the same labels add up, but those that nothing tells apart may be a slip."""
    sheet, layout = records.sheet, records.layout
    rows = np.intersect1d(records.rows[np.append(*records.repeats())], records.rows[amounts > 0])
    if not len(rows):
        return
    firsts = np.searchsorted(records.rows, rows)
    cells = pd.DataFrame({role: labels.index[firsts] for role, labels in records.labels.items()})
    marks = cells.copy()
    figures = {*layout.grid_columns, *map(layout.columns.get, _AMOUNTS)}
    for column in set(sheet.filled_columns(rows[0])) - {*layout.keys.values()}:
        cells[column] = codes = sheet.codes(rows, column)
        if column not in figures:
            marks[column] = codes
    if (is_copy := cells.duplicated()).any():
        original = rows[(cells == cells[is_copy].iloc[0]).all(axis=1)][0]
        sheet.warn(
            f"a duplicate of row {sheet.number_of(original)}, the same in every column. Both "
            "are counted: if it was pasted twice, delete it.",
            rows[is_copy],
        )
    text = f"an earlier row has the same {listed(layout.keys)}. The quantities are added."
    sheet.warn(text, rows[marks.duplicated() & ~is_copy])


def _warn_of_expired(records: Records, amounts: Floats) -> None:
    texts, today = records.texts["expiry"], datetime.date.today()
    dates = read_dates(texts, records.layout.date_order)
    held = np.flatnonzero((amounts > 0) & (texts != "")).tolist()
    unknown = [at for at in held if not dates[texts[at]] and any(map(str.isdigit, texts[at]))]
    text = "the expiry date cannot be read. Write it as 2030-01-31."
    records.warn("expiry", text, records.rows[unknown])
    if expired := [at for at in held if min(dates[texts[at]], default=today) < today]:
        lots = [
            f"row {records.sheet.number_of(records.rows[at])} (quantity {amounts[at]:.15g}, "
            f"{records.describe(at)}, {min(dates[texts[at]])})"
            for at in expired
        ]
        text = f"stock past its expiry date is counted like the rest: {listed(lots, most=20)}."
        records.warn("expiry", f"{text} Delete the rows that must not be sent.")


def stock_arrays(stock: Records, axes: Axes) -> dict[str, Any]:
    """What is held, and its price: the mean of the lots, weighted by their quantities."""
    amounts = _less_issues(stock, axes)
    held = _totals(stock, amounts, axes, _STOCK)
    price = stock.array("unit_cost", axes, *_STOCK, default=0)
    if (prices := stock.given("unit_cost")) is not None:
        prices, places = np.nan_to_num(prices, neginf=0), stock.places(axes, *_STOCK)
        is_held = (places >= 0).all(axis=0) & (amounts > 0)
        differs = is_held & (prices != price[tuple(places.clip(0))])
        mixed = tuple(places[:, differs])
        price[mixed] = _totals(stock, prices * amounts.clip(0), axes, _STOCK)[mixed] / held[mixed]
        text = "lots of one item at one depot have different prices, so unit_cost is their"
        stock.warn("unit_cost", f"{text} weighted mean.", stock.rows[differs])
    arrays = {"stock": rounded(held), "unit_cost": price}
    days = read_days(stock, "arrives")
    if len(later := np.unique(days[(days > 1) & (amounts > 0)])):
        lots = [_totals(stock, np.where(days == day, amounts, 0), axes, _STOCK) for day in later]
        arrays |= {"arrival_day": later, "arriving": rounded(np.array(lots))}
    return arrays


def _less_issues(stock: Records, axes: Axes) -> Floats:
    """The quantities, with the issues of a ledger taken off its first receipts."""
    amounts = stock.values["quantity"]
    moves = pd.Series(np.where(np.isfinite(amounts), amounts, 0))
    if not (moves < 0).any():
        return amounts
    groups = list(stock.places(axes, *_STOCK))
    issued = moves.clip(upper=0).groupby(groups).transform("sum")
    left = (moves.clip(lower=0).groupby(groups).cumsum() + issued).round(DECIMALS).to_numpy()
    is_last = moves.groupby(groups).cumcount(ascending=False).to_numpy() == 0
    text = "{:.15g} more went out than came in ({}). Add a row for the opening stock.".format
    stock.refuse((left < 0) & is_last, lambda at: text(-left[at], stock.describe(at)))
    return np.minimum(moves.to_numpy(), left).clip(0)


def demand_arrays(
    demand: Records, items: Records | None, axes: Axes, names: Sequence[str]
) -> dict[str, Any]:
    """What is needed in all, and what has been received of it."""
    sheet, layout = demand.sheet, demand.layout
    if "quantity" in demand.values:
        needed = _totals(demand, demand.values["quantity"], axes, _DEMAND)
    elif "people" in demand.values:
        needed = _needs_of_people(demand, items, axes, names)
    else:
        needed = np.zeros([len(axes[key]) for key in _DEMAND])
    daily = _daily_needs(demand, axes, needed)
    if (received := demand.given("received")) is None:
        return {"demand": rounded(needed)} | daily
    if "item" not in demand.labels:
        sheet.unread(layout.heading("received"), "What was received needs a column for the item.")
        return {"demand": needed} | daily
    received = _totals(demand, received, axes, _DEMAND)
    if vocabulary.mentions(heading := layout.heading("quantity"), NET_NEEDS):
        text = f"{quoted(heading)} is read as the need that is left after what was received."
        demand.warn("quantity", text)
        needed += np.where(daily.get("per_day", 0), 0, received)
    return {"demand": rounded(needed), "received": rounded(received)} | daily


def persons_served(demand: Records, items: Records | None, axes: Axes) -> Floats | None:
    """The people whom one unit serves, if the items say: (item). NaN where they do not."""
    roles = _PER_PERSON[: None if "people" in demand.values else -1]
    if not items or not (given := [role for role in roles if items.given(role) is not None]):
        return None
    figures = items.array(given[0], axes, "item")
    return np.where(figures > 0, figures, np.nan) ** (-1 if given[0] == "per_person" else 1)


def _daily_needs(demand: Records, axes: Axes, needed: Floats) -> dict[str, Floats]:
    if (values := demand.given("per_day")) is None:
        return {}
    if "item" not in demand.labels:
        demand.sheet.fault("per_day needs a column for the item.", demand.layout.header)
    daily, at = _totals(demand, values, axes, _DEMAND), demand.places(axes, *_DEMAND)
    has_both = (at >= 0).all(axis=0) & (values > 0) & (needed[tuple(at.clip(0))] > 0)
    text = "has both a quantity and a per_day. Keep the quantity for a need that is met once, or "
    demand.refuse(has_both, lambda n: f"{demand.describe(n)} {text}per_day for one that recurs.")
    return {"per_day": rounded(daily)} if daily.any() else {}


def _needs_of_people(
    demand: Records, items: Records | None, axes: Axes, names: Sequence[str]
) -> Floats:
    """People ÷ the persons that a unit serves, or × the ration of one, rounded up."""
    keys = _DEMAND if "item" in demand.labels else ("site",)
    people = _totals(demand, demand.values["people"], axes, keys).reshape(len(axes["site"]), -1)
    role = next((role for role in _PER_PERSON if items and items.given(role) is not None), "")
    heading = items.layout.heading(role) if items else ""
    if not items or not role or vocabulary.caution(heading, items.layout.spec.column(role)):
        demand.sheet.fault(
            f"{quoted(demand.layout.heading('people'))} gives the need as people, so the items "
            'table needs a column "persons served", for one unit. If the need is a quantity, name '
            'its column as in --columns demand.quantity="HEADING".',
            demand.layout.header,
        )
        return people * np.zeros(len(names))
    if role == "importance":
        text = "the need is given as people, so importance is read as the persons that a unit"
        items.warn(role, f"{text} serves.")
    ration = items.array(role, axes, "item")
    if role != "per_person":
        ration = 1 / np.where(ration > 0, ration, np.nan)
    for item in np.flatnonzero(np.isnan(ration) & people.any(axis=0)).tolist():
        items.sheet.fault(
            f"the need is given as people, so {quoted(names[item])} needs a figure above 0 under "
            f"{quoted(heading)}."
        )
    # Rounding error must not add a unit.
    return np.ceil(people * np.nan_to_num(ration) * (1 - 1e-14))


def check_totals(stock: Records, demand: Records, axes: Axes, arrays: Mapping[str, Any]) -> None:
    """Refuse totals that cannot be counted exactly, and warn of fractions such as half a tent."""
    homes = {"stock": stock, "demand": demand, "received": demand, "per_day": demand}
    given = {name: arrays[name] for name in homes if name in arrays}
    parts, items, unit = parts_of(*given.values()), arrays["items"], arrays["unit"]
    for name, values in given.items():
        records = homes[name]
        for item in np.flatnonzero(np.rint(values * parts).sum(axis=0) >= MOST_UNITS):
            records.sheet.fault(
                f"the quantities of {quoted(items[item])} add up to "
                f"{MOST_UNITS // parts[item]:,} or more. Count it in larger units.",
                records.rows[np.argmax(records.places(axes, "item")[0] == item)],
            )
        split = np.flatnonzero(~is_whole(values).all(axis=0))
        if odd := [quoted(items[at]) for at in split if not (unit and units.is_measure(unit[at]))]:
            text = f"some quantities of {listed(odd)} are not whole, so plans may split a unit."
            records.warn(name if name in records.values else "quantity", text)


def _totals(records: Records, values: Floats, axes: Axes, keys: Sequence[str]) -> Floats:
    places = records.places(axes, *keys)
    usable = (places >= 0).all(axis=0) & (values > 0)
    totals = np.zeros([len(axes[key]) for key in keys])
    np.add.at(totals, tuple(places[:, usable]), values[usable])
    return totals
