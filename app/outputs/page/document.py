"""Putting the page's markup, styles, scripts and data into one file."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from aidfront.instances.files.safe_write import PathLike, replacing

PAGE_SUFFIXES = (".html", ".htm")
_TITLES = {"dispatch": "Relief dispatch", "schedule": "Relief schedule"}
_STYLES = ("base", "choice", "plan", "map", "timetable", "print")
# They share one scope, and each uses only those before it.
_SCRIPTS = (
    *(f"common/{name}" for name in ("basics", "tables", "charts", "shares", "times")),
    "situation",
    *(f"choosing/{name}" for name in ("choice", "parallel", "controls", "ranking", "reference")),
    *(f"map/{name}" for name in ("projection", "placing", "legs", "marks", "map")),
    *(f"plan/{name}" for name in ("figures", "commands", "shipments", "scores", "heatmap")),
    *(f"plan/{name}" for name in ("flows", "trips", "filters", "details")),
    *(f"timetable/{name}" for name in ("timeline", "vehicles", "stock", "progress")),
    "bookmark",
    "main",
)


def write_page(content: Mapping[str, Any], path: PathLike | None) -> str:
    """The whole page, saved if there is a path. Users' text enters it only as JSON."""
    from plotly.offline import get_plotlyjs

    own = "\n".join(_source(f"scripts/{name}.js") for name in _SCRIPTS)
    scripts = get_plotlyjs(), f'(() => {{\n"use strict";\n{own}}})();'
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    title = _TITLES.get(content["method"], "Relief plans")
    return write_html(path, "page.html", _STYLES, scripts, title=title, data=data)


def write_html(
    path: PathLike | None, body: str, styles: Sequence[str], scripts: Sequence[str], **context: Any
) -> str:
    """The template `body` in the frame of a page that needs no other file."""
    from jinja2 import Environment, FunctionLoader

    templates = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    context |= {"body": body, "styles": styles, "scripts": scripts, "source": _source}
    html = templates.get_template("frame.html").render(context, policy=_security_policy(scripts))
    if path is not None:
        with replacing(path) as draft:
            draft.write_bytes(html.encode())
    return html


def _security_policy(scripts: Sequence[str]) -> str:
    """The browser is to fetch nothing, and to run these scripts and no others."""
    digests = (base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests) or "'none'"
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def _source(name: str) -> str:
    return files("aidfront.outputs.page").joinpath(name).read_text(encoding="utf-8")
