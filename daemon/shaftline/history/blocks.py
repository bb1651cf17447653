"""Keeps the journal's blocks in step with its frames, whether those are live, imported or replayed."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shaftline.errors import NotFoundError
from shaftline.history.averaging import BLOCK_S, KNOWN, Mask, average_frames, block_start
from shaftline.history.logbook import Logbook
from shaftline.history.periods import (
    LONGEST_REPORT_S,
    duration_s,
    is_report,
    report_blocks,
    span_s,
    split_reports,
    start_times,
)
from shaftline.history.ship_time import DAY_S
from shaftline.history.validity import VALID, column, judge
from shaftline.history.weights import LONGEST_S, NEIGHBOURS, SLACK, frame_seconds
from shaftline.quantities import ANGLES, QUANTITIES, WEATHER
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.storage.columns import Columns, to_columns
from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.journal_file import JournalBusyError, JournalError
from shaftline.storage.packing import Layout, Packed, SectionLayout, milliseconds
from shaftline.storage.restamp import restampings
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import LEAP_S, read_past

# One pass takes this much, which bounds the daemon's memory and the time for which the journal is locked.
PASS_FRAMES, PASS_S = 8000, 20 * DAY_S
READ_S = 100 * DAY_S
CONTEXT = NEIGHBOURS + 2
REACH_S = SLACK * LONGEST_S

AVERAGED = [name for name in QUANTITIES if name not in {*ANGLES, "latitude_deg", "bridge_mv_v"}]

BlockArrays = dict[str, NDArray[Any]]


def update_blocks(journal: Journal, settings: Settings) -> int:
    """Build or rebuild every block that frames added since the last call bear on. Returns how many."""
    built: set[int] = set()
    logbook, stamping = Logbook(journal), restampings(journal)
    for span in journal.unblocked():
        # New frames change the weights of their neighbours, and a slow frame reaches into later blocks.
        start = block_start(min([span.start, *(row.time_ms / 1000 for row in _before(journal, span.start))]))
        last = max([span.end, *(row.time_ms / 1000 for row in _from(journal, span.end, CONTEXT))])
        finish = block_start(last + REACH_S) + BLOCK_S
        while start < finish:
            end = min(_pass_end(journal, start), finish)
            rows = _rebuilt(journal, start, end, logbook, settings)
            with journal.transaction():
                if restampings(journal) != stamping:
                    raise JournalBusyError(
                        f"{journal.file.path}: frames got another time meanwhile; try again"
                    )
                journal.put_blocks(rows)
                journal.mark_blocked(span, before=None if end == finish else min(end, span.end))
            built.update(row.time_ms for row in rows)
            # A clock set years ahead leaves a gap that is not worth walking through.
            following = [row.time_ms / 1000 for row in _from(journal, end - REACH_S, 1)]
            start = max(end, block_start(min([last, *following])))
    return len(built)


@contextmanager
def up_to_date(settings: Settings) -> Iterator[Journal]:
    """The journal, with its latest frames in blocks. One that cannot be written is read as it is."""
    with open_journal(settings) as journal:
        with suppress(JournalError):
            update_blocks(journal, settings)
        yield journal


def recorded_period(journal: Journal) -> tuple[float, float]:
    """From the start of the first block to the end of the last."""
    if not (stored := journal.block_range()):
        raise NotFoundError("nothing is recorded yet; run the daemon, or import or replay some data")
    first = journal.block_columns(stored[0], stored[0] + 0.0015)
    last_time = _before_strays(journal, stored[1])
    last = journal.block_columns(last_time, last_time + 0.0015)
    return float(start_times(first)[0]), float((start_times(last) + span_s(last))[-1])


def _before_strays(journal: Journal, last_time: float) -> float:
    """The last block's time, without those that a clock far ahead left in a journal not mended yet."""
    if last_time > (pc := time.time()) + LEAP_S and (strays := read_past(journal, pc).strays):
        before_ms = milliseconds(block_start(strays[0])) - 1
        for row in journal.tables.read("blocks", -FOR_EVER_MS, before_ms, 1, newest_first=True):
            return row.time_ms / 1000
    return last_time


def recorded_spells(journal: Journal) -> list[tuple[float, float]]:
    """The recorded period without its gaps of months, such as that after frames of 1970."""
    began, ended = recorded_period(journal)
    spells, position_ms = [(began, ended)], milliseconds(began)
    nearest = "SELECT {}(time_ms) FROM blocks WHERE time_ms BETWEEN ? AND ?"
    while position_ms < milliseconds(ended - READ_S):
        reach_ms = position_ms + milliseconds(READ_S)
        if (last_ms := journal.file.value(nearest.format("max"), position_ms + 1, reach_ms)) is None:
            if (last_ms := journal.file.value(nearest.format("min"), reach_ms, FOR_EVER_MS)) is None:
                break
            resumed = float(start_times(journal.block_columns(last_ms / 1000, last_ms / 1000 + 0.0015))[0])
            if resumed > (paused := position_ms / 1000 + BLOCK_S) + 2 * DAY_S:
                spells[-1:] = [(spells[-1][0], paused), (resumed, ended)]
        position_ms = last_ms
    return spells


