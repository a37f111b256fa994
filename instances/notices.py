"""Notices: what a call assumed or left aside, as data and as warnings."""

import contextlib
import inspect
import json
import warnings
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from aidfront.instances.errors import InputWarning


class Notice(NamedTuple):
    """`table` names the file or sheet, and `column` is a heading as the user typed it."""

    text: str
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        where = self.table if self.row is None else f"{self.table}, row {self.row}"
        return f"{where}: {self.text}" if self.table else self.text


class _Quiet(list[Notice]):
    pass


_collectors: ContextVar[tuple[list[Notice], ...]] = ContextVar("notices", default=())


@contextlib.contextmanager
def collected_notices(*, quietly: bool = False) -> Iterator[list[Notice]]:
    """A list that gathers the notices of this thread, until the block or the call ends.

    Those that are gathered `quietly` raise no warning.
    """
    notices: list[Notice] = _Quiet() if quietly else []
    token = _collectors.set((*_collectors.get(), notices))
    try:
        yield notices
    finally:
        _collectors.reset(token)


def notices_attribute(earlier: Mapping[str, Any]) -> dict[str, str]:
    """The attribute that holds the outermost call's notices, after any in the `earlier` ones."""
    own = _collectors.get()[0] if _collectors.get() else []
    notices = [notice._asdict() for notice in dict.fromkeys(stored_notices(earlier) + own)]
    return {"notices": json.dumps(notices, ensure_ascii=False)} if notices else {}


def stored_notices(attributes: Mapping[str, Any]) -> list[Notice]:
    """The notices among a result's attributes. Text that is not ours counts as one."""
    try:
        return [Notice(**fields) for fields in json.loads(attributes.get("notices", "[]"))]
    except (ValueError, TypeError):
        return [Notice(str(attributes["notices"]))]


def notify(notice: Notice | str, *, warns: bool = True) -> None:
    """Give a notice to every collector, and raise it as a warning at the caller's own line."""
    notice = Notice(notice) if isinstance(notice, str) else notice
    for notices in _collectors.get():
        notices.append(notice)
    if not warns or any(isinstance(notices, _Quiet) for notices in _collectors.get()):
        return
    frame = inspect.currentframe()
    assert frame is not None
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "aidfront":
        frame = frame.f_back
    warning = InputWarning(str(notice))
    warning.text, warning.table, warning.row, warning.column = notice
    # Unlike `warn`, this keeps no record of what it has shown, so a second read warns as well.
    where = frame.f_code.co_filename, frame.f_lineno, frame.f_globals.get("__name__", "")
    warnings.warn_explicit(warning, InputWarning, *where)
