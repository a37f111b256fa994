"""Reading and writing the NetCDF files that hold scenarios and results."""

import contextlib
import math
import os
from collections.abc import Collection, Hashable, Iterator
from pathlib import Path
from typing import Any

import xarray as xr

from aidfront.instances import size_limits
from aidfront.instances.errors import InputError
from aidfront.instances.files.lazy_plans import DIMS, MOST_DENSE_CELLS, plans_variable
from aidfront.instances.files.safe_write import PathLike, check_writable, record_read, replacing
from aidfront.instances.plans import SparsePlans
from aidfront.instances.schema import ARC_DIMS
from aidfront.instances.version import check_format_version

NETCDF_SUFFIXES = (".nc", ".nc4", ".netcdf")
_OTHER_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".html", ".json")

# Plans are mostly zeros, so the fastest level already removes nearly all of their size.
COMPRESSION = {"zlib": True, "complevel": 1, "shuffle": True}
# A megabyte, which is what HDF5 caches. One plan can then be read without unpacking the others.
CHUNK_CELLS = 131_072

_ENGINES = {b"\x89HDF": "h5netcdf", b"CDF\x01": "scipy", b"CDF\x02": "scipy"}


def is_netcdf(path: Path) -> bool:
    """Whether the file starts as a NetCDF file does."""
    with _explained(path), path.open("rb") as file:
        return file.read(4).startswith((b"\x89HDF", b"CDF"))


def read_netcdf(path: PathLike, only: Collection[str] | None = None) -> xr.Dataset:
    """Load a file, or `only` some variables, and close it so that it can be written over."""
    record_read(path)
    with _explained(path), Path(path).expanduser().open("rb") as file:
        start = file.read(4)
        if start not in _ENGINES and (suffix := Path(path).suffix.lower()) in _OTHER_SUFFIXES:
            raise InputError(
                f"Cannot read {path}: a result is a NetCDF file, not {suffix}. "
                "solve, dispatch and schedule write one with -o NAME.nc."
            )
        if start not in _ENGINES:
            kind = "not a NetCDF-4 or classic NetCDF file" if start else "empty"
            raise InputError(f"Cannot read {path}: it is {kind}.")
        if _ENGINES[start] == "h5netcdf":
            _check_header(path, with_plans=only is None)
        file.seek(0)
        with xr.open_dataset(file, engine=_ENGINES[start], decode_times=False) as dataset:
            check_format_version(dataset.attrs, str(path))
            unwanted = [name for name in dataset.data_vars if only and name not in only]
            kept = dataset.drop_vars(unwanted)
            for name in _large_plans(kept):
                stored = kept[name].variable
                _, depots, sites, items = stored.shape
                plans = SparsePlans.of((plan.values for plan in stored), (depots, sites, items))
                kept[name] = plans_variable(plans)
                kept[name].attrs = stored.attrs
            for name in kept.variables.keys() - _large_plans(kept):
                kept.variables[name].load()
            return kept.drop_encoding()


def read_attribute(path: Path, name: str) -> str:
    """A file's attribute of text, or "". xarray would first read every variable's header."""
    import h5netcdf
    import h5py

    if not h5py.is_hdf5(path):
        return str(read_netcdf(path, [name]).attrs.get(name, ""))
    with _explained(path), path.open("rb") as file, h5netcdf.File(file, "r") as header:
        return str(header.attrs.get(name, ""))


def check_netcdf_output(path: PathLike) -> None:
    """Refuse now a path that cannot be written, or whose name promises a table or a page."""
    if (suffix := Path(path).suffix.lower()) in _OTHER_SUFFIXES:
        raise InputError(
            f"Cannot write {path}: a result is a NetCDF file, not {suffix}. End its name with .nc; "
            "pick and report make lists and pages from it."
        )
    check_writable(path)


