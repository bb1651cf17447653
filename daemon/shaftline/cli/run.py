"""`shaftline run`."""

import faulthandler
import json
import logging
from pathlib import Path

import typer

from shaftline.cli.common import ConfigOption, JsonOption, print_json
from shaftline.cli.running import running
from shaftline.errors import InputError, ShaftlineError
from shaftline.runtime.logs import configure_logging
from shaftline.runtime.notify import Notifier
from shaftline.runtime.stopping import StopRequest
from shaftline.settings.load import load_settings


def command(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Run the daemon until it is stopped with Ctrl-C or SIGTERM."""
    configure_logging()
    # systemd's watchdog kills with SIGABRT. This logs where each thread was.
    faulthandler.enable(all_threads=True)
    try:
        _run(config, as_json)
    except (ShaftlineError, OSError) as error:
        logging.error("%s", error)
        Notifier().status(f"Not running: {error}")
        if as_json:
            print_json({"error": str(error)})
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None


def _run(config: Path, as_json: bool) -> None:
    stop = StopRequest()
    settings = load_settings(config)
    Notifier().status("Opening the journal")
    with running(settings, config):
        logging.info("The console is at %s", settings.web.url)
        if as_json:
            print(json.dumps({"ship": settings.ship.name, "url": settings.web.url}), flush=True)
        stop.wait()
