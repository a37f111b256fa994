"""Opening results, also those that an analyst has filtered and saved again."""

import os

import numpy as np
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.datasets import along, restore_axes
from aidfront.instances.files.lazy_plans import DIMS
from aidfront.instances.files.netcdf import read_netcdf
from aidfront.instances.files.safe_write import PathLike
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS, DATA
from aidfront.instances.size_limits import MOST_UNITS, check_size
from aidfront.instances.version import check_format_version
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import known_objectives
from aidfront.models.settings import SETTING_NAMES, Settings
from aidfront.validation.results.annotation import add_units
from aidfront.validation.results.result import RESULT_DATA, SHARES
from aidfront.validation.results.schedule import is_schedule, schedule_of
from aidfront.validation.results.verdict_fields import VERDICT_VARIABLES

ResultSource = PathLike | xr.Dataset

_OTHER_DATA = {name: dims for name, (dims, _) in (SHARES | VERDICT_VARIABLES).items()}
_ATTRIBUTES = ("format_version", "method", "stop_reason", "complete", *SETTING_NAMES)
_SINCE_VERSION_2 = ("fairness",)
_HOW_TO_FILTER = "Filter the whole dataset, as in result.sel(plan=[0, 3])."


def load_result(source: ResultSource, kind: str | None = None) -> xr.Dataset:
    """A result in its standard dimensions and types, with the plan numbers that it came with.

    Plans that `where` has masked are dropped. Nothing is rescored, and an allocation that is not
    all whole numbers stays in floating point, so that `validate` can name what is wrong with it.
    A schedule is given as it is. `kind` is "plans" or "schedule", to refuse the other.
    """
    if isinstance(source, xr.Dataset):
        subject, dataset = "the dataset", source
        check_format_version(dataset.attrs, subject)
    elif isinstance(source, str | os.PathLike):
        subject, dataset = str(source), read_netcdf(source)
    else:
        raise InputError(f"A result is a path or an xarray Dataset, not {type(source).__name__}.")
    if is_schedule(dataset):
        if kind == "plans":
            raise InputError(
                f"There are no plans to choose from in {subject}: it is a schedule. validate and "
                "report take it, and schedule --resume plans it again."
            )
        schedule_of(dataset)
        return dataset.assign_attrs({name: _plain(it) for name, it in dataset.attrs.items()})
    if kind == "schedule":
        raise InputError(f"Cannot use {subject}: it is not a result of schedule.")
    _check_whole(dataset, subject)
    try:
        return _standard(restore_axes(dataset, ("plan", "objective", *ARC_DIMS)))
    except InputError as error:
        faults = error.faults or [error.message]
        raise InputError(f"Cannot use {subject} as a result:", faults) from None


def _check_whole(dataset: xr.Dataset, subject: str) -> None:
    if not dataset.keys() & RESULT_DATA.keys():
        if "stock" in dataset and "demand" in dataset:
            raise InputError(f"There are no plans in {subject}: it is a scenario. Solve it first.")
        raise InputError(f"Cannot use {subject}: it is not an aidfront result.")
    faults = []
    if lost := [name for name in (*RESULT_DATA, *DATA, "objective") if name not in dataset]:
        faults.append(f"these variables are missing: {', '.join(lost)}. {_HOW_TO_FILTER}")
    optional = _SINCE_VERSION_2 if dataset.attrs.get("format_version", 1) == 1 else ()
    if lost := [name for name in _ATTRIBUTES if name not in (*dataset.attrs, *optional)]:
        faults.append(
            f"these attributes are missing: {', '.join(lost)}. Some xarray operations drop them. "
            "Put them back with filtered.assign_attrs(result.attrs)."
        )
    if faults:
        raise InputError(f"Cannot use {subject} as a result:", faults)


