"""The console in real Chromium, against the real daemon aboard a simulated ship."""

import json
import re

import pytest
from playwright.sync_api import expect

from shaftline.simulator.seas import SEAS
from tests.support import wait_for
from tests.support.browsers import assert_every_view_is_sound, downloaded, press, visit
from tests.support.daemons import DaemonProcess, berth, write_berthed_ship
from tests.support.passages import under_way

expect.set_options(timeout=90_000)
NOTES = '<img src="http://127.0.0.1:9/x" onerror="alert(1)"> & calm'
COUNT_NOTES = """() => {
    const start = OscillatorNode.prototype.start;
    window.notesPlayed = 0;
    OscillatorNode.prototype.start = function (at) { window.notesPlayed += 1; start.call(this, at); };
}"""


def test_a_whole_trial_from_the_button_to_the_downloaded_report(console, tmp_path):
    with under_way(tmp_path, speed=1, history_days=120) as passage:
        url = passage.settings.web.url
        page = console(url)
        page.evaluate(COUNT_NOTES)
        page.get_by_role("link", name="Trial").click()
        expect(page.locator("main")).to_contain_text("13 points, about")
        page.get_by_label("Notes").fill(NOTES)
        press(page, "Start the trial")
        expect(page.locator("main h1")).to_have_text("Point 1 of 13: set 830 rpm, 80 % pitch")
        wait_for(lambda: page.evaluate("notesPlayed"))

        second_screen = console(f"{url}/#/trial")
        press(page, "Pause")
        expect(second_screen.locator("main h1")).to_contain_text("Paused")
        press(second_screen, "Resume")
        second_screen.close()
        press(page, "Abort…")
        page.keyboard.press("Enter")
        page.reload()
        expect(page.locator("main h1")).to_contain_text("Point 1 of 13: set")

        page.get_by_label("Clock").select_option("1000")
        page.get_by_role("link", name="See the result").click(timeout=500_000)
        page.get_by_label("Clock").select_option("20")
        expect(page.locator("main")).to_contain_text("Valid · 13 of 13 points")
        expect(page.locator("main")).to_contain_text(NOTES)
        files = {name: downloaded(page, name) for name in ("Report, PDF", "JSON")}
        assert files["Report, PDF"].startswith(b"%PDF")
        assert len(json.loads(files["JSON"])["points"]) == 13

        visit(page, "advice/setting")
        expect(page.locator("main")).to_contain_text("For the same speed, set 7")
        page.get_by_label("Wanted speed").fill("9")
        press(page, "Find the setting")
        expect(page.locator("main")).to_contain_text("For 9.00 kn")
        assert_every_view_is_sound(page, url)


def ignore_order(helm, ignored):
    """The crew leaves the levers where they are for that point."""
    follow = helm.pass_order
    helm.pass_order = lambda number, *levers: number == ignored or follow(number, *levers)


def test_an_ordinary_sea_from_the_conditions_to_further_settings(console, tmp_path):
    with under_way(tmp_path, speed=20, sea=SEAS["ordinary"], seed=2) as passage:
        ignore_order(passage.helm, 7)
        page = console(f"{passage.settings.web.url}/#/trial")
        main = page.locator("main")
        expect(main).to_contain_text("The signals scatter")
        page.get_by_label("Wave height").fill("0.6")
        page.get_by_label("Swell from").fill("270")
        press(page, "Start the trial")
        press(page, "Conditions and notes…")
        page.get_by_text("Water and air").click()
        page.get_by_label("Water temperature").fill("12.5")
        press(page, "Save")
        expect(main).to_contain_text("Wave height0.6 mSwell from270 °TWater temperature12.5 °C")

        passage.helm.speed = 1000
        expect(main).to_contain_text("This point has taken", timeout=500_000)
        passage.helm.speed = 5
        expect(main).to_contain_text(re.compile(r"Half-way.*turn to \d{3}°"))
        expect(main).to_contain_text("This order is not being held")
        # The crew left the lever within 5 rpm of the last order, which was 1000.
        page.get_by_role("button", name=re.compile("Sail (995|1000) rpm, 80 % pitch instead")).click()
        expect(page.locator("main h1")).to_have_text(
            re.compile("Point 7 of 13: set (995|1000) rpm, 80 % pitch")
        )

        passage.helm.speed = 1000
        page.get_by_role("link", name="See the result").click(timeout=500_000)
        passage.helm.speed = 5
        calm = passage.api.get("/api/trials/latest/display").json()["calm_water"]
        knots, margin = calm["centre"]["stw_knots"]["calm_water"].split(" ± ")
        expect(main).to_contain_text(f"{knots} kn± {margin} (95 %)As sailed: ")
        expect(page.get_by_label("Correction by cause")).to_contain_text(calm["corrections"][-1]["speed_pct"])
        expect(main).to_contain_text(calm["log_check"])
        page.get_by_text("As sailed: the characteristic").click()
        expect(page.locator("details chart-plot .tag").first).to_be_visible()

        visit(page, "advice/setting")
        further = passage.api.get("/api/advice/curve").json()["further_settings"]
        page.get_by_role("button", name=re.compile("Sail th")).click()
        press(page, "Start")
        expect(page.locator("main h1")).to_contain_text(f"Point 14 of {13 + len(further)}")
        passage.helm.speed = 1000
        page.get_by_role("link", name="See the result").click(timeout=500_000)
        expect(main).to_contain_text("2: Further settings were sailed.")
        assert page.errors == []


