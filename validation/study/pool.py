"""Dask workers as seats: one piece of work to a process, and no more seats than cores."""

import contextlib
import logging
import os
import queue
import socket
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

from distributed import Client, Future, Security
from distributed.comm import get_address_host_port

from aidfront.instances.errors import InputError, InputWarning, SolverError
from aidfront.instances.version import VERSION
from aidfront.validation.study.local_cluster import LocalWorkers, local_cluster

CONNECT_SECONDS = 10
# How soon Ctrl-C, and a worker that comes or goes, are noticed.
POLL_SECONDS = 0.25
# A cluster behind a job queue may take long to get workers, so the wait is reported but not ended.
PATIENCE_SECONDS = 20
# A job that has seen this many workers die is probably what kills them.
MOST_DEATHS = 4


class Host(NamedTuple):
    name: str
    cores: frozenset[int]
    version: str


class Job(NamedTuple):
    label: Hashable
    work: Callable[[], object]
    deaths: int = 0


class Finished(NamedTuple):
    label: Any
    value: Any
    error: BaseException | None


def describe_host() -> Host:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = affinity(0) if affinity else range(os.cpu_count() or 1)
    return Host(socket.gethostname(), frozenset(cores), VERSION)


def seats_among(workers: dict[str, Host]) -> list[str]:
    """The workers to use: on each host, as many as its workers have cores between them."""
    cores: dict[str, set[int]] = defaultdict(set)
    for host in workers.values():
        cores[host.name] |= host.cores
    seats, taken = [], Counter[str]()
    for address, host in workers.items():
        taken[host.name] += 1
        if taken[host.name] <= len(cores[host.name]):
            seats.append(address)
    return seats


class Pool:
    """Everything travels over the network, so the workers need no disk in common with us.

    Each job is tied to its seat, and it is we who move it when that worker dies. Dask would put
    it beside another job or, with no worker left at that instant, never start it again.
    """

    def __init__(self, client: Client, address: str, local: LocalWorkers | None) -> None:
        self._client, self._address, self._local = client, address, local
        self._workers: dict[str, Host] = {}
        self._running: dict[Future, tuple[Job, str]] = {}
        self._unseated: list[Job] = []
        self._given_up: list[Finished] = []
        self._done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._complain_at = time.monotonic() + PATIENCE_SECONDS

    @property
    def busy(self) -> bool:
        return bool(self._running or self._unseated or self._given_up)

    def free_seats(self) -> list[str]:
        """The seats left once every job that lost its worker has a new one."""
        self._meet_workers()
        self._unseat_stranded()
        taken = {seat for _, seat in self._running.values()}
        free = [seat for seat in seats_among(self._workers) if seat not in taken]
        while free and self._unseated:
            self.start(free.pop(), self._unseated.pop())
        return free

    def start(self, seat: str, job: Job) -> None:
        with self._in_touch(), warnings.catch_warnings():
            # Sending a large scenario with each run costs little beside the run.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(job.work, pure=False, workers=[seat])
        self._running[future] = job, seat
        future.add_done_callback(self._done.put)

    def finished(self) -> Iterator[Finished]:
        """What has ended, after a short wait for the first."""
        while self._given_up:
            yield self._given_up.pop()
        with contextlib.suppress(queue.Empty):
            future = self._done.get(timeout=POLL_SECONDS)
            while True:
                if future in self._running and (ended := self._collect(future)):
                    yield ended
                future = self._done.get_nowait()

    def _collect(self, future: Future) -> Finished | None:
        if future.cancelled():
            raise SolverError(f"The scheduler at {self._address} was lost, or cancelled the work.")
        label = self._running[future][0].label
        try:
            ended = Finished(label, future.result(timeout=CONNECT_SECONDS), None)
        except Exception as error:
            if future.status != "error":
                # Its worker died between finishing and handing over.
                future.add_done_callback(self._done.put)
                return None
            ended = Finished(label, None, error)
        if self._local:
            self._local.restarts = 0
        del self._running[future]
        return ended

    def _unseat_stranded(self) -> None:
        for future, (job, seat) in list(self._running.items()):
            if seat not in self._workers:
                del self._running[future]
                future.release()
                if job.deaths + 1 < MOST_DEATHS:
                    self._unseated.append(job._replace(deaths=job.deaths + 1))
                else:
                    error = SolverError(f"{MOST_DEATHS} workers died on it. Is memory short?")
                    self._given_up.append(Finished(job.label, None, error))

    def _meet_workers(self) -> None:
        if self._local:
            self._local.revive()
        with self._in_touch():
            present = self._client.nthreads()
            new = [address for address in present if address not in self._workers]
            met = self._client.run(describe_host, workers=new, on_error="return") if new else {}
        for address, host in met.items():
            if isinstance(host, Host) and host.version == VERSION:
                self._workers[address] = host
            elif not isinstance(host, OSError):
                found = f"it has {host.version}" if isinstance(host, Host) else host
                raise InputError(f"The worker {address} needs aidfront[study] {VERSION}: {found}.")
        self._workers = {name: host for name, host in self._workers.items() if name in present}
        if present:
            self._complain_at = time.monotonic() + PATIENCE_SECONDS
        elif time.monotonic() > self._complain_at and not self._local:
            self._complain_at = float("inf")
            message = f"The scheduler at {self._address} has no workers. Waiting for some."
            warnings.warn(message, InputWarning, stacklevel=2)

    @contextlib.contextmanager
    def _in_touch(self) -> Iterator[None]:
        try:
            yield
        # Dask has no error of its own for this: it depends on how far its client has closed.
        except Exception as error:
            raise SolverError(f"Lost touch with the scheduler at {self._address}.") from error


@contextlib.contextmanager
def open_pool(scheduler: str | None, workers: int) -> Iterator[Pool]:
    """Join a scheduler, or start a local cluster with that many workers."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(_quiet_dask())
        local = None
        if scheduler is None:
            local = stack.enter_context(local_cluster(workers))
            scheduler = local.address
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
        yield Pool(client, scheduler, local)


def _check_address(scheduler: str) -> None:
    """A client that meets these faults itself hangs on closing, and prints a traceback."""
    get_address_host_port(scheduler)
    is_encrypted = scheduler.startswith(("tls://", "wss://"))
    if is_encrypted and Security().get_connection_args("client")["ssl_context"] is None:
        raise ValueError("Dask's configuration has no TLS certificates")


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for troubles that it mends, or that reach the caller as errors."""
    handlers = logging.getLogger("distributed").handlers
    levels = {handler: handler.level for handler in handlers}
    for handler in levels:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in levels.items():
            handler.setLevel(level)
