"""One process of the local cluster: `python -m` this module, with the scheduler's address."""

import asyncio
import os
import sys
import threading

import dask
from distributed import Worker

LOOPBACK = "127.0.0.1"
NO_WEB_PAGES = dict.fromkeys(
    ("distributed.scheduler.http.routes", "distributed.worker.http.routes"), ()
)


async def _serve(scheduler: str, scratch: str) -> None:
    worker = Worker(scheduler, nthreads=1, host=LOOPBACK, memory_limit=0, local_directory=scratch)
    async with worker:
        await worker.finished()


def _end_with_driver() -> None:
    # The driver holds the other end of this pipe, which closes even if the driver is killed.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    if sys.platform != "win32":
        # On Windows a pending read would block the loading of extension modules.
        threading.Thread(target=_end_with_driver, daemon=True).start()
    # Dask's profiler would sample each timed run a hundred times a second.
    with dask.config.set({**NO_WEB_PAGES, "distributed.worker.profile.enabled": False}):
        asyncio.run(_serve(*sys.argv[1:]))
    os._exit(0)
