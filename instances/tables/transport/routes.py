"""Routes, from one list or from a table for each measure."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout import units
from aidfront.instances.layout.context import Context
from aidfront.instances.layout.header import has_columns
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import NO_LABEL, Axes, Records
from aidfront.instances.schema import ARC_DIMS, LANE, MEASURES, TABLES
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.transport.measures import HOW_TO_CLOSE, stand_ins, whole_rates

_SPEC = TABLES["routes"]
_ARRAYS = {"time": ("unit_time", "lane_time"), "cost": ("transport_cost", "lane_cost")}


def read_routes(sheets: Mapping[str, Sheet | None], context: Context) -> list[Records]:
    """The tables that hold the measures. There are none where a fault leaves them unknown."""
    routes = sheets.get("routes")
    apart = {measure: sheets[measure] for measure in MEASURES if measure in sheets}
    given = set(apart)
    for measure in MEASURES if apart else ():
        if routes and has_columns(routes, _SPEC.with_values(measure), context):
            given.add(measure)
            if unused := apart.pop(measure, None):
                unused.warn(f"not read, since {routes.name} gives the {measure}.")
    is_timed = context.has_speeds and "time" not in given
    is_spare = "cost" in given and not is_timed and "distance" not in map(fold, context.objectives)
    if is_spare and (unused := apart.pop("distance", None)):
        unused.warn("not read, unless --objectives names distance.")

    rest = tuple(measure for measure in MEASURES if measure not in apart)
    # (sheet, what its columns may hold, what its cells may hold as a grid)
    wanted: list[tuple[Sheet | None, tuple[str, ...], tuple[str, ...]]]
    wanted = [(sheet, (measure,), (measure,)) for measure, sheet in apart.items()]
    if "routes" in sheets and (grid_of := tuple(name for name in _SPEC.grid_of if name in rest)):
        wanted.insert(0, (routes, rest, grid_of))
    elif routes:
        routes.warn("not read, since time and cost have tables of their own.")
    elif len(wanted) == 1:
        wanted = [(wanted[0][0], (*apart, *rest), (*apart,))]
    tables = [
        read_records(sheet, replace(_SPEC.with_values(*values), grid_of=cells), context)
        for sheet, values, cells in wanted
        if sheet
    ]
    return list(filter(None, tables)) if all(tables) and len(tables) == len(wanted) else []


def route_arrays(
    tables: list[Records], axes: Axes, load: Floats, context: Context
) -> dict[str, Any]:
    """The arguments of `Scenario.from_arrays` that routes give."""
    sources = {role: table for table in reversed(tables) for role in table.values}
    given = {role: sources[role] for role in MEASURES if role in sources}
    lanes, spread = {}, {}
    for name, table in given.items():
        spread[name], lanes[name] = _spread(table, table.values[name], axes, load)
    for one, other in itertools.permutations(given, 2):
        if given[one] is not given[other]:
            halves = np.isfinite(spread[one]) & np.isnan(spread[other])
            _refuse_halves(given, one, other, halves, axes)
    meant = stand_ins(given, tables[0].sheet, context)
    lanes = {role: lanes[role] for role in meant.values() if role}
    first = next(iter(lanes))
    _warn_of_local_routes(given[first].sheet, spread[first], axes)
    is_open = np.logical_and.reduce([np.isfinite(spread[role]) for role in lanes])
    is_lane = np.isfinite(list(lanes.values())).all(axis=0)

    arrays: dict[str, Any] = {"route_open": is_open}
    arrays["time_is_distance"] = meant["time"] == "distance" or None
    for measure, role in meant.items():
        of_unit, of_lane = _ARRAYS[measure]
        arrays[of_unit] = spread[role] if role else 0.0
        if is_lane.any():
            arrays[of_lane] = np.where(is_lane, lanes[role] if role else 0.0, np.nan)
    if "capacity" in sources:
        arrays["route_capacity"] = _capacities(sources["capacity"], axes, load)
    if "trip_cost" in sources:
        arrays["trip_cost"] = _trip_costs(sources["trip_cost"], axes, is_open)
    rates = {
        name: _spread(table, values, axes, load)[0]
        for table in tables
        for name, values in whole_rates(table, context, is_open.size).items()
    }
    if "distance" in given and given["distance"].is_grid:
        rates["distance"] = spread["distance"]
    whole = {name: rate for name, rate in rates.items() if np.isfinite(rate[is_open]).all()}
    return arrays | {"rates": whole}


def warn_of_margins(tables: list[Records], axes: Axes, arrays: Mapping[str, Any]) -> None:
    """Warn where a tableau's margins say otherwise than the stock or demand table."""
    for role, name in (("depot", "stock"), ("site", "demand")):
        for margin in filter(None, (table.margins.get(role) for table in tables)):
            stated = margin.array("quantity", axes, role, default=0)
            if not np.allclose(stated, arrays[name].sum(axis=1), rtol=1e-12):
                margin.sheet.warn(f"its margin differs from the {name} table, and is not read.")


