"""The chief engineer's tasks in real Chromium, with no terminal."""

import re
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from shaftline.storage.ship_journal import open_journal
from shaftline.trial.store import save_trial
from tests.support import shaftline_json
from tests.support.browsers import press, visit
from tests.support.daemons import DaemonProcess, berth, write_berthed_ship
from tests.support.passages import under_way
from tests.support.sailing import START
from tests.support.trials import in_a_calm, paper

expect.set_options(timeout=90_000)


def test_zeroing_and_a_shunt_check_from_the_readiness_check(console, tmp_path):
    with under_way(tmp_path, speed=10) as passage:
        page = console(f"{passage.settings.web.url}/#/trial")
        main = page.locator("main")
        page.get_by_role("link", name="Zero or check the gauge").click()
        expect(main).to_contain_text("under power")
        expect(page.get_by_role("button", name="Zero at rest…")).to_be_disabled()

        passage.vessel.set_levers(0)
        passage.helm.speed = 1000
        expect(main).to_contain_text("the ship lies still")
        passage.helm.speed = 10
        press(page, "Zero at rest…")
        press(page, "Start")
        expect(page.get_by_role("progressbar", name="Measured so far")).to_be_visible()
        page.reload()
        expect(main).to_contain_text(re.compile(r"The zero is 0\.01[12]\d\d ±"))
        press(page, "Use this zero")
        expect(main).to_contain_text("The new zero is in use")

        press(page, "Check with the shunt…")
        press(page, "Start")
        expect(main).to_contain_text("Switch the shunt on.")
        with page.expect_response(lambda reply: reply.request.method == "POST"):
            page.get_by_label("Shunt on").check()
        press(page, "Measure")
        expect(main).to_contain_text("The span is right")
        expect(page.get_by_role("button", name="Record the check")).to_be_disabled()
        page.get_by_label("Shunt on").uncheck()
        press(page, "Record the check")
        expect(page.get_by_label("Calibrations")).to_contain_text("Shunt check, passed")

        listed = shaftline_json("calibrate", "list", "--config", passage.config)["calibrations"]
        page.get_by_role("link", name="Go to the trial").click()
        expect(main).to_contain_text(f"The main shaft uses {listed[0]['id']}")
        assert page.errors == []


def faults(page):
    """A simulated ship's console asks for the demo's controls, which `shaftline run` lacks."""
    return [error for error in page.errors if not error.endswith("/api/simulator")]


def fouled(name, rpm, pitch):
    return paper(name, rpm, pitch) * (1.08 if name == "engine_power_kw" else 1)


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """With two trials, between which power rose by 8 %. The gauge factor has since been corrected by 2 %."""
    folder = tmp_path_factory.mktemp("ship")
    with berth() as ship:
        config = write_berthed_ship(ship, folder, {"[accuracy]": "[fuel.grades.HFO]\n[accuracy]"})
        process = DaemonProcess(config)
        with open_journal(process.settings, create=True) as journal:
            for seed, truth in enumerate((paper, fouled), 1):
                times = {"started_at": START + seed * 86_400, "ended_at": START + seed * 86_400 + 9000}
                save_trial(journal, in_a_calm(seed, truth=truth, shafts=process.settings.shafts, **times))
        config.write_text(re.sub(r"(?m)^factor = \{ value = ([\d.]+)", corrected_factor, config.read_text()))
        with process:
            yield process


def corrected_factor(found):
    return f"factor = {{ value = {float(found[1]) / 1.02}"


