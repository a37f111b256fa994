"""The variables and attributes that `validate` adds to a result, and that an edit outdates."""

from collections.abc import Iterable

import xarray as xr

VERDICT_VARIABLES = {
    "gap": (("plan",), "most that any plan gains in every bounded objective, as a share of range"),
    "ideal": (("objective",), "proven limit on the least score"),
    "nadir": (("objective",), "score at the far end of the range"),
    "regret_bound_weights": (("objective",), "weighting with the greatest regret that was found"),
    "is_feasible": (("plan",), "whether the plan keeps every constraint"),
    "is_duplicate": (("plan",), "whether an earlier feasible plan has the same optimised scores"),
    "is_dominated": (("plan",), "whether another feasible plan of this result dominates it"),
    "is_on_front": (("plan",), "whether it scores as a point of the exact front does"),
}
VERDICT_ATTRIBUTES = (
    "verdict",
    "passed",
    "feasible",
    "scores_match",
    "faults",
    "notes",
    "validated_plans",
    "reference",
    "bounded_objectives",
    "constant_objectives",
    "weightings",
    "regret_mean",
    "regret_bound",
    "regret_found",
    "regret_max",
    "regret_slack",
    "max_regret",
    "gap_mean",
    "gap_max",
    "gap_slack",
    "compared_objectives",
    "reference_plans",
    "reference_complete",
    "reference_regret",
    "hypervolume_ratio",
    "igd_plus",
    "additive_epsilon",
    "coverage_of_front",
    "coverage_by_front",
    "share_on_front",
)


def without_verdict(result: xr.Dataset, variables: Iterable[str] = VERDICT_VARIABLES) -> xr.Dataset:
    """The result less the attributes of a verdict, and less these of its variables."""
    bare = result.drop_vars(list(variables), errors="ignore")
    bare.attrs = {name: it for name, it in result.attrs.items() if name not in VERDICT_ATTRIBUTES}
    return bare
