"""Kernels as plain Python, for a debugger under NUMBA_DISABLE_JIT=1, with numba's arithmetic."""

from collections.abc import Callable
from typing import Any

import numpy as np

_NARROW = {np.int8, np.int16, np.int32, np.uint8, np.uint16, np.uint32}


def interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    """Integers wrap around, as the random streams need, and dividing by 0 is no error."""
    with np.errstate(all="ignore"):
        return function(*map(_as_compiled, arguments))


def _as_compiled(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_Array) if value.dtype.names or value.dtype.type in _NARROW else value
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_as_compiled, value))
    return np.float64(value) if isinstance(value, float) else value


def _element(value: Any) -> Any:
    if type(value) in _NARROW:
        return np.int64(value)
    return _Record(value) if type(value) is np.void else value


class _Array(np.ndarray):
    """Gives records whose fields are attributes, and widens narrow integers before any sum."""

    def __getitem__(self, at: Any) -> Any:
        return _element(super().__getitem__(at))

    def __setitem__(self, at: Any, value: Any) -> None:
        super().__setitem__(at, value._row if isinstance(value, _Record) else value)


class _Record:
    """In `np.record`, a method would hide a field of the same name, such as `item`."""

    def __init__(self, row: np.void) -> None:
        vars(self)["_row"] = row

    def __getattr__(self, field: str) -> Any:
        return _element(self._row[field])

    def __setattr__(self, field: str, value: Any) -> None:
        self._row[field] = value

    __getitem__, __setitem__ = __getattr__, __setattr__
