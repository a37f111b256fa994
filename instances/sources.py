"""Opening a scenario from any of the places that can hold one."""

import csv
from pathlib import Path

import numpy as np
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.netcdf import read_netcdf
from aidfront.instances.presets import generate_scenario
from aidfront.instances.safe_write import PathLike
from aidfront.instances.scenario import Scenario

ScenarioSource = PathLike | xr.Dataset | Scenario


def load_scenario(source: ScenarioSource, *, encoding: str | None = None) -> Scenario:
    """A scenario from a CSV folder, a NetCDF file, `example:NAME` or a dataset."""
    if isinstance(source, Scenario):
        return source
    if isinstance(source, xr.Dataset):
        return Scenario.from_dataset(source)
    if str(source).startswith("example:"):
        return generate_scenario(str(source).removeprefix("example:"))
    path = Path(source)
    if not path.exists():
        raise InputError(f"There is no file or folder {path}.")
    if path.is_file():
        return Scenario.from_dataset(read_netcdf(path))
    return _read_folder(path, encoding or "utf-8-sig")


def _read_folder(folder: Path, encoding: str) -> Scenario:
    def rows(name: str) -> list[dict[str, str]]:
        file = folder / f"{name}.csv"
        return list(csv.DictReader(file.read_text(encoding).splitlines())) if file.exists() else []

    stock, demand, routes, sites, items = map(rows, ("stock", "demand", "routes", "sites", "items"))

    def axis(name: str) -> dict[str, int]:
        seen = dict.fromkeys(row[name] for row in (*stock, *demand, *routes) if row.get(name))
        return {label: index for index, label in enumerate(seen)}

    depot, site, item = axis("depot"), axis("site"), axis("item")
    held, price = np.zeros((2, len(depot), len(item)))
    needed = np.zeros((len(site), len(item)))
    severity, (load, importance) = np.ones(len(site)), np.ones((2, len(item)))
    time, cost, is_open = np.zeros((3, len(depot), len(site), len(item)))
    for row in stock:
        at = depot[row["depot"]], item[row["item"]]
        held[at], price[at] = float(row["quantity"]), float(row.get("unit_cost", 0))
    for row in demand:
        needed[site[row["site"]], item[row["item"]]] = float(row["quantity"])
    for row in sites:
        severity[site[row["site"]]] = float(row["severity"])
    for row in items:
        load[item[row["item"]]] = float(row.get("load", 1))
        importance[item[row["item"]]] = float(row.get("importance", 1))
    for row in sorted(routes, key=lambda row: bool(row.get("item"))):
        goods, scale = (item[row["item"]], 1) if row.get("item") else (slice(None), load)
        route = depot[row["depot"]], site[row["site"]], goods
        time[route], cost[route] = float(row["time"]) * scale, float(row["cost"]) * scale
        is_open[route] = 1
    return Scenario.from_arrays(
        depots=list(depot),
        sites=list(site),
        items=list(item),
        stock=held,
        demand=needed,
        severity=severity,
        importance=importance,
        unit_cost=price,
        unit_time=time,
        transport_cost=cost,
        route_open=is_open,
    )
