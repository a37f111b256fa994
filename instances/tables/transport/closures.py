"""Reading the rows of routes and networks that are closed, with the figures that they give."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from aidfront.instances.closures import Road, as_variables
from aidfront.instances.layout.records import NO_LABEL, Records
from aidfront.instances.tables.transport.measures import open_rows
from aidfront.instances.tables.transport.network import directions


def closure_arrays(tables: Iterable[Records], time_role: str) -> dict[str, Any]:
    """The variables of the roads closed to every item. A lane is kept only if it gives its time."""
    roads = []
    for table in (it for it in tables if not it.is_grid):
        is_network, unknown = "from" in table.labels, np.full(len(table.rows), np.nan)
        ends = [table.labels[it] for it in (("from", "to") if is_network else ("depot", "site"))]
        roles = time_role, "cost" if "cost" in table.values else "distance"
        given = [table.when_open.get(role, unknown) for role in roles]
        given += map(table.figures, ("trip_cost", "max_weight"))
        figures = np.where(np.isfinite(given), given, np.c_[list(Road("", "")[3:7])])
        is_kept = ~open_rows(table) & (is_network | np.isfinite(figures[0]))
        if "item" in table.labels:
            is_kept &= table.labels["item"].index == NO_LABEL
        direction = directions(table) if is_network else np.zeros(len(unknown))
        for at in np.flatnonzero(is_kept & (ends[0].index >= 0) & (ends[1].index >= 0)):
            names = [it.names[it.index[at]] for it in ends][:: int(direction[at]) or 1]
            mode = table.texts["mode"][at] if "mode" in table.texts else ""
            roads.append(Road._make([*names, mode, *figures[:, at], direction[at] != 0]))
    return as_variables(roads, "closure")
