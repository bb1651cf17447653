"""Requests to the API's own routes from inside the process, with no socket, thread or event loop."""

import functools
import inspect
import json
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import unquote

from fastapi import APIRouter
from fastapi.routing import APIRoute
from starlette.types import Message

from shaftline.errors import ConflictError, InputError, NotFoundError, ShaftlineError
from shaftline.web.server import build_api

_REFUSALS = {404: NotFoundError, 409: ConflictError}


class DirectClient:
    def __init__(self, routers: Iterable[APIRouter]) -> None:
        """The routers are changed, so they must be this client's own."""
        self._api = build_api(map(_without_threads, routers))

    def ask(self, method: str, target: str, body: bytes = b"", media_type: str = "application/json") -> Any:
        """The decoded JSON, a file's bytes, or None for an empty answer. A refusal is raised."""
        path, _, query = target.partition("?")
        headers = [(b"content-type", media_type.encode()), (b"content-length", b"%d" % len(body))]
        scope = {
            "type": "http",
            "method": method,
            "path": unquote(path),
            "query_string": query.encode(),
            "headers": headers,
        }
        sent: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request", "body": body}

        async def send(message: Message) -> None:
            sent.append(message)

        # Nothing that the routes await ever suspends, so one step runs the request to its end.
        for _ in self._api(scope, receive, send).__await__():
            raise ShaftlineError(f"{method} {path} can be answered only by a running daemon")
        return _decoded(f"{method} {path}", *sent)


def _decoded(request: str, head: Message, *parts: Message) -> Any:
    status, content = head["status"], b"".join(part.get("body", b"") for part in parts)
    is_json = dict(head["headers"]).get(b"content-type", b"").startswith(b"application/json")
    answer = (json.loads(content) if is_json else content) if content else None
    if status < 300:
        return answer
    reason = answer["error"] if isinstance(answer, dict) else f"answered {status}"
    raise _REFUSALS.get(status, InputError if status < 500 else ShaftlineError)(f"{request}: {reason}")


def _without_threads(router: APIRouter) -> APIRouter:
    """FastAPI runs a plain function on a pool of threads, and a coroutine in place."""
    for route in router.routes:
        if isinstance(route, APIRoute) and not inspect.iscoroutinefunction(route.endpoint):
            route.endpoint = _as_coroutine(route.endpoint)
    return router


def _as_coroutine(endpoint: Callable[..., object]) -> Callable[..., object]:
    @functools.wraps(endpoint)
    async def in_place(**arguments: object) -> object:
        return endpoint(**arguments)

    return in_place
