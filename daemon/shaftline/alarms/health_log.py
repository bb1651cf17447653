"""Polls the health of the daemon's parts once a second, and records changes at a limited rate."""

import logging
import math
from collections.abc import Callable

from shaftline.frame import Frame
from shaftline.records import Health, Outlet, Record

log = logging.getLogger(__name__)

ROUTINE_S = 300
LEAST_S = 10
"""The least time between two records of a flapping part. It is also the grace period at start-up."""


class HealthLog:
    def __init__(self, survey: Callable[[], list[Health]], outlet: Outlet) -> None:
        self.latest: list[Health] = []
        self._survey, self._outlet = survey, outlet
        self._surveyed_at = -math.inf
        self._recorded: dict[tuple[str, str], tuple[bool | None, float]] = {}

    def on_frame(self, frame: Frame) -> None:
        now = frame.elapsed_s
        if now - self._surveyed_at < 0.95:
            return
        self._surveyed_at, self.latest = now, self._survey()
        for part in self.latest:
            was_ok, recorded_at = self._recorded.setdefault((part.kind, part.name), (None, now))
            if now - recorded_at >= (ROUTINE_S if part.ok == was_ok else LEAST_S):
                self._recorded[part.kind, part.name] = (part.ok, now)
                fields: dict[str, float | str] = {"ok": float(part.ok), "detail": part.detail, **part.figures}
                self._outlet.record(
                    Record("health", frame.time, {"kind": part.kind, "name": part.name}, fields)
                )
                if part.ok != was_ok:
                    log.log(
                        logging.INFO if part.ok else logging.WARNING,
                        '%s "%s": %s',
                        part.kind,
                        part.name,
                        part.detail,
                    )
