"""Adds to the record: the officers' overrides, resets and statements, and the data once it is whole."""

import secrets
from collections.abc import Collection

from shaftline.errors import ConflictError, InputError
from shaftline.history.alarm_log import POWER_LIMIT, Alarm, load_alarms
from shaftline.history.power_limit.chain import ChainEntry, Fix, Statement, append, read_chain
from shaftline.history.power_limit.data import fix_at, kept_span, summarise
from shaftline.history.power_limit.uses import ReserveUse, configured_limit_kw, find_use, read_uses
from shaftline.history.power_limit.watch import EXCESS, excess_key
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.retention import KEPT_FRAMES, keep_frames
from shaftline.storage.ship_journal import open_journal
from shaftline.text import mended
from shaftline.times import duration

OPEN_FOR_S = 10 * 365 * 86_400
FLUSHED_AFTER_S = 5
"""By then the frames up to a reset are in the journal."""


def override(journal: Journal, settings: Settings, statement: Statement, now: float) -> ReserveUse:
    """From now until the reset, every frame is kept."""
    if not (statement := _tidied(statement)).reason:
        raise InputError("give the reason for the override")
    span = f"power-override/{secrets.token_hex(6)}"
    with journal.transaction():
        if standing := _standing(journal):
            raise ConflictError(f"the limit is overridden already, as use {standing.number}; reset it first")
        keep_frames(journal, span, now, now + OPEN_FOR_S)
        entry = ChainEntry(
            kind="override",
            span=span,
            fix=fix_at(journal, now),
            limit_kw=configured_limit_kw(settings),
            unlimited_kw=_unlimited_kw(settings),
            statement=statement,
        )
        entry = append(journal, entry, f"The shaft power limit is overridden: {statement.reason}")
    return find_use(journal, entry.number)


def reset(journal: Journal, now: float) -> ReserveUse:
    with journal.transaction():
        if not (use := _standing(journal)):
            raise ConflictError("the limit is not overridden")
        keep_frames(journal, use.span, use.began.at, max(now, use.began.at))
        entry = ChainEntry(kind="reset", span=use.span, fix=fix_at(journal, now))
        append(journal, entry, "The shaft power limit is reset")
    return find_use(journal, use.number)


def state(journal: Journal, number: int, statement: Statement, now: float) -> ReserveUse:
    """Earlier statements stay in the record."""
    use, statement = find_use(journal, number), _tidied(statement)
    if not any(value is not None for _, value in statement):
        raise InputError("give a reason, the weather, the ice or the evidence")
    entry = ChainEntry(kind="statement", span=use.span, fix=Fix(at=now), statement=statement)
    append(
        journal,
        entry,
        f"A statement on use {number} of the power reserve: {statement.reason or 'its conditions'}",
    )
    return find_use(journal, number)


def unsealed(journal: Journal, now: float, open_spans: Collection[str | None] = ()) -> list[str]:
    """The spans whose frames are whole, and not yet in the record. Oldest first."""
    entries = read_chain(journal).entries
    sealed = {entry.span for entry in entries if entry.kind == "data"}
    ended = {
        entry.span for entry in entries if entry.kind == "reset" and abs(now - entry.fix.at) > FLUSHED_AFTER_S
    }
    ended |= {key for key in journal.document_keys(KEPT_FRAMES) if key.startswith(f"{EXCESS}/")}
    return sorted(ended - sealed - {*open_spans}, key=lambda span: kept_span(journal, span) or (0, 0))


def seal(settings: Settings, spans: list[str], now: float) -> None:
    """It reads every frame of the spans, so the daemon runs it in a worker."""
    with open_journal(settings) as journal:
        limits = {entry.span: entry.limit_kw for entry in read_chain(journal).entries if entry.limit_kw}
        for span in spans:
            limit_kw = limits.get(span) or float(span.split("/")[1])
            summary = summarise(journal, span, limit_kw)
            text = f"Shaft power was over the limit of {limit_kw:g} kW for {duration(summary.over_s)}"
            entry = ChainEntry(
                kind="data",
                span=span,
                fix=Fix(at=now),
                limit_kw=limit_kw,
                unlimited_kw=_unlimited_kw(settings),
                summary=summary,
            )
            with journal.transaction():
                if span in unsealed(journal, now):
                    append(journal, entry, text if summary.first_over else "An override's data is sealed")


def follow_alarms(journal: Journal, settings: Settings, now: float) -> None:
    """Enter each reason that was given with an alarm. An alarm from before the record began gets its span."""
    alarms = [alarm for alarm in load_alarms(journal) if alarm.key == POWER_LIMIT and alarm.cleared_at]
    if not alarms:
        return
    kept = [own for key, own in journal.read_documents(KEPT_FRAMES).items() if key.startswith(f"{EXCESS}/")]
    uses, entries = read_uses(journal), read_chain(journal).entries
    for alarm in alarms:
        if not any(_overlaps(alarm, own["start"], own["end"]) for own in kept):
            keep_frames(
                journal, excess_key(configured_limit_kw(settings)), alarm.began_at, alarm.cleared_at or 0
            )
        for use in (use for use in uses if use.ended and _overlaps(alarm, use.began.at, use.ended.at)):
            given = [own.statement.reason for own in entries if own.span == use.span and own.statement]
            if alarm.reason and alarm.reason not in given:
                state(journal, use.number, Statement(reason=alarm.reason), now)


def _overlaps(alarm: Alarm, start: float, end: float) -> bool:
    return start <= (alarm.cleared_at or end) and alarm.began_at <= end


def _standing(journal: Journal) -> ReserveUse | None:
    return next((use for use in read_uses(journal) if not use.ended), None)


def _unlimited_kw(settings: Settings) -> float:
    rated_kw = sum(shaft.engine.rated_power_kw for shaft in settings.shafts)
    return settings.alarms.unlimited_power_kw or rated_kw


def _tidied(statement: Statement) -> Statement:
    texts = {name: " ".join(mended(own).split()) or None for name, own in statement if isinstance(own, str)}
    return statement.model_copy(update=texts)
