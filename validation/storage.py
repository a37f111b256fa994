"""Opening results, also those that an analyst has filtered and saved again."""

import xarray as xr

from aidfront.instances.netcdf import read_netcdf
from aidfront.instances.safe_write import PathLike

ResultSource = PathLike | xr.Dataset


def load_result(source: ResultSource) -> xr.Dataset:
    """A result from a file or a dataset."""
    return source if isinstance(source, xr.Dataset) else read_netcdf(source)
