"""`Records`: a parsed table in long form, whether it was typed as a list or as a grid."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.labels import fold, quoted, tidy
from aidfront.instances.layout.context import Layout
from aidfront.instances.quantities import is_whole
from aidfront.instances.sheets.guarding import ERROR_VALUE, unguard
from aidfront.instances.sheets.numbers import FAULTY
from aidfront.instances.sheets.sheet import Cell, Sheet, Unreadable, text_of
from aidfront.instances.specs import Kind

# {role: {folded label: position}}
Axes = dict[str, dict[str, int]]
NO_LABEL = -1
BAD_LABEL = -2
FLAGS = dict.fromkeys(("no", "n", "false", "f", "0", "non", "faux", "falso"), 0)
FLAGS |= dict.fromkeys(
    ("yes", "y", "true", "t", "1", "x", "oui", "si", "sí", "vrai", "verdadero"), 1
)


@dataclass
class Labels:
    """A column of labels. `index` points into `names`, which are in order of first appearance."""

    names: list[str]
    keys: list[str]
    index: Ints
    rows: Ints

    def placed(self, axis: dict[str, int]) -> Ints:
        """Each record's position on an axis {key: position}, or NO_LABEL, or BAD_LABEL."""
        places = [axis.get(key, BAD_LABEL) for key in self.keys]
        return np.array([*places, BAD_LABEL, NO_LABEL])[self.index]


@dataclass
class Records:
    """One record for each row of a list, or for each cell of a grid.

    Attributes:
        values: Figures by role. NaN is an empty cell.
        texts: Cells that are neither labels nor figures, by role.
        units: Each record's unit, by the role of an amount.
        scales: The size of the one unit of each other column that states it, as in `units.size_of`.
        rates: Other columns of routes, by the names that they have as objectives.
        when_open: The measures of routes as they were typed, also where the row is closed.
        margins: The stock and demand of a transportation tableau, by the role of their places.
        set_aside: Labels whose rows were not wanted.
    """

    sheet: Sheet
    layout: Layout
    rows: Ints
    labels: dict[str, Labels]
    values: dict[str, Floats] = field(default_factory=dict)
    texts: dict[str, np.ndarray] = field(default_factory=dict)
    units: dict[str, np.ndarray] = field(default_factory=dict)
    scales: dict[str, float] = field(default_factory=dict)
    rates: dict[str, Floats] = field(default_factory=dict)
    when_open: dict[str, Floats] = field(default_factory=dict)
    margins: dict[str, "Records"] = field(default_factory=dict)
    set_aside: list[str] = field(default_factory=list)

    @property
    def is_grid(self) -> bool:
        return self.layout.across is not None

    def figures(self, role: str, words: Mapping[str, float] | None = None) -> Floats:
        """A column as numbers, NaN where empty or absent. A flag is 1, 0, or one of `words`."""
        if role not in self.texts.keys() & self.layout.spec.roles_of(Kind.FLAG):
            return self.values.get(role, np.full(len(self.rows), np.nan))
        texts, known = self.texts[role], {"": np.nan, **FLAGS, **(words or {})}
        meanings = {text: known.get(fold(text).lstrip("'"), FAULTY) for text in set(texts)}
        flags = np.array([meanings[text] for text in texts], float)
        is_odd = flags == FAULTY
        self.refuse(is_odd, lambda at: f'{role} {quoted(texts[at])} is neither "yes" nor "no".')
        return flags

    def given(self, role: str) -> Floats | None:
        """A column of figures, unless it is absent or empty throughout."""
        return None if np.isnan(values := self.figures(role)).all() else values

    def check_kinds(self) -> None:
        """Record a fault for each figure that must be whole, or above 0, and is not."""
        for column in self.layout.spec.columns:
            role, values = column.role, self.values.get(column.role)
            if values is not None and column.kind & Kind.POSITIVE:
                broken = (values == 0) | (np.isnan(values) & (column.default is None))
                self.refuse(broken, f"{role} must be a number above 0{column.advice}.")
            if values is not None and column.kind & Kind.WHOLE:
                broken = np.isfinite(values) & ~is_whole(values)
                self.refuse(broken, f"{role} is not a whole number.")

    def places(self, axes: Axes, *roles: str) -> Ints:
        """Each record's position on each axis: (role, record). NO_LABEL where it has none."""
        absent = np.full(len(self.rows), NO_LABEL)
        found = {role: it.placed(axes[role]) for role, it in self.labels.items() if role in roles}
        return np.stack([found.get(role, absent) for role in roles])

    def scatter(self, values: Floats, axes: Axes, *keys: str) -> tuple[Floats, Floats]:
        """The figures along some axes, and those of general rows, which leave the last one out.

        Both are NaN where no row has one.
        """
        places, shape = self.places(axes, *keys), [len(axes[key]) for key in keys]
        usable = (places[:-1] >= 0).all(axis=0) & (places[-1] != BAD_LABEL) & ~np.isnan(values)
        # NO_LABEL points at the one position more.
        array = np.full((*shape[:-1], shape[-1] + 1), np.nan)
        array[tuple(places[:, usable])] = values[usable]
        return array[..., :-1], array[..., -1]

    def array(self, role: str, axes: Axes, *keys: str, default: float | None = None) -> Floats:
        """One role's sound figures along some axes, and elsewhere `default` or NaN."""
        array = self.scatter(self.figures(role), axes, *keys)[0]
        return np.where(array > FAULTY, array, np.nan if default is None else default)

    def stored(self, axes: Axes) -> dict[str, Floats]:
        """The given columns as their stored variables, for a table with one row to a label."""
        return {
            it.stored.name: self.array(it.role, axes, *it.stored.dims, default=it.default)
            for it in self.layout.spec.columns
            if it.stored and self.given(it.role) is not None
        }

    def keep(self, kept: Bools) -> None:
        """Drop the other records, and the labels that only they have."""
        self.rows = self.rows[kept]
        for columns in (self.values, self.texts, self.units, self.rates, self.when_open):
            columns.update({name: values[kept] for name, values in columns.items()})
        for role, old in self.labels.items():
            used = np.unique(old.index[kept & (old.index >= 0)])
            index = np.where(old.index < 0, old.index, np.searchsorted(used, old.index))[kept]
            names, keys = ([texts[at] for at in used] for texts in (old.names, old.keys))
            self.labels[role] = Labels(names, keys, index, old.rows[kept])

    def warn(self, role: str, text: str, rows: Ints | Sequence[int] | None = None) -> None:
        """Record an assumption about one column, as `Sheet.warn` does."""
        self.sheet.warn(text, rows, self.layout.heading(role))

    def refuse(self, among: Bools, why: str | Callable[[int], str]) -> None:
        """Record a fault of each of these records. A function words it for one of them."""
        at = np.flatnonzero(among)
        self.sheet.faults(self.rows[at], why if isinstance(why, str) else lambda n: why(at[n]))

    def warn_of_empty(self, *roles: str) -> None:
        """Say that the empty cells of these columns of a list take their defaults."""
        for role in () if self.is_grid else roles:
            if role in self.layout.spec.values or self.given(role) is not None:
                default = self.layout.spec.column(role).default
                meant = "no limit" if default == np.inf else default
                text = f"{role} is empty, and read as {meant}."
                self.warn(role, text, self.rows[np.isnan(self.figures(role))])

    def imply(self, role: str, name: str) -> None:
        """Give every record the one label that the table leaves out."""
        self.labels[role] = Labels([name], [fold(name)], np.zeros_like(self.rows), self.rows)

    def describe(self, record: int) -> str:
        """`depot "North", item "water"`"""
        return ", ".join(
            f"{role} {quoted(column.names[column.index[record]])}"
            for role, column in self.labels.items()
            if column.index[record] >= 0
        )

    def repeats(self) -> tuple[Ints, Ints]:
        """The records whose labels an earlier one has, and that earlier one for each."""
        indexes = np.stack([column.index for column in self.labels.values()])
        sound = np.flatnonzero((indexes != BAD_LABEL).all(axis=0))
        keys = np.ravel_multi_index(indexes[:, sound] + 1, indexes.max(axis=1, initial=0) + 2)
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        earlier = sound[firsts[groups]]
        return sound[earlier != sound], earlier[earlier != sound]

    def refuse_repeats(self, remedy: str = "Keep one row, with the figure that is meant.") -> None:
        """Record a fault for each row whose labels repeat those of an earlier row."""
        later, earlier = self.repeats()
        if self.is_grid:
            # A repeated column is reported with the header, and a repeated row only once.
            apart = np.flatnonzero(self.rows[later] != self.rows[earlier])
            once = apart[np.unique(self.rows[later[apart]], return_index=True)[1]]
            later, earlier = later[once], earlier[once]

        def fault(n: int) -> str:
            original = self.sheet.number_of(self.rows[earlier[n]])
            return f"duplicate of row {original} ({self.describe(later[n])}). {remedy}"

        self.sheet.faults(self.rows[later], fault)


