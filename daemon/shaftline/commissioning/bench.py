"""The configured instruments, read without a daemon and without a journal."""

import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from statistics import fmean

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.instruments import Instruments
from shaftline.acquisition.loop import FrameLoop
from shaftline.acquisition.setup import Setup
from shaftline.acquisition.timekeeper import Timekeeper
from shaftline.frame import Frame
from shaftline.records import Health
from shaftline.runtime.boot import this_boot
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import journal_if_any
from shaftline.storage.timeline import Past, read_past
from shaftline_drivers.clock import SystemClock
from shaftline_drivers.reading import Reading

OPENING_S = 4
FRESH_S = 10
"""A field that has been silent for longer is not shown with a value."""
_AVERAGED = 100
_BRIDGE_UNIT = "mV/V"


class Bench:
    """Its links stay open while only the channels and constants change."""

    def __init__(self, settings: Settings, setup: Setup, closed: Collection[str] = ()) -> None:
        """The devices named in `closed` are not opened."""
        self.closed = closed
        self._clock, self._stop = SystemClock(), threading.Event()
        self._opened_s, self._stop_frames = self._clock.monotonic(), threading.Event()
        self._latest: dict[str, dict[str, tuple[float, Reading]]] = {}
        self._bridges: dict[tuple[str, str], deque[float]] = {}
        self.rewire(settings, setup)
        opened = tuple(device for device in settings.devices if device.name not in closed)
        self._instruments = Instruments(
            settings.model_copy(update={"devices": opened}), self._sink, self._clock
        )
        self._threads = [_started(runner.run, self._stop) for runner in self._instruments.runners]

    @property
    def is_opening(self) -> bool:
        """A sound instrument may not have spoken yet."""
        return self._clock.monotonic() - self._opened_s < OPENING_S

    def rewire(self, settings: Settings, setup: Setup) -> None:
        """For settings with the same devices."""
        self._stop_frames.set()
        self.settings, self._stop_frames = settings, threading.Event()
        assembler, self.timekeeper = Assembler(settings, setup), own_timekeeper(settings)
        self.timekeeper.receivers = assembler.receivers()
        self._frames: deque[Frame] = deque(maxlen=1)
        offset_s = self._clock.utc() - self._clock.monotonic()
        self._loop = FrameLoop(
            assembler, settings.acquisition.frame_hz, self._clock, self._frames.append, lambda: offset_s
        )
        _started(self._loop.run, self._stop_frames)

    def close(self) -> None:
        self._stop.set()
        self._stop_frames.set()
        for thread in self._threads:
            thread.join(2)

    @property
    def frame(self) -> Frame | None:
        return self._frames[-1] if self._frames else None

    def health(self) -> list[Health]:
        return self._instruments.health()

    def readings(self) -> dict[str, dict[str, Reading]]:
        """By device and field. A bridge's is a mean, as its single samples swing with each blade."""
        return {
            device: {field: self._shown(device, *heard) for field, heard in sorted(fields.copy().items())}
            for device, fields in self._latest.copy().items()
        }

    def _shown(self, device: str, stamp: float, reading: Reading) -> Reading:
        if time.monotonic() - stamp > FRESH_S:
            return reading._replace(value=None, reason="stale")
        recent = self._bridges.get((device, reading.field))
        return (
            reading._replace(value=fmean(recent.copy())) if recent and reading.value is not None else reading
        )

    def _sink(self, device: str, stamp: float, readings: Sequence[Reading]) -> None:
        self._loop.sink(device, stamp, readings)
        latest = self._latest.setdefault(device, {})
        for reading in readings:
            if reading.unit == _BRIDGE_UNIT and reading.value is not None:
                recent = self._bridges.setdefault((device, reading.field), deque(maxlen=_AVERAGED))
                if reading.field in latest and stamp - latest[reading.field][0] > 0.5:
                    recent.clear()
                recent.append(reading.value)
            latest[reading.field] = stamp, reading


def own_timekeeper(settings: Settings) -> Timekeeper:
    """One that judges the PC's clock as a daemon would that started now. It records nothing."""
    timekeeper = Timekeeper(SystemClock(), 1 / settings.acquisition.frame_hz, this_boot())
    with journal_if_any(settings) as journal:
        timekeeper.begin(read_past(journal, time.time()) if journal else Past())
    return timekeeper


def _started(task: Callable[[threading.Event], None], stop: threading.Event) -> threading.Thread:
    thread = threading.Thread(target=task, args=[stop], daemon=True)
    thread.start()
    return thread
