"""The registry of tables and columns. Reading, checking, storing and writing all follow it."""

from dataclasses import replace
from math import inf, nan

from aidfront.instances.specs import Column, Kind, TableSpec, Variable

ARC_DIMS = ("depot", "site", "item")
LANE = ("depot", "site")
FLEET = ("depot", "vehicle")
# A way is a destination of the routes, site or hub, by one mode.
WAY = ("depot", "way")
MEASURES = ("time", "cost", "distance")
DEGREES = ("lat", "lon")
# By role, the variable that holds the size of its unit where a table states one.
SCALES = {"time": "time_in_hours", "distance": "distance_in_km", "load": "load_in_kg"}
SCALES |= {"volume": "volume_in_litres", "max_weight": "max_weight_in_kg"}

# Headings of demand from which what was received has been taken already.
NET_NEEDS = "gap, outstanding, remaining, shortfall, unmet, balance, lacking, still needed"
_PLACE = "location, place, town, city"
_COUNTED = "total, of, in, num, qty, quantity, amount, metric"
_TRAVELLED = "total, average, avg, estimated, est, road, route, network, travel, driving, drive, in"
_LOCATED = "geo, gps, site, depot, warehouse, deg, dd"
_RANKED = "{}, so a higher number counts for more".format

# fmt: off
# Columns that several tables have.
_DEPOT = Column("depot", Kind.LABEL,
    "depots, warehouse, warehouses, store, hub, from, from depot, from warehouse, origin, entrepôt,"
    "almacén, lager, 仓库 | source, supplier, storage, supply point, stockpile, facility | wh,"
    "whse, dc, plant, factory, base, magasin, bodega, orig, src, input, start, name, origen,"
    "origine, départ, origem, armazém")
_SITE = Column("site", Kind.LABEL,
    "sites, destination, to, to site, distribution site, distribution point, demand point, sitio,"
    "灾区 | camp, village, district, region, community, settlement, area, shelter, recipient,"
    f"{_PLACE} | name, customer, client, consignee, hospital, clinic, school, facility, centre,"
    "center, zone, commune, locality, ward, municipality, county, province, market, dest, dst,"
    "target, sink, loc, pcode, fdp, adm, admin, destino, arrivée, end, localité, localidad,"
    "comunidad, municipio, aldea")
_ITEM = Column("item", Kind.LABEL,
    "items, product, commodity, article, relief item, produit, artículo, artikel, 物资 | goods,"
    "good, supply, supplies, material, resource, sku, item description, item type | name,"
    "description, designation, part, nfi, producto")
_QUANTITY = Column("quantity", Kind.QUANTITY,
    "quantities, qty, quantité, cantidad, quantidade, menge, 数量, amount | units, count, number,"
    "total quantity, total qty | qte, qnty, num | total, sum, tonnes, tons, mt, kg, litres, liters,"
    "pieces, pcs, tonnage, nombre de cartons, número de cajas,"
    "cartons, boxes, cases, packs, bales, colis, cajas", default=0,
    measure="amount",
    fillers=f"{_COUNTED}, counted, current, physical, actual, closing, on, hand, level, inventory,"
    "avail, ending, net, usable, estimated, stock, need, needs, needed, required, requested,"
    "available, de, en, totale, disponible, demandée, solicitada, requerida, comptée, contada,"
    "física")
_PACK_SIZE = Column("pack_size", Kind.POSITIVE, "pack quantity, pack qty, case size, case pack,"
    "carton size, box size, colisage, conditionnement, conversion factor",
    default=nan, measure="amount")
_UNIT = Column("unit", Kind.TEXT,
    "uom, unit of measure, unit of measurement, units of measure, unité, unidad, einheit | units,"
    "measure, base unit, stock unit, unit type, measurement unit, um",
    fillers="base, product, item, stock, stocking, inventory, issue, of, de, mesure, medida",
    stored=Variable("unit", ("item",), "unit in which the item is counted"))
