"""Solver threads, so that neither Pyomo nor HiGHS can keep Ctrl-C or a time limit waiting."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import SimpleQueue
from typing import Any, TypeVar

from aidfront.models.run_control import RunControl, StopReason
from aidfront.models.solver.highs import SolverFailure, Stopped
from aidfront.models.solver.milp import Effort

T = TypeVar("T")

# The main thread wakes this often, in seconds, to hear Ctrl-C and to show progress.
POLL = 0.1
# HiGHS can go many seconds without hearing a request to stop. After this long it is left to end by
# itself, which a `ThreadPoolExecutor` would not allow.
GRACE = 1.0


class SolverThreads:
    """Work is begun in the order in which it is submitted. `own` is each thread's own storage."""

    def __init__(self, workers: int, control: RunControl) -> None:
        self.own = threading.local()
        self._control = control
        self._dismissed = False
        self._jobs: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._threads = [
            threading.Thread(target=self._serve, name="aidfront-solver", daemon=True)
            for _ in range(workers)
        ]
        for thread in self._threads:
            thread.start()

    def must_stop(self) -> bool:
        return self._dismissed or self._control.stop_reason is not None

    def submit(self, work: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        self._jobs.put((future, work))
        return future

    def result(self, future: Future[T], meanwhile: Callable[[], None]) -> T:
        """Wait for a result. Raises `Stopped` if the run must end first."""
        while not self.must_stop():
            meanwhile()
            if wait([future], POLL).done:
                return future.result()
        raise Stopped

    def dismiss(self) -> None:
        """Interrupt the work under way, and drop the rest."""
        self._dismissed = True
        for _ in self._threads:
            self._jobs.put(None)
        deadline = time.monotonic() + GRACE
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))

    def _serve(self) -> None:
        for future, work in iter(self._jobs.get, None):
            if not self._dismissed and future.set_running_or_notify_cancel():
                try:
                    future.set_result(work())
                except BaseException as error:
                    future.set_exception(error)


def attempt(
    work: Callable[[Effort], object], control: RunControl, status: Callable[[], tuple[float, str]]
) -> StopReason | None:
    """Do some work with HiGHS in one thread, and give the reason if it ended early."""
    threads = SolverThreads(1, control)
    try:
        done = threads.submit(lambda: work(Effort(threads.must_stop)))
        threads.result(done, lambda: control.report(*status()))
    except Stopped:
        return control.stop_reason
    except SolverFailure:
        return StopReason.SOLVER_FAILURE
    finally:
        threads.dismiss()
    return None
