"""The `serve` command."""

from pathlib import Path
from typing import Annotated

import typer


def serve(
    folder: Annotated[
        Path, typer.Argument(help="Where the files, changes and plans are kept. It may be new.")
    ] = Path("operation"),
    port: Annotated[
        int,
        typer.Option(metavar="N", min=0, max=65535, show_default="any free one", help="The port."),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Run an operation from your browser. It needs no network."""
    from aidfront.web.server import run_server

    run_server(folder, port, opens_browser=not no_browser)
