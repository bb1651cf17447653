"""Lists of alarms, and which of them call for attention."""

from collections.abc import Iterable

from shaftline.errors import NotFoundError
from shaftline.history.alarm_log import Alarm, load_alarms
from shaftline.results import Result
from shaftline.storage.journal import Journal


class AlarmList(Result):
    """The ship's alarms, newest first."""

    standing: list[Alarm]
    """Those that call for attention: active, not acknowledged, or still in need of a reason."""
    history: list[Alarm]
    """The latest alarms, whatever their state."""


def standing(alarms: Iterable[Alarm]) -> list[Alarm]:
    """The alarms that call for attention, oldest first. A newer alarm replaces a cleared one of its key."""
    every = list(alarms)
    latest = {alarm.key: alarm for alarm in every}
    return [
        alarm
        for alarm in every
        if alarm.active
        or alarm.needs_reason
        or (alarm.acknowledged_at is None and alarm is latest[alarm.key])
    ]


def find_alarm(alarms: Iterable[Alarm], number: int) -> Alarm:
    if found := [alarm for alarm in alarms if alarm.number == number]:
        return found[-1]
    raise NotFoundError(f"there is no alarm {number}; `shaftline alarms list` shows them")


def list_alarms(alarms: Iterable[Alarm], limit: int) -> AlarmList:
    """All standing alarms, and a history of the last `limit`."""
    every = sorted(alarms, key=lambda alarm: alarm.number)
    return AlarmList(standing=standing(every)[::-1], history=every[::-1][:limit])


def acknowledge_in_journal(journal: Journal, number: int, reason: str, time: float) -> Alarm:
    """For use while the daemon is stopped. While it runs, its alarm panel holds the current state."""
    alarm = find_alarm(load_alarms(journal), number)
    alarm.acknowledge(journal, reason, time)
    return alarm
