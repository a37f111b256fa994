"""The files that `dispatch` writes, each chosen by the end of its name."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import NETCDF_SUFFIXES, write_netcdf
from aidfront.instances.files.safe_write import PathLike, check_writable
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.findings import listed
from aidfront.models.problem import Problem
from aidfront.models.shortfalls import plan_shortfalls
from aidfront.models.totals import Totals
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.trips import Timetable
from aidfront.outputs.dispatch_list import LIST_SUFFIXES, write_dispatch
from aidfront.outputs.geojson import check_mappable, write_geojson
from aidfront.outputs.manifests import Manifests
from aidfront.outputs.page.content import page_content
from aidfront.outputs.page.document import PAGE_SUFFIXES, write_page
from aidfront.summary.dispatch import dispatch_summary
from aidfront.summary.document import run_of, run_title
from aidfront.validation.results.result import plan_at
from aidfront.validation.results.trips import stored_deliveries

Outputs = PathLike | Iterable[PathLike] | None
Writers = Mapping[str, Callable[[PathLike], object]]

MAP_SUFFIX = ".geojson"
# For a file, and for each trip or shipment in it: a little more than the benchmark measures.
_SECONDS = {
    ".xlsx": (1.0, 110e-6),
    **dict.fromkeys(PAGE_SUFFIXES, (0.3, 40e-6)),
    **dict.fromkeys(NETCDF_SUFFIXES, (0.5, 10e-6)),
}


def checked_outputs(output: Outputs, only: Sequence[str] = ()) -> list[PathLike]:
    """The paths to write, each once. Those that would fail are refused before the work."""
    if output is None or isinstance(output, str | os.PathLike):
        output = [] if output is None else [output]
    paths = list(output) if isinstance(output, Iterable) else [output]
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"output is one path or several, not {type(path).__name__}.")
        check_writable(path)
        if only and _suffix(path) not in only:
            raise InputError(f"Cannot write {path}: end its name with {listed(only, 'or')}.")
        if _suffix(path) not in (*LIST_SUFFIXES, *PAGE_SUFFIXES, MAP_SUFFIX, *NETCDF_SUFFIXES):
            raise InputError(
                f"Cannot write {path}: end its name with .csv or .xlsx for the list, .html for the "
                "report, .geojson for the flows, or .nc for a result."
            )
    return list(dict.fromkeys(paths))


def check_scenario_suits(paths: list[PathLike], scenario: Scenario) -> None:
    if MAP_SUFFIX in map(_suffix, paths):
        check_mappable(scenario)


def writing_seconds(paths: Iterable[PathLike], trips: int, shipments: int) -> float:
    """About how long `write_outputs` takes on one core, for a time limit to hold back."""
    each = [_SECONDS.get(_suffix(path), (0.0, 0.0)) for path in paths]
    return sum(once + a_row * (trips + shipments) for once, a_row in each)


def write_outputs(
    paths: Sequence[PathLike], result: xr.Dataset, problem: Problem, timetable: Timetable | None
) -> None:
    totals = Totals.of_plan(problem, plan_at(result, problem, 0))
    summary = functools.cache(lambda: dispatch_summary(result, problem, timetable))

    def workbook(path: PathLike) -> None:
        manifests = timetable and Manifests.of(problem.given, timetable, stored_deliveries(result))
        plan, clock = totals.plan, timetable.clock if timetable else Clock()
        short = plan_shortfalls(problem, plan, clock)
        write_dispatch(path, totals, run_title(result.attrs), manifests, summary(), short=short)

    writers: Writers = {
        ".csv": lambda path: write_dispatch(path, totals),
        ".xlsx": workbook,
        ".html": lambda path: write_page(page_content(result, problem, timetable, summary()), path),
    }
    write_each(paths, result, totals, writers)


def write_each(paths: Sequence[PathLike], result: xr.Dataset, totals: Totals, own: Writers) -> None:
    """With the caller's `own` lists and page. A file that fails costs none of the others."""
    writers: Writers = {
        **own,
        ".htm": own[".html"],
        MAP_SUFFIX: lambda path: write_geojson(path, totals, run_of(result.attrs)),
        **dict.fromkeys(NETCDF_SUFFIXES, lambda path: write_netcdf(result, path)),
    }
    faults = []
    for path in paths:
        try:
            writers[_suffix(path)](path)
        except InputError as error:
            faults.append(error.message)
    if faults:
        others = ["The other files were written."] * (len(faults) < len(paths))
        raise InputError(faults[0], faults[1:] + others)


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower()
