"""Word lists that help to interpret headings and cells. A column's own names are in `schema`."""

# Last words that leave a heading's meaning as it is: `Depot name`, `time_h`, `qty needed`.
QUALIFIERS = (
    "name, id, code, h, hr, hrs, hours, min, minutes, days, usd, eur, kg, t, tonnes, units, pcs,"
    "in, needed, required, requested, available, held, stock, on, hand, sent"
)
PAPERWORK = (
    "about, readme, read me, note, notes, license, licence, source, sources, dispatch, orders"
)

_RECORD_KEEPING = (
    "note, notes, comment, comments, remark, remarks, id, no, nr, row, index, code, pcode, date,"
    "updated, unit, status, contact, phone, address, country, province, lat, latitude, lon, long,"
    "longitude, extra, year, lot, batch"
)
# Columns that bear on no plan, by the last word of their heading or by all of it.
REFERENCES = (
    f"{_RECORD_KEEPING}, ref, reference, serial, sku, barcode, tel, telephone, mobile, zip,"
    "postcode, lote, fecha, codigo, numero, notas, uuid, key,"
    "donor, fid, objectid, timestamp, created, modified, po, waybill"
)
# Columns that stand beside a grid without being part of it.
BESIDE_GRIDS = (
    f"{_RECORD_KEEPING}, population, households, people, severity, load, importance, cost, price"
)
# Words that make a date more than a record of when a row was written.
DEADLINES = "due, deadline, by, delivery, needed, required, arrival, eta, expiry, available"
MEASURE_WORDS = {
    "time": "time, times, hours, hrs, minutes, duration",
    "cost": "cost, costs, price, prices, rates, freight, usd, eur",
    "distance": "distance, distances, km, kilometres, kilometers, miles",
}
# The last column and the last row of a transportation tableau.
MARGINS = {
    "depot": "supply, supplies, capacity, available, availability, stock, inventory",
    "site": "demand, demands, need, needs, required, requirement, requirements",
}
