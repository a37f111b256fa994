"""Parsing numbers, with the decimal mark inferred from the column or else the table."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.labels import quoted
from aidfront.instances.quantities import DECIMALS
from aidfront.instances.sheets.guarding import unguard
from aidfront.instances.sheets.sheet import Cell, Sheet, Unreadable, shown, text_of
from aidfront.instances.size_limits import LARGEST_RATE, MOST_UNITS
from aidfront.instances.specs import MOST_DEGREES, Column, Kind

# A closed route or an absent limit, and a cell whose fault is on record. An empty cell is NaN.
CLOSED = math.inf
FAULTY = -math.inf

# A formula such as 0.1 * 30 misses a whole number by a few units in the last place.
FORMULA_NOISE = 1e-15
# So that half a unit is still a fault among quadrillions.
MOST_NOISE = 1e-3
# One quantity like 1,200 may be a fraction typed by mistake. This many are a habit of grouping.
GROUPED_QUANTITIES = 3

# The unit of a figure such as 2:30, which is hours unless its heading says minutes.
CLOCK = "h:mm"

_EMPTY_WORDS = frozenset((*"-–—", "null", "\\n", "n/a", "na", "n.a.", "n/d", "n.d.", "s/o", "s/d"))
_CLOSED_WORDS = frozenset(("closed", "blocked", "impassable", "no route", "inf", "∞"))
_CLOSED_WORDS |= {"fermé", "fermée", "impraticable", "cerrado", "cerrada", "intransitable"}
_NO_LIMIT = frozenset(("unlimited", "no limit", "any", "inf", "infinity", "∞"))
# In a route's cell these count as empty: beside a time, a cost of `none` could also mean free.
_NO_FIGURE = frozenset(("none", "x", "nan", "no road", "unreachable", "infinity"))
_COMPASS = re.compile(r"(.*?)\s*°?\s*([NSEW]?)")
_FIGURE_WORDS = _EMPTY_WORDS | _CLOSED_WORDS | _NO_LIMIT | _NO_FIGURE
_SIGNS = str.maketrans("−٫٬’", "-. '")
_SWAP_MARKS = str.maketrans(",.", ".,")
_CURRENCY = re.compile(r"^(?:US|R)?[$€£¥₹]|[$€£¥₹元]$|^(?:USD|EUR|GBP|CHF)|(?:USD|EUR|GBP|CHF)$")
_CLEAR_DECIMAL = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
_WITH_POINT = re.compile(
    r"[+-]?(?=\.?\d)"
    r"(\d*|[1-9]\d{0,2}([, '])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})"
    r"(\.\d*)?([eE][+-]?\d+)?"
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_][^\d]{0,20}?3?)\.?")
_DURATION = re.compile(
    r"(\d{1,9})\s*(:|h[a-z]*)\s*([0-5]\d|\d(?=\s*m))(?::([0-5]\d)|\s*m[a-z]*|\s*h[a-z]*)?", re.I
)
_CLASS = re.compile(
    r"(\d)\s*[-–.:)(_ ]\s*[^\W\d_]\D*|\D+[-–(] ?(\d)\)?"
    r"|(?:phase|fase|level|niveau|nivel|classe?|clase) ?(\d)\D*",
    re.I,
)
_MILD = re.compile(r"\b(low|lowest|minor|minimal|none|faible|mineure?|baj[ao]|leve)\b", re.I)
_GROUPING = str.maketrans("", "", ", '")


class _Reading(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. NaN where it is none."""

    point: float
    comma: float
    unit: str = ""


_NO_NUMBER = _Reading(math.nan, math.nan)


def is_number(cell: Cell, measure: str = "") -> bool:
    """Whether a cell is a number by any convention, or a figure of this measure such as 2:30."""
    point, comma, _ = _reading(cell, Kind.MONEY, measure)
    return math.isfinite(point) or math.isfinite(comma)


def is_words(cell: Cell) -> bool:
    """Whether a cell is text that nobody meant as a figure, as `5 kg` or `closed` are meant."""
    text = text_of(cell).casefold()
    return text[:1].isalpha() and text not in _FIGURE_WORDS and not is_number(cell)


def says_closed(cell: Cell) -> bool:
    """Whether a cell is one of the words that close a route."""
    return text_of(cell).casefold().rstrip(".") in _CLOSED_WORDS


