"""The `study` command."""

import os
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import aidfront
from aidfront.commands import options
from aidfront.heuristics.names import ALGORITHMS
from aidfront.instances.errors import InputError
from aidfront.terminal import progress_bar, say, say_json, say_table, warn

if TYPE_CHECKING:
    import xarray as xr

# What a shell reports for a command that Ctrl-C ended.
INTERRUPTED = 130
TEXT_WIDTH = 100
_PRESET = "the preset's"


@click.command()
@options.output("Where to save, or to resume.", "FOLDER", required=True)
@options.option(
    "--preset",
    str,
    "quick: en1 and en2, 2 instances, 3 runs, 5,000 evaluations. "
    "paper: the same with 30, 30 and 50,000. The options below override it.",
    "NAME",
    default="quick",
)
@options.repeated(
    "--environment -e environments",
    str,
    "A scenario preset such as en1, or your own scenario. Repeat it for more; "
    "scenarios given one NAME are the instances of one environment.",
    "[NAME=]SOURCE",
)
@options.option(
    "--instances", int, "Scenarios to draw from each scenario preset.", show_default=_PRESET
)
@options.names(
    "--algorithms",
    f"all, or from {', '.join(ALGORITHMS)}. The first is set against the others.",
    show_default="the paper's three, and guided at equal time",
)
@options.option("--runs", int, "Seeds for each algorithm on each instance.", show_default=_PRESET)
@options.names(
    "--experiments",
    "own: each algorithm on its own objectives. six: all on six, or on --objectives.",
    show_default="own,six",
)
@options.objectives
@options.option(
    "--evaluations", int, "Compare at this many evaluations a run.", show_default=_PRESET
)
@options.option("--time-limit", float, "Compare at this many seconds a run instead.", "SECONDS")
@options.min_share(default=0.0)
@options.fairness(default="amount", callback=lambda _context, _option, given: given or "amount")
@options.settings
@options.option("--scheduler", str, "A Dask scheduler.", "ADDRESS", show_default="a local cluster")
@options.option("--workers", int, "Processes in the local cluster.", show_default="every core")
@options.encoding
@options.columns
@options.only
@options.as_json
def study(output: Path, environments: list[str] | None, as_json: bool, **keywords: Any) -> None:
    """Compare algorithms over many instances and seeds."""
    named = _by_name(environments) if environments else None
    with progress_bar() as progress:
        outcome = aidfront.study(output, environments=named, **keywords, progress=progress)
    _say_outcome(outcome, output, as_json)
    if not outcome.attrs["complete"]:
        warn("Stopped. Run the same command again to resume.")
        raise SystemExit(INTERRUPTED)


def _by_name(environments: list[str]) -> dict[str, list[str]]:
    from aidfront.validation.study.environments import default_name

    named: dict[str, list[str]] = {}
    for text in environments:
        name, _, source = text.partition("=")
        if not source or os.path.exists(text):  # noqa: PTH110 (Path.exists raises on a long name)
            name, source = default_name(text), text
            if name in named:
                raise InputError(f"Two environments are called {name!r}. Use NAME={text}.")
        named.setdefault(name, []).append(source)
    return named


def _say_outcome(outcome: "xr.Dataset", output: Path, as_json: bool) -> None:
    from aidfront.validation.study.output.files import headline
    from aidfront.validation.study.output.notes import notes
    from aidfront.validation.study.output.tables import tables_of

    tables = tables_of(outcome)
    if as_json:
        summary = outcome.attrs | {"complete": bool(outcome.attrs["complete"])}
        summary["tables"] = {
            table.name: [dict(zip(table.columns, row, strict=True)) for row in table.rows]
            for table in tables
        }
        say_json(summary | {"notes": notes(outcome), "output": str(output)})
        return
    say(headline(outcome))
    for table in tables:
        _say_paragraph(f"{table.title}.")
        say_table(list(table.columns), table.shown(), range(table.text_columns))
    for note in notes(outcome):
        _say_paragraph(note)
    say()
    say(f"Saved to {output}.")


def _say_paragraph(text: str) -> None:
    for line in ["", *textwrap.wrap(text, TEXT_WIDTH)]:
        say(line)
