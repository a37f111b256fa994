"""Cells from a pandas data frame."""

import itertools
from numbers import Integral, Real
from typing import Any

import pandas as pd

from aidfront.instances.errors import InputError
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.sheets.guarding import verbatim
from aidfront.instances.sheets.sheet import Cell, Sheet
from aidfront.instances.size_limits import MOST_UNITS


def read_frame(name: str, frame: Any, findings: Findings) -> Sheet:
    """A frame's cells, with its index where that holds labels. Rows count from 0, as in `iloc`."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} must be a pandas DataFrame, not {type(frame).__name__}.")
    if frame.columns.nlevels > 1:
        raise InputError(f"{name} has several levels of column names. Give it one.")
    headings, columns = list(frame.columns), [column for _, column in frame.items()]
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        if labels.name not in headings and (labels.name is not None or labels.dtype.kind == "O"):
            headings.insert(0, "" if labels.name is None else labels.name)
            columns.insert(0, labels)
    cells = [
        ["" if gap else _content(value) for value, gap in zip(column, column.isna(), strict=True)]
        for column in columns
    ]
    rows = itertools.chain([list(map(_content, headings))], zip(*cells, strict=True))
    return Sheet(f"the {name} frame", rows, findings, first_row_number=-1)


def _content(value: Any) -> Cell:
    if isinstance(value, str):
        return verbatim(value)
    if isinstance(value, bool) or (isinstance(value, Integral) and abs(int(value)) >= MOST_UNITS):
        return str(value)
    return float(value) if isinstance(value, Real) else str(value)
