"""The trend on small records whose truth is plain arithmetic, and on the tables that it once got wrong."""

import math
import random
from datetime import UTC, datetime

import pytest

from shaftline.history.logbook import add_entry, make_entry
from shaftline.history.trend import trend
from tests.support import ROOT
from tests.support.imports import ImportingShip
from tests.support.service import DAY, NEW_YEAR

CASES = ROOT.parent / "shared" / "cases" / "tables"


def hull_of(ship):
    with ship.journal() as journal:
        return trend(journal, ship.settings).hull


def from_case(folder, name):
    if not CASES.exists():
        pytest.skip(f"{CASES} is absent")
    ship = ImportingShip(folder, (CASES / "ship.toml").read_text())
    ship.add(CASES / name)
    return ship


def reports(days, columns, hull=lambda day: 0, blades=lambda day: 0, seed=1):
    """Noon reports of a ship on the cube law. `hull` and `blades` are the speed lost at equal power."""
    dice, lines = random.Random(seed), [",".join(["time", "period_h", *columns])]
    for day in range(days):
        rpm = dice.uniform(70, 90)
        # A loss of 1 % at equal power is one of 0.8 % at equal rpm, with 0.6 % more power.
        power_kw = 12_000 * (rpm / 100) ** 3 * (1 + 0.6 * hull(day)) / (1 - blades(day)) ** 3
        knots = rpm / 6 * (1 - 0.8 * hull(day))
        row = {
            "stw_knots": knots,
            "sog_knots": knots,
            "shaft_power_kw": power_kw,
            "fuel_kg_h": 0.17 * power_kw,
        }
        row = {name: value * dice.gauss(1, 0.005) for name, value in row.items()} | {"engine_rpm": rpm}
        time = datetime.fromtimestamp(NEW_YEAR + (day - days) * DAY, UTC).isoformat()
        lines.append(",".join([time, "24", *(f"{row[name]:.2f}" for name in columns)]))
    return "\n".join(lines)


def test_all_draughts_count(tmp_path):
    hull = hull_of(from_case(tmp_path, "changing-draught.csv"))
    assert abs(hull.speed_loss.value_pct) < 1
    assert hull.cause == "none"
    assert hull.hours > 1000


def test_two_bad_days_are_outweighed_counted_and_shown(tmp_path):
    hull = hull_of(from_case(tmp_path, "two-bad-days.csv"))
    assert abs(hull.speed_loss.value_pct) < 0.5
    assert len(hull.bad_days) == 2
    assert any(note.startswith("2 of") for note in hull.notes)


def test_fuel_stands_in_for_power_and_the_verdict_says_so(tmp_path):
    hull = hull_of(from_case(tmp_path, "no-power.csv"))
    assert hull.source == "fuel_kg_h"
    assert "from fuel" in hull.verdict


def test_the_swing_of_a_swell_leaves_a_block_valid(tmp_path):
    with from_case(tmp_path, "swell.csv").journal() as journal:
        assert [block.ship.labels["reason"] for block in journal.blocks()] == ["valid"]


@pytest.mark.parametrize("source", ["shaft_power_kw", "fuel_kg_h", "engine_rpm"])
def test_reports_give_the_loss_and_a_cleanings_effect_from_any_source(tmp_path, source):
    ship = ImportingShip(tmp_path)
    ship.add(reports(500, ["stw_knots", "sog_knots", source], hull=lambda day: 0.05 * (day % 300) / 300))
    with ship.journal() as journal:
        add_entry(journal, make_entry({"time": NEW_YEAR - 201 * DAY, "kind": "cleaning"}))
    hull = hull_of(ship)
    assert (hull.source, hull.cause) == (source, "hull")
    assert any("rests on reports" in note for note in hull.notes)
    (effect,) = hull.effects
    truths = [(effect.change, -5), (hull.since_cleaning, 5 * 200 / 300), (hull.rate_per_year, 5 * 365 / 300)]
    for found, truth in truths:
        assert abs(found.value_pct - truth) < min(found.u95_pct, 0.2 * abs(truth))


@pytest.mark.parametrize(("part", "mostly"), [("hull", "hull"), ("blades", "propeller")])
def test_hull_and_propeller_are_told_apart(tmp_path, part, mostly):
    ship, columns = ImportingShip(tmp_path), ["stw_knots", "sog_knots", "engine_rpm", "shaft_power_kw"]
    ship.add(reports(365, columns, **{part: lambda day: 0.05 * day / 365}))
    assert hull_of(ship).parts.mostly == mostly


@pytest.mark.parametrize("loss_pct", [-3, 0, 0.8, 1.5])
def test_the_verdict_agrees_with_its_figure(tmp_path, loss_pct):
    ship = ImportingShip(tmp_path)
    ship.add(reports(365, ["stw_knots", "sog_knots", "shaft_power_kw"], lambda day: loss_pct * day / 36_500))
    hull = hull_of(ship)
    value, half_width = (float(each.replace("−", "-")) for each in hull.speed_loss.text.split(" ± "))
    assert math.isclose(value, loss_pct, abs_tol=half_width)
    assert ("no clear loss" in hull.verdict) == (abs(value) <= half_width)
    assert (hull.cause == "hull") == (value > half_width and value >= 1)


@pytest.mark.parametrize(
    ("days", "columns", "words"),
    [
        (30, ["stw_knots"], "needs shaft_power_kw from a torque meter, or else fuel_kg_h or engine_rpm"),
        (30, ["engine_rpm", "shaft_power_kw"], "needs a log (stw_knots) or sog_knots"),
        (3, ["stw_knots", "shaft_power_kw"], "the record has 3"),
    ],
)
def test_no_answer_names_what_would_give_one(tmp_path, days, columns, words):
    ship = ImportingShip(tmp_path)
    ship.add(reports(days, columns))
    hull = hull_of(ship)
    assert hull.speed_loss is None
    assert words in hull.verdict
