"""Columns without a role: reading them as the user's own rates, or setting them aside."""

import string

import numpy as np

from aidfront.instances.labels import Lookalikes, fold, quoted, tidy
from aidfront.instances.layout import units, vocabulary
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.layout.leftovers.lexicon import says
from aidfront.instances.layout.leftovers.sieve import EVERY_ROW, only_option, values_in, varies
from aidfront.instances.layout.records import Records
from aidfront.instances.schema import TABLES
from aidfront.instances.sheets.dates import is_date
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.guarding import TOTAL_WORDS, unguard
from aidfront.instances.sheets.numbers import Numbers, is_number
from aidfront.instances.sheets.sheet import Cell
from aidfront.instances.specs import Column, Kind

# These names mean the model's own objectives, whatever a column is called.
BUILT_IN = ("time", "cost", "unmet", "envy", "loss", "panic")
_HOMES = {"severity": "sites", "load": "items", "importance": "items", "unitcost": "stock"}
_HINTED = "unit_cost reserved pack_size received capacity load importance volume count handling"
_RATE = Kind.CLOSABLE | Kind.MONEY | Kind.PERCENT
# Shorter names are one keystroke from too many words: `lot` from `lat`.
_SHORTEST_GUARDED = 6
# More figures than these are no codes by which to choose rows.
_MOST_MARKS = 8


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
        is_free = column in layout.spare and column not in layout.uses
        is_free |= column == layout.columns.get("distance")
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


def set_aside(records: Records, in_use: set[int]) -> None:
    """Warn of each column that could bear on the plan, and name the rest in one notice."""
    layout = records.layout
    layout.uses |= dict.fromkeys(in_use, "an objective")
    unused = {at: heading for at, heading in layout.spare.items() if at not in layout.uses}
    if harmless := [quoted(it) for at, it in unused.items() if not _tell_of(records, at)]:
        text = f"set aside, as no more than a description: {listed(harmless, most=len(harmless))}."
        records.sheet.findings.remark(records.sheet.name, text)


def _tell_of(records: Records, column: int) -> bool:
    """Whether a column could bear on the plan, after saying how that can be settled."""
    sheet, layout, heading = records.sheet, records.layout, records.layout.headings[column]
    cells, texts = sheet.below(layout.header, column), sheet.texts(records.rows, column)
    advice, is_added = _on_words(column, cells, records), _tells_apart(records, heading, texts)
    is_measured = not vocabulary.is_reference(heading) and any(map(is_number, cells))
    may_bear = advice or is_added or is_measured or _may_mark(records, heading, texts)
    if not may_bear or _is_bookkeeping(records, column, texts):
        return False
    if is_measured and not advice:
        absent = (it for it in layout.spec.optional if it not in (*layout.columns, "reserved"))
        meant = Lookalikes(it for it in absent if len(it) >= _SHORTEST_GUARDED).slip_for(heading)
        if meant and not layout.across:
            text = f'there is no column {quoted(heading)}. Did you mean "{meant}"?'
            sheet.fault(f"{text} If not, give it a heading less like that.", layout.header)
            return True
        advice = _on_figures(heading, records)
    if not is_measured or len(cells) <= _MOST_MARKS:
        added = ", and rows that it tells apart are added up" * is_added
        advice = f"It has {values_in(texts)}{added}. {advice}".strip()
        advice += f" To keep only some rows, say {only_option(layout, column)}, or with "
        advice += f"{EVERY_ROW} to keep all."
    sheet.unread(heading, advice)
    return True


def _tells_apart(records: Records, heading: str, texts: np.ndarray) -> bool:
    """Whether rows that are added up differ here, other than plainly as lots or requests."""
    layout = records.layout
    if layout.spec.table not in ("stock", "demand") or layout.waived & {*layout.spec.keys}:
        return False
    # Two series, as `GRN-1` and `WB-2`, may be receipts and issues.
    is_serial = says(heading, lexicon.CODE) and len(set(texts)) == len(texts)
    is_serial = is_serial and len({text.rstrip(string.digits) for text in texts}) == 1
    is_event = says(heading, lexicon.EVENT_DATE) and says(heading, lexicon.DATE, lexicon.CODE)
    later, earlier = records.repeats()
    is_plain = is_serial or is_event or says(heading, lexicon.LOT)
    return not is_plain and bool((texts[later] != texts[earlier]).any())


def _may_mark(records: Records, heading: str, texts: np.ndarray) -> bool:
    """Whether a column may say, in words that are not known, that some rows should not count."""
    layout, spec, values = records.layout, records.layout.spec, set(texts)
    if not vocabulary.is_reference(heading) and any(map(is_date, values)):
        return True
    if not any(values) or layout.waived & {*spec.keys}:
        return False
    if says(heading, lexicon.STATUS, *lexicon.STATES.get(spec.table, ())[1:2]):
        return not says(heading, lexicon.AREA)
    if len(values) == 1 and spec.table != "rules":
        return False
    if says(heading, lexicon.CLASSES):
        # A class of items or of places is the same in each of their rows.
        return all(varies(texts, it.index).any() for it in records.labels.values())
    is_label = vocabulary.column_roles(heading, spec.columns).keys() & spec.keys
    is_name = is_label or says(heading, lexicon.NAMES, lexicon.LOT)
    # In a rule, any name may have been meant to narrow it.
    is_name = is_name and spec.table != "rules"
    return says(heading, lexicon.NOTES) or not (is_name or vocabulary.is_reference(heading))


def _is_bookkeeping(records: Records, column: int, texts: np.ndarray) -> bool:
    """Whether a column holds the rows' numbers, or a grid's totals."""
    layout, values = records.layout, set(texts)
    if layout.across and vocabulary.key_of(layout.headings[column]) in TOTAL_WORDS:
        return True
    is_leading = column < min(layout.keys.values(), default=0)
    is_leading = is_leading and len(values) == len(set(records.rows))
    return is_leading and values <= set(map(str, range(len(records.sheet.lengths))))


def _on_words(column: int, cells: list[Cell], records: Records) -> str:
    spec, table = records.layout.spec, records.layout.spec.table
    heading = records.layout.headings[column]
    meanings = vocabulary.column_roles(heading, spec.columns).keys()
    if not cells:
        return ""
    if holds := records.layout.left_out.get(column):
        return f"It holds {holds}."
    if (home := _HOMES.get(vocabulary.key_of(heading), table)) != table:
        return f"{quoted(heading)} counts only in the {home} table."
    if table == "network" and says(heading, "direction twoway sens sentido"):
        return 'A column "one_way" says which roads run one way.'
    is_amount = meanings & {"received", "capacity"}
    if is_amount and (vocabulary.is_share(heading) or not any(map(is_number, cells))):
        return f"{quoted(heading)} counts only if it holds quantities."
    is_label = meanings & {*spec.keys} or vocabulary.is_reference(heading)
    if table not in ("stock", "demand") or "unit" in records.texts or is_label:
        return ""
    texts = [it for it in cells if isinstance(it, str) and not it.isdigit() and fold(it) != "no"]
    if texts and all(map(units.is_unit, texts)):
        return f"If quantities are counted in these, say --columns {table}.unit={quoted(heading)}."
    return ""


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
    roles = [it for it in spec.optional if it in _HINTED.split() and it not in layout.columns]
    option = f"--columns {spec.table}.{roles[0]}={quoted(heading)}" if roles else ""
    return option and f"If it is {listed(map(quoted, roles), 'or')}, name it as in {option}."
