"""The calm-water result in the report, the terminal and the console's display."""

import csv
import io
import re

import numpy as np
import pytest

from shaftline.cli.trial_text import print_result, print_status
from shaftline.reports.trial_report import render
from shaftline.trial.calm_results import Leg, LogCheck
from shaftline.trial.calm_water_display import calm_water_display
from shaftline.trial.display import trial_display
from shaftline.trial.table import analyse_table
from shaftline.trial.view import Progress, trial_view
from tests.reports.test_trial_report import pdf_pages
from tests.support.ordinary_trial import ordinary_trial
from tests.support.trials import PAPER, sail

INTERVAL = r"([\d.]+) ± ([\d.]+)"


def holds(text, truth):
    value, margin = map(float, re.fullmatch(INTERVAL, text).groups())
    return abs(value - truth) <= margin


def test_page_one_gives_calm_water_and_the_quadratics_come_last():
    trial, truth, *_ = ordinary_trial()
    first, *rest = pdf_pages(trial)
    centre = map(float, re.search(r"In calm water, at (\d+) rpm and ([\d.]+) % pitch", first).groups())
    assert holds(
        re.search(f"Speed through water, kn ({INTERVAL})", first)[1], truth.calm(*centre)["stw_knots"]
    )
    load_kw = float(re.search(r"Shaft generators took (\d+) kW", first)[1])
    assert load_kw == pytest.approx(truth.generator_drive_kw, rel=0.02)
    rows = re.findall(rf"({INTERVAL}) (\d{{3}}) (\d+\.\d) \d+ ±", first)
    assert len(rows) >= 3
    for speed, _, _, rpm, pitch in rows:
        assert holds(speed, truth.calm(float(rpm), float(pitch))["stw_knots"])
    working = " ".join(rest)
    order = ["All together", "Legs", "Against speed over ground", "What would narrow", "Points in calm water"]
    places = [working.index(words) for words in (*order, "As measured", "Quadratics, as sailed")]
    assert places == sorted(places)


def test_weather_that_could_not_be_corrected_for_is_said_beside_the_figures():
    trial = sail()
    first, *rest = pdf_pages(trial)
    assert "(weather not fully corrected)" in first
    assert "Add [hull]" in " ".join(rest)
    assert "not fully corrected" in trial_display(trial).chart_conditions


def test_the_contours_follow_the_ships_calm_water_truth():
    trial, truth, *_ = ordinary_trial()
    display = trial_display(trial)

    def mean_error(chart, name):
        return np.mean(
            [
                contour.level / truth.calm_as_metered(rpm, pitch)[name] - 1
                for contour in chart.contours[name]
                for rpm, pitch in list(zip(contour.engine_rpm, chart.pitch_pct, strict=True))[::20]
                if rpm
            ]
        )

    assert display.chart_conditions == "In calm water"
    calm, sailed = (mean_error(chart, "stw_knots") for chart in (display.chart, display.as_sailed_chart))
    assert 100 * abs(calm) < trial.result.calm_water.corrections[-1].speed_u95_pct
    assert sailed < -abs(calm)  # The weather slowed her, and the correction brings the chart nearer.


def test_the_csv_has_both_results_and_still_fits_as_sailed(tmp_path):
    trial, truth, *_ = ordinary_trial()
    (path := tmp_path / "points.csv").write_bytes(render(trial, "csv"))
    rows = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))
    for row in rows:
        calm = truth.calm(float(row["engine_rpm"]), float(row["pitch_pct"]))
        assert all(holds(f"{row[f'calm_{name}']} ± {row[f'calm_{name}_u95']}", calm[name]) for name in PAPER)
    out, back = (float(row["leg_heading_deg"]) for row in (rows[0], rows[-1]))
    assert abs(out - back) == pytest.approx(180, abs=3)
    log_error_pct, margin = (float(rows[0][name]) for name in ("log_error_pct", "log_error_u95_pct"))
    assert log_error_pct == pytest.approx(100 * (truth.scales.log - 1), abs=margin)
    assert all(cell for name, cell in rows[0].items() if name.startswith("correction_"))
    fitted = analyse_table(path).surfaces["stw_knots"]
    assert fitted.coefficients == pytest.approx(trial.result.surfaces["stw_knots"].coefficients)


def test_the_terminal_leads_with_the_verdict_and_calm_water(capsys):
    print_result(trial_view(ordinary_trial().trial))
    text = capsys.readouterr().out
    order = ["The trial is valid", "In calm water", "Shaft generators took", "Against speed over ground"]
    places = [text.index(words) for words in (*order, "All together", "Legs", "as measured", "quadratics")]
    assert places == sorted(places)


def test_the_status_gives_the_hindrance_and_the_advice(capsys):
    words = {"hindrance": "The pitch is 4 % short.", "advice": "Turn onto 220° after this point."}
    progress = Progress(
        phase="setting", instruction=None, waiting_for="", repetitions=3, time_left_s=600, **words
    )
    print_status(trial_view(sail(accepted=0, state="running").model_copy(update={"result": None}), progress))
    assert set(words.values()) <= set(capsys.readouterr().out.splitlines())


def shown_with(**changes):
    return calm_water_display(ordinary_trial().trial.result.calm_water.model_copy(update=changes), [])


@pytest.mark.parametrize(
    ("error_pct", "u95_pct", "is_out", "words"),
    [
        (0.4, 0.9, False, "no error beyond the uncertainty: +0.4 ± 0.9 %"),
        (1.2, 0.5, False, "reads 1.2 ± 0.5 % high, which is not surely beyond"),
        (-4.26, 0.5, True, "reads 4.3 ± 0.5 % low, which is beyond its stated limit"),
    ],
)
def test_the_log_check_in_words(error_pct, u95_pct, is_out, words):
    check = LogCheck(error_pct=error_pct, u95_pct=u95_pct, is_out=is_out)
    assert words in shown_with(log_check=check).log_check


def test_a_shaft_motor_a_leg_due_north_and_what_was_not_measured():
    unmeasured = {"wind_m_s": None, "wind_off_bow_deg": None}
    leg = Leg(number=1, heading_deg=359.7, points=[1, 2, 3, 7, 9, 10], wave_height_m=0.5, **unmeasured)
    shown = shown_with(legs=[leg], generator_drive_kw=-120.0, log_check=None)
    assert (shown.legs[0].heading_deg, shown.legs[0].points, shown.legs[0].wind_m_s) == (
        "000",
        "1–3, 7, 9–10",
        "–",
    )
    assert "A shaft motor gave 120 kW" in shown.generator
    assert "not checked" in shown.log_check
    assert shown_with(generator_drive_kw=0.0).generator is None
    assert "up to 230 kW higher" in shown_with(unmetered_load_kw=226.0).generator