_LAT = Column("lat", Kind.LATITUDE, "latitude, latitud", _LOCATED)
_LON = Column("lon", Kind.LONGITUDE, "longitude, long, lng, longitud", _LOCATED)
_TIME = Column("time", Kind.CLOSABLE,
    "times, travel time, transit time, transport time, driving time, unit time, duration | hours,"
    "hrs, minutes, days, travel hours, driving hours, lead time, temps, durée, tiempo | seconds,"
    "secs, mins, traveltime, zeit, fahrzeit, tempo, duración",
    fillers=f"{_TRAVELLED}, trip, transit, h, hr, hrs, hours, min, mins, minutes, s, sec, seconds,"
    "de, trajet, parcours, viaje, heures, horas, minutos, days, hh, mm, ss", measure="time")
_COST = Column("cost", Kind.CLOSABLE | Kind.MONEY,
    "costs, transport cost, shipping cost, travel cost, freight cost, freight, coût, costo | price,"
    "unit cost, cost per unit, cost per tonne, cost per ton | rate, tariff, freight rate,"
    "haulage rate, transport rate, tarif, tarifa, flete, kosten",
    fillers=f"{_TRAVELLED}, transportation, variable, usd, eur, per")
_DISTANCE = Column("distance", Kind.CLOSABLE,
    "distances, dist, distancia, entfernung | km, kms, kilometres, kilometers, miles, mileage,"
    "metres, meters, length",
    fillers=f"{_TRAVELLED}, km, m, mi, miles, metres, meters, kilometres, kilometers",
    measure="distance")
_TRIP_COST = Column("trip_cost", Kind.CLOSABLE | Kind.MONEY,
    "cost per trip, price per trip, fixed cost, fixed charge, cost per truck, cost per vehicle",
    fillers="usd, eur", stored=Variable("trip_cost", LANE, "cost of one trip"))
_ONE_WAY = Column("one_way", Kind.FLAG, "is one way, one way only, sens unique, sentido único",
    default=False,
    stored=Variable("road_one_way", ("road",), "whether the segment runs one way only"))
_CAPACITY = Column("capacity", Kind.COUNTED | Kind.LIMIT, "capacities, capacité, capacidad, cap",
    fillers=f"{_COUNTED}, route, lane, road, link, arc, max, maximum", measure="amount")
_VOLUME = Column("volume", Kind.FIGURE,
    "vol, unit volume, volume per unit, cubic metres, cubic meters, cbm, m3, cube, volumen",
    fillers="m, 3, l, litres, cbm, in", measure="volume")
_MODE = Column("mode", Kind.TEXT,
    "modes, transport mode, mode of transport, travel mode, modality, mode de transport, modo")
_MAX_WEIGHT = Column("max_weight", Kind.LIMIT,
    "maximum weight, weight limit, weight restriction, bridge limit, bridge capacity, bridge class,"
    "max gross weight, max vehicle weight, max truck weight, tonnage limit, limite de poids",
    fillers="bridge, road, vehicle, truck, gross, in, t, mt, tons, tonnes, kg", default=inf,
    measure="weight")
_DAY = Kind.DAY | Kind.WHOLE | Kind.POSITIVE | Kind.UNKNOWN

_STOCK = TableSpec("stock",
    "stocks, inventory, supply, supplies, stock levels, inventaire, inventario, existencias |"
    "soh, suppliers, plants", (
    _DEPOT.also(f"| {_PLACE} | site, loc"),
    _ITEM.also("| description"),
    _QUANTITY.also("| stock, in stock, on hand, available, held, inventory | qoh, soh, balance,"
        "supply, availability, stock level, unrestricted, disponible, existencias, bestand,"
        "estoque, saldo | capacity", stored=Variable("stock", ("depot", "item"), "units held", 1)),
    Column("unit_cost", Kind.MONEY, "unit price, price, cost per unit, price per unit, cost/unit,"
        "price each, cost each, prix | cost, unit value", default=0,
        cautions={"cost": "the price of one unit, not of the whole row"},
        stored=Variable("unit_cost", ("depot", "item"), "price of one unit of the goods", -1)),
    Column("expiry", Kind.TEXT, "expires, expiration, exp, best before, bbd, use by, sled,"
        "shelf life end, péremption, valid until, caducidad, vencimiento",
        fillers="date, fecha, of, de, d, end, lot, batch, sled, bbd"),
    Column("arrives", _DAY, "arrives on, arrival, arrival day, arrival date, day of arrival,"
        "date of arrival, available from, eta", fillers="day, expected, estimated", default=1),
    _UNIT, _PACK_SIZE, Column("reserved", Kind.QUANTITY), _LAT, _LON,
), values=("quantity",), implied=("depot", "item"), grid_of=("quantity",))

