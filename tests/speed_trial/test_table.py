"""`speed-trial fit` on a constructed trial, whose truth is P = 300 + 2·V^3.1 with a tide."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from shaftline.acquisition.setup import load_setup
from shaftline.cli.main import build_app
from shaftline.errors import InputError
from shaftline.history.logbook import add_entry, make_entry
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.analysis import analyse
from tests.support.advice import sailed

HEADER = "time,heading_deg,sog_knots,shaft_rpm,shaft_power_kw,"
HEADER += "wind_speed_m_s,wind_angle_deg,wave_height_m,wave_direction_deg"
RUNS = [
    ("08:00", 30, 13.550, 90, 6886, 17.06, 12.0),
    ("09:00", 210, 12.288, 90, 6049, 4.91, -133.9),
    ("10:06", 30, 14.618, 97, 8457, 17.60, 11.6),
    ("11:06", 210, 13.686, 97, 7514, 4.44, -127.1),
    ("12:12", 30, 14.338, 100, 9297, 17.46, 11.7),
    ("13:12", 210, 15.099, 100, 8307, 4.04, -118.9),
    ("14:18", 30, 14.554, 107, 11198, 17.57, 11.6),
    ("15:12", 210, 16.548, 107, 10116, 3.74, -108.8),
]
TRUE = {
    "reference_wind_m_s": ([15.73, 3.75, 16.27, 3.39, 16.13, 3.16, 16.24, 3.08], 0.01),
    "reference_wind_deg": ([11.3, -124.7, 10.9, -114.7, 11.0, -102.6, 10.9, -89.0], 0.15),
    "wind_kn": ([77.61, -18.48, 81.46, -21.63, 80.45, -25.52, 81.25, -29.99], 0.06),
    "waves_kn": ([20.78, 0] * 4, 0.005),
    "stw_knots": ([12.85, 13.15, 13.85, 14.15, 14.35, 14.65, 15.35, 15.65], 0.001),
    "ideal_power_kw": ([5778, 6184, 7211, 7685, 8014, 8525, 9805, 10393], 1.5),
}
LADEN_TANKER = (96, 93, 85, 73, 62, 47, 34, 17, 6, -5, -14, -22, -28, -40, -53, -66, -75, -79, -77)
SHIP = f"""
[ship]
name = "Constructed"
beam_m = 32
draught_m = 11
[hull]
length_m = 180
block_coefficient = 0.8
windage_area_m2 = 700
anemometer_height_m = 35
wind_coefficients = {[[10 * place, drag / 100] for place, drag in enumerate(LADEN_TANKER)]}
[speed_trial]
bow_length_m = 30
propulsive_efficiency = {{ value = 0.7, limit = 0.02 }}
"""


def fit(folder, *flags, runs=RUNS, columns=9, ship=SHIP, **more):
    rows = [[*HEADER.split(",")[:columns], *more]]
    rows += [
        [
            *[f"2026-03-01T{run[0]}Z", *run[1:], 1, 30][:columns],
            *(np.broadcast_to(own, len(runs))[at] for own in more.values()),
        ]
        for at, run in enumerate(runs)
    ]
    (folder / "runs.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    (folder / "ship.toml").write_text(ship)
    arguments = ["speed-trial", "fit", folder / "runs.csv", "-c", folder / "ship.toml", "--json", *flags]
    done = CliRunner().invoke(build_app("speed-trial"), [*map(str, arguments)], catch_exceptions=False)
    return json.loads(done.stdout)


def column(result, name):
    return [run[name] for run in result["runs"]]


def test_every_correction_of_every_run(tmp_path):
    result = fit(tmp_path, "--power-kw", 8000 / 0.99, "-o", tmp_path)
    for name, (values, within) in TRUE.items():
        assert column(result, name) == pytest.approx(values, abs=within), name
    assert result["iterative"]["stw_knots"] == pytest.approx(14.342, abs=0.001)
    assert np.hypot.reduce([line["u95_knots"] for line in result["budget"]]) == pytest.approx(
        result["iterative"]["u95_knots"], abs=0.001
    )
    assert (result["log_error_pct"], result["mean_of_means"]) == (None, None)
    assert (tmp_path / "speed-trial.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("columns", "ship"), [(9, SHIP), (5, '[ship]\nname = "Bare"\n')], ids=["all", "no wind"]
)
def test_a_log_that_reads_high(tmp_path, columns, ship):
    true = np.array(TRUE["stw_knots"][0])
    result = fit(tmp_path, columns=columns, ship=ship, stw_knots=1.025 * true)
    assert result["log_error_pct"] == pytest.approx(2.5, abs=0.1)
    assert column(result, "stw_knots") == pytest.approx(true, abs=0.03)


def test_with_neither_wind_nor_log_each_runs_speed_is_in_doubt(tmp_path):
    result = fit(tmp_path, columns=5)
    errors = np.abs(np.subtract(column(result, "stw_knots"), TRUE["stw_knots"][0]))
    assert (errors < column(result, "stw_knots_u95")).all()
    assert "No wind is known" in result["notes"][0]


def test_one_double_run_cannot_know_the_tide(tmp_path):
    result = fit(tmp_path, "--power-kw", 6000, runs=RUNS[:2])
    assert result["budget"][0]["source"].startswith("Tide")
    assert (
        abs(result["iterative"]["stw_knots"] - ((5940 - 300) / 2) ** (1 / 3.1))
        < result["iterative"]["u95_knots"]
    )


def test_limits_and_a_power_that_was_not_sailed(tmp_path):
    ship = SHIP + "reference_displacement_t = 53000\n"
    result = fit(tmp_path, "--power-kw", 20_000, ship=ship, depth_m=[25] + [200] * 7, displacement_t=50_000)
    assert result["iterative"] is None
    assert "Run 1: the water was too shallow to correct for." in result["limits_passed"]
    assert any("5.7 % from the reference" in words for words in result["limits_passed"])
    last = result["runs"][-1]
    assert last["displacement_kw"] / (last["ideal_power_kw"] + last["depth_kw"]) == pytest.approx(
        1.06 ** (2 / 3) - 1
    )
    assert result["runs"][0]["depth_kw"] < -300


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (RUNS[::2], "two opposite headings"),
        ([RUNS[0], ("08:00", *RUNS[1][1:])], "same time"),
        ([(*RUNS[0][:2], 135.5, *RUNS[0][3:]), RUNS[1]], "135.5 cannot be"),
        ([(*run[:4], run[4] / 1000, *run[5:]) for run in RUNS], "take all its power"),
    ],
)
def test_bad_runs_are_refused(tmp_path, runs, words):
    with pytest.raises(InputError, match=words):
        fit(tmp_path, runs=runs)


def test_later_trials_take_out_the_logs_error_until_it_is_adjusted(tmp_path):
    fit(tmp_path, "--keep", stw_knots=1.025 * np.array(TRUE["stw_knots"][0]))
    with open_journal(settings := load_settings(tmp_path / "ship.toml")) as journal:
        known = load_setup(journal, settings).log_error
        add_entry(journal, make_entry({"kind": "log-calibration", "time": known.time + 9e4}))
        assert load_setup(journal, settings).log_error is None
    trial = sailed()
    corrected = analyse(
        trial.model_copy(update={"basis": trial.basis.model_copy(update={"log_error": known})})
    )
    speeds = [result.points[0].means["stw_knots"] for result in (trial.result, corrected)]
    assert speeds[0] / speeds[1] == pytest.approx(1.025, abs=0.001)
