"""The frame loop: closes a frame at each tick of the monotonic clock."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence

from shaftline.acquisition.assembler import Assembler
from shaftline.frame import Frame
from shaftline_drivers.clock import Clock
from shaftline_drivers.reading import Reading


class FrameLoop:
    def __init__(
        self,
        assembler: Assembler,
        frame_hz: float,
        clock: Clock,
        on_frame: Callable[[Frame], None],
        offset: Callable[[], float],
    ) -> None:
        """`offset` is asked before each frame for the time of day less the monotonic clock."""
        self.last_heard: dict[str, float] = {}
        """When each device last gave a reading."""
        self._assembler, self._clock, self._period_s = assembler, clock, 1 / frame_hz
        self._on_frame, self._offset = on_frame, offset
        self._inbox: deque[tuple[str, float, Sequence[Reading]]] = deque(maxlen=100_000)

    def sink(self, device: str, stamp: float, readings: Sequence[Reading]) -> None:
        """Called by the drivers' threads. It takes no lock, so that no instrument waits for another."""
        self._inbox.append((device, stamp, readings))
        self.last_heard[device] = stamp

    def run(self, stop: threading.Event) -> None:
        clock, period_s = self._clock, self._period_s
        offset = self._offset()
        # Ticks fall on round UTC times, so that a replayed capture is cut into the same frames.
        count = math.floor((clock.monotonic() + offset) / period_s) + 1
        while not clock.wait(stop, count * period_s - offset - clock.monotonic()):
            before, offset = offset, self._offset()
            now = clock.monotonic()
            if abs(offset - before) > period_s / 2:
                # The time was corrected. This frame is still due, and the next falls on a round time again.
                tick = max(count * period_s - before, now - period_s / 2)
                self._close(tick, round(tick + offset, 3))
                count = math.floor((tick + offset) / period_s + 0.5) + 1
                continue
            # Ticks that a stall made us miss stay missed: catching up would invent frames.
            count = max(count, math.floor((now + offset) / period_s))
            self._close(count * period_s - offset, round(count * period_s, 3))
            count += 1

    def _close(self, tick: float, time: float) -> None:
        early = []
        for _ in range(len(self._inbox)):
            device, stamp, readings = batch = self._inbox.popleft()
            if stamp > tick:
                early.append(batch)
            else:
                self._assembler.feed(device, stamp, readings)
        self._inbox.extendleft(reversed(early))
        self._on_frame(self._assembler.frame(tick, time))