_DEMAND = TableSpec("demand",
    "demands, need, needs, requirements, requests, besoins, demandes, demanda, necesidades |"
    "customers, affected, people, demande", (
    _SITE, _ITEM.also("| description"),
    _QUANTITY.also("| demand, need, needs, needed, required, requested | requirement, requirements,"
        "request, ordered, besoin, besoins, demande, demanda, necesidad, necesidades, bedarf |"
        f"{NET_NEEDS}, target, planned",
        stored=Variable("demand", ("site", "item"), "units needed", 1)),
    Column("people", Kind.COUNTED, "people affected, affected people, persons affected,"
        "affected population, people in need, population affected, population in need,"
        "persons in need | affected, persons, individuals, beneficiaries, idps, displaced, in need,"
        "pin, personnes | population, pop, inhabitants, residents", default=0,
        fillers="total, of, no, number, num, estimated, est, count, affected, displaced, idp"),
    Column("received", Kind.QUANTITY, "distributed, delivered, supplied, provided, reçu, distribué,"
        "livré, recibido, entregado | issued, dispatched, shipped, fulfilled, given, covered |"
        "sent", fillers=f"{_COUNTED}, already, so, far, to, date, previously", default=0,
        measure="amount",
        stored=Variable("received", ("site", "item"), "units that the site has had already", 1)),
    Column("per_day", Kind.QUANTITY, "daily, daily need, daily demand, daily quantity,"
        "need per day, needed per day, demand per day, quantity per day, qty per day,"
        "units per day, par jour, por día", default=0, measure="amount"),
    _UNIT, _PACK_SIZE, _LAT, _LON,
), values=("quantity", "people", "per_day"), implied=("item",), grid_of=("quantity",))

_ROUTES = TableSpec("routes", "route, roads, transport, links | lanes, od matrix, matrix,"
    "trajets, rutas", (
    _DEPOT.also("| | node a, node 1, place a, place 1"),
    _SITE.also("| | node b, node 2, place b, place 2"),
    _TIME.also(stored=Variable("unit_time", ARC_DIMS, "time to move one unit", -1)),
    _COST.also(stored=Variable("transport_cost", ARC_DIMS, "cost to move one unit", -1)),
    _CAPACITY.also("limit, max, maximum, max flow, upper bound, throughput",
        stored=Variable("route_capacity", ARC_DIMS, "most units that the route can take", 1)),
    _ITEM, _DISTANCE, _TRIP_COST, _ONE_WAY, _MODE, _MAX_WEIGHT,
), values=MEASURES, implied=("depot",), general=("item",), grid_of=("time", "cost"))

_NETWORK = TableSpec("network", "road network, segments, road segments, edges", (
    Column("from", Kind.LABEL,
        "origin, source, start, node a, node 1, place a, place 1 | u, a, tail | orig, src",
        stored=Variable("road_from", ("road",), "place at which the road segment starts")),
    Column("to", Kind.LABEL,
        "destination, target, end, node b, node 2, place b, place 2 | v, b, head | dest, dst",
        stored=Variable("road_to", ("road",), "place at which the road segment ends")),
    _TIME.also(default=0, stored=Variable("road_time", ("road",), "time along the road segment")),
    _COST.also(default=0,
        stored=Variable("road_cost", ("road",), "cost along the road segment, for a load of 1")),
    _DISTANCE, _ONE_WAY, _TRIP_COST, _MODE, _MAX_WEIGHT,
), values=MEASURES)

