"""The columns of every table, by role."""

from aidfront.instances.layout.context import MEASURES, TableSpec
from aidfront.instances.schema import ARC_DIMS

DEGREES = ("lat", "lon")
# Each measure of the routes may have a table of its own.
ROUTE_TABLES = ("routes", *MEASURES)
ROAD_TABLES = (*ROUTE_TABLES, "network")

_ROUTES = TableSpec(
    "routes",
    ARC_DIMS,
    MEASURES,
    ("capacity", "trip_cost", "one_way"),
    implied=("depot",),
    general="item",
    grid_of=("time", "cost"),
)
TABLES = {
    "stock": TableSpec(
        "stock",
        ("depot", "item"),
        ("quantity",),
        ("unit_cost", "unit", "expiry", *DEGREES),
        implied=("depot", "item"),
        grid_of=("quantity",),
    ),
    "demand": TableSpec(
        "demand",
        ("site", "item"),
        ("quantity", "people"),
        ("received", "unit", *DEGREES),
        implied=("item",),
        grid_of=("quantity",),
    ),
    **dict.fromkeys(ROUTE_TABLES, _ROUTES),
    "network": TableSpec("network", ("from", "to"), MEASURES, ("one_way", "trip_cost")),
    "sites": TableSpec("sites", ("site",), ("severity", *DEGREES)),
    "depots": TableSpec("depots", ("depot",), DEGREES),
    "places": TableSpec("places", ("place",), DEGREES),
    "items": TableSpec(
        "items",
        ("item",),
        optional=("load", "importance", "volume", "unit", "persons_served", "per_person"),
    ),
    "vehicles": TableSpec(
        "vehicles",
        ("vehicle", "depot"),
        ("capacity",),
        ("volume", "count", "handling"),
        general="depot",
    ),
    "dispatch": TableSpec(
        "dispatch",
        ARC_DIMS,
        ("quantity",),
        ("unit",),
        implied=("depot", "item"),
        grid_of=("quantity",),
    ),
}
