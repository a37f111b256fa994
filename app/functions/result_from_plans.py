"""Make a result of plans that some other method has found."""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from aidfront.instances.arrays import Ints
from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import check_netcdf_output, write_netcdf
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.layout.context import Only
from aidfront.instances.notices import collected_notices
from aidfront.instances.quantities import to_parts
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ARC_DIMS
from aidfront.instances.size_limits import MOST_UNITS, check_size
from aidfront.instances.sources import ScenarioSource
from aidfront.models.run_control import whole_number
from aidfront.planning.question import Question, Sent, TableSource
from aidfront.validation.results.provenance import provenance
from aidfront.validation.results.result import build_result


@collected_notices()
@protecting_inputs()
def result_from_plans(
    scenario: ScenarioSource,
    plans: ArrayLike,
    output: PathLike | None = None,
    *,
    objectives: str | Iterable[str] | None = None,
    min_share: float = 0.0,
    settings: Mapping[str, float] | None = None,
    method: str = "external",
    seed: int = 0,
    encoding: str | None = None,
    fairness: str = "amount",
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    sent: Sent = None,
    rules: TableSource = None,
) -> xr.Dataset:
    """Score plans and return them as a result, ready for `validate`, `report` and `pick`.

    Every plan is kept, in its order, even if it is dominated or infeasible: `validate` names
    what is wrong with it.

    Args:
        scenario: A CSV folder, workbook, NetCDF file, "example:NAME", dataset or `Scenario`.
        plans: Units, shaped (plan, depot, site, item) in the scenario's order. One plan may
            be (depot, site, item), and plans may be flat: (plan, depot × site × item). An
            `xarray.DataArray` with those dimensions is matched by name and label.
        output: A NetCDF file to write the result to.
        objectives: The names that the plans were chosen for; all six by default.
        min_share: The floor that the plans are meant to meet.
        method: What to call the method in the result.
        seed: The seed to record.
        settings, encoding, fairness, columns, only, sent, rules: As for `solve`.

    Raises:
        InputError: The scenario, an option or the output path is at fault, or the plans are not
            whole numbers in the scenario's shape.
    """
    seed = whole_number("seed", seed, least=0)
    if output is not None:
        check_netcdf_output(output)
    problem = Question.of(locals()).problem(scenario)
    loaded = problem.given
    if isinstance(plans, xr.DataArray) and set(ARC_DIMS) <= set(plans.dims):
        plans = _by_label(plans, loaded)
    allocation = _whole(_stacked(plans, loaded.shape), loaded)
    result = build_result(problem, allocation, method=str(method), stop_reason="given", seed=seed)
    result.attrs |= provenance(scenario)
    if output is not None:
        write_netcdf(result, output)
    return result


def _by_label(plans: xr.DataArray, scenario: Scenario) -> xr.DataArray:
    for axis in ARC_DIMS:
        if axis in plans.coords:
            given, labels = list(map(str, plans[axis].values)), scenario.labels[axis]
            if sorted(given) != sorted(labels):
                odd = sorted(set(given) ^ set(labels))
                cause = f"only one of them has {odd[0]!r}" if odd else "one comes twice"
                raise InputError(f"The plans and the scenario differ in their {axis}s: {cause}.")
            plans = plans.assign_coords({axis: given}).sel({axis: list(labels)})
    return plans.transpose(..., *ARC_DIMS)


def _stacked(plans: ArrayLike, shape: tuple[int, int, int]) -> np.ndarray:
    try:
        values = np.asarray(plans)
    except ValueError:
        raise InputError("The plans are not all of one shape.") from None
    if values.dtype.kind not in "biuf":
        raise InputError("The plans must be an array of numbers.")
    if shape not in (values.shape, values.shape[1:]) and values.shape[1:] != (np.prod(shape),):
        raise InputError(
            f"The plans have the shape {values.shape}. They need (plan, depot, site, item), which "
            "here is (any, {}, {}, {}).".format(*shape)
        )
    if not values.size:
        raise InputError("There are no plans.")
    values = values.reshape(-1, *shape)
    check_size(shape, len(values))
    return values


def _whole(plans: np.ndarray, scenario: Scenario) -> Ints:
    for number, plan in enumerate(plans):
        amounts = to_parts(plan, scenario.parts).astype(float)
        is_whole = (np.abs(amounts) <= MOST_UNITS) & (amounts == np.floor(amounts))
        if not is_whole.all():
            depot, site, item = np.argwhere(~is_whole)[0]
            raise InputError(
                f"Plan {number} sends {plan[depot, site, item]} {scenario.items[item]} from "
                f"{scenario.depots[depot]} to {scenario.sites[site]}. Quantities must be whole "
                "numbers of units, or of the parts in which the scenario counts the item."
            )
    return to_parts(plans, scenario.parts).astype(np.int64, order="C")
