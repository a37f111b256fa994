"""What a scenario holds, as data: checking, storing and comparing all follow these tables."""

from typing import Literal, NamedTuple

ARC_DIMS = ("depot", "site", "item")
LANE = ("depot", "site")
FLEET = ("depot", "vehicle")

# quantity: whole, or to a thousandth. rate: finite, 0 or more. size: a rate above 0.
# limit and count: a rate or a whole number, with infinity for none.
# known_rate, latitude and longitude: NaN where unknown.
Kind = Literal[
    "quantity", "rate", "size", "limit", "count", "known_rate", "latitude", "longitude", "flag"
]


class Datum(NamedTuple):
    """`per_unit` is 1 for an amount of an item, and -1 for a figure that is for one unit of it."""

    dims: tuple[str, ...]
    long_name: str
    kind: Kind = "rate"
    per_unit: int = 0


# Every scenario has these.
DATA = {
    "stock": Datum(("depot", "item"), "units held", "quantity", 1),
    "demand": Datum(("site", "item"), "units needed", "quantity", 1),
    "severity": Datum(("site",), "how hard the site is hit"),
    "importance": Datum(("item",), "what one missing unit counts for", per_unit=-1),
    "unit_cost": Datum(("depot", "item"), "price of one unit of the goods", per_unit=-1),
    "unit_time": Datum(ARC_DIMS, "time to move one unit", per_unit=-1),
    "transport_cost": Datum(ARC_DIMS, "cost to move one unit", per_unit=-1),
    "route_open": Datum(ARC_DIMS, "whether the route can be used", "flag"),
}

# A scenario has each of these only where it was given.
OPTIONAL_DATA = {
    "received": Datum(("site", "item"), "units that the site has had already", "quantity", 1),
    "route_capacity": Datum(ARC_DIMS, "most units that the route can take", "limit", 1),
    "route_rate": Datum(("rate", *ARC_DIMS), "the user's own rate for one unit", per_unit=-1),
    "load": Datum(("item",), "weight of one unit", per_unit=-1),
    "volume": Datum(("item",), "volume of one unit", per_unit=-1),
    "lane_time": Datum(LANE, "time from the depot to the site", "known_rate"),
    "lane_cost": Datum(LANE, "cost from the depot to the site, for a load of 1", "known_rate"),
    "trip_cost": Datum(LANE, "cost of one trip"),
    "depot_lat": Datum(("depot",), "latitude", "latitude"),
    "depot_lon": Datum(("depot",), "longitude", "longitude"),
    "site_lat": Datum(("site",), "latitude", "latitude"),
    "site_lon": Datum(("site",), "longitude", "longitude"),
    "great_circle": Datum((), "whether lanes and legs are great-circle kilometres", "flag"),
    "vehicle_capacity": Datum(FLEET, "load that the vehicle carries", "size"),
    "vehicle_volume": Datum(FLEET, "volume that the vehicle holds", "limit"),
    "vehicle_count": Datum(FLEET, "vehicles at the depot", "count"),
    "vehicle_handling": Datum(FLEET, "time spent at each stop, and in loading"),
    "road_time": Datum(("road",), "time along the road segment"),
    "road_cost": Datum(("road",), "cost along the road segment, for a load of 1"),
    "road_one_way": Datum(("road",), "whether the segment runs one way only", "flag"),
}
ALL_DATA = DATA | OPTIONAL_DATA

# name: (dimension, long_name). They are stored as coordinates, which xarray's `where` spares.
TEXT_DATA = {
    "unit": ("item", "unit in which the item is counted"),
    "road_from": ("road", "place at which the road segment starts"),
    "road_to": ("road", "place at which the road segment ends"),
}

# Where one of a group is given, the rest take these values. None means that it must be given too.
GROUPS: tuple[dict[str, float | None], ...] = (
    {"depot_lat": None, "depot_lon": None},
    {"site_lat": None, "site_lon": None},
    {
        "vehicle_capacity": None,
        "vehicle_volume": float("inf"),
        "vehicle_count": float("inf"),
        "vehicle_handling": 0.0,
    },
    {"road_from": None, "road_to": None, "road_time": 0.0, "road_cost": 0.0, "road_one_way": False},
)
