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

from distributed import Client, Future

from aidfront.instances.errors import InputError, InputWarning, SolverError
from aidfront.instances.version import VERSION
from aidfront.validation.study.local_cluster import LocalWorkers, local_cluster

CONNECT_SECONDS = 10
# How soon Ctrl-C, and a worker that comes or goes, are noticed.
POLL_SECONDS = 0.25
# A cluster behind a job queue may take long to get workers, so the wait is reported but not ended.
PATIENCE_SECONDS = 20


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
    """Everything travels over the network, so the workers need no disk in common with us."""

    def __init__(self, client: Client, address: str, local: LocalWorkers | None) -> None:
        self._client, self._address, self._local = client, address, local
        self._workers: dict[str, Host] = {}
        self._running: dict[Future, tuple[Hashable, str]] = {}
        self._done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._complain_at = time.monotonic() + PATIENCE_SECONDS

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def free_seats(self) -> list[str]:
        self._meet_workers()
        seats = seats_among(self._workers)
        taken = {seat for _, seat in self._running.values()}
        # Work whose seat has gone has moved to another, and counts all the same.
        room = max(0, len(seats) - len(self._running))
        return [seat for seat in seats if seat not in taken][:room]

    def start(self, seat: str, label: Hashable, work: Callable[[], object]) -> None:
        with self._in_touch(), warnings.catch_warnings():
            # Sending a large scenario with each run costs little beside the run.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(work, pure=False, workers=[seat], allow_other_workers=True)
        self._running[future] = label, seat
        future.add_done_callback(self._done.put)

    def finished(self) -> Iterator[Finished]:
        """What has ended, after a short wait for the first."""
        with contextlib.suppress(queue.Empty):
            future = self._done.get(timeout=POLL_SECONDS)
            while True:
                if ended := self._collect(future):
                    yield ended
                future = self._done.get_nowait()

    def _collect(self, future: Future) -> Finished | None:
        value, error = None, None
        try:
            value = future.result(timeout=CONNECT_SECONDS)
        except TimeoutError as late:
            if future.status != "error":
                # Its worker died before handing it over, and Dask is doing the work again.
                future.add_done_callback(self._done.put)
                return None
            error = late
        except Exception as failure:
            error = failure
        if self._local and error is None:
            self._local.restarts = 0
        return Finished(self._running.pop(future)[0], value, error)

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


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for troubles that it mends, or that reach the caller as errors."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
