"""The `serve` command."""

from pathlib import Path

import click

from aidfront.commands import options


@click.command()
@click.argument(
    "folder",
    type=Path,
    default="operation",
    help='Where the files, changes and plans are kept: by default "operation". It may be new.',
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port.",
    show_default="any free one",
)
@options.flag("--no-browser", "Only print the link.")
def serve(folder: Path, port: int, no_browser: bool) -> None:
    """Run an operation from your browser. It needs no network."""
    from aidfront.web.server import run_server

    run_server(folder, port, opens_browser=not no_browser)
