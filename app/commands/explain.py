"""The `explain` command."""

from typing import Any

import click

import aidfront
from aidfront.commands import options
from aidfront.terminal import progress_bar, say, say_json, say_run, say_sections


@click.command()
@options.result
@options.option("--site", str, "Give only this site's statement.", "NAME")
@options.outputs("A file to write: .html or .xlsx. Repeat it.")
@click.option(
    "--helps/--no-helps",
    default=None,
    help="Rank what would help, by planning again with each change.",
    show_default="unless --site is given",
)
@options.time_limit
@options.seed
@options.workers
@options.as_json
def explain(as_json: bool, **keywords: Any) -> None:
    """Say why each site is short, and what would help most."""
    from aidfront.summary.explanation import donors_page, statements

    with progress_bar() as progress:
        data = aidfront.explain(**keywords, progress=progress)
    if as_json:
        return say_json(data)
    say_run(data)
    pages = [] if keywords["output"] and keywords["site"] is None else statements(data)
    for title, sections in pages + ([] if data["helps"] is None else [donors_page(data)]):
        say()
        say(f"== {title} ==")
        say_sections(sections, most_rows=None)
    if keywords["output"]:
        say()
        say(f"Saved in {', '.join(data['output'])}, with each statement on a page of its own.")
    return None
