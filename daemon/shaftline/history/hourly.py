"""Analyses of the record up to its last whole hour, remembered for as long as they would come out the same.

The newest block changes with every frame, so an answer that counts it can never be used twice.
"""

import hashlib
from collections.abc import Callable
from typing import Any, Concatenate, cast

from shaftline.history import alarm_log, import_log
from shaftline.history.averaging import BLOCK_S, block_start
from shaftline.history.blocks import up_to_date
from shaftline.history.logbook import Logbook
from shaftline.history.ship_time import DAY_S
from shaftline.outputs.outbox import REJECTED_COUNTS
from shaftline.runtime.memo import Memo
from shaftline.runtime.worker import P, R, run_in_worker
from shaftline.settings.root import Settings
from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.packing import milliseconds
from shaftline.storage.rewrites import RECENT_MS
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import TIMELINE

HOUR_S = 3600
SHORTEST_RECORD_S = 7 * DAY_S
"""In a shorter record the running hour matters, and the analyses are quick."""
UNREAD_DOCUMENTS = (alarm_log.DOCUMENT, import_log.TIMES, REJECTED_COUNTS, TIMELINE[0])
"""Kinds that no analysis reads, and that are large or change often. Any other kind counts."""


def counted_until(journal: Journal, now: float) -> float | None:
    """The last whole hour, or the end of a later block with a logbook entry or an import in it.

    None where everything should count: the record is short, that block is still open, or some lie ahead.
    """
    if not (stored := journal.block_range()) or stored[1] - stored[0] < SHORTEST_RECORD_S or stored[1] > now:
        return None
    imported = [each.end for each in import_log.list_imports(journal).imports if each.undone_at is None]
    entered = [
        time for time in (*(each.time for each in Logbook(journal).listed()), *imported) if time <= now
    ]
    until = max([now // HOUR_S * HOUR_S, *(block_start(time) + BLOCK_S for time in entered)])
    return until if until <= now else None


def fingerprint(journal: Journal, until: float) -> bytes:
    """Differs whenever a document or a block before `until` does, and after a repair of the journal."""
    digest = hashlib.sha256(b"%d" % journal.file.path.stat().st_ino)
    # Older blocks are covered by the document that `storage.rewrites` keeps.
    for newest in journal.tables.read("blocks", -FOR_EVER_MS, milliseconds(until) - 1, 1, newest_first=True):
        for row in journal.tables.read(
            "blocks", newest.time_ms - RECENT_MS, newest.time_ms, -1, newest_first=False
        ):
            digest.update(b"%d%b%b" % (row.time_ms, row.layout.text.encode(), row.data))
    for (kind,) in journal.file.query("SELECT DISTINCT kind FROM documents ORDER BY kind"):
        if kind not in UNREAD_DOCUMENTS:
            for key in journal.document_keys(kind):
                digest.update(repr((kind, key)).encode() + journal.document_bytes(kind, key))
    return digest.digest()


class HourlyAnalyses:
    """An analysis may read blocks and documents only, and must take the time from its arguments."""

    def __init__(self, settings: Settings, utc: Callable[[], float]) -> None:
        self._settings, self._utc = settings, utc
        self._memo = Memo[Any](size=6)

    def until(self) -> float | None:
        with open_journal(self._settings) as journal:
            return counted_until(journal, self._utc())

    def ask(
        self,
        until: float | None,
        analysis: Callable[Concatenate[Journal, Settings, P], R],
        *arguments: P.args,
        **keywords: P.kwargs,
    ) -> R:
        """Of the blocks before `until`. Without that it is of all, and is worked out anew."""

        def work_out() -> R:
            return run_in_worker(_on_blocks, until, analysis, self._settings, *arguments, **keywords)

        if until is None:
            return work_out()

        def basis() -> bytes:
            with up_to_date(self._settings) as journal:
                return fingerprint(journal, until)

        return cast(R, self._memo.answer((analysis, repr((arguments, keywords))), basis, work_out))


def _on_blocks(
    until: float | None,
    analysis: Callable[Concatenate[Journal, Settings, P], R],
    settings: Settings,
    /,
    *arguments: P.args,
    **keywords: P.kwargs,
) -> R:
    with up_to_date(settings) as journal:
        if until is not None:
            journal.tables.last_block_ms = milliseconds(until) - 1
        return analysis(journal, settings, *arguments, **keywords)
