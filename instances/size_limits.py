"""Limits on size, checked before the memory is taken."""

import math
from collections.abc import Sequence
from pathlib import Path

from aidfront.instances.errors import InputError
from aidfront.instances.memory import check_memory

# One variable is one (depot, site, item). A scenario takes 17 bytes for each.
MOST_VARIABLES = 50_000_000
# While it is read, checked and copied, a scenario takes this many for a moment.
BYTES_TO_READ = 56
MOST_PLANS = 1_000_000
# Plans times variables, all of which a file stores. 100 plans of ten million variables fit.
MOST_PLAN_CELLS = 2_000_000_000
# A CSV file with a row for each of ten million variables is about 400 MB.
MOST_TABLE_BYTES = 1_000_000_000
# A full sheet of a million rows unpacks to about 250 MB.
MOST_UNPACKED_BYTES = 500_000_000
# Counting the empty cells between filled ones, which cost time but no space in the file.
MOST_SHEET_CELLS = 20_000_000
# Beyond this a float no longer holds every whole number, and sums of units would drift.
MOST_UNITS = 2**53
# Times, costs and weights are multiplied by quantities and squared, and must stay finite.
LARGEST_RATE = 1e50


def check_size(shape: Sequence[int], plans: int = 1) -> None:
    """Refuse a scenario of `shape` (depot, site, item), or so many plans of it, as too large."""
    depots, sites, items = (int(count) for count in shape)
    variables = math.prod((depots, sites, items))
    advice = "Group sites or items, or split the scenario."
    if variables > MOST_VARIABLES:
        raise InputError(
            f"{depots:,} depots, {sites:,} sites and {items:,} items make {variables:,} "
            f"variables. The limit is {MOST_VARIABLES:,}. {advice}"
        )
    check_memory(BYTES_TO_READ * variables, f"A scenario of {variables:,} variables", advice)
    most_plans = min(MOST_PLANS, MOST_PLAN_CELLS // max(variables, 1))
    if plans > most_plans:
        raise InputError(
            f"{plans:,} plans are too many. The limit for {variables:,} variables is "
            f"{most_plans:,} plans."
        )


def check_file_size(path: Path) -> None:
    """Refuse a CSV file or a workbook as too large."""
    if (size := path.stat().st_size) > MOST_TABLE_BYTES:
        raise InputError(
            f"{path} is too large: {_megabytes(size)}. The limit is "
            f"{_megabytes(MOST_TABLE_BYTES)}. Give routes without an item, or use a NetCDF file."
        )


def check_unpacked_size(path: Path, size: int) -> None:
    """Refuse a workbook by the size that its archive states, which unpacking cannot exceed."""
    if size > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path} is too large: it unpacks to {_megabytes(size)}. The limit is "
            f"{_megabytes(MOST_UNPACKED_BYTES)}. Save the tables as CSV files."
        )


def check_sheet_size(name: object, cells: int) -> None:
    """Refuse a sheet that spans too many cells."""
    if cells > MOST_SHEET_CELLS:
        raise InputError(
            f"{name} spans more than {MOST_SHEET_CELLS:,} cells. Copy its table to a new sheet."
        )


def check_grid_size(name: str, rows: int, columns: int) -> None:
    """Refuse a grid that has more cells than a scenario may have variables."""
    if rows * columns > MOST_VARIABLES:
        raise InputError(
            f"{name} is too large: a grid of {rows:,} rows and {columns:,} columns. The limit is "
            f"{MOST_VARIABLES:,} cells."
        )


def _megabytes(size: int) -> str:
    return f"{math.ceil(size / 1e6):,} MB"
