"""How a long search learns that it must stop, and how it tells of its progress."""

from __future__ import annotations

import contextlib
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from enum import StrEnum, auto
from numbers import Integral, Real

from aidfront.instances.errors import InputError

# Called with the share of the work done (None where it is unknown) and a few words.
Progress = Callable[[float | None, str], None]


class StopReason(StrEnum):
    """Why a run ended. A result's `stop_reason` equals one of these."""

    # The gravest come first.
    INTERRUPTED = auto()
    TIME_LIMIT = auto()
    SOLVER_FAILURE = auto()
    SOLVER_ERROR = auto()
    WORK_LIMIT = auto()
    PLAN_LIMIT = auto()
    EVALUATIONS = auto()
    NO_NEW_PLANS = auto()
    OPTIMAL = auto()
    COMPLETE = auto()
    GIVEN = auto()


def gravest(*reasons: StopReason | None) -> StopReason:
    """The reason to give for a run whose stages ended for these."""
    return next(reason for reason in StopReason if reason in reasons)


class RunControl:
    """Pass one as `control=`, and call `cancel` from any thread to end with the best so far.

    Each call makes its own, for its time limit and progress, `within` the one that it was given.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        progress: Progress | None = None,
        within: RunControl | None = None,
    ) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(f"The time limit must be above 0 seconds, not {time_limit}.")
        if not isinstance(within, RunControl | None):
            raise InputError(f"control must be a RunControl, not {type(within).__name__}.")
        self.time_limit = math.inf if time_limit is None else float(time_limit)
        self._progress, self._within, self._cancelled = progress, within, False
        self._started = time.monotonic()

    def cancel(self) -> None:
        """Ask the run to end, as Ctrl-C does."""
        self._cancelled = True

    @property
    def cancelled(self) -> bool:
        return self._cancelled or (self._within is not None and self._within.cancelled)

    def restart_clock(self) -> None:
        """Count from now, so that compiling is not charged to the search."""
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        outer = math.inf if self._within is None else self._within.remaining
        return max(0.0, min(self.time_limit - self.elapsed, outer))

    @property
    def stop_reason(self) -> StopReason | None:
        """None while the search may go on."""
        if self.cancelled:
            return StopReason.INTERRUPTED
        return None if self.remaining else StopReason.TIME_LIMIT

    def report(self, share_done: float | None, words: str) -> None:
        if self._progress:
            self._progress(share_done, words)
        if self._within:
            self._within.report(share_done, words)

    @contextlib.contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop. A second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def request_stop(*_: object) -> None:
            if self._cancelled:
                raise KeyboardInterrupt
            self.cancel()

        earlier = signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.SIG_DFL if earlier is None else earlier)


class Stage(RunControl):
    """A part of a run. It may use `share` of the time left, and fills `bar` of the progress.

    It shows no `time_limit` of its own. A search would take one as leave to use all of it, and
    the outcome would then depend on the clock even where the limit cuts nothing short.
    """

    def __init__(self, run: RunControl, share: float, bar: tuple[float, float]) -> None:
        super().__init__(within=run)
        self._run, self._bar, self._seconds = run, bar, share * run.remaining

    def restart_clock(self) -> None:
        self._run.time_limit += self.elapsed
        super().restart_clock()

    @property
    def remaining(self) -> float:
        return max(0.0, self._seconds - self.elapsed)

    def report(self, share_done: float | None, words: str) -> None:
        done = max(share_done or 0.0, self.elapsed / self._seconds if self._seconds else 1.0)
        self._run.report(self._bar[0] + min(done, 1.0) * (self._bar[1] - self._bar[0]), words)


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
