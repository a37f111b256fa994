"""Recheck a result, and prove how close its plans are to the best possible."""

import math
from numbers import Real

import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import check_netcdf_output, write_netcdf
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import with_rules
from aidfront.models.problem import Problem
from aidfront.models.run_control import Progress, RunControl, worker_count
from aidfront.planning.matching import check_comparable
from aidfront.planning.question import TableSource
from aidfront.planning.schedule.recheck import judged_schedule
from aidfront.validation.results.result import problem_of
from aidfront.validation.results.schedule import is_schedule
from aidfront.validation.results.storage import ResultSource, load_result
from aidfront.validation.verdict.judgement import judge
from aidfront.validation.verdict.reference import Reference, given_reference, is_extended


@protecting_inputs()
def validate(
    result: ResultSource,
    output: PathLike | None = None,
    *,
    against: ResultSource | None = None,
    max_regret: float | None = None,
    refine: bool = False,
    rules: TableSource = None,
    workers: int | None = None,
    progress: Progress | None = None,
    control: RunControl | None = None,
) -> xr.Dataset:
    """Return the result with each plan's `gap` and flags, and the verdict as attributes.

    A failed check raises nothing: the attribute `passed` is then 0, and `faults` says why, one
    fault a line. `verdict` is the plain sentence. `regret_mean` is over a sample of weightings,
    and `regret_bound` holds for every one; both are shares of range. `reference` is "exact" or
    "bounds". Against an exact front there are also `hypervolume_ratio`, `igd_plus` and others.
    Where a plan is infeasible (`feasible` is 0) or wrongly scored (`scores_match` is 0), the
    feasible plans are still measured, but nothing is written.
    A result made with `extend` is judged by the bounds of the plain model, and by no front of it.
    A schedule is replayed and scored again, and its bound is worked out anew.

    Args:
        result: A result file or dataset, which may have been filtered.
        output: A NetCDF file to write the validated result to. It may be the result's own file.
        against: A result of `exact` for the same scenario and settings. Without one, the exact
            front is worked out if the scenario is small.
        max_regret: Fail if the mean regret is above this share of range, such as 0.02.
        refine: Work longer at `regret_bound` and, past 500,000 variables, at each plan's gap.
        rules: A table of rules that the plans must keep too, as a path or a data frame.
        workers: Threads to use; one for each core by default. The bounds do not depend on it.
        progress: Called with the share of the work done and a few words.
        control: Its `cancel`, from any thread, ends the call with an error and writes nothing.

    Raises:
        InputError: A result, an option or the output path is at fault, or `against` is not an
            exact front of the same question.
        AidfrontError: `control` was cancelled or ran out of time.
    """
    workers, control = worker_count(workers), RunControl(progress=progress, within=control)
    if max_regret is not None:
        if not (isinstance(max_regret, Real) and 0 <= max_regret < math.inf):
            raise InputError(f"The regret limit is a share such as 0.02, not {max_regret!r}.")
        max_regret = float(max_regret)
    if output is not None:
        check_netcdf_output(output)
    # The output holds all that the result does, and so may take its place.
    with protecting_inputs():
        loaded = load_result(result)
    if rules is not None:
        ruled = with_rules(Scenario.from_dataset(loaded), rules).to_dataset()
        along = [name for name, it in ruled.variables.items() if "rule" in it.dims]
        loaded = loaded.drop_dims("rule", errors="ignore").merge(ruled[along], join="override")
    if is_schedule(loaded):
        if against is not None or max_regret is not None:
            raise InputError(
                "A schedule is judged by its bound, so it takes no against or max_regret."
            )
        judged = judged_schedule(loaded, control)
        if output is not None and judged.attrs["passed"]:
            write_netcdf(judged, output)
        return judged
    problem = problem_of(loaded)
    if max_regret is not None and problem.objectives == ("panic",):
        raise InputError("These plans are for panic alone, which has no regret to set a limit on.")
    reference = None if against is None else _reference(against, loaded, problem)
    judged = judge(loaded, problem, reference, max_regret, refine, workers, control)
    if output is not None and judged.attrs["feasible"] and judged.attrs["scores_match"]:
        write_netcdf(judged, output)
    return judged


def _reference(against: ResultSource, result: xr.Dataset, problem: Problem) -> Reference:
    front = load_result(against, "plans")
    its_problem = problem_of(front)
    check_comparable(problem.given, problem.settings, its_problem)
    if is_extended(front) != is_extended(result):
        theirs, ours = ("an extended", "the plain")[:: 1 if is_extended(front) else -1]
        raise InputError(
            f"The result to compare against is for {theirs} model, and the plans are for {ours} "
            "one. Validate them without it."
        )
    return given_reference(front, its_problem, problem)
