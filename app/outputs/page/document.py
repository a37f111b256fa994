"""Putting the page's markup, styles, scripts and data into one file."""

import base64
import hashlib
import json
from collections.abc import Mapping
from importlib.resources import files
from string import Template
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

    own = "\n".join(read_part(f"scripts/{name}.js") for name in _SCRIPTS)
    scripts = {"library": get_plotlyjs(), "script": f'(() => {{\n"use strict";\n{own}}})();'}
    data = json.dumps(content, separators=(",", ":"), allow_nan=False)
    html = Template(read_part("page.html")).substitute(
        title=_TITLES.get(content["method"], "Relief plans"),
        policy=security_policy(*scripts.values()),
        style="\n".join(read_part(f"styles/{name}.css") for name in _STYLES),
        data=data.replace("<", "\\u003c"),
        **scripts,
    )
    if path is not None:
        with replacing(path) as draft:
            draft.write_bytes(html.encode())
    return html


def security_policy(*scripts: str) -> str:
    """The browser is to fetch nothing, and to run these scripts and no others."""
    digests = (base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests) or "'none'"
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def read_part(name: str) -> str:
    return files("aidfront.outputs.page").joinpath(name).read_text(encoding="utf-8")