def _pass_end(journal: Journal, start: float) -> float:
    ahead = _from(journal, start, PASS_FRAMES)
    full_at = block_start(ahead[-1].time_ms / 1000) if len(ahead) == PASS_FRAMES else start + PASS_S
    return min(max(full_at, start + BLOCK_S), start + PASS_S)


def _before(journal: Journal, time: float) -> list[Packed]:
    last = milliseconds(time) - 1
    return journal.tables.read("frames", -FOR_EVER_MS, last, CONTEXT, newest_first=True)[::-1]


def _from(journal: Journal, time: float, limit: int, end: float | None = None) -> list[Packed]:
    last = FOR_EVER_MS if end is None else milliseconds(end) - 1
    return journal.tables.read("frames", milliseconds(time), last, limit, newest_first=False)


def _rebuilt(
    journal: Journal, start: float, end: float, logbook: Logbook, settings: Settings
) -> list[Packed]:
    rows = [*_before(journal, start), *_from(journal, start, -1, end), *_from(journal, end, CONTEXT)]
    instants, reports = split_reports(rows)
    built = _ten_minute_blocks(journal, instants, start, end, logbook, settings) if instants else []
    if reports:
        frames = to_columns(reports)
        wanted = (frames.time >= start) & (frames.time < end)
        built += judged_rows(report_blocks(frames, settings), wanted, logbook, settings)
    return built


def _ten_minute_blocks(
    journal: Journal, rows: list[Packed], start: float, end: float, logbook: Logbook, settings: Settings
) -> list[Packed]:
    frames = to_columns(rows)
    blocks = average_frames(frames, frame_seconds(frames.time, 1 / settings.acquisition.frame_hz), settings)
    wanted = (blocks.time >= start) & (blocks.time < end)
    # A block outlives its frames. It must not give way to one made of the few that are left.
    stored = journal.block_columns(start, end)
    _, new, old = np.intersect1d(blocks.time, stored.time, return_indices=True)
    wanted[new] &= ~(column(blocks, "frames")[new] < column(stored, "frames")[old])
    return judged_rows(blocks, wanted, logbook, settings)


def draughts_m(blocks: Columns, logbook: Logbook, settings: Settings) -> Floats:
    return logbook.draught_m(blocks.time, column(blocks, "draught_m"), settings.ship.draught_m)


def conditions(blocks: Columns, logbook: Logbook) -> BlockArrays:
    """Trim, true wind, waves and swell: as measured or reported, or else as entered in the logbook."""
    middle = blocks.time + span_s(blocks) / 2
    return {name: logbook.condition(name, middle, column(blocks, name)) for name in ("trim_m", *WEATHER)}


def judged_rows(blocks: Columns, wanted: Mask, logbook: Logbook, settings: Settings) -> list[Packed]:
    """The wanted blocks with their validity, ready for the journal. Rows of one layout are packed at once."""
    reasons = judge(blocks, draughts_m(blocks, logbook, settings), settings)
    blocks.ship.values["valid"] = (reasons == VALID).astype(np.float64)
    sections = dict([(None, blocks.ship), *blocks.shafts.items()])
    keys = [(owner, name) for owner, section in sections.items() for name in section.values]
    matrix = np.array([sections[owner].values[name] for owner, name in keys], "<f4").T.copy()
    known = np.isfinite(matrix)
    for shaft, fitted in blocks.fitted.items():
        known[np.ix_(~fitted, np.array([owner == shaft for owner, _ in keys]))] = False

    alike: dict[tuple[str, bytes], list[int]] = {}
    for place in np.flatnonzero(wanted).tolist():
        alike.setdefault((reasons[place], known[place].tobytes()), []).append(place)
    rows = []
    for (reason, _), places in alike.items():
        present = known[places[0]]
        layout = _layout([key for key, there in zip(keys, present, strict=True) if there], reason)
        times_ms = np.rint(blocks.time[places] * 1000).astype(np.int64).tolist()
        data = (values.tobytes() for values in matrix[np.ix_(places, present)])
        rows += [Packed(time_ms, layout, own) for time_ms, own in zip(times_ms, data, strict=True)]
    return sorted(rows, key=lambda row: row.time_ms)


