"""The inputs of layout detection (known labels, the user's choices), and its output."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from aidfront.instances.errors import InputError
from aidfront.instances.labels import Lookalikes, fold, quoted
from aidfront.instances.layout.vocabulary import key_of
from aidfront.instances.schema import COLUMNS, DISPATCH, MEASURES, TABLES
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.sheets.sheet import Cell, Sheet
from aidfront.instances.specs import Column, Kind, TableSpec

# The first filled rows of a sheet: {row: {column: cell}}
TopRows = dict[int, dict[int, Cell]]
# The rows to keep, as `{"stock.Status": "Good"}`, or with a list of values.
Only: TypeAlias = Mapping[str, str | Iterable[str]] | None
_ANY_ROLE = "header"


class Known(NamedTuple):
    """The folded labels that other tables have for a role, and texts there that may be such."""

    labels: Collection[str]
    hints: Collection[str] = ()

    def has(self, text: str) -> bool:
        return (key := fold(text)) in self.labels or key in self.hints


class Choices:
    """The user's `--columns`, as in `stock.quantity="Counted QOH"`, and `--only`."""

    def __init__(self, columns: Mapping[str, str] | None = None, only: Only = None) -> None:
        if not isinstance(columns or {}, Mapping):
            raise InputError("columns must map roles to headings, such as {'quantity': 'QOH'}.")
        if not isinstance(only or {}, Mapping):
            raise InputError("only must map columns to values, such as {'stock.Status': 'Good'}.")
        self.columns = {str(role).strip().lower(): str(it) for role, it in (columns or {}).items()}
        self.only: dict[str, list[str]] = {}
        for column, it in (only or {}).items():
            values = it if isinstance(it, list | tuple | set) else [it]
            self.only[".".join(filter(None, _split(str(column))))] = list(map(str, values))
        self.date_order = self.columns.get("dates", "").lower()
        if self.date_order not in ("", "dmy", "mdy"):
            raise InputError(f"--columns dates is dmy or mdy, not {quoted(self.date_order)}.")
        self.headings = {_parsed(role): it for role, it in self.columns.items() if role != "dates"}
        self._seen: dict[tuple[str, str], set[str]] = {choice: set() for choice in self.headings}
        self._seen |= {(_split(column)[0], _ANY_ROLE): set() for column in self.only}

    def values_for(self, layout: "Layout") -> dict[int, list[str]]:
        """By column, the values of the rows to keep."""
        wanted = {_split(column): values for column, values in self.only.items()}
        return {
            column: values
            for (table, heading), values in wanted.items()
            for column, text in layout.headings.items()
            if table in ("", layout.spec.table) and fold(text) == fold(heading)
        }

    def of(self, spec: TableSpec) -> dict[str, str]:
        """The folded heading by role. An empty one says that the table has no such column."""
        return {
            role: fold(self.headings[table, role])
            for table in ("", spec.table)
            for role in spec.roles
            if (table, role) in self.headings
        }

    def saw(self, spec: TableSpec, headings: Iterable[str]) -> None:
        """Note the headings among which a choice could have been found."""
        for (table, role), seen in self._seen.items():
            if table in ("", spec.table) and role in (*spec.roles, _ANY_ROLE):
                seen.update(headings)

    def refuse_unmet(self, findings: Findings, among: str = "") -> None:
        """Record a fault for each heading that no table has, or just `among` one table's."""
        selected = [((table, _ANY_ROLE), heading) for table, heading in map(_split, self.only)]
        for (table, role), heading in (*self.headings.items(), *selected):
            seen = self._seen[table, role]
            # A table that could not be read has its own fault, and some may be given apart.
            is_apart = table in ("vehicles", "rules")
            is_judged = table != "dispatch" and (seen or not (findings or is_apart))
            is_met = not heading or fold(heading) in map(fold, seen)
            if is_judged and not is_met and among in ("", table):
                where = f"the {table} table has no" if table else f"no table with a {role} has a"
                text = f"{where} column {quoted(heading)}.{Lookalikes(sorted(seen)).hint(heading)}"
                findings.fault("--only" if role == _ANY_ROLE else "--columns", text)


