"""Who may use the app: the holder of the link, from the app's own pages, within the limits."""

import secrets
from typing import NamedTuple

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST, COOKIE = "127.0.0.1", "aidfront"
MOST_BYTES, MOST_FILES = 50_000_000, 40
TOO_LARGE = (
    f"That is too much. The limit is {MOST_BYTES // 10**6} MB and {MOST_FILES} files at once."
)
_NO_TOKEN = "Open the link that aidfront printed when it started. It makes a new one each time."
_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Keys(NamedTuple):
    """The link trades the token for a cookie, which is sent only to paths under `root`.

    Browsers share cookies between ports, so without a random root any local server would get it.
    """

    port: int
    token: str
    root: str

    @classmethod
    def new(cls, port: int) -> "Keys":
        return cls(port, secrets.token_urlsafe(32), f"/{secrets.token_hex(8)}")

    @property
    def link(self) -> str:
        return f"http://{HOST}:{self.port}/?token={self.token}"

    def admits(self, token: str) -> bool:
        return secrets.compare_digest(token.encode(errors="replace"), self.token.encode())


class Guard:
    """ASGI middleware. It answers from the headers alone, before any body is read."""

    def __init__(self, app: ASGIApp, keys: Keys) -> None:
        self.app, self.keys = app, keys

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        await (self._answer(Request(scope)) or self.app)(scope, receive, send_guarded)

    def _answer(self, request: Request) -> Response | None:
        """A refusal or the cookie, or None to let the request through."""
        keys, headers = self.keys, request.headers
        host, port = headers.get("host", ""), f":{keys.port}" * (keys.port != 80)
        if host not in (HOST + port, "localhost" + port):
            return PlainTextResponse(f"aidfront answers only at {HOST}{port}.", 403)
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("aidfront answers only its own pages.", 403)
        if request.method == "GET" and keys.admits(request.query_params.get("token", "")):
            welcome = RedirectResponse(f"{keys.root}/", 303)
            welcome.set_cookie(COOKIE, keys.token, path=f"{keys.root}/", httponly=True)
            return welcome
        if not keys.admits(request.cookies.get(COOKIE, "")):
            return PlainTextResponse(_NO_TOKEN, 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > MOST_BYTES:
            return PlainTextResponse(TOO_LARGE, 413)
        return None
