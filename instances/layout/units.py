"""Units of measure: finding one in a heading, telling two spellings from two units, sizes."""

import re

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.labels import words

_MEASURES = {
    "kg": "kg, kilo, kilogram, kilogramme, kilogramo, kgm",
    "t": "t, mt, ton, tonne, metric ton, metric tonne, tonelada, tne",
    "g": "g, gr, gram, gramme, gramo",
    "lb": "lb, pound, libra",
    "l": "l, lt, ltr, lit, litre, liter, litro",
    "ml": "ml, millilitre, milliliter",
    "gal": "gal, gallon",
    "m3": "m3, cbm, cubic metre, cubic meter, mètre cube, metro cúbico",
    "m": "m, metre, meter",
}
_PACKS = {
    "piece": "piece, pc, pce, ea, each, unit, unité, unidad, unidade, pieza, pza,"
    "item, no, number, count, u",
    "box": "box, boxe, bx, boîte, caja",
    "carton": "carton, cartone, ctn, crt",
    "pack": "pack, packet, package, pk, pkt, pkg, pck, paquet, paquete, colis",
    "pallet": "pallet, plt, pal, palette",
    "bottle": "bottle, btl, bt",
    "bag": "bag, bg, bolsa",
    "sack": "sack, sac, sk, saco",
    "roll": "roll, rl",
    "pair": "pair, pr",
    "tablet": "tablet, tab",
    "case": "case, cs, caisse",
    "dozen": "dozen, doz, dz",
    "jerrycan": "jerrycan, jerrican, jerry can",
    "bale": "bale, balle, ballot, fardo, paca",
    **{name: name for name in ("kit", "set", "drum", "can", "tin", "crate", "bundle")},
    **{name: name for name in ("dose", "vial", "sachet", "bucket", "barrel", "parcel", "ration")},
}
_UNIT_OF = {
    "".join(words(spelling)) + plural: unit
    for unit, spellings in (_MEASURES | _PACKS).items()
    for spelling in spellings.split(",")
    for plural in ("", "s")
}
MINUTE = 1 / 60
# The sizes of units in kilograms, litres, hours, kilometres and km/h. A gallon has two sizes.
_SIZES: dict[str, dict[str, float]] = {
    "weight": {"kg": 1, "t": 1000, "g": 1e-3, "lb": 0.45359237},
    "volume": {"l": 1, "m3": 1000, "ml cm3": 1e-3, "ft3 cuft cft": 28.316846592},
    "time": {
        "hours hour h hh hr hrs heure heures hora horas": 1,
        "minutes minute min mins mn mm m minuto minutos": MINUTE,
        "seconds second sec secs s secondes segundos": 1 / 3600,
        "days day jour jours dia dias": 24,
    },
    "distance": {
        "km kms kilometre kilometres kilometer kilometers kilometros": 1,
        "m metres meters metros": 1e-3,
        "miles mile mi millas": 1.609344,
        "nm nmi": 1.852,
    },
    "speed": {"kmh kph kmph kmhr": 1, "mph": 1.609344, "knots kn kt kts noeuds nudos": 1.852},
}
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^)\]]*)[)\]]")
_SIZE = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d_]*)")
_VAGUE = ("unit", "item", "no", "number", "count", "thousand", "total", "estimate", "lot")
_CONTAINERS = ("box", "carton", "pack", "pallet", "bag", "sack", "case", "bale", "crate", "bundle")
_PER = re.compile(r"/|[ _](?:p[aeo]r|in each|in a|in one)[ _]", re.IGNORECASE)
_WORD = re.compile(r"[^\W_]+")
_LINKS = ("of", "de", "x", "per")


def standard(text: str) -> str | None:
    """The usual name of a unit that is known: `t` for `Metric tons`."""
    return _UNIT_OF.get("".join(words(text)))


def size_of(unit: str, measure: str) -> float | None:
    """The size of a unit of weight, volume, time, distance or speed: 1000 for `Tonnes`."""
    names = {"".join(words(unit)), standard(unit)}
    return next((size for it, size in _SIZES[measure].items() if names & {*it.split()}), None)


def size_in(heading: str, measure: str) -> float | None:
    """The size of the unit in a heading such as `Payload (kg)` or `duration_s`."""
    heading = re.sub(r"(?i)\bh+[:.]m+\b", "hours", heading)
    brackets, parts = _BRACKETED.findall(heading), words(_BRACKETED.sub(" ", heading))
    # `per day` is no unit of `Hours per day`, nor is a letter in the middle of a heading.
    parts = parts[: next((at for at, it in enumerate(parts) if it in ("per", "par", "por")), None)]
    parts = [it for it in parts if len(it) > 1 and it not in ("min", "day")] + parts[-1:]
    found = [*brackets, unit_in(heading), *words(" ".join(brackets)), *parts, "".join(parts[-2:])]
    return next(filter(None, (size_of(text, measure) for text in found)), None)


