"""A job: a folder with a request, which a child process answers with progress and an outcome."""

import contextlib
import json
import os
import subprocess
import sys
from enum import StrEnum, auto
from pathlib import Path
from typing import Any

import psutil

from aidfront.instances.files.safe_write import replacing

Record = dict[str, Any]

REQUEST, PROGRESS, OUTCOME, STOP = "request.json", "progress.json", "outcome.json", "stop"


class State(StrEnum):
    RUNNING = auto()
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()
    INTERRUPTED = auto()


def read_json(path: Path) -> Any:
    """An empty record where the file is missing or unfinished."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}


def write_json(path: Path, content: Any) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, indent=1), "utf-8")


class Job:
    """No file says that a job is running, so none can look alive after its server has died."""

    def __init__(self, home: Path, place: str) -> None:
        self.place, self.folder = place, home / place
        self.name, self.request = self.folder.name, read_json(self.folder / REQUEST)
        self._process: subprocess.Popen[bytes] | None = None
        self._outcome: Record = {}

    def start(self, request: Record) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        for name in (PROGRESS, OUTCOME, STOP):
            (self.folder / name).unlink(missing_ok=True)
        write_json(self.folder / REQUEST, request)
        with (self.folder / "log.txt").open("wb") as log:
            # In its own session, or console on Windows, the server's Ctrl-C cannot reach it.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "aidfront.web.work.child", str(os.getpid())],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        self.request, self._outcome = request, {}

    @property
    def outcome(self) -> Record:
        self._outcome = self._outcome or read_json(self.folder / OUTCOME)
        return self._outcome

    @property
    def state(self) -> State:
        # Asked first, since the child writes its outcome and then ends.
        is_alive = self._process is not None and self._process.poll() is None
        return State(self.outcome.get("state", State.RUNNING if is_alive else State.INTERRUPTED))

    @property
    def progress(self) -> Record:
        latest = {"share": None, "words": "starting"} | read_json(self.folder / PROGRESS)
        return latest | {"state": self.state, "is_stopping": (self.folder / STOP).exists()}

    def stop(self) -> None:
        """Ask for the best so far. A file serves on every system, where a signal would not."""
        (self.folder / STOP).touch()

    def cancel(self) -> None:
        """End the child at once, with any helpers that compile for it."""
        if self._process and self.state == State.RUNNING:
            with contextlib.suppress(psutil.Error):
                child = psutil.Process(self._process.pid)
                for process in (child, *child.children(recursive=True)):
                    process.kill()
            self._process.wait()
            if not self.outcome:
                write_json(self.folder / OUTCOME, {"state": State.CANCELLED})