def test_a_stated_shaft_generator_is_shown_and_does_not_pass_for_measured(console, tmp_path):
    stated = {"[[shaft]]": "[[shaft]]\ngenerator_power_kw = 120"}
    with berth() as ship, DaemonProcess(write_berthed_ship(ship, tmp_path, stated)) as daemon:
        page = console(daemon.url)
        expect(page.locator("[data-key=generator_power_kw]")).to_contain_text(
            "120 kWAs configured, not measured"
        )
        visit(page, "advice/setting")
        expect(page.locator("main")).to_contain_text("Shaft generator120 kWAs configured")
        page.get_by_label("Shaft generator's load").fill("200")
        press(page, "Find the setting")
        expect(page.locator("main")).to_contain_text("Shaft generator200 kWAs entered")


@pytest.mark.parametrize(("ship", "refused"), [("twin-gas-turbine", ["advice/load-up"]), ("bulk-34000", [])])
def test_other_ships_at_night_on_a_tablet(console, tmp_path, ship, refused):
    with under_way(tmp_path, ship, speed=5, history_days=60) as passage:
        page = console(passage.settings.web.url, theme="night", width=768, height=1024)
        assert_every_view_is_sound(page, passage.settings.web.url, refused)
        press(page, "Day")
        page.reload()
        expect(page.locator("html")).to_have_attribute("data-theme", "day")


def test_the_levers_an_alarm_the_logbook_and_the_load_up(console, tmp_path):
    with under_way(tmp_path, "bulk-34000", speed=60) as passage:
        page, (low, high) = (
            console(passage.settings.web.url),
            passage.settings.shaft().engine.barred_ranges[0],
        )
        visit(page, "live")
        passage.vessel.set_levers((low + high) / 2)
        page.locator("#strips a", has_text="in the barred range").click()
        press(page.locator("main .notice", has_text="in the barred range"), "Acknowledge")
        expect(page.locator("main")).to_contain_text("Active, acknowledged")

        visit(page, "service/logbook")
        press(page, "Voyage…")
        page.get_by_label("Name").fill("V7")
        press(page, "Enter")
        expect(page.locator("main table")).to_contain_text("Voyage: V7")

        page.locator("[name=engine_rpm]").fill("80")
        wait_for(lambda: passage.vessel.rpm == 80)
        visit(page, "advice/load-up")
        press(page, "Guide me from the present rpm")
        expect(page.locator(".order h1")).to_contain_text(re.compile(r"Step 1 of \d+: (Set|Hold) \d+"))
        press(page, "Stop the guide")
        expect(page.locator("main")).to_contain_text("Load-up stopped")
        assert page.errors == []


def test_signing_in_a_missing_value_and_a_lost_daemon(console, tmp_path):
    (tmp_path / "token").write_text(token := "a token for the console")
    with berth() as ship:
        daemon = DaemonProcess(write_berthed_ship(ship, tmp_path, {"[web]": '[web]\ntoken_file = "token"'}))
        with daemon:
            page = console(daemon.url)
            page.get_by_label("Access token").fill(token)
            page.keyboard.press("Enter")
            torque, speed = (page.locator(f"[data-key={name}]") for name in ("torque_knm", "stw_knots"))
            expect(torque).to_contain_text(re.compile(r"2\d\.\d\d kN·m.*± 0\.\d\d"))

            ship.rig.silenced.add("amplifier")
            expect(torque).to_contain_text("—Missing: no torque bridge")
            expect(speed).to_contain_text(re.compile(r"9\.\d\d kn"))

            daemon.kill()
            expect(page.get_by_role("alert")).to_contain_text("No connection to Shaftline")
            expect(speed).to_contain_text("—Missing: no connection")
            daemon.start()
            expect(speed).to_contain_text(re.compile(r"9\.\d\d kn"))
