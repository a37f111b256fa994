"""How a long search learns that it must stop, and how it tells of its progress."""

import contextlib
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from numbers import Integral, Real

from aidfront.instances.errors import InputError

# Called with the share of the work done (None where it is unknown) and a few words.
Progress = Callable[[float | None, str], None]


class RunControl:
    """A clock, a Ctrl-C flag and a progress callback. Safe to poll from any thread."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(f"The time limit must be above 0 seconds, not {time_limit}.")
        self.time_limit = math.inf if time_limit is None else float(time_limit)
        self.interrupted = False
        self._progress = progress
        self._started = time.monotonic()

    def restart_clock(self) -> None:
        """Count from now, so that compiling is not charged to the search."""
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def stop_reason(self) -> str | None:
        """`interrupted`, `time_limit`, or None while the search may go on."""
        if self.interrupted:
            return "interrupted"
        return None if self.remaining else "time_limit"

    def report(self, share_done: float | None, words: str) -> None:
        if self._progress:
            self._progress(share_done, words)

    @contextlib.contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop. A second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def request_stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        earlier = signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.SIG_DFL if earlier is None else earlier)


def worker_count(requested: int | None) -> int:
    """The workers asked for or, by default, one for each core that this process may use."""
    if requested is not None:
        return whole_number("workers", requested, least=1)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def whole_number(name: str, value: object, *, least: int) -> int:
    """Check a count given by the user. It must fit the 64 bits of a file attribute."""
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value}.")
    if int(value) >= 2**63:
        raise InputError(f"{name} is too large: {value}.")
    return int(value)
