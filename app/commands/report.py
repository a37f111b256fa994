"""The `report` command."""

from pathlib import Path
from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.terminal import say, say_json


def report(
    result: options.ResultArgument,
    output: Annotated[Path, options.output("The HTML file to write.")],
    against: Annotated[
        Path | None,
        typer.Option(
            metavar="RESULT", help="Draw the plans over this result's, such as an exact front."
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a page for comparing the plans and choosing one. It needs no network."""
    size = len(aidfront.report(result, output, against=against).encode())
    if as_json:
        say_json({"output": str(output), "bytes": size})
    else:
        say(f"Saved to {output} ({size / 1e6:.1f} MB). Open it in a browser; it needs no network.")
