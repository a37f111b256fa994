"""Putting the web app together, and serving it on the loopback address."""

import contextlib
import gc
import mimetypes
import socket
import threading
import webbrowser
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from aidfront.instances.errors import InputError
from aidfront.terminal import say
from aidfront.web.guard import HOST, Guard, Keys
from aidfront.web.operation import Operation
from aidfront.web.pages import adjust, carry_on, files, plan, runs  # noqa: F401 (their routes)
from aidfront.web.visit import ROUTES, problem_page

_OBJECTS_BETWEEN_COLLECTIONS = 2000


def build_app(operation: Operation, keys: Keys) -> Starlette:
    # Some Windows machines call scripts plain text, which a browser would then refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    static = Mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    failures = 400, 404, 405, 409, InputError, OSError, 500
    app = Starlette(
        routes=[Mount(keys.root, routes=[*ROUTES, static])],
        middleware=[Middleware(Guard, keys)],
        exception_handlers=dict.fromkeys(failures, problem_page),
    )
    app.state.operation, app.state.root = operation, keys.root
    return app


def run_server(folder: Path, port: int, *, opens_browser: bool) -> None:
    """Serve until Ctrl-C. A run that is going then stops, and keeps its best so far."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"Cannot use port {port}: {error.strerror}. Leave out --port.") from error
    with listener, contextlib.closing(Operation(folder)) as operation:
        keys = Keys.new(listener.getsockname()[1])
        say(f"Your work is kept in {operation.folder}. Open this link in a browser:")
        say(f"  {keys.link}")
        say("Leave this window open while you work. Ctrl-C ends it.")
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=[keys.link], daemon=True).start()
        config = uvicorn.Config(
            build_app(operation, keys),
            log_level="error",
            ws="none",
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        # The command line collects garbage seldom and at length, which would hold up a page.
        gc.freeze()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