def write_netcdf(dataset: xr.Dataset, path: PathLike) -> None:
    """Write a compressed NetCDF-4 file, leaving any earlier one whole on failure."""
    large = _large_plans(dataset)
    encoding = {
        name: {**COMPRESSION, "chunksizes": _chunks(variable.shape)}
        for name, variable in dataset.data_vars.items()
        if variable.dtype.kind in "biuf" and variable.ndim and variable.size and name not in large
    }
    dataset = dataset.drop_encoding()
    dataset.attrs = {name: _storable(value) for name, value in dataset.attrs.items()}
    with replacing(path) as draft:
        # `to_netcdf` would import dask.distributed, and take a lock that Ctrl-C can leave held.
        store = xr.backends.H5NetCDFStore.open(str(draft), mode="w", lock=False)
        with contextlib.closing(store):
            # Coordinates first, or h5netcdf attaches each variable to each of them twice.
            ordered = xr.Dataset(coords=dataset.coords, attrs=dataset.attrs)
            ordered.update(dataset.drop_vars(large).data_vars.variables)
            ordered.dump_to_store(store, encoding=encoding)
            for name in large:
                _write_plan_by_plan(store.ds, name, dataset[name].variable)


def _large_plans(dataset: xr.Dataset) -> list[Hashable]:
    """The variables that are read and written one plan at a time."""
    return [
        name
        for name, variable in dataset.data_vars.items()
        if variable.dims == DIMS
        and variable.dtype.kind in "if"
        and variable.size > MOST_DENSE_CELLS
    ]


def _write_plan_by_plan(file: Any, name: Hashable, plans: xr.Variable) -> None:
    for dim in plans.sizes.keys() - file.dimensions.keys():
        file.dimensions[dim] = plans.sizes[dim]
    chunks = _chunks(plans.shape)
    stored = file.create_variable(
        name, DIMS, plans.dtype, chunks=chunks, compression="gzip", compression_opts=1, shuffle=True
    )
    stored.attrs.update(plans.attrs)
    for start in range(0, len(plans), chunks[0]):
        rows = slice(start, start + chunks[0])
        stored[rows] = plans[rows].values


def _storable(value: Any) -> Any:
    """NetCDF has no truth values, and no integers past 64 bits, which a seed can be."""
    if isinstance(value, int):
        return int(value) if -(2**63) <= value < 2**63 else str(value)
    return value


def _chunks(shape: tuple[int, ...]) -> tuple[int, ...]:
    sizes: list[int] = []
    for length in reversed(shape):
        sizes.insert(0, max(1, min(length, CHUNK_CELLS // math.prod(sizes))))
    return tuple(sizes)


def _check_header(path: PathLike, *, with_plans: bool) -> None:
    """A small compressed file can stand for any amount of memory, so look before loading."""
    import h5py

    with Path(path).expanduser().open("rb") as file, h5py.File(file) as header:
        check_format_version(header.attrs, str(path))
        sizes = {name: part.size for name, part in header.items() if isinstance(part, h5py.Dataset)}
    try:
        plans = sizes.get("plan", 1) if with_plans else 1
        size_limits.check_size([sizes.get(axis) or 1 for axis in ARC_DIMS], plans)
    except InputError as error:
        raise InputError(f"Cannot read {path}: {error.message}") from None
    if max(size or 0 for size in (0, *sizes.values())) > size_limits.MOST_PLAN_CELLS:
        limit = size_limits.MOST_PLAN_CELLS
        raise InputError(f"Cannot read {path}: a variable passes the limit of {limit:,} values.")


@contextlib.contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    # A damaged file fails in HDF5, h5netcdf, SciPy or xarray, each with errors of its own.
    except Exception as error:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            cause = "it is a folder, not a NetCDF file"
        elif isinstance(error, OSError) and error.filename and error.strerror:
            cause = error.strerror
        else:
            cause = "it is truncated, damaged or not NetCDF. Copy it again, or make it anew"
        raise InputError(f"Cannot read {path}: {cause}.") from error