def axis_of(names: Iterable[str]) -> dict[str, int]:
    """The position of each label, by its folded form."""
    return {fold(name): at for at, name in enumerate(names)}


def read_labels(sheet: Sheet, role: str, rows: Ints, codes: Ints, required: bool = True) -> Labels:
    """The labels in these cells, with their faults recorded."""
    inverse, distinct = pd.factorize(codes)
    found: dict[str, tuple[int, str]] = {}

    def position(cell: Cell) -> int:
        name = tidy(unguard(text_of(cell)))
        if _flaw(cell) or (required and not fold(name)):
            return BAD_LABEL
        return found.setdefault(fold(name), (len(found), name))[0] if fold(name) else NO_LABEL

    index = np.array([position(sheet.cells[code]) for code in distinct], np.int64)[inverse]
    bad = np.flatnonzero(index == BAD_LABEL)
    empty = "is empty. Every row needs one, even if it is the same as above"
    sheet.faults(rows[bad], lambda n: f"{role} {_flaw(sheet.cells[codes[bad[n]]]) or empty}.")
    return Labels([name for _, name in found.values()], list(found), index, rows)


def _flaw(cell: Cell) -> str | None:
    if isinstance(cell, Unreadable) and not cell.label:
        return cell.reason
    text = text_of(cell)
    if ERROR_VALUE.fullmatch(text):
        return f"is the spreadsheet error {text}"
    return "holds a null character, so the file is damaged" if "\0" in text else None
