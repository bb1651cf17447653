"""The daemon's runs, read back from its events, whose ids keep their true order whatever the clock did.

Release 0.1 stamped everything by the PC's clock, and recorded the size of each step. So the times within one
run are known exactly against each other.
"""

import json
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shaftline.storage.journal import Journal
from shaftline.storage.timeline import DAEMON_EVENTS

MENDED = ("time", "mended")
"""Holds the id up to which records are in their true order of time, and the starts that are guesses."""


@dataclass(eq=False)
class RunPart:
    """The part of a run between two steps of the clock. Its times are as stamped."""

    first_id: int
    start: float
    end: float
    stepped_s: float = 0
    """The sum of the run's steps before it."""
    after_step: bool = False
    open_ended: bool = True
    """No step ends it, so its frames may go on after `end`, which is its last sign of life."""
    frames_ms: list[NDArray[np.int64]] = field(default_factory=list)

    @property
    def length_s(self) -> float:
        return self.end - self.start


Run = list[RunPart]


class _Sign(NamedTuple):
    """A record that shows the daemon running."""

    id: int
    time: float
    is_event: bool
    starts: bool
    step_s: float | None
    in_order: bool
    """It starts a run that kept the journal's own time, or that has been mended."""


def read_runs(journal: Journal) -> list[Run]:
    """Oldest first."""
    signs_by_run: list[list[_Sign]] = []
    for sign in _signs(journal):
        if sign.starts:
            signs_by_run.append([])
        if signs_by_run:
            signs_by_run[-1].append(sign)
    runs: list[Run] = []
    for in_order, group in groupby(signs_by_run, lambda signs: signs[0].in_order):
        alike = list(group)
        runs += _by_time([sign for signs in alike for sign in signs]) if in_order else map(_by_steps, alike)
    return runs


def _signs(journal: Journal) -> Iterator[_Sign]:
    mended_id = (journal.read_document(*MENDED) or {}).get("through_id", 0)
    rows = journal.file.query(
        f"""SELECT id, time_ms, fields FROM records WHERE {DAEMON_EVENTS}
        UNION ALL SELECT id, time_ms, '{{}}' FROM records WHERE measurement = 'health' ORDER BY id"""
    )
    for number, time_ms, text in rows:
        fields = json.loads(text)
        in_order = number <= mended_id or "keeps_time" in fields
        yield _Sign(
            number, time_ms / 1000, bool(fields), "settings" in fields, fields.get("step_s"), in_order
        )


def _by_steps(signs: list[_Sign]) -> Run:
    run = [part := RunPart(signs[0].id, signs[0].time, signs[0].time)]
    for sign in signs[1:]:
        if sign.step_s is not None:
            part.end, part.open_ended = max(sign.time - sign.step_s, part.start), False
            run.append(
                part := RunPart(sign.id, sign.time, sign.time, part.stepped_s + sign.step_s, after_step=True)
            )
        # A commit stores health after events, so health from before a step may follow it.
        elif sign.is_event or not any(each.start - 1 <= sign.time <= each.end + 1 for each in run[:-1]):
            part.end = max(part.end, sign.time)
    return run


def _by_time(signs: list[_Sign]) -> list[Run]:
    """A record that has been moved has a new id, so here only the times tell the order."""
    times = sorted(sign.time for sign in signs)
    starts = sorted((sign.time, sign.id) for sign in signs if sign.starts)
    return [
        [RunPart(number, start, max(times[bisect_left(times, following) - 1], start))]
        for (start, number), (following, _) in pairwise([*starts, (np.inf, 0)])
    ]
