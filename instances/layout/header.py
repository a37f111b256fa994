"""Layout detection: finding the header row, telling list from grid, naming missing columns."""

from collections.abc import Iterable, Sequence

from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout.context import Context, Known, Layout, TopRows
from aidfront.instances.layout.grid import as_grid, settle_grid, unnamed_corner
from aidfront.instances.layout.roles import Named, find_header, name_columns, ranks_of, share_known
from aidfront.instances.layout.vocabulary import LOOSE, is_reference, margin_role
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.guarding import unguard
from aidfront.instances.sheets.numbers import is_number
from aidfront.instances.sheets.sheet import Cell, Sheet, text_of
from aidfront.instances.specs import TableSpec

# Titles and notes above a header take a few rows. Searching on would only find data.
ROWS_SEARCHED = 60
MOST_HEADINGS_SHOWN = 40
# Where two headings name one of these equally well, either will do.
_INTERCHANGEABLE = ("unit", "expiry", "distance", "lat", "lon", "pack_size")


def has_columns(sheet: Sheet, spec: TableSpec, context: Context) -> bool:
    """Whether the sheet is a list with the columns that it needs."""
    return not spec.lacks(find_header(sheet, _top_rows(sheet), spec, context)[1])


def names_a_column(sheet: Sheet, spec: TableSpec, context: Context) -> bool:
    """Whether some row could be the header, as none can in a page of prose."""
    return bool(find_header(sheet, _top_rows(sheet), spec, context)[1])


def has_margins(sheet: Sheet) -> bool:
    """Whether the sheet may be a transportation tableau, with stock or demand in its margins."""
    rows = [*_top_rows(sheet).values(), *map(sheet.row, sheet.filled_rows()[-1:])]
    return any(margin_role(text_of(row[end(row)])) for row in rows for end in (min, max))


def find_layout(sheet: Sheet, spec: TableSpec, context: Context) -> Layout | None:
    """The layout, or None after recording why there is none."""
    top = _top_rows(sheet)
    if not top:
        wanted = listed(spec.lacks((), in_full=True))
        sheet.fault(f"the table is empty. It needs the columns {wanted}.")
        return None
    header, named = find_header(sheet, top, spec, context)
    grid = None
    if spec.grid_of and spec.lacks(named, in_full=True):
        plain = find_header(sheet, top, spec, context, guess=False)
        grid = as_grid(sheet, spec, context, top, *plain)
        if grid is None and spec.lacks(named) and header is not None:
            grid = as_grid(sheet, spec, context, top, header, named)
    if grid is not None:
        context.choices.saw(spec, grid.headings.values())
        context.log.layouts[sheet] = grid
        return grid if settle_grid(sheet, grid, top) else None
    if header is None:
        header = max(top, key=lambda row: len(top[row]))
        named = name_columns(sheet, header, spec, context)
    headings = {column: text_of(cell) for column, cell in top[header].items()}
    context.choices.saw(spec, headings.values())
    columns = {role: named[role].columns[0] for role in spec.roles if role in named}
    context.log.layouts[sheet] = layout = Layout(spec, header, headings, columns)
    if lacking := spec.lacks(named):
        refuse_missing(sheet, layout, lacking, context)
    return layout if _refuse_ties(sheet, layout, named) and not lacking else None


def refuse_missing(
    sheet: Sheet, layout: Layout, roles: Sequence[str], context: Context, otherwise: str = ""
) -> None:
    """One fault that names the missing headings, those found, and how to match them."""
    spec, found = layout.spec, [quoted(text) for text in layout.headings.values() if text]
    any_of = {spec.values[0]: spec.values} if spec.is_of_routes else {}
    names = [listed(map(quoted, any_of.get(role, [role])), "or") for role in roles]
    what = f"column {names[0]} is" if len(roles) == 1 else f"columns {listed(names)} are"
    below = {text: sheet.below(layout.header, column) for column, text in layout.spare.items()}

    def may_be(role: str, heading: str, cells: list[Cell]) -> bool:
        if role in spec.keys:
            return share_known(cells, context.known.get(role)) > 0
        return bool(cells) and all(map(is_number, cells)) and not is_reference(heading)

    def option(role: str) -> str:
        likely = [heading for heading, cells in below.items() if may_be(role, heading, cells)]
        heading = likely[0] if len(likely) == 1 else "HEADING"
        return f'--columns {spec.table}.{role}="{heading}"'

    sheet.fault(
        f"the {what} missing. The row has {listed(found, most=MOST_HEADINGS_SHOWN)}. Rename the "
        f"one that is meant, or name it as in {' '.join(map(option, roles))}.{otherwise}",
        layout.header,
    )


def _refuse_ties(sheet: Sheet, layout: Layout, named: Named) -> bool:
    """Whether every role has one column, after recording a fault for each that has more."""
    ties = {
        role: [layout.headings[column] for column in claim.columns]
        for role, claim in named.items()
        if len(claim.columns) > 1 and role not in _INTERCHANGEABLE
    }
    for role, headings in ties.items():
        option = f'--columns {layout.spec.table}.{role}="{headings[0]}"'
        remedy = f"Name the one that is meant, as in {option}"
        if len(set(map(fold, headings))) < len(headings):
            remedy = "Rename the one that is not meant, or give each table here a sheet of its own"
        rivals = listed(map(quoted, headings))
        sheet.fault(f"{rivals} could each be the {role}. {remedy}.", layout.header)
    return not ties


def labels_in(tables: Iterable[tuple[Sheet, TableSpec]], role: str, context: Context) -> Known:
    """A role's likely labels, from a first look at sheets that are not yet parsed."""
    labels: list[Cell] = []
    hints: list[Cell] = []
    for sheet, spec in tables:
        top = _top_rows(sheet)
        header, named = find_header(sheet, top, spec, context, guess=False)
        if header is not None and role in named:
            for column, cell in top[header].items():
                if role in ranks_of(cell, spec, context):
                    below = sheet.below(header, column)
                    is_sure = named[role].rank < LOOSE or not all(map(is_number, below))
                    (labels if is_sure else hints).extend(below)
        if top and (spec.lacks(named, in_full=True) or role not in named):
            header = (unnamed_corner(top) or (min(top),))[0] if header is None else header
            hints += [*top[header].values(), *sheet.below(header, min(map(min, top.values())))]
            hints += [cell for row in top.values() for cell in row.values() if not is_number(cell)]
    return Known(*({fold(unguard(text_of(cell))) for cell in cells} for cells in (labels, hints)))


def _top_rows(sheet: Sheet) -> TopRows:
    return {row: sheet.row(row) for row in sheet.filled_rows()[:ROWS_SEARCHED].tolist()}
