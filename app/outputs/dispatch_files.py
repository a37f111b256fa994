"""The files that `dispatch` writes, each chosen by the end of its name."""

import os
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import NETCDF_SUFFIXES, write_netcdf
from aidfront.instances.files.safe_write import PathLike, check_writable
from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.transport.trips import Timetable
from aidfront.outputs.dispatch_list import LIST_SUFFIXES, write_dispatch
from aidfront.outputs.geojson import check_mappable, write_geojson
from aidfront.outputs.page.content import page_content
from aidfront.outputs.page.document import PAGE_SUFFIXES, write_page
from aidfront.summary.dispatch import dispatch_summary
from aidfront.validation.results.result import plan_at

Outputs = PathLike | Iterable[PathLike] | None

_MAP = ".geojson"


def checked_outputs(output: Outputs) -> list[PathLike]:
    """The paths to write, each once. Those that would fail are refused before the work."""
    if output is None or isinstance(output, str | os.PathLike):
        output = [] if output is None else [output]
    paths = list(output) if isinstance(output, Iterable) else [output]
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"output is one path or several, not {type(path).__name__}.")
        if _suffix(path) not in (*LIST_SUFFIXES, *PAGE_SUFFIXES, _MAP, *NETCDF_SUFFIXES):
            raise InputError(
                f"Cannot write {path}: end its name with .csv or .xlsx for the list, .html for the "
                "report, .geojson for the flows, or .nc for a result."
            )
        check_writable(path)
    return list(dict.fromkeys(paths))


def check_scenario_suits(paths: list[PathLike], scenario: Scenario) -> None:
    if _MAP in map(_suffix, paths):
        check_mappable(scenario)


def write_outputs(
    paths: list[PathLike], result: xr.Dataset, problem: Problem, timetable: Timetable | None
) -> None:
    plan = plan_at(result, problem, 0)
    for path in paths:
        if _suffix(path) in LIST_SUFFIXES:
            summary = dispatch_summary(result, problem, timetable)
            write_dispatch(path, problem, plan, timetable, summary)
        elif _suffix(path) in PAGE_SUFFIXES:
            write_page(page_content(result, problem), path)
        elif _suffix(path) == _MAP:
            write_geojson(path, problem, plan)
        else:
            write_netcdf(result, path)


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower()
