"""Reading coordinates, and great-circle lanes for a scenario without roads."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.layout.records import Axes, Records
from aidfront.instances.paths import great_circle_km
from aidfront.instances.roads import lane_arrays
from aidfront.instances.schema import DEGREES, LANE
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.tables.axes import Mentions, refuse

_OTHER_HEADINGS = "Degrees under other headings are named as in --columns lat=Y --columns lon=X."
# In degrees: about 11 km.
_SAME_PLACE = 0.1


def of_places(role: str, tables: Sequence[Records | None], axes: Axes) -> dict[str, Floats]:
    """The lat and lon of the depots or the sites, each from the first table that has both."""
    points = np.full((2, len(axes[role])), np.nan)
    for records in filter(None, reversed(tables)):
        key = role if role in records.labels else "place"
        found = np.array([records.array(name, {key: axes[role]}, key) for name in DEGREES])
        own = np.array([*map(records.figures, DEGREES)])
        at = records.places({key: axes[role]}, key)[0]
        is_far = (at >= 0) & (abs(own - found[:, at.clip(0)]) > _SAME_PLACE).any(axis=0)
        text = f"a later row puts this {role} elsewhere. If they are two, give each its own name."
        records.warn("lat", text, records.rows[is_far])
        points = np.where(np.isnan(found).any(axis=0), points, found)
    return {} if np.isnan(points).all() else {f"{role}_lat": points[0], f"{role}_lon": points[1]}


def great_circles(
    arrays: Mapping[str, Any], places: Mapping[str, Mentions], load: Floats, findings: Findings
) -> dict[str, Any]:
    """Lanes whose time and cost are both great-circle kilometres."""
    if "depot_lat" not in arrays and "site_lat" not in arrays:
        findings.fault(
            "routes",
            'the table is missing. Give "routes", a road "network", or the lat and lon of every '
            f"depot and site. {_OTHER_HEADINGS}",
        )
        return {}
    points = {}
    for role in LANE:
        unknown = np.full(len(places[role]), np.nan)
        points[role] = np.column_stack([arrays.get(f"{role}_{name}", unknown) for name in DEGREES])
        lats = zip(places[role].values(), points[role][:, 0], strict=True)
        why = "has no lat and lon, which every place needs where there are no routes"
        refuse([place for place, lat in lats if np.isnan(lat)], why, [], _OTHER_HEADINGS)
    if not findings:
        text = "none are given, so time and cost are great-circle kilometres"
        findings.warn("routes", f"{text} between the coordinates.")
    km = great_circle_km(points["depot"], points["site"])
    return lane_arrays(km, km, load) | {"great_circle": True}
