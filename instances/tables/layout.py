"""Where a table's header is, and what each column holds."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.labels import Lookalikes, quoted, words
from aidfront.instances.tables import vocabulary
from aidfront.instances.tables.findings import listed
from aidfront.instances.tables.guarding import TOTAL_WORDS, is_guarded
from aidfront.instances.tables.numbers import is_number, is_words
from aidfront.instances.tables.sheet import EMPTY, Cell, Sheet, Unreadable, text_of

# Titles and notes above a header take a few rows. Searching on would only find data.
ROWS_SEARCHED = 60
_AXES = ("depot", "site", "item")


@dataclass(frozen=True)
class Form:
    """The columns of one kind of table. `grid_of` is what its cells hold if it is a grid."""

    table: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    grid_of: tuple[str, ...] = ()

    @property
    def roles(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(axis for axis in _AXES if axis in self.roles)


@dataclass
class Layout:
    """The columns by role. In a grid, the `grid_columns` are headed by labels of `across`."""

    header: int
    keys: dict[str, int]
    values: dict[str, int] = field(default_factory=dict)
    across: str | None = None
    grid_columns: list[int] = field(default_factory=list)
    grid_value: str = ""


def has_columns(sheet: Sheet, form: Form) -> bool:
    """Whether some row near the top names every required column."""
    return any(set(form.required) <= set(_roles(row, form)) for row in _top_rows(sheet).values())


def find_layout(sheet: Sheet, form: Form) -> Layout | None:
    """The layout, or None after recording why there is none."""
    top = _top_rows(sheet)
    if not top:
        sheet.fault(f"the table is empty. It needs the columns {listed(form.required)}.")
        return None
    header = _header_row(top, form)
    named = _roles(top[header], form) if header is not None else {}
    may_be_grid = form.grid_of and not _names_a_value(named, form)
    if may_be_grid and (layout := _as_grid(sheet, form, top, header, named)):
        return layout if _settle_grid(sheet, form, layout, top) else None
    if header is None:
        header = max(top, key=lambda row: len(top[row]))
        named = _roles(top[header], form)

    is_sound = True
    for role in form.roles:
        if role in form.required and role not in named:
            found = listed(quoted(text_of(cell)) for cell in top[header].values())
            sheet.fault(f'the column "{role}" is missing. The row has {found}.', header)
            is_sound = False
        elif role in named:
            is_sound &= _is_single(sheet, header, role, named[role][1])
    if not is_sound:
        return None
    columns = {role: named[role][1][0] for role in form.roles if role in named}
    keys = {role: columns.pop(role) for role in form.keys if role in columns}
    layout = Layout(header, keys, columns)
    _doubt_unused(sheet, form, layout)
    return layout


def rows_below(sheet: Sheet, header: int) -> Ints:
    """The filled rows under a header."""
    rows = sheet.filled_rows()
    return rows[rows > header]


def _top_rows(sheet: Sheet) -> dict[int, dict[int, Cell]]:
    return {row: sheet.row(row) for row in sheet.filled_rows()[:ROWS_SEARCHED].tolist()}


def _roles(cells: dict[int, Cell], form: Form) -> dict[str, tuple[int, list[int]]]:
    """{role: (best rank, the columns of that rank)}"""
    found: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, cell in cells.items():
        is_text = isinstance(cell, str) and not cell.isdigit()
        if is_text and (meaning := vocabulary.column_role(str(cell), form.table, form.roles)):
            found[meaning[0]][meaning[1]].append(column)
    return {role: min(ranks.items()) for role, ranks in found.items()}


def _header_row(top: dict[int, dict[int, Cell]], form: Form) -> int | None:
    """The first row that names all the columns, else the one that names most."""
    scores, widest_above = {}, 0
    for row, cells in top.items():
        named = _roles(cells, form)
        if set(form.required) <= set(named) and (len(cells) > 1 or len(top) == 1):
            return row
        # Under a grid's header, a row of figures whose label happens to be `Warehouse` is data.
        is_data = len(named) == 1 and widest_above >= max(2, len(cells) - 1)
        is_data = is_data and any(map(is_number, cells.values()))
        widest_above = max(widest_above, len(cells))
        if set(named) & set(form.keys) and len(cells) > 1 and not is_data:
            scores[row] = len(named), len(cells)
    return max(scores, key=scores.__getitem__, default=None)


def _names_a_value(named: dict[str, tuple[int, list[int]]], form: Form) -> bool:
    """A loose name such as `units` counts only beside all the labels: it could be an item."""
    has_keys = all(key in named for key in form.keys if key in form.required)
    return any(
        role not in form.keys and (has_keys or rank < vocabulary.LOOSE)
        for role, (rank, _) in named.items()
    )


def _is_single(sheet: Sheet, header: int, role: str, columns: list[int]) -> bool:
    if len(columns) > 1:
        headings = listed(quoted(text_of(sheet.row(header)[column])) for column in columns)
        sheet.fault(f'{headings} could each be the {role}. Name just one "{role}".', header)
    return len(columns) == 1


def _doubt_unused(sheet: Sheet, form: Form, layout: Layout) -> None:
    """Speak up about extra columns that their author probably expects to count."""
    used = {*layout.keys.values(), *layout.values.values()}
    absent = [role for role in form.optional if role not in layout.keys | layout.values]
    lookalikes, headings = Lookalikes(absent), sheet.row(layout.header)
    for column, cell in headings.items():
        heading = text_of(cell)
        if column in used:
            if form.table == "items" and words(heading) == ["weight"] and "importance" in absent:
                sheet.doubt(f"{quoted(heading)} is read as load, not importance.", [layout.header])
            continue
        if meant := lookalikes.slip_for(heading):
            sheet.fault(
                f'there is no column {quoted(heading)}. Did you mean "{meant}"?', layout.header
            )
        elif advice := _advice(heading, form, layout):
            sheet.doubt(f"the column {quoted(heading)} is not read. {advice}", [layout.header])


def _advice(heading: str, form: Form, layout: Layout) -> str | None:
    homes = {"severity": "sites", "load": "items", "importance": "items", "unitcost": "stock"}
    home = homes.get("".join(words(heading)), form.table)
    if home != form.table and form.table != "dispatch":
        return f"It counts only in the {home} table."
    if form.table == "routes" and vocabulary.is_route_state(heading):
        return 'To close a route, write "closed" for its time.'
    if form.table == "items" and not layout.values:
        return "The table can have load and importance."
    return None


def _as_grid(
    sheet: Sheet,
    form: Form,
    top: dict[int, dict[int, Cell]],
    header: int | None,
    named: dict[str, tuple[int, list[int]]],
) -> Layout | None:
    """The table as a grid, if it has that shape."""
    if header is None:
        if (corner := _unnamed_corner(top)) is None:
            return None
        header, keys = corner[0], {form.keys[0]: corner[1]}
    else:
        keys = {role: named[role][1][0] for role in form.keys if role in named}
        if len(keys) == len(form.keys) and named["item"][0] >= vocabulary.LOOSE:
            del keys["item"]
    missing = [role for role in form.keys if role not in keys]
    if not missing or len([role for role in missing if role in form.required]) > 1:
        return None

    layout = Layout(header, keys, across=missing[0])
    rows = rows_below(sheet, header)
    has_text_column = False
    for column, cell in top[header].items():
        if column in keys.values():
            continue
        codes = sheet.codes(rows, column)
        if not isinstance(cell, Unreadable) and _is_aside(text_of(cell)):
            continue
        if _is_prose(sheet, codes):
            has_text_column = True
        layout.grid_columns.append(column)
    labels = np.stack([sheet.codes(rows, column) for column in keys.values()])
    # Repeated places beside a column of text: a list whose headings are not understood.
    if has_text_column and np.unique(labels, axis=1).shape[1] < len(rows):
        return None
    return layout if layout.grid_columns else None


def _unnamed_corner(top: dict[int, dict[int, Cell]]) -> tuple[int, int] | None:
    """The header row and label column of a grid whose corner does not name its rows."""
    fullest = max(map(len, top.values()))
    if fullest < 2:
        return None
    label_column = min(min(cells) for cells in top.values() if len(cells) == fullest)
    for row, cells in top.items():
        headings = [cell for column, cell in cells.items() if column > label_column]
        if len(headings) >= fullest - 1:
            is_data = label_column in cells and any(map(is_number, headings))
            return None if is_data else (row, label_column)
    return None


def _is_aside(heading: str) -> bool:
    if is_guarded(heading):
        return False
    return heading == "#" or "".join(words(heading)) in TOTAL_WORDS or vocabulary.is_aside(heading)


def _is_prose(sheet: Sheet, codes: Ints) -> bool:
    """Whether a column has words and no figure."""
    filled = [sheet.cells[code] for code in set(codes.tolist()) - {EMPTY}]
    return bool(filled) and all(map(is_words, filled))


def _settle_grid(sheet: Sheet, form: Form, layout: Layout, top: dict[int, dict[int, Cell]]) -> bool:
    """Find what a grid's cells hold, and set aside the columns that are no part of it."""
    header, headings = layout.header, top[layout.header]
    rows = rows_below(sheet, header)
    for column, cell in headings.items():
        heading = text_of(cell)
        if column in layout.grid_columns:
            codes, parts = sheet.codes(rows, column), words(heading)
            is_total = not is_guarded(heading) and TOTAL_WORDS & {*parts[:1], *parts[-1:]}
            if is_total or _is_prose(sheet, codes):
                layout.grid_columns.remove(column)
                holds = "totals" if is_total else "no numbers"
                sheet.doubt(
                    f"the column {quoted(heading)} holds {holds}, and is not read.", [header]
                )
        elif column not in layout.keys.values() and (advice := _advice(heading, form, layout)):
            sheet.doubt(f"the column {quoted(heading)} is not read. {advice}", [header])
    for column in sheet.filled_columns(header + 1):
        if column not in headings and column > max(layout.keys.values()):
            figures = rows[sheet.where(sheet.codes(rows, column), is_number)]
            if len(figures):
                sheet.fault(f"column {column + 1} has a number but no heading.", figures[0])

    candidates = set(form.grid_of)
    titles = [cell for row in top if row < header for cell in top[row].values()]
    corner = [headings.get(column, "") for column in layout.keys.values()]
    said = vocabulary.measures_named(map(text_of, corner + titles))
    if form.table == "routes" and len(said) == 1:
        if not said <= candidates:
            sheet.fault(
                f"this grid should hold {listed(candidates)}, but it is titled {listed(said)}.",
                header,
            )
            return False
        candidates = said
    if len(candidates) > 1:
        sheet.fault(
            'the columns "time" and "cost" are missing. If this is a grid of one of them, name '
            'the file or sheet "time" or "cost".',
            header,
        )
        return False
    layout.grid_value = candidates.pop()
    if not layout.grid_columns:
        sheet.fault(
            f"no column holds figures. It needs the columns {listed(form.required)}.", header
        )
    return bool(layout.grid_columns)
