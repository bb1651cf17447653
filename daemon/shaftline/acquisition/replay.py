"""Cuts recorded readings into frames, at the ticks at which the daemon would have."""

import math
from collections.abc import Iterable, Iterator, Sequence

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.setup import Setup
from shaftline.frame import Frame
from shaftline.settings.root import Settings
from shaftline_drivers.reading import Reading


def replay_frames(
    batches: Iterable[tuple[float, str, Sequence[Reading]]],
    settings: Settings,
    setups: Sequence[tuple[float, Setup]],
) -> Iterator[Frame]:
    """`setups` are those of `setup_history`. A frame that would hold no value is left out."""
    period_s = 1 / settings.acquisition.frame_hz
    assembler, upcoming = Assembler(settings, setups[0][1]), list(setups[1:])

    def close(count: int) -> Frame | None:
        time = round(count * period_s, 3)
        while upcoming and upcoming[0][0] <= time:
            assembler.use(upcoming.pop(0)[1])
        frame = assembler.frame(time, time)
        return frame if frame.ship.values or any(shaft.values for shaft in frame.shafts.values()) else None

    count, tick = None, -math.inf
    for time, device, readings in batches:
        if time > tick:
            due = math.ceil(time / period_s)
            # Once all has gone stale, skip the rest of a gap.
            while count is not None and count < due and (frame := close(count)):
                yield frame
                count += 1
            count, tick = due, due * period_s
        assembler.feed(device, time, readings)
    if count is not None and (frame := close(count)):
        yield frame
