"""The daemon in this process, aboard a simulated ship that sails on while the test asks and commands."""

import threading
from contextlib import contextmanager

import httpx

from shaftline.simulator.passage import Passage
from shaftline.simulator.ships import DESIGNS
from tests.support import free_port, wait_for


@contextmanager
def under_way(folder, ship="horyzont-ii", speed=20, **options):
    """The passage, with an HTTP client as its `api`."""
    with Passage(DESIGNS[ship], folder, free_port(), speed, **options) as passage:
        stop = threading.Event()

        def sail():
            while not stop.is_set():
                passage.step()

        thread = threading.Thread(target=sail)
        thread.start()
        try:
            with httpx.Client(base_url=passage.settings.web.url, trust_env=False, timeout=60) as passage.api:
                wait_for(lambda: passage.api.get("/api/readiness").json()["ready"])
                yield passage
        finally:
            stop.set()
            thread.join()


def hold(passage, rpm, seconds):
    passage.vessel.set_levers(rpm)
    until = passage.clock.utc() + seconds
    wait_for(lambda: passage.clock.utc() > until, timeout=300)


def exceed_the_power_limit(passage):
    """The bulk carrier's. It returns once the use is sealed in the record."""
    hold(passage, 128, 600)
    hold(passage, 100, 600)
    wait_for(lambda: any(use["digest"] for use in passage.api.get("/api/power-limit").json()["uses"]), 300)
