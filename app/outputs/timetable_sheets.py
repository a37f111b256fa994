"""A timetable as sheets of a workbook: the trips, and each depot's loading orders."""

from collections.abc import Sequence
from typing import Any

from aidfront.instances.files.table_writer import Banner, table_sheet
from aidfront.instances.files.xlsx import PrintedSheet
from aidfront.outputs.manifests import Line, Manifests

_TRIP_COLUMNS = Line._fields[: Line._fields.index("back")]


def trips_table(manifests: Manifests) -> PrintedSheet:
    """A row for each item at each stop. A clock adds its two times as people read them."""
    lines, when = (line for trip in manifests.trips for line in trip), manifests.when
    header, count = _TRIP_COLUMNS, len(_TRIP_COLUMNS)
    if not manifests.has_clock:
        return table_sheet(header, (line[:count] for line in lines), manifests.decimals)
    rows = ((*line[:count], when(line.depart), when(line.arrive)) for line in lines)
    return table_sheet((*header, "depart_clock", "arrive_clock"), rows, manifests.decimals)


def loading_orders(manifests: Manifests) -> dict[str, PrintedSheet]:
    """For each depot that ships, its trips in order of departure, each day on a new page."""
    units, when = manifests.given.unit is not None, manifests.when
    goods = "item", "quantity", *["unit"] * units, *manifests.measures
    header = "trip", "depot", "stop", "site", "arrive", *goods, "loaded"
    orders: dict[str, list[Sequence[Any]]] = {}
    for lines in manifests.trips:
        rows = orders.setdefault(lines[0].depot, [])
        rows.append(_banner(manifests, lines[-1]))
        for line in lines:
            arrive = when(line.arrive) if manifests.has_clock else line.arrive
            where = line.trip, line.depot, line.stop, line.place, arrive
            rows.append((*where, line.item, line.quantity, *[line.unit] * units, *line.sizes))
    return {depot: table_sheet(header, rows, manifests.decimals) for depot, rows in orders.items()}


def _banner(manifests: Manifests, last: Line) -> Banner:
    depart, back = manifests.when(last.depart), manifests.when(last.back)
    order = f" {last.stop} stops: load the last one first." if last.stop > 1 else ""
    at = "on " if manifests.has_clock else "at "
    title = f"Trip {last.trip}: {last.vehicle} departs {at}{depart} and is back {at}{back}"
    day, start = manifests.day(last.trip), manifests.numbered[last.trip].start
    if day and start < last.depart:
        order += f" Loading from {manifests.when(start)}."
    return Banner(title, manifests.load(last.trip) + order, day)
