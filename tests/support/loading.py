"""Tiny scenarios with fleets, and haulage by trying every way to load the vehicles."""

import itertools
from functools import cache

import numpy as np

from aidfront.instances.scenario import Scenario


def fleet_scenario(seed, shape=(2, 2, 2), most=4, kind="vehicles"):
    """`kind` is vehicles, trip_cost, both, neither or bridges. Each lane can take each item."""
    rng = np.random.default_rng(seed)
    depots, sites, items = shape
    load, cost = rng.integers(1, 5, items) / 2, rng.integers(0, 9, (depots, sites)) * 1.0
    given = {"load": load, "volume": rng.integers(0, 5, items) * 1.0, "lane_cost": cost}
    if kind in ("vehicles", "both"):
        given["vehicles"] = ["van", "lorry"]
        given["vehicle_capacity"] = rng.integers([2, 4], [5, 9], (depots, 2)) / 2
        given["vehicle_volume"] = rng.integers([2, 4], [12, 9], (depots, 2)) * 1.0
        given["vehicle_count"] = rng.integers([0, 1], 3, (depots, 2))
    if kind in ("trip_cost", "both"):
        given["trip_cost"] = rng.integers(0, 20, (depots, sites)) * 1.0
    if kind == "bridges":
        given |= {"vehicles": ["van", "lorry"], "vehicle_capacity": [2, 4], "vehicle_count": 1}
        given |= {"way_to": [f"site-{at + 1:02}" for at in range(sites)], "way_time": 1}
        given |= {"way_cost": cost, "way_max_weight": rng.choice([3, np.inf], (depots, sites))}
        given["vehicle_cost_factor"], given["vehicle_trip_cost"] = rng.integers(
            0, 9, (2, depots, 2)
        )
    if rng.random() < 0.3:
        given["route_capacity"] = rng.integers(1, most + 2, shape) * 1.0
    if rng.random() < 0.3:
        given["received"] = rng.integers(0, 2, (sites, items))
    return Scenario.from_arrays(
        stock=rng.integers(1, most + 1, (depots, items)),
        demand=rng.integers(1, most + 2, (sites, items)),
        unit_time=rng.integers(1, 9, (depots, sites, 1)) * load,
        transport_cost=cost[..., None] * load,
        severity=rng.integers(1, 4, sites),
        importance=rng.integers(1, 4, items),
        route_open=rng.random(shape) < 0.85,
        rates={"risk": rng.integers(0, 5, shape)},
        **given,
    )


def lane_haulage(scenario):
    """A function of (depot, site, units) that gives (haulage, trips), for the fewest trips."""
    is_priced = scenario.lane_cost[scenario.route_open.any(axis=2)].any()

    @cache
    def trips_for(depot, site, units):
        if not any(units):
            return 0.0, 0
        fixed = None if scenario.trip_cost is None else scenario.trip_cost[depot, site]
        cost = scenario.lane_cost[depot, site]
        if not scenario.vehicles:
            return (cost if is_priced else 1.0) if fixed is None else fixed, 1
        options = []
        for load in itertools.product(*(range(count + 1) for count in units)):
            for vehicle in np.flatnonzero(scenario.vehicle_count[depot]):
                capacity = scenario.vehicle_capacity[depot, vehicle]
                fits = load @ scenario.volume <= scenario.vehicle_volume[depot, vehicle]
                price = cost * capacity if fixed is None else fixed
                if scenario.way_to is not None:
                    fits &= capacity <= scenario.way_max_weight[depot, site]
                    price = cost * scenario.vehicle_cost_factor[depot, vehicle]
                    price += scenario.vehicle_trip_cost[depot, vehicle]
                if any(load) and fits and load @ scenario.load <= capacity:
                    paid, trips = trips_for(depot, site, tuple(np.subtract(units, load)))
                    options.append((paid + price, trips + 1))
        return min(options, key=lambda option: option[::-1])

    def least(depot, site, units):
        paid, trips = trips_for(depot, site, tuple(units))
        if scenario.trip_cost is not None:
            paid += scenario.transport_cost[depot, site] @ units
        return paid, trips

    return least


def plan_haulage(least, plan):
    """The (haulage, trips) of a plan, given `lane_haulage`'s function."""
    lanes = [least(*lane, plan[lane]) for lane in np.ndindex(plan.shape[:2])]
    return round(sum(paid for paid, _ in lanes), 9), sum(trips for _, trips in lanes)