def _standard(dataset: xr.Dataset) -> xr.Dataset:
    if "plan" not in dataset.dims:
        dataset = dataset.expand_dims("plan")
    for name, (dims, _) in RESULT_DATA.items():
        if lacking := [dim for dim in dims if dim not in dataset[name].dims]:
            raise InputError(f"{name} lacks the dimension {lacking[0]}. {_HOW_TO_FILTER}")
        if dataset[name].dtype.kind not in ("biufO" if name == "optimized" else "iuf"):
            raise InputError(f"{name} holds no numbers.")
    check_size([dataset.sizes[axis] for axis in ARC_DIMS], dataset.sizes["plan"])
    dataset = _without_masked_plans(dataset)
    scenario = Scenario.from_dataset(dataset)
    dataset = _in_objective_order(dataset, scenario)

    result = scenario.to_dataset()
    result.attrs = {name: _plain(value) for name, value in dataset.attrs.items()}
    Settings.stored_in(result.attrs)
    result = result.assign_coords(
        plan=("plan", _plan_numbers(dataset), {"long_name": "plan number"}),
        objective=(
            "objective",
            np.array(dataset["objective"].values, object),
            {"long_name": "objective"},
        ),
    )
    score, optimized = (
        along(dataset[name], RESULT_DATA[name][0]) for name in ("score", "optimized")
    )
    if not np.isfinite(score).all():
        raise InputError(f"some scores are missing. {_HOW_TO_FILTER}")
    if not np.isin(optimized, (0, 1)).all() or not optimized.any():
        raise InputError("optimized must be true or false for each objective, and true for one.")
    result["allocation"] = _allocation(dataset["allocation"], result["stock"].dtype)
    result["score"] = RESULT_DATA["score"][0], np.ascontiguousarray(score, float)
    result["optimized"] = "objective", optimized.astype(bool)
    for name, (_, long_name) in RESULT_DATA.items():
        result[name].attrs = {"long_name": long_name} | dataset[name].attrs
    for extra, variable in dataset.variables.items():
        if extra in result.variables:
            continue
        if axes := _OTHER_DATA.get(str(extra)):
            result[extra] = (axes, along(dataset[extra], axes), variable.attrs)
        elif extra in dataset.coords:
            result.coords[extra] = variable.to_base_variable()
        else:
            result[extra] = variable.to_base_variable()
    return add_units(result)


def _allocation(stored: xr.DataArray, quantity_type: np.dtype) -> xr.Variable:
    """As aidfront wrote them, the plans stay unread. Otherwise they take the standard form."""
    if stored.dims == DIMS and stored.dtype == quantity_type:
        return stored.variable.copy(deep=False)
    values = along(stored, DIMS)
    return xr.Variable(DIMS, _whole_if_possible(values) if quantity_type.kind == "i" else values)


def _in_objective_order(dataset: xr.Dataset, scenario: Scenario) -> xr.Dataset:
    names = [str(_plain(name)) for name in dataset["objective"].values.tolist()]
    ordered = known_objectives([*OBJECTIVES, *names], scenario)
    if sorted(names) != sorted(ordered):
        raise InputError(
            f"it has the objectives {', '.join(names)}, and needs all six: "
            f"{', '.join(OBJECTIVES)}. Select plans, not objectives."
        )
    return dataset.assign_coords(objective=names).sel(objective=list(ordered))


def _without_masked_plans(dataset: xr.Dataset) -> xr.Dataset:
    if "plan" not in dataset.coords:
        dataset = dataset.assign_coords(plan=np.arange(dataset.sizes["plan"]))
    score, allocation = dataset["score"], dataset["allocation"]
    kept = score.notnull().any([dim for dim in score.dims if dim != "plan"]).values
    for position in np.flatnonzero(~kept):
        kept[position] = allocation.isel(plan=position).notnull().any()
    if not kept.any():
        raise InputError("it holds no plans. If a filter left none, loosen it.")
    return dataset if kept.all() else dataset.isel(plan=kept)


def _plan_numbers(dataset: xr.Dataset) -> np.ndarray:
    numbers = dataset["plan"].values
    if numbers.dtype.kind not in "iuf" or _whole_if_possible(numbers).dtype.kind == "f":
        raise InputError("the plan coordinate must hold whole numbers.")
    if len(np.unique(numbers)) < len(numbers):
        raise InputError(
            "two plans have the same number. Number them anew with "
            'result.assign_coords(plan=range(result.sizes["plan"])).'
        )
    return numbers.astype(np.int64)


def _whole_if_possible(values: np.ndarray) -> np.ndarray:
    is_whole = values.dtype.kind == "i" or all(
        np.all((abs(part) <= MOST_UNITS) & (part == np.floor(part))) for part in values
    )
    return np.ascontiguousarray(values, np.int64 if is_whole else float)


def _plain(value: object) -> object:
    """An attribute as Python has it, whichever engine stored it."""
    value = value.item() if isinstance(value, np.generic) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value
