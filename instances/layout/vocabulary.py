"""Ranking headings against the synonyms of columns, and file names against those of tables."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from aidfront.instances.labels import words
from aidfront.instances.layout import units
from aidfront.instances.schema import COLUMNS, TABLES
from aidfront.instances.specs import Column, Kind

# How well a heading names a role. Where two name the same one, the lower rank is taken.
CHOSEN, EXACT, PLAIN, LOOSE, GUESS, LAST_RESORT = -1, 0, 2, 4, 8, 20
HASHTAG = re.compile(r"#[A-Za-z]\w*(\s*[+-]\w+)*")

_BRACKETED = re.compile(r"\([^)]*\)|\[[^\]]*\]|（[^）]*）")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_IN_THOUSANDS = re.compile(r"000|thousand", re.IGNORECASE)
_LONGEST_HEADING = 100
_WITH_UNITS = ("quantity", "received", "capacity", "cost")
_RATED = {"cost", "unit_cost", "time", "distance", "capacity", "load", "volume"}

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

Ranks = dict[Column, int]


@functools.cache
def _names(text: str) -> frozenset[str]:
    return frozenset("".join(words(name)) for name in text.split(",")) - {""}


def without_brackets(text: str) -> str:
    """`rice` for `rice (kg)`."""
    return _BRACKETED.sub(" ", text[:_LONGEST_HEADING]).strip()


def _words(heading: str) -> list[str]:
    heading = _CAMEL_CASE.sub(" ", heading[:_LONGEST_HEADING])
    return words(without_brackets(heading)) or words(heading)


def key_of(heading: str) -> str:
    """A heading without its case, punctuation and brackets."""
    return "".join(_words(heading))


def is_among(heading: str, names: str) -> bool:
    """Whether a heading is one of a list of names, parted by commas."""
    return key_of(heading) in _names(names)


@functools.cache
def _meanings(columns: tuple[Column, ...]) -> dict[str, Ranks]:
    meanings: dict[str, Ranks] = defaultdict(dict)
    for column in columns:
        tiers = column.role, *column.synonyms.split("|")
        for rank, names in zip((EXACT, PLAIN, LOOSE, GUESS, LAST_RESORT), tiers, strict=False):
            for name in _names(names):
                meanings[name].setdefault(column, rank)
    return dict(meanings)


@functools.lru_cache(maxsize=10_000)
def column_roles(heading: str, columns: tuple[Column, ...]) -> dict[str, int]:
    """The roles of those columns that a heading may name, each with its rank."""
    read = _hashtag_readings if HASHTAG.fullmatch(heading) else _readings
    ranks: dict[str, int] = {}
    found = list(read(heading, meanings := _meanings(columns)))
    if not found and len(parts := _words(heading)) == 1:
        found = list(_readings(" ".join(_split_up(parts[0], columns)), meanings))
    if units.is_pack_size(heading) and _RATED.isdisjoint(column_roles(_words(heading)[0], COLUMNS)):
        found += [(it, GUESS) for it in columns if it.role == "pack_size"]
    # A form or a database puts a group's name first, as in `visit/qty`, but `cost/km` is a rate.
    *groups, last = re.split(r"[/.:]|__|(?<=\d)_|(?<=^fld)_|(?<=^x)_", heading)
    if groups and not any(set(column_roles(it, COLUMNS)) & _RATED for it in groups):
        found += [(it, rank + GUESS) for it, rank in _readings(last, meanings)]
    for column, rank in found:
        ranks[column.role] = min(rank, ranks.get(column.role, rank))
    return ranks


def _split_up(run: str, columns: tuple[Column, ...]) -> list[str]:
    """The fewest known words that make up a heading such as `qtyonhand`, if any do."""
    texts = (f"{it.role},{it.synonyms},{it.fillers}" for it in columns)
    known = {it for it in words(",".join((*texts, QUALIFIERS, "nom nombre"))) if it[1:]}
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(run) + 1):
        if ways := [[*best[at], run[at:end]] for at in best if run[at:end] in known]:
            best[end] = min(ways, key=len)
    return best.get(len(run), [])


def _readings(heading: str, meanings: dict[str, Ranks]) -> Iterator[tuple[Column, int]]:
    parts = _words(heading)
    # A vehicle's `Capacity (m3)` is its volume.
    for column, rank in meanings.get("".join(words(heading)), {}).items():
        if column.role == "volume":
            yield column, rank
            return
    yield from meanings.get("".join(parts), {}).items()
    # The corner of a grid, as in `depot \ item`, names the rows first.
    sides = [meanings.get(key_of(side), {}) for side in re.split(r"[\\/]", heading, maxsplit=1)]
    if len(sides) == 2 and all(sides) and len({_is_label(side) for side in sides}) == 1:
        yield from sides[0].items()
        return
    for end in range(len(parts), 0, -1):
        is_qualified = set(parts[end:]) <= _names(QUALIFIERS)
        for start in range(end):
            for column, rank in meanings.get("".join(parts[start:end]), {}).items():
                others = {*parts[:start], *parts[end:]}
                if others and not start and is_qualified:
                    yield column, rank + (1 if parts[end] == "name" else PLAIN + 1)
                elif (penalty := _penalty_of(others, column, rank)) is not None:
                    yield column, rank + penalty + others.isdisjoint(("name", "total"))


def _is_label(ranks: Ranks) -> bool:
    return any(column.kind & Kind.LABEL for column in ranks)


def _penalty_of(others: set[str], column: Column, rank: int) -> int | None:
    """What these words around a role's name add to its rank. None if they change its meaning."""
    role, others = column.role, others - _names(column.fillers)
    # A guess at a column of labels is checked against its cells, so any words will do.
    if not others or column.kind & Kind.LABEL or (role, rank) == ("severity", EXACT):
        return GUESS
    # `Quantity sacks` is a quantity, but so may `Pack quantity` seem.
    return 2 * GUESS + 1 if role in _WITH_UNITS and all(map(units.standard, others)) else None


