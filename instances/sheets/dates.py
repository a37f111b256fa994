"""Parsing dates, with the format chosen by a vote of the whole column."""

import calendar
import contextlib
import datetime
import re
from collections import Counter
from collections.abc import Iterable

from aidfront.instances.sheets.sheet import Cell, Unreadable

_FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y%m%d"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "%m %Y", "%Y %m", "%m %y", "%b %Y", "%b %y"),
)
_CLOCK = re.compile(r"[T ]*\d\d?:\d\d.*")
_DATE_LIKE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{2,4}(\D.*)?|\d\d?/\d{4}|\d{4}-\d\d|\d\d?:\d\d.*"
    r"|(\d\d?[ ./-]?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ,./-]*\d[\d ,:-]+",
    re.IGNORECASE,
)
# A spreadsheet counts days from here, and shows the count if a date loses its format.
_EPOCH = datetime.date(1899, 12, 30)
_SERIAL = re.compile(r"[2-7]\d{4}")


def is_date(cell: Cell) -> bool:
    """Whether a cell is a date or a clock time."""
    if isinstance(cell, Unreadable):
        return bool(cell.date)
    return isinstance(cell, str) and bool(_DATE_LIKE.fullmatch(cell.strip()))


def read_dates(texts: Iterable[str]) -> dict[str, list[datetime.date]]:
    """What each text can mean, in the formats that suit most of them. A month means its end."""
    readings = {text: _readings(text) for text in set(texts)}
    uses = Counter(form for dates in readings.values() for form in dates)
    return {
        text: sorted({dates[form] for form in dates if uses[form] == max(uses[f] for f in dates)})
        for text, dates in readings.items()
    }


def _readings(text: str) -> dict[str, datetime.date]:
    if _SERIAL.fullmatch(text):
        return {"serial": _EPOCH + datetime.timedelta(int(text))}
    parts = re.findall(r"\d+|[^\W\d_]+", _CLOCK.sub("", text))
    plain = " ".join(part if part.isdigit() else part[:3] for part in parts)
    dates = {}
    for form in _FORMATS:
        with contextlib.suppress(ValueError):
            date = datetime.datetime.strptime(plain, form).date()
            last_day = calendar.monthrange(date.year, date.month)[1]
            dates[form] = date if "%d" in form else date.replace(day=last_day)
    return dates
