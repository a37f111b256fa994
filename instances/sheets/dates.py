"""Parsing dates in English, French and Spanish, with the format chosen by the whole column."""

import calendar
import contextlib
import datetime
import re
from collections import Counter
from collections.abc import Iterable

from aidfront.instances.labels import words
from aidfront.instances.sheets.sheet import Cell, Unreadable

_MONTH_NAMES = (
    "january janvier enero, february fevrier febrero, march mars marzo, april avril abril,"
    "may mai mayo, june juin junio, july juillet julio, august aout agosto,"
    "september septembre septiembre setiembre, october octobre octubre,"
    "november novembre noviembre, december decembre diciembre"
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
    for length in range(3 + name.startswith("jui"), 11)
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday lundi mardi mercredi jeudi vendredi "
    "samedi dimanche lunes martes miercoles jueves viernes sabado domingo"
)
_FILLERS = {name[:length] for name in _WEEKDAYS.split() for length in range(3, 10)} - {*_MONTHS}
_FILLERS |= {"st", "nd", "rd", "th", "er", "ro", "o", "of", "de", "del", "le", "el", "the"}
# A capital is a month's name. Each order is one convention, whatever stands between the parts.
_ORDERS = ("ymd", "dmy", "mdy", "dMy", "Mdy", "yMd", "my", "ym", "My", "yM")
_CLOCK = re.compile(r"(?:(?<=\d)T|\s+|^)(?:at |à |a las )?\d\d?(?::\d\d|h\d?\d?\b).*")
_NUMERIC = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}(\D.*)?|\d\d?/\d{4}|\d{4}-\d\d|\d\d?:\d\d.*")
_WORDED = re.compile(
    r"jan|ene|f[eé][bv]|ma[riy]|a[pvb]r|ju[inl]|aug|ago|ao[uû]|se[pt]|oct|nov|d[eéi]c", re.I
)
# A spreadsheet counts days from here, and shows the count if a date loses its format.
_EPOCH = datetime.date(1899, 12, 30)
_SERIAL = re.compile(r"([2-7]\d{4})([.,]\d+)?")
_LONGEST = 60
HOW_TO_ORDER = "Say --columns dates=dmy if the day comes first, or dates=mdy if the month does."


def is_date(cell: Cell) -> bool:
    """Whether a cell is a date or a clock time."""
    if not isinstance(cell, str):
        return isinstance(cell, Unreadable) and bool(cell.date)
    return bool(_NUMERIC.fullmatch(cell.strip()) or (_WORDED.search(cell) and _readings(cell)))


def read_dates(texts: Iterable[str], order: str = "") -> dict[str, list[datetime.date]]:
    """What each text can mean, in the formats that suit most of them. A month means its end.

    `order` is `dmy` or `mdy` where that is known. Otherwise the reading with the day first leads.
    """
    readings = {text: _readings(text) for text in set(texts)}
    uses = Counter(form for dates in readings.values() for form in dates)
    # One date that only reads the other way leaves the column in doubt.
    if all(any(dates.keys() == {form} for dates in readings.values()) for form in ("dmy", "mdy")):
        uses["dmy"] = uses["mdy"]
    uses[order] += len(readings)

    def likeliest(dates: dict[str, datetime.date]) -> list[datetime.date]:
        most = max(map(uses.__getitem__, dates), default=0)
        return list(dict.fromkeys(dates[form] for form in dates if uses[form] == most))

    return {text: likeliest(dates) for text, dates in readings.items()}


def orderings(texts: Iterable[str], order: str = "") -> list[dict[str, float]]:
    """Places in time, with the day read first and then with the month. Each rounds to its day.

    Texts without dates go by their months, or by their numbers, as `Week 9` and `2026-W10` do.
    """
    dates = read_dates(texts, order)
    months = {it: _MONTHS[key] for it in dates if (key := "".join(words(it))) in _MONTHS}
    # With no year, December and January could come either way round.
    if months and max(months.values()) - min(months.values()) < 6:
        return [dict(months)] * 2
    if not any(dates.values()):
        found = {it: sorted(re.findall(r"\d{1,9}", it), key=lambda n: len(n) != 4) for it in dates}
        ranked = sorted({tuple(map(int, it)) for it in found.values()})
        return [{it: ranked.index(tuple(map(int, ns))) for it, ns in found.items() if ns}] * 2
    hours = {it: re.search(r"(\d\d?):(\d\d)[:\d ]*([ap]m)?", it.lower()) for it in dates}
    later = {
        it: (int(at[1]) % (12 if at[3] else 24) + 12 * (at[3] == "pm") + int(at[2]) / 60) / 100
        for it, at in hours.items()
        if at
    }
    return [
        {it: dates[it][at].toordinal() + later.get(it, 0) for it in dates if dates[it]}
        for at in (0, -1)
    ]


def _readings(text: str) -> dict[str, datetime.date]:
    text = text.strip().lstrip("'")[:_LONGEST]
    if serial := _SERIAL.fullmatch(text):
        return {"serial": _EPOCH + datetime.timedelta(int(serial[1]))}
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", _CLOCK.sub("", text))
    parts = [part for part in words(text) if part not in _FILLERS]
    if len(parts) == 4 and parts[0] == "mar":  # a Tuesday
        del parts[0]
    dates = {}
    for order in (order for order in _ORDERS if len(order) == len(parts)):
        with contextlib.suppress(KeyError, ValueError, OverflowError):
            at = {
                key.lower(): _MONTHS[part] if key == "M" else int(part)
                for key, part in zip(order, parts, strict=True)
            }
            year = at["y"] + 2000 * (at["y"] < 100 and order[0] != "y")
            # Where dots part a date, the day comes first.
            is_dotted = order == "mdy" and "." in text and max(at["m"], at["d"]) <= 12
            if 1900 <= year < 10_000 and not is_dotted:
                last = calendar.monthrange(year, at["m"])[1]
                dates[order] = datetime.date(year, at["m"], at.get("d", last))
    return dates
