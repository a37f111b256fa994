"""Days in arrays: a number from 1, or a date held as the figure 20270302."""

import datetime

# A figure is a date from here on.
FIRST_DATE = 1000_01_01


def as_figure(date: datetime.date) -> int:
    return date.year * 10_000 + date.month * 100 + date.day


def as_date(figure: float) -> datetime.date:
    return datetime.date(int(figure) // 10_000, int(figure) // 100 % 100, int(figure) % 100)


def is_day(figure: float) -> bool:
    """Whether a figure is a day's number, or a date that the calendar has."""
    try:
        return bool(figure < FIRST_DATE or as_date(figure))
    except (ValueError, OverflowError):
        return False
