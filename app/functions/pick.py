"""Choose one plan of a result, and write its dispatch list."""

from collections.abc import Mapping

import xarray as xr

from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.notices import collected_notices, notices_attribute
from aidfront.models.totals import Totals
from aidfront.outputs.dispatch_files import checked_outputs
from aidfront.outputs.dispatch_list import LIST_SUFFIXES, write_dispatch
from aidfront.planning.arguments import checked_by_objective, checked_weights, plan_number
from aidfront.planning.ranking import check_fit_to_send, preferred_row, rows_numbered
from aidfront.planning.rescoring import load_rescored
from aidfront.planning.score_limits import within_limits
from aidfront.summary.document import run_title
from aidfront.validation.results.provenance import provenance
from aidfront.validation.results.result import plan_at
from aidfront.validation.results.storage import ResultSource
from aidfront.validation.results.verdict_fields import without_verdict


@collected_notices()
@protecting_inputs()
def pick(
    result: ResultSource,
    output: PathLike | None = None,
    *,
    weights: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    plan: int | None = None,
) -> xr.Dataset:
    """Choose a plan by priorities, limits or number; with none of these, the balanced plan.

    Args:
        result: A result file or dataset, which may have been filtered.
        output: A .csv file for the dispatch list, or an .xlsx workbook, which also gets a
            loading sheet for each depot that ships and a sheet of what is still lacking.
        weights: Priorities such as `{"time": 2, "cost": 1}`, on objectives scaled to their range
            in the result. Those not named weigh 0. Ties go to the more balanced plan.
        at_most: Limits on scores, such as `{"cost": 4e6}`. They combine with `weights`.
        plan: A value of the `plan` coordinate. It does not combine with the other two.

    Returns:
        The result at the chosen plan, as `result.sel(plan=number)` gives it, with three more
        variables by objective: the `best` and `worst` scores in the whole result, and the
        `best_plan`. The attribute `candidates` counts the plans that it was chosen from.

    Raises:
        InputError: The result, an option or the output path is at fault.
        AidfrontError: No plan meets the limits, or the chosen one breaks a constraint.
    """
    plan = plan_number(plan, weights, at_most)
    loaded, problem = load_rescored(result)
    if output is not None:
        checked_outputs([output], LIST_SUFFIXES)
    # A result of an earlier release has no name or time of its own.
    loaded.attrs = provenance(result) | loaded.attrs
    weights = checked_weights(weights, problem.scored)
    limits = checked_by_objective("at_most", at_most, problem.scored)
    scores, numbers = loaded["score"].values, loaded["plan"].values

    if plan is None:
        allowed = within_limits(scores, problem.scored, limits)
    else:
        allowed = rows_numbered(numbers, plan)
    row = preferred_row(scores, problem, weights, allowed)
    shipments = plan_at(loaded, problem, row)
    check_fit_to_send(problem, shipments, numbers[row])
    if output is not None:
        write_dispatch(output, Totals.of_plan(problem, shipments), run_title(loaded.attrs))

    # What was proven of this plan by itself still holds.
    chosen = without_verdict(loaded, ["regret_bound_weights"]).isel(plan=row).load()
    for name, values, long_name in (
        ("best", scores.min(axis=0), "least score among the result's plans"),
        ("worst", scores.max(axis=0), "greatest score among the result's plans"),
        ("best_plan", numbers[scores.argmin(axis=0)], "a plan that has the least score"),
    ):
        chosen[name] = ("objective", values, {"long_name": long_name})
    chosen.attrs |= {"candidates": int(allowed.sum()), **notices_attribute(chosen.attrs)}
    if len(numbers) > 1:
        chosen.attrs["complete"] = 0
    return chosen
