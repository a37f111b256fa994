"""Arrays of records whose changes can be undone in time proportional to what was changed.

A row is saved in the second half of its array when it is first changed. Its field `changed` then
links it to the row that was saved before.
"""

from typing import Any

import numpy as np

from aidfront.models.jit.compiling import inlined, part


def record(whole: str, figures: str = "") -> np.dtype[Any]:
    """A record of indices and of floats, each named in a string."""
    fields = [(name, np.uint32) for name in whole.split()]
    return np.dtype([*fields, *((name, np.float64) for name in figures.split())], align=True)


@inlined
def save_row(rows: Any, at: int, latest: int) -> int:
    """Gives the new end of the chain: 1 + the last row saved, as `latest` is."""
    if rows[at].changed:
        return latest
    rows[len(rows) // 2 + at] = rows[at]
    rows[at].changed = latest + 1
    return at + 1


@inlined
def save_beside(rows: Any, table: Any, at: int) -> None:
    """Before `save_row`, save the same row of a table that goes with the records."""
    if not rows[at].changed:
        for column in range(table.shape[1]):
            table[len(table) // 2 + at, column] = table[at, column]


@part
def restore_beside(rows: Any, table: Any, latest: int) -> None:
    while latest:
        for column in range(table.shape[1]):
            table[latest - 1, column] = table[len(table) // 2 + latest - 1, column]
        latest = rows[latest - 1].changed - 1


@part
def settle_rows(rows: Any, latest: int, is_kept: bool) -> None:
    while latest:
        at = latest - 1
        latest = rows[at].changed - 1
        if not is_kept:
            rows[at] = rows[len(rows) // 2 + at]
        rows[at].changed = 0
