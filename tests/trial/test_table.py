import math

import numpy as np
import pytest

from shaftline.errors import InputError
from shaftline.settings.load import load_settings
from shaftline.tables.blank_sheet import write_blank_sheet
from shaftline.tables.writer import write_table
from shaftline.trial.table import analyse_table
from tests.support.trials import PAPER, PAPER_ORDER, paper, sail, write_config


@pytest.fixture
def fit(tmp_path):
    def analyse(header, rows, settings=None):
        write_table(tmp_path / "points.csv", header.split(), rows)
        return analyse_table(tmp_path / "points.csv", settings)

    return analyse


def fuel_rows(repetitions):
    """Point number, rpm, pitch and fuel, in the paper's order, with settings a little missed."""
    rng = np.random.default_rng(4)
    settings = np.repeat(PAPER_ORDER, repetitions, axis=0) + rng.normal(0, (2, 0.3), (13 * repetitions, 2))
    fuel = paper("fuel_kg_h", *settings.T) + rng.normal(0, 1, len(settings))
    return np.column_stack([np.repeat(np.arange(1, 14), repetitions), settings, fuel]).round(2).tolist()


@pytest.mark.parametrize("repetitions", [1, 2, 3])
def test_every_way_to_lay_out_repetitions_gives_13_runs(fit, repetitions):
    rows = fuel_rows(repetitions)
    numbered = fit("point engine_rpm pitch_pct fuel_kg_h", rows).surfaces["fuel_kg_h"]
    assert [row.degrees_of_freedom for row in numbered.anova] == [5, 7, 3, 4]
    assert getattr(numbered.repeatability, "degrees_of_freedom", 0) == 13 * (repetitions - 1)

    layouts = [
        ("engine_rpm pitch_pct fuel_kg_h", [row[1:] for row in rows]),
        ("No. RPM Pitch fuel_kg_h", [[line, *row[1:]] for line, row in enumerate(rows, 1)]),
        (
            "point rpm pitch fuel_kg_h",
            [[None if i % repetitions else row[0], *row[1:]] for i, row in enumerate(rows)],
        ),
        (
            "point rpm pitch fuel_kg_h",
            [row for start in range(repetitions) for row in rows[start::repetitions]],
        ),
    ]
    for header, layout in layouts:
        surface = fit(header, layout).surfaces["fuel_kg_h"]
        assert surface.coefficients == pytest.approx(numbered.coefficients)
        assert surface.lack_of_fit_p == pytest.approx(numbered.lack_of_fit_p)


def test_single_readings_take_their_scatter_from_the_centre_runs(fit):
    result = fit("point engine_rpm pitch_pct fuel_kg_h", fuel_rows(1))
    parts = result.points[0].uncertainty["fuel_kg_h"]
    centre = [row.residual for row in result.surfaces["fuel_kg_h"].residuals[8:]]
    assert (parts.random, parts.common) == (pytest.approx(np.std(centre, ddof=1)), None)
    assert "scatter only" in result.warnings[-1]


def test_torque_and_ambient_columns_give_power_reduction_and_budget(fit, tmp_path):
    rows = [
        [rpm, pitch, 0.97 * paper("engine_power_kw", rpm, pitch) / (math.tau * rpm / 240), 35, 100]
        for rpm, pitch in PAPER_ORDER
    ]
    header = "engine_rpm pitch_pct torque_knm air_temperature_c air_pressure_kpa"
    result = fit(header, rows, load_settings(write_config(tmp_path)))
    power = result.surfaces["engine_power_kw"].coefficients
    assert list(power.values()) == pytest.approx(PAPER["engine_power_kw"])
    assert result.points[-1].means["engine_power_iso_kw"] == pytest.approx(538.3 * 19596.3 / 20000, abs=0.05)
    assert result.budget.shafts[0].standard_uncertainty_pct == pytest.approx(1.23, abs=0.005)
    assert list(fit(header, rows).surfaces) == ["torque_knm"]


def test_the_blank_sheet_comes_back_filled_in_part(tmp_path):
    path = tmp_path / "sheet.csv"
    write_blank_sheet(path, sail().plan, 2)
    with pytest.raises(InputError, match="nothing to fit"):
        analyse_table(path)
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    for row in rows[:-2]:
        row[header.index("stw_knots")] = str(paper("stw_knots", float(row[2]), float(row[3])))
    write_table(path, header, rows)
    result = analyse_table(path)
    assert list(result.surfaces["stw_knots"].coefficients.values()) == pytest.approx(PAPER["stw_knots"])
    assert (len(result.points), result.notes) == (
        12,
        ["Rows left out because they hold no result yet: 2."],
    )


def test_without_a_pitch_column_the_pitch_is_fixed(fit):
    rows = [[rpm, 3 + 0.1 * rpm - 1e-4 * rpm**2] for rpm in (60, 75, 90, 105, 120)]
    coefficients = fit("engine_rpm stw_knots", rows).surfaces["stw_knots"].coefficients
    assert list(coefficients.values()) == pytest.approx([3, 0.1, 0, 0, -1e-4, 0])


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (4, 2, None, "line 6: there is no pitch"),
        (4, 3, -5, 'line 6: column "fuel_kg_h": -5 is outside 0 to 40000 kg/h'),
        (4, 1, 1e200, "line 6: .* is outside"),
        (4, 0, 1, "line 6: point 1 has another setting on line 2"),
        (4, 0, 4.5, "line 6: give the point a whole number"),
    ],
)
def test_a_mistake_is_named_with_its_line(fit, row, column, cell, message):
    rows = fuel_rows(1)
    rows[row][column] = cell
    with pytest.raises(InputError, match=message):
        fit("point engine_rpm pitch_pct fuel_kg_h", rows)


def test_one_pitch_throughout_is_refused_with_the_remedy(fit):
    with pytest.raises(InputError, match="leave the pitch column out"):
        fit("engine_rpm pitch_pct stw_knots", [[rpm, 80, rpm / 90] for rpm in range(660, 1000, 40)])
