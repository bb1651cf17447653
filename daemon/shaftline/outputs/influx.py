"""The InfluxDB output. Each way in which a server can fail is reported with its cause and a remedy."""

import json
import logging
import re

from shaftline.outputs.destination import Refusal, UnavailableError
from shaftline.outputs.influx_link import InfluxLink, Reply
from shaftline.outputs.line_protocol import MEASUREMENTS, LineMaker
from shaftline.records import Health
from shaftline.settings.root import Ship
from shaftline.settings.storage import Influx
from shaftline.storage.erasures import Erasure
from shaftline.times import iso

log = logging.getLogger(__name__)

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


class InfluxDestination(LineMaker):
    def __init__(self, settings: Influx, ship: Ship) -> None:
        super().__init__(ship.name, simulated=ship.simulated)
        self._settings = settings
        self._link = InfluxLink(settings)
        self._failed_erasures = 0

    @property
    def sent_bytes(self) -> int:
        return self._link.sent_bytes

    def close(self) -> None:
        self._link.close()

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
        elif not _blames_lines(reply):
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
        reply = self._link.post("/query", {"db": self._settings.database, "q": statement}, b"")
        # VictoriaMetrics answers any statement with a list of databases, and deletes nothing.
        done = reply.status == 200 and re.sub(r"\s", "", reply.message) == _STATEMENT_DONE
        return None if done else reply

    def _delete_v2(self, measurement: str, first_ms: int, last_ms: int) -> Reply | None:
        predicate = f"_measurement={_quoted(measurement)} AND ship={_quoted(self.stored_ship())}"
        if "simulated" in self._tags:
            predicate += ' AND simulated="true"'
        body = {"start": iso(first_ms / 1000), "stop": iso(last_ms / 1000), "predicate": predicate}
        where = {"org": self._settings.org, "bucket": self._settings.bucket}
        reply = self._link.post("/api/v2/delete", where, json.dumps(body).encode(), is_json=True)
        return None if reply.acknowledged else reply

    def _create_database(self) -> None:
        name = self._settings.database
        reply = self._link.post("/query", {"q": f"CREATE DATABASE {_quoted(name)}"}, b"")
        if reply.status != 200 or '"error"' in reply.message:
            raise UnavailableError(
                f'database "{name}" does not exist and cannot be created ({_brief(reply)}); '
                f"have an administrator run CREATE DATABASE {_quoted(name)}"
            )

    def _may_create_database(self) -> bool:
        """Only an administrator may, and only an administrator may list the users."""
        return self._link.post("/query", {"q": "SHOW USERS"}, b"").status == 200

    def _write(self, body: bytes) -> Reply:
        settings = self._settings
        if settings.api == "v1":
            return self._link.post("/write", {"db": settings.database, "precision": "ms"}, body)
        return self._link.post(
            "/api/v2/write", {"org": settings.org, "bucket": settings.bucket, "precision": "ms"}, body
        )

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


def _blames_lines(reply: Reply) -> bool:
    known = _ABOUT_LINES.search(reply.message) and not _SERVER_FAULT.search(reply.message)
    return reply.status in (400, 422) and bool(known)


def _quoted(text: str, quote: str = '"') -> str:
    return quote + text.replace("\\", "\\\\").replace(quote, f"\\{quote}") + quote


def _brief(reply: Reply) -> str:
    text = " ".join(reply.message.split())
    return text if len(text) <= 200 else f"{text[:199]}…"
