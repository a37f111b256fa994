"""Tasks on a Dask cluster: one at a time in a process, and no more on a host than it has cores.

Dask places the tasks, holds them to a worker resource, and starts them again when a worker dies.
Left to us is to declare that resource, since workers that others started do not have it.
"""

import contextlib
import logging
import os
import socket
import threading
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from distributed import Client, Future, Security, Status, Worker
from distributed.comm import get_address_host_port

from aidfront.instances.errors import InputError, SolverError
from aidfront.instances.notices import notify
from aidfront.instances.version import VERSION
from aidfront.validation.study.execution.local_cluster import local_cluster

CONNECT_SECONDS = 10
# How soon Ctrl-C, and a worker that comes or goes, are noticed.
POLL_SECONDS = 0.25
# A cluster behind a job queue may take long to get workers, so the wait is reported but not ended.
PATIENCE_SECONDS = 20
ONE_CORE = {"aidfront-core": 1}


class Host(NamedTuple):
    name: str
    cores: frozenset[int]
    version: str


class Finished(NamedTuple):
    label: Any
    value: Any
    error: BaseException | None


def describe_host() -> Host:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = affinity(0) if affinity else range(os.cpu_count() or 1)
    return Host(socket.gethostname(), frozenset(cores), VERSION)


def workers_to_use(workers: dict[str, Host]) -> list[str]:
    """On each host, as many workers as they have cores between them."""
    cores: dict[str, set[int]] = defaultdict(set)
    for host in workers.values():
        cores[host.name] |= host.cores
    chosen, taken = [], Counter[str]()
    for address, host in workers.items():
        taken[host.name] += 1
        if taken[host.name] <= len(cores[host.name]):
            chosen.append(address)
    return chosen


async def declare_core(dask_worker: Worker) -> None:
    await dask_worker.set_resources(**ONE_CORE)
    # The scheduler offers waiting tasks to a worker that resumes, not to one that gains a resource.
    dask_worker.status = Status.paused
    dask_worker.status = Status.running


class Cluster:
    """Everything travels over the network, so the workers need no disk in common with us."""

    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address
        self._hosts: dict[str, Host] = {}
        self._in_use: set[str] = set()
        self._labels: dict[Future, object] = {}
        self._woken = threading.Event()
        self._warn_at = time.monotonic() + PATIENCE_SECONDS

    @property
    def busy(self) -> bool:
        return bool(self._labels)

    def idle_workers(self) -> int:
        """Submit no more than this: Dask blames a worker's death on its waiting tasks too."""
        self._meet_workers()
        chosen = set(workers_to_use(self._hosts))
        self._in_use &= chosen
        declared = self._on_each(chosen - self._in_use, declare_core)
        self._in_use |= {address for address, error in declared.items() if error is None}
        return max(0, len(self._in_use) - len(self._labels))

    def submit(self, label: object, task: Callable[[], object]) -> None:
        with self._in_touch(), warnings.catch_warnings():
            # Sending a large scenario with each run costs little beside the run.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(task, pure=False, resources=ONE_CORE)
        self._labels[future] = label
        future.add_done_callback(lambda _: self._woken.set())

    def finished(self) -> Iterator[Finished]:
        """What has ended, after a short wait. `as_completed` would wait through a Ctrl-C."""
        self._woken.wait(POLL_SECONDS)
        self._woken.clear()
        for future in [future for future in self._labels if future.done()]:
            if future.cancelled():
                raise SolverError(
                    f"The scheduler at {self._address} was lost, or dropped the work."
                )
            try:
                value, error = future.result(timeout=CONNECT_SECONDS), None
            except Exception as raised:
                if future.status != "error":
                    # Its worker died between finishing and handing over, so Dask does it again.
                    continue
                value, error = None, raised
            yield Finished(self._labels.pop(future), value, error)

    def _meet_workers(self) -> None:
        with self._in_touch():
            present = self._client.nthreads().keys()
        for address, host in self._on_each(present - self._hosts.keys(), describe_host).items():
            if isinstance(host, Host) and host.version == VERSION:
                self._hosts[address] = host
            elif not isinstance(host, OSError):
                found = f"it has {host.version}" if isinstance(host, Host) else host
                raise InputError(f"The worker {address} needs aidfront[study] {VERSION}: {found}.")
        self._hosts = {name: host for name, host in self._hosts.items() if name in present}
        if present:
            self._warn_at = time.monotonic() + PATIENCE_SECONDS
        elif time.monotonic() > self._warn_at:
            self._warn_at = float("inf")
            notify(f"The scheduler at {self._address} has no workers. Waiting for some.")

    def _on_each(self, workers: set[str], function: Callable[..., object]) -> dict[str, Any]:
        """By address, what it returned or raised."""
        if not workers:
            return {}
        with self._in_touch():
            return dict(self._client.run(function, workers=sorted(workers), on_error="return"))

    @contextlib.contextmanager
    def _in_touch(self) -> Iterator[None]:
        try:
            yield
        # Dask has no error of its own for this: it depends on how far its client has closed.
        except Exception as error:
            raise SolverError(f"Lost touch with the scheduler at {self._address}.") from error


@contextlib.contextmanager
def open_cluster(scheduler: str | None, workers: int) -> Iterator[Cluster]:
    """Join a scheduler, or start a local cluster with that many workers."""
    with contextlib.ExitStack() as stack:
        # Dask logs tracebacks for troubles that it mends, or that reach the caller as errors.
        for handler in logging.getLogger("distributed").handlers:
            stack.callback(handler.setLevel, handler.level)
            handler.setLevel(logging.CRITICAL + 1)
        if scheduler is None:
            try:
                scheduler = stack.enter_context(local_cluster(workers))
            except (RuntimeError, OSError) as error:
                cause = error.__cause__ or error
                raise SolverError(f"The local workers did not start: {cause}") from error
        try:
            _check_address(scheduler)
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError as error:
            raise InputError(
                f"No Dask scheduler answered at {scheduler} within {CONNECT_SECONDS} seconds."
            ) from error
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"Cannot use the scheduler address {scheduler!r} ({error}). "
                "An address looks like tcp://HOST:8786."
            ) from error
        stack.callback(client.close)
        yield Cluster(client, scheduler)


def _check_address(scheduler: str) -> None:
    """A client that meets these faults itself hangs on closing, and prints a traceback."""
    get_address_host_port(scheduler)
    is_encrypted = scheduler.startswith(("tls://", "wss://"))
    if is_encrypted and Security().get_connection_args("client")["ssl_context"] is None:
        raise ValueError("Dask's configuration has no TLS certificates")