def _split(column: str) -> tuple[str, str]:
    """The table of `stock.Status`, if it names one, and the heading."""
    table, _, heading = column.partition(".")
    if (table := table.strip().lower()) not in TABLES or not heading:
        return "", column
    return "routes" if table in MEASURES else table, heading


def _parsed(choice: str) -> tuple[str, str]:
    table, _, role = choice.strip().lower().rpartition(".")
    roles = {key_of(column.role): column.role for column in COLUMNS}
    tables = ["", *(name for name in TABLES if name not in MEASURES), DISPATCH.table]
    table = "routes" if table in MEASURES else table
    for text, names, kind in ((table, tables, "table"), (key_of(role), roles, "role")):
        if text not in names:
            shown = [name for name in (tables if kind == "table" else roles.values()) if name]
            raise InputError(
                f"--columns {choice}: there is no {kind} {quoted(text)}."
                f"{Lookalikes(shown).hint(text)} Write ROLE=HEADING or TABLE.ROLE=HEADING, with a "
                f"{kind} from {', '.join(shown)}."
            )
    return table, roles[key_of(role)]


@dataclass
class Log:
    """What one reading of a scenario found, which stays of use if it ends in faults."""

    findings: Findings = field(default_factory=Findings)
    layouts: dict[Sheet, "Layout"] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)
    scales: dict[str, float] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)
    choices_file: Path | None = None


@dataclass(frozen=True)
class Context:
    """The user's options, and by role the labels `known` from other tables, if there are any."""

    choices: Choices = field(default_factory=Choices)
    objectives: tuple[str, ...] = ()
    known: Mapping[str, Known] = field(default_factory=dict)
    has_fractions: bool = False
    has_speeds: bool = False
    log: Log = field(default_factory=Log)


@dataclass
class Layout:
    """The columns by role. In a grid, the `grid_columns` are headed by labels of `across`.

    `left_out` says what other columns of a grid hold, and `margin` is a tableau's last column.
    The user has named the `chosen` roles' headings, and `uses` says what was made of leftover
    columns. The data start at `first_row`: `rows` count, and the `omitted` ones do not.
    """

    spec: TableSpec
    header: int
    headings: dict[int, str]
    columns: dict[str, int]
    across: str | None = None
    grid_columns: list[int] = field(default_factory=list)
    grid_value: str = ""
    left_out: dict[int, str] = field(default_factory=dict)
    margin: int | None = None
    chosen: Mapping[str, str] = field(default_factory=dict)
    date_order: str = ""
    caption: str = ""
    uses: dict[int, str] = field(default_factory=dict)
    first_row: int = 0
    rows: np.ndarray | None = None
    omitted: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def waived(self) -> set[str]:
        """The roles for which the user has said that there is no column."""
        return {role for role, heading in self.chosen.items() if not heading}

    @property
    def keys(self) -> dict[str, int]:
        return {role: self.columns[role] for role in self.spec.keys if role in self.columns}

    @property
    def values(self) -> dict[str, int]:
        """The columns of figures, apart from a grid's own."""
        others = self.spec.roles_of(Kind.LABEL | Kind.TEXT | Kind.FLAG | Kind.DAY)
        return {role: column for role, column in self.columns.items() if role not in others}

    @property
    def spare(self) -> dict[int, str]:
        """The headings that have no role."""
        used = {*self.columns.values(), *self.grid_columns, self.margin}
        return {column: text for column, text in self.headings.items() if column not in used}

    def column(self, role: str) -> Column:
        # A grid's title may name a measure that was looked for in another table.
        return (self.spec if role in self.spec.roles else TABLES["routes"]).column(role)

    def heading(self, role: str) -> str:
        return self.headings.get(self.columns.get(role, -1), "")
