"""The `report` command."""

from pathlib import Path

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import say, say_json


@click.command()
@options.result
@options.output("The HTML file to write.", required=True)
@options.option(
    "--against", Path, "Draw the plans over this result's, such as an exact front.", "RESULT"
)
@options.as_json
def report(result: Path, output: Path, against: Path | None, as_json: bool) -> None:
    """Write a page for comparing the plans and choosing one. It needs no network."""
    size = len(aidfront.report(result, output, against=against).encode())
    if as_json:
        say_json({"output": str(output), "bytes": size})
    else:
        say(f"Saved to {output} ({size / 1e6:.1f} MB). Open it in a browser; it needs no network.")
