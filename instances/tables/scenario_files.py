"""Finding tables among the files of a folder or the sheets of a workbook."""

import contextlib
import functools
import os
from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path
from typing import Any

from aidfront.instances.errors import InputError
from aidfront.instances.labels import Lookalikes, fold, quoted, tidy
from aidfront.instances.layout import vocabulary
from aidfront.instances.layout.context import Context
from aidfront.instances.layout.header import has_columns, has_margins, names_a_column
from aidfront.instances.layout.vocabulary import EXACT, GUESS, LOOSE
from aidfront.instances.schema import MEASURES, ROAD_TABLES, TABLES
from aidfront.instances.sheets.csv_file import read_csv
from aidfront.instances.sheets.findings import Findings, listed
from aidfront.instances.sheets.frame import read_frame
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.sheets.workbook import OTHER_SUFFIXES, WORKBOOK_SUFFIXES, Workbook
from aidfront.instances.tables.assembly import assemble
from aidfront.instances.tables.listings import spec_for
from aidfront.instances.tables.split_tables import joined

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
BOOK_SUFFIXES = WORKBOOK_SUFFIXES + OTHER_SUFFIXES
_UNREADABLE = (".xlsb", ".numbers")


def read_folder(folder: Path, encoding: str | None, context: Context) -> dict[str, Any]:
    """The arrays of a folder that has a file for each table, or one workbook of them all."""
    findings, names = context.log.findings, table_files(folder)
    if len(names) == 1 and (only := folder / min(names)).suffix.lower() in BOOK_SUFFIXES:
        return read_workbook(only, context)

    def read(name: str) -> Sheet | None:
        if Path(name).suffix.strip().lower() in _UNREADABLE:
            findings.fault(name, "this kind of file cannot be read. Save it as CSV or as .xlsx.")
            return None
        sheets = list(open_sheets(folder / name, encoding, findings).values())
        if len(sheets) > 1:
            findings.fault(name, f"it has {len(sheets)} sheets with data, and must have just one.")
        return sheets[0] if len(sheets) == 1 else None

    sheets = _find_tables(names, read, Sheet(str(folder), [], findings), "file", context)
    return assemble(sheets, f"the scenario {folder}", context)


def read_workbook(path: Path, context: Context) -> dict[str, Any]:
    """The arrays of a workbook that has a sheet for each table."""
    findings = context.log.findings
    with contextlib.ExitStack() as closing:
        book = Workbook(path, closing)
        names, home = {title: title for title in book.titles}, Sheet(path.name, [], findings)
        read = functools.partial(book.read, findings=findings)
        sheets = _find_tables(names, read, home, "sheet", context, book.hidden)
    return assemble(sheets, f"the scenario {path}", context)


def read_frames(frames: Mapping[str, Any], context: Context) -> dict[str, Any]:
    """The arrays of data frames, by table name."""
    sheets = {name: read_frame(name, frame, context.log.findings) for name, frame in frames.items()}
    return assemble(sheets, "the scenario", context)


def open_sheets(
    source: Any, encoding: str | None, findings: Findings, name: str = "", *, is_alone: bool = False
) -> dict[str, Sheet]:
    """By title, the cells of a data frame, of a text file, or of a workbook's filled sheets.

    With `is_alone`, only the sheet of that `name` is read from a workbook that has several.
    """
    if not isinstance(source, str | os.PathLike):
        return {name: read_frame(name, source, findings)}
    path = Path(source).expanduser()
    if name and not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on too long a name)
        advice = f"Give the {name} table as a CSV or .xlsx file."
        raise InputError(f"There is no file {source}. {advice}")
    if path.suffix.strip().lower() not in BOOK_SUFFIXES:
        sheet = read_csv(path, encoding, findings, vocabulary.is_known_heading)
        return {name: sheet} if sheet else {}
    with contextlib.ExitStack() as closing:
        book = Workbook(path, closing)
        is_any = not is_alone or len(book.titles) == 1
        titles = (title for title in book.titles if is_any or title.strip().lower() == name)
        sheets = {title: book.read(title, findings) for title in titles}
    filled = {title: sheet for title, sheet in sheets.items() if len(sheet.filled_rows())}
    return filled or dict(list(sheets.items())[:1])


def table_files(folder: Path) -> dict[str, str]:
    """The files that could hold a table: {name: name without its suffixes}."""
    try:
        files = sorted(file for file in folder.iterdir() if not file.is_dir())
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror or error}.") from error
    stems: dict[str, str] = {}
    for suffixes in (TEXT_SUFFIXES + WORKBOOK_SUFFIXES, OTHER_SUFFIXES + _UNREADABLE):
        exported = set(stems.values())
        for file in files:
            # Where Windows hides suffixes, people save stock.csv.csv.
            stem = file.stem.removesuffix(".csv")
            is_fit = file.suffix.strip().lower() in suffixes and stem not in exported
            if is_fit and not file.name.startswith((".", "~$")):
                stems[file.name] = stem
    return stems


