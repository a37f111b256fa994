"""`aidfront generate`."""

from pathlib import Path
from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.summary.formats import counted
from aidfront.terminal import say, say_json

Size = Annotated[int | None, typer.Option(help="How many.", show_default="the preset's own")]


def generate(
    preset: Annotated[
        str,
        typer.Argument(
            metavar="PRESET",
            help="flood, villages, islands or cyclone (invented examples), "
            "en1, en2, small or tiny (random).",
        ),
    ],
    output: Annotated[Path, options.output("NAME.xlsx, NAME.nc, or a folder for CSV files.")],
    depots: Size = None,
    sites: Size = None,
    items: Size = None,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
) -> None:
    """Write a scenario, to try out or to use as a template."""
    scenario = aidfront.generate(**options.keywords(locals()))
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
