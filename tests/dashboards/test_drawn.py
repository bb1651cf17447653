"""What a reader sees, after Grafana's own transformations and overrides. `make dashboards` runs these."""

import re

import pytest

from tests.support.browsers import chromium
from tests.support.grafana import OpenDashboard
from tools.dashboards.rig.drawing import MODULES, draw

pytestmark = pytest.mark.skipif(not MODULES.exists(), reason="needs Grafana's libraries: make dashboards")


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def drawing(browser, server, name, **picks):
    return draw(browser, OpenDashboard(name, server, now_ms=server.now_ms, **picks), 1366)


def test_trial_review_reads_well_on_a_small_screen(browser, awkward):
    with drawing(browser, awkward, "trial", trial="20260101-080000", revision="1") as drawn:
        assert drawn.faults() == []
        points = drawn.table("In calm water")
        assert [row[0] for row in points] == [str(number) for number in range(1, 14)]
        assert points[3][-1] == "The rudder was over 5°."
        assert all(re.fullmatch(r"\d+\.\d ± \d\.\d", row[-2]) for row in drawn.table("As measured"))
        quadratics = {row[0]: row[7] for row in drawn.table("Quadratics")}
        assert re.fullmatch(r"0\.99\d{4}", quadratics["Speed through water, kn"])
        assert not any("_" in name for name in quadratics)
        assert [row[0] for row in drawn.table("Torque budget")[:2]] == ["Combined", "Shear modulus"]
        legend = drawn.page.locator('[data-panel^="Speed through water over"] li').all_inner_texts()
        assert {"Least fuel", "Points"} <= set(legend)
        assert "7.5 kn, 8 kn, 8.5 kn, 9 kn" in ", ".join(legend)
        link = drawn.page.get_by_role("link", name=re.compile("Ended|these hours")).get_attribute("href")
        assert link == "/d/shaftline-live?var-ship=Alfa&from=1780300800000&to=1780309200000"


def test_service_puts_its_rows_in_order_and_in_words(browser, awkward):
    with drawing(browser, awkward, "service") as drawn:
        assert drawn.faults() == []
        assert [row[0] for row in drawn.table("Where she spends")] == ["01", "02", "10"]
        assert [row[0] for row in drawn.table("Daily reports")] == ["2026-03-02", "2026-03-01"]
        assert [row[1] for row in drawn.table("Indicators")] == [
            "Speed loss",
            "SFOC change, wing",
            "Dry-docking",
        ]


def test_a_fault_is_first_and_red(browser, awkward):
    with drawing(browser, awkward, "health") as drawn:
        assert [row[1:3] for row in drawn.table("Each part now")] == [["meter", "FAULT"], ["log", "working"]]
        for state, strongest in (("FAULT", 0), ("working", 1)):
            cell = drawn.page.get_by_role("cell", name=state)
            colour = cell.evaluate("(cell) => getComputedStyle(cell).backgroundColor")
            channels = [int(each) for each in re.findall(r"\d+", colour)[:3]]
            assert channels[strongest] > 1.3 * sorted(channels)[1]


def test_the_fleet_is_ranked_by_speed_loss_and_an_unknown_one_is_set_apart(browser, awkward):
    with drawing(browser, awkward, "fleet") as drawn:
        assert [row[1:3] for row in drawn.table("Ships by speed loss")] == [
            ["Bravo", "SIMULATED"],
            ["Alfa", "SIMULATED"],
            ["Delta", "measured"],
        ]
        assert [row[1:] for row in drawn.table("Not ranked")] == [["Charlie", "SIMULATED", "Too few days."]]


def test_the_rig_notices_text_that_is_cut_off(browser, awkward):
    with draw(browser, OpenDashboard("fleet", awkward, now_ms=awkward.now_ms), 500) as drawn:
        assert any(fault.startswith('"Ships by speed loss" cuts off') for fault in drawn.faults())
