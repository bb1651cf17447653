"""`shaftline setup`."""

import json
import logging
import threading
from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, notices, open_browser
from shaftline.cli.running import running
from shaftline.commissioning.questions import value_at
from shaftline.commissioning.session import SetupSession
from shaftline.commissioning.ship_file import ShipFile
from shaftline.errors import ShaftlineError
from shaftline.runtime.logs import configure_logging
from shaftline.runtime.stopping import StopRequest
from shaftline.settings.web import Web
from shaftline.web.routes.setup import routers
from shaftline.web.server import WebServer


def command(
    config: ConfigOption = Path("ship.toml"),
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="On this computer. By default the console's: 8750.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write or change the configuration in the browser, and then run the daemon until it is stopped."""
    configure_logging(logging.WARNING)
    stop = StopRequest()
    file = ShipFile(config, port or Web().port)
    web = Web(listen=f"127.0.0.1:{port or _console_port(file)}")
    session = SetupSession(file)
    server = _server(web, session)
    if as_json:
        print(json.dumps({"url": web.url, "config": str(config)}), flush=True)
    else:
        console.print(
            f"Set-up is at {web.url}, in a browser on this computer. It saves each step in {config}."
        )
        console.print("Leave this running; Ctrl-C stops it.")
    open_browser(web.url)
    while _serve_until_finished(server, session, stop):
        try:
            with running(settings := file.settings(), config):
                notices.print(f"Shaftline is running, and the console is at {settings.web.url}")
                notices.print(f"Next time, start it with: shaftline run --config {config}")
                stop.wait()
            return
        except (ShaftlineError, OSError) as error:
            if stop.made:
                raise
            notices.print(f"Shaftline did not start: {error}")
            session.failure = str(error)
            session.finished.clear()
            server = _server(web, session)


def _console_port(file: ShipFile) -> int:
    """Even of a file that has mistakes elsewhere."""
    digits = str(value_at(file.document(), "web.listen")).rpartition(":")[2]
    return int(digits) if digits.isdecimal() and 0 < int(digits) < 65536 else Web().port


def _server(web: Web, session: SetupSession) -> WebServer:
    try:
        return WebServer(web, routers(session))
    except ShaftlineError:
        raise ShaftlineError(
            f"set-up cannot have port {web.port}. If Shaftline is running, stop it first, as it also has the "
            "instruments' ports. Otherwise choose another with --port."
        ) from None


def _serve_until_finished(server: WebServer, session: SetupSession, stop: StopRequest) -> bool:
    """False if it was stopped instead. Either way, the port and every link are then free."""
    closing = threading.Event()
    thread = threading.Thread(target=server.run, args=[closing], name="set-up")
    thread.start()
    while not (stop.made or session.finished.wait(0.2)):
        pass
    session.work.stop()
    closing.set()
    thread.join()
    server.close()
    session.close_links()
    return not stop.made
