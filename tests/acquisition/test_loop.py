import threading
from itertools import pairwise
from types import SimpleNamespace

import pytest

from shaftline.acquisition.loop import FrameLoop
from shaftline.acquisition.timekeeper import Timekeeper
from shaftline.runtime.boot import Boot
from shaftline.storage.timeline import Past
from shaftline_drivers.reading import Reading
from tests.support.ships import Plant


class ScriptedClock:
    """Each wait passes at once. `script` maps a wait's number to what else happens in it."""

    def __init__(self, waits, script):
        self.now, self.offset, self.count = 100.0, 1_780_000_000.3, 0
        self.suspended_s = 0
        self._waits, self._script = waits, script

    def monotonic(self):
        return self.now

    def utc(self):
        return self.now + self.offset

    def wait(self, stop, seconds):
        self.count += 1
        self.now += max(seconds, 0)
        self._script.get(self.count, lambda clock: None)(self)
        return self.count > self._waits


def run(tmp_path, waits, script, prepare=lambda loop: None):
    frames, steps, clock = [], [], ScriptedClock(waits, script)
    listener = SimpleNamespace(clock_stepped=steps.append, time_corrected=lambda moves, timeline: None)
    timekeeper = Timekeeper(clock, 1, Boot("boot", lambda: clock.suspended_s), listener)
    timekeeper.begin(Past())
    loop = FrameLoop(Plant(tmp_path).assembler, 1, clock, frames.append, timekeeper.tick)
    prepare(loop)
    loop.run(threading.Event())
    return frames, steps


def test_frames_fall_on_whole_seconds(tmp_path):
    frames, steps = run(tmp_path, 3, {})
    assert ([frame.time - 1_780_000_100 for frame in frames], steps) == ([1, 2, 3], [])


def test_a_step_of_the_clock_moves_neither_the_labels_nor_the_intervals(tmp_path):
    def set_back(clock):
        clock.offset -= 3600

    frames, steps = run(tmp_path, 5, {3: set_back})
    assert [round(step) for step in steps] == [-3600]
    assert [frame.time - 1_780_000_100 for frame in frames] == [1, 2, 3, 4, 5]
    assert [round(frame.elapsed_s - frames[0].elapsed_s) for frame in frames] == [0, 1, 2, 3, 4]


def test_a_clock_that_stays_set_is_followed_with_no_frame_lost(tmp_path):
    def set_back(clock):
        clock.offset -= 3600.7

    frames, _ = run(tmp_path, 70, {3: set_back})
    assert len(frames) == 70
    assert all(0.5 <= late.elapsed_s - early.elapsed_s <= 1.5 for early, late in pairwise(frames))
    assert frames[-1].time % 1 == 0
    assert frames[-1].time - frames[-1].elapsed_s == pytest.approx(1_780_000_000.3 - 3600.7, abs=1e-3)


def test_a_pc_that_slept_leaves_a_gap_and_no_step(tmp_path):
    def sleep(clock):
        clock.offset += 3600
        clock.suspended_s += 3600

    frames, steps = run(tmp_path, 4, {3: sleep})
    assert ([frame.time - 1_780_000_100 for frame in frames], steps) == ([1, 2, 3603, 3604], [])


def test_a_stall_leaves_a_gap_and_no_burst(tmp_path):
    def stall(clock):
        clock.now += 50.2

    frames, _ = run(tmp_path, 3, {2: stall})
    assert [frame.time - 1_780_000_100 for frame in frames] == [1, 52, 53]


def test_a_reading_belongs_to_the_frame_of_its_stamp(tmp_path):
    def prepare(loop):
        for stamp, knots in ((101.0, 8), (100.5, 7), (101.5, 10)):
            loop.sink("nav", stamp, [Reading("VBW.stw", knots, "kn")])

    frames, _ = run(tmp_path, 2, {}, prepare)
    assert [frame.ship.values["stw_knots"] for frame in frames] == [7, 9]
