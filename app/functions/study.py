"""Compare algorithms over many instances and seeds."""

from collections.abc import Iterable, Mapping
from importlib.util import find_spec

import xarray as xr

from aidfront.instances.errors import InputError, SolverError
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.instances.layout.context import Only
from aidfront.instances.notices import notify
from aidfront.models.objective_names import OBJECTIVES, choose_objectives, objective_list
from aidfront.models.run_control import Progress, RunControl, whole_number, worker_count
from aidfront.models.settings import Settings
from aidfront.planning.question import Question
from aidfront.validation.study.design import (
    EQUAL_TIME_ONLY,
    EXPERIMENTS,
    Design,
    choose_algorithms,
    choose_experiments,
    choose_preset,
)
from aidfront.validation.study.environments import Environments, load_environments

EXTRA_MODULES = ("dask", "distributed", "matplotlib", "threadpoolctl")


@protecting_inputs()
def study(
    output: PathLike,
    *,
    preset: str = "quick",
    environments: Environments | None = None,
    instances: int | None = None,
    algorithms: str | Iterable[str] | None = None,
    runs: int | None = None,
    experiments: str | Iterable[str] | None = EXPERIMENTS,
    objectives: str | Iterable[str] | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    min_share: float = 0.0,
    fairness: str = "amount",
    settings: Mapping[str, float] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    progress: Progress | None = None,
    control: RunControl | None = None,
) -> xr.Dataset:
    """Run environments × instances × algorithms × seeds, and return the outcome as a dataset.

    Each finished run is saved at once, and the same call resumes. Ctrl-C returns what has
    finished, with the attribute `complete` at 0.

    Args:
        output: The folder for the runs, the dataset, the tables and the pictures.
        preset: "quick" or "paper": the size of whatever is not given below.
        environments: A list of scenario presets ("en1") and scenarios, each one environment. Or
            a mapping from a name to one or several of them, which become its instances.
        instances: How many scenarios to draw from each scenario preset.
        algorithms: Their names, or "all". The tables set the first against the others.
        runs: How many seeds, from 0, for each algorithm on each instance.
        experiments: "own" (each algorithm on its own objectives), "six" (all on six), or both.
        objectives: What to optimise in place of the six. Every scenario needs your own columns.
        evaluations: Compare at this many evaluations a run.
        time_limit: Compare at this many seconds a run instead. Compiling is not counted.
        min_share, fairness, settings, encoding, columns, only: As for `solve`.
        scheduler: The address of a Dask scheduler. By default a local cluster is started.
        workers: Processes in the local cluster: by default, and at most, one for each core.
        progress: Called with the share of the runs done and a few words.
        control: Its `cancel`, from any thread, ends the study as Ctrl-C does.

    Raises:
        InputError: An option or scenario is at fault, the folder is in use or holds another
            study, the `study` extra is missing, or the scheduler does not answer.
        SolverError: Runs crashed or the cluster was lost. What finished is saved.
    """
    if missing := [name for name in EXTRA_MODULES if find_spec(name) is None]:
        raise InputError(
            f"A study needs {', '.join(missing)}. Install aidfront with its extra: aidfront[study]."
        )
    control = RunControl(progress=progress, within=control)
    size = choose_preset(preset)
    if time_limit is None:
        evaluations = _count("evaluations", evaluations, size.evaluations)
    elif evaluations is not None:
        raise InputError("Compare at equal evaluations or at equal time: give only one of them.")
    elif (time_limit := RunControl(time_limit).time_limit) == float("inf"):
        raise InputError("The time limit must be finite.")
    workers = _local_workers(workers, scheduler)
    names = objective_list(OBJECTIVES if objectives is None else objectives)
    question = Question(names, encoding=encoding, columns=columns, only=only)
    loaded = load_environments(
        size.environments if environments is None else environments,
        _count("instances", instances, size.instances),
        names,
        lambda source: question.problem(source).given,
    )
    design = Design(
        environments=loaded,
        objectives=choose_objectives(names, next(iter(loaded.values()))[0].rate_names),
        algorithms=choose_algorithms(algorithms, equal_time=time_limit is not None),
        runs=_count("runs", runs, size.runs),
        experiments=choose_experiments(experiments),
        evaluations=evaluations,
        time_limit=time_limit,
        settings=Settings.of(settings, min_share, fairness),
    )
    if time_limit is None and EQUAL_TIME_ONLY in design.algorithms:
        notify(f"Equal evaluations favour {EQUAL_TIME_ONLY}. Compare it at equal time.")
    return _conduct(design, output, scheduler, workers, control)


def _conduct(
    design: Design, output: PathLike, scheduler: str | None, workers: int, control: RunControl
) -> xr.Dataset:
    # These need the extra.
    from aidfront.validation.study.analysis.measures import add_measures
    from aidfront.validation.study.analysis.outcome import tabulate
    from aidfront.validation.study.execution.driver import Driver, build_problems
    from aidfront.validation.study.output.files import check_files, write_files
    from aidfront.validation.study.store import open_store

    problems = build_problems(design)
    with open_store(output, design) as store, control.catching_interrupt():
        check_files(store.folder)
        driver = Driver(design, problems, store)
        driver.work(scheduler, workers, control)
        control.report(None, "comparing the runs")
        outcome = tabulate(design, store.runs)
        add_measures(outcome)
        write_files(outcome, store.folder)
    if driver.faults:
        raise SolverError(
            f"The study is unfinished. {len(store.runs):,} of its runs are saved in {output}; run "
            f"it again to resume. {' '.join(fault.rstrip('.') + '.' for fault in driver.faults)}"
        )
    return outcome


def _count(name: str, given: int | None, default: int) -> int:
    return whole_number(name, default if given is None else given, least=1)


def _local_workers(workers: int | None, scheduler: str | None) -> int:
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"A scheduler's address looks like tcp://HOST:8786, not {scheduler!r}.")
    if workers is not None and scheduler is not None:
        raise InputError("workers sizes the local cluster. A scheduler brings its own workers.")
    wanted, cores = worker_count(workers), worker_count(None)
    if wanted > cores:
        notify(f"Using {cores} workers, not {wanted}: a timed run needs a core to itself.")
    return min(wanted, cores)
