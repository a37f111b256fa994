"""The files that `dispatch` writes, each chosen by the end of its name."""

import os
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from aidfront.heuristics.routing.schedule import Schedule
from aidfront.instances.arrays import Ints
from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import NETCDF_SUFFIXES, write_netcdf
from aidfront.instances.files.safe_write import PathLike, check_writable
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.outputs.dispatch_list import write_dispatch
from aidfront.outputs.geojson import check_mappable, write_geojson
from aidfront.planning.outputs import check_not_an_input

Outputs = PathLike | Iterable[PathLike] | None

_LISTS, _PAGES, _MAP = (".csv", ".xlsx"), (".html", ".htm"), ".geojson"


def checked_outputs(output: Outputs, *inputs: object) -> list[PathLike]:
    """The paths to write, each once. Those that would fail are refused before the work."""
    if output is None or isinstance(output, str | os.PathLike):
        output = [] if output is None else [output]
    paths = list(output) if isinstance(output, Iterable) else [output]
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"output is one path or several, not {type(path).__name__}.")
        if _suffix(path) not in (*_LISTS, *_PAGES, _MAP, *NETCDF_SUFFIXES):
            raise InputError(
                f"Cannot write {path}: end its name with .csv or .xlsx for the list, .html for the "
                "report, .geojson for the flows, or .nc for a result."
            )
        check_not_an_input(path, *inputs)
        check_writable(path)
    return list(dict.fromkeys(paths))


def check_scenario_suits(paths: list[PathLike], scenario: Scenario) -> None:
    if _MAP in map(_suffix, paths):
        check_mappable(scenario)


def write_outputs(
    paths: list[PathLike],
    result: xr.Dataset,
    problem: Problem,
    plan: Ints,
    schedule: Schedule | None,
) -> None:
    for path in paths:
        if _suffix(path) in _LISTS:
            write_dispatch(path, problem, plan, schedule)
        elif _suffix(path) in _PAGES:
            from aidfront.functions.report import report

            report(result, path)
        elif _suffix(path) == _MAP:
            write_geojson(path, problem, plan)
        else:
            write_netcdf(result, path)


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower()
