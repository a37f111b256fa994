"""Routes that join every place to every other, and so give the legs between sites too."""

from typing import Any

import numpy as np

from aidfront.instances.layout.context import Context
from aidfront.instances.layout.records import Records, axis_of
from aidfront.instances.schema import LANE, MEASURES
from aidfront.instances.tables.axes import Mentions, mentions
from aidfront.instances.tables.transport.measures import is_restricted, stand_ins


def take_legs(
    tables: list[Records], depots: Mentions, sites: Mentions, context: Context
) -> dict[str, Any]:
    """The variables of the roads, if the tables are such a matrix. They keep only their lanes."""
    places = sites | depots
    is_square = all(places.keys() <= mentions(end, tables).keys() for end in LANE)
    if not (is_square and sites.keys() - depots.keys()) or mentions("item", tables):
        return {}
    if any(map(is_restricted, tables)):
        return {}
    axes = {end: axis_of(it.name for it in places.values()) for end in LANE}
    given = {
        role: table.scatter(table.values[role], axes, *LANE)[0]
        for table in reversed(tables)
        for role in table.values.keys() & MEASURES
    }
    nothing = np.zeros((len(places), len(places)))
    meant = stand_ins(given, tables[0].sheet, context)
    time, cost = (given.get(role or "", nothing) for role in meant.values())
    is_leg = np.isfinite(time) & np.isfinite(cost) & ~np.eye(len(places), dtype=bool)
    if not is_leg[: len(sites), : len(sites)].any():
        return {}
    is_depot, is_site = ([key in own for key in places] + [True] * 2 for own in (depots, sites))
    for table in tables:
        starts, ends = table.places(axes, *LANE)
        table.keep(np.array(is_depot)[starts] & np.array(is_site)[ends])
    tails, heads = np.array([it.name for it in places.values()], object)[np.array(is_leg.nonzero())]
    roads = {"road_from": tails, "road_to": heads, "road_one_way": True}
    return roads | {"road_time": time[is_leg], "road_cost": cost[is_leg]}
