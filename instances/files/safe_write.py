"""Atomic writes: a draft beside the target is renamed over it once complete."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from aidfront.instances.errors import InputError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, *inputs: object) -> None:
    """Refuse now, before the work, an output that would fail or that is one of the input files."""
    for source in inputs:
        if isinstance(source, str | os.PathLike):
            with contextlib.suppress(OSError):
                if Path(path).expanduser().samefile(Path(source).expanduser()):
                    raise InputError(f"Cannot write {path}: it is the input. Give another name.")
    with _explained(path):
        _create_draft(_target(path)).unlink()


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a draft beside `path`, which takes its place only if the block ends well."""
    with _explained(path):
        target = _target(path)
        draft = _create_draft(target)
        try:
            yield draft
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _target(path: PathLike) -> Path:
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {Path(path).parent} does not exist.")
    if target.exists():
        if not target.is_file():
            raise InputError(f"Cannot write {path}: it is not an ordinary file.")
        # Fails on a read-only file, and on Windows on one that another program has open.
        target.open("r+b").close()
    return target


def _create_draft(target: Path) -> Path:
    draft = target.with_name(f".aidfront-{secrets.token_hex(6)}.part")
    draft.touch(exist_ok=False)
    return draft


@contextlib.contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
