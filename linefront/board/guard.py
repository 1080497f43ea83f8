"""What every request must pass before a route sees it."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_JSON_BYTES = 4 * 2**20
"""Of any request but a file's upload, which counts its own bytes."""
HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Guard:
    """The token is no cookie, because a browser would send that to every other port of this machine too."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = [name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        answer = JSONResponse({"error": [refusal[1]]}, refusal[0]) if refusal else self._app
        await answer(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        host = ", ".join(headers.getlist("host")).lower()
        if host not in self._hosts:
            return 403, f"The board answers only as {' or '.join(self._hosts)}."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return 403, "The board takes no requests from other pages."
        given = headers.get("x-token") or QueryParams(scope["query_string"]).get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return 403, "Open the address that `linefront serve` printed, with its token. Each start has a new one."
        if scope["method"] != "PUT":
            if "transfer-encoding" in headers:
                return 411, "The request must state its length."
            if int(headers.get("content-length", 0)) > MAX_JSON_BYTES:
                return 413, "The request is too large."
        return None
