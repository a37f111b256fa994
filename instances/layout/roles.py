"""Assigning roles to columns, greedily by each heading's rank, checked against its cells."""

from collections import Counter
from typing import NamedTuple

from aidfront.instances.labels import fold
from aidfront.instances.layout import vocabulary
from aidfront.instances.layout.context import Context, Known, TopRows
from aidfront.instances.layout.records import FLAGS
from aidfront.instances.layout.vocabulary import CHOSEN, EXACT, GUESS, LAST_RESORT, LOOSE
from aidfront.instances.sheets.dates import is_date
from aidfront.instances.sheets.guarding import unguard
from aidfront.instances.sheets.numbers import is_number, is_words
from aidfront.instances.sheets.sheet import Cell, Sheet, text_of
from aidfront.instances.specs import TableSpec

# Roles whose names are common in other senses: `Received` may hold dates, and `Volume` sizes.
_NEED_FIGURES = {"received", "people", "per_person", "capacity", "distance", "trip_cost", "volume"}
_NEED_FIGURES |= {"lat", "lon", "pack_size", "reserved"}


class Claim(NamedTuple):
    """The columns that fit a role best. More than one is a tie."""

    rank: int
    columns: list[int]


Named = dict[str, Claim]


def ranks_of(cell: Cell, spec: TableSpec, context: Context) -> dict[str, int]:
    """The roles that a heading may name. The user's choice overrules the vocabulary."""
    chosen, text = context.choices.of(spec), text_of(cell)
    if mine := [role for role, heading in chosen.items() if heading and heading == fold(text)]:
        return dict.fromkeys(mine, CHOSEN)
    if not isinstance(cell, str) or text[:1].isdigit():
        return {}
    ranks = vocabulary.column_roles(text, spec.columns)
    return {role: rank for role, rank in ranks.items() if chosen.get(role) != ""}


def name_columns(
    sheet: Sheet, row: int, spec: TableSpec, context: Context, *, guess: bool = True
) -> Named:
    """The columns by role if this row is the header. No column has two roles."""

    def is_borne_out(role: str, column: int, rank: int) -> bool:
        if role in spec.keys:
            return _may_label(sheet, row, column, role, rank, spec, context)
        return rank == CHOSEN or _may_hold(sheet, row, column, role, rank)

    # A database may start every heading alike, as in `inv_item` and `inv_qty`.
    cells = sheet.row(row)
    starts = {"".join(text_of(cell).partition("_")[:2]) for cell in cells.values()}
    prefix = len(min(starts)) if len(starts) == 1 else 0
    fits = [
        (role, column, rank)
        for column, cell in cells.items()
        for role, rank in (
            ranks_of(cell, spec, context)
            or ranks_of(text_of(cell)[prefix:] * bool(prefix), spec, context)
        ).items()
        if (guess or rank < GUESS) and is_borne_out(role, column, rank)
    ]
    rivals, senses = Counter(fit[0] for fit in fits), Counter(fit[1] for fit in fits)

    def order(role: str, column: int, rank: int) -> tuple[bool, bool, int, bool]:
        # Of a name and a code, the one that the other tables use is the label.
        is_empty = is_strange = False
        if role in spec.keys and rivals[role] > 1 and rank != CHOSEN:
            below = sheet.below(row, column)
            is_empty, is_strange = not below, not share_known(below, context.known.get(role))
        return is_empty, is_strange, rank, senses[column] > 1

    named: Named = {}
    places = {fit: order(*fit) for fit in fits}
    best: dict[str, object] = {}
    taken = set()
    for role, column, rank in sorted(fits, key=places.__getitem__):
        place = places[role, column, rank]
        if column not in taken and best.setdefault(role, place) == place:
            named.setdefault(role, Claim(rank, [])).columns.append(column)
            taken.add(column)
    if "quantity" in named and "people" in named:
        del named["quantity" if named["people"].rank == CHOSEN else "people"]
    return named


