"""Who may ask: the token, the Host and Origin checks, and the limit on a request's size."""

import hashlib
import hmac
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import APIRouter, Body, Request, Response
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shaftline.errors import InputError
from shaftline.settings.secrets import read_secret
from shaftline.settings.web import Web, is_loopback

SHORTEST_TOKEN = 16
LARGEST_BODY_BYTES = 2_000_000
LARGEST_UPLOAD_BYTES = 200_000_000
UPLOAD, FILE_TYPE = "/api/imports/draft/files", "application/octet-stream"
"""The one request that is written to the disk as it comes, and may therefore be large."""
COOKIE = "shaftline"
SIGN_IN = "/api/sign-in"

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def access_token(web: Web) -> str | None:
    if not web.token_file:
        return None
    token = read_secret(web.token_file)
    if len(token) < SHORTEST_TOKEN or not token.isascii():
        raise InputError(f"{web.token_file}: the token needs {SHORTEST_TOKEN} or more ASCII characters")
    return token


class Gate:
    """ASGI middleware. The console's own files hold no data, so only /api needs the token."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if refusal := self._refusal(Request(scope)):
            status, reason = refusal
            app = JSONResponse({"error": reason}, status)
        await app(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        headers, path = request.headers, request.scope["path"]
        host = headers.get("host", "")
        # Another site can point its own name at 127.0.0.1. It cannot do that and know the token.
        if not self._token and not is_loopback(_host_name(host)):
            return 403, "open the console as 127.0.0.1 or localhost"
        if request.method not in ("GET", "HEAD"):
            foreign_origin = headers.get("origin") not in (None, f"http://{host}", f"https://{host}")
            if foreign_origin or headers.get("sec-fetch-site") in ("cross-site", "same-site"):
                return 403, "another web page cannot command the daemon"
        if "transfer-encoding" in headers:
            return 411, "send the request with a Content-Length"
        is_upload = (path, headers.get("content-type")) == (UPLOAD, FILE_TYPE)
        largest = LARGEST_UPLOAD_BYTES if is_upload else LARGEST_BODY_BYTES
        if int(headers.get("content-length", 0)) > largest:
            return 413, f"a {'file' if is_upload else 'request'} may hold {largest // 10**6} MB at most"
        if path.startswith("/api/") and path != SIGN_IN and not self._knows_token(request):
            return 401, "this needs the access token"
        return None

    def _knows_token(self, request: Request) -> bool:
        return (
            not self._token
            or _same(request.headers.get("authorization", ""), f"Bearer {self._token}")
            or _same(request.cookies.get(COOKIE, ""), _pass_for(self._token))
        )


def router(token: str | None) -> APIRouter:
    routes = APIRouter(tags=["access"])

    @routes.post(SIGN_IN, status_code=204)
    def sign_in(request: Request, given: Annotated[str, Body(alias="token", embed=True)]) -> Response:
        """Exchange the token for a cookie, so that a browser can follow download links."""
        if token and not _same(given.strip(), token):
            return JSONResponse({"error": "that is not the access token"}, 401)
        response = Response(status_code=204)
        if token:
            secure = request.url.scheme == "https"
            response.set_cookie(
                COOKIE, _pass_for(token), 365 * 86_400, secure=secure, httponly=True, samesite="strict"
            )
        return response

    return routes


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _pass_for(token: str) -> str:
    return hmac.new(token.encode(), b"console", hashlib.sha256).hexdigest()


def _same(given: str, wanted: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), wanted.encode())
