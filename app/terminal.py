"""Writing to the terminal. Users' text passes through here and stays text."""

import contextlib
import errno
import json
import math
import os
import re
import sys
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from aidfront.instances.errors import InputError
from aidfront.summary.document import Section, Summary, run_title

# More rows than this would scroll the rest of a summary off the screen.
MOST_ROWS = 15
# Control codes, and the marks that reorder the rest of a line.
_ACTS_ON_TERMINAL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
# What a pipe with no reader gives, on POSIX and on Windows.
_READER_LEFT = (errno.EPIPE, errno.EINVAL)


def plain(text: object) -> str:
    """Spell out the characters that a terminal would obey rather than show."""
    return _ACTS_ON_TERMINAL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(line: str = "") -> None:
    """Print one line of a result."""
    _print(plain(line), sys.stdout)


def warn(line: str) -> None:
    """Print one line of a warning or an error."""
    _print(plain(line), sys.stderr)


def say_json(summary: Mapping[str, Any]) -> None:
    """Print one JSON object. NumPy values become plain ones, and non-finite numbers null."""
    _print(json.dumps(_jsonable(summary), allow_nan=False), sys.stdout)


def say_summary(summary: Summary, as_json: bool) -> None:
    """Print a summary's data, or its sections. A long table is cut, since `--json` has it all."""
    if as_json:
        return say_json(summary.data)
    say_run(summary.data)
    return say_sections(summary.sections.values())


def say_sections(sections: Iterable[Section], most_rows: int | None = MOST_ROWS) -> None:
    for at, section in enumerate(filter(any, sections)):
        for line in [""] * bool(at) + [section.lead] * bool(section.lead):
            say(line)
        if figures := [(name, value, why) for name, value, why in section.figures if value]:
            say_table(figures[0], figures[1:], text_columns=(0, 2))
        if section.table:
            say_table(section.table.header, section.table.rows[:most_rows])
            if most_rows and (more := len(section.table.rows) - most_rows) > 0:
                say(f"  and {more:,} more; --json lists them all")
        for note in section.notes:
            say(note)


def say_run(attributes: Mapping[str, Any]) -> None:
    """Print the line that heads a result: the scenario's name and the time of the run."""
    if title := run_title(attributes):
        say(title)


def say_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Container[int] = (0,)
) -> None:
    """Print aligned columns, never cut short: the `text_columns` left, the others right."""
    from rich.cells import cell_len

    lines = [[plain(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [
            cell + gap if column in text_columns else gap + cell
            for column, (cell, gap) in enumerate(zip(line, gaps, strict=True))
        ]
        _print(("  " + "  ".join(cells)).rstrip(), sys.stdout)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float | None, str], None] | None]:
    """A progress callback that draws on standard error, or None where that is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, markup=False, emoji=False, highlight=False),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("starting", total=None)

        def update(share_done: float | None, words: str) -> None:
            total = None if share_done is None else 1.0
            bar.update(task, total=total, completed=share_done, description=plain(words))

        yield update


def _print(line: str, stream: TextIO | None) -> None:
    """A reader that leaves early, as `head` does, changes neither the work nor the exit status."""
    if stream is None:
        return
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        # What is left in the buffer would fail again when Python exits.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        if stream is sys.stdout and error.errno not in _READER_LEFT:
            raise InputError(f"Cannot write to standard output: {error.strerror}.") from error


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
