"""Mends the text in a request's JSON, which may hold half a character that no answer could then repeat."""

from contextlib import suppress

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shaftline.text import mended_json


class MendText:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] in ("GET", "HEAD") or "json" not in Headers(scope=scope).get(
            "content-type", "json"
        ):
            return await self._app(scope, receive, send)
        try:
            body = await Request(scope, receive).body()
        except ClientDisconnect:
            return None
        # A body that is no JSON is left for its route to refuse.
        with suppress(ValueError, RecursionError):
            body = mended_json(body.decode(errors="surrogateescape")).encode()
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def receive_mended() -> Message:
            return unread.pop() if unread else await receive()

        return await self._app(scope, receive_mended, send)
