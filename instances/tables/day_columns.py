"""Reading a column of days, each a number from 1 or a date."""

import re

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.days import as_figure
from aidfront.instances.labels import quoted
from aidfront.instances.layout.records import Records
from aidfront.instances.layout.vocabulary import key_of
from aidfront.instances.sheets.dates import HOW_TO_ORDER, read_dates

# Five digits are a spreadsheet's date that has lost its format.
_NUMBER = re.compile(r"(?:day|d|jour|j|día|dia)?\s*0*([1-9]\d{0,3})(?:[.,]0+)?", re.IGNORECASE)
_WITH_DAY = re.compile(r"\d{5}|\d{8}|(?:[^\W_]+[\W_]+){2}[^\W_].*")


def read_days(records: Records, role: str) -> Floats:
    """The days of a column, which become its `values`. NaN where a cell is empty or faulty."""
    if (texts := records.texts.get(role)) is None:
        return np.full(len(records.rows), np.nan)
    days = {text: int(found[1]) for text in set(texts) if (found := _NUMBER.fullmatch(text))}
    others = filter(_WITH_DAY.fullmatch, set(texts) - days.keys())
    dates = read_dates(others, records.layout.date_order)
    days |= {text: as_figure(found[0]) for text, found in dates.items() if len(found) == 1}
    values = np.array([days.get(text, np.nan) for text in texts], float)
    is_odd = np.isnan(values) & (texts != "")
    remedy = f" {HOW_TO_ORDER}" * any(len(found) > 1 for found in dates.values())
    if is_odd.any() and key_of(heading := records.layout.heading(role)) != key_of(role):
        # Under a heading such as `ETA` the cells need not have been meant for us.
        advice = f"To count as {role}, each cell must be a day's number or a date as 2027-03-02."
        records.sheet.unread(heading, advice + remedy)
        return np.full(len(texts), np.nan)
    records.values[role] = values

    def fault(text: str) -> str:
        meanings = " or ".join(f"{date.day} {date:%B %Y}" for date in dates.get(text, ()))
        cause = f"could be {meanings}" if meanings else "is not a day"
        advice = f"Give its number, from 1, or a date as 2027-03-02.{remedy}"
        return f"{role} {quoted(text)} {cause}. {advice}"

    records.refuse(is_odd, lambda at: fault(texts[at]))
    return values
