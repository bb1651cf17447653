import subprocess
import sys

import pytest

from shaftline.frame import Frame, Section
from shaftline.trial.averages import point_means, summarise
from shaftline.trial.record import Order, Point
from tests.support.trials import nist_rows


def frames(ship=(), shaft=()):
    count = max(len(ship), len(shaft))
    rows = zip(ship or [{}] * count, shaft or [{}] * count, strict=True)
    return [Frame(time, Section(nav), {"main": Section(line)}) for time, (nav, line) in enumerate(rows)]


def test_one_frame_has_means_and_no_errors():
    repetition = summarise(frames([{"stw_knots": 9.0}], [{"engine_rpm": 830.0}]))
    assert (repetition.means, repetition.errors) == ({"stw_knots": 9, "engine_rpm": 830}, {})
    assert repetition.shafts == {"main": {"engine_rpm": 830}}


@pytest.mark.parametrize(("name", "mean"), [("Michelso", 299.8524), ("NumAcc4", 10000000.2)])
def test_nist_certified_means(name, mean):
    repetition = summarise(frames([{"depth_m": value} for value in nist_rows(name)]))
    assert repetition.means["depth_m"] == pytest.approx(mean, rel=1e-14)


def test_angles_are_directions():
    repetition = summarise(
        frames([{"heading_deg": 358, "longitude_deg": 179}, {"heading_deg": 4, "longitude_deg": -177}])
    )
    assert repetition.means == pytest.approx({"heading_deg": 1, "longitude_deg": -179})
    assert repetition.errors == pytest.approx({"heading_deg": 3, "longitude_deg": 2})


def test_sfoc_is_a_ratio_of_means_over_frames_and_over_repetitions():
    loads = [
        {"fuel_kg_h": 30, "engine_power_kw": 100, "sfoc_g_kwh": 300},
        {"fuel_kg_h": 170, "engine_power_kw": 900, "sfoc_g_kwh": 188.9},
    ]
    assert summarise(frames(shaft=loads)).means["sfoc_g_kwh"] == pytest.approx(200)
    order = Order(number=1, engine_rpm=830, pitch_pct=80, role="centre")
    point = Point(order=order, repetitions=[summarise([frame]) for frame in frames(shaft=loads)])
    assert point_means(point)["sfoc_g_kwh"] == pytest.approx(200)


def test_a_quantity_needs_nearly_all_frames():
    ship = [{"stw_knots": 9.0, "depth_m": 80.0}] * 17 + [{"stw_knots": 9.0}] * 2 + [{}]
    assert summarise(frames(ship)).means == {"stw_knots": 9}


def test_what_the_daemon_uses_loads_nothing_heavy():
    modules = "trial.averages", "trial.publish", "stats.surface", "reports.trial_report"
    script = "".join(f"import shaftline.{name}\n" for name in modules) + "import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"scipy", "GTC", "matplotlib", "reportlab"} & set(loaded.stdout.split())
