"""The InfluxDB output. Each way in which a server can fail is reported with its cause and a remedy."""

import base64
import gzip
import json
import logging
import re
from contextlib import suppress
from typing import Any, NamedTuple

from shaftline.errors import InputError
from shaftline.outputs.destination import Refusal, UnavailableError
from shaftline.outputs.line_protocol import MEASUREMENTS, LineMaker
from shaftline.outputs.proxy import HttpProxy, is_on_this_pc, proxy_for
from shaftline.records import Health
from shaftline.settings.root import Ship
from shaftline.settings.secrets import read_secret
from shaftline.settings.storage import Influx
from shaftline.storage.erasures import Erasure
from shaftline.times import iso

log = logging.getLogger(__name__)

CONNECT_TIMEOUT_S = 10
REPLY_TIMEOUT_S = 30
HEADER_BYTES = 500
"""About what the HTTP headers of a request and its reply take."""
LONGEST_RETRY_AFTER_S = 3600
FURTHEST_MS = 9_200_000_000_000
"""InfluxDB counts nanoseconds in 64 bits, which end in the year 2262."""
ERASE_ATTEMPTS = 5
"""A server that takes writes, and fails this many deletions running, is not asked again."""

_ABOUT_LINES = re.compile(
    "partial write|unable to parse|field type conflict|beyond retention|outside (of )?(the )?retention"
    "|parsing failed for write_lp|parsing for line protocol|line protocol parsing"
    "|failed to parse line protocol|invalid column type"
)
_STATEMENT_DONE = '{"results":[{"statement_id":0}]}'
_SERVER_FAULT = re.compile("error from wal")
"""InfluxDB 3 answers 400 on the v2 route for faults of its own too."""


class MissingDatabaseError(UnavailableError):
    """The v1 database does not exist."""


class Reply(NamedTuple):
    status: int
    message: str
    retry_after_s: float = 0

    @property
    def acknowledged(self) -> bool:
        # Every InfluxDB answers a write with 204. Login pages and other web servers answer 200.
        return self.status == 204

    @property
    def blames_lines(self) -> bool:
        known = _ABOUT_LINES.search(self.message) and not _SERVER_FAULT.search(self.message)
        return self.status in (400, 422) and bool(known)


