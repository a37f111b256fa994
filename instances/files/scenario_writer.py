"""Writing a scenario as a folder of CSV files or as a workbook."""

import contextlib
import csv
import itertools
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike, check_writable, explained, replacing
from aidfront.instances.files.table_writer import Table, fill_csv
from aidfront.instances.layout.vocabulary import EXACT, table_rank
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import TABLES
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sources import STORED_EXAMPLES, example_folder
from aidfront.instances.specs import TableSpec
from aidfront.instances.tables.scenario_files import table_files

PRESET_TABLES = ("stock", "demand", "routes", "sites", "items")


def tables_of(scenario: Scenario) -> dict[str, Table]:
    """The five tables, which read back as the same scenario with its labels in the same order."""
    return {name: _table(TABLES[name], scenario) for name in PRESET_TABLES}


def _table(spec: TableSpec, scenario: Scenario) -> Table:
    if spec.is_of_routes:
        return (*spec.keys, "time", "cost"), _route_rows(scenario)
    held = scenario.arrays
    stored = {it.role: it.stored.name for it in spec.columns if it.stored}
    arrays = {role: name for role, name in stored.items() if name in held}
    labels = itertools.product(*(scenario.labels[key] for key in spec.keys))
    rows = zip(labels, *(held[name].flat for name in arrays.values()), strict=True)
    return (*spec.keys, *arrays), ((*keys, *figures) for keys, *figures in rows)


def stored_tables(folder: Path) -> dict[str, Table]:
    """The tables of a stored example as they were typed, general routes and loads included."""
    files = [folder / f"{name}.csv" for name in TABLES]
    return {file.stem: _typed_table(file) for file in files if file.exists()}


def check_folder(path: PathLike, tables: Iterable[str]) -> None:
    """Refuse a folder that cannot take the tables, or whose other files would spoil them."""
    folder = Path(path).expanduser()
    if not folder.is_dir():
        if folder.exists():
            raise InputError(f"Cannot write the folder {path}: it is a file.")
        check_writable(folder)
        return
    ours = [f"{name}.csv" for name in tables]
    for name in ours:
        check_writable(folder / name)
    rivals = [
        name
        for name, stem in table_files(folder).items()
        if name not in ours
        and any(table_rank(stem, table) == EXACT for table in TABLES)
        and not _is_of_an_example(folder / name)
    ]
    if rivals:
        raise InputError(
            f"Cannot write into {path}: {listed(rivals)} would be read as part of the scenario. "
            "Choose another folder."
        )


def write_folder(path: PathLike, tables: Mapping[str, Table]) -> None:
    """Write a CSV file for each table. None is put in place until all are written.

    The other tables of an example that was written there before are removed, unless edited.
    """
    folder = Path(path).expanduser()
    is_new = not folder.exists()
    with explained(path):
        folder.mkdir(exist_ok=True)
    try:
        with contextlib.ExitStack() as drafts:
            for name, table in tables.items():
                fill_csv(drafts.enter_context(replacing(folder / f"{name}.csv")), *table)
    except BaseException:
        if is_new:
            with contextlib.suppress(OSError):
                folder.rmdir()
        raise
    for file in (folder / f"{name}.csv" for name in TABLES if name not in tables):
        if _is_of_an_example(file):
            file.unlink()


def _is_of_an_example(file: Path) -> bool:
    """Whether a file is an example's table as it was written, so that removing it loses nothing."""
    originals = [example_folder(name) / file.name for name in STORED_EXAMPLES]
    try:
        return _typed_table(file) in [_typed_table(other) for other in originals if other.exists()]
    except (OSError, ValueError, csv.Error):
        return False


def _typed_table(file: Path) -> Table:
    header, *rows = csv.reader(file.read_text("utf-8-sig").splitlines())
    return header, [[_typed(cell) for cell in row] for row in rows]


def _route_rows(scenario: Scenario) -> Iterator[tuple[Any, ...]]:
    for depot, site in np.ndindex(scenario.shape[:2]):
        ends = scenario.depots[depot], scenario.sites[site]
        is_open = scenario.route_open[depot, site]
        if not is_open.any():
            yield *ends, None, "closed", None
        times = scenario.unit_time[depot, site].tolist()
        costs = scenario.transport_cost[depot, site].tolist()
        for item in np.flatnonzero(is_open).tolist():
            yield *ends, scenario.items[item], times[item], costs[item]


def _typed(cell: str) -> str | float | None:
    try:
        return float(cell)
    except ValueError:
        return cell or None
