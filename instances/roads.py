"""Time and cost matrices between places, by quickest path or great circle, for routing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.labels import fold
from aidfront.instances.scenario import Scenario
from aidfront.instances.tables.transport.paths import great_circle_km, quickest_paths


class Legs(NamedTuple):
    """(from, to), infinite where no road leads. The cost is for a load of 1."""

    time: Floats
    cost: Floats


def legs(scenario: Scenario, places: Sequence[int] | Ints) -> Legs | None:
    """The legs between places, which count through the depots and then the sites.

    None where the scenario has only routes, since those are never chained.
    """
    if scenario.road_from is not None and scenario.road_to is not None:
        labels = scenario.depots + scenario.sites
        keys = {name: fold(name) for name in {*scenario.road_from, *scenario.road_to}}
        tails, heads = (
            [keys[name] for name in end] for end in (scenario.road_from, scenario.road_to)
        )
        names = [fold(labels[place]) for place in places]
        figures = np.array([scenario.road_time, scenario.road_cost])
        one_way = np.asarray(scenario.road_one_way)
        return Legs(*quickest_paths((tails, heads), one_way, figures, names, names))
    if not scenario.great_circle or scenario.depot_lat is None or scenario.site_lat is None:
        return None
    depots = np.array([scenario.depot_lat, scenario.depot_lon])
    sites = np.array([scenario.site_lat, scenario.site_lon])
    points = np.hstack([depots, sites]).T[list(places)]
    km = np.nan_to_num(great_circle_km(points, points), nan=np.inf)
    return Legs(km, km.copy())