def _layout(keys: list[tuple[str | None, str]], reason: str) -> Layout:
    sections: list[SectionLayout] = [
        (
            owner,
            tuple(name for its_owner, name in keys if its_owner == owner),
            (),
            (("reason", reason),) if owner is None else (),
        )
        for owner in dict.fromkeys(owner for owner, _ in keys)
    ]
    return Layout(tuple(sections))


def read_blocks(journal: Journal, start: float | None, end: float | None) -> Iterator[Columns]:
    """The ten-minute blocks that begin in a period and the reports that overlap it, a few months at a time.

    Each block's time is its start.
    """
    if not (stored := journal.block_range()):
        return
    first = stored[0] if start is None else max(start, stored[0])
    after = stored[1] + 1 if end is None else min(end, stored[1] + 1)
    while first < after:
        if len(blocks := journal.block_columns(first, min(first + READ_S, after))):
            yield _at_their_starts(blocks) if is_report(blocks).any() else blocks
        following = journal.tables.read(
            "blocks", milliseconds(first + READ_S), FOR_EVER_MS, 1, newest_first=False
        )
        first = following[0].time_ms / 1000 if following else after
    if end is not None:
        later = journal.tables.read(
            "blocks", milliseconds(end), milliseconds(end + LONGEST_REPORT_S), -1, newest_first=False
        )
        if reports := [row for row in later if "period_s" in row.layout.sections[0][1]]:
            blocks = _at_their_starts(to_columns(reports))
            if (begun := blocks.time < end).any():
                yield blocks.rows(np.flatnonzero(begun))


def _at_their_starts(blocks: Columns) -> Columns:
    blocks.time = start_times(blocks)
    return blocks.rows(np.argsort(blocks.time, kind="stable"))


def gather(
    journal: Journal, start: float | None, end: float | None, pick: Callable[[Columns], BlockArrays]
) -> BlockArrays:
    """The columns that `pick` takes from a period's blocks, in order of time. NaN where a part lacks one.

    `time` is each block's start, `duration_s` the time that it stands for, `span_s` the stretch of the clock
    that it lies on, and `report` whether it is a report.
    """
    parts = [
        {
            "time": blocks.time,
            "duration_s": duration_s(blocks),
            "span_s": span_s(blocks),
            "report": is_report(blocks),
            **pick(blocks),
        }
        for blocks in read_blocks(journal, start, end)
    ]
    table = {
        name: np.concatenate([part.get(name, np.full(len(part["time"]), np.nan)) for part in parts])
        for name in dict.fromkeys(name for part in parts for name in part)
    }
    if parts and (np.diff(table["time"]) < 0).any():
        order = np.argsort(table["time"], kind="stable")
        table = {name: values[order] for name, values in table.items()}
    return table


def plant_columns(blocks: Columns) -> BlockArrays:
    """The plant's means, with the share of each block for which all its shafts had the quantity."""
    picked = {name: values for name, values in blocks.plant().items() if name in AVERAGED}
    for section in (blocks.ship, *blocks.shafts.values()):
        for name, share in section.values.items():
            if name.startswith(KNOWN):
                picked[name] = np.fmin(share, picked.get(name, share))
    return picked


def rows_of(table: BlockArrays, chosen: Mask) -> BlockArrays:
    return {name: values[chosen] for name, values in table.items()}


def overlap(blocks: BlockArrays, start: float, end: float) -> Floats:
    """The share of each gathered block that counts in a period.

    A report counts only for the time that no ten-minute block covers, so that nothing is counted twice.
    """
    if not len(times := blocks.get("time", np.empty(0))):
        return np.empty(0)
    first, last = np.maximum(times, start), np.minimum(times + blocks["span_s"], end)
    seconds = np.maximum(last - first, 0)
    if (report := blocks["report"]).any() and not report.all():
        edges = np.column_stack([times[~report], times[~report] + BLOCK_S]).ravel()
        covered_s = np.nan_to_num(blocks["covered_s"][~report])
        so_far = np.cumsum(np.column_stack([np.zeros_like(covered_s), covered_s]))
        measured_s = np.interp(last, edges, so_far) - np.interp(first, edges, so_far)
        seconds = np.where(report, np.maximum(seconds - np.maximum(measured_s, 0), 0), seconds)
    return np.asarray(seconds / blocks["span_s"])


def reports_note(reported_s: float, covered_s: float) -> str:
    """Says how much of a result comes from reports and not from instruments."""
    part = (
        "This rests" if reported_s >= covered_s - 1 else f"{100 * reported_s / covered_s:.0f} % of this rests"
    )
    return f"{part} on reports: {reported_s / 3600:,.1f} h of means and amounts, as they were reported."