_SITES = TableSpec("sites", "site, severity, severities", (
    _SITE.also("| name"), _LAT, _LON,
    Column("severity", Kind.PERCENT | Kind.GRADED,
        "severity score, severity index, sévérité, severidad, gravité, gravedad | priority,"
        "urgency, weight",
        cautions=dict.fromkeys(("priority", "urgency"), _RANKED("severity")), default=1,
        stored=Variable("severity", ("site",), "how hard the site is hit")),
), values=("severity", *DEGREES))

_ITEMS = TableSpec("items", "item, products, commodities, importance", (
    _ITEM.also("| name, description"),
    Column("load", Kind.PERCENT,
        "unit load, load per unit, unit weight, weight per unit | weight, tonnes per unit,"
        "poids, poids unitaire, peso, peso unitario", measure="weight",
        cautions={"weight": "load, not importance"}, default=1,
        stored=Variable("load", ("item",), "weight of one unit", -1)),
    Column("importance", Kind.PERCENT, "| priority", default=1,
        cautions={"priority": _RANKED("importance")},
        stored=Variable("importance", ("item",), "what one missing unit counts for", -1)),
    _VOLUME.also(default=0, stored=Variable("volume", ("item",), "volume of one unit", -1)),
    _UNIT,
    Column("persons_served", Kind.FIGURE, "people served | | serves, persons per unit,"
        "people per unit, persons per item, people per item, persons per kit, people per kit,"
        "beneficiaries per unit, beneficiaries per kit",
        fillers="no, number, of, per, by, one, each, unit, item, kit", default=1),
    Column("per_person", Kind.FIGURE,
        "units per person, quantity per person, need per person, per capita, ration"),
))

_DEPOTS = TableSpec("depots", "depot, warehouses, hubs", (
    _DEPOT.also(f"| {_PLACE}, name, loc"), _LAT, _LON,
    Column("hub", Kind.FLAG, "is hub, is a hub, transit hub, transshipment, transhipment,"
        "cross dock", default=False,
        stored=Variable("hub", ("depot",), "whether the depot may be sent goods")),
), values=(*DEGREES, "hub"))

_PLACES = TableSpec("places", "coordinates, locations, nodes", (
    Column("place", Kind.LABEL,
        "places, location, name, node, town, city, site, depot, point | id, label"),
    _LAT, _LON,
), values=DEGREES)

