"""Reading the vehicles table into arrays (depot, vehicle)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.components import times_are_distances
from aidfront.instances.days import FIRST_DATE
from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout import units
from aidfront.instances.layout.context import Context, Known, Log
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import Records, axis_of
from aidfront.instances.layout.stated_units import convert
from aidfront.instances.roads import RoadMap
from aidfront.instances.schema import POSITIONAL, SCALES, TABLES
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.specs import Kind
from aidfront.instances.tables.axes import mentions, refuse_unknown
from aidfront.instances.tables.day_columns import read_days
from aidfront.instances.tables.listings import left_over, spec_for
from aidfront.instances.tables.single_vehicles import count_single_vehicles
from aidfront.instances.tables.transport.measures import modes_of
from aidfront.instances.tables.transport.ways import warn_of_modes

_LONGEST_DRIVE = 100


def gives_speeds(sheet: Sheet | None, context: Context) -> bool:
    """Whether some vehicle has a speed, from a first look that records no finding."""
    if sheet is None:
        return False
    records = _read(sheet.on_trial(), replace(context, log=Log()))
    return records is not None and records.given("speed") is not None


def _read(sheet: Sheet, context: Context) -> Records | None:
    return read_records(sheet, spec_for(sheet, TABLES["vehicles"], context), context)


def read_vehicles(sheet: Sheet, variables: Mapping[str, Any], context: Context) -> dict[str, Any]:
    """The arguments of `Scenario.from_arrays` that a vehicles table adds to these variables.

    With modes or weight limits, those include the lanes that this fleet has.
    """
    depots = variables["depots"]
    axes = {"depot": axis_of(depots)}
    if (records := _read(sheet, replace(context, known={"depot": Known(axes["depot"])}))) is None:
        return {}
    bases = mentions("depot", [records])
    if len(bases) > 1 and bases.keys().isdisjoint(axes["depot"]):
        sheet.fault(left_over("depot", [base.name for base in bases.values()]))
    else:
        remedy = "Mend or delete the row. A vehicle of every depot leaves this cell empty."
        refuse_unknown(records, "depot", depots, "not in stock", remedy)
    count_single_vehicles(records, len(depots))
    records.refuse_repeats(
        "Give vehicles that differ their own names, and those alike one row with their count."
    )
    if not len(records.rows):
        sheet.warn("the table has no rows, so there are no vehicles.")
    records.refuse(records.figures("volume") == 0, "volume is 0. Leave it empty for no limit.")
    records.warn_of_empty("volume", "count", "handling")
    _check_shifts(records)
    if (speed := records.given("speed")) is not None and times_are_distances(variables):
        text = "speed is empty, and read as the slowest that is given."
        records.warn("speed", text, records.rows[np.isnan(speed)])
    elif speed is not None:
        text = "speed is not used, since the routes give times."
        if not np.any(variables.get("unit_time")):
            text = "speed is not used. It needs routes with a distance, and if they have a cost "
            text += "too, it must stand in the scenario's own table of vehicles."
        records.warn("speed", text)
    _convert(records, variables)

    names = records.labels["vehicle"].names
    axes["vehicle"] = axis_of(names)
    own, general = records.scatter(np.arange(0.0, len(records.rows)), axes, "vehicle", "depot")
    source = np.where(np.isnan(own.T), general, own.T)
    # Where a vehicle does not stand its count is 0, and the figures of any of its rows will do.
    is_absent = np.isnan(source)
    source = np.where(is_absent, np.fmax.reduce(own, axis=1, initial=0), source).astype(int)
    arrays: dict[str, Any] = {"vehicles": tuple(names), "vehicle_number": None}
    for column in TABLES["vehicles"].columns:
        if column.stored:
            values = records.figures(column.role)[source]
            is_stored = column.stored.name in POSITIONAL or not np.isnan(values).all()
            values = np.where(np.isnan(values), column.default or 0, values)
            values = values.astype(bool if column.kind & Kind.FLAG else float)
            arrays[column.stored.name] = values if is_stored else None
    if (modes := modes_of(records)) is not None:
        arrays["vehicle_mode"] = modes[source]
    elif fold(records.layout.heading("vehicle")) == "mode" and any(
        variables.get(name) is not None for name in ("way_mode", "road_mode")
    ):
        arrays["vehicle_mode"] = np.broadcast_to(np.array(names, object), source.shape)
    arrays["vehicle_count"][is_absent] = 0
    if not names or sheet.findings:
        return arrays if names else {}
    return arrays | _lanes_of_fleet(sheet, {**variables, **arrays})


def _lanes_of_fleet(sheet: Sheet, variables: Mapping[str, Any]) -> dict[str, Any]:
    warn_of_modes(sheet, variables)
    if not (roads := RoadMap(variables)).is_restricted:
        return {}
    lanes, unhindered = roads.fleet_lanes(), RoadMap({**variables, "vehicle_capacity": None})
    is_open, is_given = (it["route_open"].any(axis=2) for it in (lanes, unhindered.fleet_lanes()))
    outcomes = {
        "site": "no vehicle can take any way to {}, so nothing can be sent there.",
        "depot": "no vehicle of {} can take any of its ways, so nothing can be sent from there.",
    }
    for axis, (role, outcome) in enumerate(outcomes.items()):
        is_barred = is_given.any(axis=axis) & ~is_open.any(axis=axis)
        if barred := [quoted(variables[f"{role}s"][at]) for at in np.flatnonzero(is_barred)]:
            sheet.warn(outcome.format(listed(barred)))
    return lanes


def _check_shifts(records: Records) -> None:
    records.refuse(records.figures("hours") > 24, "hours is more than the 24 of a day.")
    first, last = (read_days(records, role) for role in ("first_day", "last_day"))
    is_alike = (first < FIRST_DATE) == (last < FIRST_DATE)
    records.refuse(is_alike & (last < first), "last_day is before first_day.")


def _convert(records: Records, variables: Mapping[str, Any]) -> None:
    """Bring the units that the vehicles state to those of the loads and the routes."""
    theirs = {role: float(variables.get(name) or 0) for role, name in SCALES.items()}
    # Without loads, items that are all counted in one weight are their own load.
    weights = {units.size_of(unit, "weight") for unit in variables.get("unit") or ()}
    if variables.get("load") is None and len(weights) == 1:
        theirs["load"] = weights.pop() or 0
    ours, heading = records.scales, records.layout.heading("capacity")
    if theirs["load"] and "capacity" not in ours and units.is_measure(units.unit_in(heading)):
        text = f"{quoted(heading)} is no weight, as the items' load is. Give both in one unit."
        records.sheet.fault(text, records.layout.header)
    # Times that state no unit are hours, unless they are too long for that.
    times = np.array(variables.get("lane_time"), float)
    is_hours = not (times > _LONGEST_DRIVE).any() or times_are_distances(variables)
    targets = {"capacity": theirs["load"], "volume": theirs["volume"], "hours": 1}
    targets |= {"speed": theirs["distance"] or bool(variables.get("great_circle"))}
    targets |= {"handling": theirs["time"] or is_hours, "gross_weight": theirs["max_weight"]}
    for role, target in targets.items():
        if target and role in ours:
            convert(records, role, ours[role] / target, target)
    if ours.get("handling", 1) != 1 and not targets["handling"]:
        text = "the routes' times state no unit, and are taken to be in that of handling."
        records.warn("handling", text)
    # The capacity stands in for a gross weight, and so needs the unit of the roads' limits.
    if theirs["max_weight"] and (size := ours.get("capacity", theirs["load"])):
        laden = units.times(records.values["capacity"], size / theirs["max_weight"])
        gross = records.figures("gross_weight")
        if size != theirs["max_weight"]:
            records.values["gross_weight"] = np.where(np.isnan(gross), laden, gross)
