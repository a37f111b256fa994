"""A study's folder: its settings, and one small file for each finished piece of work."""

import contextlib
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import locket
import numpy as np

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike, check_writable, replacing
from aidfront.instances.notices import notify
from aidfront.instances.version import FORMAT_VERSION, VERSION, check_format_version
from aidfront.models.bounds.dual_bounds import Bounds
from aidfront.models.objective_names import OBJECTIVES
from aidfront.validation.study.design import Design, Instance, RunKey
from aidfront.validation.study.execution.runs import RunRecord

SETTINGS = "settings.json"
LOCK = ".lock"
PROGRESS = "runs"
# What a study of format version 1 means by leaving these out.
_UNRECORDED = {"objectives": list(OBJECTIVES), "fairness": "amount"}

Saved = TypeVar("Saved")


class Store:
    """`runs` and `bounds` hold what is on disk. A file's name is its key, so none counts twice."""

    def __init__(self, folder: Path, design: Design) -> None:
        self.folder, self._design = folder, design
        self.runs: dict[RunKey, RunRecord] = {}
        self.bounds: dict[Instance, Bounds] = {}
        read_record = partial(_record_from, scored=design.scored)
        for key in design.run_keys():
            if record := _read(self._run_path(key), read_record):
                self.runs[key] = record
        for instance in design.instances:
            if bounds := _read(self._path(instance, "bounds"), Bounds.from_dict):
                self.bounds[instance] = bounds

    def save_run(self, key: RunKey, record: RunRecord) -> None:
        scores = dict(zip(self._design.scored, record.scores.T, strict=True))
        _write(self._run_path(key), asdict(record) | {"scores": scores})
        self.runs[key] = record

    def save_bounds(self, instance: Instance, bounds: Bounds) -> None:
        _write(self._path(instance, "bounds"), asdict(bounds))
        self.bounds[instance] = bounds

    def _run_path(self, key: RunKey) -> Path:
        aim = "six" if key.objectives == self._design.objectives else "own"
        return self._path(key.instance, f"{key.algorithm}-{aim}-seed{key.seed}")

    def _path(self, instance: Instance, name: str) -> Path:
        # Positions rather than the user's names, which need not be legal in a file's name.
        return self.folder / PROGRESS / f"e{instance.environment}-i{instance.number}-{name}.json"


@contextlib.contextmanager
def open_store(output: PathLike, design: Design) -> Iterator[Store]:
    """Start a folder or resume one, and keep other drivers out of it meanwhile."""
    folder = Path(output).expanduser()
    with contextlib.ExitStack() as held:
        try:
            _check_folder(folder)
            folder.mkdir(parents=True, exist_ok=True)
            # The system releases this lock when its process ends, however it ends.
            held.enter_context(locket.lock_file(str(folder.resolve() / LOCK), timeout=0))
            version = _claim(folder, design)
            (folder / PROGRESS).mkdir(exist_ok=True)
        except locket.LockError:
            raise InputError(f"Another study is running in {folder}.") from None
        except OSError as error:
            raise InputError(f"Cannot use {folder}: {error.strerror or error}.") from error
        check_writable(folder / PROGRESS / SETTINGS)
        store = Store(folder, design)
        if version != VERSION and any(key not in store.runs for key in design.run_keys()):
            notify(
                f"aidfront {version} began the study in {folder}, and the algorithms of {VERSION} "
                "may differ. For runs of one version only, choose a new folder."
            )
        yield store


def _check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"Cannot use {folder}: it is a file, and a study needs a folder.")
    names = [path.name for path in folder.iterdir()] if folder.exists() else []
    if SETTINGS not in names and any(not name.startswith(".") for name in names):
        raise InputError(f"{folder} holds other files, and no study. Choose a new folder.")


def _claim(folder: Path, design: Design) -> str:
    """Record the settings, or check them against those recorded; return who recorded them."""
    path, wanted = folder / SETTINGS, design.recorded()
    if not path.exists():
        versions = {"format_version": FORMAT_VERSION, "aidfront_version": VERSION}
        _write(path, versions | wanted, indent=2)
    try:
        found = _UNRECORDED | json.loads(path.read_bytes())
        version = str(found["aidfront_version"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or not a study's. Choose a new folder.") from None
    check_format_version(found, str(path))
    differing = [name for name in wanted if found.get(name) != wanted[name]]
    if differing:
        faults = [
            f"{name}: {_shown(found.get(name))} there, {_shown(wanted[name])} here"
            for name in differing
            if name != "scenarios"
        ]
        raise InputError(
            f"{folder} holds a study with other settings. Repeat them, or choose a new folder.",
            faults or ["scenarios: the numbers in at least one have changed"],
        )
    return version


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(str, value))
    return "none" if value is None else str(value)


def _write(path: Path, values: dict[str, Any], indent: int | None = None) -> None:
    with replacing(path) as draft:
        text = json.dumps(values, indent=indent, default=lambda array: array.tolist())
        draft.write_text(text + "\n", encoding="ascii")


def _read(path: Path, build: Callable[[dict[str, Any]], Saved]) -> Saved | None:
    try:
        return build(json.loads(path.read_bytes()))
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except (ValueError, KeyError, TypeError, AttributeError):
        notify(f"{path} is damaged, so its work is done again.")
        return None


def _record_from(saved: dict[str, Any], scored: tuple[str, ...]) -> RunRecord:
    scores = saved["scores"]
    if isinstance(scores, list):
        # Format version 1 has a row of the six for each plan, and names no version.
        scores = dict(zip(OBJECTIVES, np.reshape(scores, (-1, len(OBJECTIVES))).T, strict=True))
        saved["version"] = "0.1.0"
    saved["scores"] = np.array([scores[name] for name in scored], float).T
    saved["trace"] = np.array(saved["trace"], float).reshape(-1, 2)
    return RunRecord(**saved)