def share_known(cells: list[Cell], known: Known | None) -> float:
    """The share of these cells that other tables have as labels."""
    if not known or not cells:
        return 0.0
    return sum(known.has(unguard(text_of(cell))) for cell in cells) / len(cells)


def _may_hold(sheet: Sheet, row: int, column: int, role: str, rank: int) -> bool:
    """Whether the cells under a heading are of the kind that a role takes."""
    heading = text_of(sheet.row(row)[column])
    if role in ("quantity", "received", "people") and vocabulary.is_share(heading):
        return False
    # `Available` may be a quantity or a flag.
    cells = sheet.below(row, column) if rank > EXACT and role in ("quantity", "count") else []
    if cells and all(is_words(cell) and fold(text_of(cell)) in FLAGS for cell in cells):
        return False
    if rank < GUESS and role not in (*_NEED_FIGURES, "unit", "expiry"):
        return True
    below = sheet.below(row, column)
    has_figures = any(is_number(it, "time" * (role == "time")) for it in below)
    if role == "unit":
        return any(map(is_words, below)) or not (has_figures or any(map(is_date, below)))
    if role == "expiry":
        return any(is_date(cell) or any(map(str.isdigit, text_of(cell))) for cell in below)
    return has_figures or not any(is_words(cell) or is_date(cell) for cell in below)


def _may_label(
    sheet: Sheet, row: int, column: int, role: str, rank: int, spec: TableSpec, context: Context
) -> bool:
    """Whether a column that is only loosely named holds the labels that other tables have."""
    may_be_absent = role in (*spec.implied, *spec.general)
    if rank < LOOSE or (rank < GUESS + (role == "vehicle") and not may_be_absent):
        return True
    below, known = sheet.below(row, column), context.known.get(role, Known(()))
    is_figures, shared = all(map(is_number, below)), share_known(below, known)
    # In a grid, `Supplies` or `Hill camp` is itself a label.
    if below and is_figures and fold(text_of(sheet.row(row)[column])) in known.labels:
        return False
    if rank >= GUESS and not (known.labels or known.hints):
        return any(map(is_words, below)) and (not may_be_absent or (role, rank) == ("depot", GUESS))
    if rank >= GUESS:
        return shared > (0.5 if is_figures else 0)
    # `Supply` may be the quantity, and `Location` in one warehouse's export is a shelf.
    others = [ranks_of(cell, spec, context) for at, cell in sheet.row(row).items() if at != column]
    has_value = any(it.get(key, LAST_RESORT) < LAST_RESORT for it in others for key in spec.values)
    is_shelf = (spec.table, role, len(known.labels)) == ("stock", "depot", 1)
    return shared > 0 or not below or not (is_shelf or (is_figures and not has_value))


def find_header(
    sheet: Sheet, top: TopRows, spec: TableSpec, context: Context, *, guess: bool = True
) -> tuple[int | None, Named]:
    """The first row that names all the columns, else the one that names most.

    A guess may fit a title too, so it ends no search.
    """
    found: dict[int, Named] = {}
    widest_above = 0
    for row, cells in top.items():
        if len(cells) > 1 or len(top) == 1:
            named = name_columns(sheet, row, spec, context, guess=guess)
            has_figures = any(map(is_number, cells.values()))
            is_guessed = any(claim.rank >= GUESS for claim in named.values())
            if not spec.lacks(named, in_full=True) and not is_guessed:
                return row, named
            # Under a grid's header, a row of figures whose label is `Warehouse` is data.
            is_data = (len(named) == 1 or is_guessed) and widest_above >= max(2, len(cells) - 1)
            if named.keys() & spec.keys and not (is_data and has_figures):
                found[row] = named
        widest_above = max(widest_above, len(cells))
    header = max(found, key=lambda row: (len(found[row]), len(top[row])), default=None)
    return header, {} if header is None else found[header]