def _find_tables(
    names: Mapping[str, str],
    read: Callable[[str], Sheet | None],
    home: Sheet,
    kind: str,
    context: Context,
    hidden: Container[str] = (),
) -> dict[str, Sheet | None]:
    """The sheets by table. `home` stands for the folder or workbook in messages."""
    read, candidates = functools.cache(read), _candidates(names)
    sheets: dict[str, Sheet | None] = {}
    spare = dict(names)
    for table in ("stock", "demand"):
        visible = {name: names[name] for name in spare if name not in hidden}
        if parts := _parts(table, candidates, visible, read, context):
            sheets[table], spare = parts[0], {it: spare[it] for it in spare if it not in parts[1]}
            candidates.pop(table, None)
    for table, fits in candidates.items():
        order = {name: (name in hidden, rank) for name, rank in fits.items()}
        best = [name for name in fits if order[name] == min(order.values())]
        sheet = read(best[0]) if len(best) == 1 else None
        is_doubtful = table == "vehicles" and fits[best[0]] > EXACT
        spec = spec_for(sheet, TABLES[table], context) if sheet and is_doubtful else None
        if sheet and spec and not has_columns(sheet, spec, context):
            continue
        if sheet and table == "rules" and not names_a_column(sheet, TABLES[table], context):
            continue
        sheets[table], spare = sheet, {name: spare[name] for name in spare if name not in fits}
        if len(best) > 1:
            home.fault(
                f"{listed(map(quoted, best))} could each be the {table} table. If they are parts "
                "of it, put all their rows in one. Otherwise remove all but one."
            )
        elif others := listed(quoted(name) for name in fits if name not in best):
            home.warn(f"{table} is read from {quoted(best[0])}, not from {others}.")
        elif fits[best[0]] >= LOOSE:
            home.warn(f"the {kind} {quoted(best[0])} is read as the {table} table.")
    # A list of warehouses with their stock, or of sites with their needs, serves as both tables.
    for table, listing in (("stock", "depots"), ("demand", "sites")):
        sheet = sheets.get(listing)
        if table not in sheets and sheet and has_columns(sheet, TABLES[table], context):
            sheets[table] = sheet
    sheets |= dict.fromkeys(_refuse_missing(sheets, names, spare, home, kind))
    if unread := [it for it in spare if not vocabulary.is_among(spare[it], vocabulary.PAPERWORK)]:
        absent = listed(table for table in ("sites", "items") if table not in sheets)
        home.warn(
            f"not read: {listed(map(quoted, unread))}."
            + f" Without a table for them, all {absent} count alike." * bool(absent)
        )
    return sheets


def _parts(
    table: str,
    candidates: Mapping[str, Mapping[str, int]],
    names: Mapping[str, str],
    read: Callable[[str], Sheet | None],
    context: Context,
) -> tuple[Sheet, list[str]] | None:
    """The table and its files or sheets, if each place has one: `stock North`, or `North`."""
    fits, spec = candidates.get(table, {}), TABLES[table]
    if min(fits.values(), default=LOOSE) < LOOSE:
        return None
    places: dict[str, str] = {}
    for others in (candidates.get(name, ()) for name in (*ROAD_TABLES, "depots", "sites")):
        if len(others) == 1 and (sheet := read(*others)):
            places |= {fold(it): tidy(it) for it in sheet.cells if isinstance(it, str)}
    places = {key: name for key, name in places.items() if not vocabulary.is_known_heading(name)}
    is_alone = ("demand" if table == "stock" else "stock") in candidates
    named = [it for it in names if is_alone and fold(names[it]) in places]
    titles = [it for it in names if it in (fits or named)]
    sheets = {names[name]: sheet for name in titles if (sheet := read(name))}
    whole = joined(sheets, spec, context, places) if len(sheets) == len(titles) > 1 else None
    return (whole, titles) if whole else None


def _candidates(names: Mapping[str, str]) -> dict[str, dict[str, int]]:
    """The files or sheets that could be each table, with their ranks. Each fits one table."""
    found: dict[str, dict[str, int]] = {table: {} for table in TABLES}
    for name, stem in names.items():
        ranks = {it: rank for it in found if (rank := vocabulary.table_rank(stem, it)) is not None}
        if table := min(ranks, key=ranks.__getitem__, default=""):
            found[table][name] = ranks[table]
    sure = {table for table, fits in found.items() if min(fits.values(), default=GUESS) < GUESS}
    # A guess may fill a gap among the roads, but must not change those that are there.
    is_routed = "routes" in sure or {"time", "cost"} <= sure
    if "routes" not in sure and not sure.isdisjoint(ROAD_TABLES):
        del found["routes"]
    return {
        table: fits
        for table, fits in found.items()
        if table in sure or (fits and not (is_routed and table in ROAD_TABLES))
    }


def _refuse_missing(
    sheets: Mapping[str, Sheet | None],
    names: Iterable[str],
    spare: Mapping[str, str],
    home: Sheet,
    kind: str,
) -> list[str]:
    """The tables that are missing or misspelt, after recording their faults."""
    roads = [sheets[table] for table in ROAD_TABLES if table in sheets]
    lookalikes, misspelt = Lookalikes(spare.values()), []
    spared = ("depots", "places", "rules", *(ROAD_TABLES if roads else MEASURES))
    for table in (table for table in TABLES if table not in spared):
        if table not in sheets and (slip := lookalikes.slip_for(table)):
            home.fault(f'there is no table {quoted(slip)}. Did you mean "{table}"?')
            misspelt.append(table)
    missing = [table for table in ("stock", "demand") if table not in (*sheets, *misspelt)]
    if not missing or any(map(has_margins, filter(None, roads))):
        return misspelt
    suffix = ".csv" if kind == "file" else ""
    others = f" It has {listed(map(quoted, names))}." if names else ""
    if len(missing) == 1:
        home.fault(f'the {kind} "{missing[0]}{suffix}" is missing.{others}')
    else:
        wanted = listed(f'"{table}{suffix}"' for table in (*missing, *["routes"] * (not roads)))
        home.fault(f"{wanted} are missing. Give each table a {kind} of its own.{others}")
    return misspelt + missing
