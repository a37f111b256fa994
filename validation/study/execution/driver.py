"""The study's driver: it submits the missing runs to Dask, and saves each as it returns."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from distributed import KilledWorker

from aidfront.instances.errors import InputError, SolverError
from aidfront.models.definition.rules import check_only_bounds
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.solver.proof import InternalError
from aidfront.validation.study.design import SIX, Design, Instance, RunKey
from aidfront.validation.study.execution.cluster import Cluster, Finished, open_cluster
from aidfront.validation.study.execution.runs import bound_instance, perform_run
from aidfront.validation.study.store import Store

# One crash need not cost the other runs their night, but this many have a common cause.
MOST_CRASHES = 10

# An instance stands for the work of finding its bounds.
Work = Instance | RunKey


def build_problems(design: Design) -> dict[Instance, Problem]:
    """Every instance on the study's objectives. Floors that cannot be met are refused here."""
    problems = {}
    for instance, scenario in design.scenarios.items():
        try:
            check_only_bounds(scenario)
            problems[instance] = Problem.build(scenario, design.objectives, design.settings)
        except InputError as error:
            message = f"In {design.describe(instance)}: {error.message}"
            raise InputError(message, error.faults) from None
    return problems


class Driver:
    """`faults` says what went wrong. Work that crashed is not saved, so a later call retries it.

    A seeded run that raises would raise again, so it is given none of Dask's `retries`.
    """

    def __init__(self, design: Design, problems: dict[Instance, Problem], store: Store) -> None:
        self._design, self._problems, self._store = design, problems, store
        self.faults: list[str] = []
        keys = list(design.run_keys())
        self._total = len(keys)
        self._needs_bounds = SIX in design.experiments
        self._waiting: deque[Work] = deque()
        if self._needs_bounds:
            self._waiting += [at for at in design.instances if at not in store.bounds]
        self._waiting += [key for key in keys if key not in store.runs]

    def work(self, scheduler: str | None, workers: int, control: RunControl) -> None:
        """Go on until nothing is left, or `control` says stop."""
        if not self._waiting or control.stop_reason:
            return
        with open_cluster(scheduler, min(workers, len(self._waiting))) as cluster:
            try:
                while (self._waiting or cluster.busy) and not control.stop_reason:
                    self._fill(cluster)
                    for finished in cluster.finished():
                        self._take(finished)
                    self._report(control)
                    if len(self.faults) >= MOST_CRASHES:
                        break
            except SolverError as error:
                self.faults.append(str(error))

    def _fill(self, cluster: Cluster) -> None:
        for _ in range(cluster.idle_workers()):
            if self._waiting and (task := self._task(self._waiting[0])):
                cluster.submit(self._waiting.popleft(), task)

    def _task(self, work: Work) -> Callable[[], object] | None:
        """What to call on a worker; None for a run whose bounds are still being found."""
        if isinstance(work, Instance):
            return partial(bound_instance, self._problems[work])
        bounds = self._store.bounds.get(work.instance)
        if self._needs_bounds and bounds is None:
            return None
        return partial(
            perform_run,
            replace(self._problems[work.instance], objectives=work.objectives),
            work.algorithm,
            work.seed,
            self._design.evaluations,
            self._design.time_limit,
            bounds if work.objectives == self._design.objectives else None,
        )

    def _take(self, finished: Finished) -> None:
        work, value, error = finished
        if isinstance(error, InternalError):
            # A false bound taints the regret of every run on its instance.
            raise error
        if isinstance(error, KilledWorker):
            deaths = error.allowed_failures + 1
            self._note_crash(work, f"{deaths} workers died on it, perhaps for lack of memory")
        elif error is not None:
            self._note_crash(work, f"{type(error).__name__}: {error}")
        elif isinstance(work, Instance):
            self._store.save_bounds(work, value)
        else:
            self._store.save_run(work, value)

    def _note_crash(self, work: Work, cause: str) -> None:
        if isinstance(work, Instance):
            self.faults.append(f"The bounds of {self._design.describe(work)}: {cause}")
            self._waiting = deque(
                other for other in self._waiting if getattr(other, "instance", None) != work
            )
        else:
            place = self._design.describe(work.instance)
            self.faults.append(f"{work.algorithm} on {place}, seed {work.seed}: {cause}")

    def _report(self, control: RunControl) -> None:
        done, bounded = len(self._store.runs), len(self._store.bounds)
        words = f"{done:,} of {self._total:,} runs"
        if self._needs_bounds and bounded < len(self._problems):
            words += f", bounds of {bounded:,} of {len(self._problems):,} instances"
        control.report(done / self._total, words)
