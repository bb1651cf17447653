"""The daemon's recurring jobs, on APScheduler, unaffected by steps of the PC's clock."""

import threading
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger


class _Every(BaseTrigger):  # type: ignore[misc]
    """Counts from now. APScheduler's own interval would list every run missed in a jump of years."""

    def __init__(self, seconds: float) -> None:
        self._interval = timedelta(seconds=seconds)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return now + self._interval


class Calendar:
    """Each job decides for itself what is due, so running it early, late or twice does no harm."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        """A long job watches this, so that it does not hold up the daemon's stop."""
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})

    def every(self, seconds: float, name: str, job: Callable[[], None]) -> None:
        self._scheduler.add_job(job, _Every(seconds), name=name, next_run_time=datetime.now(UTC))

    def start(self) -> None:
        self._scheduler.start()

    def clock_stepped(self) -> None:
        """A clock set back would otherwise stall every job for as long."""
        for job in self._scheduler.get_jobs():
            job.modify(next_run_time=datetime.now(UTC))

    def stop(self) -> None:
        self.stopping.set()
        if self._scheduler.running:
            self._scheduler.shutdown()
