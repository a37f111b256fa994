"""A plan's places and flows as GeoJSON (RFC 7946), for QGIS and its like."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike, replacing
from aidfront.instances.labels import quoted
from aidfront.instances.notices import notify
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.findings import listed
from aidfront.models.totals import Totals
from aidfront.models.transport.roads import lane_rates

# Longitude, then latitude.
Position = tuple[float, float]
Feature = dict[str, Any]


def positions(scenario: Scenario) -> dict[str, list[Position | None]]:
    """Where each `depot` and each `site` is, or None where that is not known."""
    found: dict[str, list[Position | None]] = {}
    for axis in ("depot", "site"):
        lon, lat = (getattr(scenario, f"{axis}_{name}") for name in ("lon", "lat"))
        found[axis] = [
            None if lon is None or np.isnan(lon[at] + lat[at]) else (float(lon[at]), float(lat[at]))
            for at in range(len(scenario.labels[axis]))
        ]
    return found


def check_mappable(scenario: Scenario) -> None:
    """Refuse a scenario in which no place has coordinates."""
    if not any(map(any, positions(scenario).values())):
        raise InputError(
            "A .geojson file needs coordinates, and the scenario has none. Add the columns lat "
            "and lon to the tables sites and depots."
        )


def write_geojson(path: PathLike, totals: Totals, members: Mapping[str, Any] | None = None) -> None:
    """A point for each depot and site, and a line for each lane that is used, those to hubs too.

    What has no coordinates keeps its figures, and gets the null geometry. `members` are added
    to the collection, as the RFC allows.
    """
    given = totals.given
    check_mappable(given)
    places = positions(given)
    if unplaced := [
        quoted(name)
        for axis, known in places.items()
        for name, position in zip(given.labels[axis], known, strict=True)
        if position is None
    ]:
        notify(f"{path} cannot draw {listed(unplaced)} or their flows, without coordinates.")
    features = (json.dumps(each, allow_nan=False) for each in _features(totals, places))
    head = json.dumps({"type": "FeatureCollection", **(members or {})}).removesuffix("}")
    text = head + ', "features": [\n' + ",\n".join(features) + "\n]}\n"
    with replacing(path) as draft:
        draft.write_bytes(text.encode())


def _features(totals: Totals, places: dict[str, list[Position | None]]) -> Iterator[Feature]:
    given, scenario, plan = totals.given, totals.scenario, totals.carried
    used, sites = np.asarray(plan.any(axis=2)), len(given.sites)
    shares = totals.shares()[:, -1].tolist()
    for depot, units in enumerate(plan.sum(axis=1)):
        name = scenario.depots[depot]
        facts = {"kind": "depot", "name": name, "depot": name, "lanes": int(used[depot].sum())}
        yield _feature(_point(places["depot"][depot]), facts | _goods(given, units))
    for site, units in enumerate(plan.sum(axis=0)[:sites]):
        name = scenario.sites[site]
        facts = {"kind": "site", "name": name, "site": name, "lanes": int(used[:, site].sum())}
        facts["share_met"] = None if math.isnan(shares[site]) else shares[site]
        facts["severity"] = float(scenario.severity[site])
        yield _feature(_point(places["site"][site]), facts | _goods(given, units))
    time, cost = lane_rates(scenario)
    names, ends = scenario.sites + scenario.depots, places["site"] + places["depot"]
    for depot, site in np.argwhere(used).tolist():
        start, end = scenario.depots[depot], names[site]
        facts = {"kind": "flow", "name": f"{start} to {end}", "depot": start, "site": end}
        if site < sites:
            facts |= {"time": float(time[depot, site]), "cost": float(cost[depot, site])}
        line = _line(places["depot"][depot], ends[site])
        yield _feature(line, facts | _goods(given, plan[depot, site]))


def _goods(given: Scenario, units: Ints) -> dict[str, float]:
    """Flat, since a GIS can style by a column but not by a field of a nested object."""
    quantities = units / given.parts
    goods = {"quantity": round(float(quantities.sum()), 3)}
    for name, size in (("load", given.load), ("volume", given.volume)):
        if size is not None:
            goods[name] = float(f"{quantities @ size:.12g}")
    sent = np.flatnonzero(units)
    return goods | {f"item:{given.items[item]}": float(quantities[item]) for item in sent}


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(position: Position | None) -> dict[str, Any] | None:
    return None if position is None else {"type": "Point", "coordinates": position}


def _line(start: Position | None, end: Position | None) -> dict[str, Any] | None:
    """The shorter way round, cut in two where that crosses the antimeridian."""
    if start is None or end is None:
        return None
    # A place on the antimeridian itself is on the other's side of it.
    if abs(start[0]) == 180:
        start = math.copysign(180, end[0]), start[1]
    if abs(end[0]) == 180:
        end = math.copysign(180, start[0]), end[1]
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    latitude = start[1] + (end[1] - start[1]) * (edge - start[0]) / (end[0] + 2 * edge - start[0])
    halves = [[start, (edge, latitude)], [(-edge, latitude), end]]
    return {"type": "MultiLineString", "coordinates": halves}