class Numbers:
    """The figures in the cell codes of a table's columns, by the decimal mark that they show.

    `has_fractions` says that its quantities are expected to have them, as tonnes are.
    """

    def __init__(
        self,
        sheet: Sheet,
        rows: Ints,
        columns: Mapping[Column, Ints],
        heading: Callable[[str], str],
        has_fractions: bool = False,
    ) -> None:
        self._sheet, self._rows = sheet, rows
        parsed = [_Cells(sheet, column, rows, codes) for column, codes in columns.items()]
        self._marks = set().union(*(cells.marks for cells in parsed))
        for cells in parsed:
            cells.heading = heading(cells.name)
            if not self._marks and cells.kind & Kind.COUNTED:
                self._marks = cells.marks_of_counts(has_fractions)
        self.values = {cells.name: cells.values(self._marks) for cells in parsed}
        self.units = {it.name: it.units[it.index] for it in parsed if it.measure and any(it.units)}

    def read(self, column: Column, codes: Ints) -> Floats:
        """One more column, which has no say in the decimal mark of the others."""
        return _Cells(self._sheet, column, self._rows, codes).values(self._marks)

    def attempt(self, column: Column, codes: Ints) -> Floats | None:
        """Like `read`, but None in place of any fault."""
        trial = self._sheet.on_trial()
        values = _Cells(trial, column, self._rows, codes).values(self._marks)
        return None if trial.findings else values


class _Cells:
    """The distinct cells of one column, each read by both conventions."""

    def __init__(self, sheet: Sheet, column: Column, rows: Ints, codes: Ints) -> None:
        self.sheet, self.name, self.kind, self.rows = sheet, column.role, column.kind, rows
        distinct, self.index = np.unique(codes, return_inverse=True)
        self.cells = [sheet.cells[code] for code in distinct.tolist()]
        self.point, self.comma = np.empty((2, len(self.cells)))
        self.heading = ""
        self.measure, self.units = column.measure, np.empty(len(self.cells), object)
        for at, cell in enumerate(self.cells):
            self.point[at], self.comma[at], self.units[at] = _reading(cell, self.kind, self.measure)
        has_point, has_comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        self.no_number = ~has_point & ~has_comma
        self.ambiguous = has_point & has_comma & (self.point != self.comma)
        self.shows = {".": has_point & ~has_comma, ",": has_comma & ~has_point}
        self.marks = {mark for mark, shown in self.shows.items() if shown.any()}

    def marks_of_counts(self, has_fractions: bool) -> set[str]:
        """The decimal mark of quantities such as 1,200 or 6.125, where it is safe to say."""
        grouped = np.flatnonzero(self.ambiguous)
        separators = {"," if self.point[at] > self.comma[at] else "." for at in grouped}
        if len(separators) != 1:
            return set()
        separator, delimiter = separators.pop(), self.sheet.delimiter
        mark = "." if separator == "," else ","
        if separator == delimiter:
            return {mark}
        if has_fractions and (delimiter, separator) in ((",", "."), (";", ",")):
            return {separator}
        texts = [text_of(self.cells[at]) for at in grouped]
        # Thousands are mostly round, and a fraction is seldom written with a last 0.
        if (delimiter, separator) == (",", ".") and not any(text.endswith("0") for text in texts):
            return self._assume(separator, grouped[0], "a fraction")
        # Tables that are saved alike share their decimal mark.
        if _marks_beside(self.sheet) == {separator}:
            return self._assume(separator, grouped[0], "a fraction, as in the other tables")
        fractions = np.count_nonzero(np.minimum(self.point, self.comma)[grouped] % 1)
        has_bare_numbers = any(text_of(cell).isdigit() for cell in self.cells)
        is_local_custom = (delimiter, separator) == (";", ".")
        if fractions >= GROUPED_QUANTITIES or (is_local_custom and (fractions or has_bare_numbers)):
            meant = np.maximum(self.point, self.comma)[grouped[0]]
            return self._assume(mark, grouped[0], f"{meant:.0f}")
        return set()

    def _assume(self, mark: str, at: int, meant: str) -> set[str]:
        self.sheet.warn(
            f"{self.name} {quoted(text_of(self.cells[at]))} is read as {meant}, and so are others "
            "like it. Write thousands without a separator, and fractions with four decimals.",
            self.rows[self.index == at][:1],
            self.heading,
        )
        return {mark}

    def values(self, sheet_marks: set[str]) -> Floats:
        """One value for each row, after recording the faults."""
        marks = self.marks or sheet_marks
        values = np.where(np.isnan(self.point), self.comma, self.point)
        undecided = self.ambiguous & (len(marks) != 1)
        if self.kind in MOST_DEGREES:
            values = np.where(abs(self.comma) < abs(values), self.comma, values)
            undecided[:] = False
        elif marks == {","}:
            values[self.ambiguous] = self.comma[self.ambiguous]
        elif not marks and self.sheet.delimiter == "," and not self.kind & Kind.COUNTED:
            # Between commas, a point is a decimal point.
            undecided &= self.point > self.comma

        faulty = np.zeros(len(values), bool)

        def refuse(cells: np.ndarray, why: str) -> None:
            at = np.flatnonzero((cells & ~faulty)[self.index])
            self.sheet.faults(
                self.rows[at], lambda n: self._describe(self.index[at[n]], why), self.heading
            )
            faulty[cells] = True

        is_route, is_limit = Kind.CLOSABLE in self.kind, Kind.LIMIT in self.kind
        closed = np.zeros(len(values), bool)
        strange = self.no_number.copy()
        for at in np.flatnonzero(self.no_number).tolist():
            text = unguard(text_of(self.cells[at])).casefold()
            closed[at] = says_closed(self.cells[at]) if is_route else is_limit and text in _NO_LIMIT
            is_empty = self.cells[at] == "" or text in _EMPTY_WORDS
            is_empty |= (is_route or is_limit or self.kind in MOST_DEGREES) and text in _NO_FIGURE
            strange[at] = not (closed[at] or is_empty)
        refuse(strange, "is not a number")
        if len(self.marks) > 1:
            rare, usual = sorted(".,", key=lambda mark: self.shows[mark][self.index].sum())
            other = quoted(text_of(self.cells[self.shows[usual].argmax()]))
            refuse(self.shows[rare], f"has another decimal mark than {other} in the same column")
        refuse(undecided, "")
        if most := MOST_DEGREES.get(self.kind):
            refuse(abs(values) > most, f"is not in degrees from -{most} to {most}")
        elif not self.kind & Kind.SIGNED:
            refuse(values < 0, "is negative")
        limit = MOST_UNITS if self.kind & Kind.COUNTED else LARGEST_RATE
        refuse(abs(values) >= limit, "is too large")
        if self.kind & Kind.THOUSANDTHS:
            values[faulty] = 0
            rounded = np.floor(values) + (values % 1).round(DECIMALS)
            noise = np.minimum(FORMULA_NOISE * abs(values), MOST_NOISE)
            refuse(abs(values - rounded) > noise, "has more than three decimals. Round it")
            values = np.where(abs(values - values.round()) > noise, rounded, values.round())
        if self.kind & Kind.GRADED and any(self.units):
            top = quoted(text_of(self.cells[np.nanargmax(values)]))
            if _MILD.search(top):
                text = f"{top} is the highest {self.name}. Number the worst class highest."
                self.sheet.fault(text)
            else:
                text = f"{self.name} is read by its numbers, so {top} counts for most."
                self.sheet.warn(text, column=self.heading)
        if self.kind & Kind.MONEY and len(currencies := sorted({*self.units} - {""})) > 1:
            self.sheet.fault(f"{self.name} mixes currencies: {', '.join(currencies)}. Use one.")
        values[closed], values[faulty] = CLOSED, FAULTY
        return values[self.index] + 0.0

    def _describe(self, at: int, why: str) -> str:
        cell = self.cells[at]
        if isinstance(cell, Unreadable):
            return f"{self.name} {cell.reason}."
        if not why:
            small, large = sorted((self.point[at], self.comma[at]))
            why = (
                f"is ambiguous: nothing in the file shows whether it is {large:.0f} or {small:g}. "
                f"Write {large:.0f} without a separator, or {small:.4f} with four decimals"
            )
        return f"{self.name} {quoted(text_of(cell))} {why}."


