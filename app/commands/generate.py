"""The `generate` command."""

from pathlib import Path
from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.summary.formats import counted
from aidfront.terminal import say, say_json


@click.command()
@click.argument(
    "preset",
    help="flood, villages, islands or cyclone (invented examples), "
    "en1, en2, small or tiny (random).",
)
@options.output("NAME.xlsx, NAME.nc, or a folder for CSV files.", "PATH", required=True)
@options.option("--depots", int, "How many.", show_default="the preset's own")
@options.option("--sites", int, "How many.", show_default="the preset's own")
@options.option("--items", int, "How many.", show_default="the preset's own")
@options.seed
@options.as_json
def generate(preset: str, output: Path, seed: int, as_json: bool, **keywords: Any) -> None:
    """Write a scenario, to try out or to use as a template."""
    scenario = aidfront.generate(preset, output, seed=seed, **keywords)
    depots, sites, items = scenario["route_open"].shape
    variables = depots * sites * items
    if as_json:
        sizes = {"depots": depots, "sites": sites, "items": items, "variables": variables}
        say_json({"preset": preset, "seed": seed, "output": str(output), **sizes})
    else:
        say(
            f"Wrote {output}: {counted(depots, 'depot')}, {counted(sites, 'site')} and "
            f"{counted(items, 'item')}, so {counted(variables, 'variable')}."
        )
