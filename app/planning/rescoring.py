"""Opening a result for a planner, who must never be shown scores that its plans do not have."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from aidfront.instances.errors import AidfrontError
from aidfront.instances.files.netcdf import is_netcdf, read_netcdf
from aidfront.instances.notices import notify
from aidfront.instances.plans import SparsePlans
from aidfront.models.problem import Problem
from aidfront.validation.results.recheck import recheck
from aidfront.validation.results.result import plan_at, plans_of, problem_of, shares_met
from aidfront.validation.results.storage import ResultSource, load_result
from aidfront.validation.results.trips import without_trips
from aidfront.validation.results.verdict_fields import without_verdict


def is_stored(source: object) -> bool:
    """Whether a source is a dataset or a NetCDF file."""
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        return os.path.isfile(path) and is_netcdf(path)  # noqa: PTH113 (it never raises)
    return isinstance(source, xr.Dataset)


def stored_part(source: Any, names: Collection[str]) -> xr.Dataset | None:
    """A dataset as it is, or only these variables of a NetCDF file. Any other source gives None."""
    if not is_stored(source):
        return None
    return source if isinstance(source, xr.Dataset) else read_netcdf(source, only=names)


def load_rescored(source: ResultSource) -> tuple[xr.Dataset, Problem]:
    """`rescored`, for a source that must hold plans."""
    return rescored(load_result(source, "plans"))


def rescored(result: xr.Dataset) -> tuple[xr.Dataset, Problem]:
    """A result and its problem. Scores that an edit has outdated are replaced, with a warning.

    Where any plan fails the recheck, what `validate` once said is removed, and so are any trips.
    """
    problem = problem_of(result)
    checked = recheck(result, problem)
    if checked.misscored:
        notify(
            f"The stored scores of {len(checked.misscored):,} of {len(checked.scores):,} plans do "
            "not match their shipments, so the result was edited. The scores were worked out "
            "again."
        )
    if checked.faults:
        for row in np.flatnonzero(np.isin(result["plan"], checked.infeasible)).tolist():
            plan = plan_at(result, problem, row)
            if plan.dtype.kind == "f":
                raise AidfrontError(
                    "Some quantities in the result are not whole numbers. The validate command "
                    "names them."
                )
            checked.scores[row] = problem.score(plan)
        result = without_trips(without_verdict(result))
        result["score"] = result["score"].copy(data=checked.scores)
        plans = SparsePlans.of(plans_of(result, problem), problem.scenario.shape)
        result.update(shares_met(problem, plans))
    return result, problem
