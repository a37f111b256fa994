"""Reading a scenario's tables in turn, using the labels of each to recognise the others."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from aidfront.instances.layout.context import Context, Known, Log
from aidfront.instances.layout.header import labels_in
from aidfront.instances.layout.reading import read_records
from aidfront.instances.layout.records import Records
from aidfront.instances.schema import ARC_DIMS, DEGREES, ROAD_TABLES, ROUTE_TABLES, TABLES
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.axes import Mentions, imply, mentions, turn_grids
from aidfront.instances.tables.listings import check_severity, read_listing
from aidfront.instances.tables.transport import matrices, network, routes

# The label of the one item or depot that no table names.
_UNNAMED = {"item": "relief", "depot": "depot"}


def _hubs(depots: Records | None) -> Mentions:
    marked = depots.labels["depot"].index[depots.figures("hub") == 1] if depots else ()
    return {key: it for key, it in mentions("depot", [depots]).items() if it.position in marked}


def _filled(records: Records | None) -> Records | None:
    """None for a table without rows, so that no other table is blamed for it."""
    if records and not len(records.rows):
        records.sheet.fault("the table has a header but no rows.")
        return None
    return records


class TableSet:
    """The records of each table: None where it is absent, or a fault leaves it unknown."""

    def __init__(self, sheets: Mapping[str, Sheet | None], context: Context) -> None:
        self._sheets, self.context = sheets, context
        self.has_roads = not sheets.keys().isdisjoint(ROAD_TABLES)
        self.stock: Records | None = None
        self.demand: Records | None = None
        self.routes: list[Records] = []
        self.network: Records | None = None
        self.items: Records | None = None
        self.legs: dict[str, Any] = {}
        peers = [it for name in ("stock", "demand", *ROAD_TABLES) if (it := sheets.get(name))]
        for sheet in peers:
            sheet.peers = peers

        # A hub may stand in no other table, and as a destination of the routes it is no site.
        self.hubs: Mentions = {}
        if (listing := sheets.get("depots")) and listing is not sheets.get("stock"):
            trial = replace(context, log=Log())
            self.hubs = _hubs(read_listing(listing.on_trial(), TABLES["depots"], trial, None))

        depots = self._glimpse("depot", *ROAD_TABLES, "depots", "places")
        self.stock = self._read_amounts("stock", depots | self._glimpse("item", "demand"))
        items = {"item": self._known("item")} if self.stock else self._glimpse("item", "stock")
        sites = self._glimpse("site", *ROAD_TABLES, "sites")
        self.demand = self._read_amounts("demand", sites | items)
        self._read_roads()
        self.network = _filled(self.network)
        self.routes = self.routes if all([*map(_filled, self.routes)]) else []

        self.sites = self._read_listing("sites", self.labels("site"))
        self.depots = self._read_listing("depots", self.labels("depot"))
        self.hubs = _hubs(self.depots) or self.hubs
        self.places = self._read_listing("places", self.labels("depot") | self.labels("site"))
        self.items = self._read_listing("items", {} if self._is_by_people else self.labels("item"))
        if self.demand and "severity" in self.demand.values:
            check_severity(self.demand)
            self.sites = self.demand
        self._imply_depot()
        self._imply_item()

    def labels(self, role: str) -> Mentions:
        """The scenario's labels. Where need is given as people, every listed item is needed."""
        listing = self.items if self._is_by_people else None
        found = mentions(role, (self.stock, self.demand, *self.routes, listing))
        if role == "site" and self.hubs:
            needing = mentions(role, [self.demand])
            return {key: it for key, it in found.items() if key in needing or key not in self.hubs}
        lone_hubs = {key: hub for key, hub in self.hubs.items() if key not in found}
        return found | lone_hubs if role == "depot" else found

    @property
    def _is_by_people(self) -> bool:
        demand = self.demand
        return demand is not None and "people" in demand.values and "item" not in demand.labels

    def _glimpse(self, role: str, *names: str) -> dict[str, Known]:
        # One sheet may be both the stock and the depots, and then says nothing of itself.
        own = self._sheets.get({"depot": "stock", "site": "demand"}.get(role, ""))
        sheets = {name: self._sheets.get(name) for name in names}
        others = [(it, TABLES[name]) for name, it in sheets.items() if it and it is not own]
        return {role: labels_in(others, role, self.context)} if others else {}

    def _known(self, role: str) -> Known:
        # A grid may yet turn out to be the other way round.
        grids = [table for table in (self.stock, self.demand) if table and table.is_grid]
        hints = {key for grid in grids for side in grid.labels.values() for key in side.keys}
        return Known(self.labels(role), hints)

    def _knowing(self, **labels: Mentions) -> Context:
        known = {role: Known(found) for role, found in labels.items() if found}
        return replace(self.context, known=known if self.stock and self.demand else {})

    def _read_amounts(self, name: str, known: dict[str, Known]) -> Records | None:
        if (sheet := self._sheets.get(name)) is None:
            return None
        spec = replace(TABLES[name], lenient=DEGREES if self.has_roads else ())
        if name == "demand" and sheet is self._sheets.get("sites"):
            spec = replace(spec, columns=(*spec.columns, TABLES["sites"].column("severity")))
        return _filled(read_records(sheet, spec, replace(self.context, known=known)))

    def _read_listing(self, name: str, labels: Mentions) -> Records | None:
        sheet = self._sheets.get(name)
        if sheet is None or sheet in (self._sheets.get("stock"), self._sheets.get("demand")):
            return None
        context = self._knowing(**{TABLES[name].keys[0]: labels})
        return read_listing(sheet, TABLES[name], context, labels if context.known else None)

    def _read_roads(self) -> None:
        sheet = self._sheets.get("network")
        if not self._sheets.keys().isdisjoint(ROUTE_TABLES):
            self._read_routes()
            if sheet:
                sheet.warn("not read, since there are routes. Remove them to have it read.")
        elif sheet:
            places = self.labels("depot") | self.labels("site")
            context = self._knowing(**dict.fromkeys(network.ENDS, places))
            self.network = read_records(sheet, TABLES["network"], context)

    def _read_routes(self) -> None:
        known = {role: self._known(role) for role in ARC_DIMS if self.stock and self.demand}
        found = routes.read_routes(self._sheets, replace(self.context, known=known))
        turn_grids([*found, *filter(None, (self.stock, self.demand))])
        if known and len(found) == len(self._sheets.keys() & ROUTE_TABLES) == 1:
            self.network = network.as_network(found[0], self.labels("depot"), self.labels("site"))
        self.routes = [] if self.network else found
        if known and self.routes and not self.hubs:
            ends = mentions("depot", [self.stock]), mentions("site", [self.demand])
            self.legs = matrices.take_legs(found, *ends, self.context) if all(ends) else {}
        for records in self.routes:
            if "stock" not in self._sheets:
                self.stock = self.stock or records.margins.get("depot")
            if "demand" not in self._sheets:
                self.demand = self.demand or records.margins.get("site")

    def _imply_depot(self) -> None:
        found = self.labels("depot") or mentions("depot", [self.depots])
        if not found and self.network:
            sites = self.labels("site")
            found = {key: it for key, it in network.nodes(self.network).items() if key not in sites}
        names = [place.name for place in found.values()] or [_UNNAMED["depot"]]
        if self.stock and not imply(self.stock, "depot", names):
            self.stock = None
        if not all(imply(records, "depot", names) for records in self.routes):
            self.routes = []

    def _imply_item(self) -> None:
        found = self.labels("item") or mentions("item", [self.items])
        names = [item.name for item in found.values()] or [_UNNAMED["item"]]
        if self.stock and not imply(self.stock, "item", names):
            self.stock = None
        needs_every_item = self._is_by_people and len(names) > 1
        if self.demand and not needs_every_item and not imply(self.demand, "item", names):
            self.demand = None