def test_comparing_two_trials_and_recomputing_one(console, daemon):
    page = console(f"{daemon.url}/#/results")
    main = page.locator("main")
    page.get_by_role("link", name="Compare with another trial").click()
    expect(main).to_contain_text(re.compile(r"knots rose by more than the uncertainty: \+[78]\."))
    page.get_by_label("From trial A").select_option("trial-2")
    expect(main).to_contain_text("Choose two different trials")
    page.get_by_label("To trial B").select_option("trial-1")
    page.reload()
    expect(main).to_contain_text("fell by more than the uncertainty")

    before = daemon.get("/api/trials/trial-1")["points"][0]["engine_power_kw"]
    visit(page, "results/trial-1")
    press(page, "Recompute…")
    expect(page.get_by_label("Changed constants")).to_contain_text("shaft.gauge.factor")
    page.get_by_label("Why").fill("The gauge factor was misread")
    press(page, "Recompute")
    expect(main).to_contain_text("2: The gauge factor was misread")
    assert daemon.get("/api/trials/trial-1")["points"][0]["engine_power_kw"] == pytest.approx(1.02 * before)
    assert "recomputed as revision 2" in daemon.events("trial")[-1]["text"]
    press(page, "Recompute…")
    expect(page.get_by_role("dialog")).to_contain_text("Nothing to recompute")
    press(page, "Close")
    page.get_by_role("link", name="Revision 1").click()
    expect(main).to_contain_text("which revision 2 has replaced")
    assert faults(page) == []


def test_a_change_of_fuel(console, daemon):
    page = console(f"{daemon.url}/#/maintenance/fuel")
    press(page, "Change to HFO…")
    press(page, "Change over")
    expect(page.locator("main")).to_contain_text("The engine burns HFO, since")
    assert daemon.await_frames(1)["shafts"]["main"]["fuel_grade"] == "HFO"
    assert faults(page) == []


NOON_REPORTS = """Date;Hours;Distance;RPM;Tank 3;Remarks
03/02/2025;24;228;830;3,9;fine
04/02/2025;24;231;835;4,1;
05/02/2025;24;219;820;3,8;swell
"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def test_a_dropped_file_is_corrected_imported_and_undone(console, daemon):
    page = console(f"{daemon.url}/#/maintenance/import")
    main = page.locator("main")
    expect(main).to_contain_text("Drop a file here")
    page.evaluate(DROP, ["noon.csv", NOON_REPORTS])
    expect(main).to_contain_text("could have the day or the month first")
    assert "--" not in main.inner_text()

    tank = page.get_by_role("group", name="Column Tank 3")
    tank.get_by_label("Read as").select_option("fuel_t")
    page.get_by_label("Order of dates").select_option("dmy")
    expect(page.get_by_role("button", name="Import…")).to_be_disabled()
    press(page, "Read it again")
    expect(tank.locator("chart-plot .dot")).to_have_count(3)
    assert daemon.get("/api/imports") == {"imports": []}

    page.reload()
    press(page, "Import…")
    press(page, "Import")
    expect(main).to_contain_text("Import 1 is stored. Frames added: 3")
    assert daemon.get("/api/daily/2025-02-04")["fuel_t"] == pytest.approx(4.1)
    press(page, "Undo import 1")
    press(page, "Undo it")
    expect(main).to_contain_text("Import 1 is undone. Frames removed: 3")
    assert [event["text"] for event in daemon.events("import")] == [
        "Import 1 was stored: noon.csv",
        "Import 1 was undone: noon.csv",
    ]
    assert faults(page) == []


def test_a_backup_is_downloaded_whole_with_the_configuration(console, daemon):
    page = console(f"{daemon.url}/#/maintenance/backup")
    press(page, "Make a backup")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    with closing(sqlite3.connect(download.value.path())) as copy:
        assert copy.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert copy.execute("SELECT * FROM backed_up_files").fetchall() == [
            ("ship.toml", daemon.config.read_bytes())
        ]
        assert copy.execute("SELECT key FROM documents WHERE key = 'trial-2/0001'").fetchall()
    press(page, "Remove it from this PC")
    expect(page.get_by_role("button", name="Make a backup")).to_be_visible()
    assert list(daemon.settings.storage.directory.glob("transfers/*/*")) == []
    assert len(daemon.events("backup")) == 1
    assert faults(page) == []
