"""The columns of every table, by role."""

from aidfront.instances.layout.forms import MEASURES, Form
from aidfront.instances.schema import ARC_DIMS

DEGREES = ("lat", "lon")
# Each measure of the routes may have a table of its own.
ROUTE_TABLES = ("routes", *MEASURES)
ROAD_TABLES = (*ROUTE_TABLES, "network")

_ROUTES = Form(
    "routes",
    ARC_DIMS,
    MEASURES,
    ("capacity", "trip_cost", "one_way"),
    implied=("depot",),
    general="item",
    grid_of=("time", "cost"),
)
FORMS = {
    "stock": Form(
        "stock",
        ("depot", "item"),
        ("quantity",),
        ("unit_cost", "unit", "expiry", *DEGREES),
        implied=("depot", "item"),
        grid_of=("quantity",),
    ),
    "demand": Form(
        "demand",
        ("site", "item"),
        ("quantity", "people"),
        ("received", "unit", *DEGREES),
        implied=("item",),
        grid_of=("quantity",),
    ),
    **dict.fromkeys(ROUTE_TABLES, _ROUTES),
    "network": Form("network", ("from", "to"), MEASURES, ("one_way", "trip_cost")),
    "sites": Form("sites", ("site",), ("severity", *DEGREES)),
    "depots": Form("depots", ("depot",), DEGREES),
    "places": Form("places", ("place",), DEGREES),
    "items": Form(
        "items",
        ("item",),
        optional=("load", "importance", "volume", "unit", "persons_served", "per_person"),
    ),
    "vehicles": Form(
        "vehicles",
        ("vehicle", "depot"),
        ("capacity",),
        ("volume", "count", "handling"),
        general="depot",
    ),
    "dispatch": Form(
        "dispatch",
        ARC_DIMS,
        ("quantity",),
        ("unit",),
        implied=("depot", "item"),
        grid_of=("quantity",),
    ),
}
