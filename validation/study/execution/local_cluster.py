"""Dask's `LocalCluster`, on loopback only, and fit to be started from a library function.

Its nannies replace the workers that die. Each helper here mends one thing that it has no option
for. `SubprocessCluster` needs fewer of them, but does not run on Windows.
"""

import contextlib
import logging
import os
import signal
import sys
import time
from collections.abc import Iterator
from importlib.machinery import ModuleSpec
from multiprocessing import resource_tracker

import dask
from distributed import LocalCluster

LOOPBACK = "127.0.0.1"
_SECONDS_TO_REPLACE = 5
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_CONFIGURATION = {
    "distributed.scheduler.http.routes": (),
    "distributed.worker.http.routes": (),
    # Dask's own choice here also makes `free` trim the heap, which slows the timed runs.
    "distributed.nanny.pre-spawn-environ": dict.fromkeys(_THREADS, "1"),
    # The profiler would sample each timed run a hundred times a second.
    "distributed.worker.profile.enabled": False,
}
# Ctrl-C is for the driver to handle, and a worker that is told to close would wait for its run.
_PRELOAD = """
import os, signal

signal.signal(signal.SIGINT, signal.SIG_IGN)

def dask_teardown(worker):
    os._exit(0)
"""


@contextlib.contextmanager
def local_cluster(workers: int) -> Iterator[str]:
    """The address of a scheduler in this process, with that many workers of one thread each."""
    with dask.config.set(_CONFIGURATION), _caller_shielded():
        with _interrupt_blocked():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=0,
                preload=[_PRELOAD],
                host=LOOPBACK,
                silence_logs=logging.CRITICAL,
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
            )
        with cluster:
            try:
                yield cluster.scheduler_address
            finally:
                _await_replacements(cluster, workers)


def _await_replacements(cluster: LocalCluster, workers: int) -> None:
    """Closing a nanny fails while it is starting a worker in place of one that died."""
    deadline = time.monotonic() + _SECONDS_TO_REPLACE
    while len(cluster.scheduler.workers) < workers and time.monotonic() < deadline:
        time.sleep(0.05)


@contextlib.contextmanager
def _caller_shielded() -> Iterator[None]:
    """Keep the workers from running the caller's script again, or changing its environment."""
    main, variables = sys.modules["__main__"], set(os.environ)
    # A spawned worker runs the main script, unless that is named `__main__`.
    spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec
        # A nanny sets its workers' variables in this process, and leaves them there.
        for name in set(os.environ) - variables:
            del os.environ[name]


@contextlib.contextmanager
def _interrupt_blocked() -> Iterator[None]:
    """Workers inherit the block, which spares them a Ctrl-C that comes before their preload."""
    if sys.platform == "win32":
        yield
        return
    # Started later, it would lift the block.
    resource_tracker.ensure_running()
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)
