"""Starts the daemon for `run` and `setup`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shaftline.app import Daemon
from shaftline.settings.examples import refuse_example_links
from shaftline.settings.root import Settings
from shaftline_drivers.clock import SystemClock


@contextmanager
def running(settings: Settings, config: Path) -> Iterator[None]:
    refuse_example_links(settings)
    if settings.acquisition.simulator_clock:
        from shaftline.simulator.lockstep import in_step

        with in_step(settings, config, settings.acquisition.simulator_clock):
            yield
    else:
        with Daemon(settings, SystemClock(), config=config):
            yield
