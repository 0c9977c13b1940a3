"""Keeping other sites out. Any page in the user's browser can send requests to this machine."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .._tables.sheets import MAX_BYTES

LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'self' 'unsafe-inline' data:; connect-src 'self' ws://{host}; "
    "frame-ancestors 'none'"
)


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        ending = "" if port == 80 else f":{port}"  # browsers leave out the usual port
        self._hosts = {name + ending for name in (LOOPBACK, "localhost")}

    def _refusal(self, headers: Headers) -> PlainTextResponse | None:
        host = headers.get("host", "")
        if host not in self._hosts or headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse("The explorer answers only its own page.", 403)
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > MAX_BYTES:
            return PlainTextResponse(f"Larger than the limit of {MAX_BYTES // 10**6} MB.", 413)
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = _POLICY.format(host=headers["host"])
                MutableHeaders(scope=message)["content-security-policy"] = policy
            await send(message)

        headers = Headers(raw=list(scope.get("headers", ())))
        if scope["type"] == "lifespan" or (refusal := self._refusal(headers)) is None:
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, send)
