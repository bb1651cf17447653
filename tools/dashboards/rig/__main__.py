"""`python -m tools.dashboards.rig [--again] [NAME...]`: photographs the dashboards into build/dashboards."""

import argparse
import shutil
import sys

from tests.support import ROOT
from tests.support.browsers import chromium
from tests.support.databases import Influxd
from tests.support.grafana import BOARDS, OpenDashboard
from tools.dashboards.rig.drawing import draw
from tools.dashboards.rig.fleet import BULK_CARRIER, SHIP, bulk_carrier, first_look, other_trials

PICTURES = ROOT / "build/dashboards"
DATA = PICTURES / "data"
WIDTHS = (1366, 1920)
VIEWS = {
    **{name: (name, SHIP) for name in BOARDS},
    "service-every-part": ("service", BULK_CARRIER),
    "trial-limits": ("trial", "Small engine"),
    "trial-fixed-pitch": ("trial", "Fixed pitch"),
}
"""Each picture's dashboard and ship."""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("views", nargs="*", metavar="NAME", help=f"by default all: {', '.join(VIEWS)}")
    parser.add_argument("--again", action="store_true", help="draw the last run's data, and sail no ship")
    asked = parser.parse_args()
    if unknown := set(asked.views) - set(VIEWS):
        parser.error(f"there is no picture {', '.join(sorted(unknown))}; choose from {', '.join(VIEWS)}")
    if not (is_filled := asked.again and DATA.exists()):
        shutil.rmtree(DATA, ignore_errors=True)
    server = Influxd(DATA)
    # The same folder in every run, whatever the port.
    server.directory.rmdir()
    server.directory = DATA / "influxd"
    server.directory.mkdir(exist_ok=True)
    with server:
        if not is_filled:
            print(f"SIMULATED: {SHIP} sails a trial", flush=True)
            first_look(DATA, server.url, history_days=200, vibration=True)
            print(f"SIMULATED: {BULK_CARRIER} sails a speed trial", flush=True)
            bulk_carrier(DATA, server.url)
        other_trials(server)
        faults = photograph(server, asked.views or list(VIEWS))
    faults += [f"InfluxDB refused the lines in {path}" for path in DATA.glob("*/*/rejected/*")]
    print(*faults or [f"No faults found. Look at the pictures in {PICTURES}."], sep="\n")
    return bool(faults)


def photograph(server: Influxd, views: list[str]) -> list[str]:
    """Returns what is wrong with the pages."""
    faults = []
    # The ship has stopped by now, so each page is drawn as it was at her last frame.
    (last,) = server.query(f"""SELECT last("engine_rpm") FROM "propulsion" WHERE ship = '{SHIP}'""")
    with chromium() as browser:
        for view in views:
            name, ship = VIEWS[view]
            dashboard = OpenDashboard(name, server, now_ms=last["time"], ship=ship)
            for width in WIDTHS:
                with draw(browser, dashboard, width) as drawn:
                    drawn.page.screenshot(path=PICTURES / f"{view}-{width}.png", full_page=True)
                    faults += [f"{view} at {width} px: {fault}" for fault in drawn.faults()]
    return faults


sys.exit(main())
