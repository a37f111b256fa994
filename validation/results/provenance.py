"""The attributes that say which scenario a result is for, and when it was made."""

import os
from datetime import datetime
from pathlib import Path

import xarray as xr

from aidfront.instances.files.netcdf import is_netcdf, read_attribute
from aidfront.instances.sources import EXAMPLE_PREFIX, ScenarioSource, example_name


def provenance(source: ScenarioSource) -> dict[str, str]:
    """`run_at`, which is now, and any `scenario_name`, for a source that has been read."""
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    return {"run_at": now} | ({"scenario_name": name} if (name := _name_of(source)) else {})


def _name_of(source: ScenarioSource) -> str:
    """That of the folder or file. A result passes on the name that it holds."""
    if isinstance(source, xr.Dataset):
        return str(source.attrs.get("scenario_name", ""))
    if not isinstance(source, str | os.PathLike):
        return ""
    if os.fspath(source).lower().startswith(EXAMPLE_PREFIX):
        return example_name(os.fspath(source))
    path = Path(os.path.abspath(Path(source).expanduser()))  # noqa: PTH100 (a link keeps its name)
    if path.is_file() and is_netcdf(path) and (name := read_attribute(path, "scenario_name")):
        return name
    # A name need not be valid Unicode, and no output could hold such a one.
    return (path.name if path.is_dir() else path.stem).encode(errors="replace").decode()
