"""Handing out the work that a study still lacks, and saving each piece as it comes back."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from aidfront.instances.errors import InputError, SolverError
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.validation.study.design import SIX, Design, Instance, RunKey
from aidfront.validation.study.pool import Finished, Job, Pool, open_pool
from aidfront.validation.study.runs import bound_instance, perform_run
from aidfront.validation.study.store import Store

# One crash need not cost the other runs their night, but this many have a common cause.
MOST_CRASHES = 10

# An instance stands for the work of finding its bounds.
Work = Instance | RunKey


def build_problems(design: Design) -> dict[Instance, Problem]:
    """Every instance on six objectives; this is where floors that cannot be met are refused."""
    problems = {}
    for instance, scenario in design.scenarios.items():
        try:
            problems[instance] = Problem.build(scenario, OBJECTIVES, design.settings)
        except InputError as error:
            message = f"In {design.describe(instance)}: {error.message}"
            raise InputError(message, error.faults) from None
    return problems


class Driver:
    """`faults` says what went wrong. Work that crashed is not saved, so a later call retries it."""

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
        """Go on until nothing is left, or `control` is interrupted."""
        if not self._waiting:
            return
        with open_pool(scheduler, min(workers, len(self._waiting))) as pool:
            try:
                while (self._waiting or pool.busy) and not control.interrupted:
                    self._fill(pool)
                    for finished in pool.finished():
                        self._take(finished)
                    self._report(control)
                    if len(self.faults) >= MOST_CRASHES:
                        break
            except SolverError as error:
                self.faults.append(str(error))

    def _fill(self, pool: Pool) -> None:
        for seat in pool.free_seats():
            if self._waiting and (task := self._task(self._waiting[0])):
                pool.start(seat, Job(self._waiting.popleft(), task))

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
            bounds if work.objectives == OBJECTIVES else None,
        )

    def _take(self, finished: Finished) -> None:
        work, value, error = finished
        if error is not None:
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
