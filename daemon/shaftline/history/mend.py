"""Gives their true time to the runs of a journal that a wrong clock has stamped."""

import json
import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from shaftline.errors import InputError
from shaftline.history.blocks import update_blocks
from shaftline.history.import_log import imported_times
from shaftline.records import event
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.packing import milliseconds
from shaftline.storage.restamp import Move, NewTime, restamp
from shaftline.storage.retention import KEPT_FRAMES
from shaftline.storage.run_frames import LEAD_S, share_out_frames
from shaftline.storage.run_order import length_s, place_runs, without_drift
from shaftline.storage.runs import MENDED, RunPart, read_runs
from shaftline.storage.timeline import EARLIEST, TIMELINE, JournalTimeline
from shaftline.times import iso

LEAST_MOVE_S = 1
"""Less is not worth sending every frame to the databases again."""


class StampedPeriod(Result):
    """A run of the daemon, or the part of one between two steps of the clock."""

    run: int
    """Counts up from 1."""
    start: float
    """With `end`, as it was stamped, in Unix seconds."""
    end: float
    frames: int
    moved_s: float
    """Its true time less its stamped time."""
    exact: bool
    """If not, no clock was right in its run, which is only put in its place among the others."""


class Mending(Result):
    """What `shaftline clock mend` found."""

    applied: bool
    """The journal was changed."""
    periods: list[StampedPeriod]
    """In the order in which they were recorded."""


def move_recorded(journal: Journal, moves: Sequence[Move], now: float) -> None:
    """Move what the daemon recorded, and leave what was imported."""
    restamp(journal, [_sparing_imports(journal, move) for move in moves], now)


def mend(
    journal: Journal, settings: Settings, now: float, began: Mapping[int, float], apply: bool
) -> Mending:
    """`now` must be right. `began` has the true start of some runs, by number. To apply, stop the daemon."""
    if now < EARLIEST:
        raise InputError(f"the PC's clock shows {iso(round(now))}, which cannot be; set it first")
    recorded = read_runs(journal)
    parts = [part for run in recorded for part in run]
    share_out_frames(journal, parts, imported_times(journal, -math.inf, math.inf))
    runs = [piece for run in recorded for piece in without_drift(run)]
    if unknown := [number for number in began if not 0 < number <= len(runs)]:
        raise InputError(f"there is no run {unknown[0]}; `shaftline clock mend --all` lists them")
    if not runs:
        return Mending(applied=False, periods=[])

    placings = place_runs(
        runs,
        now,
        1 / settings.acquisition.frame_hz,
        {number - 1: start for number, start in began.items()},
        _pc_error_s(journal, parts[-1]),
    )
    periods, guessed = [], _guessed_starts(journal)
    for number, (run, placing) in enumerate(zip(runs, placings, strict=True), 1):
        exact = placing.exact and (
            number in began or all(abs(placing.start - each) > LEAD_S for each in guessed)
        )
        for part in run:
            moved_s = placing.start - run[0].start - (part.stepped_s - run[0].stepped_s)
            periods.append(
                StampedPeriod(
                    run=number,
                    start=part.start,
                    end=part.end,
                    frames=sum(map(len, part.frames_ms)),
                    moved_s=round(moved_s, 3) if abs(moved_s) >= LEAST_MOVE_S else 0,
                    exact=exact,
                )
            )
    if applied := apply and any(period.moved_s for period in periods):
        _apply(journal, parts, periods, min(now, placings[-1].start + length_s(runs[-1])))
        update_blocks(journal, settings)
    return Mending(applied=applied, periods=periods)


def _guessed_starts(journal: Journal) -> list[float]:
    """Those of runs that an earlier mending, or the daemon, could only put in order."""
    stretches = JournalTimeline.model_validate(journal.read_document(*TIMELINE) or {}).stretches
    mended = journal.read_document(*MENDED) or {}
    return [*mended.get("guessed", []), *(each.start for each in stretches if each.provisional)]