_VEHICLES = TableSpec("vehicles", "vehicle, fleet, trucks | véhicules, flotte, vehículos, flota", (
    Column("vehicle", Kind.LABEL,
        "vehicles, vehicle type, truck, truck type, véhicule, vehículo, camion | type, name, model,"
        "mode, tipo | id, plate, registration, reg, fleet no, fleet number, asset, immatriculation,"
        "matrícula, placa, unit no, unit number"),
    _DEPOT.also(f"base, based at | {_PLACE}"),
    _CAPACITY.also("payload, load, max load, load capacity, weight capacity, charge utile,"
        "carga útil | weight, tonnes", measure="weight",
        kind=Kind.COUNTED | Kind.POSITIVE, advice=", in the unit of the items' load",
        stored=Variable("vehicle_capacity", FLEET, "load that the vehicle carries")),
    _VOLUME.also("volume capacity, cargo volume, capacity m3", kind=Kind.LIMIT, default=inf,
        stored=Variable("vehicle_volume", FLEET, "volume that the vehicle holds")),
    Column("count", Kind.WHOLE | Kind.LIMIT, "number, quantity, qty, available, fleet size,"
        "number of vehicles, cantidad, quantité", fillers="of, no, vehicles, trucks", default=inf,
        stored=Variable("vehicle_count", FLEET, "vehicles at the depot")),
    Column("handling", Kind.FIGURE,
        "handling time, service time, loading time, stop time, unloading time", default=0,
        measure="time",
        stored=Variable("vehicle_handling", FLEET, "time spent at each stop, and in loading")),
    Column("speed", Kind.POSITIVE | Kind.UNKNOWN, "vitesse, velocidad, geschwindigkeit | km/h, kph",
        fillers="average, avg, mean, cruise, cruising, in, km, h, kmh, kph, per, hour", default=nan,
        measure="speed",
        stored=Variable("vehicle_speed", FLEET, "distance that the vehicle covers in an hour")),
    _MODE.also(stored=Variable("vehicle_mode", FLEET, "mode of the roads that the vehicle takes")),
    Column("gross_weight", Kind.POSITIVE | Kind.UNKNOWN,
        "gross vehicle weight, gvw, gvm, gvwr, laden weight, loaded weight, ptac", default=nan,
        fillers="max, maximum, in, t, mt, tons, tonnes, kg", measure="weight",
        stored=Variable("vehicle_gross_weight", FLEET, "weight that a road's limit applies to")),
    Column("cost_factor", Kind.MONEY | Kind.UNKNOWN, "cost multiplier, cost per km, rate per km,"
        "price per km, cost per kilometre, cost per kilometer, cost per mile, cost per distance",
        fillers="usd, eur", default=nan,
        stored=Variable("vehicle_cost_factor", FLEET, "factor on the route cost that is driven")),
    _TRIP_COST.also(kind=Kind.MONEY, default=0,
        stored=Variable("vehicle_trip_cost", FLEET, "cost of each trip of the vehicle")),
    Column("hours", Kind.DAILY_HOURS | Kind.POSITIVE | Kind.UNKNOWN, "hours per day, hours a day,"
        "hours/day, daily hours, working hours, work hours, operating hours, driving hours,"
        "flying hours, shift hours, shift length, heures par jour, horas por día", default=nan,
        fillers="max, maximum, working, per, day", measure="time",
        stored=Variable("vehicle_hours", FLEET, "hours that the vehicle works each day")),
    Column("overnight", Kind.FLAG, "overnight allowed, may stay out, stays out, overnight stay",
        fillers="may, can, stay, out, away, allowed", default=True,
        stored=Variable("vehicle_overnight", FLEET, "whether a trip may last past its first day")),
    Column("first_day", _DAY, "from day, start day, available from, first date, start date",
        default=nan, stored=Variable("vehicle_first_day", FLEET, "first day to start a trip")),
    Column("last_day", _DAY, "to day, until day, end day, available until, available to, until,"
        "last date, end date",
        default=nan, stored=Variable("vehicle_last_day", FLEET, "last day to start a trip")),
), values=("capacity",), general=("depot",))

_RULE = ("rule",)
_RULES = TableSpec("rules", "rule, règles, reglas", (
    *(it.also(stored=Variable(f"rule_{it.role}", _RULE, f"{it.role} of the rule, or empty for all"))
        for it in (_DEPOT, _SITE, _ITEM)),
    Column("at_least", Kind.COUNTED, "min, minimum, no less than, not less than, au moins, mínimo,"
        "al menos | promised, lower bound, floor", fillers=_COUNTED, default=0, measure="amount",
        stored=Variable("rule_at_least", _RULE, "least total, in units of the item or in load")),
    Column("at_most", Kind.COUNTED | Kind.LIMIT, "max, maximum, no more than, not more than,"
        "au plus, máximo | limit, cap, upper bound, ceiling", fillers=_COUNTED, default=inf,
        measure="amount",
        stored=Variable("rule_at_most", _RULE, "greatest total, in units of the item or in load")),
    Column("by_day", _DAY, "by date, deadline, due date, due day | by, due, day, date, until",
        default=nan, stored=Variable("rule_by_day", _RULE, "last day or date that is counted")),
    Column("note", Kind.TEXT, "notes, reason, why | comment, comments, remark, remarks, nota",
        stored=Variable("rule_note", _RULE, "the user's note on the rule")),
    _UNIT.also(stored=None),
), values=("at_least", "at_most"), general=ARC_DIMS)

