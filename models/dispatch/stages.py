"""One run in stages, which share its Ctrl-C, its time limit and its progress bar."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from aidfront.models.dispatch.milp import Effort, SolverFailure
from aidfront.models.run_control import RunControl
from aidfront.models.solver.threads import SolverThreads, Stopped


def attempt(
    work: Callable[[Effort], object], control: RunControl, status: Callable[[], tuple[float, str]]
) -> str | None:
    """Do some work with HiGHS, and give the reason if it ended early.

    It runs in a thread, so that neither Pyomo nor HiGHS can keep Ctrl-C or a time limit waiting.
    """
    threads = SolverThreads(1, control)
    with contextlib.ExitStack() as stack:
        stack.callback(threads.dismiss)
        try:
            done = threads.submit(lambda: work(Effort(threads.must_stop)))
            threads.result(done, lambda: control.report(*status()))
        except Stopped:
            return control.stop_reason
        except SolverFailure:
            return "solver_failure"
    return None