def _hashtag_readings(heading: str, meanings: dict[str, Ranks]) -> Iterator[tuple[Column, int]]:
    """In HXL an attribute says more than its tag: `#item+needed` is a quantity."""
    tag, *attributes = (re.sub(r"\d", "", key_of(part)) for part in re.split(r"[+-]", heading))
    if not attributes and heading[-1].isalpha():
        yield from meanings.get(tag, {}).items()
    telling = [name for name in attributes if name not in ("name", "code", "num", "total", "ind")]
    # Households are no people, and those reached are not those in need.
    if tag == "reached" or {"hh", "households"} & set(telling):
        return
    meant = [name for name in telling if name in meanings] or [tag]
    if meant[0] not in meanings and attributes == ["num"]:
        meant = attributes
    level = sum(map(int, re.findall(r"^#adm(\d)", heading)))
    penalty = 2 * len(set(telling) - set(meant)) + ("code" in attributes) - 2 * level
    for column in meanings.get(meant[0], {}):
        yield column, LAST_RESORT + penalty


def caution(heading: str, column: Column) -> str | None:
    """How a heading is taken, where its author may have meant otherwise."""
    if _IN_THOUSANDS.search(heading):
        return "it stands, not in thousands"
    bare = "".join(word for word in _words(heading) if word not in _names(QUALIFIERS))
    return column.cautions.get(bare)


def is_known_heading(text: str) -> bool:
    """Whether this names a column of any table."""
    ranks = _meanings(COLUMNS).get(key_of(text), {})
    return len(text) > 1 and min(ranks.values(), default=GUESS) < GUESS


def is_share(heading: str) -> bool:
    """Whether a column holds percentages, as `Received (%)` does, and so no quantities."""
    return "%" in heading or mentions(heading, "percent, percentage, pct")


def is_reference(heading: str) -> bool:
    """Whether a column only says which row this is, or when it was written: `Lot number`."""
    parts = _words(heading)
    if mentions(heading, DEADLINES) or "per" in parts:
        return False
    ends = parts[-2:] if parts[-1:] in (["number"], ["num"], ["at"], ["on"]) else parts[-1:]
    return not parts or bool(_names(REFERENCES) & {*ends, "".join(parts)})


def mentions(heading: str, names: str) -> bool:
    """Whether a heading holds a word of a list of names, parted by commas."""
    return is_among(heading, names) or not _names(names).isdisjoint(words(heading))


def measures_named(texts: Iterable[str]) -> set[str]:
    """Which of time, cost and distance these titles speak of."""
    said = " ".join(texts)
    return {measure for measure, names in MEASURE_WORDS.items() if mentions(said, names)}


def margin_role(heading: str) -> str | None:
    """`depot` for a tableau's `Supply`, and `site` for its `Total demand`."""
    bare = " ".join(word for word in _words(heading) if word != "total")
    return next((role for role, names in MARGINS.items() if is_among(bare, names)), None)


def table_rank(name: str, table: str) -> int | None:
    """How well the name of a file or sheet fits a table, if at all."""
    parts, (plain, _, guessed) = words(name), TABLES[table].synonyms.partition("|")
    if "".join(parts) == table:
        return EXACT
    if "".join(parts) in _names(plain):
        return PLAIN
    # As in `Flood 2024 - stock`. The measures are too common as words to go by.
    if table in parts and table not in MEASURE_WORDS:
        return LOOSE
    is_required = table in ("stock", "demand", "routes")
    is_fit = "".join(parts) in _names(guessed) or (is_required and mentions(name, plain))
    return GUESS if is_fit else None
