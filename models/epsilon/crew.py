"""Workers that answer questions, each with a solver of its own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from aidfront.models.run_control import RunControl

T = TypeVar("T")

# The main thread wakes this often, in seconds, to hear Ctrl-C and to show progress.
POLL = 0.1


class Crew:
    """Threads, because HiGHS releases the interpreter while it solves."""

    def __init__(self, workers: int, control: RunControl) -> None:
        self._control = control
        self._pool = ThreadPoolExecutor(workers, "exact")
        self._dismissed = False
        self.own = threading.local()

    def must_stop(self) -> bool:
        return self._dismissed or self._control.stop_reason is not None

    def submit(self, work: Callable[[], T]) -> "Future[T]":
        return self._pool.submit(work)

    def result(self, future: "Future[T]", meanwhile: Callable[[], None] = lambda: None) -> T:
        while not wait([future], POLL).done:
            meanwhile()
        return future.result()

    def dismiss(self) -> None:
        """Interrupt the solves under way, and wait for them."""
        self._dismissed = True
        self._pool.shutdown(cancel_futures=True)
