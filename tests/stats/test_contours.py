import numpy as np
import pytest

from shaftline.stats.contours import contour_chart
from shaftline.stats.fitting import fit_surface
from shaftline.stats.surface import Surface
from shaftline.trial.display import trial_display
from tests.support.trials import FIXED_PITCH_ORDER, PAPER, PAPER_ORDER, paper, sail, without_calm_water


def test_each_contour_has_its_level_on_the_papers_polynomial_and_stays_in_the_circle():
    chart = trial_display(without_calm_water(sail(noise=0))).chart
    for name in PAPER:
        assert 5 <= len(chart.contours[name]) <= 12
        for contour in chart.contours[name]:
            rpm, pitch = np.array([contour.engine_rpm, chart.pitch_pct], dtype=float)
            rpm, pitch = rpm[np.isfinite(rpm)], pitch[np.isfinite(rpm)]
            assert paper(name, rpm, pitch) == pytest.approx([contour.level] * len(rpm), rel=1e-4)
            assert (np.hypot((rpm - 830) / 170, (pitch - 80) / 20) < 1.001).all()


def test_a_constant_has_no_contours():
    flat = Surface.of(fit_surface(PAPER_ORDER, [7.3] * 13))
    assert contour_chart({"stw_knots": flat}).contours == {"stw_knots": []}


def test_a_fixed_pitch_gets_curves():
    display = trial_display(without_calm_water(sail(noise=0, orders=FIXED_PITCH_ORDER)))
    assert display.chart is None
    assert display.curves.engine_rpm[-1] == 1000
    assert display.curves.values["fuel_kg_h"][-1] == pytest.approx(168.9, abs=0.05)


def test_numbers_are_rounded_as_in_the_report():
    display = trial_display(sail(noise=0))
    assert display.points[0]["stw_knots"] == "9.02 ± 0.10"  # 1.96 times 1 % / √3
    assert display.budgets["main"].contributions["Shear modulus"] == "1.150"
    assert display.equations["engine_power_kw"].startswith("2470 −\N{NO-BREAK SPACE}4.355·n")


def test_a_trial_with_no_surfaces_has_only_its_points():
    display = trial_display(sail(accepted=2))
    assert (display.chart, display.curves, len(display.points)) == (None, None, 2)