def name_of(size: float, measure: str) -> str:
    """The unit of this size."""
    return min(_SIZES[measure], key=lambda it: abs(_SIZES[measure][it] - size)).split()[0]


def ratio(unit: str, target: str) -> float | None:
    """How many of `target` make one `unit`, if both are of weight or both of volume."""
    sizes = ((size_of(unit, it), size_of(target, it)) for it in ("weight", "volume"))
    return next((ours / theirs for ours, theirs in sizes if ours and theirs), None)


def times(values: Floats, factors: Floats | float) -> Floats:
    """The products, divided where the factor is a fraction, so that 800 kg are just 0.8 t."""
    return np.where(np.less(factors, 1), values / np.round(1 / factors, 9), values * factors)


def is_pack(unit: str) -> bool:
    """Whether a unit holds several of something, as a carton does."""
    return standard(unit) in _CONTAINERS


def is_pack_size(heading: str) -> bool:
    """Whether a heading says how much is in one pack: `Blankets per bale`, `kg/sack`."""
    content, pack = (*_PER.split(heading), "")[:2]
    is_amount = {"qty", "quantity", "pieces", "pcs"} & {*words(content)}
    return bool(words(content) and (is_pack(pack) or (is_amount and pack.lower() == "unit")))


def parts_of_pack(heading: str) -> tuple[str, str]:
    """The units in `Pieces per carton` or `Sack size (kg)`. Either may be empty."""
    content, pack = (*_PER.split(heading), "")[:2]
    named = [it for it in _WORD.findall(content) if standard(it) and (pack or not is_pack(it))]
    return next(iter(named), ""), pack.strip() * is_pack(pack)


def is_measure(unit: str) -> bool:
    """Whether a unit is one of weight, volume or length, of which there can be fractions."""
    return standard(unit) in _MEASURES


def unit_in(heading: str, *, any_plural: bool = False) -> str:
    """The unit in `Quantity (kg)`, `qty_mt` or `Sacks needed`, or nothing.

    With `any_plural`, the unknown `tubs` of `Quantity (tubs)` is one too.
    """
    for text in map(str.strip, _BRACKETED.findall(heading)):
        if is_unit(text) or (any_plural and text.isalpha() and text.endswith("s")):
            return "" if _is_vague(text) else text
    parts = _WORD.findall(_BRACKETED.sub(" ", heading))
    ends = (" ".join(parts[-2:]), *parts[-1:], *parts[:1])
    return next((text for text in ends if standard(text) and not _is_vague(text)), "")


def is_unit(text: str) -> bool:
    """Whether a text is nothing but a known unit, with or without a size: `25 kg bag`."""
    nouns = _parse(text, "")[0]
    return bool(nouns) and nouns <= {*_MEASURES, *_PACKS}


def _is_vague(text: str) -> bool:
    """In a heading these say that it is a quantity, and not of what."""
    return "".join(words(text)).removesuffix("s") in _VAGUE


def same_unit(first: str, second: str, item: str = "") -> bool:
    """`KGS` is `kg`, and `sack` may be `sack (25 kg)`, which is neither `kg` nor `50 kg sack`."""
    (nouns, sizes), (other_nouns, other_sizes) = _parse(first, item), _parse(second, item)
    if sizes and other_sizes:
        return sizes == other_sizes and (nouns <= other_nouns or other_nouns <= nouns)
    return nouns == other_nouns


def _parse(text: str, item: str) -> tuple[set[str], set[tuple[float, str]]]:
    """What a unit is called, and the sizes that it states. A kit of kits is a piece."""
    sizes = set()

    def take_size(found: re.Match[str]) -> str:
        unit = standard(found[2]) or ""
        sizes.add((float(found[1].replace(",", ".")), unit if is_measure(found[2]) else ""))
        return " " if is_measure(found[2]) or unit == "piece" else f" {found[2]} "

    rest = text if standard(text) else _SIZE.sub(take_size, text)
    names = [rest] if standard(rest) else [word for word in words(rest) if word not in _LINKS]
    itself = {word.removesuffix("s") for word in words(_BRACKETED.sub(" ", item))} - {*_MEASURES}
    nouns = {standard(name) or name.removesuffix("s") for name in names}
    return {"piece" if noun in itself else noun for noun in nouns}, sizes
