"""The pages that only some ships have, in real Chromium on a tablet."""

import re

import pytest
from playwright.sync_api import expect
from scipy.optimize import brentq

from shaftline.simulator import torsion
from tests.support import wait_for
from tests.support.browsers import OPTIONAL_VIEWS, assert_every_view_is_sound, downloaded, press, visit
from tests.support.databases import Influxd
from tests.support.passages import exceed_the_power_limit, hold, under_way

expect.set_options(timeout=90_000)


def test_a_use_of_the_reserve_and_a_speed_trial_end_in_their_papers_and_in_influxdb(console, tmp_path):
    with (
        Influxd(tmp_path) as influxd,
        under_way(tmp_path / "ship", "bulk-34000", 1000, history_days=30, influxdb=influxd.url) as passage,
    ):
        exceed_the_power_limit(passage)
        page = console(url := passage.settings.web.url, width=768, height=1024)
        main = page.locator("main")
        expect(page.get_by_role("link", name="Speed trial")).to_be_visible()
        visit(page, "service/power-limit")
        press(page, "State…")
        page.get_by_label("Reason").fill("To clear a lee shore")
        press(page, "Enter")
        expect(main).to_contain_text("To clear a lee shore")
        assert downloaded(page, "PDF", exact=True).startswith(b"%PDF")

        visit(page, "speed-trial")
        page.get_by_label("Double runs at each").select_option("1")
        press(page, "Start the speed trial")
        expect(main).to_contain_text(re.compile(r"Run \d of 8Steer \d{3}°"))
        expect(main).to_contain_text("At 5000 kW she makes", timeout=500_000)
        passage.helm.speed = 1
        assert downloaded(page, "PDF", exact=True).startswith(b"%PDF")
        assert_every_view_is_sound(page, url, views=OPTIONAL_VIEWS)

        passage.flush()
        assert not list(tmp_path.glob("ship/*/rejected/*"))
        (found,) = influxd.query("SELECT stw_knots, u95_knots, log_error_pct FROM speed_trial")
    # In a calm with a steady current, her own law gives the speed at that power.
    design = passage.vessel.design
    rpm = brentq(lambda rpm: design.efficiency * design.steady(rpm, 100)["engine_power_kw"] - 5000, 80, 129)
    assert found["stw_knots"] == pytest.approx(design.steady_knots(rpm, 100), abs=0.05)
    assert found["log_error_pct"] == pytest.approx(0, abs=0.3)


def test_a_ship_is_offered_only_the_parts_that_she_has(console, tmp_path):
    with under_way(tmp_path, more_tables=torsion.TABLE) as passage:
        page = console(url := passage.settings.web.url, theme="night", width=768, height=1024)
        assert "No run-up is recorded yet" in visit(page, "service/vibration")
        assert not page.locator("main [role=alert]").count()
        passage.helm.speed = 200
        for rpm in range(820, 640, -5):
            hold(passage, rpm, 8)
        wait_for(lambda: passage.api.get("/api/vibration/campbell").is_success)
        page = console(url, theme="night", width=768, height=1024)
        assert_every_view_is_sound(page, url, views=["service/vibration"])
        # The simulated shaft's firing order resonates at 720 rpm.
        expect(page.locator("main")).to_contain_text(re.compile(r"\(firing\) resonates at 7[12]\d"))
        for name in ("Speed trial", "Carbon rating", "Power limit"):
            expect(page.get_by_role("link", name=name)).to_have_count(0)
