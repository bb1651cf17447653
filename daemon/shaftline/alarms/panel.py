"""The alarm panel raises and clears alarms. Its state is in memory, so alarms show while the disk is full."""

import math
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from shaftline.alarms.causes import INSTRUMENT, MISSING, REMINDERS, Cause, causes
from shaftline.alarms.coverage import works_unseen
from shaftline.alarms.cross_checks import CrossChecks
from shaftline.alarms.listing import AlarmList, find_alarm, list_alarms, standing
from shaftline.alarms.reminders import cap_reached, due_reminders
from shaftline.frame import Frame
from shaftline.history.alarm_log import Alarm, load_alarms
from shaftline.history.sailing import sailing
from shaftline.records import Health, Outlet
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError
from shaftline.storage.restamp import NewTime

SAVE_EVERY_S = 60
"""A power cut loses no more than this of an alarm's duration."""
LONGEST_STEP_S = 15
"""A longer pause between frames, as when the PC was suspended, counts as only this long."""
CAST_OFF_S = 10
"""The ship counts as under way only after this long, so that one wild GPS reading in port is ignored."""
STILL_AT_SEA_S = 3600
"""After a restart this soon, a ship that was under way is taken to be so still."""
LOOK_FOR_DUE_S = 3600
"""Trials are slow to read and fall due by the day. A reminder that stands is checked at every update."""
REMEMBERED = 200
"""How many recent alarms are kept in memory, in case they did not reach the journal."""


@dataclass(slots=True)
class _CauseTimers:
    """The timers of one cause, from its first appearance until its alarm clears."""

    began_at: float
    position: tuple[float | None, float | None] = (None, None)
    charge_s: float = 0
    """Rises while the cause is present and falls while it is gone, so waves cannot reset the delay."""
    present_s: float = 0
    peak: float | None = None
    gone_s: float = 0
    unsaved_s: float = 0
    alarm: Alarm | None = None


