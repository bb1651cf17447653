"""`shaftline run`."""

import json
import logging

from shaftline.app import Daemon
from shaftline.cli.common import ConfigOption, JsonOption
from shaftline.runtime.logs import configure_logging
from shaftline.runtime.stopping import StopRequest
from shaftline.settings.load import load_settings
from shaftline_drivers.clock import SystemClock


def command(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Run the daemon until it is stopped with Ctrl-C or SIGTERM."""
    configure_logging()
    stop = StopRequest()
    settings = load_settings(config)
    with Daemon(settings, SystemClock()):
        logging.info("The console is at %s", settings.web.url)
        if as_json:
            print(json.dumps({"ship": settings.ship.name, "url": settings.web.url}), flush=True)
        stop.wait()
