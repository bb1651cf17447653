"""From an empty folder to a comparison of two trials, in Chromium, with one command typed.

`demo --instruments` stands for the ship, on an ordinary day. The trials keep their default settings, and take
minutes only because the daemon keeps step with the simulator's clock.
"""

import re
import tomllib
from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from tests.support import free_port, wait_for
from tests.support.browsers import press
from tests.support.setting_up import practice_ship, started
from tests.support.trials import paper
from tests.web import set_up_steps as steps

expect.set_options(timeout=180_000)
TRIAL_MS = 1_500_000
"""It only ends a hang."""


def set_up(page, ship):
    steps.particulars(page, ship)
    steps.listed_instruments(page, ship)
    steps.first_readings(page, ship)
    ship.sail_at(700, 65)
    steps.second_readings(page, ship)
    steps.use_what_was_found(page)
    steps.go_on(page, "Channels")
    steps.fuel_channels(page)
    steps.go_on(page, "Torque")
    steps.gauge(page)
    steps.go_on(page, "Trial")
    steps.trial_range(page)
    steps.go_on(page, "Check")
    expect(page.locator("main")).to_contain_text(re.compile(r"All \d+ checks passed"))
    assert page.errors == []
    press(page, "Start Shaftline")


def set_clock(page, speed):
    with page.expect_response(lambda reply: reply.request.method == "POST" and "simulator" in reply.url):
        page.get_by_label("Clock").select_option(str(speed))


def zero_the_gauge(page):
    main = page.locator("main")
    page.get_by_role("navigation", name="Pages").get_by_role("link", name="Trial").click()
    page.get_by_role("link", name="Zero or check the gauge").click()
    page.get_by_role("slider", name="Engine").fill("0")
    set_clock(page, 1000)
    expect(main).to_contain_text("the ship lies still")
    set_clock(page, 20)
    press(page, "Zero at rest…")
    press(page, "Start")
    # On this sea the links lose messages, and the page may ask for the step again.
    measure, use = (
        page.get_by_role("button", name=name, exact=True) for name in ("Measure", "Use this zero")
    )

    def is_measured():
        if measure.is_visible():
            with suppress(PlaywrightTimeout):  # It may have gone meanwhile.
                measure.click(timeout=2000)
        return use.is_visible()

    wait_for(is_measured, timeout=300, interval=0.5)
    expect(main).to_contain_text(re.compile(r"The zero is 0\.01[12]"))  # The simulated gauge's is 0.012 mV/V.
    press(page, "Use this zero")
    page.get_by_role("link", name="Go to the trial").click()


def sail_a_trial(page):
    press(page, "Start the trial")
    expect(page.locator("main h1")).to_contain_text("of 13")
    set_clock(page, 1000)
    page.get_by_role("link", name="See the result").click(timeout=TRIAL_MS)
    set_clock(page, 5)
    expect(page.locator("main")).to_contain_text("13 of 13 points")


def test_set_up_a_zeroing_two_trials_and_their_comparison(console, tmp_path):
    (folder := tmp_path / "empty").mkdir()
    with (
        practice_ship(tmp_path / "ship", "--sea", "ordinary", "--seed", 2) as ship,
        started("setup", "--port", free_port(), cwd=folder) as command,
    ):
        url = command.said["url"]
        page = console(url)
        page.set_default_timeout(180_000)
        set_up(page, ship)
        zero_the_gauge(page)
        sail_a_trial(page)
        page.get_by_role("navigation", name="Pages").get_by_role("link", name="Trial").click()
        sail_a_trial(page)
        page.get_by_role("link", name="Compare with another trial").click()
        expect(page.locator("main")).to_contain_text("From A to B, at equal speed in calm water")
        trial = page.request.get(f"{url}/api/trials/latest").json()
        assert all(address.startswith(f"{url}/") for address in page.requested)
        page.close()

    assert trial["calibrations"]["main"].startswith("main-zero-")
    # The simulated ship is Górski and Cwilewicz's, so what was set up must give their power and fuel.
    for point in trial["points"]:
        setting = point["engine_rpm"], point["pitch_pct"]
        assert point["engine_power_kw"] == pytest.approx(paper("engine_power_kw", *setting), rel=0.05)
        assert point["fuel_kg_h"] == pytest.approx(paper("fuel_kg_h", *setting), rel=0.05)
    assert tomllib.loads((folder / "ship.toml").read_text())["trial"].keys() == {"rpm", "pitch_pct"}
