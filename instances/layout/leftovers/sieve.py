"""`Sieve`: the rows of a table that still count, and the account of those that do not."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Bools, Ints
from aidfront.instances.labels import quoted, tidy
from aidfront.instances.layout.context import Layout
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.sheet import Cell, Sheet

EVERY_ROW, LATEST = "*", "latest"
_MOST_VALUES_SHOWN = 8
_SAMPLE = 1000
_DIGIT = re.compile(r"\d")


class Sieve:
    """`labels` has the codes of each key's cells. A route that is left out stays, as `closed`."""

    def __init__(self, sheet: Sheet, layout: Layout, rows: Ints, labels: dict[str, Ints]) -> None:
        self.sheet, self.layout = sheet, layout
        self.rows, self.labels, self.closed = rows, labels, rows[:0]

    def leftovers(self) -> Iterator[tuple[int, str]]:
        """The columns that nothing has been made of yet, with their headings."""
        return (it for it in self.layout.spare.items() if it[0] not in self.layout.uses)

    def marks(self, column: int) -> list[Cell]:
        """A column's distinct cells. Of very many, only a sample and those that are just words."""
        cells = self.sheet.below(self.layout.header, column)
        rest = (it for it in cells[_SAMPLE:] if isinstance(it, str) and not _DIGIT.search(it))
        return [*cells[:_SAMPLE], *rest]

    def texts(self, column: int) -> np.ndarray:
        """Each row's cell as it shows."""
        return self.sheet.texts(self.rows, column)

    def groups(self, *columns: int) -> Ints:
        """A number for each row, shared by those with the same labels and cells in `columns`."""
        found = np.zeros(len(self.rows), np.int64)
        for codes in (*self.labels.values(), *(self.sheet.codes(self.rows, it) for it in columns)):
            found = pd.factorize(found * len(self.sheet.cells) + self.sheet.folded(codes))[0]
        return found

    def option(self, column: int, value: str = "VALUE") -> str:
        return only_option(self.layout, column, value)

    def warn(self, column: int, text: str, among: Bools | None = None) -> None:
        rows = None if among is None else self.rows[among]
        self.sheet.warn(text, rows, self.layout.headings[column])

    def refuse(self, column: int, text: str, among: Bools) -> None:
        self.layout.uses[column] = "in doubt"
        self.sheet.fault(text, self.rows[among.argmax()], self.layout.headings[column])

    def leave_out(self, column: int, among: Bools, why: str) -> None:
        """Take rows out for what a column says of them."""
        if len(among) and among.all():
            heading, values = self.layout.headings[column], values_in(self.texts(column))
            option = self.option(column, self.texts(column)[0])
            text = f"no row is left: {quoted(heading)} has {values}. Name those to keep, as in"
            self.refuse(column, f"{text} {option}.", among)
        else:
            self.drop(among, why)

    def drop(self, among: Bools, why: str) -> None:
        if among.any():
            self.layout.omitted[why] = self.rows[among]
            self.rows = self.rows[~among]
            self.labels = {role: codes[~among] for role, codes in self.labels.items()}


def varies(values: np.ndarray, groups: Ints) -> Bools:
    """For each row, whether its group has more than one value."""
    return pd.Series(values).groupby(groups).transform("nunique").to_numpy() > 1


def values_in(texts: Iterable[str]) -> str:
    """`"Good" and "Wet"`, for a message."""
    return listed(map(quoted, dict.fromkeys(texts)), most=_MOST_VALUES_SHOWN)


def only_option(layout: Layout, column: int, value: str = "VALUE") -> str:
    """The option that keeps the rows with this value, as it is typed."""
    return f'--only "{layout.spec.table}.{tidy(layout.headings[column])}={value}"'
