"""Opening a scenario from any of the places that can hold one."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.examples.presets import PRESETS, generate_scenario
from aidfront.instances.files.netcdf import NETCDF_SUFFIXES, is_netcdf, read_netcdf
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.files.saved_choices import choices_file, with_saved
from aidfront.instances.labels import Lookalikes, fold, quoted
from aidfront.instances.layout.context import Choices, Context, Log, Only
from aidfront.instances.layout.vocabulary import table_rank
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ALL_DATA
from aidfront.instances.sheets.decoding import check_encoding
from aidfront.instances.sheets.findings import listed
from aidfront.instances.tables import scenario_files as files
from aidfront.instances.tables.rules import read_rules
from aidfront.instances.tables.sent_lists import after_sending
from aidfront.instances.tables.vehicles import read_vehicles

ScenarioSource = PathLike | xr.Dataset | Scenario

EXAMPLE_PREFIX = "example:"
# Examples that ship as folders of CSV files. The other examples are the presets at seed 0.
STORED_EXAMPLES = ("flood", "villages", "islands", "cyclone")


def load_scenario(
    source: ScenarioSource,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    sent: Any = (),
    rules: Any = None,
    objectives: Iterable[str] | None = (),
    log: Log | None = None,
) -> Scenario:
    """A scenario from a CSV folder, a workbook, a NetCDF file, `example:NAME` or a dataset.

    Args:
        columns: The user's heading for a role, such as `quantity` or `stock.quantity`.
        only: The values of the rows to keep, by a column such as `stock.Status`.
        sent: Dispatch lists that have gone out, as paths or data frames. One alone will do.
        rules: A table of rules to add, as a path or a data frame.
        objectives: The names that the user typed. A column of routes so named must be sound.
        log: Takes the account of the reading, for `check`.
    """
    check_encoding(encoding)
    typed = [objectives] if isinstance(objectives, str) else list(map(str, objectives or ()))
    names = [name.strip() for text in typed for name in dict.fromkeys([text, *text.split(",")])]
    log, given = log or Log(), Choices(columns, only)
    log.choices = given
    is_path = isinstance(source, str | os.PathLike)
    if is_path and not str(source).lower().startswith(EXAMPLE_PREFIX):
        path = Path(os.path.expanduser(str(source)))  # noqa: PTH111 (os.path never raises)
        if os.path.isdir(path) or path.suffix.lower() in files.BOOK_SUFFIXES:  # noqa: PTH112
            log.choices_file = choices_file(path)
            log.choices = with_saved(given, log.choices_file)
    overruled = set(map(fold, given.only))
    saved = [it for it in log.choices.only if not overruled & {fold(it), fold(it.split(".")[-1])}]
    if log.choices_file and saved:
        rows = (quoted(f"{it}={','.join(log.choices.only[it])}") for it in sorted(saved))
        log.findings.warn(log.choices_file.name, f"the rows are chosen by {listed(rows)}.")
    context = Context(log.choices, tuple(dict.fromkeys(names)), log=log)
    scenario = _load(source, encoding, context)
    if only and not log.layouts:
        raise InputError("--only chooses among the rows of tables, and this scenario has none.")
    scenario = with_rules(scenario, rules, encoding, log)
    lists = sent if isinstance(sent, list | tuple) else [] if sent is None else [sent]
    return after_sending(scenario, lists, encoding, log.choices) if lists else scenario


def with_vehicles(
    scenario: Scenario,
    source: Any,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Only = None,
) -> Scenario:
    """The scenario with the fleet of a CSV file, a workbook or a data frame in place of its own."""
    return _with_table(scenario, "vehicles", source, encoding, Context(Choices(columns, only)))


def with_rules(
    scenario: Scenario, source: Any, encoding: str | None = None, log: Log | None = None
) -> Scenario:
    """The scenario with the rules of a CSV file, a workbook or a data frame, if any, added."""
    context = Context(log.choices, log=Log(layouts=log.layouts)) if log else Context()
    return scenario if source is None else _with_table(scenario, "rules", source, encoding, context)


def _with_table(
    scenario: Scenario, table: str, source: Any, encoding: str | None, context: Context
) -> Scenario:
    check_encoding(encoding)
    read = {"vehicles": read_vehicles, "rules": read_rules}[table]
    findings, arrays = context.log.findings, {}
    sheets = files.open_sheets(source, encoding, findings, table)
    named = [it for title, it in sheets.items() if table_rank(title, table) is not None]
    fits = list(sheets.values()) if len(sheets) == 1 else named
    if len(fits) == 1:
        arrays = read(fits[0], vars(scenario), context)
    if not arrays and not findings:
        text = f'it needs one table of {table}: in a workbook, the sheet "{table}".'
        findings.fault(str(source) if len(fits) != 1 else fits[0].name, text)
    context.choices.refuse_unmet(findings, table)
    findings.conclude(f"the {table}")
    return replace(scenario, **arrays)


def _load(source: ScenarioSource, encoding: str | None, context: Context) -> Scenario:
    if isinstance(source, Scenario):
        return source
    if isinstance(source, xr.Dataset):
        return Scenario.from_dataset(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A scenario is a path, example:NAME, an xarray Dataset or a Scenario, not "
            f"{type(source).__name__}. For data frames use Scenario.from_frames."
        )
    if os.fspath(source).lower().startswith(EXAMPLE_PREFIX):
        if (name := example_name(os.fspath(source))) in STORED_EXAMPLES:
            return _load_path(example_folder(name), None, context)
        return generate_scenario(name)
    try:
        return _load_path(Path(source).expanduser(), encoding, context)
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror or error}.") from error


def example_name(text: str) -> str:
    """The preset or stored example that `flood` or `example:flood` names."""
    name, names = text.strip().lower().removeprefix(EXAMPLE_PREFIX), (*STORED_EXAMPLES, *PRESETS)
    if name not in names:
        raise InputError(
            f"There is no preset or example {quoted(name)}.{Lookalikes(names).hint(name)} "
            f"Choose from {', '.join(names)}."
        )
    return name


def example_folder(name: str) -> Path:
    """Where a stored example's tables are."""
    return Path(__file__).parent / "examples" / name


def _load_path(path: Path, encoding: str | None, context: Context) -> Scenario:
    suffix = path.suffix.lower()
    if path.is_dir():
        return Scenario.from_arrays(**files.read_folder(path, encoding, context))
    if not path.is_file():
        is_example = str(path) in (*STORED_EXAMPLES, *PRESETS)
        hint = f" Did you mean {EXAMPLE_PREFIX}{path}?" if is_example else ""
        raise InputError(f"There is no file or folder {path}.{hint}")
    if suffix in files.BOOK_SUFFIXES:
        return Scenario.from_arrays(**files.read_workbook(path, context))
    if suffix in NETCDF_SUFFIXES or is_netcdf(path):
        dataset = read_netcdf(path, only=ALL_DATA)
        try:
            return Scenario.from_dataset(dataset)
        except InputError as error:
            faults = error.faults or [error.message]
            raise InputError(f"Cannot use {path} as a scenario:", faults) from None
    if suffix in files.TEXT_SUFFIXES:
        raise InputError(
            f"{path} is one table. Give the folder that holds stock.csv, demand.csv and routes.csv."
        )
    raise InputError(
        f"Cannot read {path}: a scenario is a folder of CSV files, a workbook (.xlsx, .xls or "
        ".ods) or a NetCDF file. Save other spreadsheets as .xlsx."
    )
