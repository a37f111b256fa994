"""The names that planners give to tables and columns."""

import functools
import re
from collections.abc import Iterable

from aidfront.instances.labels import words

# How well a heading names a column. Where two name the same one, the lower rank is taken.
EXACT, PLAIN, LOOSE = 0, 2, 4


def _names(text: str) -> frozenset[str]:
    return frozenset("".join(words(name)) for name in text.split(","))


_QUANTITY = "quantities, qty, quantité, cantidad, quantidade, menge, 数量"
_PLACE = "location, place, town, city"
# role: (plain synonyms, loose synonyms)
_COLUMNS = {
    "depot": (
        "depots, warehouse, warehouses, store, hub, from, from depot, from warehouse, origin,"
        "entrepôt, almacén, lager, 仓库",
        "source, supplier, storage, supply point, stockpile, facility",
    ),
    "site": (
        "sites, destination, to, to site, distribution site, distribution point, demand point,"
        "sitio, 灾区",
        "camp, village, district, region, community, settlement, area, shelter, recipient",
    ),
    "item": (
        "items, product, commodity, article, relief item, produit, artículo, artikel, 物资",
        "goods, good, supply, supplies, material, resource, sku, item description, item type",
    ),
    "quantity": (f"{_QUANTITY}, amount", "units, count, number, total quantity, total qty"),
    "unit_cost": (
        "unit price, price, cost per unit, price per unit, cost/unit, price each, cost each, prix",
        "cost, unit value",
    ),
    "time": (
        "times, travel time, transit time, transport time, driving time, unit time, duration",
        "hours, hrs, minutes, days, travel hours, driving hours, lead time, temps, durée, tiempo",
    ),
    "cost": (
        "costs, transport cost, shipping cost, travel cost, freight cost, freight, coût, costo",
        "price, unit cost, cost per unit, cost per tonne, cost per ton",
    ),
    "severity": (
        "severity score, severity index, sévérité, severidad",
        "priority, urgency, weight",
    ),
    "load": ("unit load, load per unit, unit weight, weight per unit", "weight, tonnes per unit"),
    "importance": ("persons served, people served", "priority"),
}
# What only one table's heading can mean: table: {role: (plain, loose)}
_OWN_COLUMNS = {
    "stock": {
        "depot": ("", _PLACE),
        "item": ("", "description"),
        "quantity": ("", "stock, in stock, on hand, available, held, inventory"),
    },
    "demand": {
        "site": ("", _PLACE),
        "item": ("", "description"),
        "quantity": ("", "demand, need, needs, needed, required, requested"),
    },
    "routes": {"site": ("", _PLACE)},
    "sites": {"site": ("", f"{_PLACE}, name")},
    "items": {"item": ("", "name, description")},
    "dispatch": {
        "site": ("", _PLACE),
        "item": ("", "description"),
        "quantity": ("", "sent, shipped, send"),
    },
}
# Loose synonyms that may well mean something else: (role, heading): how it is taken.
_CAUTIONS = {
    ("unit_cost", "cost"): "the price of one unit, not of the whole row",
    ("severity", "priority"): "severity, so a higher number counts for more",
    ("severity", "urgency"): "severity, so a higher number counts for more",
    ("importance", "priority"): "importance, so a higher number counts for more",
    ("load", "weight"): "load, not importance",
}
# Last words that leave a heading's meaning as it is: `Depot name`, `time_h`, `qty needed`.
_QUALIFIERS = _names(
    "name, id, code, h, hr, hrs, hours, min, minutes, days, usd, eur, kg, t, tonnes, units, pcs,"
    "in, needed, required, requested, available, held, stock, on, hand, sent"
)
_TABLES = {
    "stock": "stocks, inventory, supply, supplies, stock levels",
    "demand": "demands, need, needs, requirements, requests",
    "routes": "route, roads, transport, links",
    "sites": "site, severity, severities",
    "items": "item, products, commodities, importance",
    "time": "times, travel time, travel times, route time, route times, routes time, hours",
    "cost": "costs, transport cost, transport costs, route cost, route costs, routes cost",
}
# Columns that stand beside a grid without being part of it.
_ASIDES = _names(
    "note, notes, comment, comments, remark, remarks, id, no, nr, row, index, code, pcode, date,"
    "updated, unit, status, contact, phone, address, country, province, population, households,"
    "people, lat, latitude, lon, long, longitude, severity, load, importance, extra,"
    "cost, price"
)
_PAPERWORK = _names(
    "about, readme, read me, note, notes, license, licence, source, sources, dispatch, orders"
)
_ROUTE_STATES = _names("status, state, open, closed, blocked, passable, route open, road status")
_MEASURE_WORDS = {
    "time": _names("time, times, hours, hrs, minutes, duration"),
    "cost": _names("cost, costs, price, prices, rates, freight, usd, eur"),
}
_BRACKETED = re.compile(r"\([^)]*\)|\[[^\]]*\]|（[^）]*）")
_IN_THOUSANDS = re.compile(r"000|thousand", re.IGNORECASE)
_LONGEST_HEADING = 100