class InfluxDestination(LineMaker):
    def __init__(self, settings: Influx, ship: Ship) -> None:
        super().__init__(ship.name, simulated=ship.simulated)
        self._settings = settings
        self._client: Any = None
        self._secrets: tuple[str, ...] = ()
        self._proxy: HttpProxy | None = None
        self._gzip = not is_on_this_pc(settings.url) if settings.gzip is None else settings.gzip
        self._failed_erasures = 0
        self.sent_bytes = 0

    def close(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def write(self, lines: list[bytes]) -> Refusal | None:
        try:
            return self._write_lines(lines)
        except MissingDatabaseError:
            self._create_database()
            log.warning(
                'created the missing database "%s" on %s', self._settings.database, self._settings.url
            )
            return self._write_lines(lines)

    def erase(self, erasure: Erasure) -> str | None:
        self.write([])  # A wrong password must not pass for a server that cannot delete.
        first_ms, last_ms = max(erasure.first_ms, -FURTHEST_MS), min(erasure.last_ms, FURTHEST_MS)
        if first_ms > last_ms:
            return None
        delete = self._delete_v1 if self._settings.api == "v1" else self._delete_v2
        try:
            for measurement in MEASUREMENTS.get(erasure.stream, erasure.measurements):
                if reply := delete(measurement, first_ms, last_ms):
                    if reply.status in (429, 500, 502, 503, 504):
                        raise self._unavailable(reply)
                    return f"it answers {reply.status} {_brief(reply)}"
        except UnavailableError as error:
            self._failed_erasures += 1
            if self._failed_erasures < ERASE_ATTEMPTS:
                raise
            return str(error)
        self._failed_erasures = 0
        return None

    def check(self) -> Health:
        name = self._settings.name
        try:
            try:
                self._try_writing()
            except MissingDatabaseError as missing:
                allowed = self._may_create_database()
                outlook = "the daemon will create it" if allowed else "have an administrator create it"
                return Health("database", name, allowed, f"{missing}; {outlook}")
        except UnavailableError as error:
            return Health("database", name, False, str(error))
        return Health("database", name, True, f"{self._settings.url} accepts writes")

    def _write_lines(self, lines: list[bytes]) -> Refusal | None:
        if not lines:
            self._try_writing()
            return None
        reply = self._write(b"\n".join(lines))
        if reply.acknowledged:
            return None
        if reply.status == 413:
            self._try_writing()  # A proxy can answer so to anything. That must not cost any data.
        elif not reply.blames_lines:
            raise self._unavailable(reply)
        dropped = re.search(r"dropped=(\d+)(?: for database: .*)?$", reply.message)
        return Refusal(
            f"{reply.status} {_brief(reply)}", reply.status == 413, int(dropped[1]) if dropped else 0
        )

    def _try_writing(self) -> None:
        """An empty write tests the address, the credentials and the database, and stores nothing."""
        reply = self._write(b"")
        if not reply.acknowledged and not re.search("requires points|write was empty", reply.message):
            raise self._unavailable(reply)

    def _delete_v1(self, measurement: str, first_ms: int, last_ms: int) -> Reply | None:
        """Returns the reply if it is not InfluxDB's own for a deletion."""
        ship, simulated = _quoted(self.stored_ship(), "'"), self._tags.get("simulated", "")
        statement = (
            f"DELETE FROM {_quoted(measurement)} WHERE ship = {ship} AND simulated = '{simulated}' "
            f"AND time >= {first_ms * 10**6} AND time <= {last_ms * 10**6}"
        )
        reply = self._post("/query", {"db": self._settings.database, "q": statement}, b"")
        # VictoriaMetrics answers any statement with a list of databases, and deletes nothing.
        done = reply.status == 200 and re.sub(r"\s", "", reply.message) == _STATEMENT_DONE
        return None if done else reply

    def _delete_v2(self, measurement: str, first_ms: int, last_ms: int) -> Reply | None:
        predicate = f"_measurement={_quoted(measurement)} AND ship={_quoted(self.stored_ship())}"
        if "simulated" in self._tags:
            predicate += ' AND simulated="true"'
        body = {"start": iso(first_ms / 1000), "stop": iso(last_ms / 1000), "predicate": predicate}
        where = {"org": self._settings.org, "bucket": self._settings.bucket}
        reply = self._post("/api/v2/delete", where, json.dumps(body).encode())
        return None if reply.acknowledged else reply

    def _create_database(self) -> None:
        name = self._settings.database
        reply = self._post("/query", {"q": f"CREATE DATABASE {_quoted(name)}"}, b"")
        if reply.status != 200 or '"error"' in reply.message:
            raise UnavailableError(
                f'database "{name}" does not exist and cannot be created ({_brief(reply)}); '
                f"have an administrator run CREATE DATABASE {_quoted(name)}"
            )

    def _may_create_database(self) -> bool:
        """Only an administrator may, and only an administrator may list the users."""
        return self._post("/query", {"q": "SHOW USERS"}, b"").status == 200

    def _write(self, body: bytes) -> Reply:
        settings = self._settings
        if settings.api == "v1":
            return self._post("/write", {"db": settings.database, "precision": "ms"}, body)
        return self._post(
            "/api/v2/write", {"org": settings.org, "bucket": settings.bucket, "precision": "ms"}, body
        )

    def _post(self, path: str, query: dict[str, str | None], body: bytes) -> Reply:
        # Imported late: the client takes 13 MiB, which a ship without a database need not spend.
        from influxdb_client import InfluxDBClient
        from influxdb_client.rest import ApiException
        from urllib3.exceptions import ConnectTimeoutError, HTTPError

        settings = self._settings
        is_json = path.endswith("/delete")
        media_type = "application/json" if is_json else "text/plain"
        headers = {"Content-Type": f"{media_type}; charset=utf-8", **self._authorization()}
        if self._gzip and body and not is_json:
            body, headers["Content-Encoding"] = gzip.compress(body, 6), "gzip"
        if not self._client:
            self._proxy = proxy_for(settings)
        self._client = self._client or InfluxDBClient(
            settings.url,
            timeout=(1000 * CONNECT_TIMEOUT_S, 1000 * REPLY_TIMEOUT_S),
            ssl_ca_cert=settings.ca_file and str(settings.ca_file),
            proxy=self._proxy and self._proxy.url,
            proxy_headers=self._proxy and self._proxy.headers,
        )
        api = self._client.api_client
        self.sent_bytes += len(body) + HEADER_BYTES
        try:
            # The client encodes JSON itself.
            content = json.loads(body) if is_json else body
            api.call_api(path, "POST", query_params=list(query.items()), header_params=headers, body=content)
            reply = Reply(api.last_response.status, api.last_response.data.strip())
        except ApiException as error:
            if not error.status:
                raise UnavailableError(
                    f"no secure connection to {settings.url} ({error.reason.splitlines()[-1]}); check that "
                    "the server speaks https, and for a private certificate set ca_file"
                ) from None
            reply = Reply(
                error.status, _message(error.body) or str(error.reason), _seconds(error.retry_after)
            )
        except UnicodeDecodeError:
            reply = Reply(200, "a reply that is not UTF-8 text")
        except (HTTPError, OSError) as error:
            if isinstance(error, ConnectTimeoutError):
                self.sent_bytes -= len(body) + HEADER_BYTES
            route = f" through the proxy {self._proxy.url}" if self._proxy else ""
            raise UnavailableError(
                f"no answer from {settings.url}{route} ({_cause(error)}); check the url, the network, "
                "and that the server is running"
            ) from None
        for secret in self._secrets:
            reply = reply._replace(message=re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", reply.message))
        return reply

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

    def _unavailable(self, reply: Reply) -> UnavailableError:
        settings, said = self._settings, f"{reply.status} {_brief(reply)}"
        if reply.status == 404 and settings.api == "v1" and "database not found" in reply.message:
            return MissingDatabaseError(f'database "{settings.database}" does not exist')
        if reply.status in (401, 403):
            keys = (
                "token_file" if settings.token_file or settings.api == "v2" else "username and password_file"
            )
            message = f"access is refused ({said}); check {keys}, and the right to write"
        elif reply.status == 407:
            message = f"the proxy wants a login ({said}); give it in http_proxy or https_proxy"
        elif reply.status == 404 and re.search("bucket|organi", reply.message):
            message = f"the server answers {said}; create the bucket, or correct org and bucket"
        elif reply.status == 404:
            other = "v2" if settings.api == "v1" else "v1"
            message = (
                f'{settings.url} has no {settings.api} write route; check the url, or try api = "{other}"'
            )
        elif reply.status == 429 or reply.status >= 500 or _SERVER_FAULT.search(reply.message):
            message = f"the server is busy or failing ({said}); if this lasts, see its log"
        elif reply.status in (400, 422):
            message = (
                f"the write is refused ({said}), and is kept; check the url, any proxy and the server's log"
            )
        else:
            message = f"{settings.url} does not answer as InfluxDB does ({said}); check the url and any proxy"
        return UnavailableError(message, reply.retry_after_s)


def _quoted(text: str, quote: str = '"') -> str:
    return quote + text.replace("\\", "\\\\").replace(quote, f"\\{quote}") + quote


def _message(body: str) -> str:
    with suppress(ValueError, KeyError, TypeError):
        fields = json.loads(body)
        return str(fields["message"] if "message" in fields else fields["error"])
    return body.strip()


def _brief(reply: Reply) -> str:
    text = " ".join(reply.message.split())
    return text if len(text) <= 200 else f"{text[:199]}…"


def _seconds(retry_after: str | None) -> float:
    return min(int(retry_after), LONGEST_RETRY_AFTER_S) if retry_after and retry_after.isdecimal() else 0


def _cause(error: BaseException) -> str:
    while deeper := error.__cause__ or error.__context__:
        error = deeper
    return (getattr(error, "strerror", None) or str(error))[:100]
