"""Opening a result for a planner, who must never be shown scores that its plans do not have."""

import warnings

import numpy as np
import xarray as xr

from aidfront.instances.errors import AidfrontError, InputWarning
from aidfront.models.dominance import covers
from aidfront.models.problem import Problem
from aidfront.validation.result import problem_of
from aidfront.validation.storage import ResultSource, load_result
from aidfront.validation.verdict_fields import VERDICT_ATTRIBUTES, VERDICT_VARIABLES


def load_rescored(source: ResultSource) -> tuple[xr.Dataset, Problem]:
    """A result and its problem. Scores that an edit has outdated are replaced, with a warning."""
    result = load_result(source)
    if result["allocation"].dtype.kind == "f":
        raise AidfrontError(
            "Some quantities in the result are not whole numbers. The validate command names them."
        )
    problem = problem_of(result)
    stored = result["score"].values
    scores = np.array([problem.score(plan) for plan in result["allocation"].values])
    outdated = ~(covers(stored, scores) & covers(scores, stored))
    if outdated.any():
        warnings.warn(
            f"The stored scores of {outdated.sum():,} of {len(scores):,} plans do not match their "
            "shipments, so the result was edited. The scores were worked out again.",
            InputWarning,
            stacklevel=3,
        )
        result = without_verdict(result).drop_vars(list(VERDICT_VARIABLES), errors="ignore")
        result["score"] = result["score"].copy(data=scores)
    return result, problem


def without_verdict(result: xr.Dataset) -> xr.Dataset:
    """The result without what `validate` said of its plans as a set."""
    bare = result.copy()
    bare.attrs = {
        key: value for key, value in result.attrs.items() if key not in VERDICT_ATTRIBUTES
    }
    return bare
