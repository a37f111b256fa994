"""Large scenarios of several days, made up and seeded."""

import numpy as np

from aidfront.instances.paths import great_circle_km
from aidfront.instances.roads import lane_arrays
from aidfront.instances.scenario import Scenario

ITEMS, DAILY_ITEMS, DAYS = 20, 3, 14
# A port, an airport, two inland stores, and a hub that holds nothing.
DEPOTS = {
    "Port": (-18.0, 49.0),
    "Airport": (-18.9, 48.1),
    "North": (-16.9, 47.6),
    "South": (-19.9, 47.3),
    "Hub": (-18.2, 47.2),
}
SHARE_OF_STOCK = (0.5, 0.25, 0.13, 0.12, 0.0)
# Capacity in tonnes, km/h, hours at a stop, cost a kilometre, and the count at each depot.
VEHICLES = {
    "trailer": (24.0, 35.0, 1.5, 2.0, (6, 2, 0, 0, 0)),
    "truck": (8.0, 40.0, 1.0, 1.0, (8, 6, 5, 5, 6)),
    "pickup": (1.5, 50.0, 0.5, 0.4, (4, 4, 4, 4, 6)),
}


def large_week(sites: int, seed: int = 0) -> Scenario:
    """A region of 400 km by 300, with 20 items and 60 vehicles, for 14 days of 10 hours.

    The people in need are the same for any number of sites. They need 12,000 t, about 70% of which
    comes in lots on days 1, 3, 6 and 10. That is more than the fleet can carry.
    """
    random = np.random.default_rng(seed)
    towns = random.uniform((-20.0, 46.4), (-16.6, 49.0), (12, 2))
    points = towns[random.integers(len(towns), size=sites)] + random.normal(0, 0.2, (sites, 2))
    people = random.lognormal(0, 0.8, sites)

    load = np.exp(random.uniform(np.log(0.001), np.log(0.03), ITEMS)).round(4)
    is_daily = np.arange(ITEMS) < DAILY_ITEMS
    tonnes = np.where(is_daily, 2_000, 6_000 / (ITEMS - DAILY_ITEMS))
    share = people[:, None] * random.uniform(0.5, 1.5, (sites, ITEMS))
    share *= is_daily | (random.random(share.shape) < 0.7)
    whole_need = share / share.sum(axis=0) * tonnes / load

    supply = tonnes / load * random.uniform(0.4, 1.0, ITEMS)
    held = np.array(SHARE_OF_STOCK)[:, None] * random.uniform(0.3, 1.7, (len(DEPOTS), ITEMS))
    stock = (held / held.sum(axis=0) * supply).astype(np.int64)
    arriving = np.zeros((3, *stock.shape), np.int64)
    arriving[:, :2] = stock[:2] // 4

    depots = np.array(list(DEPOTS.values()))
    km = great_circle_km(depots, points)
    capacity, speed, handling, cost_factor, count = map(
        np.array, zip(*VEHICLES.values(), strict=True)
    )
    return Scenario.from_arrays(
        depots=list(DEPOTS),
        vehicles=list(VEHICLES),
        stock=stock,
        arriving=arriving,
        arrival_day=[3, 6, 10],
        demand=np.ceil(whole_need * ~is_daily).astype(np.int64),
        per_day=np.ceil(whole_need * is_daily / DAYS).astype(np.int64),
        severity=random.integers(1, 6, sites),
        importance=(100 * load * random.uniform(0.5, 3.0, ITEMS)).round(2),
        load=load,
        hub=[name == "Hub" for name in DEPOTS],
        great_circle=True,
        depot_lat=depots[:, 0],
        depot_lon=depots[:, 1],
        site_lat=points[:, 0],
        site_lon=points[:, 1],
        vehicle_capacity=capacity,
        vehicle_speed=speed,
        vehicle_handling=handling,
        vehicle_cost_factor=cost_factor,
        vehicle_count=count.T,
        **lane_arrays(km, km, load),
    )
