"""The child process of a job. It runs in the job's folder, and is given the server's process id."""

import contextlib
import json
import sys
import threading
import time
import traceback
from importlib import import_module
from pathlib import Path

import psutil

from aidfront.instances.errors import AidfrontError
from aidfront.models.run_control import RunControl
from aidfront.web.jobs import OUTCOME, PROGRESS, REQUEST, STOP, Record, State, read_json, write_json

_POLL_SECONDS = 0.2


def main(server_id: int) -> None:
    request, latest = read_json(Path(REQUEST)), Record()
    control = RunControl(progress=lambda share, words: latest.update(share=share, words=words))
    threading.Thread(target=_watch, args=(server_id, control, latest), daemon=True).start()
    is_read = request["task"] == "read"
    try:
        module = import_module(f"aidfront.web.work.{'reading' if is_read else 'planning'}")
        outcome = module.work(request, control) | {"state": State.DONE}
    except AidfrontError as error:
        outcome = {"state": State.FAILED, "error": str(error).splitlines()}
    except MemoryError:
        outcome = {"state": State.FAILED, "error": ["This computer ran out of memory."]}
    except Exception:
        traceback.print_exc()
        fault = f"aidfront met a fault of its own. The details are in {Path('log.txt').absolute()}."
        outcome = {"state": State.FAILED, "error": [fault]}
    write_json(Path(OUTCOME), outcome)


def _watch(server_id: int, control: RunControl, latest: Record) -> None:
    """Pass on the progress, and cancel once the planner asks for that or the server is gone."""
    while True:
        if Path(STOP).exists() or not _is_alive(server_id):
            control.cancel()
        # Written in place: Windows cannot replace a file that the server is reading.
        with contextlib.suppress(OSError):
            Path(PROGRESS).write_text(json.dumps(dict(latest), default=float), "utf-8")
        time.sleep(_POLL_SECONDS)


def _is_alive(process_id: int) -> bool:
    try:
        return psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


if __name__ == "__main__":
    main(int(sys.argv[1]))
