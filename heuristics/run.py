"""One run of an algorithm: its problem, budget, random numbers and threads."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from aidfront.heuristics.names import POPULATION
from aidfront.instances.arrays import Bools, Floats
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, StopReason

# Called after each generation with seconds, evaluations and the feasible archive's scores.
Observer = Callable[[float, int, Floats], None]


class WorkerPool:
    """The calling thread is worker 0. It returns to Python after each task, and so sees Ctrl-C."""

    def __init__(self, workers: int, control: RunControl) -> None:
        self.size = workers
        self._control = control
        self._executor = ThreadPoolExecutor(max(1, workers - 1), thread_name_prefix="aidfront")

    def each(self, task: Callable[[int, int], None], count: int) -> Bools:
        """Call `task(number, worker)` for each number until the run must stop; say which ran.

        Task 0 always runs, so that even the shortest run has a plan to show.
        """
        done = np.zeros(count, bool)
        waiting = deque(range(count))

        def work(worker: int) -> None:
            # Short tasks come last. Two threads that ran them together would queue for the GIL.
            take = waiting.pop if worker % 2 else waiting.popleft
            while True:
                try:
                    number = take()
                except IndexError:
                    return
                if number and self._control.stop_reason:
                    return
                task(number, worker)
                done[number] = True

        others = [self._executor.submit(work, worker) for worker in range(1, min(self.size, count))]
        try:
            work(0)
        finally:
            waiting.clear()
            wait(others)
        for other in others:
            other.result()
        return done

    def by_rows(self, function: Callable[[Floats], Floats], rows: Floats) -> Floats:
        """Share among the workers a function that treats each row alone."""
        first, *rest = np.array_split(rows, self.size)
        others = [self._executor.submit(function, part) for part in rest]
        return np.concatenate([function(first), *(other.result() for other in others)])

    def close(self) -> None:
        self._executor.shutdown()


@dataclass
class Run:
    problem: Problem
    plans: int
    budget: float | None
    rng: np.random.Generator
    pool: WorkerPool
    control: RunControl
    watch: Observer | None = None
    evaluations: int = 0
    stop_reason: StopReason | None = None

    @property
    def archive_size(self) -> int:
        """Asking for few plans narrows what is returned, not the search."""
        return max(POPULATION, self.plans)

    @property
    def slots(self) -> int:
        """Room for the archive and one generation of children."""
        return self.archive_size + POPULATION

    def default_budget(self, evaluations: int) -> None:
        """Set the budget, unless the caller gave one or asked to run until a time limit."""
        if self.budget is None:
            self.budget = evaluations if math.isinf(self.control.time_limit) else math.inf

    def allow(self, wanted: int) -> int:
        """How many of the next `wanted` evaluations the budget has left."""
        return wanted if self.budget is None else int(min(wanted, self.budget - self.evaluations))

    def share_done(self, more: int = 0) -> float:
        """Of the budget, after some `more` evaluations. Only without one does the clock count."""
        if self.budget and math.isfinite(self.budget):
            return (self.evaluations + more) / self.budget
        return min(self.control.elapsed / self.control.time_limit, 1.0)

    def record(self, evaluations: int, archive_scores: Floats) -> None:
        """Count a generation, tell the observer, and decide whether the run is over."""
        self.evaluations += evaluations
        self.stop_reason = self.control.stop_reason if self.allow(1) else StopReason.EVALUATIONS
        seconds = self.control.elapsed
        done = max(self.share_done(), seconds / self.control.time_limit)
        self.control.report(min(done, 1.0), f"{self.evaluations:,} evaluations")
        if self.watch:
            self.watch(seconds, self.evaluations, archive_scores)
