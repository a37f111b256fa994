"""Reading and writing the NetCDF-4 files that hold scenarios and results."""

import xarray as xr

from aidfront.instances.safe_write import PathLike, replacing

# Plans are mostly zeros, so the fastest level already removes nearly all of their size.
COMPRESSION = {"zlib": True, "complevel": 1}


def read_netcdf(path: PathLike) -> xr.Dataset:
    """Load a whole file and close it, so that it can be written over."""
    return xr.load_dataset(path, engine="h5netcdf")


def write_netcdf(dataset: xr.Dataset, path: PathLike) -> None:
    """Write a compressed file, leaving any earlier one whole on failure."""
    encoding = {
        name: dict(COMPRESSION)
        for name, variable in dataset.data_vars.items()
        if variable.dtype.kind in "biuf" and variable.ndim and variable.size
    }
    with replacing(path) as draft:
        dataset.drop_encoding().to_netcdf(draft, engine="h5netcdf", encoding=encoding)
