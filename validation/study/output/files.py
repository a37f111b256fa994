"""The files that a study leaves for its reader: the dataset, the tables and the pictures."""

import re
from pathlib import Path

import xarray as xr

from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.files.safe_write import check_writable, replacing
from aidfront.instances.files.table_writer import write_csv
from aidfront.validation.study.output.notes import budget_of, notes
from aidfront.validation.study.output.plots import draw_boxes, draw_regret
from aidfront.validation.study.output.tables import Table, tables_of

DATASET = "study.nc"
MARKDOWN = "tables.md"
PICTURES = {"boxes.png": draw_boxes, "regret.png": draw_regret}

_ACTS_IN_MARKDOWN = re.compile(r"[\\`*\[\]<>|&$~]|\b_|_\b")


def check_files(folder: Path) -> None:
    """Refuse now what could not be written at the end, such as a table open in a spreadsheet."""
    named = [folder / name for name in (DATASET, MARKDOWN, *PICTURES)]
    for path in (*named, *folder.glob("*.csv")):
        check_writable(path)


def write_files(outcome: xr.Dataset, folder: Path) -> None:
    write_netcdf(outcome, folder / DATASET)
    with replacing(folder / MARKDOWN) as draft:
        draft.write_text(markdown(outcome), encoding="utf-8")
    for table in tables_of(outcome, full=True):
        write_csv(folder / f"{table.name}.csv", list(table.columns), table.rows)
    if "score" in outcome and outcome.counted.any():
        for name, draw in PICTURES.items():
            draw(outcome, folder / name)


def headline(outcome: xr.Dataset) -> str:
    finished, planned = outcome.attrs["runs_finished"], outcome.attrs["runs_planned"]
    return f"{finished:,} of {planned:,} runs finished, at {budget_of(outcome)}."


def markdown(outcome: xr.Dataset) -> str:
    blocks = [headline(outcome), *map(_markdown_table, tables_of(outcome))]
    return "\n\n".join([*blocks, *map(_escaped, notes(outcome))]) + "\n"


def _markdown_table(table: Table) -> str:
    rule = ["--:" if specification else "---" for specification in table.columns.values()]
    rows = [list(table.columns), rule, *(map(_escaped, row) for row in table.shown())]
    return "\n".join([_escaped(f"{table.title}."), "", *(f"| {' | '.join(row)} |" for row in rows)])


def _escaped(text: str) -> str:
    return _ACTS_IN_MARKDOWN.sub(r"\\\g<0>", text)
