"""Reading a road network, whose quickest paths are the lanes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.instances.labels import Lookalikes, quoted
from aidfront.instances.layout.context import Context
from aidfront.instances.layout.records import Records
from aidfront.instances.paths import quickest_paths
from aidfront.instances.roads import lane_arrays, mode_key
from aidfront.instances.schema import TABLES
from aidfront.instances.sheets.findings import listed
from aidfront.instances.tables.axes import Mentions, mentions, refuse_slips, warn
from aidfront.instances.tables.transport import measures

ENDS = TABLES["network"].keys
# OpenStreetMap writes -1 for a road that runs one way, against the order of its ends.
_DIRECTIONS = {"both": 0, "two-way": 0, "twoway": 0, "one-way": 1, "oneway": 1}
_DIRECTIONS |= {"-1": -1, "reverse": -1}
# A table that joins nearly every pair of its places is a matrix of paths, not of segments.
_DENSEST_NETWORK = 0.75


def nodes(network: Records) -> Mentions:
    """The places at the ends of the segments."""
    return mentions("to", [network]) | mentions("from", [network])


def _junctions(routes: Records, depots: Mentions, sites: Mentions) -> list[str]:
    if routes.is_grid or "depot" not in routes.labels or mentions("item", [routes]):
        return []
    starts, ends, ours = mentions("depot", [routes]), mentions("site", [routes]), depots | sites
    places = ends | starts
    axes = {"depot": dict.fromkeys(depots, 0), "site": dict.fromkeys(sites, 0)}
    has_all_lanes = (routes.places(axes, *axes) >= 0).all(axis=0).sum() >= len(depots) * len(sites)
    if has_all_lanes or len(routes.rows) > _DENSEST_NETWORK * len(places) * (len(places) - 1):
        return []
    # Segments are typed in either direction, and routes never are.
    is_undirected = any(key in sites and key not in depots for key in starts)
    lookalikes = Lookalikes(place.name for place in ours.values())
    return [
        place.name
        for key, place in places.items()
        if key not in ours
        and (is_undirected or (key in starts and key in ends))
        and not lookalikes.slip_for(place.name)
    ]


def as_network(routes: Records, depots: Mentions, sites: Mentions) -> Records | None:
    """The same rows as road segments, with a warning, if they pass through junctions."""
    if not (junctions := _junctions(routes, depots, sites)):
        return None
    sheet = routes.sheet
    sheet.warn(
        f"read as a network, whose roads meet at {listed(map(quoted, junctions))} and run "
        'both ways unless a column "one_way" says yes. Name the table "network" to say so.'
    )
    if routes.values.pop("capacity", None) is not None:
        sheet.unread(routes.layout.heading("capacity"))
    return replace(routes, labels={"from": routes.labels["depot"], "to": routes.labels["site"]})


def check_network(network: Records, places: Mapping[str, Mentions]) -> None:
    """Check its rows, and compare its places with the depots and sites."""
    measures.settle_empty_cells(network)
    joined, ours = nodes(network), places["depot"] | places["site"]
    junctions = [node.name for key, node in joined.items() if key not in ours]
    for found in places.values():
        absent = [place for key, place in found.items() if key not in joined]
        remedy = 'If it is meant, give it a road that is marked "closed".'
        meant = refuse_slips(absent, f"is not in {network.sheet.name}", junctions, remedy)
        warn(meant, f"not in {network.sheet.name}, so taken to be cut off", junctions)
    # A junction that is misspelt once breaks its road, and leaves a dead end.
    roads = Counter(_ends(network, "keys").ravel())
    if dead_ends := [node for key, node in joined.items() if roads[key] == 1 and key not in ours]:
        names = [node.name for node in joined.values()]
        lookalikes = Lookalikes(names)
        slips = [node for node in dead_ends if lookalikes.slip_for(node.name)]
        warn(slips, "only one road ends there, and another place has nearly that name", names)
    if joined.keys().isdisjoint(places["depot"]) or joined.keys().isdisjoint(places["site"]):
        text = "it joins no depot to any site. Name its places as stock and demand do."
        network.sheet.fault(text)


def directions(network: Records) -> Floats:
    """0 for a road that runs both ways, and -1 for one that runs against the order of its ends."""
    return np.nan_to_num(network.figures("one_way", _DIRECTIONS), neginf=0)


def network_arrays(
    network: Records, places: Mapping[str, Mentions], load: Floats, context: Context
) -> dict[str, Any]:
    """The arguments of `Scenario.from_arrays` that a network gives."""
    direction = directions(network)
    ways = _ends(network, "names"), _ends(network, "keys")
    names, keys = (np.where(direction < 0, way[::-1], way) for way in ways)
    is_used, one_way = measures.open_rows(network), direction != 0
    modes = measures.modes_of(network)
    by_mode = "" if modes is None else np.array([f"\0{mode_key(it)}" for it in modes], object)
    _warn_if_reopened(network, keys + by_mode, one_way, is_used)
    one_way |= _directed(network, keys + by_mode)

    meant = measures.stand_ins(network.values, network.sheet, context)
    size = len(places["depot"]) * len(places["site"]) * len(load)
    rates = measures.whole_rates(network, context, size)
    figures = [network.values[role] if role else np.zeros(len(is_used)) for role in meant.values()]
    figures += rates.values()
    if (trip_cost := network.given("trip_cost")) is not None:
        figures.append(trip_cost)
    segments = np.nan_to_num(np.array(figures)[:, is_used], posinf=0, neginf=0)
    ends = list(places["depot"]), list(places["site"])
    time, cost, *others = quickest_paths(keys[:, is_used], one_way[is_used], segments, *ends)

    is_open, joined = np.isfinite(time), nodes(network)
    sites = zip(places["site"].items(), is_open.any(axis=0), strict=True)
    cut_off = [site for (key, site), is_reached in sites if key in joined and not is_reached]
    warn(cut_off, "no open road leads there from a depot", [])
    others = [np.where(is_open, sums, 0) for sums in others]
    arrays = lane_arrays(time, cost, load)
    arrays["time_is_distance"] = meant["time"] == "distance" or None
    arrays["trip_cost"] = None if trip_cost is None else others.pop()
    arrays["rates"] = dict(zip(rates, (sums[..., None] * load for sums in others), strict=True))
    if is_used.any():
        arrays["road_from"], arrays["road_to"] = names[:, is_used]
        arrays["road_time"], arrays["road_cost"] = segments[:2]
        arrays["road_one_way"] = one_way[is_used]
        limits = np.nan_to_num(network.figures("max_weight")[is_used], nan=np.inf, posinf=np.inf)
        arrays["road_max_weight"] = limits if np.isfinite(limits).any() else None
        arrays["road_mode"] = None if modes is None else modes[is_used]
        arrays["road_trip_cost"] = None if trip_cost is None else segments[-1]
        arrays["road_rate"] = segments[2 : 2 + len(rates)] if rates else None
    return arrays


def _ends(network: Records, spelling: str) -> np.ndarray:
    """The `names` or `keys` at both ends of each segment, empty where a label is faulty."""
    ends = [network.labels[end] for end in ENDS]
    return np.array([np.array([*getattr(it, spelling), "", ""], object)[it.index] for it in ends])


def _directed(network: Records, keys: np.ndarray) -> Bools:
    """The roads that have a row for each direction, with other figures in one than the other."""
    figures = np.nan_to_num([*network.values.values(), *network.rates.values()]).T.tolist()
    is_unsaid = network.texts.get("one_way", np.full(len(network.rows), "")) == ""
    arcs: dict[tuple[str, ...], set[tuple[float, ...]]] = {}
    for at in np.flatnonzero(is_unsaid):
        arcs.setdefault(tuple(keys[:, at]), set()).add(tuple(figures[at]))
    backs = [arcs.get((head, tail)) for tail, head in keys.T]
    pairs = zip(backs, keys.T, strict=True)
    differs = is_unsaid & [back not in (None, arcs.get(tuple(arc))) for back, arc in pairs]
    text = "this road has a row for each direction, so each runs one way."
    network.sheet.warn(text, network.rows[differs])
    if "one_way" not in network.texts and 2 * backs.count(None) < len(backs):
        text = "most roads have a row for each direction, but this has one. It runs both ways"
        text += ', unless a column "one_way" says yes.'
        network.sheet.warn(text, network.rows[[back is None for back in backs]])
    return np.asarray(differs)


def _warn_if_reopened(network: Records, keys: np.ndarray, one_way: Bools, is_used: Bools) -> None:
    """Warn of a road that is closed in one row and open in another."""
    if not is_used.all():
        arcs = {*map(tuple, keys.T[is_used]), *map(tuple, keys[::-1].T[is_used & ~one_way])}
        network.sheet.warn(
            "this road is closed, but another row joins the same places and is used. If it is the "
            "same road, close it there too.",
            [network.rows[at] for at in np.flatnonzero(~is_used) if tuple(keys[:, at]) in arcs],
        )


def warn_of_chains(
    routes: Records, places: Mapping[str, Mentions], arrays: Mapping[str, Any]
) -> None:
    """Warn of a junction that was listed as a depot and a site, so that roads would meet there."""
    is_open = arrays["route_open"].any(axis=2)
    holds, needs = arrays["stock"].any(axis=1), arrays["demand"].any(axis=1)
    holds = holds | (arrays.get("hub", 0) > 0)
    site_at = {key: at for at, key in enumerate(places["site"])}
    junctions = [
        place.name
        for depot, (key, place) in enumerate(places["depot"].items())
        if key in site_at
        and not holds[depot]
        and not is_open[holds & is_open[:, site_at[key]]][:, needs & is_open[depot]].all()
    ]
    if junctions and not routes.sheet.findings:
        routes.sheet.warn(
            f"routes are not chained, so nothing passes through {listed(map(quoted, junctions))}. "
            'The roads of a network are: if these are road segments, name the table "network".'
        )
