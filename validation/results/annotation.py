"""What makes a result ready for analysis: units on its variables, and an index on each axis."""

import re

import numpy as np
import xarray as xr

from aidfront.instances.schema import SCALES

# By the end of a variable's name; the first that fits. A name in braces is the scenario's own unit.
_UNITS = {
    "share|share_met|gap|gain|weights|least_allowed|severity|factor|count": "1",
    "stock|demand|received|arriving|per_day|allocation|delivered|stock_by_day|quantity|receipts"
    "|route_capacity|way_capacity": "unit",
    "unit_cost|transport_cost": "currency/unit",
    "cost": "currency",
    "lat": "degrees_north",
    "lon": "degrees_east",
    "vehicle_hours": "h",
    "delivery_(start|depart|arrive|leave|back)": "{trip}",
    "handling": "{handling}",
    "unit_time": "{time}/unit",
    "time": "{time}",
    "load": "{load}/unit",
    "vehicle_capacity": "{load}",
    "vehicle_volume": "{volume}",
    "volume": "{volume}/unit",
}
# xarray would decode "hours" as a time span.
_BASE_UNITS = {"time": "h", "distance": "km", "load": "kg", "volume": "L"}
_NAMED = {"1000 kg": "t", "1000 L": "m3", "0.0166667 h": "min"}


def annotate(result: xr.Dataset) -> xr.Dataset:
    """Add both in place. Without an index, `xr.concat` refuses axes of unlike length."""
    for axis in [axis for axis in result.sizes if axis not in result.coords]:
        result.coords[axis] = axis, np.arange(result.sizes[axis]), {"long_name": f"{axis} row"}
    return add_units(result)


def add_units(result: xr.Dataset) -> xr.Dataset:
    stated = _stated_units(result)
    # An analyst's own variable may end like one of ours, but seldom has a long name.
    for name in (name for name in result.data_vars if "long_name" in result.variables[name].attrs):
        fitting = (it for end, it in _UNITS.items() if re.search(f"(^|_)({end})$", str(name)))
        if units := next(fitting, None):
            result.variables[name].attrs.setdefault("units", units.format_map(stated))
    return result


def _stated_units(result: xr.Dataset) -> dict[str, str]:
    """A measure whose unit no table states goes by its own name, but times count as hours."""
    sizes = {role: result[name].max().item() for role, name in SCALES.items() if name in result}
    sizes = {"time": 1} | ({"distance": 1} if "great_circle" in result else {}) | sizes
    units = {role: role for role in _BASE_UNITS}
    for role in sizes.keys() & units.keys():
        unit = f"{sizes[role]:g} {_BASE_UNITS[role]}".removeprefix("1 ")
        units[role] = _NAMED.get(unit, unit)
    if "time_is_distance" in result or "great_circle" in result:
        trip = "h" if "vehicle_speed" in result else units["distance"]
        return units | {"time": units["distance"], "trip": trip, "handling": trip}
    return units | {"trip": "h", "handling": units["time"]}
