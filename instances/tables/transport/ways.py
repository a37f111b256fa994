"""Routes with modes, weight limits or hubs: each destination by each mode is a way of its own."""

from collections.abc import Container, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Bools, Floats
from aidfront.instances.components import ROAD
from aidfront.instances.labels import Lookalikes, quoted
from aidfront.instances.layout.context import Context
from aidfront.instances.layout.records import Axes, Labels, Records
from aidfront.instances.roads import FROM_WAYS, lane_rate, mode_key
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.transport.measures import modes_of
from aidfront.instances.tables.transport.routes import route_arrays


def label_modes(routes: Records) -> None:
    """Make the mode one of the labels, so that a lane may have a row for each."""
    if (modes := modes_of(routes)) is not None:
        index, keys = pd.factorize(np.array(list(map(mode_key, modes)), object))
        names = [modes[first] or ROAD for first in np.unique(index, return_index=True)[1]]
        routes.labels["mode"] = Labels(names, list(keys), index, routes.rows)


def way_arrays(tables: list[Records], axes: Axes, load: Floats, context: Context) -> dict[str, Any]:
    """The variables of the ways. They are read as routes are, with a way in the place of a site."""
    found: dict[str, tuple[str, str]] = {}
    tables = [_by_way(table, axes["site"], found) for table in tables]
    if not found:
        return {"way_to": []}
    axes = axes | {"site": {key: at for at, key in enumerate(found)}}
    read = route_arrays(tables, axes, load, context)
    is_open, rates = read.pop("route_open"), read.pop("rates")
    for lane, unit in ("lane_time", "unit_time"), ("lane_cost", "transport_cost"):
        read[unit] = np.where(is_open, read[unit], np.nan)
        figure = lane_rate(read.get(lane), read[unit], is_open, load)
        read[lane] = np.where(is_open.any(axis=2), figure, np.nan)
    if rates:
        read["route_rate"] = np.where(is_open, list(rates.values()), np.nan)
    arrays = {name: read.pop(lane, None) for name, (lane, _) in FROM_WAYS.items()} | read
    arrays["rates"] = dict.fromkeys(rates, 0.0)
    arrays["way_to"] = [place for place, _ in found.values()]
    if any("mode" in table.labels for table in tables):
        arrays["way_mode"] = [mode for _, mode in found.values()]
        for table in tables:
            _refuse_items_of_one_mode(table, axes, is_open)
    limits = np.full(is_open.shape[:2], np.inf)
    for table in tables:
        places = table.places(axes, "depot", "site")
        is_placed = (places >= 0).all(axis=0)
        np.fmin.at(limits, tuple(places[:, is_placed]), table.figures("max_weight")[is_placed])
    return arrays | {"way_max_weight": limits if np.isfinite(limits).any() else None}


def _by_way(routes: Records, needing: Container[str], found: dict[str, tuple[str, str]]) -> Records:
    """The records with their ways as sites. `found` gathers each way's place and mode."""
    sites = routes.labels["site"]
    by_road = Labels([ROAD], [ROAD], np.zeros_like(sites.index), sites.rows)
    modes = routes.labels.get("mode", by_road)
    index, is_sound = sites.index.copy(), sites.index >= 0
    index[is_sound], pairs = pd.factorize((sites.index * len(modes.keys) + modes.index)[is_sound])
    ways = Labels([], [], index, sites.rows)
    for site, mode in (divmod(pair, len(modes.keys)) for pair in pairs.tolist()):
        ways.names.append(sites.names[site])
        # Only the road to a site keeps its key, by which a depot's own site is recognised.
        is_plain = modes.keys[mode] == ROAD and sites.keys[site] in needing
        ways.keys.append(sites.keys[site] + ("" if is_plain else f"\0{modes.keys[mode]}"))
        found.setdefault(ways.keys[-1], (sites.names[site], modes.names[mode]))
    return replace(routes, labels=routes.labels | {"site": ways})


def _refuse_items_of_one_mode(routes: Records, axes: Axes, is_open: Bools) -> None:
    """A trip carries any item of its lane, so no item can be kept to some of the lane's modes."""
    _, place = np.unique([key.partition("\0")[0] for key in axes["site"]], return_inverse=True)
    by_any = np.zeros((len(is_open), place.max() + 1, is_open.shape[2]), bool)
    np.logical_or.at(by_any.swapaxes(0, 1), place, is_open.swapaxes(0, 1))
    differs = (is_open != by_any[:, place]).any(axis=2)
    at = routes.places(axes, "depot", "site", "item")
    routes.refuse(
        (at >= 0).all(axis=0) & differs[tuple(at[:2].clip(0))],
        "this lane takes other items by another mode, and all its modes must take the same. Check "
        "the row's mode, or give the item a row for each mode of the lane.",
    )


def warn_of_modes(vehicles: Sheet, variables: Mapping[str, Any]) -> None:
    """Warn of modes that only the vehicles or only the roads have."""
    table = "network" if variables.get("road_from") is not None else "routes"
    rows = variables.get("road_mode" if table == "network" else "way_mode")
    ours, theirs = (
        {mode_key(mode): mode or ROAD for mode in np.ravel(() if modes is None else modes).tolist()}
        for modes in (variables.get("vehicle_mode"), rows)
    )
    if not ours or not theirs:
        if (ours | theirs).keys() - {ROAD}:
            lacking = table if ours else "vehicles"
            vehicles.warn(
                f'modes are not applied, since there is no column "mode" in the {lacking}. Any '
                f"vehicle may take any way, whether {listed((ours | theirs).values(), 'or')}."
            )
        return
    for own, other, outcome in (
        (ours, theirs, f"no row of the {table} has the mode {{}}, so such vehicles go nowhere."),
        (theirs, ours, f"no vehicle has the mode {{}}, so those rows of the {table} are not used."),
    ):
        for mode in (own[key] for key in own if key not in other):
            hint = Lookalikes(other.values()).hint(mode) or f" There are {listed(other.values())}."
            name = quoted(mode) + ", which an empty cell means" * (mode == ROAD)
            vehicles.warn(outcome.format(name) + hint)
