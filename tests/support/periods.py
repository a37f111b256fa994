"""Small scenarios of several days: by hand, and at random with their exact optimum."""

from dataclasses import replace

import numpy as np

from aidfront.instances.errors import SolverError
from aidfront.instances.roads import RoadMap
from aidfront.instances.rules import Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.pyomo_model import build_schedule_model
from aidfront.models.periods.runs import Detail, Runs
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.replay import timed
from aidfront.models.transport.trips import Vehicle


def horizon_of(days=2, hours=10, lanes=None, roads=None, **arrays):
    """Depots are D0, D1..., sites S0... and items I0... By default each depot has one truck of 10.

    `lanes` (depot, place) are hours and costs alike, NaN where closed. `roads` are rows of from,
    to, hours and cost. With neither, every site is an hour from every depot.
    """
    sizes = {"D": len(arrays["stock"]), "S": len(arrays["demand"]), "I": len(arrays["stock"][0])}
    depots, sites, items = ([f"{it}{n}" for n in range(size)] for it, size in sizes.items())
    given = {"unit_time": 1.0, "transport_cost": 1.0, "vehicle_capacity": [10], "vehicle_count": 1}
    if roads is not None:
        names = "road_from", "road_to", "road_time", "road_cost"
        given |= dict(zip(names, map(list, zip(*roads, strict=True)), strict=True))
    if lanes is not None:
        given |= {"way_to": (sites + depots)[: len(lanes[0])], "way_time": lanes, "way_cost": lanes}
    scenario = Scenario.from_arrays(depots=depots, sites=sites, items=items, **given | arrays)
    if roads is not None or lanes is not None:
        scenario = replace(scenario, **RoadMap(vars(scenario)).fleet_lanes())
    return Horizon.of(scenario.in_parts(), days, Clock.of(hours))


def trip(horizon, start, *drops, depot=0, kind=0, number=1):
    """Each drop is a place's label and its units."""
    places = horizon.scenario.sites + horizon.scenario.depots
    stops = [(places.index(place), np.array(units, ndmin=1)) for place, units in drops]
    return timed(horizon.scenario, horizon.clock, Vehicle(depot, kind, number), start, stops)


def tiny_case(seed, most_loads=200):
    """Two or three depots, sites and days, in whole hours, so that the MILP is exact and quick."""
    random = np.random.default_rng(seed)
    has_hub, has_network = random.random(2) < (0.6, 0.4)
    while True:
        horizon = _drawn(random, has_hub, has_network)
        _, runs, restrictions = Runs.of(horizon, Detail())
        loads = sum(run.copies * np.count_nonzero(run.most) for run in runs)
        if 4 <= loads <= most_loads and not restrictions:
            return horizon


