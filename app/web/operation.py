"""The folder of an operation: its inputs, the planner's changes, and each run."""

import hashlib
import shutil
import threading
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import locket

from aidfront.instances.errors import InputError
from aidfront.instances.version import VERSION
from aidfront.web.inputs import Inputs
from aidfront.web.jobs import Job, Record, State, read_json, write_json

FORMAT, STATE_FILE = 1, "operation.json"
_FOLDERS = ("inputs", "replaced", "reading", "runs")
_NEW: Record = {
    "format": FORMAT,
    "revision": 0,
    "changes": [],
    # The table that each form of file holds.
    "tables": {},
    # By run, what became of its trips.
    "carried": {},
    # The run that the planner last went back to, or 0, and the last run that there was by then.
    "adopted": [0, 0],
}


class Operation:
    """One server holds the folder at a time, and it changes anything only under `editing`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder = folder.expanduser().absolute()
        self.inputs = Inputs(folder / "inputs", folder / "replaced")
        self.editing = threading.RLock()
        self.name = folder.resolve().name.encode(errors="replace").decode()
        try:
            self.state = _stored_state(folder)
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = locket.lock_file(str(folder / ".lock"), timeout=0)
            self._lock.acquire()
            self.update()
            self.inputs.folder.mkdir(exist_ok=True)
        except locket.LockError:
            raise InputError(f"aidfront is serving {folder} already. Use its link.") from None
        except OSError as error:
            raise InputError(f"Cannot use the folder {folder}: {error.strerror}.") from error
        self.jobs: dict[str, Job] = {}
        names = (it.name for it in folder.glob("runs/*") if it.name.isdecimal())
        self.runs = {int(name): self.job(f"runs/{name}") for name in sorted(names, key=int)}

    def close(self) -> None:
        self._lock.release()

    def update(self, **fields: object) -> None:
        """Store these fields as a new revision, which outdates the forms that are open."""
        state = self.state | fields | {"revision": self.state["revision"] + 1}
        write_json(self.folder / STATE_FILE, state)
        self.state = state

    def reading(self) -> Job | None:
        """The check of the inputs as they now are, begun if need be. None with no inputs."""
        with self.editing:
            if not self.inputs.files:
                return None
            digest = hashlib.sha256(ascii((VERSION, self.inputs.stamps)).encode()).hexdigest()
            if (place := f"reading/{digest[:12]}") not in self.jobs:
                for outdated in [it for it in [*self.jobs] if it.startswith("reading/")]:
                    self.jobs.pop(outdated).cancel()
                if self.job(place).state != State.DONE:
                    shutil.rmtree(self.folder / "reading", ignore_errors=True)
                    self.job(place).start({"task": "read"})
            return self.job(place)

    def job(self, place: str) -> Job:
        """The one `Job` of a folder, such as `runs/3`."""
        return self.jobs.get(place) or self.jobs.setdefault(place, Job(self.folder, place))

    @property
    def running(self) -> Job | None:
        return next((it for it in [*self.runs.values()] if it.state == State.RUNNING), None)

    @property
    def current(self) -> Job | None:
        """The plan in force: the one that the planner went back to, or the latest made since."""
        adopted, last = self.state["adopted"]
        later = [it for number, it in [*self.runs.items()] if number > last or number == adopted]
        plans = [it for it in later if it.state == State.DONE and it.request["task"] != "solve"]
        return plans[-1] if plans else None

    def adopt(self, number: int, **fields: object) -> None:
        self.update(adopted=[number, max(self.runs, default=0)], **fields)

    def carried(self, run: Job) -> Record:
        """What has left: as last marked on this run's trips, or else as the run took it over."""
        # Loads that were corrected before the run are in its own trips.
        return self.state["carried"].get(run.name) or run.request["carried"] | {"loads": {}}

    def start_run(self, request: Record, given: Mapping[str, Path]) -> Job:
        """The run gets its own copies of the `given` files, under those names."""
        if other := self.running:
            raise InputError(f"Run {other.name} is still going. Wait for it, or stop it.")
        number, before = max(self.runs, default=0) + 1, self.current
        run = self.runs[number] = self.job(f"runs/{number}")
        for name, path in given.items():
            (run.folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, run.folder / name)
        began = f"{datetime.now():%Y-%m-%d %H:%M}"
        usual = {"name": self.name, "began": began, "before": before and int(before.name)}
        run.start(usual | {"changes": self.state["changes"]} | request)
        return run


def _stored_state(folder: Path) -> Record:
    if not (path := folder / STATE_FILE).exists():
        if taken := [name for name in _FOLDERS if (folder / name).exists()]:
            raise InputError(f'{folder} has its own "{taken[0]}". Give a new folder to serve.')
        return _NEW
    state = read_json(path)
    if isinstance(state, dict) and state.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path} is of format {state['format']}. Upgrade aidfront to open it.")
    if not isinstance(state, dict) or any(type(state.get(it)) is not type(_NEW[it]) for it in _NEW):
        raise InputError(f"{path} is damaged. Put back a copy of it, or serve a new folder.")
    return state
