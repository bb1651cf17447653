"""Reads the record as uses of the power reserve: each override, and each excess outside one."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Literal

from shaftline.errors import InputError, NotFoundError
from shaftline.history.power_limit.chain import ChainEntry, Fix, Statement, read_chain
from shaftline.history.power_limit.data import digest, kept_frames, kept_span
from shaftline.physics.wind import beaufort_force
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.times import duration

GRACE_S = 300
"""An unintended excess may last this long."""


class ReserveUse(Result):
    """An override of the limit, or an excess with none."""

    number: int
    """That of its first entry."""
    kind: Literal["override", "precaution", "excess", "brief excess"]
    """A `precaution` is an override in which the reserve was not used. `brief` is within five minutes."""
    span: str
    began: Fix
    first_over: Fix | None
    """When the power first passed the limit."""
    ended: Fix | None
    """The reset, or the power's return under the limit. Null while the override stands."""
    limit_kw: float | None
    unlimited_kw: float | None
    over_s: float | None
    """With the next three, null until the data is sealed."""
    peak_kw: float | None
    frames: int | None
    digest: str | None
    stated: Statement
    measured_beaufort: int | None
    measured_wave_height_m: float | None
    lacking: list[str]
    """What must still be stated before the record is signed."""
    notes: list[str]
    entries: list[ChainEntry]


class PowerLimitRecord(Result):
    """The uses of the power reserve, newest first."""

    simulated: bool
    limit_kw: float
    year: int | None
    uses: list[ReserveUse]
    is_overridden: bool
    faults: list[str]
    """Where the record has been changed."""
    head: str
    """The hash of its last entry."""


def configured_limit_kw(settings: Settings) -> float:
    if not (limit_kw := settings.alarms.shaft_power_limit_kw):
        raise InputError("there is no power limit; give shaft_power_limit_kw under [alarms]")
    return limit_kw


def power_limit_record(
    journal: Journal, settings: Settings, year: int | None = None, *, check_frames: bool = False
) -> PowerLimitRecord:
    """A use belongs to the year, by UTC, in which it began."""
    chain, uses = read_chain(journal), read_uses(journal)
    chosen = [use for use in uses if year in (None, datetime.fromtimestamp(use.began.at, UTC).year)]
    changed = [fault for use in chosen for fault in changed_frames(journal, use)] if check_frames else []
    return PowerLimitRecord(
        simulated=settings.ship.simulated,
        limit_kw=configured_limit_kw(settings),
        year=year,
        uses=chosen[::-1],
        is_overridden=any(not use.ended for use in uses),
        faults=chain.faults + changed,
        head=chain.head,
    )


def changed_frames(journal: Journal, use: ReserveUse) -> Iterator[str]:
    if use.digest and digest(kept_frames(journal, use.span)) != use.digest:
        yield f"The frames of use {use.number} are not those that were sealed."


def find_use(journal: Journal, number: int) -> ReserveUse:
    if found := next((use for use in read_uses(journal) if use.number == number), None):
        return found
    raise NotFoundError(
        f"there is no use {number} of the power reserve; `shaftline power-limit list` has them"
    )


def read_uses(journal: Journal) -> list[ReserveUse]:
    """Oldest first."""
    by_span: dict[str, list[ChainEntry]] = {}
    for entry in read_chain(journal).entries:
        by_span.setdefault(entry.span, []).append(entry)
    uses = sorted((_use(journal, entries) for entries in by_span.values()), key=lambda use: use.began.at)
    overrides = [use for use in uses if use.entries[0].kind == "override"]

    def is_covered(use: ReserveUse) -> bool:
        return any(
            own.began.at <= use.began.at and (not own.ended or (use.ended or use.began).at <= own.ended.at)
            for own in overrides
        )

    return [use for use in uses if use in overrides or not is_covered(use)]


def _use(journal: Journal, entries: Sequence[ChainEntry]) -> ReserveUse:
    first, stated = entries[0], Statement()
    summary = next((entry.summary for entry in entries if entry.summary), None)
    for statement in (entry.statement for entry in entries if entry.statement):
        stated = stated.model_copy(update=statement.model_dump(exclude_none=True))
    began = summary.began if summary else first.fix
    ended = (
        summary.ended if summary else next((entry.fix for entry in entries if entry.kind == "reset"), None)
    )
    moved_s = (kept_span(journal, first.span) or (began.at,))[0] - began.at

    def moved(fix: Fix) -> Fix:
        return fix.model_copy(update={"at": fix.at + moved_s})

    kind: Literal["override", "precaution", "excess", "brief excess"]
    if first.kind == "override":
        kind = (
            "precaution" if summary and summary.peak_kw is not None and not summary.first_over else "override"
        )
    else:
        kind = "brief excess" if summary and summary.first_over and summary.over_s <= GRACE_S else "excess"
    wind_m_s, waves_m = (summary.true_wind_m_s, summary.wave_height_m) if summary else (None, None)
    lacks = {
        "the reason": not stated.reason,
        "the wind": stated.beaufort is None and wind_m_s is None and not stated.ice,
        "the wave height": stated.wave_height_m is None and waves_m is None and not stated.ice,
        "the evidence": not stated.evidence,
    }
    notes = [f"The clock was corrected afterwards, which moved its times by {duration(abs(moved_s))}."] * (
        abs(moved_s) > 0.5
    )
    if summary and summary.peak_kw is None:
        notes.append("No shaft power is on record for that time.")
    return ReserveUse(
        number=first.number,
        kind=kind,
        span=first.span,
        began=moved(began),
        first_over=moved(summary.first_over) if summary and summary.first_over else None,
        ended=moved(ended) if ended else None,
        limit_kw=first.limit_kw,
        unlimited_kw=first.unlimited_kw,
        over_s=summary.over_s if summary and summary.peak_kw is not None else None,
        peak_kw=summary.peak_kw if summary else None,
        frames=summary.frames if summary else None,
        digest=summary.digest if summary else None,
        stated=stated,
        measured_beaufort=None if wind_m_s is None else beaufort_force(wind_m_s),
        measured_wave_height_m=waves_m,
        lacking=[name for name, lacked in lacks.items() if lacked and kind in ("override", "excess")],
        notes=notes,
        entries=list(entries),
    )
