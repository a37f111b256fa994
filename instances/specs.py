"""The types in which `schema` states its tables, columns and stored variables."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from functools import cached_property
from itertools import zip_longest
from typing import Any, NamedTuple


class Kind(Flag):
    """What the cells of a column and its array may hold. The traits of figures combine."""

    FIGURE = 0  # finite, and 0 or more
    LABEL = auto()  # a name on an axis
    TEXT = auto()
    FLAG = auto()  # yes or no
    COUNTED = auto()  # in a cell, 1,200 is more likely thousands than a fraction
    THOUSANDTHS = auto()  # at most three decimals
    WHOLE = auto()
    POSITIVE = auto()
    LIMIT = auto()  # infinite for no limit, which a cell calls "unlimited"
    UNKNOWN = auto()  # the array has NaN where the figure is not given
    MONEY = auto()  # a cell may have a currency sign
    PERCENT = auto()  # a cell may have a per cent sign
    CLOSABLE = auto()  # a cell may say "closed"
    LATITUDE = auto()
    LONGITUDE = auto()
    DAY = auto()  # a day's number from 1, or a date, which an array holds as 20270302
    DAILY_HOURS = auto()  # at most 24
    SIGNED = auto()  # a cell may be negative
    GRADED = auto()  # a cell may name its class, as in "4 - Severe"
    QUANTITY = COUNTED | THOUSANDTHS


MOST_DEGREES = {Kind.LATITUDE: 90, Kind.LONGITUDE: 180}


class Variable(NamedTuple):
    """An array of a scenario's dataset. One that stores a column takes its kind and default.

    `per_unit` is 1 for an amount of an item, and -1 for a figure that is for one unit of it.
    """

    name: str
    dims: tuple[str, ...]
    long_name: str
    per_unit: int = 0
    kind: Kind = Kind.FIGURE
    default: float | None = None


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table. Its `role` is its own heading, and its name in `--columns`.

    Attributes:
        synonyms: Other headings, in tiers parted by `|`: plain, loose, guessed, last resort.
        fillers: Words that may stand around a guessed heading, as in `Counted QOH`.
        cautions: How a heading is taken that may well mean something else, for a warning.
        default: What an empty cell is read as. None where there must be a value.
        advice: The end of the fault for a figure that is not above 0.
        measure: What its unit measures, if it may state one: an item's `amount`, or one of
            `weight`, `volume`, `time`, `distance` and `speed`.
    """

    role: str
    kind: Kind = Kind.FIGURE
    synonyms: str = ""
    fillers: str = ""
    cautions: Mapping[str, str] = field(default_factory=dict)
    default: float | None = None
    advice: str = ""
    measure: str = ""
    stored: Variable | None = None

    def also(self, synonyms: str = "", **changes: Any) -> Column:
        """The column as one table has it, with more synonyms in each tier."""
        tiers = zip_longest(self.synonyms.split("|"), synonyms.split("|"), fillvalue="")
        return replace(self, synonyms="|".join(map(",".join, tiers)), **changes)


@dataclass(frozen=True)
class TableSpec:
    """The specification of a table: its names and its columns, whose labels are its keys.

    Attributes:
        synonyms: Other names of its file or sheet, in two tiers: plain and guessed.
        values: The figures of which the table needs at least one.
        implied: Keys that may be left out where the scenario has only one such label.
        general: Keys that may be absent or empty, and then stand for every label.
        lenient: Optional roles whose faults only cost the table that column.
        grid_of: What the cells may hold if the table is a grid.
    """

    table: str
    synonyms: str
    columns: tuple[Column, ...]
    values: tuple[str, ...] = ()
    implied: tuple[str, ...] = ()
    general: tuple[str, ...] = ()
    lenient: tuple[str, ...] = ()
    grid_of: tuple[str, ...] = ()

    def column(self, role: str) -> Column:
        return next(column for column in self.columns if column.role == role)

    def roles_of(self, kinds: Kind) -> tuple[str, ...]:
        return tuple(column.role for column in self.columns if column.kind & kinds)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return self.roles_of(Kind.LABEL)

    @cached_property
    def optional(self) -> tuple[str, ...]:
        return tuple(it.role for it in self.columns if it.role not in self.keys + self.values)

    @property
    def roles(self) -> tuple[str, ...]:
        return self.keys + self.values + self.optional

    @property
    def is_of_routes(self) -> bool:
        return self.table in ("routes", "network")

    def with_values(self, *values: str) -> TableSpec:
        """The same table, with only these of its `values`."""
        kept = (*self.keys, *values, *self.optional)
        return replace(self, columns=tuple(map(self.column, kept)), values=values)

    def lacks(self, named: Collection[str], *, in_full: bool = False) -> list[str]:
        """The required roles that are not `named`. `in_full` counts the implied keys too."""
        is_strict = in_full or not any(key in named for key in self.keys)
        spared = self.general if is_strict else (*self.general, *self.implied)
        lacking = [key for key in self.keys if key not in named and key not in spared]
        return lacking + list(() if any(role in named for role in self.values) else self.values[:1])
