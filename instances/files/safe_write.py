"""Atomic writes: a draft beside the target is renamed over it, unless the call has read it."""

import contextlib
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from types import FrameType
from typing import NamedTuple

from aidfront.instances.errors import InputError

PathLike = str | os.PathLike[str]


class _Files(NamedTuple):
    read: set[Path]
    to_write: list[PathLike]


_files: ContextVar[_Files | None] = ContextVar("files", default=None)


@contextlib.contextmanager
def protecting_inputs() -> Iterator[None]:
    """Until the block or call ends, no file may be both read and written, whichever comes first.

    An inner block starts afresh, and the outer one does not learn what it read.
    """
    token = _files.set(_Files(set(), []))
    try:
        yield
    finally:
        _files.reset(token)


def record_read(path: PathLike) -> None:
    """Every reader of a user's file calls this."""
    if files := _files.get():
        files.read.add(source := Path(path).expanduser())
        for output in files.to_write:
            _refuse_same(output, source)


def check_writable(path: PathLike) -> None:
    """Refuse now, before the work, an output that would fail or that is one of the input files."""
    with explained(path):
        _check_unlocked(target := _target(path))
        _create_draft(target).unlink()
    if files := _files.get():
        files.to_write.append(path)


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a draft beside `path`, which takes its place only if the block ends well.

    A finished draft that cannot take its place is kept, and the error names it.
    """
    with explained(path):
        target = _target(path)
        draft = _create_draft(target)
        try:
            with _heeding_interrupt():
                yield draft
                with draft.open("r+b") as written:
                    os.fsync(written.fileno())
        except BaseException:
            draft.unlink(missing_ok=True)
            raise
    try:
        _check_unlocked(target)
        # A new file has no mode to keep, and some network drives and memory sticks refuse any.
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with contextlib.suppress(OSError):
            name = f"{target.stem}-kept-{secrets.token_hex(3)}{target.suffix}"
            draft = draft.rename(target.with_name(name))
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Is it open in another program? "
            f"The finished file is kept as {draft}."
        ) from error


@contextlib.contextmanager
def _heeding_interrupt() -> Iterator[None]:
    """Ctrl-C ends the block even if it lands in a finalizer, or a library makes an error of it."""
    handler, interrupts = signal.getsignal(signal.SIGINT), []
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def remember(number: int, frame: FrameType | None) -> None:
        interrupts.append(number)
        handler(number, frame)
        # It returned, so this one only asked a search to stop.
        interrupts.pop()

    signal.signal(signal.SIGINT, remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if interrupts:
            raise KeyboardInterrupt


def _real(path: PathLike) -> Path:
    """Path's own methods raise RuntimeError for a name such as `~week.xlsx`, or a loop of links."""
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


def _target(path: PathLike) -> Path:
    target = _real(path)
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {Path(path).parent} does not exist.")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not an ordinary file.")
    for source in files.read if (files := _files.get()) else ():
        _refuse_same(path, source)
    return target


def _refuse_same(output: PathLike, source: Path) -> None:
    """By device and inode, which sees through links, letter case and other spellings."""
    with contextlib.suppress(OSError):
        if _real(output).samefile(source):
            raise InputError(f"Cannot write {output}: it is the input {source}. Give another name.")


def _check_unlocked(target: Path) -> None:
    """Fails on a read-only file, and on Windows on one that another program has open."""
    if target.exists():
        target.open("r+b").close()


def _create_draft(target: Path) -> Path:
    draft = target.with_name(f".aidfront-{secrets.token_hex(6)}.part")
    draft.touch(exist_ok=False)
    return draft


@contextlib.contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Tell a failure of the file system as one to write `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
