"""A Dask cluster on this machine, which listens on loopback only.

The workers are plain subprocesses. Dask's own would import the caller's script a second time,
take the terminal's Ctrl-C, and be waited for until their runs end.
"""

import contextlib
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import dask
from distributed import LocalCluster

from aidfront.instances.errors import SolverError
from aidfront.validation.study import local_worker
from aidfront.validation.study.local_worker import LOOPBACK, NO_WEB_PAGES

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Workers that die this often, with no work finished in between, will go on dying.
MOST_RESTARTS_EACH = 5


class LocalWorkers:
    """Worker processes, each replaced if it dies."""

    def __init__(self, address: str, scratch: Path) -> None:
        self.address = address
        self.restarts = 0
        self._scratch, self._log = scratch, scratch / "workers.log"
        self._processes: list[subprocess.Popen[bytes]] = []

    def add(self) -> None:
        # Out of the terminal's reach: on Ctrl-C it is the driver that stops them.
        own_group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        command = [sys.executable, "-P", "-m", local_worker.__name__, self.address]
        with self._log.open("ab") as log:
            process = subprocess.Popen(
                [*command, str(self._scratch)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                start_new_session=True,
                creationflags=own_group,
            )
        self._processes.append(process)

    def revive(self) -> None:
        for process in [process for process in self._processes if process.poll() is not None]:
            self.restarts += 1
            if self.restarts > MOST_RESTARTS_EACH * len(self._processes):
                said = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise SolverError(
                    f"The workers keep ending (exit status {process.returncode}), perhaps for lack "
                    f"of memory. Their last words: {said or 'none'}"
                )
            process.communicate()
            self._processes.remove(process)
            self.add()

    def stop(self) -> None:
        for process in self._processes:
            process.kill()
            process.communicate()


@contextlib.contextmanager
def local_cluster(workers: int) -> Iterator[LocalWorkers]:
    """A scheduler in this process, and that many workers of one thread each."""
    with (
        tempfile.TemporaryDirectory(prefix="aidfront-", ignore_cleanup_errors=True) as scratch,
        dask.config.set(NO_WEB_PAGES),
        LocalCluster(
            n_workers=0,
            host=LOOPBACK,
            silence_logs=logging.CRITICAL,
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
        ) as cluster,
        contextlib.ExitStack() as cleanup,
    ):
        processes = LocalWorkers(cluster.scheduler_address, Path(scratch))
        cleanup.callback(processes.stop)
        for _ in range(workers):
            processes.add()
        yield processes
