"""Serves the console and the API."""

import socket
import ssl
import threading
import warnings
from collections.abc import Iterable
from pathlib import Path

import uvicorn
from fastapi import APIRouter, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic.warnings import UnsupportedFieldAttributeWarning
from starlette.exceptions import HTTPException

from shaftline.errors import ConflictError, InputError, NotFoundError, ShaftlineError
from shaftline.results import Result
from shaftline.settings.web import Web
from shaftline.text import mended
from shaftline.version import __version__
from shaftline.web import access
from shaftline.web.mending import MendText

# FastAPI silences this while it builds a route, but our tables are built later, at their first use.
warnings.filterwarnings("ignore", category=UnsupportedFieldAttributeWarning)

_STATUS = {NotFoundError: 404, ConflictError: 409, InputError: 400, ShaftlineError: 503}


class ErrorAnswer(Result):
    """Why a request was refused."""

    error: str


def build_api(routers: Iterable[APIRouter]) -> FastAPI:
    """The routes and their refusals, with no console and no access control."""
    # FastAPI's own documentation pages load from a CDN, so only /openapi.json is served.
    app = FastAPI(
        title="Shaftline",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        responses={
            "4XX": {"model": ErrorAnswer, "description": "The request is at fault"},
            503: {"model": ErrorAnswer, "description": "The daemon cannot answer now"},
        },
    )
    for router in routers:
        app.include_router(router)
    for failure in (ShaftlineError, RequestValidationError, HTTPException):
        app.add_exception_handler(failure, _explain)
    app.add_middleware(MendText)
    return app


def build_app(routers: Iterable[APIRouter], token: str | None) -> FastAPI:
    app = build_api([access.router(token), *routers])
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("console"), html=True))
    app.add_middleware(access.Gate, token=token)
    return app


async def _explain(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        # Without the input, which could be a secret.
        mistakes = [
            f"{'.'.join(map(str, each['loc'][1:])) or 'body'}: {each['msg']}" for each in error.errors()
        ]
        return JSONResponse({"error": "; ".join(mistakes)}, 422)
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    status = next(status for kind, status in _STATUS.items() if isinstance(error, kind))
    return JSONResponse({"error": mended(str(error))}, status)


class WebServer:
    def __init__(self, web: Web, routers: Iterable[APIRouter]) -> None:
        """Takes the port at once, so that a conflict stops the daemon's start with a clear error."""
        self._config = uvicorn.Config(
            build_app(routers, access.access_token(web)),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            limit_concurrency=200,
            timeout_graceful_shutdown=2,
            ssl_certfile=web.certificate_file,
            ssl_keyfile=web.key_file,
        )
        try:
            self._config.load()
        except (OSError, ssl.SSLError) as error:
            raise InputError(f"web: cannot use certificate_file and key_file: {error}") from None
        try:
            family = socket.AF_INET6 if ":" in web.host else socket.AF_INET
            self._socket = socket.create_server((web.host, web.port), family=family)
        except OSError as error:
            raise ShaftlineError(
                f"web: cannot listen on {web.listen}: {error.strerror}. "
                "Stop the program that has this port, or choose another."
            ) from None
        # Connections inherit it. Without it, each reply waits 40 ms between its head and its body.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)

    def run(self, stop: threading.Event) -> None:
        _StoppableServer(self._config, stop).run([self._socket.dup()])

    def close(self) -> None:
        self._socket.close()


class _StoppableServer(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, stop: threading.Event) -> None:
        super().__init__(config)
        self._stop = stop

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or self._stop.is_set()