def _key(text: str) -> str:
    return "".join(_heading_words(text))


def _heading_words(text: str) -> list[str]:
    text = text[:_LONGEST_HEADING]
    return words(_BRACKETED.sub(" ", text)) or words(text)


@functools.cache
def _meanings(table: str, roles: tuple[str, ...]) -> dict[str, tuple[str, int]]:
    meanings = {}
    for rank, tier in ((LOOSE, 1), (PLAIN, 0)):
        for role in roles:
            for synonyms in (_COLUMNS[role], _OWN_COLUMNS.get(table, {}).get(role, ("", ""))):
                meanings.update(dict.fromkeys(_names(synonyms[tier]) - {""}, (role, rank)))
    return meanings | {_key(role): (role, EXACT) for role in roles}


def column_role(heading: str, table: str, roles: tuple[str, ...]) -> tuple[str, int] | None:
    """Which of a table's `roles` a heading names, and its rank."""
    meanings = _meanings(table, roles)
    parts = _heading_words(heading)
    if found := meanings.get("".join(parts)):
        return found
    # The corner of a grid, as in `depot \ item`, names the rows first.
    sides = [meanings.get(_key(side)) for side in re.split(r"[\\/]", heading, maxsplit=1)]
    if len(sides) == 2 and all(sides):
        return sides[0]
    while len(parts) > 1 and parts[-1] in _QUALIFIERS:
        is_name = parts.pop() == "name"
        if found := meanings.get("".join(parts)):
            return found[0], found[1] + (1 if is_name else PLAIN + 1)
    return None


def caution(heading: str, role: str) -> str | None:
    """How a heading is taken, where its author may have meant otherwise."""
    if _IN_THOUSANDS.search(heading):
        return "it stands, not in thousands"
    bare = "".join(word for word in _heading_words(heading) if word not in _QUALIFIERS)
    return _CAUTIONS.get((role, bare))


def is_known_heading(text: str) -> bool:
    """Whether this names a column of any table."""
    return not text.isdigit() and _key(text) in _meanings("", tuple(_COLUMNS))


def is_aside(heading: str) -> bool:
    """Whether a column beside a grid is known to be something other than an item or a place."""
    return _key(heading) in _ASIDES


def is_paperwork(name: str) -> bool:
    """Whether a file or sheet is known by its name to be no part of the scenario."""
    return _key(name) in _PAPERWORK


def is_route_state(heading: str) -> bool:
    """Whether a column seems to say which routes are open."""
    return _key(heading) in _ROUTE_STATES


def measures_named(texts: Iterable[str]) -> set[str]:
    """Which of time and cost these titles speak of."""
    said = {word for text in texts for word in words(text)}
    return {measure for measure, names in _MEASURE_WORDS.items() if said & names}


def table_rank(name: str, table: str) -> int | None:
    """How well the name of a file or sheet fits a table, if at all."""
    parts = words(name)
    if "".join(parts) == table:
        return EXACT
    if "".join(parts) in _names(_TABLES[table]):
        return PLAIN
    # As in `Flood 2024 - stock`. Time and cost are too common as words to go by.
    return LOOSE if table in parts and table not in _MEASURE_WORDS else None


TABLES = tuple(_TABLES)
