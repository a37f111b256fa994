"""Assembling a scenario's arrays from its tables, after checking them against each other."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.layout.context import Context
from aidfront.instances.layout.records import Axes
from aidfront.instances.roads import RoadMap
from aidfront.instances.schema import ARC_DIMS, LANE, SCALES
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.size_limits import check_size
from aidfront.instances.tables import amounts, axes, listings, rules, unit_checks, vehicles
from aidfront.instances.tables.axes import Mentions
from aidfront.instances.tables.table_set import TableSet
from aidfront.instances.tables.transport import coordinates, measures, network, routes, ways
from aidfront.instances.tables.transport.closures import closure_arrays


def assemble(sheets: Mapping[str, Sheet | None], subject: str, context: Context) -> dict[str, Any]:
    """The arguments of `Scenario.from_arrays` for sheets by table name, or one error.

    A sheet is None where it exists but could not be read.
    """
    context = replace(context, has_speeds=vehicles.gives_speeds(sheets.get("vehicles"), context))
    tables, findings = TableSet(sheets, context), context.log.findings
    for name, records in (("stock", tables.stock), ("demand", tables.demand)):
        if records:
            amounts.check_amounts(records)
        elif name not in sheets and not findings:
            findings.fault(name, "the table is missing.")
    found = {role: tables.labels(role) for role in ARC_DIMS}
    check_size([len(labels) for labels in found.values()])
    _check(tables, found)
    context.log.arrays = arrays = _arrays(tables, found)
    if arrays and (sheet := sheets.get("vehicles")):
        arrays |= vehicles.read_vehicles(sheet, arrays, context)
    if arrays and (sheet := sheets.get("rules")):
        arrays |= rules.read_rules(sheet, arrays, context)
    if arrays and not findings:
        _warn_of_idle_columns(tables, arrays)
    if (rates := arrays.pop("route_rate", None)) is not None:
        arrays["rates"] = dict(zip(arrays["rates"], rates, strict=True))
    context.choices.refuse_unmet(findings)
    findings.conclude(subject)
    return arrays


def _warn_of_idle_columns(tables: TableSet, arrays: Mapping[str, Any]) -> None:
    """Warn of modes, weight limits and hubs that can have no effect."""
    for roads in filter(None, (tables.network, *tables.routes)):
        if "vehicles" not in arrays and measures.is_restricted(roads):
            text = "modes and weight limits apply only to vehicles, and this scenario lists none."
            roads.sheet.warn(text)
    if tables.routes:
        goals = axes.mentions("site", tables.routes)
        unreached = [hub for key, hub in tables.hubs.items() if key not in goals]
        axes.warn(unreached, "no route leads to this hub, so it can be sent nothing", [])


def _check(tables: TableSet, found: Mapping[str, Mentions]) -> None:
    stock, demand = tables.stock, tables.demand
    for table in tables.routes:
        ways.label_modes(table)
        remedy = "A depot and a site have one route by each mode: keep the one to be used."
        table.refuse_repeats(remedy)
        measures.settle_empty_cells(table)
    if stock and tables.routes:
        axes.check_places("depot", stock, tables.routes, tables.depots, len(found["site"]))
    if demand and tables.routes:
        depots = len(found["depot"])
        axes.check_places("site", demand, tables.routes, tables.sites, depots, tables.hubs)
    if demand and tables.sites and "severity" in tables.sites.values:
        axes.check_severities(demand, tables.routes, tables.sites, tables.hubs)
    if stock and demand:
        axes.check_items(stock, demand, tables.routes, tables.items)
        if tables.network:
            network.check_network(tables.network, {role: found[role] for role in LANE})


def _scales(tables: TableSet, arrays: Mapping[str, Any]) -> dict[str, float]:
    """The variables that hold the sizes of the stated units, to which a fleet's are converted."""
    found = tables.context.log.scales
    for records in filter(None, (tables.items, tables.network, *tables.routes)):
        found |= records.scales
    # Hours need no saying, and beside a time no speed is used.
    needless = {"time": found.get("time") == 1, "distance": not arrays.get("time_is_distance")}
    return {SCALES[role]: size for role, size in found.items() if not needless.get(role)}


def _arrays(tables: TableSet, found: Mapping[str, Mentions]) -> dict[str, Any]:
    stock, demand, items = tables.stock, tables.demand, tables.items
    if not (stock and demand and all(found.values())):
        return {}
    at: Axes = {role: {key: n for n, key in enumerate(found[role])} for role in ARC_DIMS}
    arrays: dict[str, Any] = {f"{role}s": [it.name for it in found[role].values()] for role in at}
    arrays |= listings.listed_arrays((tables.sites, tables.depots, items), at)
    with_units = stock, demand, items, *tables.routes
    arrays["unit"] = unit_checks.item_units(with_units, at, arrays["items"])
    arrays |= amounts.stock_arrays(stock, at)
    arrays |= amounts.demand_arrays(demand, items, at, arrays["items"])
    arrays["persons_served"] = amounts.persons_served(demand, items, at)
    amounts.check_totals(stock, demand, at, arrays)
    arrays |= coordinates.of_places("depot", (tables.depots, tables.places, stock), at)
    arrays |= coordinates.of_places("site", (tables.sites, tables.places, demand), at)

    load = arrays.get("load", np.ones(len(found["item"])))
    if tables.routes:
        if tables.hubs or any(map(measures.is_restricted, tables.routes)):
            arrays |= ways.way_arrays(tables.routes, at, load, tables.context)
            if not arrays["way_to"]:
                return {}
            arrays |= RoadMap(arrays).fleet_lanes()
        else:
            arrays |= routes.route_arrays(tables.routes, at, load, tables.context)
        arrays |= tables.legs
        routes.warn_of_margins(tables.routes, at, arrays)
        network.warn_of_chains(tables.routes[0], found, arrays)
    elif tables.network:
        arrays |= network.network_arrays(tables.network, found, load, tables.context)
    elif not tables.has_roads:
        arrays |= coordinates.great_circles(arrays, found, load, tables.context.log.findings)
    if not tables.context.log.findings:
        time_role = "distance" if arrays.get("time_is_distance") else "time"
        arrays |= closure_arrays(filter(None, (tables.network, *tables.routes)), time_role)
    return arrays | _scales(tables, arrays)
