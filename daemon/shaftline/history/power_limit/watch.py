"""Marks the frames of each excess of the shaft power limit to be kept for ever, from the first of them."""

import secrets

from shaftline.frame import Frame
from shaftline.records import Outlet
from shaftline.settings.monitoring import Alarms
from shaftline.storage.retention import keep_frames

EXCESS = "power-limit"
SAVE_EVERY_S = 10


def excess_key(limit_kw: float) -> str:
    """It holds the limit, as the configuration may change before the excess is sealed."""
    return f"{EXCESS}/{limit_kw:g}/{secrets.token_hex(6)}"


class ExcessWatch:
    """An excess ends as its alarm does: when the power has been clear of the limit for a while."""

    def __init__(self, limits: Alarms, outlet: Outlet) -> None:
        self._limits, self._outlet = limits, outlet
        self._began_s = self._near_s = self._saved_s = 0.0
        self._is_near = False
        self.open_span: str | None = None

    def on_frame(self, frame: Frame) -> None:
        if not (limit_kw := self._limits.shaft_power_limit_kw):
            return
        now_s, power_kw = frame.elapsed_s, frame.driving_power_kw()
        if not self.open_span:
            if power_kw is None or power_kw <= limit_kw:
                return
            self.open_span, self._began_s, self._saved_s = excess_key(limit_kw), now_s, now_s - SAVE_EVERY_S
        is_near = (power_kw or 0) > limit_kw * (1 - self._limits.hysteresis_pct / 100)
        if is_near or self._is_near:
            self._near_s = now_s
        self._is_near = is_near
        is_over = not is_near and now_s - self._near_s >= self._limits.clear_s
        if is_over or now_s - self._saved_s >= SAVE_EVERY_S:
            # Counted back from this frame, so that they follow a correction of the clock.
            start, end = (round(frame.time - (now_s - each), 3) for each in (self._began_s, self._near_s))
            keep_frames(self._outlet, self.open_span, start - 0.002, end + 0.002)
            self._saved_s = now_s
        if is_over:
            self.open_span = None
