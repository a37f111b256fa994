"""Prove plans to be on the front."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import check_netcdf_output, write_netcdf
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.layout.context import Only
from aidfront.instances.notices import collected_notices, notify
from aidfront.instances.size_limits import check_size
from aidfront.instances.sources import ScenarioSource
from aidfront.models.exact.front import Front, exact_front
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.problem import Problem
from aidfront.models.run_control import Progress, RunControl, whole_number, worker_count
from aidfront.planning.question import Question, Sent, TableSource
from aidfront.validation.results.provenance import provenance
from aidfront.validation.results.result import build_result

# With more units than this to share out, a front often has more points than anyone waits for.
MANY_UNITS = 1_000
# Without a time limit, one objective's proof gets this many seconds: the run ends within a minute.
PATIENCE = 45.0


@collected_notices()
@protecting_inputs()
def exact(
    scenario: ScenarioSource,
    output: PathLike | None = None,
    *,
    objectives: str | Iterable[str] | None = None,
    plans: int | str = 200,
    time_limit: float | None = None,
    min_share: float = 0.0,
    settings: Mapping[str, float] | None = None,
    workers: int | None = None,
    encoding: str | None = None,
    fairness: str = "amount",
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    sent: Sent = None,
    rules: TableSource = None,
    extend: Callable[[Any], object] | None = None,
    progress: Progress | None = None,
    control: RunControl | None = None,
) -> xr.Dataset:
    """Find plans that are proven non-dominated, and return them as a result dataset.

    The attribute `complete` is 1 only when the plans are the whole front, and `stop_reason` says
    why a run ended. Ctrl-C ends the search with what it has proven. `resolution_time` and so on
    give the least difference that counted in each objective; 0 means that every difference did.

    A single objective's proof gets 45 seconds, or `time_limit`. If it is not reached, the result
    is the best plan found, with `score_bound` and `relative_gap` in place of `proven_plans`.

    Args:
        scenario: A CSV folder, workbook, NetCDF file, "example:NAME", dataset or `Scenario`.
        output: A NetCDF file to write the result to. It is checked before the search.
        objectives: The names to optimise; among them any numeric column of the routes. By
            default the five other than "panic", which only a tiny scenario allows.
        plans: The most plans to return, or "all" for the complete front.
        time_limit: Seconds of search; reading is not counted.
        min_share, settings, encoding, fairness, columns, only, sent, rules: As for `solve`.
        extend: Called with the Pyomo model, to add variables and linear constraints to it.
        workers, progress, control: As for `solve`. The plans do not depend on the workers.

    Raises:
        InputError: The scenario, an option or the output path is at fault, the scenario is too
            large for these objectives, or the extension is not linear or leaves no plan.
        SolverError: The run ended before it had proven a plan.
    """
    most_plans = _most_plans(plans)
    workers = worker_count(workers)
    control = RunControl(time_limit, progress, within=control)
    if output is not None:
        check_netcdf_output(output)
    problem = Question.of(locals()).problem(scenario, LINEARIZABLE)
    check_size(problem.scenario.shape, most_plans or 1)
    if most_plans is None and time_limit is None and _may_be_vast(problem):
        notify(
            "With so many units to share out, the complete front may have millions of plans. "
            "Ctrl-C or a time limit ends the search and keeps what is proven."
        )

    origin = provenance(scenario)
    control.restart_clock()
    with control.catching_interrupt():
        front = exact_front(
            problem,
            plans=most_plans,
            control=control,
            workers=workers,
            extend=extend,
            patience=time_limit or PATIENCE,
        )
        result = build_result(
            problem,
            front.plans,
            method=front.method,
            stop_reason=front.stop_reason,
            complete=front.complete,
            work={
                **origin,
                "max_plans": most_plans,
                **_proof(problem, front),
                **front.work,
                "seconds": control.elapsed,
                "workers": workers,
                "extended": None if extend is None else 1,
                "time_limit": time_limit and control.time_limit,
            },
        )
        if output is not None:
            write_netcdf(result, output)
    return result


def _proof(problem: Problem, front: Front) -> dict[str, float]:
    if front.bound is None:
        steps = {f"resolution_{name}": step for name, step in front.resolution.items()}
        return {**steps, "proven_plans": len(front.plans)}
    score = float(problem.score(front.plans[0])[problem.columns[0]])
    return {"score_bound": front.bound, "relative_gap": score and 1 - front.bound / score}


def _most_plans(plans: int | str) -> int | None:
    if isinstance(plans, str):
        if plans.strip().lower() == "all":
            return None
        try:
            plans = int(plans)
        except ValueError:
            raise InputError(f"plans must be a whole number or all, not {plans!r}.") from None
    return whole_number("plans", plans, least=1)


def _may_be_vast(problem: Problem) -> bool:
    searched = len(problem.objectives) > 1 and "panic" not in problem.objectives
    return bool(searched and problem.deliverable.sum() > MANY_UNITS)
