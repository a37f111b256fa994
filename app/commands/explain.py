"""The `explain` command."""

from pathlib import Path
from typing import Annotated

import typer

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say, say_json, say_run, say_sections


def explain(
    result: options.ResultArgument,
    site: Annotated[
        str | None, typer.Option(metavar="NAME", help="Give only this site's statement.")
    ] = None,
    output: Annotated[
        list[Path] | None, options.output("A file to write: .html or .xlsx. Repeat it.")
    ] = None,
    helps: Annotated[
        bool | None,
        typer.Option(
            "--helps/--no-helps",
            help="Rank what would help, by planning again with each change.",
            show_default="unless --site is given",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    as_json: options.AsJson = False,
) -> None:
    """Say why each site is short, and what would help most."""
    keywords = options.keywords(locals())
    from aidfront.summary.explanation import donors_page, statements

    with progress_bar() as progress:
        data = aidfront.explain(**keywords, progress=progress)
    if as_json:
        return say_json(data)
    say_run(data)
    pages = [] if output and site is None else statements(data)
    for title, sections in pages + ([] if data["helps"] is None else [donors_page(data)]):
        say()
        say(f"== {title} ==")
        say_sections(sections, most_rows=None)
    if output:
        say()
        say(f"Saved in {', '.join(data['output'])}, with each statement on a page of its own.")
    return None