# A dispatch list is read like a table, but is no part of a scenario.
DISPATCH = TableSpec("dispatch", "", (
    _DEPOT, _SITE, _ITEM.also("| description"),
    _QUANTITY.also("| sent, shipped, send | delivered, dispatched, issued, distributed"), _UNIT,
), values=("quantity",), implied=("depot", "item"), grid_of=("quantity",))

# Each measure of the routes may have a table of its own.
_MEASURE_TABLES = {
    "time": "times, travel time, travel times, route time, route times, routes time, hours |"
        "durations, time matrix, duration matrix",
    "cost": "costs, transport cost, transport costs, route cost, route costs, routes cost |"
        "cost matrix, shipping cost, shipping costs, tableau",
    "distance": "distances, distance matrix, km",
}

# Variables that are worked out, or taken from several tables.
_DERIVED = (
    Variable("route_open", ARC_DIMS, "whether the route can be used", kind=Kind.FLAG),
    Variable("route_rate", ("rate", *ARC_DIMS), "the user's own rate for one unit", -1),
    Variable("lane_time", LANE, "time from the depot to the site", kind=Kind.UNKNOWN),
    Variable("lane_cost", LANE, "cost from the depot to the site, for a load of 1",
        kind=Kind.UNKNOWN),
    *(Variable(f"{end}_lat", (end,), "latitude", kind=Kind.LATITUDE) for end in LANE),
    *(Variable(f"{end}_lon", (end,), "longitude", kind=Kind.LONGITUDE) for end in LANE),
    Variable("great_circle", (), "whether lanes and legs are great-circle kilometres",
        kind=Kind.FLAG),
    Variable("time_is_distance", (), "whether distances stand in for times", kind=Kind.FLAG),
    *(Variable(name, (), f"size of the unit of {role}", kind=Kind.POSITIVE)
        for role, name in SCALES.items()),
    Variable("road_mode", ("road",), "mode of the road segment", kind=Kind.TEXT),
    Variable("road_max_weight", ("road",), "heaviest vehicle on the road segment", kind=Kind.LIMIT),
    Variable("road_trip_cost", ("road",), "what the road segment adds to the cost of a trip"),
    Variable("road_rate", ("rate", "road"), "the user's own rate on the segment, for a load of 1"),
    Variable("closure_from", ("closure",), "where the closed road starts", kind=Kind.LABEL),
    Variable("closure_to", ("closure",), "where the closed road ends", kind=Kind.LABEL),
    Variable("closure_mode", ("closure",), "mode of the closed road", kind=Kind.TEXT),
    *(Variable(f"closure_{role}", ("closure",), f"{role} of the closed road, once open", kind=kind)
        for role, kind in (("time", Kind.UNKNOWN), ("cost", Kind.UNKNOWN), ("one_way", Kind.FLAG),
            ("trip_cost", Kind.FIGURE), ("max_weight", Kind.LIMIT))),
    Variable("vehicle_number", FLEET, "number of the one vehicle that the type sets apart",
        kind=Kind.UNKNOWN | Kind.WHOLE, default=nan),
    Variable("way_to", ("way",), "site or hub that the way leads to", kind=Kind.LABEL),
    Variable("way_mode", ("way",), "mode of the way", kind=Kind.TEXT),
    Variable("way_max_weight", WAY, "heaviest vehicle on the way", kind=Kind.LIMIT),
    Variable("way_time", WAY, "time along the way, where it is open", kind=Kind.UNKNOWN),
    Variable("way_cost", WAY, "cost along the way, for a load of 1", kind=Kind.UNKNOWN),
    Variable("way_trip_cost", WAY, "cost of one trip along the way"),
    Variable("way_unit_time", (*WAY, "item"), "time to move one unit", -1, Kind.UNKNOWN),
    Variable("way_transport_cost", (*WAY, "item"), "cost to move one unit", -1, Kind.UNKNOWN),
    Variable("way_capacity", (*WAY, "item"), "most units that the way can take", 1, Kind.LIMIT),
    Variable("way_rate", ("rate", *WAY, "item"), "the user's own rate", -1, Kind.UNKNOWN),
    Variable("arrival_day", ("arrival",), "day or date on which stock arrives",
        kind=_DAY & ~Kind.UNKNOWN),
    Variable("arriving", ("arrival", "depot", "item"), "units of the stock that arrive then", 1,
        Kind.QUANTITY),
    Variable("persons_served", ("item",), "people whom one unit serves", -1, Kind.UNKNOWN),
    Variable("per_day", ("site", "item"), "units needed every day", 1, Kind.QUANTITY),
    Variable("rule_sent", _RULE, "what sent lists have brought to the rule's total", default=0),
    Variable("rule_source", _RULE, "table and row that gave the rule", kind=Kind.TEXT),
)

