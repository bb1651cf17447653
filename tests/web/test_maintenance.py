"""The chief engineer's tasks in real Chromium, with no terminal."""

import re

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
    return [error for error in page.errors if "404" not in error]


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
