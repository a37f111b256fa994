"""`Sheet`: one table's raw cells, dictionary-encoded."""

import copy
import itertools
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Ints
from aidfront.instances.labels import fold, quoted, tidy
from aidfront.instances.sheets.findings import MOST_LISTED, Findings, also
from aidfront.instances.sheets.guarding import ERROR_VALUE, unguard


@dataclass(frozen=True)
class Unreadable:
    """A cell that is a fault if it is used, unless as a label where it has one to offer.

    `reason` follows the column's name in a message.
    """

    reason: str
    label: str = ""
    date: str = ""


Cell = str | float | Unreadable

NO_STORED_VALUE = Unreadable(
    "is a formula with no stored value. Open the workbook in a spreadsheet program and save it"
)
EMPTY = 0
# Small, because the garbage collector walks every row that is still alive.
_ROWS_AT_ONCE = 500


class Sheet:
    """Ragged rows of cells, each a code into the list of distinct `cells`.

    Tables repeat their labels, so this takes a few bytes for a cell, and whatever is worked out
    about a text is worked out once. Rows and columns count from 0.
    """

    def __init__(
        self,
        name: str,
        rows: Iterable[Sequence[Cell]],
        findings: Findings,
        *,
        delimiter: str | None = None,
        first_row_number: int = 1,
    ) -> None:
        self.name, self.findings, self.delimiter = name, findings, delimiter
        self.first_row_number = first_row_number
        # The other tables of its scenario, and each row's file and number if it joins several.
        self.peers: list[Sheet] = []
        self.origins: list[tuple[str, int]] = []
        code_of: dict[Cell, int] = defaultdict(itertools.count(EMPTY + 1).__next__, {"": EMPTY})
        codes, lengths = array("i"), array("i")
        rows = iter(rows)
        while batch := list(itertools.islice(rows, _ROWS_AT_ONCE)):
            lengths.extend(map(len, batch))
            codes.extend(map(code_of.__getitem__, itertools.chain.from_iterable(batch)))
        codes.append(EMPTY)
        self.cells = list(code_of)
        self.lengths = np.array(lengths, np.int64)
        self._starts = np.cumsum(self.lengths) - self.lengths
        self._codes = np.frombuffer(codes, np.intc)
        blank = [isinstance(it, str) and not it.strip().strip("\u200b\ufeff") for it in self.cells]
        self._codes[np.array(blank)[self._codes]] = EMPTY
        self._filled = np.flatnonzero(self._codes)
        ends = np.searchsorted(self._filled, self._starts + self.lengths)
        self.filled_counts = np.diff(ends, prepend=0)

    def filled_rows(self) -> Ints:
        """The rows that hold anything."""
        return np.flatnonzero(self.filled_counts)

    def rows_below(self, header: int) -> Ints:
        """The filled rows under a header."""
        rows = self.filled_rows()
        return rows[rows > header]

    def below(self, header: int, column: int) -> list[Cell]:
        """The distinct filled cells under a heading."""
        codes = np.flatnonzero(np.bincount(self.codes(self.rows_below(header), column)))
        return [self.cells[code] for code in codes.tolist() if code != EMPTY]

    def filled_columns(self, first_row: int) -> list[int]:
        """The columns that hold anything from this row down."""
        if first_row >= len(self.lengths):
            return []
        columns = self._filled - np.repeat(self._starts, self.filled_counts)
        return np.flatnonzero(np.bincount(columns[self.filled_counts[:first_row].sum() :])).tolist()

    def row(self, row: int) -> dict[int, Cell]:
        """The filled cells of a row, by column."""
        codes = self._codes[self._starts[row] : self._starts[row] + self.lengths[row]]
        return {column: self.cells[codes[column]] for column in np.flatnonzero(codes).tolist()}

    def codes(self, rows: Ints, columns: Ints | int) -> Ints:
        """The codes at rows and columns that broadcast together."""
        inside = columns < self.lengths[rows]
        return self._codes[np.where(inside, self._starts[rows] + columns, -1)].astype(np.int64)

    def texts(self, rows: Ints, column: int) -> np.ndarray:
        """A column's cells as they show."""
        return self.texts_of(self.codes(rows, column))

    def texts_of(self, codes: Ints) -> np.ndarray:
        index, distinct = pd.factorize(codes)
        return np.array([tidy(unguard(shown(self.cells[it]))) for it in distinct], object)[index]

    def folded(self, codes: Ints) -> Ints:
        """A number for each cell, shared by those that differ only in case or spacing."""
        index, distinct = pd.factorize(codes)
        return pd.factorize(np.array([*map(fold, self.texts_of(distinct))], object))[0][index]

    def codes_for(self, texts: Sequence[str]) -> Ints:
        """Codes for labels that stand in no cell."""
        self.cells += texts
        return np.arange(len(self.cells) - len(texts), len(self.cells))

    def where(self, codes: Ints, holds: Callable[[Cell], object]) -> np.ndarray:
        """Which of these cells pass a test, asked once of each distinct cell."""
        passed = np.zeros(len(self.cells), bool)
        passed[codes] = True
        distinct = np.flatnonzero(passed)
        passed[distinct] = [bool(holds(self.cells[code])) for code in distinct.tolist()]
        return passed[codes]

    def on_trial(self) -> "Sheet":
        """The same cells with findings of their own, to try a reading that may be dropped."""
        trial = copy.copy(self)
        trial.findings = Findings()
        return trial

    def number_of(self, row: int) -> int:
        """The row's number as its author sees it."""
        return self.origins[row][1] if self.origins else int(row) + self.first_row_number

    def fault(self, text: str, row: int | None = None, column: str = "") -> None:
        """Record a fault of the sheet or of one row."""
        self.findings.fault(self._name_at(row), text, self._shown(row), column)

    def faults(self, rows: Ints, describe: str | Callable[[int], str], column: str = "") -> None:
        """Record a fault of each row. A function `describe` takes the position in `rows`."""
        for position, row in enumerate(rows[:MOST_LISTED]):
            self.fault(describe if isinstance(describe, str) else describe(position), row, column)
        if len(rows) > MOST_LISTED:
            rest = len(rows) - MOST_LISTED
            self.fault(f"{rest:,} more faults of this kind start here.", rows[MOST_LISTED])

    def warn(self, text: str, rows: Ints | Sequence[int] | None = None, column: str = "") -> None:
        """Record an assumption about the sheet, or one about all these rows if there are any."""
        if rows is None:
            self.findings.warn(self.name, text, column=column)
        elif len(rows):
            for name, own in itertools.groupby(np.unique(rows).tolist(), self._name_at):
                first, *later = own
                numbers = [self.number_of(row) for row in later]
                self.findings.warn(name, text + also(numbers), self._shown(first), column)

    def unread(self, heading: str, advice: str = "") -> None:
        """Record a column that is not read."""
        text = f"the column {quoted(heading)} is not read, so the plan takes no account of it."
        self.warn(f"{text} {advice}".strip(), column=heading)

    def _name_at(self, row: int | None) -> str:
        return self.origins[row][0] if self.origins and row is not None else self.name

    def _shown(self, row: int | None) -> int | None:
        # The header of a data frame stands above its row 0.
        return None if row is None or self.number_of(row) < 0 else self.number_of(row)


def dated(date: str = "", hours: float = 0.0) -> Unreadable:
    """A workbook's cell that holds a date, or else a time of so many hours."""
    minutes, seconds = divmod(round(3600 * hours), 60)
    date = re.sub("[ T]00:00:00$", "", date) or f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    reason = "is a date or a clock time. Type a plain number, or a label as text"
    return Unreadable(reason, date=date)


def is_broken(cell: Cell) -> bool:
    """Whether a cell is a formula that gave an error, or was never worked out."""
    return cell is NO_STORED_VALUE or bool(ERROR_VALUE.fullmatch(text_of(cell)))


def shown(cell: Cell) -> str:
    """Like `text_of`, but a date too shows."""
    return (isinstance(cell, Unreadable) and cell.date) or text_of(cell)


def text_of(cell: Cell) -> str:
    """A cell as it shows: the number 7 is `7`."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell.strip() if isinstance(cell, str) else cell.label
