"""Errors that are the user's to read: the command line prints them without a traceback."""

from collections.abc import Iterable
from typing import Any


class AidfrontError(Exception):
    """Base of every error that aidfront raises on purpose."""


class InputError(AidfrontError, ValueError):
    """Bad data or a bad option. `faults` lists every fault found, one line each."""

    def __init__(self, message: str, faults: Iterable[str] = ()) -> None:
        self.message = message
        self.faults = tuple(faults)
        super().__init__("\n  ".join((message, *self.faults)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.message, self.faults)


class SolverError(AidfrontError):
    """The input was sound, but the search or the solver has no plan to give."""


class InputWarning(UserWarning):
    """Input that was read on an assumption which its author should check.

    `text` says what was assumed. `table`, `row` and `column` say where, or are None.
    """

    text: str = ""
    table: str | None = None
    row: int | None = None
    column: str | None = None
