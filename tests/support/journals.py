"""Simulated frames, and ways to put them through a journal."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from shaftline.frame import Frame, Section
from shaftline.outputs.forwarder import Forwarder
from shaftline.outputs.kinds import destination_for
from shaftline.outputs.outbox import Outbox
from shaftline.quantities import SHAFT_QUANTITIES, SHIP_QUANTITIES
from shaftline.settings.root import Ship
from shaftline.settings.storage import Influx
from shaftline.storage.journal import Journal
from tests.support import wait_for

START = 1_700_006_400
"""A midnight, UTC."""
DAY = 86_400
LABELS = {"calibration": "zero-20231101", "reduction": "gas-turbine", "fuel_grade": "MGO"}


def small_frame(time, speed=9.7):
    return Frame(time, Section({"stw_knots": speed}), {"main": Section({"shaft_rpm": 250.0})}, time)


def sea_frames(count, start=START, step=1, seed=0):
    """One shaft and 33 values, each with 1 % of noise in all its digits: the worst case to compress."""
    noise = random.Random(seed)

    def values(quantities, wanted):
        return {
            name: known.high / 20 * noise.uniform(0.99, 1.01)
            for name, known in [*quantities.items()][:wanted]
        }

    for index in range(count):
        shaft = Section(values(SHAFT_QUANTITIES, 15), {}, LABELS)
        yield Frame(start + index * step, Section(values(SHIP_QUANTITIES, 18)), {"main": shaft})


def open_journal(directory, simulated=False):
    return Journal.open(directory, simulated=simulated, create=True)


def times(journal):
    return [frame.time for frame in journal.frames()]


def forwarder_to(url, journal, ship="Example", **keys):
    settings = Influx(**{"name": "bridge", "url": url, "interval_s": 0.1} | keys)
    destination = destination_for(settings, Ship.model_construct(name=ship, simulated=journal.file.simulated))
    return Forwarder(settings, destination, journal.file.path.parent, simulated=journal.file.simulated)


def outbox_of(journal, output):
    return Outbox(journal, output, destination_for(output, Ship(name="Example")))


@contextmanager
def running(*parts):
    """Each part's `run` in a thread of its own. A crash in one fails the test."""
    stop = threading.Event()
    with ThreadPoolExecutor(len(parts)) as pool:
        runs = [pool.submit(part.run, stop) for part in parts]
        try:
            yield
        finally:
            stop.set()
            for run in runs:
                run.result()


def wait_until_level(forwarder, timeout=60):
    """Until the forwarder, from now on, reports that nothing is left to send."""
    for _ in range(2):
        # The first report may have been made before the caller's last write.
        earlier = forwarder.health()
        wait_for(lambda seen=earlier: forwarder.health() is not seen, timeout, 0.005)
    wait_for(lambda: forwarder.health().figures["backlog"] == 0, timeout, 0.005)


def drain(forwarder):
    with running(forwarder):
        wait_until_level(forwarder)
    return forwarder.health()
