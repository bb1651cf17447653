"""HTTP requests to one InfluxDB, with its credentials, certificate and proxy.

InfluxDB's own client is not used: it takes over 10 MiB, and all that is needed here is to post a body.
"""

import base64
import gzip
import json
import re
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urlencode

import urllib3
from urllib3.exceptions import ConnectTimeoutError, HTTPError, SSLError

from shaftline.errors import InputError
from shaftline.outputs.destination import UnavailableError
from shaftline.outputs.proxy import HttpProxy, is_on_this_pc, proxy_for
from shaftline.settings.secrets import read_secret
from shaftline.settings.storage import Influx

CONNECT_TIMEOUT_S = 10
REPLY_TIMEOUT_S = 30
HEADER_BYTES = 500
"""About what the HTTP headers of a request and its reply take."""
LONGEST_RETRY_AFTER_S = 3600


class Reply(NamedTuple):
    status: int
    message: str
    retry_after_s: float = 0

    @property
    def acknowledged(self) -> bool:
        # Every InfluxDB answers a write with 204. Login pages and other web servers answer 200.
        return self.status == 204


class InfluxLink:
    def __init__(self, settings: Influx) -> None:
        self._settings = settings
        self._pool: urllib3.PoolManager | None = None
        self._proxy: HttpProxy | None = None
        self._secrets: tuple[str, ...] = ()
        self._gzip = not is_on_this_pc(settings.url) if settings.gzip is None else settings.gzip
        self.sent_bytes = 0

    def close(self) -> None:
        if self._pool is not None:
            self._pool.clear()
            self._pool = None

    def post(self, path: str, query: dict[str, str | None], body: bytes, *, is_json: bool = False) -> Reply:
        """Any answer is returned, with the secrets struck out. No answer raises `UnavailableError`."""
        media_type = "application/json" if is_json else "text/plain"
        headers = {"Content-Type": f"{media_type}; charset=utf-8", **self._authorization()}
        if self._gzip and body and not is_json:
            body, headers["Content-Encoding"] = gzip.compress(body, 6), "gzip"
        answer = self._request(f"{path}?{urlencode(query)}", headers, body)
        message = answer.data.decode(errors="replace").strip()
        if answer.status >= 300:
            message = _message(message) or str(answer.reason)
        for secret in self._secrets:
            message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
        return Reply(answer.status, message, _seconds(answer.headers.get("Retry-After")))

    def _request(self, target: str, headers: dict[str, str], body: bytes) -> urllib3.BaseHTTPResponse:
        url, pool = self._settings.url, self._opened()
        timeout = urllib3.Timeout(connect=CONNECT_TIMEOUT_S, read=REPLY_TIMEOUT_S)
        self.sent_bytes += len(body) + HEADER_BYTES
        try:
            # With no retries it follows no redirect either, which would take the credentials elsewhere.
            return pool.request(
                "POST", url.rstrip("/") + target, body=body, headers=headers, timeout=timeout, retries=False
            )
        except SSLError as error:
            raise UnavailableError(
                f"no secure connection to {url} ({error}); check that the server speaks https, "
                "and for a private certificate set ca_file"
            ) from None
        except (HTTPError, OSError) as error:
            if isinstance(error, ConnectTimeoutError):
                self.sent_bytes -= len(body) + HEADER_BYTES
            route = f" through the proxy {self._proxy.url}" if self._proxy else ""
            raise UnavailableError(
                f"no answer from {url}{route} ({_cause(error)}); check the url, the network, "
                "and that the server is running"
            ) from None

    def _opened(self) -> urllib3.PoolManager:
        if self._pool is None:
            self._proxy = proxy = proxy_for(self._settings)
            ca_file = self._settings.ca_file and str(self._settings.ca_file)
            self._pool = (
                urllib3.ProxyManager(proxy.url, proxy_headers=proxy.headers, ca_certs=ca_file)
                if proxy
                else urllib3.PoolManager(ca_certs=ca_file)
            )
        return self._pool

    def _authorization(self) -> dict[str, str]:
        """Read for each request, so that a corrected secret needs no restart."""
        settings = self._settings
        if not (path := settings.token_file or settings.password_file):
            return {}
        try:
            secret = read_secret(path)
        except InputError as error:
            raise UnavailableError(str(error)) from None
        if settings.token_file and not secret.isascii():
            raise UnavailableError(f"{path}: a token is plain ASCII; copy it again")
        basic = base64.b64encode(f"{settings.username}:{secret}".encode()).decode()
        self._secrets = (basic, secret)
        return {"Authorization": f"Token {secret}" if settings.token_file else f"Basic {basic}"}


def _message(body: str) -> str:
    with suppress(ValueError, KeyError, TypeError):
        fields = json.loads(body)
        return str(fields["message"] if "message" in fields else fields["error"])
    return body.strip()


def _seconds(retry_after: str | None) -> float:
    return min(int(retry_after), LONGEST_RETRY_AFTER_S) if retry_after and retry_after.isdecimal() else 0


def _cause(error: BaseException) -> str:
    while deeper := error.__cause__ or error.__context__:
        error = deeper
    return (getattr(error, "strerror", None) or str(error))[:100]
