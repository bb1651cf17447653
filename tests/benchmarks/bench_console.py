"""Every page of the console in Chromium, on a running daemon whose journal holds five years."""

import tempfile
import time
from pathlib import Path

from shaftline.history.upkeep import CLOSED_DAY
from shaftline.simulator.history import demo_story, seed_history
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.analysis import analyse
from shaftline.trial.store import save_trial
from tests.benchmarks.harness import Figure, cpu_seconds
from tests.support import wait_for
from tests.support.browsers import OPTIONAL_VIEWS, VIEWS, chromium, open_console, visit
from tests.support.daemons import DaemonProcess, berth, write_berthed_ship
from tests.support.sailing import sail_trial

DAYS, TRIALS, DAY_S, HOUR_S = 1826, 60, 86_400, 3600
OPTIONAL_PARTS = {
    "[ship]\n": '[ship]\ntype = "general-cargo"\ndeadweight_t = 300\n',
    "\n[hull]": "\n[carbon]\n[speed_trial]\n[alarms]\nshaft_power_limit_kw = 1100\n[hull]",
}


def measure():
    with tempfile.TemporaryDirectory() as scratch, berth() as ship:
        daemon = DaemonProcess(write_berthed_ship(ship, Path(scratch), OPTIONAL_PARTS))
        write_five_years(daemon.settings, ship.helm.vessel.design)
        with daemon, chromium() as browser:
            with daemon.journal() as journal:
                wait_for(lambda: journal.read_document(*CLOSED_DAY), timeout=900)
            page = open_console(browser, daemon.url)
            page.set_default_timeout(300_000)
            for view in (*VIEWS, *OPTIONAL_VIEWS):
                first, second, daemon_s = two_visits(page, view, daemon.process.pid)
                detail = (
                    f"First visit {first:.2f} s. The second took {daemon_s:.2f} s of the daemon's processor"
                )
                yield Figure(f"Second visit to {view}", second, "s", at_most=1, detail=detail)


def write_five_years(settings, design):
    """Blocks, the logbook, alarms, and a trial in each month."""
    end = time.time() - HOUR_S
    trial = sail_trial()
    trial.result = analyse(trial)
    with open_journal(settings, create=True) as journal:
        seed_history(journal, settings, design, demo_story(DAYS), end)
        for month in range(TRIALS, 0, -1):
            began = end - month * 30 * DAY_S
            own = {"id": time.strftime("%Y%m%d-%H%M%S", time.gmtime(began)), "started_at": began}
            save_trial(journal, trial.model_copy(update=own | {"ended_at": began + 3 * HOUR_S}))


def two_visits(page, view, daemon_process):
    """Each from a click until every answer is drawn. A new hour between them makes the second a first."""

    def timed():
        visit(page, "maintenance/backup" if view == "maintenance/fuel" else "maintenance/fuel")
        began, used = time.perf_counter(), cpu_seconds(daemon_process)
        text = visit(page, view)
        assert not page.locator("main [role=alert]").count(), (view, text)
        return time.perf_counter() - began, cpu_seconds(daemon_process) - used

    hour = time.time() // HOUR_S
    (first, _), (second, daemon_s) = timed(), timed()
    return (
        (first, second, daemon_s) if time.time() // HOUR_S == hour else two_visits(page, view, daemon_process)
    )
