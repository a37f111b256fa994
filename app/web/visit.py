"""One request as a screen sees it: its fields, the operation, and the ways to answer."""

import json
import math
from collections.abc import Callable, Container
from functools import partial
from typing import Any

import jinja2
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import ImmutableMultiDict
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from aidfront.instances.errors import InputError
from aidfront.summary import formats
from aidfront.web.guard import MOST_FILES, TOO_LARGE
from aidfront.web.jobs import Job, Record, State
from aidfront.web.operation import Operation
from aidfront.web.wording import unflagged

ROUTES: list[Route] = []
# A form has a field for each item at each stop.
_MOST_FIELDS = 1_000_000
_OUTDATED = (
    "Something was changed in another tab since you opened this page, so nothing was saved. "
    "Reload the page to see it, and try again."
)
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("aidfront.web"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {it: getattr(formats, it) for it in ("counted", "percent", "quantity")}
_TEMPLATES.filters |= {"json": json.dumps, "unflagged": unflagged}


class Visit:
    """`fields` are those of the form that was sent, or else of the address."""

    def __init__(self, request: Request, fields: ImmutableMultiDict[str, Any]) -> None:
        self.operation: Operation = request.app.state.operation
        self.root, self.path, self.fields = request.app.state.root, request.path_params, fields
        self.revision = self.operation.state["revision"]
        self.step = request.url.path.removeprefix(f"{self.root}/").partition("/")[0]

    def text(self, name: str) -> str:
        return str(self.fields.get(name, "")).strip()

    def choice(self, name: str, among: Container[str]) -> str:
        if (chosen := str(self.fields.get(name, ""))) not in among:
            raise InputError(f"Choose the {name} from the list, or reload the page.")
        return chosen

    def number(self, name: str, words: str, least: float = 0, *, whole: bool = False) -> Any:
        """None where the field is empty. `words` name it in a fault."""
        try:
            value = float(text) if (text := self.text(name)) else None
        except ValueError:
            value = math.nan
        if value is not None and not (least <= value < 1e15 and not (whole and value % 1)):
            raise InputError(f"{words} must be a {'whole ' * whole}number of at least {least:g}.")
        return value if value is None or value % 1 else int(value)

    def run(self, *, done: bool = False) -> Job:
        """The run that the address names."""
        run = self.operation.runs.get(self.path["run"])
        if run is None or (done and run.state != State.DONE):
            raise HTTPException(404)
        return run

    def scenario(self) -> Record:
        """What the reading found in the inputs, which must be sound."""
        if not (reading := self.operation.reading()) or not reading.outcome.get("ok"):
            raise InputError("The files are not ready. See what is needed under Files.")
        return reading.outcome

    def render(self, template: str, **context: Any) -> bytes:
        page = _TEMPLATES.get_template(f"{template}.html").render(vars(self) | context)
        return page.encode(errors="replace")

    def page(self, main: str, status: int = 200, **context: Any) -> Response:
        """The template `main`, inside the frame of all pages."""
        return HTMLResponse(self.render("frame", main=f"{main}.html", **context), status)

    def go(self, path: str) -> Response:
        return RedirectResponse(f"{self.root}/{path}", 303)


View = Callable[[Visit], Response]


def _route(method: str, path: str, *, edits: bool = False) -> Callable[[View], View]:
    """A view runs in a thread. A form that `edits` must be of the latest revision."""

    def register(view: View) -> View:
        def change(visit: Visit) -> Response:
            with visit.operation.editing:
                if edits and visit.text("revision") != str(visit.operation.state["revision"]):
                    raise HTTPException(409, _OUTDATED)
                return view(visit)

        async def endpoint(request: Request) -> Response:
            if request.method != "POST":
                return await run_in_threadpool(view, Visit(request, request.query_params))
            async with request.form(max_files=MOST_FILES, max_fields=_MOST_FIELDS) as form:
                return await run_in_threadpool(change, Visit(request, form))

        ROUTES.append(Route(path, endpoint, methods=[method]))
        return view

    return register


get, post = partial(_route, "GET"), partial(_route, "POST", edits=True)


def problem_page(request: Request, error: Exception) -> Response:
    status, text = 500, "aidfront met a fault of its own. Its window has the details."
    if isinstance(error, HTTPException):
        status, text = error.status_code, error.detail
        text = "There is no such page." if status in (404, 405) else text
        text = TOO_LARGE if "Too many files" in text else text
    elif isinstance(error, InputError):
        status, text = 400, str(error)
    elif isinstance(error, OSError):
        cause = error.strerror or error
        text = f"The folder cannot be used: {cause}. Is a file open in another program?"
    return Visit(request, request.query_params).page("problem", status, text=text)