class AlarmPanel:
    def __init__(
        self, settings: Settings, outlet: Outlet, past: Sequence[Alarm] = (), last_frame: Frame | None = None
    ) -> None:
        """`past` and `last_frame` come from the journal, after a restart."""
        self._settings, self._outlet, self._lock = settings, outlet, threading.Lock()
        self._standing = standing(past)
        self._recent: deque[Alarm] = deque(maxlen=REMEMBERED)
        self._last_number = max((alarm.number for alarm in past), default=0)
        self._timers = {
            alarm.key: _CauseTimers(alarm.began_at, present_s=alarm.duration_s, peak=alarm.peak, alarm=alarm)
            for alarm in past
            if alarm.active
        }
        self._reminders = [Cause(key, False) for key in self._timers if key.startswith(REMINDERS)]
        self._due: list[Cause] = []
        self._looked_for_due_at = -math.inf
        self._before_restart = last_frame
        self._elapsed_s: float | None = None
        self._sailed_s = 0.0
        self._cross_checks = CrossChecks(settings)

    @classmethod
    def resumed(cls, settings: Settings, outlet: Outlet, journal: Journal | None) -> Self:
        """With the alarms that the journal holds, or with none if it cannot be read."""
        with suppress(JournalError):
            if journal:
                return cls(settings, outlet, load_alarms(journal), journal.last_frame())
        return cls(settings, outlet)

    def on_frame(self, frame: Frame, healths: Sequence[Health], more: Iterable[Cause] = ()) -> None:
        step_s = (
            0 if self._elapsed_s is None else min(max(frame.elapsed_s - self._elapsed_s, 0), LONGEST_STEP_S)
        )
        self._elapsed_s = frame.elapsed_s
        found = causes(frame, healths, self._under_way(frame, step_s), self._settings)
        doubts = self._cross_checks.causes(frame, step_s)
        reported = {cause.key: cause for cause in (*found, *doubts, *more, *self._reminders)}
        with self._lock:
            for key in [key for key in self._timers if key not in reported]:
                self._gone(key, frame, step_s)
            for cause in reported.values():
                if cause.present:
                    self._present(cause, frame, step_s)

    def update_reminders(self, journal: Journal, now: float) -> None:
        """While the journal cannot be read, the reminders stay as they are."""
        with suppress(JournalError):
            if self._due or abs(now - self._looked_for_due_at) >= LOOK_FOR_DUE_S:
                self._due, self._looked_for_due_at = due_reminders(journal, self._settings, now), now
            self._reminders = self._due + cap_reached(journal, now)

    def standing(self) -> list[Alarm]:
        """The alarms that call for attention, newest first."""
        return self.listing((), 0).standing

    def listing(self, stored: Sequence[Alarm], limit: int) -> AlarmList:
        """The journal's alarms, with those in memory. They are copies: the frame loop changes its own."""
        with self._lock:
            return list_alarms(self._with_own(stored), limit).model_copy(deep=True)

    def acknowledge(self, number: int, reason: str, time: float, stored: Sequence[Alarm] = ()) -> Alarm:
        with self._lock:
            alarm = find_alarm(self._with_own(stored), number)
            alarm.acknowledge(self._outlet, reason, time)
            if alarm not in self._recent:
                self._recent.append(alarm)
            self._standing = standing(self._standing)
            return alarm.model_copy()

    def restamp(self, new_time: NewTime) -> None:
        """Change the times in memory as the journal's are changed."""
        with self._lock:
            for timers in self._timers.values():
                timers.began_at = new_time(timers.began_at)
            raised = [timers.alarm for timers in self._timers.values() if timers.alarm]
            for alarm in {id(each): each for each in (*self._recent, *self._standing, *raised)}.values():
                alarm.began_at = new_time(alarm.began_at)
                alarm.cleared_at = alarm.cleared_at and new_time(alarm.cleared_at)
                alarm.acknowledged_at = alarm.acknowledged_at and new_time(alarm.acknowledged_at)

    def _with_own(self, stored: Sequence[Alarm]) -> list[Alarm]:
        every = (*stored, *self._recent, *self._standing)
        return list({(alarm.number, alarm.began_at): alarm for alarm in every}.values())

    def _under_way(self, frame: Frame, step_s: float) -> bool:
        """While no instrument can tell, the ship keeps the state that she was last known to be in."""
        if before := self._before_restart:
            self._before_restart = None
            lost_at_sea = any(key.startswith((f"{INSTRUMENT}:", f"{MISSING}:")) for key in self._timers)
            if abs(frame.time - before.time) < STILL_AT_SEA_S and (lost_at_sea or self._sailing(before)[0]):
                self._sailed_s = CAST_OFF_S
        under_way, at_rest = self._sailing(frame)
        self._sailed_s = 0 if at_rest else self._sailed_s + step_s * under_way
        return self._sailed_s >= CAST_OFF_S

    def _sailing(self, frame: Frame) -> tuple[bool, bool]:
        if works_unseen(frame, self._settings):
            return True, False
        return sailing(
            frame.ship.values, {name: own.values for name, own in frame.shafts.items()}, self._settings
        )

    def _present(self, cause: Cause, frame: Frame, step_s: float) -> None:
        if not (timers := self._timers.get(cause.key)):
            position = frame.ship.values.get("latitude_deg"), frame.ship.values.get("longitude_deg")
            timers = self._timers[cause.key] = _CauseTimers(frame.time, position)
        timers.charge_s += step_s
        timers.present_s += step_s
        timers.unsaved_s += step_s
        timers.gone_s = 0
        if cause.level is not None:
            timers.peak = max(cause.level, timers.peak or 0)
        if alarm := timers.alarm:
            alarm.duration_s, alarm.peak = timers.present_s, timers.peak
            if timers.unsaved_s >= SAVE_EVERY_S:
                timers.unsaved_s = 0
                alarm.save(self._outlet)
        elif timers.charge_s >= cause.delay_s:
            self._raise(timers, cause, frame)

    def _raise(self, timers: _CauseTimers, cause: Cause, frame: Frame) -> None:
        self._last_number += 1
        timers.alarm = alarm = Alarm(
            number=self._last_number,
            key=cause.key,
            severity=cause.severity,
            text=cause.text,
            began_at=timers.began_at,
            duration_s=timers.present_s,
            peak=timers.peak,
            peak_unit=cause.unit,
            latitude_deg=timers.position[0],
            longitude_deg=timers.position[1],
        )
        self._standing = standing([*self._standing, alarm])
        self._recent.append(alarm)
        alarm.announce(self._outlet, "raised", frame.time)

    def _gone(self, key: str, frame: Frame, step_s: float) -> None:
        timers = self._timers[key]
        timers.charge_s -= step_s
        timers.gone_s += step_s
        if not (alarm := timers.alarm):
            if timers.charge_s <= 0:
                del self._timers[key]
        elif timers.gone_s >= self._settings.alarms.clear_s:
            del self._timers[key]
            alarm.cleared_at = frame.time
            self._standing = standing(self._standing)
            if alarm not in self._recent:
                self._recent.append(alarm)
            alarm.announce(self._outlet, "cleared", frame.time)
