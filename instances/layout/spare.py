"""Columns without a role: reading them as the user's own rates, or warning of them."""

import numpy as np

from aidfront.instances.labels import Lookalikes, fold, quoted, tidy, words
from aidfront.instances.layout import synonyms, units, vocabulary
from aidfront.instances.layout.context import Layout
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.layout.leftovers.sieve import EVERY_ROW, only_option, texts_of, values_in
from aidfront.instances.layout.records import Records
from aidfront.instances.schema import TABLES
from aidfront.instances.sheets.dates import is_date
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.guarding import TOTAL_WORDS, unguard
from aidfront.instances.sheets.numbers import Numbers, is_number, is_words
from aidfront.instances.sheets.sheet import Cell, text_of
from aidfront.instances.specs import Column, Kind

# These names mean the model's own objectives, whatever a column is called.
BUILT_IN = ("time", "cost", "unmet", "envy", "loss", "panic")
_HOMES = {"severity": "sites", "load": "items", "importance": "items", "unitcost": "stock"}
_HINTED = ("unit_cost", "received", "capacity", "load", "importance", "volume", "count", "handling")
_RATE = Kind.CLOSABLE | Kind.MONEY | Kind.PERCENT
# Shorter names are one keystroke from too many words: `lot` from `lat`.
_SHORTEST_GUARDED = 6
# So many values, no two alike, are names or remarks and no marks.
_FEWEST_NAMES = 4
# Who gave a lot or made a request does not decide whether it counts.
_WHO = "supplier fournisseur proveedor name nom nombre description descripcion"


def read_rates(records: Records, numbers: Numbers, objectives: tuple[str, ...]) -> set[int]:
    """Read the numeric columns of routes as rates. Returns those that `objectives` names."""
    sheet, layout = records.sheet, records.layout
    headings = {
        column: tidy(unguard(heading))
        for column, heading in layout.headings.items()
        if column not in layout.keys.values() and fold(heading) not in (*BUILT_IN, "")
    }
    named = {}
    for name in (name for name in objectives if fold(name) not in BUILT_IN):
        columns = _columns_named(fold(name), headings)
        if len(columns) > 1:
            rivals = listed(quoted(headings[column]) for column in columns)
            sheet.fault(f"{rivals} could each be {quoted(name)}. Name one by its whole heading.")
        if columns:
            named[columns[0]] = name
    for column, heading in headings.items():
        is_free = (
            column in layout.spare.keys() - layout.uses.keys()
            or column == layout.columns.get("distance")
        )
        is_taken = fold(heading) in map(fold, [*records.rates, *named.values()])
        if name := named.get(column, ""):
            values = numbers.read(Column(name, _RATE), sheet.codes(records.rows, column))
            records.rates[heading if fold(heading) == fold(name) else name] = values
        elif is_free and not is_taken and not vocabulary.is_reference(heading):
            figures = numbers.attempt(Column(heading, _RATE), sheet.codes(records.rows, column))
            if figures is not None and np.isfinite(figures).any():
                records.rates[heading] = figures
    return set(named)


def _columns_named(name: str, headings: dict[int, str]) -> list[int]:
    """By the whole heading, else without its brackets. `distance` is also `DIST_KM`."""
    for spell in (str, vocabulary.without_brackets, _as_distance):
        if found := [column for column, text in headings.items() if fold(spell(text)) == name]:
            return found
    return []


def _as_distance(heading: str) -> str:
    distance = TABLES["routes"].column("distance")
    return "distance" if vocabulary.column_roles(heading, (distance,)) else heading


def note_unread(records: Records, in_use: set[int]) -> None:
    """Record each column that could bear on the plan, apart from those `in_use` as objectives."""
    sheet, layout = records.sheet, records.layout
    absent = [role for role in layout.spec.optional if role not in layout.columns]
    lookalikes = Lookalikes(role for role in absent if len(role) >= _SHORTEST_GUARDED)
    for column, heading in layout.spare.items():
        if column in in_use:
            layout.uses[column] = "an objective"
        if column in layout.uses or column in layout.left_out:
            continue
        cells = sheet.below(layout.header, column)
        has_figures = any(map(is_number, cells))
        if advice := _on_words(heading, cells, records):
            sheet.unread(heading, advice)
        elif has_figures and not layout.across and (meant := lookalikes.slip_for(heading)):
            sheet.fault(
                f'there is no column {quoted(heading)}. Did you mean "{meant}"? If not, give it '
                "a heading less like that.",
                layout.header,
            )
        elif (has_figures or any(map(is_date, cells))) and _may_bear(column, cells, layout):
            advice = _on_figures(heading, records) if has_figures else ""
            sheet.unread(heading, advice)
        elif advice := _on_marks(column, records):
            sheet.unread(heading, advice)


