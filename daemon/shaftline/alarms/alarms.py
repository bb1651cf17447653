"""Raises and clears alarms. Its state is in memory, so they show while the disk is full."""

import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from shaftline.alarms.causes import INSTRUMENT, REMINDERS, Cause, causes
from shaftline.alarms.log import Alarm, find_alarm, listing, standing
from shaftline.frame import Frame
from shaftline.history.sailing import sailing
from shaftline.records import Health, Outlet
from shaftline.settings.root import Settings

SAVE_EVERY_S = 60
"""A power cut loses no more than this of an alarm's duration."""
LONGEST_STEP_S = 15
"""Nothing is known of a longer pause between frames, as when the PC was suspended."""
CAST_OFF_S = 10
"""A ship is under way after this long, so one wild GPS reading in port arms nothing."""
STILL_AT_SEA_S = 3600
"""After a restart this soon, a ship that was under way is taken to be so still."""
REMEMBERED = 200


@dataclass(slots=True)
class _Watch:
    """One cause, from its first appearance until it has been gone for long enough."""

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
        self._watches = {
            alarm.key: _Watch(alarm.began_at, present_s=alarm.duration_s, peak=alarm.peak, alarm=alarm)
            for alarm in past
            if alarm.active
        }
        self._reminders = [Cause(key, False) for key in self._watches if key.startswith(REMINDERS)]
        self._before_restart = last_frame
        self._elapsed_s: float | None = None
        self._sailed_s = 0.0

    def on_frame(self, frame: Frame, healths: Sequence[Health]) -> None:
        step_s = (
            0 if self._elapsed_s is None else min(max(frame.elapsed_s - self._elapsed_s, 0), LONGEST_STEP_S)
        )
        self._elapsed_s = frame.elapsed_s
        found = causes(frame, healths, self._under_way(frame, step_s), self._settings)
        reported = {cause.key: cause for cause in (*found, *self._reminders)}
        with self._lock:
            for key in [key for key in self._watches if key not in reported]:
                self._gone(key, frame, step_s)
            for cause in reported.values():
                if cause.present:
                    self._present(cause, frame, step_s)

    def remind(self, reminders: Sequence[Cause]) -> None:
        """What the calendar says is due, in place of all that it said before."""
        self._reminders = list(reminders)

    def standing(self) -> list[dict[str, Any]]:
        """Active, or waiting to be acknowledged. Newest first."""
        with self._lock:
            return [alarm.to_json() for alarm in reversed(self._standing)]

    def listing(self, stored: Sequence[Alarm], limit: int) -> dict[str, Any]:
        """The journal's alarms together with those that may not have reached it."""
        with self._lock:
            return listing(self._with_own(stored), limit)

    def acknowledge(
        self, number: int, reason: str, time: float, stored: Sequence[Alarm] = ()
    ) -> dict[str, Any]:
        with self._lock:
            alarm = find_alarm(self._with_own(stored), number)
            alarm.acknowledge(self._outlet, reason, time)
            if alarm not in self._recent:
                self._recent.append(alarm)
            self._standing = standing(self._standing)
            return alarm.to_json()

    def _with_own(self, stored: Sequence[Alarm]) -> list[Alarm]:
        every = (*stored, *self._recent, *self._standing)
        return list({(alarm.number, alarm.began_at): alarm for alarm in every}.values())

    def _under_way(self, frame: Frame, step_s: float) -> bool:
        """Where the instruments say nothing, the ship is doing what she did when they last spoke."""
        if before := self._before_restart:
            self._before_restart = None
            lost_at_sea = any(key.startswith(f"{INSTRUMENT}:") for key in self._watches)
            if abs(frame.time - before.time) < STILL_AT_SEA_S and (lost_at_sea or self._sailing(before)[0]):
                self._sailed_s = CAST_OFF_S
        under_way, at_rest = self._sailing(frame)
        self._sailed_s = 0 if at_rest else self._sailed_s + step_s * under_way
        return self._sailed_s >= CAST_OFF_S

    def _sailing(self, frame: Frame) -> tuple[bool, bool]:
        return sailing(
            frame.ship.values, {name: own.values for name, own in frame.shafts.items()}, self._settings
        )

    def _present(self, cause: Cause, frame: Frame, step_s: float) -> None:
        if not (watch := self._watches.get(cause.key)):
            position = frame.ship.values.get("latitude_deg"), frame.ship.values.get("longitude_deg")
            watch = self._watches[cause.key] = _Watch(frame.time, position)
        watch.charge_s += step_s
        watch.present_s += step_s
        watch.unsaved_s += step_s
        watch.gone_s = 0
        if cause.level is not None:
            watch.peak = max(cause.level, watch.peak or 0)
        if alarm := watch.alarm:
            alarm.duration_s, alarm.peak = watch.present_s, watch.peak
            if watch.unsaved_s >= SAVE_EVERY_S:
                watch.unsaved_s = 0
                alarm.save(self._outlet)
        elif watch.charge_s >= cause.delay_s:
            self._raise(watch, cause, frame)

    def _raise(self, watch: _Watch, cause: Cause, frame: Frame) -> None:
        self._last_number += 1
        watch.alarm = alarm = Alarm(
            number=self._last_number,
            key=cause.key,
            severity=cause.severity,
            text=cause.text,
            began_at=watch.began_at,
            duration_s=watch.present_s,
            peak=watch.peak,
            peak_unit=cause.unit,
            latitude_deg=watch.position[0],
            longitude_deg=watch.position[1],
        )
        self._standing = standing([*self._standing, alarm])
        self._recent.append(alarm)
        alarm.announce(self._outlet, "raised", frame.time)

    def _gone(self, key: str, frame: Frame, step_s: float) -> None:
        watch = self._watches[key]
        watch.charge_s -= step_s
        watch.gone_s += step_s
        if not (alarm := watch.alarm):
            if watch.charge_s <= 0:
                del self._watches[key]
        elif watch.gone_s >= self._settings.alarms.clear_s:
            del self._watches[key]
            alarm.cleared_at = frame.time
            self._standing = standing(self._standing)
            if alarm not in self._recent:
                self._recent.append(alarm)
            alarm.announce(self._outlet, "cleared", frame.time)