def _spread(records: Records, values: Floats, axes: Axes, load: Floats) -> tuple[Floats, Floats]:
    """A figure for every route and item, and for every lane. NaN where none is given."""
    own, lanes = records.scatter(values, axes, *ARC_DIMS)
    general = lanes[..., None] * np.where(np.isinf(lanes[..., None]), 1, load)
    return np.where(np.isnan(own), general, own), lanes


def _capacities(records: Records, axes: Axes, load: Floats) -> Floats | None:
    values, items = records.values["capacity"].copy(), len(axes["item"])
    heading = records.layout.heading("capacity")
    if "/" in heading or (units.is_measure(units.unit_in(heading)) and (load != 1).any()):
        text = f"{quoted(heading)} is read as units of the item, for the whole plan."
        records.warn("capacity", text)
    if items > 1:
        shared = (records.places(axes, "item")[0] == NO_LABEL) & np.isfinite(values)
        records.warn(
            "capacity",
            "the capacity is not applied, since all items would share it. Give rows with an item "
            "their own capacities, or add the shared limit in Python with `extend` "
            "(docs/reference/pyomo.md).",
            records.rows[shared],
        )
        values[shared] = np.nan
    limits = _spread(records, values, axes, np.ones(items))[0]
    return np.where(np.isnan(limits), np.inf, limits) if np.isfinite(limits).any() else None


def _trip_costs(records: Records, axes: Axes, is_open: Bools) -> Floats | None:
    """A trip carries every item, so a lane has one cost: its general row's, or else the dearest."""
    if (values := records.given("trip_cost")) is None:
        return None
    own, general = records.scatter(np.where(np.isfinite(values), values, np.nan), axes, *ARC_DIMS)
    costs = np.where(np.isnan(general), np.fmax.reduce(own, axis=2), general)
    lanes = records.places(axes, *LANE)
    is_placed, at = (lanes >= 0).all(axis=0), tuple(lanes.clip(0))
    is_empty = is_placed & is_open[at].any(axis=1) & np.isnan(costs[at])
    records.warn("trip_cost", "trip_cost is empty, and read as 0.", records.rows[is_empty])
    differs = is_placed & np.isfinite(values) & (values != costs[at])
    text = "trip_cost is not used: another row has this lane's."
    records.warn("trip_cost", text, records.rows[differs])
    return np.nan_to_num(costs)


def _warn_of_local_routes(sheet: Sheet, figures: Floats, axes: Axes) -> None:
    """Warn of a blank diagonal, which is meant as zero but read as a closed route."""
    sites = axes["site"]
    if not sheet.findings and any(
        key in sites and np.isnan(figures[depot, sites[key]]).all()
        for key, depot in axes["depot"].items()
    ):
        sheet.warn(
            "a depot has no route to the site of the same name, so it cannot serve it. Give that "
            'route its figures, which may be 0, or write "closed".',
        )


def _refuse_halves(
    tables: Mapping[str, Records], given: str, lacking: str, halves: Bools, axes: Axes
) -> None:
    records = tables[given]
    places = records.places(axes, *ARC_DIMS)
    # A general row has the item -1, and so finds whether any item lacks the figure.
    is_half = np.dstack([halves, halves.any(axis=2)])[tuple(places.clip(NO_LABEL))]
    is_half &= (places[:2] >= 0).all(axis=0) & np.isfinite(records.values[given])
    text = f"has a {given}, but no {lacking} in {tables[lacking].sheet.name}. {HOW_TO_CLOSE}"
    records.refuse(is_half, lambda at: f"{records.describe(at)} {text}")
