"""Compiling a run's kernels before its clock starts, in parallel where none is cached.

numba compiles one function at a time in a process. So helper processes, which run this module,
take kernels from the same queue and leave them in the cache. If a helper fails, nothing is lost
but its time.
"""

import contextlib
import gc
import os
import subprocess
import sys
import threading
from collections import deque
from importlib import import_module

from aidfront.models.jit.cache import imported_by
from aidfront.models.jit.compiling import KERNELS, on_first_compile

# The slowest kernel takes a third of the time, so more would finish no sooner.
MOST_HELPERS = 2


def compile_kernels(module: str, workers: int = 1) -> None:
    """Load or compile every kernel that an imported module can reach."""
    wanted = [name for name in list(KERNELS) if name[0] in imported_by(module)]
    waiting, threads = deque(wanted), []
    with contextlib.ExitStack() as cleanup:

        def start_helpers() -> None:
            # The compiler makes a great many objects, and little garbage.
            if gc.isenabled():
                gc.disable()
                cleanup.callback(gc.enable)
            for _ in range(min(workers - 1, len(waiting), MOST_HELPERS)):
                with contextlib.suppress(OSError):
                    helper = cleanup.enter_context(_new_helper())
                    threads.append(threading.Thread(target=_feed, args=(helper, waiting)))
                    threads[-1].start()
                    cleanup.callback(threads[-1].join)
                    cleanup.callback(helper.kill)

        with on_first_compile(start_helpers), contextlib.suppress(IndexError):
            while True:
                KERNELS[waiting.popleft()]()
        for thread in threads:
            thread.join()
    for name in wanted:
        KERNELS[name]()


def _new_helper() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )


def _feed(helper: subprocess.Popen[bytes], waiting: deque[tuple[str, str]]) -> None:
    assert helper.stdin is not None
    assert helper.stdout is not None
    with contextlib.suppress(IndexError, OSError):
        while helper.stdout.readline():
            helper.stdin.write(f"{' '.join(waiting.pop())}\n".encode())


def _serve() -> None:
    gc.disable()
    print("ready", flush=True)
    for line in sys.stdin:
        module, function = line.split()
        import_module(module)
        KERNELS[module, function]()
        print("ready", flush=True)


if __name__ == "__main__":
    _serve()
