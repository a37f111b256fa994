"""Search for plans with a heuristic."""

from collections.abc import Iterable, Mapping

import xarray as xr

from aidfront.heuristics.search import search
from aidfront.instances.files.netcdf import check_netcdf_output, write_netcdf
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.layout.context import Only
from aidfront.instances.notices import collected_notices
from aidfront.instances.sources import ScenarioSource
from aidfront.models.definition.rules import check_only_bounds
from aidfront.models.run_control import Progress, RunControl
from aidfront.planning.question import Question, SearchOptions, Sent, TableSource
from aidfront.validation.results.provenance import provenance
from aidfront.validation.results.result import build_result


@collected_notices()
@protecting_inputs()
def solve(
    scenario: ScenarioSource,
    output: PathLike | None = None,
    *,
    algorithm: str = "guided",
    objectives: str | Iterable[str] | None = None,
    plans: int = 100,
    evaluations: int | None = None,
    time_limit: float | None = None,
    min_share: float = 0.0,
    settings: Mapping[str, float] | None = None,
    seed: int = 0,
    workers: int | None = None,
    encoding: str | None = None,
    fairness: str = "amount",
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    sent: Sent = None,
    rules: TableSource = None,
    progress: Progress | None = None,
    control: RunControl | None = None,
) -> xr.Dataset:
    """Find feasible, distinct, non-dominated plans, and return them as a result dataset.

    Ctrl-C ends the search with the best plans so far; `stop_reason` says why a run ended.

    Args:
        scenario: A CSV folder, workbook, NetCDF file, "example:NAME", dataset or `Scenario`.
        output: A NetCDF file to write the result to. It is checked before the search.
        algorithm: "guided", "spea2-sde-air", or one of the baselines.
        objectives: The names to optimise, among them any numeric column of the routes. By
            default the model's six, which are always scored.
        plans: The most plans to return.
        evaluations: How many plans to try. By default the algorithm's own budget or, with a
            time limit, as many as that allows.
        time_limit: Seconds of search; reading and compiling are not counted.
        min_share: The share of its proportional part of each item that every site must get.
        settings: Values for any of alpha, beta, gamma, theta and delta_star.
        seed: One seed gives the same plans on any number of workers, unless the run is cut short.
        workers: Threads to use; one for each core by default.
        encoding: The text encoding of CSV files, where it should not be detected.
        fairness: Whether `envy` and `loss` compare the "amount" that sites lack, or the "share".
        columns: Your own headings by what they hold, such as `{"quantity": "Counted QOH"}`.
        only: The rows to keep, by a value in one column, such as `{"stock.Status": "Good"}`.
        sent: Dispatch lists that have gone out. They come off the stock, and count as received.
        rules: A table of rules, as a path or a data frame, to add to the scenario's own.
        progress: Called with the share of the work done and a few words.
        control: Call its `cancel` from another thread to end the run as Ctrl-C does.

    Raises:
        InputError: The scenario, an option or the output path is at fault, or the run
            cannot fit in this machine's memory.
        SolverError: An algorithm without repair found no feasible plan.
    """
    options = SearchOptions.of(algorithm, plans, evaluations, seed, workers)
    control = RunControl(time_limit, progress, within=control)
    if output is not None:
        check_netcdf_output(output)
    problem = Question.of(locals()).problem(scenario)
    check_only_bounds(problem.given)
    options.check_fits(problem)
    origin = provenance(scenario)

    with control.catching_interrupt():
        outcome = search(problem, **vars(options), control=control)
        result = build_result(
            problem,
            outcome.plans,
            method=options.algorithm,
            seed=options.seed,
            stop_reason=outcome.stop_reason,
            work={
                **origin,
                "max_plans": options.plans,
                "evaluations": outcome.evaluations,
                "seconds": control.elapsed,
                "workers": options.workers,
                "time_limit": time_limit and control.time_limit,
            },
        )
        if output is not None:
            write_netcdf(result, output)
    return result
