"""A trial's calm-water points and contours, through a real InfluxDB."""

from itertools import groupby, pairwise

import pytest

from shaftline.outputs.line_protocol import LineMaker
from shaftline.trial.publish import trial_records
from tests.support.databases import Influxd
from tests.support.ordinary_trial import ordinary_trial
from tests.support.trials import FIXED_PITCH_ORDER, PAPER, sail


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    lines = LineMaker("Coaster", simulated=True).record_lines(trial_records(ordinary_trial().trial))
    with Influxd(tmp_path_factory.mktemp("influxdb")) as server:
        server.query("CREATE DATABASE shaftline")
        server.write("\n".join(line.decode().rstrip("\n") for line in lines))
        yield server


def test_every_vertex_is_kept_and_each_line_is_unbroken_and_at_its_level(database):
    trial, truth, *_ = ordinary_trial()
    rows = database.query('SELECT * FROM "trial_contour"')
    assert len(rows) == sum(record.measurement == "trial_contour" for record in trial_records(trial))
    assert {(row["trial"], row["revision"]) for row in rows} == {(trial.id, "1")}
    assert {row["quantity"] for row in rows} == set(PAPER)

    def line_of(row):
        return row["quantity"], row["line"]

    for (name, _), line in groupby(sorted(rows, key=line_of), line_of):
        vertices = list(line)
        (level,) = {float(row["level"]) for row in vertices}
        steps = [b["pitch_pct"] - a["pitch_pct"] for a, b in pairwise(vertices)]
        assert 0 < min(steps) == pytest.approx(max(steps))
        middle = vertices[len(vertices) // 2]
        setting = middle["engine_rpm"], middle["pitch_pct"]
        margin = trial.result.calm_water.surface(name).uncertainty(*setting).expanded
        assert truth.calm(*setting)[name] == pytest.approx(level, abs=margin)


def test_a_point_has_its_calm_water_values_beside_the_measured_ones(database):
    rows = database.query('SELECT * FROM "trial_point"')
    assert len(rows) == 13
    for row in rows:
        calm = ordinary_trial().truth.calm(row["engine_rpm"], row["pitch_pct"])
        for name in PAPER:
            assert row[f"calm_{name}"] == pytest.approx(calm[name], abs=row[f"calm_{name}_u95"])
        corrected = row["stw_knots"] * (1 + row["speed_correction_pct"] / 100)
        assert row["calm_stw_knots"] == pytest.approx(corrected, rel=0.002)


def test_a_fixed_pitch_has_no_contours():
    measurements = {record.measurement for record in trial_records(sail(orders=FIXED_PITCH_ORDER))}
    assert measurements == {"trial_point", "trial_surface", "torque_budget"}