def _marks_beside(sheet: Sheet) -> set[str]:
    cells = {it for peer in sheet.peers if peer.delimiter == sheet.delimiter for it in peer.cells}
    marks = (re.fullmatch(r"\d+([.,])(\d\d?|\d{4,})", it) for it in cells if isinstance(it, str))
    return {found[1] for found in marks if found}


def _reading(cell: Cell, kind: Kind, measure: str = "") -> _Reading:
    if isinstance(cell, float):
        return _Reading(cell, cell) if math.isfinite(cell) else _NO_NUMBER
    if measure == "time" and (found := _DURATION.fullmatch(shown(cell).lstrip("'"))):
        hours = int(found[1]) + int(found[3]) / 60 + int(found[4] or 0) / 3600
        return _Reading(hours, hours, CLOCK if found[2] == ":" and not found[4] else "h")
    if isinstance(cell, Unreadable):
        return _NO_NUMBER
    if cell.isdecimal():
        return _Reading(float(cell), float(cell))
    if _CLEAR_DECIMAL.fullmatch(cell):
        return _Reading(float(cell), math.nan)
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip().removeprefix("'")
    unit, divisor = "", 1
    if measure and (found := _WITH_UNIT.fullmatch(text)):
        text, unit = found[1], found[2]
    if kind & Kind.GRADED and (found := _CLASS.fullmatch(text)):
        text, unit = found[found.lastindex or 0], "class"
    if kind & Kind.MONEY and (found := _CURRENCY.search(text)):
        unit, text = found[0], text.replace(found[0], "", 1).strip()
    if kind in MOST_DEGREES and (found := _COMPASS.fullmatch(text)):
        text, divisor = found[1], -1 if found[2] in ("S", "W") else 1
    if kind & Kind.PERCENT and text.endswith("%"):
        divisor, text = 100, text[:-1].strip()
    point, comma = (
        float(form.translate(_GROUPING)) / divisor if _WITH_POINT.fullmatch(form) else math.nan
        for form in (text, text.translate(_SWAP_MARKS))
    )
    if "٫" in cell:
        comma = point
    return _Reading(point, comma, unit)