def _pc_error_s(journal: Journal, last: RunPart) -> float:
    """What the daemon last saw, if it was in the last run."""
    timeline = journal.read_document(*TIMELINE) or {}
    start = journal.file.value("SELECT fields FROM records WHERE id = ?", last.first_id)
    return float(timeline.get("pc_error_s", 0)) if "keeps_time" in json.loads(start) else 0


def _apply(journal: Journal, parts: Sequence[RunPart], periods: Sequence[StampedPeriod], now: float) -> None:
    moved = [(part, period) for part, period in zip(parts, periods, strict=True) if period.moved_s]
    moves = [_move(journal, part, period.moved_s, parts) for part, period in moved]
    times = _DocumentTimes(journal, parts, [period.moved_s for period in periods])
    with journal.transaction():
        restamp(journal, moves, now, times.new_time_in)
        for (_, period), move in zip(moved, moves, strict=True):
            text = move.told + ("" if period.exact else ". Its true time is not known, only its order")
            journal.record(event(now, "time", text, "warning", moved_s=move.by_s))
        journal.remove_document(*TIMELINE)
        guessed = [period.start + period.moved_s for period in periods if not period.exact]
        through_id = journal.file.value("SELECT max(id) FROM records")
        journal.document(*MENDED, {"through_id": through_id, "guessed": guessed})


def _move(journal: Journal, part: RunPart, by_s: float, parts: Sequence[RunPart]) -> Move:
    first, last = _extent(part)
    rivals = [
        each
        for each in parts
        if each is not part and each.start - LEAD_S <= last and each.end + LEAD_S >= first
    ]
    if not rivals:
        return _sparing_imports(journal, Move(first, last, by_s))
    ids = [rival.first_id for rival in rivals]
    last_id = min((number - 1 for number in ids if number > part.first_id), default=FOR_EVER_MS)
    frames_ms = np.concatenate([np.empty(0, np.int64), *part.frames_ms]).tolist()
    return Move(first, last, by_s, frames_ms, (part.first_id, last_id))


def _extent(part: RunPart) -> tuple[float, float]:
    return part.start - LEAD_S, part.end + LEAD_S


def _sparing_imports(journal: Journal, move: Move) -> Move:
    return move._replace(spared_ms=imported_times(journal, move.first, move.last).tolist())


class _DocumentTimes:
    """Where two clocks showed a document's time, the nearest event about that document tells which it was."""

    def __init__(self, journal: Journal, parts: Sequence[RunPart], shifts_s: Sequence[float]) -> None:
        self._journal, self._parts, self._shifts_s = journal, parts, shifts_s
        by_id = sorted((part.first_id, index) for index, part in enumerate(parts))
        self._events: dict[int, list[tuple[int, str]]] = {}
        sql = "SELECT id, time_ms, fields FROM records WHERE measurement = 'event'"
        for number, time_ms, text in journal.file.query(sql):
            fields = json.loads(text)
            about = f"alarm {fields['alarm']}" if "alarm" in fields else f"trial {fields.get('trial')}"
            index = by_id[max(bisect_right(by_id, (number, len(parts))) - 1, 0)][1]
            self._events.setdefault(index, []).append((time_ms, about))

    def new_time_in(self, kind: str, key: str) -> NewTime:
        if kind == "alarm":
            return partial(self._new_time, f"alarm {(self._journal.read_document(kind, key) or {})['key']}")
        about = key.rpartition(" ")[0] if kind == KEPT_FRAMES else f"{kind} {key.partition('/')[0]}"
        return partial(self._new_time, about)

    def _new_time(self, about: str, time: float) -> float:
        def distance(index: int) -> tuple[bool, float]:
            events = self._events.get(index, [])
            apart = ((its != about, abs(time_ms - milliseconds(time))) for time_ms, its in events)
            return min(apart, default=(True, FOR_EVER_MS))

        extents = enumerate(map(_extent, self._parts))
        holders = [index for index, (first, last) in extents if first <= time <= last]
        if not any(self._shifts_s[index] for index in holders):
            return time
        return round(time + self._shifts_s[min(holders, key=distance)], 3)