def _on_marks(column: int, records: Records) -> str | None:
    """Advice on a column of words that may mark rows which should not count, or not be added."""
    sheet, layout, heading = records.sheet, records.layout, records.layout.headings[column]
    cells = sheet.below(layout.header, column)
    marks = (lexicon.STATUS, *lexicon.STATES.get(layout.spec.table, ())[1:2])
    is_marked = lexicon.says(heading, *marks) and not lexicon.says(heading, lexicon.AREA)
    is_worded = any(map(is_words, cells)) and not vocabulary.is_reference(heading)
    if not (is_marked or is_worded) or {*layout.spec.keys} & {*layout.waived}:
        return None
    texts = texts_of(sheet, sheet.codes(records.rows, column))
    later, earlier = records.repeats()
    is_added = layout.spec.table in ("stock", "demand") and (texts[later] != texts[earlier]).any()
    is_agent = bool({"by", "par", "por"} & {*words(heading)})
    is_added = is_added and not (is_agent or lexicon.says(heading, lexicon.LOT, lexicon.CODE, _WHO))
    is_label = vocabulary.column_roles(heading, layout.spec.columns).keys() & layout.spec.keys
    is_inert = is_agent or is_label or lexicon.says(heading, lexicon.DESCRIPTIVE, lexicon.LOT)
    is_prose = len(set(texts)) == max(len(texts), _FEWEST_NAMES)
    if len(set(texts)) < 2 or not (is_added or is_marked or not (is_inert or is_prose)):
        return None
    added = ", and rows that it tells apart are added up" * bool(is_added)
    return (
        f"It has {values_in(texts)}{added}. To keep only some rows, say "
        f"{only_option(layout, column)}, or with {EVERY_ROW} to keep all."
    )


def _on_words(heading: str, cells: list[Cell], records: Records) -> str | None:
    spec, table = records.layout.spec, records.layout.spec.table
    if (home := _HOMES.get(vocabulary.key_of(heading), table)) != table and cells:
        return f"{quoted(heading)} counts only in the {home} table."
    if spec.is_of_routes and vocabulary.is_among(heading, synonyms.ROUTE_STATES):
        one_way = ' A column "one_way" says which roads run one way.' * (table == "network")
        return f'To close a route, write "closed" in place of its figures.{one_way}'
    meanings = vocabulary.column_roles(heading, spec.columns).keys()
    has_quantities = any(map(is_number, cells)) and not vocabulary.is_share(heading)
    if cells and meanings & {"received", "capacity"} and not has_quantities:
        return f"{quoted(heading)} counts only if it holds quantities."
    if table not in ("stock", "demand"):
        return None
    texts = [text_of(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit()]
    texts = [text for text in texts if fold(text) != "no"]
    is_label = meanings & {*spec.keys} or vocabulary.is_reference(heading)
    if texts and "unit" not in records.texts and not is_label and all(map(units.is_unit, texts)):
        return f"If quantities are counted in these, say --columns {table}.unit={quoted(heading)}."
    return None


def _may_bear(column: int, cells: list[Cell], layout: Layout) -> bool:
    heading = layout.headings[column]
    if layout.across and vocabulary.key_of(heading) in TOTAL_WORDS:
        return False
    numbering = {str(number) for number in range(len(cells) + 1)}
    is_numbering = column < min(layout.keys.values()) and set(map(text_of, cells)) <= numbering
    is_numbering &= layout.rows is None or len(cells) >= len(layout.rows)
    return not is_numbering and not vocabulary.is_reference(heading)


def _on_figures(heading: str, records: Records) -> str:
    layout, spec = records.layout, records.layout.spec
    if layout.across:
        return f"If {quoted(heading)} is one of the {layout.across}s, give it another name."
    meanings = vocabulary.column_roles(heading, spec.columns)
    for role in (role for role in spec.values if role in layout.columns):
        source = layout.heading(role)
        rank = vocabulary.column_roles(source, spec.columns).get(role, 0)
        if (role in meanings and rank > vocabulary.EXACT) or rank >= vocabulary.LAST_RESORT:
            return f"In {spec.table}, {quoted(source)} is read as the {role}."
    if tidy(unguard(heading)) in records.rates and not vocabulary.mentions(heading, "max, limit"):
        return "A column of the routes becomes an objective when --objectives names it."
    roles = [role for role in spec.optional if role in _HINTED and role not in layout.columns]
    option = f'--columns {spec.table}.{roles[0]}="HEADING"' if roles else ""
    return option and f"If one is {listed(map(quoted, roles), 'or')}, name it as in {option}."