def _drawn(random, has_hub, has_network):
    def whole(least, most, *shape):
        return random.integers(least, most + 1, shape or None)

    def chance(share, *shape):
        return random.random(shape or None) < share

    depots, sites, items = 2 + chance(0.15), 2 + chance(0.25 if has_network else 0.6), whole(1, 2)
    days, hours = 2 + chance(0.4), whole(4, 6)
    stock = whole(0, 4, depots, items)
    stock[0] += whole(2, 5, items)
    need, is_daily = whole(0, 5, sites, items), chance(0.3, sites, items)
    need[0, 0] += 1
    count = np.column_stack([np.ones(depots), chance(0.3, depots)])
    count[0, 0] = random.choice([1, 2, np.inf], p=[0.8, 0.15, 0.05])
    capacity = whole(2, 5, depots, 2)
    hub = has_hub & (np.arange(depots) > 0) & (chance(0.5, depots) | (np.arange(depots) == 1))
    hours_to = whole(1, 3, depots, sites + depots).astype(float) - chance(0.1, depots, 1)
    if has_hub:
        # The hub is near the sites and short of stock. The main depot has room, and is far.
        stock[1] *= chance(0.25, items)
        capacity[0] += 3
        hours_to[0, :sites] += whole(1, 3, sites)
        hours_to[0, sites + 1] = hours_to[1, whole(0, sites - 1)] = 1
    is_late = chance(0.35, days - 1, depots, items)
    arrays = {
        "stock": stock,
        "arrival_day": np.arange(2, days + 1),
        "arriving": is_late * (stock // whole(days - 1, days, depots, items)),
        "demand": need * ~is_daily,
        "per_day": (need + 1) // 2 * is_daily,
        "received": chance(0.15, sites, items) * np.minimum(need, 1),
        "severity": whole(1, 3, sites),
        "importance": whole(1, 3, items),
        "load": random.choice([0.5, 1, 1, 2], items),
        "hub": hub,
        "vehicle_capacity": capacity,
        "vehicle_count": count,
        "vehicle_handling": chance(0.4, depots, 2) * 1.0,
        "vehicle_cost_factor": whole(1, 2, depots, 2),
        "vehicle_trip_cost": whole(0, 1, depots, 2),
        "vehicle_overnight": ~chance(0.2, depots, 2),
        "vehicle_hours": np.where(chance(0.15, depots, 2), whole(3, 7, depots, 2), np.nan),
        "vehicle_first_day": np.where(chance(0.1, depots, 2), 2, 1),
        "vehicle_last_day": np.where(chance(0.1, depots, 2), 2, np.nan),
    }
    if chance(0.15):
        arrays |= {"volume": whole(1, 2, items), "vehicle_volume": whole(3, 6, depots, 2)}
    if not has_network:
        is_closed = chance(0.15, *hours_to.shape)
        is_closed[0, :sites] |= has_hub & chance(0.4, sites)
        is_closed[0, sites + 1] = False
        horizon = horizon_of(days, hours, np.where(is_closed, np.nan, hours_to), **arrays)
        limits = {}
        if chance(0.2):
            limits["route_open"] = horizon.scenario.route_open & chance(0.8, depots, sites, items)
        if chance(0.15):
            limits["route_capacity"] = whole(1, 4, depots, sites, items).astype(float)
        return Horizon.of(replace(horizon.scenario, **limits), days, horizon.clock)
    places = [f"S{n}" for n in range(sites)] + [f"D{n}" for n in range(depots)]
    pairs = [(sites, sites + 1), *((sites + 1, site) for site in range(sites))]
    pairs += [(depot, whole(0, sites - 1)) for depot in range(sites + has_hub, sites + depots)]
    roads = [(places[a], places[b], hours_to[a - sites, b], whole(1, 4)) for a, b in pairs]
    roads += [(places[n], places[n + 1], whole(1, 2), whole(1, 4)) for n in range(sites - 1)]
    is_one_way = chance(0.2, len(roads)) & (np.arange(len(roads)) >= len(pairs))
    return horizon_of(days, hours, roads=roads, road_one_way=is_one_way, **arrays)


def optimum(horizon, budget=np.inf):
    """The most relief, proven by HiGHS, and trips that give it."""
    model = build_schedule_model(horizon, budget)
    assert not model.restrictions
    assert model.solve()
    return float(model.relief()), model.trips()


def with_random_rules(horizon, seed):
    """One to four rules of every kind, with amounts near what the stock could give."""
    random, scenario = np.random.default_rng([seed, 1]), horizon.scenario
    hubs = [name for name, is_hub in zip(scenario.depots, horizon.is_hub, strict=True) if is_hub]

    def label(names, share):
        return str(random.choice(names)) if random.random() < share else ""

    rules = []
    for row in range(random.integers(1, 5)):
        labels = label(scenario.depots, 0.4), label([*scenario.sites * 2, *hubs], 0.65)
        kind, amount = random.random(), float(random.integers(1, 4 if labels[1] else 6))
        least = amount if kind < 0.55 else 0.0
        most = np.inf if kind < 0.45 else amount - (kind > 0.55)
        day = float(random.integers(1, horizon.days + 1)) if random.random() < 0.45 else np.nan
        item = label(scenario.items, 0.6)
        rules.append(Rule(*labels, item, least, most, day, source=f"row {row}"))
    return under(horizon, *rules)


def under(horizon, *rules):
    return replace(horizon, scenario=horizon.scenario.under(rules))


def ruled_optimum(horizon):
    """The most relief of the MILP's schedules and their trips, or None if none keeps the rules."""
    model = build_schedule_model(horizon)
    try:
        assert model.solve()
    except SolverError:
        return None
    return float(model.relief()), model.trips()
