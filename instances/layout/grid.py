"""Tables typed as a grid: labels down the side and across the top, and one figure in each cell."""

import numpy as np

from aidfront.instances.labels import fold
from aidfront.instances.layout import vocabulary
from aidfront.instances.layout.context import Context, Layout, TopRows
from aidfront.instances.layout.roles import Named, name_columns
from aidfront.instances.layout.rows import totalled
from aidfront.instances.schema import MEASURES
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.guarding import unguard
from aidfront.instances.sheets.numbers import is_number, is_words
from aidfront.instances.sheets.sheet import Sheet, text_of
from aidfront.instances.specs import TableSpec

# What a column beside a grid can give for its row.
_SIDE_ROLES = ("lat", "lon", "unit", "expiry", "received", "severity")
# A plain heading for one of these makes the table a list.
_LIST_VALUES = ("quantity", *MEASURES)


def as_grid(
    sheet: Sheet, spec: TableSpec, context: Context, top: TopRows, header: int | None, named: Named
) -> Layout | None:
    """The table as a grid, if it has that shape and other tables know its headings as labels."""
    keys = {role: named[role].columns[0] for role in spec.keys if role in named}
    if header is None:
        if (corner := unnamed_corner(top)) is None:
            return None
        header, keys = corner[0], {spec.keys[0]: corner[1]}
    elif (side := _under_banner(top, header, keys)) and (
        layout := _grid(sheet, spec, context, header + 1, side)
    ):
        return layout
    elif any(named[role].rank < vocabulary.LOOSE for role in named.keys() & _LIST_VALUES):
        return None
    elif len(keys) == len(spec.keys) and named["item"].rank >= vocabulary.LOOSE:
        del keys["item"]
    return _grid(sheet, spec, context, header, keys)


def _grid(
    sheet: Sheet, spec: TableSpec, context: Context, header: int, keys: dict[str, int]
) -> Layout | None:
    missing = [role for role in spec.keys if role not in keys]
    if not missing or len([role for role in missing if role not in spec.general]) > 1:
        return None
    headings = {column: text_of(cell) for column, cell in sheet.row(header).items()}
    layout = Layout(spec, header, headings, dict(keys), across=missing[0])
    named, across = name_columns(sheet, header, spec, context), context.known.get(missing[0])
    for role in named.keys() & _SIDE_ROLES:
        column = named[role].columns[0]
        if column not in keys.values() and not _is_sure(headings[column], context):
            layout.columns[role] = column
    if spec.is_of_routes and margin_role(headings[max(headings)], context):
        layout.margin = max(headings)
        if list(keys) == ["depot"] and vocabulary.margin_role(headings[layout.margin]) == "site":
            layout.columns, layout.across = {"site": keys["depot"]}, "depot"

    has_text_column = False
    for column, heading in layout.spare.items():
        below = sheet.below(header, column)
        is_aside = heading == "#" or vocabulary.is_among(heading, vocabulary.BESIDE_GRIDS)
        if (is_aside and not _is_sure(heading, context)) or totalled(heading) == []:
            continue
        if below and all(map(is_words, below)):
            has_text_column = True
            layout.left_out[column] = "no numbers"
        elif totalled(heading):
            layout.left_out[column] = "totals"
        else:
            layout.grid_columns.append(column)

    familiar = sum(_is_label(headings[column], spec, context) for column in layout.grid_columns)
    rows = sheet.rows_below(header)
    labels = np.stack([sheet.codes(rows, column) for column in keys.values()])
    # Repeated places beside a column of text: a list whose headings are not understood.
    if has_text_column and familiar < 2 and np.unique(labels, axis=1).shape[1] < len(rows):
        return None
    if not familiar:
        is_one_item = len(layout.grid_columns) == 1 and not (across and across.labels)
        if named.keys() & spec.values or not (across is None or is_one_item):
            return None
    if "received" in layout.columns and len(layout.grid_columns) > 1:
        del layout.columns["received"]
    return layout if layout.grid_columns else None


def margin_role(text: str, context: Context) -> str | None:
    """`depot` or `site` if this heads the supply or demand margin of a tableau, else None."""
    return None if _is_sure(text, context) else vocabulary.margin_role(text)


def _is_sure(heading: str, context: Context) -> bool:
    return any(fold(heading) in known.labels for known in context.known.values())


def _is_label(heading: str, spec: TableSpec, context: Context) -> bool:
    spellings = unguard(heading), vocabulary.without_brackets(heading)
    known = [context.known[role] for role in spec.keys if role in context.known]
    if any(labels.has(text) for labels in known for text in spellings if text):
        return True
    # `rice (sacks)` is no other item than `rice (kg)`, and their units are compared later.
    opening = fold(f"{spellings[1]}(")
    return "(" in heading and any(
        key.startswith(opening) for labels in known for key in (*labels.labels, *labels.hints)
    )


def _under_banner(top: TopRows, header: int, keys: dict[str, int]) -> dict[str, int]:
    """The side of a grid with two header rows: `Depot` and a banner, then the items."""
    if len(top[header]) != 2 or header + 1 not in top:
        return {}
    corner, below = min(top[header]), top[header + 1]
    is_corner_free = below.get(corner, top[header][corner]) == top[header][corner]
    if not is_corner_free or sum(column > corner for column in below) < 2:
        return {}
    return {role: column for role, column in keys.items() if column == corner}


def unnamed_corner(top: TopRows) -> tuple[int, int] | None:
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


def settle_grid(sheet: Sheet, layout: Layout, top: TopRows) -> bool:
    """Find what a grid's cells hold. False after a fault that leaves it unknown."""
    header, spec = layout.header, layout.spec
    rows = sheet.rows_below(header)
    for column in sheet.filled_columns(header + 1):
        if column not in layout.headings and column > max(layout.keys.values()):
            figures = rows[sheet.where(sheet.codes(rows, column), is_number)]
            if len(figures):
                sheet.fault(f"column {column + 1} has a number but no heading.", figures[0])

    wanted = set(spec.grid_of)
    titles = [text_of(cell) for row in top if row < header for cell in top[row].values()]
    titles += [layout.headings.get(column, "") for column in layout.keys.values()]
    layout.caption = " ".join(titles)
    said = vocabulary.measures_named(titles) if spec.is_of_routes else set()
    if said != {"distance"} or len(wanted) == 1:
        said.discard("distance")
    candidates = said if len(said) == 1 else wanted
    if len(candidates) > 1:
        text = 'nothing says what this grid holds. Name the file or sheet "time", "cost" or'
        sheet.fault(f'{text} "distance".', header)
        return False
    if not candidates <= wanted | {"distance"}:
        text = f"this grid should hold {listed(wanted)}, but it is titled {listed(said)}."
        sheet.fault(text, header)
        return False
    layout.grid_value = candidates.pop()
    return True