# The positional arguments of `Scenario`, which also order a dataset. New variables follow them.
REQUIRED = ("depots", "sites", "items", "stock", "demand", "severity", "importance", "unit_cost",
    "unit_time", "transport_cost", "route_open")
POSITIONAL = (*REQUIRED, "received", "unit", "route_capacity", "rate_names", "route_rate", "load",
    "volume", "lane_time", "lane_cost", "trip_cost", "depot_lat", "depot_lon", "site_lat",
    "site_lon", "great_circle", "vehicles", "vehicle_capacity", "vehicle_volume", "vehicle_count",
    "vehicle_handling", "road_from", "road_to", "road_time", "road_cost", "road_one_way")
# fmt: on

# A scenario's tables, in the order in which a workbook shows them.
_LISTINGS = _SITES, _ITEMS, _DEPOTS, _PLACES, _VEHICLES, _RULES
TABLES = {spec.table: spec for spec in (_STOCK, _DEMAND, _ROUTES, _NETWORK, *_LISTINGS)}
TABLES |= {measure: replace(_ROUTES, synonyms=names) for measure, names in _MEASURE_TABLES.items()}
ROUTE_TABLES = ("routes", *MEASURES)
ROAD_TABLES = (*ROUTE_TABLES, "network")
COLUMNS = tuple(column for spec in (*TABLES.values(), DISPATCH) for column in spec.columns)

_STORED = [it.stored._replace(kind=it.kind, default=it.default) for it in COLUMNS if it.stored]
_BY_NAME = {variable.name: variable for variable in (*_STORED, *_DERIVED)}
VARIABLES = {name: _BY_NAME[name] for name in (*POSITIONAL, *_BY_NAME) if name in _BY_NAME}
# Texts are stored as coordinates, which xarray's `where` spares.
TEXT_DATA = {name: it for name, it in VARIABLES.items() if it.kind & (Kind.TEXT | Kind.LABEL)}
ALL_DATA = {name: it for name, it in VARIABLES.items() if name not in TEXT_DATA}
# Every scenario has these. It has the others only where they were given.
DATA = {name: it for name, it in ALL_DATA.items() if name in REQUIRED}
# Where one of a group is given, the rest take their defaults. One with none must be given too.
GROUPS = (
    *([f"{end}_{degrees}" for degrees in DEGREES] for end in LANE),
    *([name for name in POSITIONAL if name.startswith(f"{axis}_")] for axis in ("vehicle", "road")),
    ["way_to", "way_time", "way_cost"],
    ["arrival_day", "arriving"],
    [name for name in VARIABLES if name.startswith("rule_")],
    ["closure_from", "closure_to"],
)
# The variable whose length is that of an optional axis.
SIZED_BY = {
    "vehicle": "vehicle_capacity",
    "road": "road_from",
    "way": "way_to",
    "closure": "closure_from",
    "arrival": "arrival_day",
    "rule": "rule_at_most",
}
